"""Gives RGBDS source the line table that its assembler does not write.

From each label of the symbol file, the source's instructions are held against the ROM's bytes.
Where the source leaves a choice, as an IF does, every way is tried. Lines count only if all of
the instructions fit up to the next label or data, and only where the ways that fit agree.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from typing import NamedTuple

from dotclock.assembly import MNEMONICS, split
from dotclock.formats.sources.line import (
    SourceFile,
    SourceLine,
    instruction_at,
    rom_offset,
    rom_place,
)
from dotclock.formats.sources.operands import DATA_SIZES, Names, fits
from dotclock.formats.sources.statements import LITERAL, Project, Statement, instructions_in, walk
from dotclock.formats.symbols import Symbols

_PARAMETER = re.compile(r"\\[1-9@#]|\b_NARG\b")
_BRACKETED = re.compile(r"\\<([^<>]*)>")
_FRAGMENT = re.compile(r'\s*fragment\s*("[^"]*")', re.IGNORECASE)
_FIXED = re.compile(r",\s*ROM[0X]\s*\[([^]]+)\](?:.*BANK\s*\[([^]]+)\])?", re.IGNORECASE)
_ENDS = {"section", "pushs", "pops", "endsection"}
_SILENT = {
    *("assert", "static_assert", "def", "redef", "export", "global", "purge", "macro", "warn"),
    *("print", "println", "printt", "printv", "printi", "opt", "pusho", "popo", "rsreset", "rsset"),
    *("charmap", "newcharmap", "setcharmap", "pushc", "popc", "break", "align"),
}
_MOST_STEPS = 3_000_000  # for a file and all that it includes
_MOST_TURNS = 0x4000
_MOST_WAYS = 256
_MOST_NOPS = 256
_MOST_DATA = 8  # statements of data that may lie between two instructions
_LONGEST_GAP = 256  # bytes, that data of an unknown length is tried with
_CONVINCING = 3  # instructions that must fit after data, if no label follows
_MOST_PASSES = 32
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
    loose: bool = False  # the data's length is not known, and the offset is the least it can be


Ways = dict[int, _Way]  # by the offset in the ROM that each has reached


@dataclass(frozen=True)
class _Call:
    arguments: list[str] | None = None
    used_at: SourceLine | None = None
    depth: int = 0
    macros: tuple[str, ...] = ()  # those that are being expanded
    shifted: list[str] = field(default_factory=list)  # the arguments that SHIFT has passed


class Matcher:
    def __init__(self, project: Project, rom: bytes, symbols: Symbols) -> None:
        self.starts: set[int] = set()  # of routines, which may be copied to RAM
        self.misfits: dict[int, SourceLine] = {}  # by label, the first line that did not fit
        self._project, self._rom = project, rom
        self._names = Names(project, symbols)
        self._found = defaultdict[int, set[SourceLine]](set)
        self._walked: set[SourceFile] = set()
        self._has_labels: dict[str, bool] = {}
        self._loading, self._steps, self._last_label = False, 0, -1
        self._pushed: list[tuple[Ways, str, bool]] = []  # by PUSHS
        self._fragment = ""  # the name of the section, if it is a fragment
        self._fragment_ends = defaultdict[str, set[int]](set)  # where the next one may start

    def lines(self) -> dict[int, SourceLine]:
        """By the offset of each instruction."""
        project = self._project
        included = {project.find(self._names.expand(it.rest), it.file) for it in project.included}
        with_fragments = []
        for file in sorted(project.files, key=lambda file: file in included):
            if file not in self._walked and self._root(file):
                with_fragments.append(file)
        for _ in range(_MOST_PASSES):  # the linker joins fragments in an order that is not known
            known = sum(map(len, self._fragment_ends.values()))
            for file in with_fragments:
                self._root(file)
            if known == sum(map(len, self._fragment_ends.values())):
                break
        weights = Counter(it.outermost.path for each in self._found.values() for it in each)
        ranks = {file.path: (-weights[file.path], n) for n, file in enumerate(project.files)}
        lines = {}
        for offset, each in self._found.items():  # of two copies of a file, the better one counts
            best = min(ranks[it.outermost.path] for it in each)
            first, *others = (it for it in each if ranks[it.outermost.path] == best)
            if not others:
                lines[offset] = first
        return lines

    def _root(self, file: SourceFile) -> bool:
        """Returns whether a fragment starts with an instruction, and so has no label to go by."""
        self._names.scope, self._loading, self._steps = "", False, 0
        self._pushed, self._fragment = [], ""
        self._end_section(self._file(file, {}, _Call()))
        return any(
            _FRAGMENT.match(first.rest) and second.word != ":"
            for first, second in pairwise(self._project.files[file])
        )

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
        word, rest = statement.word, self._filled(statement.rest, call)
        if word == ":":
            return self._label(self._names.interpolate(rest), ways)
        if "\\" in word or "{" in word or word in self._project.strings:
            text = self._names.expand(f"{self._filled(word, call)} {rest}")
            for line in text.split("\\n"):
                for word, rest in instructions_in(line.strip()):
                    ways = self._do(word, rest, statement, ways, call)
            return ways
        return self._do(word, rest, statement, ways, call)

    def _do(self, word: str, rest: str, statement: Statement, ways: Ways, call: _Call) -> Ways:
        keyword = word.lower()
        inner = replace(call, depth=call.depth + 1) if statement.blocks else call
        if word in self._project.macros:
            return self._macro(word, _arguments(rest), statement, ways, call)
        if keyword in MNEMONICS or keyword == "ldio":
            onward = ways and self._instruction(keyword, rest, _line(statement, call), ways)
            if statement.literals:
                places = [way.trail.offset for way in onward.values() if way.trail]
                self._literal(statement.literals[0], places, True, call)
            return onward
        if keyword == "if" and statement.blocks:
            return self._choose(statement, ways, inner)
        if keyword in ("rept", "for") and statement.blocks:
            return self._repeat(keyword, rest, statement.blocks[0][1], ways, inner)
        if keyword == "include":
            return self._include(self._names.expand(rest), statement.file, ways, call)
        if keyword in DATA_SIZES or keyword == "ds":
            items = split(rest) if ways or statement.literals else []
            numbers = (number for number, item in enumerate(items) if item == LITERAL)
            for number, literal in zip(numbers, statement.literals, strict=False):
                self._literal(literal, [offset + 2 * number for offset in ways], False, call)
            return ways and self._data(keyword, items, _line(statement, call), ways)
        if keyword == "shift":
            count, arguments = self._names.number(rest or "1") or 0, call.arguments or []
            every, first = call.shifted + arguments, max(len(call.shifted) + count, 0)
            call.shifted[:], arguments[:] = every[:first], every[first:]
        elif keyword in ("load", "endl"):
            self._loading = keyword == "load"
        elif keyword == "fail":
            return {}
        elif keyword in _ENDS:
            return self._change_section(keyword, rest, ways)
        elif keyword not in _SILENT:  # INCBIN, or a macro that was not found
            return self._past_data(ways, 0, True)
        return ways

    def _literal(self, body: list[Statement], users: list[int], code: bool, call: _Call) -> None:
        """It lies wherever the instruction or the word that has it points."""
        ways: Ways = {}
        for offset in users if len(users) == 1 else ():
            address = instruction_at(self._rom, offset).target if code else None
            if address is None:
                address = int.from_bytes(self._rom[offset + code : offset + code + 2], "little")
            if (start := rom_offset(rom_place(offset)[0], address)) is not None:
                ways = {start: _Way()}
        self._end(self._run(body, ways, replace(call, depth=call.depth + 1)))

    def _change_section(self, keyword: str, text: str, ways: Ways) -> Ways:
        if keyword == "pushs":
            self._pushed.append((ways, self._names.scope, self._loading))
        else:
            self._end_section(ways)
        self._loading, self._fragment = False, ""
        if keyword == "pops" and self._pushed:
            ways, self._names.scope, self._loading = self._pushed.pop()
            return ways
        if fragment := _FRAGMENT.match(text):
            self._fragment = fragment[1]
        return self._section(text) or dict.fromkeys(self._fragment_ends[self._fragment], _Way())

    def _end_section(self, ways: Ways) -> None:
        self._end(ways)
        if self._fragment:
            self._fragment_ends[self._fragment].update(at for at, way in ways.items() if way.sure)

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
        self._last_label = (reached or offsets)[0]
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
        if any(way.loose for way in ways.values()):
            gaps = {at: range(_LONGEST_GAP if way.loose else 1) for at, way in ways.items()}
            ways = _merged((at + gap, ways[at]) for at in ways for gap in gaps[at])
        onward: list[tuple[int, _Way]] = []
        for reading in self._names.readings(mnemonic, text):
            value = self._names.number(reading.expression) if reading.expression else None
            for offset, way in ways.items():
                address = None if self._loading else rom_place(offset)[1]
                if fits(reading, value, self._rom[offset : offset + 3], address):
                    after, trail = offset + reading.opcode.length, _Trail(offset, line, way.trail)
                    onward.append((after, _Way(trail, 0, way.sure)))
                    if mnemonic == "halt" and self._rom[after : after + 1] == b"\0":
                        trail = _Trail(after, line, trail)  # old versions add a nop
                        onward.append((after + 1, _Way(trail, 0, way.sure)))
        if not onward:
            self.misfits[self._last_label] = line.outermost
        return dict(onward)

    def _data(self, keyword: str, items: list[str], line: SourceLine, ways: Ways) -> Ways:
        if keyword != "ds":  # the length of a string depends on the charmap
            texts = sum('"' in self._names.expand(item) for item in items)
            return self._past_data(
                ways, DATA_SIZES[keyword] * (len(items or "0") - texts), texts > 0
            )
        size = self._names.number(items[0]) if items else None
        if size is not None and 0 <= size <= _MOST_NOPS:
            nops = {it: way for it, way in ways.items() if self._rom.startswith(bytes(size), it)}
            if nops := {it: way for it, way in nops.items() if not way.data}:  # a delay in code
                self._end(ways)
                for _ in range(size):
                    nops = self._instruction("nop", "", line, nops)
                return nops
        return self._past_data(ways, max(size or 0, 0), size is None)

    def _past_data(self, ways: Ways, size: int, loose: bool) -> Ways:
        self._end(ways)
        return {
            offset + size: _Way(
                None if way.sure else way.trail, way.data + 1, False, loose or way.loose
            )
            for offset, way in ways.items()
            if way.data < _MOST_DATA
        }

    def _choose(self, statement: Statement, ways: Ways, call: _Call) -> Ways:
        """A name that has no single definition may have been given on the command line."""
        results, scope = [], self._names.scope
        for condition, block in statement.blocks:
            value = self._names.number(self._names.expand(self._filled(condition, call)))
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
        exact &= not any(it.word.lower() == "break" for it in walk(body))
        results, counter = [ways], text.partition(",")[0].strip()
        labelled = exact and any(statement.word == ":" for statement in walk(body))
        for turn, value in enumerate(range(*known)[:_MOST_TURNS] if exact else range(_MOST_TURNS)):
            stuck = turn and not exact and results[-1].keys() == results[-2].keys()
            if stuck or (turn and not results[-1] and not labelled):
                break
            if exact and keyword == "for":
                self._names.counters[counter] = value
            results.append(self._run(body, results[-1], call))
            self._names.counters.pop(counter, None)
            if not exact and results[-1] and all(way.data for way in results[-1].values()):
                return self._past_data(ways, 0, True)
        return results[-1] if exact else _joined(results[-_MOST_WAYS:])

    def _macro(
        self, name: str, arguments: list[str], user: Statement, ways: Ways, call: _Call
    ) -> Ways:
        if name not in self._has_labels:
            self._has_labels[name] = any(it.word == ":" for it in walk(self._project.macros[name]))
        if not ways and not self._has_labels[name]:
            return ways
        if name in call.macros and not ways:
            return ways
        bodies = self._project.bodies(name, user.file)
        inner = _line(user, call).outermost, call.depth + 1, (*call.macros, name)
        return _joined([self._run(it, ways, _Call([*arguments], *inner)) for it in bodies])

    def _include(self, name: str, user: SourceFile, ways: Ways, call: _Call) -> Ways:
        """One that is not found is taken for a header. If it held code, the rest will not fit."""
        file = self._project.find(name, user)
        if file is None or (file in self._walked and not ways):
            return ways
        return self._file(file, ways, replace(call, depth=call.depth + 1))

    def _end(self, ways: Ways) -> None:
        """No label confirms these, so they must be sure, and agree."""
        trails = [way.trail for way in ways.values() if way.sure or self._convinces(ways)]
        self._keep(_common(trails) if trails else None)

    def _convinces(self, ways: Ways) -> bool:
        """Only one way is left, and too much has fitted for that to be chance."""
        trails = [way.trail for way in ways.values()]
        return len(trails) == 1 and len(list(islice(_steps(trails[0]), _CONVINCING))) == _CONVINCING

    def _filled(self, text: str, call: _Call) -> str:
        """With the arguments of the macro put in."""
        arguments = call.arguments or []

        def plain(found: re.Match[str]) -> str:
            key = found[0]
            if key[1].isdigit():
                return "".join(arguments[int(key[1]) - 1 :][:1])
            return {"\\@": "_u#", "\\#": ", ".join(arguments)}.get(key, str(len(arguments)))

        def bracketed(found: re.Match[str]) -> str:
            number = self._names.number(self._names.expand(found[1]))
            return "".join(arguments[number - (number > 0) :][:1]) if number else found[0]

        if "\\" not in text and "_NARG" not in text:
            return text
        return _BRACKETED.sub(bracketed, _PARAMETER.sub(plain, text))

    def _keep(self, trail: _Trail | None) -> None:
        for offset, line in _steps(trail):
            self._found[offset].add(line)


def _line(statement: Statement, call: _Call) -> SourceLine:
    file, number = statement.file, statement.number
    return SourceLine(file.path, number, file.lines[number - 1], call.used_at)


def _arguments(text: str) -> list[str]:
    """A backslash keeps a comma or a bracket from meaning anything."""
    escapes = {"\\,": "\1", "\\(": "\2", "\\)": "\3"}
    if "\\" not in text:
        return split(text)
    hidden = re.sub(r"\\[,()]", lambda found: escapes[found[0]], text)
    return [part.translate({1: ",", 2: "(", 3: ")"}) for part in split(hidden)]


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


def _merged(ways: Iterable[tuple[int, _Way]]) -> Ways:
    merged: Ways = {}
    for offset, way in ways:
        if (other := merged.setdefault(offset, way)) is not way:
            trail, data = _common([way.trail, other.trail]), max(way.data, other.data)
            merged[offset] = _Way(trail, data, way.sure and other.sure, way.loose or other.loose)
    return merged


def _joined(results: list[Ways]) -> Ways:
    joined = _merged(item for ways in results for item in ways.items())
    return joined if len(joined) <= _MOST_WAYS else {}
