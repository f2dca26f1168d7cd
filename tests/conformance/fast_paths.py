"""Run every ROM below a folder with the fast paths on and off, and compare the whole state."""

import argparse
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import dotclock
from dotclock.formats.rom.rom import load_rom
from dotclock.hardware.joypad import set_joypad
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME
from dotclock.hardware.traits import MODELS
from tests.support.twins import Twins


def compare(path: Path, model: str, frames: int) -> str | None:
    rng, twins = random.Random(path.name), Twins(load_rom(path), model)
    while twins.consoles[0].clock < frames * DOTS_PER_FRAME:
        if difference := twins.run(rng.randrange(1, rng.choice([500, 4 * DOTS_PER_FRAME]))):
            return f"{model} {path}: {difference}"
        if rng.random() < 0.1:
            held = rng.choice([0, 1 << rng.randrange(8)])
            for console in twins.consoles:
                set_joypad(console.joypad, console.interrupts, held, console.joypad.select)
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--frames", type=int, default=20)
    options = parser.parse_args()
    roms = sorted([*options.folder.rglob("*.gb"), *options.folder.rglob("*.gbc")])
    if not roms:
        parser.error(f"no ROM below {options.folder}")
    runs = list(product(roms, MODELS, [options.frames]))
    dotclock.prepare()
    with ProcessPoolExecutor() as workers:
        differences = [found for found in workers.map(compare, *zip(*runs, strict=True)) if found]
    print(*differences, f"{len(runs) - len(differences)} of {len(runs)} runs agree", sep="\n")
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main())
