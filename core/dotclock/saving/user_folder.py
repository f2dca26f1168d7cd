"""Where each ROM's breakpoints, names and numbered states are kept, out of the user's project."""

import hashlib
import os
from pathlib import Path

import platformdirs

from dotclock.errors import DotclockError
from dotclock.formats import MIB, format_size, keep_copy, read_file, write_file
from dotclock.formats.rom import Rom
from dotclock.formats.symbols import Notes, parse_notes

_MAX_FILE_SIZE = 16 * MIB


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


def recovery_path(rom: Rom, window: str) -> Path:
    path = breakpoints_path(rom)
    return path.parent.with_name("recovery") / f"{path.stem}.{window}.dcsession"


def load_notes(rom: Rom) -> Notes:
    data = read_kept(path := notes_path(rom))
    return Notes() if data is None else parse_notes(data, str(path))


def save_notes(rom: Rom, notes: Notes) -> list[str]:
    """Returns warnings."""
    understood = load_notes(rom).is_whole
    return write_kept(notes_path(rom), notes.symbol_file().encode(), understood=understood)


def read_kept(path: Path) -> bytes | None:
    return read_file(path, _MAX_FILE_SIZE) if os.path.lexists(path) else None


def write_kept(path: Path, data: bytes, *, understood: bool) -> list[str]:
    """A file that was not wholly understood is copied first, which the result tells."""
    if len(data) > _MAX_FILE_SIZE:
        raise DotclockError(f"{path}: it would pass the limit of {format_size(_MAX_FILE_SIZE)}")
    make_folder(path.parent)
    old = None if understood else read_kept(path)
    copy = keep_copy(path, old, "unread") if old else None
    write_file(path, data)
    return [f"What dotclock could not read in {path.name} is kept in {copy}."] if copy else []


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DotclockError(f"{folder}: cannot be made: {error.strerror}") from error


def _kept_as(identity: str) -> Path:
    folder = platformdirs.user_data_path("dotclock", appauthor=False) / "breakpoints"
    return folder / f"{hashlib.sha256(os.fsencode(identity)).hexdigest()[:24]}.json"
