"""Reads a condition or a watch, such as `line == 40 && [wScroll] != 0`, into a program.

In a condition a label is an address. In a watch, a label of RAM is the variable that it names.
A variable of C, without its underscore, is its value in both.
"""

import re
from collections.abc import Callable, Mapping

from dotclock.arguments import ArgumentError
from dotclock.breakpoints.terms import Term, TermError, constant, operation, variable_term
from dotclock.breakpoints.watches import Program
from dotclock.formats.sources import (
    BYTE,
    Form,
    Type,
    c_variables,
    is_label,
    label_type,
    symbol_in_source,
)
from dotclock.formats.symbols import Symbols
from dotclock.hardware.probe.condition import Op
from dotclock.inspection import BYTE_REGISTERS, PAIRS, locate
from dotclock.registers import ADDRESSES, register_address

Scope = Callable[[str], Term | None]  # finds a variable of C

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
_BANKED = re.compile(r"[01]?[0-9A-Fa-f]{1,2}:\$\w*")
_READERS = {"[": ("]", BYTE), "{": ("}", Type("word", 2))}
_NAME = re.compile(r"[^\W\d][\w.@#$]*")
_MEMBER = re.compile(r"(?:\.|->)\s*(\w+)")
_BRACKETED = re.compile(r"[\[{][^][{}]*[]}]")
_POINTER = re.compile(r"(?<![\w.$>])(bc|de|hl|sp|pc)\b", re.IGNORECASE)
_OF_AN_EVENT = ("value", "address", "bank")
_HINTS = {"=": "to compare, write ==", "and": "for and, write &&", "or": "for or, write ||"}
_BASES = {"$": 16, "0x": 16, "%": 2, "0b": 2, "": 10}


def _register(name: str) -> Program:
    return ((Op.REGISTER, BYTE_REGISTERS.index(name)),)


_VARIABLES: dict[str, Program] = {
    **{op.name.lower(): ((op, 0),) for op in Op if Op.SP <= op <= Op.ADDRESS},
    **{name: _register(name) for name in BYTE_REGISTERS},
    **{
        name: (*_register(name[0]), *operation(Op.SHIFT_LEFT, 8), *_register(name[1]), (Op.OR, 0))
        for name in PAIRS
    },
    **{
        f"{flag}f": (*_register("f"), *operation(Op.SHIFT_RIGHT, 7 - place), *operation(Op.AND, 1))
        for place, flag in enumerate("znhc")
    },
    "bank": ((Op.ADDRESS, 0), (Op.BANK, 0)),
    "rombank": ((Op.NUMBER, 0x4000), (Op.BANK, 0)),
}


class ConditionError(ArgumentError):
    def __init__(self, text: str, column: int, cause: str, what: str = "condition") -> None:
        super().__init__(f"In the {what} {text[:60]!r}, column {column}: {cause}.")
        self.text, self.column = text, column  # counted from 1
        self.cause = cause


def compile_condition(text: str, symbols: Symbols) -> Program:
    if not isinstance(text, str):
        raise ArgumentError(f"A condition must be text, not {text!r}.")
    return _Parser(text, symbols).parse().program


def compile_value(text: str, symbols: Symbols, scope: Scope | None = None) -> Term:
    """With no scope, only the variables that have one fixed place are known."""
    if not isinstance(text, str):
        raise ArgumentError(f"An expression must be text, not {text!r}.")
    return _Parser(text, symbols, scope=scope or (lambda name: _fixed(name, symbols))).parse()


def _fixed(name: str, symbols: Symbols) -> Term | None:
    variables = c_variables(name, symbols)
    fixed = [variable for variable in variables if variable.address is not None]
    fixed = [variable for variable in fixed if not variable.module] or fixed
    if len(fixed) > 1:
        raise TermError(f"several files or functions have a {name} of their own")
    if variables and not fixed:
        raise TermError(f"{name} is local to {variables[0].function}, so it has no fixed place")
    return variable_term(fixed[0], fixed[0].address or 0) if fixed else None


def compile_field(text: str, symbols: Symbols, variables: Mapping[str, int]) -> Program:
    """A debug message's dialect: round brackets read memory, = compares, and @ is PC."""
    text = re.sub(r"(?<![<>=!])=(?!=)", "==", text.replace("<>", "!="))
    text = re.sub(r"(?<![\w.])@", "pc", text).translate(str.maketrans("()", "[]"))
    return _Parser(text, symbols, variables).parse().program


class _Parser:
    def __init__(
        self,
        text: str,
        symbols: Symbols,
        known: Mapping[str, int] | None = None,
        scope: Scope | None = None,
    ) -> None:
        """A watch has a scope."""
        self._text, self._symbols, self._known, self._scope = text, symbols, known or {}, scope
        self._at = self._depth = 0
        self._in_brackets = False
        # What is compared with HL is an address, as in a condition.
        self._reads_labels = scope is not None and not _POINTER.search(_BRACKETED.sub("", text))

    def parse(self) -> Term:
        if len(self._text) > MAX_LENGTH:
            self._at = MAX_LENGTH
            raise self._error(f"a condition has at most {MAX_LENGTH} characters")
        try:
            term = self._expression(0)
            term = term if self._scope else Term(term.number())
        except TermError as error:
            raise self._error(str(error)) from error
        if found := self._match(_NAME) or self._next():
            raise self._error(_HINTS.get(found.lower(), f"expected an operator, not {found!r}"))
        return term

    def _error(self, cause: str) -> ConditionError:
        what = "expression" if self._scope else "condition"
        return ConditionError(self._text, self._at + 1, cause, what)

    def _next(self) -> str:
        """Skip blanks, and look at the character after them."""
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        return self._text[self._at : self._at + 1]

    def _match(self, pattern: re.Pattern[str]) -> str:
        self._next()
        found = pattern.match(self._text, self._at)
        return found.group() if found else ""

    def _expression(self, loosest: int) -> Term:
        left = self._operand()
        while (text := self._match(_OPERATOR)) and _BINARY[text][0] >= loosest:
            level, op = _BINARY[text]
            self._at += len(text)
            right, adds = self._expression(level + 1), op in (Op.ADD, Op.SUBTRACT)
            if adds and left.target and not self._in_brackets:
                left = left.moved(op, right)
                continue
            if _VARIABLES["address"] in (left.program, right.program):
                program = left.as_address() + right.as_address()
            elif self._in_brackets and adds and left.named and left.type is not BYTE:
                program = left.as_address() + right.number()
            else:
                program = left.number() + right.number()
            left = Term((*program, (op, 0)), left.target_bank if adds else None)
        return left

    def _operand(self) -> Term:
        first = self._next()
        if first in _UNARY:
            return Term(self._nested(self._operand).number() + _UNARY[first])
        if first == "*" and self._may_be_typed():
            return self._nested(self._operand).pointed_at()
        if first == "&" and self._may_be_typed():
            term = self._nested(self._operand)
            return Term(term.program, term.bank, points_to=term.type)
        term = self._primary(first)
        while True:
            if self._next() == "[" and (term.type or term.target):
                term = term.element(self._enclosed("]", False))
            elif found := _MEMBER.match(self._text, self._at):
                term, self._at = term.member(found[1]), found.end()
            else:
                return term

    def _may_be_typed(self) -> bool:
        return re.match(r".\s*[(*A-Za-z_]", self._text[self._at :]) is not None

    def _primary(self, first: str) -> Term:
        if first == "(":
            return self._enclosed(")", self._in_brackets)
        if first in _READERS:
            closer, kind = _READERS[first]
            inner = self._enclosed(closer, True)
            return Term(inner.as_address(), inner.bank if inner.named else inner.target_bank, kind)
        if word := self._match(_BANKED):
            bank, _, digits = word.partition(":")
            term = Term(constant(self._number(digits)), int(bank, 16))
        elif word := self._match(_NUMBER):
            term = Term(constant(self._number(word)))
        elif word := self._match(_NAME):
            word = word if word in self._symbols else self._before_members(word)
            term = self._name(word)
        else:
            raise self._error(f"expected a value, not {first!r}" if first else "a value is missing")
        self._at += len(word)
        return term

    def _before_members(self, word: str) -> str:
        first = word.partition(".")[0]
        return first if c_variables(first.removeprefix("_"), self._symbols) else word

    def _nested(self, read: Callable[[], Term]) -> Term:
        if self._depth == MAX_NESTING:
            raise self._error(f"a condition is nested at most {MAX_NESTING} deep")
        self._at += 1
        self._depth += 1
        term = read()
        self._depth -= 1
        return term

    def _enclosed(self, closer: str, in_brackets: bool) -> Term:
        outer, self._in_brackets = self._in_brackets, in_brackets
        term = self._nested(lambda: self._expression(0))
        self._in_brackets = outer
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

    def _name(self, word: str) -> Term:
        """`SCX` is the register's value and `rSCX` its address, but `[SCX]` works too."""
        if word.lower() in self._known:
            return Term(constant(self._known[word.lower()]))
        if self._scope and (term := self._in_scope(word, self._scope)):
            return term
        if word in self._symbols and (self._scope or word not in _VARIABLES):
            return self._label(word, self._reads_labels)
        if word.lower() in _VARIABLES:
            if self._scope and word.lower() in _OF_AN_EVENT:
                raise self._error(f"{word} has a meaning only in a breakpoint's condition")
            return Term(_VARIABLES[word.lower()])
        if (register := register_address(word)) is not None:
            is_value = word.upper() in ADDRESSES
            return Term(constant(register), None, BYTE if is_value else None, is_value)
        if term := _fixed(word, self._symbols):
            return term
        if (symbol := symbol_in_source(word, self._symbols)) is None:
            raise self._error(f"{word} is not a label, a register or a variable")
        if symbol.address < 0x8000 and self._scope:  # a function, or a constant with no record
            kind = Type("function, or a constant whose type is not known", 0, Form.OPAQUE)
            return Term(constant(symbol.address), locate(word, self._symbols).bank, kind, True)
        return self._label(symbol.name, True)

    def _in_scope(self, word: str, scope: Scope) -> Term | None:
        """A variable of C comes before the CPU's names. `_score` has the type of `score`."""
        if word.startswith("_") and word in self._symbols and self._reads_labels:
            place = self._symbols[word].address
            named = [it for it in c_variables(word[1:], self._symbols) if it.address == place]
            return variable_term(named[0], place) if named and not self._in_brackets else None
        return None if word in self._symbols else scope(word)

    def _label(self, name: str, as_variable: bool) -> Term:
        symbol = self._symbols.get(name)
        if symbol and not 0 <= symbol.address <= 0xFFFF:
            return Term(constant(symbol.address))
        bank, address = locate(name, self._symbols)
        after = self._text[self._at :].removeprefix(self._match(_NAME)).lstrip()
        indexed, is_register = (
            after.startswith("["),
            0xFF00 <= address < 0xFF80 or address == 0xFFFF,
        )
        if symbol is None or indexed or self._in_brackets or address < 0x8000 or is_register:
            return Term(constant(address), bank, points_to=BYTE if indexed else None)
        if not is_label(symbol, self._symbols) or not (as_variable or name in self._symbols.sizes):
            return Term(constant(address), bank)
        return Term(constant(address), bank, label_type(symbol, self._symbols), True)
