"""A CPU log in Gameboy Doctor's format, read and written a block at a time.

    A:01 F:B0 B:00 C:13 D:00 E:D8 H:01 L:4D SP:FFFE PC:0100 PCMEM:00,C3,13,02

In memory a line is a row of the sixteen bytes that it spells, in the same order.
"""

import io
import re
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, reading
from dotclock.formats.text import evident_encoding, excerpt

States = NDArray[np.uint8]  # [lines, 16]

LARGEST_LOG = 16384 * MIB
LONGEST_LINE = 1000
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
_LOOSE = re.compile(
    re.sub("x+", lambda digits: rf"\s*([0-9a-f]{{{len(digits[0])}}})", _FORM).replace(" ", r"\s+")
    + r"(?:\s|$)",
    re.IGNORECASE,
)
_PADDING = " \t\ufeff\x1a\0"
_BLOCK = MIB // 2  # characters


class Block(NamedTuple):
    numbers: NDArray[np.intp]  # of the lines in the file, from 1
    states: States


def format_states(states: States) -> str:
    """Each line ends with a line feed."""
    text = np.tile(_TEMPLATE, (len(states), 1))
    text[:, _DIGITS] = _HEX[np.stack([states >> 4, states & 15], axis=2).reshape(-1, 32)]
    return text.tobytes().decode("ascii")


class CpuLog:
    """A line that cannot be read raises only once all those before it have been handed out."""

    def __init__(self, path: StrPath) -> None:
        self.path = path
        self.fraction = 0.0  # of the file that has been read
        self.cut_short = False  # its last line is incomplete, as when its writer is killed

    def first_state(self) -> bytes:
        blocks = self.blocks()
        try:
            return next(blocks).states[:1].tobytes()
        finally:
            blocks.close()

    def blocks(self) -> Generator[Block, None, None]:
        """None of them is empty, and there is at least one."""
        number, rest, any_line = 1, "", False
        for piece in self._pieces():
            text, newline, rest = (rest + piece).rpartition("\n")
            for block in self._parse(text + newline, number):
                any_line = True
                yield block
            number += text.count("\n") + len(newline)
            if len(rest) > LONGEST_LINE:
                raise self._refusal(number, rest)
        if any_line and _is_cut_short(rest.strip(_PADDING)):
            self.cut_short = True
        elif rest.strip(_PADDING):
            yield from self._parse(rest + "\n", number)
        elif not any_line:
            raise DotclockError(f"{self.path}: the file is empty")

    def _pieces(self) -> Iterator[str]:
        with reading(self.path, LARGEST_LOG) as (file, size):
            encoding = evident_encoding(file.read(4096)) or "utf-8"
            file.seek(0)
            with io.TextIOWrapper(file, encoding, errors="replace") as text:
                while piece := text.read(_BLOCK):
                    self.fraction = file.tell() / max(size, file.tell())
                    yield piece

    def _parse(self, text: str, first: int) -> Iterator[Block]:
        if (states := _parse_exact(text)) is not None:
            yield Block(np.arange(first, first + len(states)), states)
            return
        numbers, digits, refusal = [], list[str](), None
        for number, line in enumerate(text.split("\n"), first):
            if len(line) <= LONGEST_LINE and (match := _LOOSE.match(line.strip(_PADDING))):
                numbers.append(number)
                digits += match.groups()
            elif line.strip(_PADDING) or len(line) > LONGEST_LINE:
                refusal = self._refusal(number, line)
                break
        if numbers:
            states = np.frombuffer(bytes.fromhex("".join(digits)), np.uint8).reshape(-1, 16)
            yield Block(np.array(numbers), states)
        if refusal:
            raise refusal

    def _refusal(self, number: int, line: str) -> DotclockError:
        cause = f"is not in Gameboy Doctor's format, {_FORM}"
        if len(line) > LONGEST_LINE:
            cause = f"is longer than the limit of {LONGEST_LINE:,} characters for a CPU log"
        return DotclockError(f"{self.path}: line {number:,} {cause}: {excerpt(line, 80)}")


def _parse_exact(text: str) -> States | None:
    """All at once, if every line has just the usual form."""
    data = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    if not len(data) or len(data) % len(_TEMPLATE):
        return None
    lines = data.reshape(-1, len(_TEMPLATE))
    digits = _VALUES.take(lines.compress(_DIGITS, axis=1))
    if digits.max() > 15 or ((lines != _TEMPLATE) & ~_DIGITS).any():
        return None
    return np.asarray(digits[:, ::2] << 4 | digits[:, 1::2], np.uint8)


def _is_cut_short(line: str) -> bool:
    return line[:1] in ("A", "a") and len(line) < len(_FORM) and not _LOOSE.match(line)
