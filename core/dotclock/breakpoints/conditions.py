"""Reads a breakpoint's condition, such as `line == 40 && [wScroll] != 0`, into a program."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from dotclock.arguments import ArgumentError
from dotclock.breakpoints.watches import Program
from dotclock.formats.symbols import Symbols
from dotclock.hardware.probe.condition import Op
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.inspection import BYTE_REGISTERS, PAIRS, locate
from dotclock.registers import ADDRESSES, register_address

MAX_LENGTH = 500  # characters, so a program cannot need more than the probe's stack holds
MAX_NESTING = 32

_LEVELS = (  # loosest first, as in C
    {"||": Op.EITHER},
    {"&&": Op.BOTH},
    {"|": Op.OR},
    {"^": Op.XOR},
    {"&": Op.AND},
    {"==": Op.EQUAL, "!=": Op.UNEQUAL},
    {"<": Op.LESS, "<=": Op.AT_MOST, ">": Op.GREATER, ">=": Op.AT_LEAST},
    {"<<": Op.SHIFT_LEFT, ">>": Op.SHIFT_RIGHT},
    {"+": Op.ADD, "-": Op.SUBTRACT},
    {"*": Op.MULTIPLY, "/": Op.DIVIDE, "%": Op.REMAINDER},
)
_BINARY = {text: (level, op) for level, ops in enumerate(_LEVELS) for text, op in ops.items()}
_UNARY: dict[str, Program] = {
    "-": ((Op.NEGATE, 0),),
    "!": ((Op.NOT, 0),),
    "~": ((Op.INVERT, 0),),
    "+": (),
}
_OPERATOR = re.compile("|".join(map(re.escape, sorted(_BINARY, key=len, reverse=True))))
_NUMBER = re.compile(r"[$%]\w*|\d\w*")
_NAME = re.compile(r"[^\W\d][\w.@#$]*")
_HINTS = {"=": "to compare, write ==", "and": "for and, write &&", "or": "for or, write ||"}
_BASES = {"$": 16, "0x": 16, "%": 2, "0b": 2, "": 10}


def _register(name: str) -> Program:
    return ((Op.REGISTER, BYTE_REGISTERS.index(name)),)


def _with(op: Op, number: int) -> Program:
    return ((Op.NUMBER, number), (op, 0))


_VARIABLES: dict[str, Program] = {
    **{op.name.lower(): ((op, 0),) for op in Op if Op.SP <= op <= Op.ADDRESS},
    **{name: _register(name) for name in BYTE_REGISTERS},
    **{
        name: (*_register(name[0]), *_with(Op.SHIFT_LEFT, 8), *_register(name[1]), (Op.OR, 0))
        for name in PAIRS
    },
    **{
        f"{flag}f": (*_register("f"), *_with(Op.SHIFT_RIGHT, 7 - place), *_with(Op.AND, 1))
        for place, flag in enumerate("znhc")
    },
    "bank": ((Op.ADDRESS, 0), (Op.BANK, 0)),
    "rombank": ((Op.NUMBER, 0x4000), (Op.BANK, 0)),
}


class ConditionError(ArgumentError):
    def __init__(self, text: str, column: int, cause: str) -> None:
        super().__init__(f"In the condition {text[:60]!r}, column {column}: {cause}.")
        self.column = column  # counted from 1
        self.cause = cause


class _Term(NamedTuple):
    program: Program
    bank: int | None = None  # of the label that it starts with
    register: int | None = None  # if it is only the name of an I/O register, that one's address

    def as_address(self) -> Program:
        return self.program if self.register is None else ((Op.NUMBER, self.register),)


def compile_condition(text: str, symbols: Symbols) -> Program:
    if not isinstance(text, str):
        raise ArgumentError(f"A condition must be text, not {text!r}.")
    return _Parser(text, symbols).parse()


def compile_field(text: str, symbols: Symbols, variables: Mapping[str, int]) -> Program:
    """A debug message's dialect: round brackets read memory, = compares, and @ is PC."""
    text = re.sub(r"(?<![<>=!])=(?!=)", "==", text.replace("<>", "!="))
    text = re.sub(r"(?<![\w.])@", "pc", text).translate(str.maketrans("()", "[]"))
    return _Parser(text, symbols, variables).parse()


class _Parser:
    def __init__(self, text: str, symbols: Symbols, known: Mapping[str, int] | None = None) -> None:
        self._text, self._symbols, self._known = text, symbols, known or {}
        self._at = self._depth = 0

    def parse(self) -> Program:
        if len(self._text) > MAX_LENGTH:
            self._at = MAX_LENGTH
            raise self._error(f"a condition has at most {MAX_LENGTH} characters")
        program = self._expression(0).program
        if found := self._match(_NAME) or self._next():
            raise self._error(_HINTS.get(found.lower(), f"expected an operator, not {found!r}"))
        return program

    def _error(self, cause: str) -> ConditionError:
        return ConditionError(self._text, self._at + 1, cause)

    def _next(self) -> str:
        """Skip blanks, and look at the character after them."""
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        return self._text[self._at : self._at + 1]

    def _match(self, pattern: re.Pattern[str]) -> str:
        self._next()
        found = pattern.match(self._text, self._at)
        return found.group() if found else ""

    def _expression(self, loosest: int) -> _Term:
        left = self._operand()
        while (text := self._match(_OPERATOR)) and _BINARY[text][0] >= loosest:
            level, op = _BINARY[text]
            self._at += len(text)
            right = self._expression(level + 1)
            if _VARIABLES["address"] in (left.program, right.program):
                program = left.as_address() + right.as_address()
            else:
                program = left.program + right.program
            left = _Term((*program, (op, 0)), left.bank if op in (Op.ADD, Op.SUBTRACT) else None)
        return left

    def _operand(self) -> _Term:
        first = self._next()
        if first in _UNARY:
            return _Term(self._nested(self._operand).program + _UNARY[first])
        if first == "(":
            return self._enclosed(")")
        if first == "[":
            inner = self._enclosed("]")
            bank = ANY_BANK if inner.bank is None else inner.bank
            return _Term((*inner.as_address(), (Op.PEEK, bank)))
        if word := self._match(_NUMBER):
            term = _Term(((Op.NUMBER, self._number(word)),))
        elif word := self._match(_NAME):
            term = self._name(word)
        else:
            raise self._error(f"expected a value, not {first!r}" if first else "a value is missing")
        self._at += len(word)
        return term

    def _nested(self, read: Callable[[], _Term]) -> _Term:
        if self._depth == MAX_NESTING:
            raise self._error(f"a condition is nested at most {MAX_NESTING} deep")
        self._at += 1
        self._depth += 1
        term = read()
        self._depth -= 1
        return term

    def _enclosed(self, closer: str) -> _Term:
        term = self._nested(lambda: self._expression(0))
        if self._next() != closer:
            raise self._error(f"expected {closer!r}")
        self._at += 1
        return term

    def _number(self, word: str) -> int:
        prefix = next(prefix for prefix in _BASES if word.lower().startswith(prefix))
        try:
            number = int(word[len(prefix) :], _BASES[prefix])
        except ValueError:
            raise self._error(f"{word} is not a number") from None
        if number >= 2**63:
            raise self._error("the number does not fit in 63 bits")
        return number

    def _name(self, word: str) -> _Term:
        """`SCX` is the register's value and `rSCX` its address, but `[SCX]` works too."""
        if word.lower() in self._known:
            return _Term(((Op.NUMBER, self._known[word.lower()]),))
        if word in _VARIABLES:
            return _Term(_VARIABLES[word])
        if word in self._symbols and not 0 <= self._symbols[word].address <= 0xFFFF:
            return _Term(((Op.NUMBER, self._symbols[word].address),))  # a constant
        if word in self._symbols:
            bank, address = locate(word, self._symbols)
            return _Term(((Op.NUMBER, address),), bank)
        if word.lower() in _VARIABLES:
            return _Term(_VARIABLES[word.lower()])
        if (register := register_address(word)) is None:
            raise self._error(f"{word} is not a label, a register or a variable")
        if word.upper() in ADDRESSES:
            return _Term(((Op.NUMBER, register), (Op.PEEK, ANY_BANK)), register=register)
        return _Term(((Op.NUMBER, register),))
