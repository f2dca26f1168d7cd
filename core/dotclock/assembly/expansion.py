"""Decides which lines are assembled, and how often: IF, REPT, FOR, macros and INCLUDE."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

from dotclock.assembly.errors import Line, LineError, blame
from dotclock.assembly.expressions import Evaluator
from dotclock.assembly.symbols import SymbolTable
from dotclock.assembly.text import first_word, read_lines, split, string
from dotclock.assembly.values import check_range, constant
from dotclock.errors import DotclockError

Include = Callable[[str], str]

NAME = r"[A-Za-z_][\w#]*"
LABEL = re.compile(rf"((?:{NAME})?\.[\w#]+):{{0,2}}|({NAME})::?|:(?![-+:])")
_PARAMETER = re.compile(r"\\[1-9@#\\]|\b_NARG\b")
_CLOSERS = {"if": "endc", "rept": "endr", "for": "endr", "macro": "endm"}
_MAX_DEPTH = 64
_MAX_STEPS = 1_000_000  # a runaway loop ends in an error, not in a hang


@dataclass(frozen=True)
class _Context:
    """What the lines of a macro or a loop can refer to."""

    arguments: list[str] | None = None
    unique: int | None = None  # what \@ stands for: new in each macro call and turn of a loop
    caller: Line | None = None
    depth: int = 0


class Expander:
    """Walks the source, defines its labels, and hands every plain statement to `statement`."""

    def __init__(
        self,
        symbols: SymbolTable,
        evaluate: Evaluator,
        statement: Callable[[str, str], None],
        include: Include | None,
    ) -> None:
        self.line = Line("", "", 0)  # the one being assembled
        self._symbols = symbols
        self._evaluate = evaluate
        self._statement = statement
        self._include = include
        self._macros: dict[str, list[Line]] = {}
        self._steps = 0

    def run(self, source: str, file: str) -> None:
        self._run(read_lines(source, file), _Context())

    def _run(self, lines: list[Line], context: _Context) -> None:
        self._steps += len(lines) + 1
        if self._steps > _MAX_STEPS:
            raise LineError(f"the source expands to more than {_MAX_STEPS:,} lines")
        if context.depth > _MAX_DEPTH:
            raise LineError(f"blocks, macros and files are nested more than {_MAX_DEPTH} deep")
        index = 0
        while index < len(lines):
            with blame(lines[index]._replace(caller=context.caller)):
                index = self._run_line(lines, index, context)

    def _run_line(self, lines: list[Line], index: int, context: _Context) -> int:
        """Assemble a line, or the block that it opens. Returns the index of the next one."""
        text = self._read(lines[index], context)
        word, rest = first_word(text)
        keyword = word.lower()
        if keyword in _CLOSERS:
            marks = _block_marks(lines, index)
            if keyword == "if":
                self._choose(lines, marks, context)
            elif keyword == "macro":
                self._define_macro(rest, lines[index + 1 : marks[-1]])
            else:
                self._repeat(keyword, rest, lines[index + 1 : marks[-1]], context)
            return marks[-1] + 1
        if label := LABEL.match(text):
            self._symbols.define_label(label[1] or label[2] or "")
            text = text[label.end() :]
        for statement in split(text, "::") if "::" in text else [text]:
            self._run_statement(*first_word(statement), context)
        return index + 1

    def _run_statement(self, word: str, rest: str, context: _Context) -> None:
        keyword = word.lower()
        if word in self._macros:
            line = self.line
            self._run(self._macros[word], self._enter(context, arguments=split(rest), caller=line))
            self.line = line
        elif keyword == "include":
            self._include_file(string(rest.strip()), context)
        elif keyword == "shift":
            if context.arguments is None:
                raise LineError("SHIFT is only allowed in a macro")
            count = self._constant(rest) if rest else 1
            del context.arguments[: check_range(count, 0, len(context.arguments), "SHIFT's count")]
        elif keyword in ("elif", "else", *_CLOSERS.values()):
            raise LineError(f"{word} has no block to belong to")
        elif keyword in _CLOSERS:
            raise LineError(f"{word} must begin its line")
        elif word:
            self._statement(word, rest)

    def _read(self, line: Line, context: _Context) -> str:
        """Make `line` the current one, and fill in a macro's arguments."""

        def fill(match: re.Match[str]) -> str:
            key, arguments = match[0], context.arguments
            if key == "\\\\":
                return key
            if key == "\\@" and context.unique is not None:
                return f"_u{context.unique}"
            if arguments is None:
                raise LineError(f"{key} is only allowed in a macro")
            if key == "_NARG":
                return str(len(arguments))
            if key == "\\#":
                return ", ".join(arguments)
            if int(key[1]) > len(arguments):
                raise LineError(f"the macro was given no argument {key[1]}")
            return arguments[int(key[1]) - 1]

        self.line = line._replace(caller=context.caller) if context.caller else line
        if "\\" in line.text or "_NARG" in line.text:
            return _PARAMETER.sub(fill, line.text)
        return line.text

    def _constant(self, text: str) -> int:
        return constant(self._evaluate(text))

    def _enter(self, outer: _Context, arguments: list[str] | None, caller: Line | None) -> _Context:
        return _Context(arguments, self._steps, caller, outer.depth + 1)

    def _choose(self, lines: list[Line], marks: list[int], context: _Context) -> None:
        for start, end in pairwise(marks):
            with blame(lines[start]._replace(caller=context.caller)):
                word, condition = first_word(self._read(lines[start], context))
                if word.lower() == "else" or self._constant(condition):
                    self._run(lines[start + 1 : end], replace(context, depth=context.depth + 1))
                    return

    def _repeat(self, keyword: str, text: str, body: list[Line], context: _Context) -> None:
        variable = None
        if keyword == "rept":
            turns = range(check_range(self._constant(text), 0, _MAX_STEPS, "REPT's count"))
        else:
            variable, *limits = split(text) or [""]
            bounds = [self._constant(limit) for limit in limits]
            if not re.fullmatch(NAME, variable) or not 1 <= len(bounds) <= 3 or bounds[2:] == [0]:
                raise LineError("write FOR name, stop or FOR name, start, stop[, step]")
            turns = range(*bounds)
        for turn in turns:
            if variable:
                self._symbols.set_variable(variable, turn)
            self._run(body, self._enter(context, context.arguments, context.caller))
        if variable:
            self._symbols.set_variable(variable, turns.start + len(turns) * turns.step)

    def _define_macro(self, name: str, body: list[Line]) -> None:
        if not re.fullmatch(NAME, name):
            raise LineError("a macro needs a name")
        if name in self._macros:
            raise LineError(f"the macro {name} is already defined")
        self._macros[name] = body

    def _include_file(self, name: str, context: _Context) -> None:
        if self._include is None:
            raise LineError(f"cannot include {name}: assemble() was given no way to read files")
        try:
            source = self._include(name)
        except (OSError, LookupError, ValueError, DotclockError) as error:
            raise LineError(f"cannot include {name}: {error}") from None
        self._run(read_lines(source, name), replace(context, depth=context.depth + 1))


def _block_marks(lines: list[Line], start: int) -> list[int]:
    """The indices of a block's first line, of its ELIF and ELSE lines, and of its last line."""
    opener = first_word(lines[start].text)[0].lower()
    closer = _CLOSERS.get(opener)
    if closer is None:
        raise LineError("a macro's argument cannot open a block")
    marks = [start]
    depth = 0
    for index in range(start, len(lines)):
        keyword = first_word(lines[index].text)[0].lower()
        depth += (_CLOSERS.get(keyword) == closer) - (keyword == closer)
        if depth == 0:
            return [*marks, index]
        if depth == 1 and keyword in ("elif", "else"):
            marks.append(index)
    raise LineError(f"this {opener.upper()} has no {closer.upper()}")
