"""Taking a ROM out of a .zip or .gz file without expanding more than a ROM can hold."""

import gzip
import io
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import NamedTuple

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, format_size
from dotclock.formats.text import excerpt
from dotclock.header import LOGO, LOGO_ADDRESS

MAX_ROM_SIZE = 8 * MIB  # all that MBC5 can address
MAX_ARCHIVE_SIZE = 64 * MIB
ROM_SUFFIXES = (".gb", ".gbc", ".cgb", ".dmg", ".sgb", ".bin")
ARCHIVE_SUFFIXES = (".zip", ".gz")

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_SIGNATURE = b"\x1f\x8b\x08"
_ENCRYPTED = 0x01
# zipfile bounds its output for these methods only: a few bytes of bzip2 can fill the memory.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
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
    try:
        if data.startswith(_ZIP_SIGNATURES):
            return _unzip(data, source, member)
        if member is not None:
            raise DotclockError(f"{source}: not a .zip archive, so it holds no {member!r}")
        if data.startswith(_GZIP_SIGNATURE):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                data = file.read(MAX_ROM_SIZE + 1)
    except _DAMAGE as error:
        raise DotclockError(f"{source}: the archive is damaged ({error})") from error
    _check_size(len(data), source)
    return Unpacked(data)


def _unzip(data: bytes, source: str, member: str | None) -> Unpacked:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        files = [entry for entry in archive.infolist() if not _is_clutter(entry)]
        roms = _find_roms(archive, files)
        if member is not None:
            entry = _find_member(files, member, source)
        elif len(roms) == 1:
            entry = roms[0]
        elif roms:
            raise SeveralRomsError(source, sorted(rom.filename for rom in roms))
        elif len(files) == 1:
            entry = files[0]  # its contents say best what it is instead
        elif any(file.flag_bits & _ENCRYPTED for file in files):
            entry = next(file for file in files if file.flag_bits & _ENCRYPTED)
        else:
            raise DotclockError(f"{source}: the archive holds no Game Boy ROM")

        if entry.flag_bits & _ENCRYPTED:
            raise DotclockError(f"{source}: the archive is encrypted; unpack it first")
        _check_size(entry.file_size, source)
        if entry.compress_type not in _BOUNDED_METHODS:
            raise DotclockError(
                f"{source}: the archive uses a compression method other than Deflate; "
                "unpack it first"
            )
        with archive.open(entry) as file:
            return Unpacked(file.read(MAX_ROM_SIZE + 1), entry.filename, alone=len(roms) <= 1)


def _path(entry: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(entry.filename.replace("\\", "/"))


def _is_clutter(entry: zipfile.ZipInfo) -> bool:
    path = _path(entry)
    is_folder = entry.filename.endswith(("/", "\\"))
    return is_folder or "__MACOSX" in path.parts or path.name.startswith("._")


def _find_roms(archive: zipfile.ZipFile, files: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
    """Files named as ROMs. Anything can be called .bin, so those go by their logo first."""
    binaries = [file for file in files if _path(file).suffix.lower() == ".bin"]
    roms = [
        file
        for file in files
        if (suffix := _path(file).suffix.lower()) in ROM_SUFFIXES
        and (suffix != ".bin" or _has_logo(archive, file))
    ]
    return roms or [file for file in files if _has_logo(archive, file)] or binaries


def _has_logo(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bool:
    if entry.flag_bits & _ENCRYPTED or entry.compress_type not in _BOUNDED_METHODS:
        return False
    with archive.open(entry) as file:
        return file.read(LOGO_ADDRESS + len(LOGO)).endswith(LOGO)


def _find_member(files: list[zipfile.ZipInfo], member: str, source: str) -> zipfile.ZipInfo:
    matches = [file for file in files if file.filename == member] or [
        file for file in files if _path(file).name.casefold() == member.casefold()
    ]
    if not matches:
        raise DotclockError(f"{source}: the archive holds no file named {member!r}")
    if len({file.filename for file in matches}) > 1:
        raise SeveralRomsError(source, sorted(file.filename for file in matches))
    return matches[-1]


def _check_size(size: int, source: str) -> None:
    if size > MAX_ROM_SIZE:
        raise DotclockError(
            f"{source}: too large: a Game Boy ROM holds at most {format_size(MAX_ROM_SIZE)}"
        )
