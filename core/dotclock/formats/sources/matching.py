"""Gives RGBDS source the line table that its assembler does not write.

From each label of the symbol file, the source's instructions are held against the ROM's bytes.
Where the source leaves a choice, as an IF does, every way is tried. Lines count only if all of
the instructions fit up to the next label or data, and only where the ways that fit agree.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from dotclock.assembly import MNEMONICS, first_word, is_string, split
from dotclock.formats.sources.line import SourceFile, SourceLine, rom_offset, rom_place
from dotclock.formats.sources.operands import Names, fits, readings
from dotclock.formats.sources.statements import Project, Statement
from dotclock.formats.symbols import Symbols

_PARAMETER = re.compile(r"\\[1-9@#]|\\<\d+>|\b_NARG\b")
_FIXED = re.compile(r",\s*ROM[0X]\s*\[([^]]+)\](?:.*BANK\s*\[([^]]+)\])?", re.IGNORECASE)
_SIZES = {"db": 1, "dw": 2, "dl": 4}
_ENDS = {"section", "pushs", "pops", "endsection", "incbin", "align"}
_SILENT = {
    *("assert", "static_assert", "def", "redef", "export", "global", "purge", "macro", "warn"),
    *("print", "println", "printt", "printv", "printi", "opt", "pusho", "popo", "rsreset", "rsset"),
    *("charmap", "newcharmap", "setcharmap", "pushc", "popc", "break"),
}
_MOST_STEPS = 3_000_000  # for a file and all that it includes
_MOST_TURNS = 0x4000
_MOST_WAYS = 256
_MOST_NOPS = 256
_MOST_DATA = 8  # statements of data that may lie between two instructions
_DEEPEST = 24


class _Trail(NamedTuple):
    """The instructions that have fitted since the last label, the newest first."""

    offset: int
    line: SourceLine
    earlier: "_Trail | None"


class _Way(NamedTuple):
    trail: _Trail | None = None
    data: int = 0  # statements of data just passed
    sure: bool = True  # of its offset. After data, only the next label can confirm that.


Ways = dict[int, _Way]  # by the offset in the ROM that each has reached


@dataclass(frozen=True)
class _Call:
    arguments: list[str] | None = None
    used_at: SourceLine | None = None
    depth: int = 0
    macros: tuple[str, ...] = ()  # those that are being expanded


class Matcher:
    def __init__(self, project: Project, rom: bytes, symbols: Symbols) -> None:
        self.starts: set[int] = set()  # of routines, which may be copied to RAM
        self._project, self._rom = project, rom
        self._names = Names(project, symbols)
        self._found = defaultdict[int, set[SourceLine]](set)
        self._walked: set[SourceFile] = set()
        self._has_labels: dict[str, bool] = {}
        self._loading, self._steps = False, 0

    def lines(self) -> dict[int, SourceLine]:
        """By the offset of each instruction."""
        project = self._project
        included = {project.find(name) for name in project.included}
        for file in sorted(project.files, key=lambda file: file in included):
            if file not in self._walked:
                self._names.scope, self._loading, self._steps = "", False, 0
                self._end(self._file(file, {}, _Call()))
        weights = Counter(_home(it).path for each in self._found.values() for it in each)
        ranks = {file.path: (-weights[file.path], n) for n, file in enumerate(project.files)}
        lines = {}
        for offset, each in self._found.items():  # of two copies of a file, the better one counts
            best = min(ranks[_home(it).path] for it in each)
            first, *others = (it for it in each if ranks[_home(it).path] == best)
            if not others:
                lines[offset] = first
        return lines

    def _file(self, file: SourceFile, ways: Ways, call: _Call) -> Ways:
        self._walked.add(file)
        return self._run(self._project.files[file], ways, call)

    def _run(self, statements: list[Statement], ways: Ways, call: _Call) -> Ways:
        self._steps += len(statements) + 1
        if call.depth > _DEEPEST or self._steps > _MOST_STEPS:
            self._steps += _MOST_STEPS // 100
            return {}
        for statement in statements:
            ways = self._statement(statement, ways, call)
        return ways

    def _statement(self, statement: Statement, ways: Ways, call: _Call) -> Ways:
        word, rest = statement.word, _filled(statement.rest, call)
        if word == ":":
            return self._label(rest, ways)
        if "\\" in word or word in self._project.strings:
            word, rest = first_word(self._names.expand(f"{_filled(word, call)} {rest}"))
        keyword, inner = (
            word.lower(),
            replace(call, depth=call.depth + 1) if statement.blocks else call,
        )
        if keyword in MNEMONICS or keyword == "ldio":
            return ways and self._instruction(keyword, rest, _line(statement, call), ways)
        if keyword == "if" and statement.blocks:
            return self._choose(statement, ways, inner)
        if keyword in ("rept", "for") and statement.blocks:
            return self._repeat(keyword, rest, statement.blocks[0][1], ways, inner)
        if word in self._project.macros:
            return self._macro(word, split(rest), _home(_line(statement, call)), ways, call)
        if keyword == "include":
            return self._include(rest, ways, call)
        if keyword in _SIZES or keyword == "ds":
            return ways and self._data(keyword, split(rest), _line(statement, call), ways)
        if keyword == "shift" and call.arguments:
            del call.arguments[: self._names.number(rest or "1")]
        elif keyword in ("load", "endl"):
            self._loading = keyword == "load"
        elif keyword == "fail":
            return {}
        elif keyword not in _SILENT and keyword != "shift":
            self._end(ways)
            self._loading &= keyword not in _ENDS
            return self._section(rest) if keyword in ("section", "pushs") else {}
        return ways

    def _label(self, name: str, ways: Ways) -> Ways:
        if name and "." not in name:
            self._names.scope = name
        places = (rom_offset(it.bank, it.address) for it in self._names.labels(name))
        offsets = [it for it in places if it is not None]
        if not offsets:
            self.starts.update(ways if self._loading else ())
            return ways
        if reached := [it for it in offsets if it in ways]:
            self._keep(_common([ways[it].trail for it in reached]))
        self.starts.update(offsets * ("." not in name))
        return dict.fromkeys(reached or offsets, _Way())

    def _section(self, text: str) -> Ways:
        found = _FIXED.search(text)
        address = found and self._names.number(found[1])
        bank = self._names.number(found[2]) if found and found[2] else None
        if address is None or (address >= 0x4000 and bank is None):
            return {}
        offset = rom_offset(bank, address)
        return {} if offset is None or offset < 0 else {offset: _Way()}

    def _instruction(self, mnemonic: str, text: str, line: SourceLine, ways: Ways) -> Ways:
        onward: Ways = {}
        for reading in readings(mnemonic, self._names.expand(text)):
            value = self._names.number(reading.expression) if reading.expression else None
            for offset, way in ways.items():
                address = None if self._loading else rom_place(offset)[1]
                if fits(reading, value, self._rom[offset : offset + 3], address):
                    after = offset + reading.opcode.length
                    onward[after] = _Way(_Trail(offset, line, way.trail), 0, way.sure)
                    if mnemonic == "halt" and self._rom[after : after + 1] == b"\0":
                        trail = _Trail(after, line, onward[after].trail)  # old versions add a nop
                        onward[after + 1] = _Way(trail, 0, way.sure)
        return onward

    def _data(self, keyword: str, items: list[str], line: SourceLine, ways: Ways) -> Ways:
        if keyword == "ds":
            size = self._names.number(items[0]) if items else None
        else:
            size = _SIZES[keyword] * sum(len(it) - 2 if is_string(it) else 1 for it in items or "0")
        self._end(ways)
        if keyword == "ds" and size is not None and 0 <= size <= _MOST_NOPS:
            nops = {it: way for it, way in ways.items() if self._rom.startswith(bytes(size), it)}
            if nops := {it: way for it, way in nops.items() if not way.data}:  # a delay in code
                for _ in range(size):
                    nops = self._instruction("nop", "", line, nops)
                return nops
        return {
            offset + size: _Way(None if way.sure else way.trail, way.data + 1, False)
            for offset, way in ways.items()
            if size is not None and size >= 0 and way.data < _MOST_DATA
        }

    def _choose(self, statement: Statement, ways: Ways, call: _Call) -> Ways:
        """A condition with a name in it may have been decided on the command line."""
        results, scope = [], self._names.scope
        for condition, block in statement.blocks:
            text = _filled(condition, call)
            value = None if re.search(r"(?<![$\w])[A-Za-z_]", text) else self._names.number(text)
            if value != 0:
                last, self._names.scope = self._names.scope, scope
                results.append(self._run(block, ways, call))
                self._names.scope = last if self._names.scope == scope else self._names.scope
            if value:
                return _joined(results)
        return _joined([*results, ways])

    def _repeat(
        self, keyword: str, text: str, body: list[Statement], ways: Ways, call: _Call
    ) -> Ways:
        bounds = [self._names.number(it) for it in split(text)[keyword == "for" :]]
        known = [it for it in bounds if it is not None]
        exact = 1 <= len(known) == len(bounds) <= 3 and known[2:] != [0]
        exact &= not any(it.word.lower() == "break" for it in _all(body))
        results = [ways]
        for turn in range(min(len(range(*known)), _MOST_TURNS) if exact else _MOST_TURNS):
            if turn and (
                not results[-1] or (not exact and results[-1].keys() == results[-2].keys())
            ):
                break
            results.append(self._run(body, results[-1], call))
            if not exact and results[-1] and all(way.data for way in results[-1].values()):
                return {}  # data of a length that is not known
        return results[-1] if exact else _joined(results[-_MOST_WAYS:])

    def _macro(
        self, name: str, arguments: list[str], used_at: SourceLine, ways: Ways, call: _Call
    ) -> Ways:
        bodies = self._project.macros[name]
        if name not in self._has_labels:
            self._has_labels[name] = any(it.word == ":" for body in bodies for it in _all(body))
        if not ways and not self._has_labels[name]:
            return ways
        if name in call.macros and not ways:
            return ways
        inner = used_at, call.depth + 1, (*call.macros, name)
        return _joined([self._run(it, ways, _Call([*arguments], *inner)) for it in bodies])

    def _include(self, name: str, ways: Ways, call: _Call) -> Ways:
        """One that is not found is taken for a header. If it held code, the rest will not fit."""
        file = self._project.find(name)
        if file is None or (file in self._walked and not ways):
            return ways
        return self._file(file, ways, replace(call, depth=call.depth + 1))

    def _end(self, ways: Ways) -> None:
        """No label confirms these, so they must be sure, and agree."""
        trails = [way.trail for way in ways.values() if way.sure]
        self._keep(_common(trails) if trails else None)

    def _keep(self, trail: _Trail | None) -> None:
        for offset, line in _steps(trail):
            self._found[offset].add(line)


def _line(statement: Statement, call: _Call) -> SourceLine:
    file, number = statement.file, statement.number
    return SourceLine(file.path, number, file.lines[number - 1], call.used_at)


def _home(line: SourceLine) -> SourceLine:
    return line.used_at or line


def _filled(text: str, call: _Call) -> str:
    def fill(found: re.Match[str]) -> str:
        key, arguments = found[0], call.arguments or []
        if key in ("\\@", "\\#", "_NARG"):
            return {"\\@": "_u#", "\\#": ", ".join(arguments)}.get(key, str(len(arguments)))
        return "".join(arguments[int(key.strip("\\<>")) - 1 :][:1])

    return _PARAMETER.sub(fill, text) if "\\" in text or "_NARG" in text else text


def _all(statements: list[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        for _, block in statement.blocks:
            yield from _all(block)


def _steps(trail: _Trail | None) -> Iterator[tuple[int, SourceLine]]:
    while trail is not None:
        yield trail.offset, trail.line
        trail = trail.earlier


def _common(trails: list[_Trail | None]) -> _Trail | None:
    if all(it is trails[0] for it in trails):
        return trails[0]
    common = None
    for offset, line in set(_steps(trails[0])).intersection(*map(_steps, trails[1:])):
        common = _Trail(offset, line, common)
    return common


def _joined(results: list[Ways]) -> Ways:
    joined: Ways = {}
    for offset, way in (item for ways in results for item in ways.items()):
        other = joined.get(offset, way)
        trail = _common([way.trail, other.trail])
        joined[offset] = _Way(trail, max(way.data, other.data), way.sure and other.sure)
    return joined if len(joined) <= _MOST_WAYS else {}
