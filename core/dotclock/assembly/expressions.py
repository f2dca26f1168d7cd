"""Expressions, with the literals, operators and precedence of RGBDS."""

import math
import operator
import re
from collections.abc import Callable
from typing import Protocol

from dotclock.assembly.errors import LineError
from dotclock.assembly.text import STRING, string_bytes
from dotclock.assembly.values import Deferred, Value, apply, check_range, wrap

_ONE = 1 << 16  # fixed-point numbers have 16 bits of fraction

_TOKEN = re.compile(
    rf"{STRING}|'(?:[^'\\]|\\.)'|`[\w.#@]+|:[-+]+|[$\w.][\w.#]*|\*\*|<<|>>|[<>=!]=|&&|\|\||\S"
)

_BINARY: dict[str, tuple[int, Callable[[int, int], int]]] = {
    "||": (1, lambda left, right: bool(left or right)),
    "&&": (2, lambda left, right: bool(left and right)),
    "==": (3, operator.eq),
    "!=": (3, operator.ne),
    "<": (3, operator.lt),
    ">": (3, operator.gt),
    "<=": (3, operator.le),
    ">=": (3, operator.ge),
    "+": (4, operator.add),
    "-": (4, operator.sub),
    "&": (5, operator.and_),
    "|": (5, operator.or_),
    "^": (5, operator.xor),
    "<<": (6, lambda left, right: left << check_range(right, 0, 32, "a shift")),
    ">>": (6, lambda left, right: left >> check_range(right, 0, 32, "a shift")),
    "*": (7, operator.mul),
    "/": (7, lambda left, right: left // _divisor(right)),
    "%": (7, lambda left, right: left % _divisor(right)),
    "**": (9, lambda left, right: left ** check_range(right, 0, 32, "an exponent")),
}
_UNARY_PRECEDENCE = 8
_UNARY: dict[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "!": operator.not_,
}
# name: (number of arguments, function). Angles are in turns.
_FUNCTIONS: dict[str, tuple[int, Callable[..., int]]] = {
    "HIGH": (1, lambda word: word >> 8 & 0xFF),
    "LOW": (1, lambda word: word & 0xFF),
    "SIN": (1, lambda turns: round(math.sin(turns / _ONE * math.tau) * _ONE)),
    "COS": (1, lambda turns: round(math.cos(turns / _ONE * math.tau) * _ONE)),
    "MUL": (2, lambda left, right: round(left * right / _ONE)),
    "DIV": (2, lambda left, right: round(left * _ONE / _divisor(right))),
}


def _divisor(number: int) -> int:
    if number == 0:
        raise LineError("division by zero")
    return number


def _number(token: str) -> int:
    try:
        if token[0] in "$%&":
            return wrap(int(token[1:], {"$": 16, "%": 2, "&": 8}[token[0]]))
        if "." in token:
            return wrap(round(float(token) * _ONE))
        return wrap(int(token, 0 if token[1:2].isalpha() else 10))
    except (ValueError, OverflowError):
        raise LineError(f"{token} is not a number") from None


class Scope(Protocol):
    """What an expression's names stand for."""

    def value(self, name: str) -> Value: ...
    def bank(self, name: str) -> Value: ...
    def is_defined(self, name: str) -> bool: ...


class Evaluator:
    """Reads an expression by precedence climbing, and works out as much of it as is known."""

    def __init__(self, symbols: Scope) -> None:
        self.pixel_digits = "0123"  # how a graphics literal spells the four colours
        self._symbols = symbols
        self._tokens: list[str] = []  # in reverse, so that the next one is cheap to take

    def __call__(self, text: str) -> Value:
        self._tokens = _TOKEN.findall(text)[::-1]
        value = self._expression(0)
        if self._tokens:
            raise LineError(f"unexpected {self._tokens[-1]}")
        return value

    def _take(self) -> str:
        if not self._tokens:
            raise LineError("an expression is missing or ends too soon")
        return self._tokens.pop()

    def _accept(self, token: str) -> bool:
        found = bool(self._tokens) and self._tokens[-1] == token
        if found:
            self._tokens.pop()
        return found

    def _close(self) -> None:
        if not self._accept(")"):
            raise LineError("a closing parenthesis is missing")

    def _expression(self, above: int) -> Value:
        left = self._operand()
        while self._tokens and self._tokens[-1] in _BINARY:
            precedence, function = _BINARY[self._tokens[-1]]
            if precedence <= above:
                break
            sign = self._take()
            right = self._expression(precedence - (sign == "**"))  # ** groups from the right
            if (
                sign == "-"
                and isinstance(left, Deferred)
                and isinstance(right, Deferred)
                and left.section is right.section is not None
            ):
                left = left.offset - right.offset
            else:
                left = apply(function, left, right)
        return left

    def _operand(self) -> Value:
        token = self._take()
        first = token[0]
        if first.isdigit() or first == "$":
            return _number(token)
        if token in ("%", "&"):
            return _number(token + self._take())
        if first == "`":
            return self._pixels(token[1:])
        if first in "\"'":
            if len(text := string_bytes(f'"{token[1:-1]}"')) != 1:
                raise LineError(f"{token} is not one character, so it is not a number")
            return text[0]
        if token in _UNARY:
            return apply(_UNARY[token], self._expression(_UNARY_PRECEDENCE))
        if token == "(":
            value = self._expression(0)
            self._close()
            return value
        if not (first.isalpha() or first in "_.:@"):
            raise LineError(f"unexpected {token}")
        if self._accept("("):
            value = self._call(token.upper())
            self._close()
            return value
        return self._symbols.value(token)

    def _call(self, name: str) -> Value:
        if name == "DEF":
            return int(self._symbols.is_defined(self._take()))
        if name == "BANK":
            return self._symbols.bank(self._take())
        if name == "STRLEN":
            return len(string_bytes(self._take()))
        if name not in _FUNCTIONS:
            raise LineError(f"unknown function {name}")
        count, function = _FUNCTIONS[name]
        arguments = [self._expression(0)]
        while self._accept(","):
            arguments.append(self._expression(0))
        if len(arguments) != count:
            raise LineError(f"{name} takes {count} argument{'s' * (count > 1)}")
        return apply(function, *arguments)

    def _pixels(self, digits: str) -> int:
        """A row of a tile: the low bit plane in the low byte, the high one in the high byte."""
        colors = [self.pixel_digits.find(digit) for digit in digits]
        if -1 in colors or not 1 <= len(colors) <= 8:
            raise LineError(f"a graphics literal is up to 8 of the characters {self.pixel_digits}")
        row = 0
        for color in colors:
            row = row << 1 | color & 1 | (color & 2) << 7
        return row
