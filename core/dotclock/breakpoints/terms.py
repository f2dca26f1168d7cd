"""A part of an expression, and what C's types make of it: loading, indexing and members."""

from collections.abc import Callable
from typing import NamedTuple

from dotclock.arguments import ArgumentError
from dotclock.breakpoints.watches import Program
from dotclock.formats.sources import BYTE, Form, Type, Variable
from dotclock.hardware.probe.condition import Op, apply_binary
from dotclock.hardware.probe.events import ANY_BANK

_LONGEST = 20_000  # operations: each pointer that is followed doubles a program
_UNARY: dict[Op, Callable[[int], int]] = {
    Op.NEGATE: lambda top: -top,
    Op.NOT: lambda top: int(top == 0),
    Op.INVERT: lambda top: ~top,
}


class TermError(ArgumentError):
    """The parser adds where."""


def constant(number: int) -> Program:
    return ((Op.NUMBER, number),)


def operation(op: Op, number: int) -> Program:
    return ((Op.NUMBER, number), (op, 0))


class Term(NamedTuple):
    program: Program  # gives the number, or with a `type` the address at which it is stored
    bank: int | None = None  # of the label that it starts with
    type: Type | None = None
    named: bool = False  # a variable or an I/O register, which stands for its address in [ ]
    points_to: Type | None = None  # for an address that is not stored anywhere

    def number(self) -> Program:
        kind = self.type
        if kind is None or kind.form in (Form.ARRAY, Form.OPAQUE):
            return self.program
        if kind.form not in (Form.INTEGER, Form.POINTER):
            raise TermError(f"a {kind.name} is not a whole number")
        if len(self.program) * kind.size > _LONGEST:
            raise TermError("too many pointers are followed")
        lowest, width = kind.bits or (0, 8 * kind.size)
        program: Program = ()
        for index in range(count := -(-(lowest + width) // 8)):
            program += self.program + (operation(Op.ADD, index) if index else ())
            program += ((Op.PEEK, ANY_BANK if self.bank is None else self.bank),)
            if kind.signed and not kind.bits and index == count - 1:
                program += _extend_sign(8)
            if index:
                program += (*operation(Op.SHIFT_LEFT, 8 * index), (Op.OR, 0))
        if kind.bits:
            program += operation(Op.SHIFT_RIGHT, lowest) + operation(Op.AND, (1 << width) - 1)
            program += _extend_sign(width) if kind.signed else ()
        return program

    def as_address(self) -> Program:
        return self.program if self.named else self.number()

    @property
    def target(self) -> Type | None:
        return self.type.target if self.type else self.points_to

    @property
    def target_bank(self) -> int | None:
        """A pointer holds no bank, so it points into whichever is mapped."""
        return self.bank if self.type is None or self.type.form is Form.ARRAY else None

    def moved(self, op: Op, count: "Term") -> "Term":
        """A pointer or an array, plus or minus so many of its elements."""
        size = self.target.size if self.target else 1
        if not size:
            raise TermError("the size of what it points to is not known")
        if count.target and op == Op.SUBTRACT:
            return Term((*self.number(), *count.number(), (op, 0), *operation(Op.DIVIDE, size)))
        program = (*self.number(), *count.number(), *operation(Op.MULTIPLY, size), (op, 0))
        return Term(program, self.target_bank, points_to=self.target)

    def pointed_at(self) -> "Term":
        return Term(self.number(), self.target_bank, self.target or BYTE, True)

    def element(self, index: "Term") -> "Term":
        kind, number = self.type, fold(index.number())
        if kind and kind.target is None:
            raise TermError(f"it is a {kind.name}, so it has no elements")
        if kind and kind.form is Form.ARRAY and kind.size and kind.target and number is not None:
            count = kind.size // kind.target.size
            if not 0 <= number < count:
                raise TermError(f"the elements of this array are 0 to {count - 1}")
        return self.moved(Op.ADD, index).pointed_at()

    def member(self, name: str) -> "Term":
        whole = self.pointed_at() if self.target else self
        members = whole.type.members if whole.type else {}
        if name not in members:
            known = f". The members are {', '.join(members)}" if members else ""
            raise TermError(f"there is no member {name}{known}")
        offset, kind = members[name]
        return Term(whole.program + operation(Op.ADD, offset), whole.bank, kind, True)


def variable_term(variable: Variable, address: int) -> Term:
    return Term(constant(address), variable.bank, variable.type, True)


def _extend_sign(width: int) -> Program:
    return operation(Op.XOR, 1 << width - 1) + operation(Op.SUBTRACT, 1 << width - 1)


def run_program(program: Program, ask: Callable[[Op, int, int], int]) -> int:
    """As the probe does. `ask` gets what needs the machine: the op, its operand and the top."""
    stack: list[int] = []
    for op, operand in program:
        if op < Op.PEEK:
            stack.append(operand if op == Op.NUMBER else ask(op, operand, 0))
        elif op < Op.MULTIPLY:
            stack[-1] = _UNARY[op](stack[-1]) if op in _UNARY else ask(op, operand, stack[-1])
        else:
            right = stack.pop()
            stack[-1] = (apply_binary(op, stack[-1], right) + 2**63) % 2**64 - 2**63
    return stack[-1]


def fold(program: Program) -> int | None:
    """Its result, if that does not depend on the machine."""
    is_fixed = all(op == Op.NUMBER or op >= Op.NEGATE for op, _ in program)
    return run_program(program, lambda op, operand, top: 0) if is_fixed else None
