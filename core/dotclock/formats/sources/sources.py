"""A ROM's lines of source by place, and its places by line. Nothing is read until it is needed."""

import os
import threading
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol

from dotclock.assembly import Flow, disassemble
from dotclock.errors import DotclockError
from dotclock.formats.rom import Rom
from dotclock.formats.sources.cdb import read_cdb
from dotclock.formats.sources.finding import ASSEMBLY, C, find_files, read_sources
from dotclock.formats.sources.line import SourceFile, SourceLine, rom_offset, rom_place
from dotclock.formats.sources.matching import Matcher
from dotclock.formats.sources.statements import Project
from dotclock.formats.symbols import Symbols

_RAMS = (0xC000, 0x2000), (0xFF80, 0x7F)  # where code is copied to: a start and a size
_SHORTEST_COPY, _LONGEST_COPY = 5, 256  # bytes of a routine that is recognised in RAM


class Mapped(Protocol):
    """Memory as the CPU sees it."""

    def read(self, where: int, count: int) -> bytes: ...
    def bank_at(self, address: int) -> int: ...


@dataclass
class _Table:
    lines: dict[int, SourceLine] = field(default_factory=dict)  # by offset in the ROM
    files: dict[Path, SourceFile] = field(default_factory=dict)
    starts: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)


class Sources:
    def __init__(self, rom: Rom, symbols: Symbols, places: Sequence[Path]) -> None:
        self.places = tuple(places)
        self._rom, self._symbols = rom, symbols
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
                self._table = _read_table(self._rom, self._symbols, self.places)
            return self._table

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(self.read().warnings)

    @property
    def files(self) -> dict[Path, SourceFile]:
        """Those that some instruction was made from."""
        return self.read().files

    def at(self, bank: int, address: int, memory: Mapped) -> SourceLine | None:
        """Code in RAM has a line if it is a copy of one whole routine."""
        lines, offset = self.read().lines, rom_offset(bank, address)
        if lines and address >= 0x8000:
            offset = self._original(address, memory)
        return None if offset is None else lines.get(offset)

    def has_code(self, path: Path, line: int) -> bool:
        return (path, line) in self._by_line

    def places_of(self, path: Path, line: int, memory: Mapped) -> list[tuple[int, int]]:
        """The bank and address at which each run of a line's instructions starts, in RAM too."""
        offsets, routines = self._by_line.get((path, line), ()), self._routines
        places = [rom_place(offset) for offset in offsets]
        for offset in offsets[:1]:
            nearest = bisect_right(routines, offset, key=lambda routine: routine[0])
            for start, code in routines[:nearest][-1:]:
                for first, size in _RAMS if offset < start + len(code) else ():
                    if (found := memory.read(first, size).find(code)) >= 0:
                        address = first + found + offset - start
                        places.append((memory.bank_at(address), address))
        return places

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
                code = data[end : end + 3].ljust(3)
                instruction = disassemble(code.__getitem__, 0)
                end += instruction.length
                goes_on = instruction.conditional or instruction.flow in (Flow.NEXT, Flow.CALL)
            if end - start >= _SHORTEST_COPY and not goes_on:
                routines.append((start, data[start:end]))
        return routines


def _read_table(rom: Rom, symbols: Symbols, places: Sequence[Path]) -> _Table:
    table, cdb = _Table(), rom.beside(".cdb") if rom.path else None
    files: list[SourceFile] = []
    if cdb is not None and os.path.lexists(cdb):
        try:
            found = find_files(places, C, table.warnings)
            table.lines, files = read_cdb(cdb, found, symbols, table.warnings)
        except (DotclockError, OSError) as error:
            table.warnings.append(str(error))
    elif symbols:
        files = list(read_sources(find_files(places, ASSEMBLY, table.warnings), table.warnings))
        matcher = Matcher(Project(files), rom.data, symbols)
        for offset, line in matcher.lines().items():
            length = disassemble(rom.data[offset : offset + 3].ljust(3).__getitem__, 0).length
            table.lines.update(dict.fromkeys(range(offset, offset + length), line))
        table.starts = matcher.starts
    used = {it.path for line in table.lines.values() for it in (line, line.used_at) if it}
    table.files = {file.path: file for file in files if file.path in used}
    return table
