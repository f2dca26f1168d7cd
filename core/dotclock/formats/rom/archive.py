"""Taking a ROM out of a .zip, .7z or .gz file without expanding more than a ROM can hold."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from dotclock.errors import DotclockError
from dotclock.formats.files import KIB, MIB, format_size
from dotclock.formats.rom.archive_entries import (
    ENCRYPTED,
    Entry,
    UnreadableError,
    seven_zip_entries,
    zip_entries,
)
from dotclock.formats.text import excerpt
from dotclock.header import LOGO, LOGO_ADDRESS

MAX_ROM_SIZE = 8 * MIB  # all that MBC5 can address
MAX_ARCHIVE_SIZE = 64 * MIB
ROM_SUFFIXES = (".gb", ".gbc", ".cgb", ".dmg", ".sgb", ".gbx", ".bin")
ARCHIVE_SUFFIXES = (".zip", ".7z", ".gz")

_LARGEST_FILE = MAX_ROM_SIZE + KIB  # with a copier's header or a GBX footer
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_SIGNATURE = b"\x1f\x8b\x08"
_7Z_SIGNATURE = b"7z\xbc\xaf\x27\x1c"
_LOGO_END = LOGO_ADDRESS + len(LOGO)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


class SeveralRomsError(DotclockError):
    """An archive holds more than one ROM. Load it again with one of `members`."""

    def __init__(self, source: str, members: list[str]) -> None:
        listing = "".join(f"\n  {excerpt(member, 200)}" for member in members)
        super().__init__(f"{source}: the archive holds several ROMs; choose one of:{listing}")
        self.members = members


class Unpacked(NamedTuple):
    data: bytes
    member: str | None = None  # its name inside a .zip
    alone: bool = True  # no other ROM shares the archive


def unpack(data: bytes, source: str, member: str | None) -> Unpacked:
    """The ROM inside an archive; any other `data` comes back as it is."""
    with _reporting(source):
        if (files := _files(data)) is not None:
            return _choose(files, source, member)
        if member is not None:
            raise DotclockError(f"{source}: not a .zip archive, so it holds no {member!r}")
        if data.startswith(_GZIP_SIGNATURE):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                data = file.read(_LARGEST_FILE + 1)
    check_size(len(data), source, _LARGEST_FILE)
    return Unpacked(data)


def members(data: bytes, source: str) -> list[str]:
    """The names of the files in a .zip or a .7z. Any other `data` has none."""
    with _reporting(source):
        return [file.name for file in _files(data) or ()]


def read_member(data: bytes, source: str, member: str, limit: int) -> bytes:
    """Any file of an archive."""
    with _reporting(source):
        entry = _find_member(_files(data) or [], member, source)
        if entry.obstacle or entry.size > limit:
            cause = entry.obstacle or f"holds a {member} of more than {format_size(limit)}"
            raise UnreadableError(f"{cause}; unpack it first")
        return entry.read(limit)


def _files(data: bytes) -> list[Entry] | None:
    if data.startswith(_ZIP_SIGNATURES):
        entries = zip_entries(data)
    elif data.startswith(_7Z_SIGNATURE):
        entries = seven_zip_entries(data, _LOGO_END)
    else:
        return None
    return [entry for entry in entries if not _is_clutter(entry)]


@contextmanager
def _reporting(source: str) -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise DotclockError(f"{source}: the archive {error}") from error
    except _DAMAGE as error:
        raise DotclockError(f"{source}: the archive is damaged ({error})") from error


def _choose(files: list[Entry], source: str, member: str | None) -> Unpacked:
    roms = _find_roms(files)
    if member is not None:
        entry = _find_member(files, member, source)
    elif len(roms) == 1:
        entry = roms[0]
    elif roms:
        raise SeveralRomsError(source, sorted(rom.name for rom in roms))
    elif len(files) == 1:
        entry = files[0]  # its contents say best what it is instead
    elif locked := [file for file in files if file.obstacle == ENCRYPTED]:
        entry = locked[0]
    else:
        raise DotclockError(f"{source}: the archive holds no Game Boy ROM")
    if entry.obstacle != ENCRYPTED:
        check_size(entry.size, source, _LARGEST_FILE)
    if entry.obstacle:
        raise UnreadableError(f"{entry.obstacle}; unpack it first")
    return Unpacked(entry.read(_LARGEST_FILE + 1), entry.name, alone=len(roms) <= 1)


def _is_clutter(entry: Entry) -> bool:
    return "__MACOSX" in entry.path.parts or entry.path.name.startswith("._")


def _find_roms(files: list[Entry]) -> list[Entry]:
    """Files named as ROMs. Anything can be called .bin, so those go by their logo first."""
    binaries = [file for file in files if file.path.suffix.lower() == ".bin"]
    roms = [
        file
        for file in files
        if (suffix := file.path.suffix.lower()) in ROM_SUFFIXES
        and (suffix != ".bin" or _has_logo(file))
    ]
    return roms or [file for file in files if _has_logo(file)] or binaries


def _has_logo(entry: Entry) -> bool:
    return not entry.obstacle and entry.read(_LOGO_END).endswith(LOGO)


def _find_member(files: list[Entry], member: str, source: str) -> Entry:
    matches = [file for file in files if file.name == member] or [
        file for file in files if file.path.name.casefold() == member.casefold()
    ]
    if not matches:
        raise DotclockError(f"{source}: the archive holds no file named {member!r}")
    if len({file.name for file in matches}) > 1:
        raise SeveralRomsError(source, sorted(file.name for file in matches))
    return matches[-1]


def check_size(size: int, source: str, limit: int = MAX_ROM_SIZE) -> None:
    if size > limit:
        raise DotclockError(
            f"{source}: too large: a Game Boy ROM holds at most {format_size(MAX_ROM_SIZE)}"
        )
