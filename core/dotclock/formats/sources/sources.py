"""A ROM's lines of source by place, and its places by line. Nothing is read until it is needed."""

import os
import re
import threading
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol

from dotclock.assembly import OPCODES, Flow
from dotclock.errors import DotclockError
from dotclock.formats.rom import Rom
from dotclock.formats.sources.cdb import Cdb, Function
from dotclock.formats.sources.finding import (
    ASSEMBLY,
    find_files,
    kinship,
    places_near,
    project_above,
    read_sources,
)
from dotclock.formats.sources.line import (
    C,
    SourceFile,
    SourceLine,
    code_of,
    instruction_at,
    rom_offset,
)
from dotclock.formats.sources.matching import Matcher
from dotclock.formats.sources.operands import declared_sizes
from dotclock.formats.sources.statements import Project
from dotclock.formats.symbols import Symbols

_NO_STATEMENT = re.compile(r"\s*([\w.#$@]*:+|\.\w+)?\s*")  # a label at most
_SHORT_GAP = 256
_SHORTEST_COPY, _LONGEST_COPY = 5, 256  # bytes of a routine that is recognised in RAM


class Mapped(Protocol):
    """Memory as the CPU sees it."""

    def read(self, where: int, count: int) -> bytes: ...
    def bank_at(self, address: int) -> int: ...


@dataclass
class _Table:
    lines: dict[int, SourceLine] = field(default_factory=dict)  # by offset in the ROM
    files: dict[Path, SourceFile] = field(default_factory=dict)
    found: list[Path] = field(default_factory=list)  # with or without code
    starts: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    misfits: dict[int, SourceLine] = field(default_factory=dict)  # as in `Matcher`
    sizes: dict[str, int] = field(default_factory=dict)  # of variables, by their db, dw and ds
    lack: str = ""  # why there are no lines at all


class Sources:
    def __init__(self, rom: Rom, symbols: Symbols, places: Sequence[Path]) -> None:
        self.places = tuple(places)
        self._rom, self.symbols = rom, symbols
        self.rom = rom.data
        self._cdb_problem = ""
        self._table: _Table | None = None
        self._reading = threading.Lock()
        self._copies: dict[tuple[int, bytes], int | None] = {}

    @property
    def ready(self) -> bool:
        """Whether a question is answered at once."""
        return self._table is not None

    def read(self) -> _Table:
        with self._reading:
            if self._table is None:
                table, path = self._read_from(self.places), self._rom.path
                if path and not table.lines and self.places == places_near(path):
                    wider = self._read_from(project_above(path))
                    table = wider if wider.lines else table
                self._table = table
            return self._table

    @cached_property
    def cdb(self) -> Cdb | None:
        path = self._rom.beside(".cdb") if self._rom.path else None
        try:
            return (
                Cdb(path, self._rom.data, self.symbols) if path and os.path.lexists(path) else None
            )
        except (DotclockError, OSError) as error:
            self._cdb_problem = str(error)
            return None

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.read().warnings)

    @property
    def files(self) -> dict[Path, SourceFile]:
        """Those that some instruction was made from."""
        return self.read().files

    @cached_property
    def every_file(self) -> dict[Path, SourceFile]:
        """With those that hold only variables, constants or macros that were not used."""
        others = (path for path in self.read().found if path not in self.files)
        return self.files | {file.path: file for file in read_sources(others, [])}

    def at(self, bank: int, address: int, memory: Mapped) -> SourceLine | None:
        offset = self.offset_at(bank, address, memory)
        return None if offset is None else self.read().lines.get(offset)

    def offset_at(self, bank: int, address: int, memory: Mapped) -> int | None:
        """Code in RAM has one if it is a copy of one whole routine."""
        if address >= 0x8000 and self.read().lines:
            return self._original(address, memory)
        return rom_offset(bank, address)

    def starts_line(self, offset: int) -> bool:
        """Whether a line is entered here. What a macro makes belongs to the line that calls it."""
        lines = self.read().lines
        line, before = lines.get(offset), lines.get(offset - 1)
        if line is None or before is None or line.outermost != before.outermost:
            return line is not None
        return offset in self._jumped_into

    def function_of(self, line: SourceLine) -> Function | None:
        """The function of C in whose text a line lies."""
        lines = self.read().lines
        for function in self.cdb.functions if self.cdb else ():
            first = lines.get(function.start)
            numbers = [it.line for it in function.entries if it.file == function.entries[0].file]
            if first and first.path == line.path and min(numbers) <= line.line <= max(numbers):
                return function
        return None

    def routine_around(self, offset: int) -> tuple[int, bytes] | None:
        """Its start and its code, if it is short enough to be recognised in RAM."""
        nearest = bisect_right(self._routines, offset, key=lambda routine: routine[0])
        found = self._routines[nearest - 1] if nearest else None
        return found if found and offset < found[0] + len(found[1]) else None

    def splits_instruction(self, bank: int, address: int) -> bool:
        """Read from the label above. Data may follow a jump, so then the source must confirm it."""
        offset, nearest = rom_offset(bank, address), self.symbols.nearest(bank, address)
        if offset is None or nearest is None:
            return False
        at, sure = offset - nearest[1], True
        while at < offset:
            instruction = instruction_at(self._rom.data, at)
            at += instruction.length
            goes_on = instruction.flow is Flow.NEXT or instruction.conditional
            sure &= at > offset or goes_on or instruction.text.startswith("call")
        if at == offset or offset not in (lines := self.read().lines):
            return at != offset and sure
        at = offset
        while lines.get(at - 1) is lines[offset]:
            at -= 1
        while at < offset:
            at += instruction_at(self._rom.data, at).length
        return at != offset

    @cached_property
    def spans(self) -> list[range]:
        """The stretches of the ROM that have lines, with the short gaps between them."""
        spans: list[range] = []
        for offset in sorted(self.read().lines):
            near = spans and offset - spans[-1].stop < _SHORT_GAP
            start = spans.pop().start if near and spans[-1].start >> 14 == offset >> 14 else offset
            spans.append(range(start, offset + 1))
        return spans

    @cached_property
    def _jumped_into(self) -> set[int]:
        """Where one line of C jumps into the middle of another, as to a loop's condition."""
        lines, found = self.read().lines, set()
        for function in self.cdb.functions if self.cdb else ():
            offset = function.start
            while offset < function.end:
                instruction = instruction_at(self._rom.data, offset)
                if instruction.flow is Flow.JUMP and instruction.target is not None:
                    target = offset + instruction.target - instruction.address
                    if lines.get(target) != lines.get(offset):
                        found.add(target)
                offset += instruction.length
        return found

    def why_not_at(self, bank: int, address: int) -> str:
        """For an instruction that has no line."""
        table, offset = self.read(), rom_offset(bank, address)
        if table.lack or offset is None:
            return table.lack or "This code is not in the ROM, and is no copy of one routine there."
        code = slice(offset, offset + instruction_at(self.rom, offset).length)
        if self.rom[code] != self._rom.unedited[code]:
            return "The ROM has been edited here."
        if function := self.cdb and self.cdb.function_at(offset):
            name = function.entries[0].file
            told = [warning for warning in table.warnings if warning.startswith(name)]
            return told[0] if told else f"{name} was not found. Name the source's folder."
        name, distance = self.symbols.nearest(bank, address) or ("this code", 0)
        if misfit := table.misfits.get(offset - distance):
            return f"{misfit} does not match the ROM. Has it changed since the build?"
        if self.cdb and self.cdb.functions:
            return f"{self.cdb.path.name} has no lines for {name}: it was built without --debug."
        return f"No instruction of {name} in the source lies here. It may be data."

    def files_named(self, name: str) -> list[SourceFile]:
        """By the whole path, or its last parts."""
        parts = [part.lower() for part in re.split(r"[\\/]+", name.strip()) if part.strip(".")]
        return [
            file
            for path, file in self.files.items()
            if [part.lower().rstrip("\\") for part in path.parts[-len(parts) :]] == parts
        ]

    def name_of(self, path: Path, line: int) -> str:
        """As "main.c:24", with as many folders as tell the file from the others."""
        names = ("/".join(path.parts[-count:]) for count in range(1, len(path.parts)))
        return f"{next((it for it in names if len(self.files_named(it)) == 1), path)}:{line}"

    def line_named(self, text: str) -> SourceLine:
        """From "main.c:24". A label, a comment or a function's heading gives what follows it."""
        name, _, digits = text.rpartition(":")
        files, first = self.files_named(name), int(digits)
        if len(files) != 1:
            others = " and ".join(self.name_of(file.path, first) for file in files[:2])
            cause = self.read().lack or f"None of the ROM's code was matched with a file {name}."
            raise DotclockError(f"{text} could be {others}." if files else f"{text}: {cause}")
        path, lines = files[0].path, files[0].lines
        if not 1 <= first <= len(lines):
            raise DotclockError(f"{text}: the file has {len(lines):,} lines.")
        for number, code in enumerate(lines[first - 1 :], first):
            if offsets := self.offsets_of(path, number):
                function = self.cdb and self.cdb.function_at(offsets[0])
                heading = min(entry.line for entry in function.entries) if function else 0
                if first == number or first >= heading:
                    return SourceLine(path, number, code)
            if offsets or not (path.suffix in C or _NO_STATEMENT.fullmatch(code_of(path, code))):
                break
        raise DotclockError(f"No instruction was made from {text}.")

    def offsets_of(self, path: Path, line: int) -> list[int]:
        """Where each run of a line's instructions starts in the ROM."""
        return self._by_line.get((path, line), [])

    def has_code(self, path: Path, line: int) -> bool:
        return (path, line) in self._by_line

    @cached_property
    def _by_line(self) -> dict[tuple[Path, int], list[int]]:
        starts, lines = defaultdict[tuple[Path, int], list[int]](list), self.read().lines
        for offset, line in sorted(lines.items(), key=lambda item: item[0]):
            before = lines.get(offset - 1)
            if line != before:
                starts[line.path, line.line].append(offset)
            if (call := line.used_at) and call != (before and before.used_at):
                starts[call.path, call.line].append(offset)
        return starts

    def _original(self, address: int, memory: Mapped) -> int | None:
        first = address - _LONGEST_COPY
        key = address, memory.read(first, min(2 * _LONGEST_COPY, 0x10000 - first))
        if key not in self._copies:
            found = set()
            for start, code in self._routines:
                place = key[1].find(code, _LONGEST_COPY + 1 - len(code), _LONGEST_COPY + len(code))
                found |= {start + _LONGEST_COPY - place} if place >= 0 else set()
            if len(self._copies) > _LONGEST_COPY:
                self._copies.clear()
            self._copies[key] = found.pop() if len(found) == 1 else None
        return self._copies.get(key)

    @cached_property
    def _routines(self) -> list[tuple[int, bytes]]:
        """From each label to the first instruction that never goes on to the next."""
        data, table, routines = self._rom.data, self.read(), []
        for start in sorted(table.starts):
            end, goes_on = start, True
            while goes_on and end in table.lines and end - start < _LONGEST_COPY - 3:
                instruction = instruction_at(data, end)
                end += instruction.length
                goes_on = instruction.conditional or instruction.flow in (Flow.NEXT, Flow.CALL)
            if end - start >= _SHORTEST_COPY and not goes_on:
                routines.append((start, data[start:end]))
        return routines

    def _read_from(self, places: Sequence[Path]) -> _Table:
        table, cdb, files = _Table(), self.cdb, list[SourceFile]()
        if cdb and cdb.functions:
            try:
                found = find_files(places, (*C, ".s", ".asm"), table.warnings)
                table.found = [path for path in found if path.suffix != ".asm"]
                table.lines, files = cdb.lines(found, table.warnings)
            except OSError as error:
                table.warnings.append(str(error))
        elif self.symbols:
            files = self._match(places, table)
        used = {it.path for line in table.lines.values() for it in (line, line.used_at) if it}
        table.files = {file.path: file for file in files if file.path in used}
        if not table.lines:
            table.lack = self._lack(table, bool(files))
            if self._cdb_problem or (cdb and not table.warnings):
                table.warnings.append(table.lack)
        return table

    def _match(self, places: Sequence[Path], table: _Table) -> list[SourceFile]:
        table.found, rom = find_files(places, ASSEMBLY, table.warnings), self._rom
        table.found.sort(key=lambda path: -kinship(path, rom.path or Path()))
        files = list(read_sources(table.found, table.warnings))
        project = Project(files)
        matcher = Matcher(project, rom.unedited, self.symbols)
        for offset, line in matcher.lines().items():
            code = rom.unedited[offset : offset + 2]
            end = offset + (OPCODES.get(code[:1]) or OPCODES[code]).length
            if rom.data[offset:end] == rom.unedited[offset:end]:
                table.lines.update(dict.fromkeys(range(offset, end), line))
        table.starts, table.misfits = matcher.starts, matcher.misfits
        table.sizes = declared_sizes(project, self.symbols)
        return files

    def _lack(self, table: _Table, has_files: bool) -> str:
        cdb, folder = self.cdb, self.places[0] if self.places else None
        if self._cdb_problem:
            return self._cdb_problem
        if cdb and not cdb.functions:
            return (
                f"{cdb.path.name} has no lines, so no source is shown. Give --debug (for lcc, "
                "-debug) when each file is compiled, and not only to the link."
            )
        if cdb and table.warnings:
            return table.warnings[0]
        if not cdb and not self.symbols:
            return "There is no .sym (rgblink -n) or .cdb (lcc -debug) beside the ROM."
        if not cdb and "_main" in self.symbols:
            return "There is no .cdb beside the ROM. Build with lcc -debug, or sdcc --debug."
        if has_files:
            return f"None of the source in {folder} matches the ROM. Is it from another build?"
        wanted = cdb.functions[0].entries[0].file if cdb else "source"
        return f"No {wanted} was found in {folder or 'any folder'}. Name the source's folder."
