"""RGBDS source as nested statements, with the macros and constants that it defines anywhere."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from dotclock.assembly import first_word, is_string, read_lines, split
from dotclock.formats.sources.finding import kinship
from dotclock.formats.sources.line import SourceFile

NAME = r"#?[A-Za-z_][\w#$@]*"
LITERAL = "_literal#"  # stands for a fragment literal, [[ ... ]], in the statement that has it
_QUOTED = r"""#"[^"\n]*"|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)'"""
_SPANS_LINES = re.compile(rf'("""(?s:.*?)"""|/\*(?s:.*?)(?:\*/|\Z))|{_QUOTED}|;.*')
_BRACKETS = re.compile(rf"{_QUOTED}|(\[\[|\]\])")
_DEFINITION = re.compile(
    rf"(?:(?:export\s+)?(?:re)?def\s+)?({NAME}):?\s*(\bequs?\b|\bset\b|\br[bwl]\b|[-+*/%&|^<>]*=)(.*)",
    re.IGNORECASE,
)
_OLD_MACRO = re.compile(rf"({NAME}):+\s*macro", re.IGNORECASE)
_LABEL = re.compile(
    r"([\w.#$@]*[\\{](?:\{[^}]*\}|\w*:[^\s}]*\}|[^\s:])*)::?|(\.[\w#$@]*[\\{]\S*)"
    rf"|((?:{NAME})?\.[\w#$@]+):{{0,2}}|({NAME})::?|:(?![-+:])"
)
_KEYWORD = re.compile(r"(\w+)(?:\?|(?=[(\[\"$%-]))")  # quiet, or with no blank after it
_CLOSERS = {"if": "endc", "rept": "endr", "for": "endr", "macro": "endm"}
_DEEPEST = 48


@dataclass(slots=True)
class Statement:
    word: str  # ":" for a label, whose name is the rest
    rest: str
    file: SourceFile
    number: int
    blocks: list[tuple[str, list["Statement"]]] = field(default_factory=list)  # after each head
    literals: list[list["Statement"]] = field(default_factory=list)


@dataclass
class _Level:
    """A file, or a fragment literal inside it, while it is being read."""

    top: list[Statement] = field(default_factory=list)
    opened: list[Statement] = field(default_factory=list)
    text: str = ""  # of the line so far
    number: int = 0
    literals: list[list[Statement]] = field(default_factory=list)


class Project:
    def __init__(self, files: Iterable[SourceFile]) -> None:
        self.macros = defaultdict[str, list[Statement]](list)
        self.included: list[Statement] = []
        self._definitions = defaultdict[str, set[tuple[str, str]]](set)
        self.files = {file: self._parse(file) for file in files}
        self._by_name = defaultdict[str, list[SourceFile]](list)
        for file in self.files:
            self._by_name[file.path.name.lower()].append(file)
        single = {name: min(each) for name, each in self._definitions.items() if len(each) == 1}
        self.constants = {name: text for name, (sign, text) in single.items() if sign == "equ"}
        self.strings = {
            name: text.lstrip("#").strip('"')
            for name, (sign, text) in single.items()
            if sign == "equs" and is_string(text.lstrip("#")) and not re.search(r"\\[1-9<#]", text)
        }
        self.unknown_strings = {
            name
            for name, each in self._definitions.items()
            if name not in self.strings and any(sign == "equs" for sign, _ in each)
        }

    def find(self, name: str, user: SourceFile) -> SourceFile | None:
        """What INCLUDE means in a file. The folders that the assembler was given are not known."""
        name = name.lstrip("#").strip('"').lower()
        parts = tuple(part for part in re.split(r"[\\/]+", name) if part.strip("."))
        found = [
            file
            for file in self._by_name[parts[-1] if parts else ""]
            if tuple(part.lower() for part in file.path.parts[-len(parts) :]) == parts
        ]
        return max(found, key=lambda file: kinship(file.path, user.path), default=None)

    def bodies(self, name: str, user: SourceFile) -> list[list[Statement]]:
        """Of the macros with this name, without the copies that lie farther from the user."""
        macros = self.macros[name]
        if len(macros) > 1:
            nearest = max(macros, key=lambda macro: kinship(macro.file.path, user.path)).file
            own = [macro for macro in macros if macro.file is nearest]
            texts = [_text(macro) for macro in own]
            macros = own + [macro for macro in macros if _text(macro) not in texts]
        return [macro.blocks[0][1] for macro in macros]

    def _parse(self, file: SourceFile) -> list[Statement]:
        text = "\n".join(file.lines)
        if "/*" in text or '"""' in text:
            text = _SPANS_LINES.sub(_on_one_line, text)
        levels, has_literals = [_Level()], "[[" in text
        for line in read_lines(text, ""):
            levels[-1].number, start = line.number, 0
            for found in _BRACKETS.finditer(line.text) if has_literals else ():
                if found[1] == "[[" or (found[1] and len(levels) > 1):
                    levels[-1].text += line.text[start : found.start()]
                    start = found.end()
                    if found[1] == "[[":
                        levels.append(_Level(number=line.number))
                    else:
                        self._end_line(levels[-1], file)
                        levels[-2].literals.append(levels[-1].top)
                        levels[-2].text += LITERAL
                        levels.pop()
            levels[-1].text += line.text[start:]
            self._end_line(levels[-1], file)
        return levels[0].top

    def _end_line(self, level: _Level, file: SourceFile) -> None:
        opened = level.opened
        for word, rest in self._statements(level.text.strip(), opened):
            statement, keyword = Statement(word, rest, file, level.number), word.lower()
            if level.literals:
                count = rest.count(LITERAL)
                statement.literals, level.literals = level.literals[:count], level.literals[count:]
            if opened and keyword == _CLOSERS[opened[-1].word]:
                opened.pop()
            elif opened and keyword in ("elif", "else"):
                opened[-1].blocks.append((rest or "1", []))
            else:
                (opened[-1].blocks[-1][1] if opened else level.top).append(statement)
            if keyword in _CLOSERS and len(opened) < _DEEPEST:
                statement.word, statement.blocks = keyword, [(rest, [])]
                opened.append(statement)
                if keyword == "macro":
                    self.macros[rest.lstrip("#")].append(statement)
            elif keyword == "include":
                self.included.append(statement)
        level.text, level.literals = "", []

    def _statements(self, text: str, opened: list[Statement]) -> Iterator[tuple[str, str]]:
        if found := _OLD_MACRO.fullmatch(text):
            yield "macro", found[1]
            return
        found = _DEFINITION.fullmatch(text)
        if found and not (found[2].lower() == "set" and "," in found[3]) and _is_definition(found):
            name, sign = found[1].lstrip("#"), found[2].lower()
            self._definitions[name].add((sign, found[3].strip()))
            if opened and f"({name})" in opened[-1].rest.replace(" ", ""):
                self._definitions[name].add((sign, ""))  # a default, for what -D may have given
            return
        if found := _LABEL.match(text):
            yield ":", (found[found.lastindex] if found.lastindex else "").lstrip("#")
            text = text[found.end() :].strip()
        yield from instructions_in(text)


def instructions_in(text: str) -> Iterator[tuple[str, str]]:
    """The first word and the rest of each of a line's statements."""
    for part in split(text, "::") if "::" in text else [text] * bool(text):
        found = _KEYWORD.match(part)
        yield (found[1], part[found.end() :].strip()) if found else first_word(part.lstrip("#"))


def walk(statements: list[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        for _, block in statement.blocks:
            yield from walk(block)


def _text(macro: Statement) -> list[tuple[str, str]]:
    return [(statement.word, statement.rest) for statement in walk([macro])]


def _on_one_line(found: re.Match[str]) -> str:
    """A block comment or a long string goes, and continued lines keep the numbers right."""
    if not found[1]:
        return found[0]
    lines = found[1].count("\n")
    if found[1].startswith('"'):
        return '"\\0"' + "\\\n" * lines + " "
    alone = not found.string[found.string.rfind("\n", 0, found.start()) + 1 : found.start()].strip()
    return "\n" * lines if alone else " " + "\\\n" * lines + " "


def _is_definition(found: re.Match[str]) -> bool:
    """`Label: rl c` reads like a definition with RL."""
    return found[2].lower() != "rl" or found[0].lower().startswith("def")
