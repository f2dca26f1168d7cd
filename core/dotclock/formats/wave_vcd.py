"""A Value Change Dump, streamed through pyvcd's tokenizer."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from vcd.reader import Token, VCDParseError, tokenize

from dotclock.formats.files import MIB
from dotclock.formats.text import excerpt
from dotclock.formats.trace_file import TraceFile
from dotclock.formats.waves import Row, Value, Wave

_KEYWORD = re.compile(r"^\s*\$(date|version|timescale|comment|scope|var)\s", re.MULTILINE)
_UNITS = ("s", "ms", "us", "ns", "ps", "fs", "as", "zs")
_LEVELS = str.maketrans("hHlL", "1100")  # VHDL's weak ones
_MOST_VARIABLES = 1_000_000
_LONGEST_COMMENT = 4 * MIB


def is_vcd(file: TraceFile) -> bool:
    return bool(_KEYWORD.search(file.start))


class VcdWave(Wave):
    is_table = False

    def __init__(self, file: TraceFile) -> None:
        self.file, self.wires = file, set()
        # By name: the code of each of its parts. Some simulators dump a vector bit by bit.
        self._codes = defaultdict[str, dict[int, str]](dict)
        scopes: list[str] = []
        for token in self._tokens(self._header()):
            kind = token.kind.name
            if kind == "SCOPE":
                scopes.append(token.scope.ident)
            elif kind == "UPSCOPE":
                del scopes[-1:]
            elif kind == "VAR":
                self._declare(".".join([*scopes, token.var.reference]), token)
            elif kind == "TIMESCALE":
                scale = token.timescale
                self.seconds = int(scale.magnitude) / 1000 ** _UNITS.index(scale.unit.value)
            elif kind == "VERSION":
                self.from_dotclock = token.version.strip() == "dotclock"
        self.names = list(self._codes)

    def _declare(self, name: str, token: Token) -> None:
        var = token.var
        bit = var.bit_index if var.size == 1 and isinstance(var.bit_index, int) else 0
        if len(self._codes) >= _MOST_VARIABLES:
            raise self.file.refusal(f"it has more than {_MOST_VARIABLES:,} signals, the limit")
        self._codes[name][bit % 64] = var.id_code
        if var.size == 1 and len(self._codes[name]) == 1:
            self.wires.add(name)
        else:
            self.wires.discard(name)

    def rows(self, names: Sequence[str]) -> Iterator[Row]:
        parts = [[code for _, code in sorted(self._codes[name].items())[::-1]] for name in names]
        values: dict[str, Value] = {code: "x" for codes in parts for code in codes}
        time, dumping = None, True

        def row() -> list[Value]:
            if not dumping:
                return [None] * len(parts)
            return [
                values[codes[0]] if len(codes) == 1 else "".join(str(values[c]) for c in codes)
                for codes in parts
            ]

        for token in self._tokens(self._changes(list(values))):
            kind = token.kind.name
            data: Any = token.data
            if kind == "CHANGE_TIME":
                if time is not None and not time <= data < 2**62:
                    raise self.file.refusal(f"the time after #{time} is #{data}, which cannot be")
                if time is not None and data > time:
                    yield time, row()
                time = data
            elif kind in ("DUMPOFF", "DUMPON"):
                dumping = kind == "DUMPON"
            elif kind.startswith("CHANGE") and data.id_code in values:
                if kind in ("CHANGE_REAL", "CHANGE_STRING"):
                    name = next(n for n, c in zip(names, parts, strict=True) if data.id_code in c)
                    raise self.file.refusal(f"{name} has the value {data.value!r}, and not bits")
                value = data.value
                values[data.id_code] = value.translate(_LEVELS) if isinstance(value, str) else value
        if time is not None:
            yield time, row()

    def _header(self) -> Iterator[str]:
        started = False  # a simulator's own output may come first
        for _, piece in self.file.pieces():
            if not started and (keyword := _KEYWORD.search(piece)):
                skipped = piece.count("\n", 0, keyword.start())
                piece, started = "\n" * skipped + piece[keyword.start() :], True
            header, end, _ = piece.partition("$enddefinitions")
            yield header
            if end:
                return
        raise self.file.refusal("the VCD ends before $enddefinitions")

    def _changes(self, codes: list[str]) -> Iterator[str]:
        """Lines that only change other signals are blanked, which saves most of the time."""
        wanted = "|".join(map(re.escape, codes))
        others = re.compile(rf"\n(?:[01xzXZ]|b[01xzXZ]+ )(?!(?:{wanted})\s)\S+(?=\n)")
        started = False
        for _, piece in self.file.pieces():
            if not started:
                header, end, changes = piece.partition("$enddefinitions")
                piece, started = "\n" * header.count("\n") + end + changes, bool(end)
            if piece.endswith("\n"):  # or else its writer was killed in mid-line
                yield others.sub("\n", piece)

    def _tokens(self, pieces: Iterator[str]) -> Iterator[Token]:
        stream = _Pieces(pieces, self.file)
        try:
            for token in tokenize(stream, _LONGEST_COMMENT):
                stream.unused = 0
                yield token
        except VCDParseError as error:
            cause = excerpt(str(error).partition(": ")[2], 60)
            raise self.file.refusal(f"line {error.loc.line:,} is not VCD: {cause}") from None
        except ValueError as error:
            raise self.file.refusal(f"the VCD is damaged: {excerpt(str(error), 60)}") from None


class _Pieces(io.RawIOBase):
    """Text as the tokenizer wants it."""

    def __init__(self, pieces: Iterator[str], file: TraceFile) -> None:
        self._pieces, self._file = filter(None, pieces), file
        self.unused = 0  # characters since the last token, which the tokenizer holds

    def readinto(self, buffer: Any) -> int:
        piece = next(self._pieces, "")
        self.unused += len(piece.strip())
        if self.unused > _LONGEST_COMMENT:
            raise self._file.refusal("the VCD is damaged: an $end is missing")
        buffer[: len(piece)] = piece.encode("ascii", "replace")
        return len(piece)
