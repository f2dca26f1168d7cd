"""What every kind of waveform gives, and the kinds that are tables: CSV and morepork's JSONL."""

import csv
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from dotclock.formats.morepork import Morepork
from dotclock.formats.text import excerpt
from dotclock.formats.trace_file import TraceFile

# A number, or its binary digits if some are x or z, or None where the file does not record it.
Value = int | str | None
Row = tuple[int, Sequence[Value]]

_SEPARATORS = ",;\t"
_NAMES = re.compile(r'\s*"?[a-z_/][\w\s.,;"/\[\]:]*', re.IGNORECASE)
_NUMBERS = re.compile(r'(?:[\s,;"$-]|\b(?:\d\w*|[xz]+|true|false)\b)+', re.IGNORECASE)
_WORDS: dict[str, Value] = {"": "x", "-": "x", "-1": "x", "true": 1, "false": 0}
_REMEMBERED_CELLS = 1 << 16


class Wave(ABC):
    file: TraceFile
    names: list[str]  # with their scopes, joined by dots
    wires: set[str]  # those known to have a single bit
    seconds: float | None = None  # of a unit of time. A table has none: it counts lines.
    is_table = True  # each row is a sample. Otherwise a value holds until the next.
    dots_a_row = 1
    from_dotclock = False  # so that time counts from the run's start
    morepork: Morepork | None = None

    @abstractmethod
    def rows(self, names: Sequence[str]) -> Iterator[Row]:
        """The time or the line's number, and the values of `names` then."""


class CsvWave(Wave):
    def __init__(self, file: TraceFile) -> None:
        header = _first_line(file)
        self.file, self.wires = file, set()
        self._separator = max(_SEPARATORS, key=header.count)
        self.names = [
            name.strip() for name in next(csv.reader([header], delimiter=self._separator))
        ]

    def rows(self, names: Sequence[str]) -> Iterator[Row]:
        columns, values = [self.names.index(name) for name in names], _Cells()
        lines = (line for line in self.file.lines() if _has_cells(line[1], len(self.names)))
        next((line for line in lines if line[1].strip()), None)  # the header
        for number, line in lines:
            cells = line.split(self._separator)
            if len(cells) < len(self.names) and not line.endswith("\n"):
                return  # its writer was killed
            if len(cells) != len(self.names) and '"' in line:
                cells = next(
                    csv.reader([line[: csv.field_size_limit()]], delimiter=self._separator)
                )
            if len(cells) != len(self.names):
                counts = f"{len(cells)} of the header's {len(self.names)} cells"
                raise self.file.refusal(f"line {number:,} has {counts}: {excerpt(line.strip())}")
            try:
                yield number, [values[cells[column]] for column in columns]
            except ValueError as error:
                raise self.file.refusal(f"line {number:,}: {error}") from None


class JsonWave(Wave):
    def __init__(self, morepork: Morepork) -> None:
        self.file, self.morepork, self._entries = morepork.file, morepork, morepork.entries
        self.names, self.wires = morepork.fields, set()
        self.dots_a_row = 4 if morepork.trigger == "mcycle" else 1

    def rows(self, names: Sequence[str]) -> Iterator[Row]:
        for number, entry in self._entries():
            values = [entry.get(name) for name in names]
            for name, value in zip(names, values, strict=True):
                if not isinstance(value, int | None):
                    raise self.file.refusal(f"line {number:,}: {name} is not a whole number")
            yield number, values


class _Cells(dict[str, Value]):
    """Each spelling is read once."""

    def __missing__(self, cell: str) -> Value:
        if len(self) > _REMEMBERED_CELLS:
            self.clear()
        self[cell] = value = _read_cell(cell.strip().strip('"').lower())
        return value


def _read_cell(text: str) -> Value:
    if text in _WORDS or not text.strip("xz"):
        return _WORDS.get(text, "x")
    try:
        return int(text) if text.isdigit() else int(text.replace("$", "0x"), 0)
    except ValueError:
        raise ValueError(f"{excerpt(text)} is no number such as 200, 0xC8 or $C8") from None


def is_csv(file: TraceFile) -> bool:
    """By its name, or by a line of names with a line of numbers after it."""
    lines = [line for line in file.start.splitlines() if line.strip() and line[0] != "#"]
    has_names = len(lines) > 1 and _NAMES.fullmatch(lines[0]) and _NUMBERS.fullmatch(lines[1])
    return bool(has_names) or ".csv" in file.name.lower()[-8:]


def _first_line(file: TraceFile) -> str:
    lines = (line.strip() for line in file.start.splitlines())
    return next((line for line in lines if line and not line.startswith("#")), "")


def _has_cells(line: str, count: int) -> bool:
    """A blank line is a row with no value if there is only one column."""
    return not line.startswith("#") and (count == 1 or not line.isspace())
