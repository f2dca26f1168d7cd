"""Writing rows of values as an aligned table, CSV or JSON."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, TextIO

from dotclock.formats import StrPath, replacing
from dotclock.inspection import NOT_RECORDED

TableFormat = Literal["table", "csv", "json"]
Cell = str | int | float | bool | None

_FORMULA_STARTS = ("=", "+", "-", "@")
# Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell after one.
_OTHER_SEPARATORS = (";", "\t", "\r", "\n")


def format_for(path: StrPath) -> TableFormat:
    """The format that a file's ending asks for."""
    formats: dict[str, TableFormat] = {".csv": "csv", ".json": "json"}
    return formats.get(Path(path).suffix.lower(), "table")


@contextmanager
def replacing_text(path: StrPath) -> Iterator[TextIO]:
    """`files.replacing`, for UTF-8 text."""
    with replacing(path) as file:
        stream = io.TextIOWrapper(file, encoding="utf-8", errors="backslashreplace", newline="")
        try:
            yield stream
        finally:
            stream.detach()  # flushes, and leaves the file for `replacing` to close


def write_table(path: StrPath, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Write a file in the format that its ending asks for."""
    with replacing_text(path) as stream:
        print_table(stream, columns, rows, format_for(path))


def print_table(
    stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Cell]], kind: TableFormat
) -> None:
    """CSV and JSON are written row by row, so `rows` may be as long as it likes."""
    {"table": _print_aligned, "csv": _print_csv, "json": _print_json}[kind](stream, columns, rows)


def _print_aligned(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    table = list(rows)
    numeric = [not any(_is_text(row[i]) for row in table) for i in range(len(columns))]
    texts = [columns, *(["" if cell is None else str(cell) for cell in row] for row in table)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        cells = zip(row, widths, numeric, strict=True)
        line = "  ".join(
            text.rjust(width) if right else text.ljust(width) for text, width, right in cells
        )
        stream.write(line.rstrip() + "\n")


def _is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != NOT_RECORDED


def _print_csv(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_inert, columns))
    writer.writerows([_inert(c) if isinstance(c, str) else c for c in row] for row in rows)


def _inert(text: str) -> str:
    """`text` with an apostrophe wherever a spreadsheet would see the start of a formula."""
    for separator in _OTHER_SEPARATORS:
        if separator in text:
            return separator.join(map(_inert, text.split(separator)))
    return "'" + text if text.lstrip(' "').startswith(_FORMULA_STARTS) else text


def _print_json(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    stream.write("[")
    for index, row in enumerate(rows):
        record = json.dumps(dict(zip(columns, row, strict=True)))
        stream.write(f"{',' if index else ''}\n  {record}")
    stream.write("\n]\n")
