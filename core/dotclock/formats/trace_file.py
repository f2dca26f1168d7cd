"""A log or a waveform as a stream, from a file, a .gz, a .zip or a pipe. It is never held whole."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, format_size, reading
from dotclock.formats.text import evident_encoding, excerpt, is_text
from dotclock.wording import listed

LARGEST_TRACE = 16384 * MIB  # once unpacked
LONGEST_LINE = MIB  # one of morepork's may hold a whole picture

_PIECE = MIB // 2  # characters
_START = 1 << 16  # bytes by which the kinds of file are told apart
_KEPT_OF_A_PIPE = 8 * MIB
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError)
_BINARY = {
    b"MPRK": "morepork's binary format; have your emulator write its JSONL",
    b"GHDLwave": "a GHW waveform; have GHDL write a VCD with --vcd",
    b"\0\0\0\0\0\0\0\x01\x49": "an FST waveform; turn it into a VCD with fst2vcd",
}


class TraceFile:
    """It can be read several times. Of a pipe, only the start can."""

    def __init__(self, source: StrPath | io.BufferedIOBase) -> None:
        self._source = source
        self.name = "standard input" if isinstance(source, io.IOBase) else str(source)
        self.fraction = 0.0  # that has been read
        self._kept, self._taken = bytearray(), 0  # of a pipe
        with self.open() as stream:
            start = stream.read(_START)
        if not start:
            raise self.refusal("the file is empty")
        for signature, kind in _BINARY.items():
            if start.startswith(signature):
                raise self.refusal(f"this is {kind}")
        if not is_text(start.rstrip(b"\0")):
            raise self.refusal("this is not text, as a CPU log or a waveform is")
        self._encoding = evident_encoding(start) or "utf-8"
        self.start = start.decode(self._encoding, "replace")

    def refusal(self, cause: str) -> DotclockError:
        return DotclockError(f"{self.name}: {cause}")

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        with ExitStack() as stack:
            file: Any
            if isinstance(source := self._source, str | os.PathLike):
                file, size = stack.enter_context(reading(source, LARGEST_TRACE))
            else:
                file, size = io.BufferedReader(_Stream(partial(self._read_pipe, source))), 0

            def read(at: int, count: int) -> bytes:
                if at > LARGEST_TRACE:
                    raise self.refusal(f"it is longer than {format_size(LARGEST_TRACE)}, the limit")
                data: bytes = unpacked.read1(count)
                self.fraction = min(file.tell() / size, 1) if size else 0
                return data

            try:
                unpacked = stack.enter_context(self._unpack(file))
                yield io.BufferedReader(_Stream(read), _START)
            except _DAMAGE as error:
                raise self.refusal(f"the archive is damaged or cut short: {error}") from error

    def pieces(self) -> Generator[tuple[int, str], None, None]:
        """Whole lines, with the number of the first. A last one with no line feed comes alone."""
        number, rest = 1, ""
        with self.open() as stream, io.TextIOWrapper(stream, self._encoding, "replace") as text:
            while piece := text.read(_PIECE):
                whole, newline, rest = (rest + piece).rpartition("\n")
                if newline:
                    yield number, whole + newline
                    number += whole.count("\n") + 1
                if len(rest) > LONGEST_LINE:
                    limit = format_size(LONGEST_LINE)
                    raise self.refusal(f"line {number:,} is longer than the limit of {limit}")
        if rest:
            yield number, rest

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each with its number and its line feed."""
        for first, piece in self.pieces():
            yield from enumerate(io.StringIO(piece), first)

    def _unpack(self, file: io.BufferedReader) -> Any:
        signature = file.peek(4)
        if signature.startswith(b"\x1f\x8b"):
            return gzip.open(file)
        if not signature.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return file
        if not file.seekable():
            raise self.refusal("a .zip cannot be read from a pipe; give its name")
        archive = zipfile.ZipFile(file)
        names = [name for name in archive.namelist() if not name.endswith("/")]
        names = [name for name in names if not name.rpartition("/")[2].startswith(".")]
        if len(names) != 1:
            held = listed([excerpt(name) for name in names[:5]] or ["none"])
            raise self.refusal(f"the archive must hold one file, and has {held}")
        try:
            return archive.open(names[0])
        except RuntimeError:
            raise self.refusal("it is encrypted, or packed in an unknown way; unpack it") from None

    def _read_pipe(self, pipe: io.BufferedIOBase, at: int, count: int) -> bytes:
        if at < len(self._kept):
            return bytes(self._kept[at : at + count])
        if at < self._taken:
            raise self.refusal("a pipe cannot be read twice; save it as a file")
        data = pipe.read(count)
        if at < _KEPT_OF_A_PIPE:
            self._kept += data
        self._taken += len(data)
        return data


class _Stream(io.RawIOBase):
    """Of a function that is given the offset and the count of bytes."""

    def __init__(self, read: Callable[[int, int], bytes]) -> None:
        self._read, self._at = read, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._read(self._at, len(buffer))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)
