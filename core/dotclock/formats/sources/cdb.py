"""The table of functions and lines that SDCC, and so GBDK, writes as a .cdb."""

import os
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property, partial
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from dotclock.assembly import Flow
from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, read_file
from dotclock.formats.sources.finding import kinship, read_sources
from dotclock.formats.sources.generated import Note, noted_lines, read_notes
from dotclock.formats.sources.line import (
    SourceFile,
    SourceLine,
    instruction_at,
    rom_offset,
    rom_place,
)
from dotclock.formats.sources.variables import read_variables
from dotclock.formats.symbols import Symbols
from dotclock.formats.text import decode_text

_LARGEST = 64 * MIB
_PLACE = r":([0-9A-Fa-f]{1,8})\s*"
_LINE = re.compile(rf"L:C\$([^$]+)\$(\d{{1,9}})\$(\d{{1,4}})(?:_\d+)?\$(\d{{1,6}}){_PLACE}")
_ASSEMBLY_LINE = re.compile(rf"L:A\$([^$]+)\$(\d{{1,9}}){_PLACE}")
_BOUND = re.compile(rf"L:(X?)(G|F[^$]*)\$([^$]+)\$[^:]*{_PLACE}")
_HEADING_LINES = 16  # a function's name is this near the first line that has code
_SAME_BUILD_SECONDS = 2
_JP = 0xC3


class Entry(NamedTuple):
    offset: int
    line: int
    file: str
    level: int  # of the block that the line is in, as in `Variable`
    block: int


class Function(NamedTuple):
    name: str
    module: str
    static: bool
    start: int
    end: int  # the offset after its last instruction
    entries: list[Entry]


class Cdb:
    """Raises if the file cannot be read, or is from another build."""

    def __init__(self, path: Path, rom: bytes, symbols: Symbols) -> None:
        self.path, self._rom = path, rom
        self._records = decode_text(read_file(path, _LARGEST)).lines
        self.variables = read_variables(self._records, symbols)
        self.functions = self._read_functions(symbols)
        placed = [it for each in self.variables.values() for it in each if not it.module]
        labelled = [(it.name, it.address) for it in placed]
        labelled += [(it.name, rom_place(it.start)[1]) for it in self.functions if not it.static]
        addresses = defaultdict[str, set[int]](set)
        for label in symbols.labels:
            addresses[label.name].add(label.address)
        if any(at not in addresses.get(f"_{name}", (at,)) for name, at in labelled):
            raise DotclockError(
                f"{path.name} is from another build than the symbols, so it is not used."
            )

    def function_at(self, offset: int | None) -> Function | None:
        index = bisect_right(self.functions, offset or -1, key=lambda function: function.start)
        found = self.functions[index - 1] if index else None
        return found if found and offset is not None and offset < found.end else None

    def _read_functions(self, symbols: Symbols) -> list[Function]:
        entries, bounds = [], dict[tuple[str, str, str], int]()
        for record in self._records:
            if (found := _LINE.fullmatch(record)) and (offset := _offset(found[5])) is not None:
                line, level, block = map(int, found.group(2, 3, 4))
                entries.append(Entry(offset, line, _mangled(found[1]), level, block))
            elif (found := _BOUND.fullmatch(record)) and (offset := _offset(found[4])) is not None:
                bounds[found[1], found[2], found[3]] = offset
        entries.sort()
        offsets, functions = [entry.offset for entry in entries], []
        starts = sorted({offset for (is_end, *_), offset in bounds.items() if not is_end})
        for (is_end, scope, name), start in bounds.items():
            following = starts[bisect_right(starts, start) :][:1]
            limit = min([*following, (start | 0x3FFF) + 1 if start >= 0x8000 else 0x8000])
            inside = entries[bisect_left(offsets, start) : bisect_left(offsets, limit)]
            # One that pops its arguments has no mark. After a tail call it is on what comes next.
            last = bounds.get(("X", scope, name))
            if last is not None:
                beyond = last > start and bool(symbols.at(*rom_place(last)))
                limit = min(limit, last) if beyond else limit
                inside = [entry for entry in inside if entry.offset <= last - beyond]
            if is_end or not inside or (last is None and inside[0].offset != start):
                continue
            heading = max((it for it in inside if it.offset == inside[0].offset), key=_opens)
            inside = [it for it in inside if it.file != heading.file or it.block >= heading.block]
            module = scope[1:] or heading.file.rpartition(".")[0]
            end = self._end(max(inside[-1].offset, min(last or 0, limit - 1)), limit)
            functions.append(Function(name, module, scope != "G", start, end, inside))
        return sorted(functions, key=lambda function: function.start)

    def _end(self, offset: int, limit: int) -> int:
        """After the first instruction that neither goes on nor is jumped past."""
        farthest = offset
        while offset < limit:
            instruction = instruction_at(self._rom, offset)
            if instruction.flow is Flow.JUMP and instruction.conditional and instruction.target:
                farthest = max(farthest, offset + instruction.target - instruction.address)
            offset += instruction.length
            ends = instruction.flow in (Flow.JUMP, Flow.RETURN) and not instruction.conditional
            if ends and offset > farthest:
                break
        return min(offset, limit)

    def lines(
        self, found: Iterable[Path], warnings: list[str]
    ) -> tuple[dict[int, SourceLine], list[SourceFile]]:
        """The line of each byte of code. A file that has changed since the build has none."""
        candidates, own = defaultdict[str, list[Path]](list), defaultdict[str, list[Function]](list)
        for path in sorted(found, key=lambda path: -kinship(path, self.path)):
            candidates[_mangled(path.name)].append(path)
        for function in self.functions:
            own[function.entries[0].file].append(function)
        files: dict[str, list[SourceFile]] = {}
        for name in dict.fromkeys(entry.file for it in self.functions for entry in it.entries):
            read = list(read_sources(candidates[name], warnings))
            files[name] = [file for file in read if self._fits(file, own[name])]
            if read and not files[name]:
                warnings.append(f"{name} has changed since the build, so its lines are not shown.")
        lines, used = self._assembly_lines(candidates, warnings)
        notes, header = self._notes(candidates), cache(partial(self._header, candidates))
        exact: set[str] = set()  # the files whose lines the compiler's .asm gave
        for function in self.functions:
            entries, home = self._owners(function), function.entries[0].file
            holders = [file for file in files[home] if _holds(file, function)] or files[home]
            starts: dict[int, SourceLine | None] = {}
            for entry in entries:
                file = self._choose(holders if entry.file == home else files[entry.file], warnings)
                starts[entry.offset] = None
                if file and 0 < entry.line <= len(file.lines):
                    text = file.lines[entry.line - 1]
                    starts[entry.offset] = SourceLine(file.path, entry.line, text)
            inside = _notes_in(function, notes)
            if inside and (file := self._choose(holders, warnings)):
                brace = {at: it for at, it in starts.items() if it and it.text.strip() == "}"}
                if noted := dict(noted_lines(inside, file, header)):
                    starts = {**brace, **noted}
                    exact.add(home)
            for start, until in pairwise([*sorted(starts), function.end]):
                if line := starts[start]:
                    lines.update(dict.fromkeys(range(start, until), line))
        if rough := sorted(name for name in own.keys() - exact if files[name]):
            more = f" and {len(rough) - 1} more" if len(rough) > 1 else ""
            warnings.append(
                f"No .asm of this build was found for {files[rough[0]][0].path.name}{more}, so "
                "inline calls and parts of loops count as the line before."
            )
        return lines, [*used, *(file for each in files.values() for file in each)]

    @cached_property
    def _assembled(self) -> dict[str, dict[int, int]]:
        """The offset of each line of assembly, by the name of its file without the ending."""
        offsets = defaultdict[str, dict[int, int]](dict)
        for found in filter(None, map(_ASSEMBLY_LINE.fullmatch, self._records)):
            if (offset := _offset(found[3])) is not None:
                offsets[_mangled(found[1])][int(found[2])] = offset
        return offsets

    def _notes(self, candidates: dict[str, list[Path]]) -> list[Note]:
        notes: list[Note] = []
        for name, offsets in self._assembled.items():
            files = filter(self._is_old, read_sources(candidates[f"{name}.asm"], []))
            notes += next(filter(None, (read_notes(it, offsets, self._rom) for it in files)), [])
        return sorted(notes, key=lambda note: note.offset)

    def _header(self, candidates: dict[str, list[Path]], name: str) -> SourceFile | None:
        """The compiler's own are named from wherever it was run. A network's path is not tried."""
        folders = () if re.match(r"[\\/]{2}", name) else self.path.absolute().parents[:3]
        paths = [*(folder / name for folder in folders), *candidates[_mangled(name)]]
        return next(read_sources(filter(os.path.isfile, paths), []), None)

    def _owners(self, function: Function) -> list[Entry]:
        """Of the lines at one address the last made the code, unless it is a tail call."""
        *entries, brace = function.entries
        shared = len(entries) > 1 and entries[-1].offset == brace.offset
        tail_call = shared and self._rom[brace.offset : brace.offset + 1] == bytes([_JP])
        return entries if tail_call else function.entries

    def _choose(self, files: list[SourceFile], warnings: list[str]) -> SourceFile | None:
        for other in files[1:]:
            as_near = kinship(other.path, self.path) == kinship(files[0].path, self.path)
            if as_near and other.lines != files[0].lines:
                text = f"{other.path.name} is the name of several files, so it is not shown."
                warnings += [] if text in warnings else [text]
                return None
        return files[0] if files else None

    def _fits(self, file: SourceFile, functions: list[Function]) -> bool:
        """No function has moved in it. One that it lacks is another file's, or a macro's work."""
        missing = [function for function in functions if not _holds(file, function)]
        headings = (re.compile(rf"\w[^(]*\b{re.escape(it.name)}\s*\([^;]*$") for it in missing)
        moved = any(heading.match(line) for heading in headings for line in file.lines)
        return self._is_old(file) and not moved and (not missing or missing != functions)

    def _is_old(self, file: SourceFile) -> bool:
        return os.path.getmtime(file.path) <= os.path.getmtime(self.path) + _SAME_BUILD_SECONDS

    def _assembly_lines(
        self, candidates: dict[str, list[Path]], warnings: list[str]
    ) -> tuple[dict[int, SourceLine], list[SourceFile]]:
        """Of the .s files that were written by hand, where each line starts as the ROM says."""
        lines, files = dict[int, SourceLine](), list[SourceFile]()
        for name, offsets in self._assembled.items():
            read = filter(self._is_old, read_sources(candidates[f"{name}.s"], warnings))
            if (file := next(read, None)) is None:
                continue
            files.append(file)
            for number, text in enumerate(file.lines, 1):
                if (offset := offsets.get(number)) is not None:
                    instruction = instruction_at(self._rom, offset)
                    if re.match(rf"(.*:)?\s*{instruction.text[:2]}", text, re.IGNORECASE):
                        span = range(offset, offset + instruction.length)
                        lines.update(dict.fromkeys(span, SourceLine(file.path, number, text)))
        return lines, files


def _notes_in(function: Function, notes: list[Note]) -> list[Note]:
    """From its heading on. Those before it are the end of a function that made a tail call."""
    ends = function.start, function.end
    first, last = (bisect_left(notes, end, key=lambda note: note.offset) for end in ends)
    heading = re.compile(rf"\b{re.escape(function.name)}\s*\(")
    found = [n for n in range(first, last) if notes[n].offset == function.start]
    found = [n for n in found if heading.search(notes[n].text)]
    return notes[found[0] : last] if found else []


def _opens(entry: Entry) -> tuple[bool, int]:
    """A function's heading is outside every block."""
    return entry.level == 0, -entry.line


def _holds(file: SourceFile, function: Function) -> bool:
    """The function starts and ends where the table says."""
    numbers = [it.line for it in function.entries if it.file == function.entries[0].file]
    heading = file.lines[max(min(numbers) - _HEADING_LINES, 0) : min(numbers)]
    open_ended = function.entries[-1].offset != function.end - 1
    closed = open_ended or any("}" in "".join(file.lines[n - 1 : n]) for n in numbers)
    return closed and any(function.name in line for line in heading)


def _offset(digits: str) -> int | None:
    return rom_offset(*divmod(int(digits, 16), 0x10000))


def _mangled(name: str) -> str:
    """SDCC writes a file's name as part of a symbol."""
    return re.sub(r"[^A-Za-z0-9.]", "_", re.split(r"[\\/]", name)[-1])
