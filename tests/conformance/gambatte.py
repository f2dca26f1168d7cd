"""Run Gambatte's hardware tests that print a number. Each file's name says what is right."""

import argparse
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import dotclock

_EXPECTED = {"dmg": r"dmg08_(?:cgb04c_)?out([0-9A-F]+)", "cgb-c": r"cgb04c_out([0-9A-F]+)"}
_FRAMES = 15
_DIGIT_ONE = 0x8012  # a byte of the font, which a test loads only when it has its result


def passes(path: Path, model: str, expected: str) -> bool:
    gb = dotclock.GameBoy(path, model)
    logo = gb.peek(_DIGIT_ONE)
    gb.run(frames=_FRAMES)
    printed = "".join(f"{gb.peek(0x9800 + cell, 0):X}" for cell in range(len(expected)))
    return printed == expected and gb.peek(_DIGIT_ONE, 0) != logo


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    roms = {(path.parent.name, path.name): path for path in sorted(folder.rglob("*_out*.gb*"))}
    cases = [
        (path, model, found[1])
        for path in roms.values()
        for model, pattern in _EXPECTED.items()
        if (found := re.search(pattern, path.name))
    ]
    if not cases:
        parser.error(f"none of Gambatte's tests is below {folder}")
    dotclock.prepare()
    ran, passed = Counter(model for _, model, _ in cases), Counter()
    with ProcessPoolExecutor() as workers:
        results = workers.map(passes, *zip(*cases, strict=True), chunksize=32)
        for (path, model, _), right in zip(cases, results, strict=True):
            passed[model] += right
            if not right:
                print(f"fails on {model}: {path.parent.name}/{path.name}")
    print(*(f"{model}: {passed[model]} of {ran[model]}" for model in ran), sep="\n")


if __name__ == "__main__":
    main()
