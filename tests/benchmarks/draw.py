"""A seeded draw of ROMs, so that a figure can come from programs that nobody tuned on."""

import random
from itertools import islice
from pathlib import Path

from dotclock import DotclockError, GameBoy

_SUFFIXES = (".gb", ".gbc")


def draw_roms(folder: Path, count: int, seed: int) -> list[Path]:
    """From anywhere below the folder. Files that do not open are passed over."""
    files = sorted(
        (path for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES),
        key=Path.as_posix,
    )
    random.Random(seed).shuffle(files)
    drawn = list(islice(filter(_opens, files), count))
    if len(drawn) < count:
        raise DotclockError(f"{folder} holds {len(drawn)} ROMs, but --count is {count}.")
    return drawn


def _opens(rom: Path) -> bool:
    try:
        GameBoy(rom)
    except DotclockError:
        return False
    return True
