"""Where each ROM's breakpoints, names and numbered states are kept, out of the user's project."""

import hashlib
import os
from pathlib import Path

import platformdirs

from dotclock.errors import DotclockError
from dotclock.formats import write_file
from dotclock.formats.rom import Rom


def breakpoints_path(rom: Rom) -> Path:
    """It goes by the ROM's path rather than its contents, so that it outlives a new build.

    Every spelling of the path has the same file, unless one already has a file of its own.
    """
    if rom.path is None:
        return _kept_as(rom.sha1)
    spelled, real = (
        _kept_as(f"{it}\0{rom.member}") for it in (rom.path, os.path.realpath(rom.path))
    )
    slots = spelled.parent.with_name("states").glob(f"{spelled.stem}.*")
    return spelled if os.path.lexists(spelled) or any(slots) else real


def slot_path(rom: Rom, slot: int) -> Path:
    path = breakpoints_path(rom)
    return path.parent.with_name("states") / f"{path.stem}.{slot}.dcstate"


def notes_path(rom: Rom) -> Path:
    path = breakpoints_path(rom)
    return path.parent.with_name("notes") / f"{path.stem}.sym"


def write_kept(path: Path, data: bytes) -> None:
    """Its folder is made when the first file goes into it."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DotclockError(f"{path.parent}: cannot be made: {error.strerror}") from error
    write_file(path, data)


def _kept_as(identity: str) -> Path:
    folder = platformdirs.user_data_path("dotclock", appauthor=False) / "breakpoints"
    return folder / f"{hashlib.sha256(os.fsencode(identity)).hexdigest()[:24]}.json"
