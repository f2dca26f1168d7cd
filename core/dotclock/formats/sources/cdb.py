"""The line table that SDCC, and so GBDK, writes as a .cdb."""

import os
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from dotclock.formats.files import MIB, read_file
from dotclock.formats.sources.finding import read_sources
from dotclock.formats.sources.line import SourceFile, SourceLine, rom_offset, rom_place
from dotclock.formats.symbols import Symbols
from dotclock.formats.text import decode_text

_LARGEST = 64 * MIB
_LINE = re.compile(r"L:C\$([^$]+)\$(\d{1,9})\$[^:]*:([0-9A-Fa-f]{1,8})\s*")
_BOUND = re.compile(r"L:(X?)(G|F[^$]*)\$([^$]+)\$[^:]*:([0-9A-Fa-f]{1,8})\s*")
_HEADING_LINES = 4  # a function's name is this near the first line that has code
_SAME_BUILD_SECONDS = 2


class _Entry(NamedTuple):
    offset: int
    line: int
    file: str


class _Function(NamedTuple):
    name: str
    end: int  # the offset after its last instruction's first byte
    entries: list[_Entry]


def read_cdb(
    path: Path, found: Iterable[Path], symbols: Symbols, warnings: list[str]
) -> tuple[dict[int, SourceLine], list[SourceFile]]:
    """The line of each byte of the functions. A file that has changed since the build has none."""
    functions = _functions(decode_text(read_file(path, _LARGEST)).lines, symbols)
    if any(_has_moved(function, symbols) for function in functions):
        warnings.append(f"{path.name} is from another build than the symbols, so it is not used.")
        return {}, []
    candidates, own = defaultdict[str, list[Path]](list), defaultdict[str, list[_Function]](list)
    for each in found:
        candidates[_mangled(each.name)].append(each)
    for function in functions:
        own[function.entries[0].file].append(function)
    files: dict[str, SourceFile] = {}
    for name in dict.fromkeys(entry.file for it in functions for entry in it.entries):
        read = list(read_sources(candidates[name], warnings))
        fitting = [it for it in read if _fits(it, own[name], name, path)]
        if fitting and all(it.lines == fitting[0].lines for it in fitting):
            files[name] = fitting[0]
        elif read:
            cause = "is the name of several files" if fitting else "has changed since the build"
            warnings.append(f"{name} {cause}, so its lines are not shown.")
    lines: dict[int, SourceLine] = {}
    for _, end, entries in functions:
        for entry, until in zip(entries, [*(it.offset for it in entries[1:]), end], strict=True):
            file = files.get(entry.file)
            if file and 0 < entry.line <= len(file.lines):
                line = SourceLine(file.path, entry.line, file.lines[entry.line - 1])
                lines.update(dict.fromkeys(range(entry.offset, until), line))
    return lines, list(files.values())


def _functions(records: list[str], symbols: Symbols) -> list[_Function]:
    """Of the lines at one address, all but the last made no code."""
    entries, bounds = [], dict[tuple[str, str, str], int]()
    for record in records:
        if (found := _LINE.fullmatch(record)) and (offset := _offset(found[3])) is not None:
            entries.append(_Entry(offset, int(found[2]), _mangled(found[1])))
        elif (found := _BOUND.fullmatch(record)) and (offset := _offset(found[4])) is not None:
            bounds[found[1], found[2], found[3]] = offset
    entries.sort()
    offsets, functions = [entry.offset for entry in entries], []
    starts = {offset for (is_end, *_), offset in bounds.items() if not is_end}
    for (is_end, scope, name), start in bounds.items():
        if not is_end and start <= (last := bounds.get(("X", scope, name), -1)) < start + 0x4000:
            beyond = last > start and (last in starts or bool(symbols.at(*rom_place(last))))
            inside = entries[bisect_left(offsets, start) : bisect_right(offsets, last - beyond)]
            if inside:  # after a tail call, its end is marked on whatever comes next
                functions.append(
                    _Function(name * (scope == "G") or f" {name}", last + 1 - beyond, inside)
                )
    return functions


def _has_moved(function: _Function, symbols: Symbols) -> bool:
    symbol = symbols.get(f"_{function.name}")
    return symbol is not None and rom_offset(*symbol[1:]) != function.entries[0].offset


def _fits(file: SourceFile, functions: list[_Function], name: str, cdb: Path) -> bool:
    """It is no newer than the build, and each function starts and ends where the table says."""

    def holds(function: _Function) -> bool:
        numbers = [it.line for it in function.entries if it.file == name]
        heading = file.lines[max(min(numbers) - _HEADING_LINES, 0) : min(numbers)]
        named = any(function.name.strip() in line for line in heading)
        closed = function.entries[-1].offset != function.end - 1
        return named and (closed or any("}" in "".join(file.lines[n - 1 : n]) for n in numbers))

    is_old = os.path.getmtime(file.path) <= os.path.getmtime(cdb) + _SAME_BUILD_SECONDS
    return is_old and all(map(holds, functions))


def _offset(digits: str) -> int | None:
    return rom_offset(*divmod(int(digits, 16), 0x10000))


def _mangled(name: str) -> str:
    """SDCC writes a file's name as part of a symbol."""
    return re.sub(r"[^A-Za-z0-9.]", "_", re.split(r"[\\/]", name)[-1])
