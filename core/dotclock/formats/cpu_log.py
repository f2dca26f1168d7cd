"""A CPU log, read by its fields a block at a time, and written in Gameboy Doctor's format.

    A:01 F:B0 B:00 C:13 D:00 E:D8 H:01 L:4D SP:FFFE PC:0100 PCMEM:00,C3,13,02
    A: 01 F: B0 B: 00 C: 13 D: 00 E: D8 H: 01 L: 4D SP: FFFE PC: 00:0100 (00 C3 13 02)
    [cpu] pc=$0100 a=$01 f=Z-HC bc=$0013 de=$00d8 hl=$014d sp=$fffe

In memory a line is a row of sixteen bytes, in Gameboy Doctor's order, with 0 for those it lacks.
"""

import re
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.errors import DotclockError
from dotclock.formats.morepork import Morepork
from dotclock.formats.text import excerpt
from dotclock.formats.trace_file import TraceFile
from dotclock.wording import counted, listed

States = NDArray[np.uint8]  # [lines, 16]

FIELDS = {
    **{name: slice(at, at + 1) for at, name in enumerate("AFBCDEHL")},
    **{"SP": slice(8, 10), "PC": slice(10, 12), "PCMEM": slice(12, 16)},
}

_FORM = "A:xx F:xx B:xx C:xx D:xx E:xx H:xx L:xx SP:xxxx PC:xxxx PCMEM:xx,xx,xx,xx"
_TEMPLATE = np.frombuffer(f"{_FORM}\n".encode(), np.uint8)
_DIGITS = np.equal(_TEMPLATE, ord("x"))
_HEX = np.frombuffer(b"0123456789ABCDEF", np.uint8)
_VALUES = np.full(256, 0xFF, np.uint8)
_VALUES[_HEX] = _VALUES[list(b"0123456789abcdef")] = range(16)

_PLACES = FIELDS | {
    pair: slice(2 * at, 2 * at + 2) for at, pair in enumerate(("AF", "BC", "DE", "HL"))
}
_FIELD = re.compile(
    r"\b(?P<name>AF|BC|DE|HL|SP|PC|[AFBCDEHL])\s*[:=]\s*(?:\$|0x)?"
    r"(?:(?P<flags>\[?[Z._-][N._-][H._-][C._-])"
    r"|(?:[0-9A-F]{1,3}:(?=[0-9A-F]{4}))?(?P<digits>[0-9A-F]+)h?\b)",  # PC may have its bank
    re.IGNORECASE,
)
_BYTE = r"(?:\$|0x)?([0-9A-F]{2})"
_CODE = re.compile(
    r"(?:\bPCMEM\s*[:=]\s*[(\[]?|\()" + "[, ] ?".join([_BYTE] * 4) + r"\b", re.IGNORECASE
)
_FEWEST_FIELDS = 3  # a line with fewer is some other output of the emulator
_MOST_OTHER_LINES = 1000  # in a row
_BLOCK = 4096  # lines of JSON


class Block(NamedTuple):
    numbers: NDArray[np.intp]  # of the lines in the file, from 1
    states: States


class _Line(NamedTuple):
    state: bytes
    fields: list[str]
    columns: dict[int, int]  # where the state's digits are, if the line spells each of them out
    end: int  # of its last field


def format_states(states: States) -> str:
    """Each line ends with a line feed."""
    text = np.tile(_TEMPLATE, (len(states), 1))
    text[:, _DIGITS] = _HEX[np.stack([states >> 4, states & 15], axis=2).reshape(-1, 32)]
    return text.tobytes().decode("ascii")


class CpuLog:
    """A line that cannot be read raises only once all those before it have been handed out."""

    def __init__(self, file: TraceFile, morepork: Morepork | None = None) -> None:
        self.file, self.morepork = file, morepork
        self.fields: list[str] = []  # those of its first line, which each line must have
        self._whole_digits = False  # it spells each value out, with its leading zeros
        self._others, self._in_a_row = 0, 0  # lines that hold no state
        self._cut_short = False  # as when its writer is killed
        with closing(self.blocks()) as blocks:
            self.first_state = next(blocks).states[0].tobytes()

    def blocks(self) -> Generator[Block, None, None]:
        """None of them is empty, and there is at least one."""
        self._others = self._in_a_row = 0
        if self.morepork:
            yield from self._json_blocks(self.morepork)
            return
        for number, piece in self.file.pieces():
            if (states := self._read_alike(piece)) is not None:
                yield Block(np.arange(number, number + len(states)), states)
            else:
                yield from self._read_each(piece, number)
        if not self.fields:
            raise self._refusal_of_other_text()

    def left_out(self) -> Iterator[str]:
        """What has not been compared, of the lines that have been read."""
        if lacking := [name for name in FIELDS if name not in self.fields]:
            yield f"The log does not have {listed(lacking)}."
        if self.morepork:
            yield "Of a trace by instruction, only the CPU's registers are compared."
        if self._others:
            yield f"Left out: {counted(self._others, 'line')} with no registers."
        if self._cut_short:
            yield "The last line is incomplete, and was left out."

    def _read_alike(self, piece: str) -> States | None:
        """All at once, if each line has its digits where the first has. That is 20 times faster."""
        first = piece.partition("\n")[0]
        line = _read_line(first)
        if line.fields != self.fields or not line.columns or not piece.endswith("\n"):
            return None
        start = min(field.start() for field in _FIELD.finditer(first))
        digits = set(line.columns.values())
        if min(digits) < start:
            return None
        shape = ("[0-9A-Fa-f]" if at in digits else re.escape(c) for at, c in enumerate(first))
        fields = "".join(list(shape)[start : line.end])
        found = re.findall(rf"\b({fields})\b.*\n", piece)
        if len(found) != piece.count("\n"):
            return None
        text = np.frombuffer("".join(found).encode("ascii", "replace"), np.uint8)
        columns = [at - start for at in line.columns.values()]
        values = np.zeros((len(found), 32), np.uint8)
        values[:, list(line.columns)] = _VALUES.take(text.reshape(len(found), -1)[:, columns])
        self._in_a_row = 0
        return np.asarray(values[:, ::2] << 4 | values[:, 1::2], np.uint8)

    def _read_each(self, piece: str, first: int) -> Iterator[Block]:
        states, refusal = dict[int, bytes](), None
        for number, text in enumerate(piece.split("\n"), first):
            line = _read_line(text)
            is_state = len(line.fields) >= _FEWEST_FIELDS
            if not self.fields and is_state and "PC" in line.fields:
                self.fields, self._whole_digits = line.fields, bool(line.columns)
            if not text.strip(" \t\ufeff\x1a\0"):
                continue
            is_whole = line.fields == self.fields and (line.columns or not self._whole_digits)
            if self.fields and "\n" not in piece and not is_whole:
                self._cut_short = True
            elif not (self.fields and is_state):
                self._others, self._in_a_row = self._others + 1, self._in_a_row + 1
                if self._in_a_row > _MOST_OTHER_LINES:
                    refusal = self._refusal_of_other_text(number)
                    break
            elif lacking := [name for name in self.fields if name not in line.fields]:
                cause = f"line {number:,} has no readable {listed(lacking)}: {excerpt(text, 80)}"
                refusal = self.file.refusal(cause)
                break
            else:
                states[number], self._in_a_row = line.state, 0
        if states:
            yield _block(states)
        if refusal:
            raise refusal

    def _json_blocks(self, morepork: Morepork) -> Iterator[Block]:
        keys = {name: name.lower() for name in FIELDS if name.lower() in morepork.fields}
        if "op_addr" in morepork.fields:
            keys["PC"] = "op_addr"
        if "PC" not in keys:
            raise self.file.refusal("a trace by instruction needs the field pc")
        self.fields, states = list(keys), dict[int, bytes]()
        for number, entry in morepork.entries():
            state = bytearray(16)
            for name, key in keys.items():
                place, value = FIELDS[name], entry.get(key)
                size = place.stop - place.start
                if not (isinstance(value, int) and 0 <= value < 256**size):
                    yield from [_block(states)] if states else []
                    raise self.file.refusal(
                        f"line {number:,}: {key} is not a {8 * size}-bit number"
                    )
                state[place] = value.to_bytes(size)
            if len(states) == _BLOCK:
                yield _block(states)
                states = {}
            states[number] = bytes(state)
        yield _block(states)

    def _refusal_of_other_text(self, number: int = 0) -> DotclockError:
        if self.fields:
            count = f"{_MOST_OTHER_LINES:,}"
            return self.file.refusal(f"the {count} lines before line {number:,} have no registers")
        first = excerpt(self.file.start.strip().partition("\n")[0], 80)
        return self.file.refusal(
            f"this is no waveform, and no CPU log with fields such as {_FORM}. It begins {first}"
        )


def _block(states: dict[int, bytes]) -> Block:
    rows = np.frombuffer(b"".join(states.values()), np.uint8).reshape(-1, 16)
    return Block(np.array(list(states)), rows)


def _read_line(text: str) -> _Line:
    """Where a name comes twice, as the flag C beside the register, the longer value counts."""
    found: dict[str, re.Match[str]] = {}
    for field in _FIELD.finditer(text):
        name = field["name"].upper()
        if name not in found or len(field[0]) > len(found[name][0]):
            found[name] = field
    digits: dict[int, tuple[str, int]] = {}  # by place in the state: the digit and its column
    end = 0
    for name, field in sorted(found.items(), key=lambda item: len(item[0])):  # pairs come last
        first, count = 2 * _PLACES[name].start, 2 * (_PLACES[name].stop - _PLACES[name].start)
        value = field["digits"] or (_flags_in_hex(field["flags"]) if name == "F" else "")
        if value and len(value.lstrip("0")) <= count:
            spelt = field["digits"] and len(value) == count
            for at, digit in enumerate(value.zfill(count)[-count:]):
                digits[first + at] = digit, field.start("digits") + at if spelt else -1
            end = max(end, field.end())
    if code := _CODE.search(text):
        columns = (code.start(byte) + at for byte in range(1, 5) for at in range(2))
        digits |= {place: (text[at], at) for place, at in enumerate(columns, 24)}
        end = max(end, code.end())
    state = bytes.fromhex("".join(digits[at][0] if at in digits else "0" for at in range(32)))
    fields = [name for name, place in FIELDS.items() if 2 * place.start in digits]
    spelt_out = {place: column for place, (_, column) in digits.items()}
    return _Line(state, fields, {} if -1 in spelt_out.values() else spelt_out, end)


def _flags_in_hex(flags: str) -> str:
    """From Z-HC, or from ZnHC."""
    flags = flags.lstrip("[")
    is_set = str.isupper if flags.isalpha() else str.isalpha
    return f"{sum(0x80 >> bit for bit, flag in enumerate(flags) if is_set(flag)):02X}"
