"""The files of a .zip or a .7z, in one form. None is expanded further than it is asked for."""

import io
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import NamedTuple

from dotclock.formats.files import MIB, format_size

# A .7z packs its files as one stream, so all that lies before a file is expanded on the way to it.
MAX_7Z_CONTENTS = 512 * MIB
ENCRYPTED = "is encrypted"
_ENCRYPTED_FLAG = 0x01
# zipfile bounds its output for these methods only: a few bytes of bzip2 can fill the memory.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class UnreadableError(Exception):
    """Its text follows "the archive"."""


class Entry(NamedTuple):
    name: str
    size: int
    obstacle: str  # why it cannot be read, to follow "the archive"
    read: Callable[[int], bytes]  # up to so many bytes

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(self.name.replace("\\", "/"))


def zip_entries(data: bytes) -> list[Entry]:
    archive = zipfile.ZipFile(io.BytesIO(data))

    def read(info: zipfile.ZipInfo, count: int) -> bytes:
        with archive.open(info) as file:
            return file.read(count)

    def obstacle(info: zipfile.ZipInfo) -> str:
        if info.flag_bits & _ENCRYPTED_FLAG:
            return ENCRYPTED
        bounded = info.compress_type in _BOUNDED_METHODS
        return "" if bounded else "uses a compression method other than Deflate"

    files = (it for it in archive.infolist() if not it.filename.endswith(("/", "\\")))
    return [Entry(it.filename, it.file_size, obstacle(it), partial(read, it)) for it in files]


def seven_zip_entries(data: bytes, largest: int) -> list[Entry]:
    """A read of up to `largest` bytes is one of a header, and is done for all files in one pass."""
    import py7zr  # only now, since it is slow to load

    starts: dict[str, bytes] = {}

    def guarded(action: Callable[[py7zr.SevenZipFile], None]) -> None:
        try:
            with py7zr.SevenZipFile(io.BytesIO(data)) as archive:
                if archive.needs_password():
                    raise py7zr.PasswordRequired
                action(archive)
        except py7zr.PasswordRequired:
            raise UnreadableError(f"{ENCRYPTED}; unpack it first") from None
        except py7zr.UnsupportedCompressionMethodError:
            raise UnreadableError("uses a rare compression method; unpack it first") from None
        except Exception as error:  # on damage the library raises errors of every kind
            raise UnreadableError(f"is damaged ({error or type(error).__name__})") from error

    def extract(names: list[str], count: int) -> dict[str, bytes]:
        class Start(py7zr.io.Py7zBytesIO):
            def write(self, s: bytes | bytearray) -> int:
                super().write(s[: max(count - self.size(), 0)])
                return len(s)

        class Starts(py7zr.io.WriterFactory):
            def create(self, filename: str) -> Start:
                return files.setdefault(filename, Start(filename, count + 1))

        files: dict[str, Start] = {}
        guarded(lambda archive: archive.extract(targets=names, factory=Starts()))
        for file in files.values():
            file.seek(0)
        return {name: file.read() for name, file in files.items()}

    def read(name: str, count: int) -> bytes:
        if count > largest:
            return extract([name], count).get(name, b"")
        if not starts:
            starts.update(extract([it.filename for it in infos], count))
        return starts.get(name, b"")

    infos: list[py7zr.FileInfo] = []
    guarded(lambda archive: infos.extend(it for it in archive.list() if not it.is_directory))
    if sum(it.uncompressed for it in infos) > MAX_7Z_CONTENTS:
        raise UnreadableError(f"holds more than {format_size(MAX_7Z_CONTENTS)}; unpack it first")
    return [Entry(it.filename, it.uncompressed, "", partial(read, it.filename)) for it in infos]
