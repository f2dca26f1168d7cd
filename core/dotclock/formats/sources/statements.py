"""RGBDS source as nested statements, with the macros and constants that it defines anywhere."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from dotclock.assembly import LABEL, NAME, first_word, read_lines, split
from dotclock.formats.sources.line import SourceFile

_BLOCK_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*"|;.*|(/\*(?s:.*?)(?:\*/|\Z))')
_DEFINITION = re.compile(
    rf"(?:(?:export\s+)?(?:re)?def\s+)?({NAME}):?\s*(\bequs?\b|\bset\b|\br[bwl]\b|[-+*/%&|^<>]*=)(.*)",
    re.IGNORECASE,
)
_OLD_MACRO = re.compile(rf"({NAME}):+\s*macro", re.IGNORECASE)
_MADE_LABEL = re.compile(r"([\w.#]*[\\{][^\s:]*)::?|(\.[\w#]*[\\{]\S*)")
_CLOSERS = {"if": "endc", "rept": "endr", "for": "endr", "macro": "endm"}
_DEEPEST = 48


@dataclass(slots=True)
class Statement:
    word: str  # ":" for a label, whose name is the rest
    rest: str
    file: SourceFile
    number: int
    blocks: list[tuple[str, list["Statement"]]] = field(default_factory=list)  # after each head


class Project:
    def __init__(self, files: Iterable[SourceFile]) -> None:
        self.macros = defaultdict[str, list[list[Statement]]](list)
        self.included: set[str] = set()
        self._definitions = defaultdict[str, set[tuple[str, str]]](set)
        self.files = {file: self._parse(file) for file in files}
        self._by_name = defaultdict[str, list[SourceFile]](list)
        for file in self.files:
            self._by_name[file.path.name.lower()].append(file)
        single = {name: min(each) for name, each in self._definitions.items() if len(each) == 1}
        self.constants = {name: text for name, (sign, text) in single.items() if sign == "equ"}
        self.strings = {name: text[1:-1] for name, (sign, text) in single.items() if sign == "equs"}

    def find(self, name: str) -> SourceFile | None:
        """What INCLUDE means. The folders that the assembler was given are not known."""
        parts = tuple(it for it in re.split(r"[\\/]+", name.strip('"').lower()) if it.strip("."))
        found = [
            file
            for file in self._by_name[parts[-1] if parts else ""]
            if tuple(it.lower() for it in file.path.parts[-len(parts) :]) == parts
        ]
        return found[0] if found else None

    def _parse(self, file: SourceFile) -> list[Statement]:
        text = "\n".join(file.lines)
        if "/*" in text:
            text = _BLOCK_COMMENT.sub(lambda it: "\n" * it[1].count("\n") if it[1] else it[0], text)
        top: list[Statement] = []
        opened: list[Statement] = []
        for line in read_lines(text, ""):
            for word, rest in self._statements(line.text):
                statement, keyword = Statement(word, rest, file, line.number), word.lower()
                if opened and keyword == _CLOSERS[opened[-1].word]:
                    opened.pop()
                elif opened and keyword in ("elif", "else"):
                    opened[-1].blocks.append((rest or "1", []))
                else:
                    (opened[-1].blocks[-1][1] if opened else top).append(statement)
                if keyword in _CLOSERS and len(opened) < _DEEPEST:
                    statement.word, statement.blocks = keyword, [(rest, [])]
                    opened.append(statement)
                    if keyword == "macro":
                        self.macros[rest].append(statement.blocks[0][1])
                elif keyword == "include":
                    self.included.add(rest)
        return top

    def _statements(self, text: str) -> Iterator[tuple[str, str]]:
        if found := _OLD_MACRO.fullmatch(text):
            yield "macro", found[1]
            return
        found = _DEFINITION.fullmatch(text)
        if found and not (found[2].lower() == "set" and "," in found[3]) and _is_definition(found):
            self._definitions[found[1]].add((found[2].lower(), found[3].strip()))
            return
        if found := _MADE_LABEL.match(text) or LABEL.match(text):
            yield ":", found[1] or found[2] or ""
            text = text[found.end() :].strip()
        for part in split(text, "::") if "::" in text else [text] * bool(text):
            yield first_word(re.sub(r"^(if|elif|rept)\(", r"\1 (", part, flags=re.IGNORECASE))


def _is_definition(found: re.Match[str]) -> bool:
    """`Label: rl c` reads like a definition with RL."""
    return found[2].lower() != "rl" or found[0].lower().startswith("def")
