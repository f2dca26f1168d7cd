"""Run Gambatte's hardware tests. Each has its result in its name, or a picture beside it."""

import argparse
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image

import dotclock

_UNITS = {"dmg": "dmg08", "cgb-c": "cgb04c"}
_FRAMES = 15
_DIGIT_ONE = 0x8012  # a byte of the font, which a test loads only when it has its result
_CGB_COLORS = np.array([[13, 0, 3], [2, 12, 2], [1, 4, 11]])  # in its pictures, times two


def expectation(path: Path, model: str) -> str | Path | None:
    picture = path.with_name(f"{path.stem}_{_UNITS[model]}.png")
    found = re.search(rf"{_UNITS[model]}_(?:cgb04c_)?out([0-9A-F]+)", path.name)
    return picture if picture.exists() else found and found[1]


def passes(path: Path, model: str, expected: str | Path) -> bool:
    gb = dotclock.GameBoy(path, model)
    logo = gb.peek(_DIGIT_ONE)
    gb.run(frames=_FRAMES)
    if isinstance(expected, Path):
        screen = gb.screen if model == "dmg" else (gb.screen >> 3) @ _CGB_COLORS >> 1
        with Image.open(expected) as image:
            return np.array_equal(image.convert("RGB"), screen)
    printed = "".join(f"{gb.peek(0x9800 + cell, 0):X}" for cell in range(len(expected)))
    return printed == expected and gb.peek(_DIGIT_ONE, 0) != logo


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    cases = [
        (path, model, expected)
        for path in sorted(folder.rglob("*.gb*"))
        for model in _UNITS
        if (expected := expectation(path, model))
    ]
    if not cases:
        parser.error(f"none of Gambatte's tests is below {folder}")
    dotclock.prepare()
    ran, passed = Counter(), Counter()
    with ProcessPoolExecutor() as workers:
        results = workers.map(passes, *zip(*cases, strict=True), chunksize=32)
        for (path, model, expected), right in zip(cases, results, strict=True):
            group = f"{model}, {'pictures' if isinstance(expected, Path) else 'numbers'}"
            ran[group] += 1
            passed[group] += right
            if not right:
                print(f"fails on {model}: {path.relative_to(folder)}")
    print(*(f"{group}: {passed[group]} of {ran[group]}" for group in sorted(ran)), sep="\n")


if __name__ == "__main__":
    main()
