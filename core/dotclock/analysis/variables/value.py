"""The value of a variable or an expression on one dot."""

import struct
from dataclasses import asdict, dataclass
from typing import Any

from dotclock.analysis.variables.scope import Scope, UnknownValueError
from dotclock.breakpoints import ConditionError, Program, Term, compile_value, run_program
from dotclock.errors import DotclockError
from dotclock.formats.sources import Form, SourceLine, Type
from dotclock.hardware.probe.condition import Op
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.inspection import BYTE_REGISTERS, Moment

_MOST_PARTS = 256
_LONGEST_TEXT = 60  # characters, after which an array or a struct is cut short


@dataclass(frozen=True)
class Value:
    expression: str
    text: str  # the value as a person reads it, or why it is not known
    known: bool = True
    number: int | float | None = None  # None for an array or a struct, too
    type: str = ""
    bank: int | None = None
    address: int | None = None  # None if it is not stored anywhere
    size: int = 0
    parts: tuple[str, ...] = ()  # expressions for its members, its first elements or its target

    def __str__(self) -> str:
        return f"{self.expression}{' =' if self.known else ':'} {self.text}"

    def to_dict(self) -> dict[str, Any]:
        return {**asdict(self), "parts": list(self.parts)}


def evaluate(moment: Moment, expression: str) -> int | float:
    term = compile_value(expression, moment.symbols, Scope(moment))
    value = _read(moment, expression, term)
    if value.number is None:
        hint = f" Ask for a part of it, such as {value.parts[0]}." if value.parts else ""
        raise DotclockError(f"{expression} is {value.type}, which is not one number.{hint}")
    return value.number


def check_expression(moment: Moment, expression: str) -> None:
    """Raises if it has a mistake, but not if it only has no value on this dot."""
    try:
        compile_value(expression, moment.symbols, Scope(moment))
    except ConditionError as error:
        if not isinstance(error.__cause__, UnknownValueError):
            raise


def read_value(moment: Moment, expression: str, line: SourceLine | None = None) -> Value:
    """Whatever is wrong with the expression, the value's text says so. `line` is as for `Scope`."""
    try:
        term = compile_value(expression, moment.symbols, Scope(moment, line))
        return _read(moment, expression, term)
    except ConditionError as error:
        return Value(expression, error.cause, known=False)
    except UnknownValueError as error:
        return Value(expression, str(error), known=False)


def number_in(data: bytes, kind: Type) -> int | float | None:
    if kind.form not in (Form.INTEGER, Form.POINTER):
        is_float = kind.form is Form.FLOAT and len(data) == 4
        return float(struct.unpack("<f", data)[0]) if is_float else None
    lowest, width = kind.bits or (0, 8 * kind.size)
    number = int.from_bytes(data, "little") >> lowest & (1 << width) - 1
    return number - (number >> width - 1 << width) if kind.signed else number


def _read(moment: Moment, expression: str, term: Term) -> Value:
    expression, kind, result = expression.strip(), term.type, _run(moment, term.program)
    if kind is None:
        return Value(expression, _number_text(result, 0), number=result)
    address = result & 0xFFFF
    if kind.form is Form.OPAQUE:
        raise UnknownValueError(f"it is a {kind.name}, at ${address:04X}")
    data = _memory(moment, term.bank, address, kind.size)
    number, text = number_in(data, kind), _text(moment, data, kind)
    parts = _parts(expression, kind) if number != 0 else ()
    return Value(expression, text, True, number, kind.name, term.bank, address, kind.size, parts)


def _memory(moment: Moment, bank: int | None, address: int, count: int) -> bytes:
    if bank is not None and not moment.memory.has_bank(bank, address):
        raise UnknownValueError(f"there is no bank {bank} at ${address:04X}")
    return moment.memory.read(address, count, bank)


def _run(moment: Moment, program: Program) -> int:
    def ask(op: Op, operand: int, top: int) -> int:
        if op == Op.PEEK:
            return _memory(moment, None if operand == ANY_BANK else operand, top & 0xFFFF, 1)[0]
        if op == Op.BANK:
            return moment.memory.bank_at(top & 0xFFFF)
        name = BYTE_REGISTERS[operand] if op == Op.REGISTER else op.name.lower()
        for holder in (moment.position, moment.cpu, moment):
            if hasattr(holder, name):
                return int(getattr(holder, name))
        return int(moment.ppu.mode)

    return run_program(program, ask)


def _number_text(number: int, size: int) -> str:
    if number < 0 and not size:
        return str(number)
    return f"{number} (${number % (1 << 8 * size) if size else number:0{2 * max(size, 1)}X})"


def _text(moment: Moment, data: bytes, kind: Type, inner: bool = False) -> str:
    number = number_in(data, kind)
    if isinstance(number, float):
        return f"{number:.7g}"
    if number is not None and kind.form is Form.POINTER:
        label = number and moment.symbols.describe(moment.memory.bank_at(number), number)
        return f"${number:04X} {label}" if label and not inner else f"${number:04X}"
    if number is not None:
        return str(number) if inner or kind.bits else _number_text(number, kind.size)
    listed = [(f"{name}: ", *member) for name, member in kind.members.items()]
    if kind.target and kind.target.size:
        offsets = range(0, kind.size, kind.target.size)[:_LONGEST_TEXT]
        listed = [("", offset, kind.target) for offset in offsets]
    texts: list[str] = []
    for name, offset, part in listed:
        if len(", ".join(texts)) > _LONGEST_TEXT or part.size > len(data) or part is kind:
            texts.append("…")
            break
        texts.append(name + _text(moment, data[offset : offset + part.size], part, True))
    return f"{{{', '.join(texts) or '…'}}}"


def _parts(expression: str, kind: Type) -> tuple[str, ...]:
    whole = f"({expression})" if expression[0] in "*&" else expression
    target = kind.target
    if kind.form is Form.ARRAY and target and target.size:
        return tuple(f"{whole}[{n}]" for n in range(kind.size // target.size)[:_MOST_PARTS])
    if target and target.members:
        return tuple(f"{whole}->{name}" for name in target.members)
    if target and target.size:
        return (f"*{whole}",)
    return tuple(f"{whole}.{name}" for name in kind.members)
