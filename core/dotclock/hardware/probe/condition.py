"""The stack machine that evaluates a breakpoint's condition. No program can fault or loop."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING

from dotclock.hardware.divider import catch_up
from dotclock.hardware.io import is_sound
from dotclock.hardware.probe.banks import mapped_bank, peek_bank
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.hardware.record import Long, Row, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

STACK_SIZE = 256  # a power of two


class Op(IntEnum):
    END = 0
    # These push a value.
    NUMBER = 1
    REGISTER = 2  # the operand is its place in `Cpu.registers`
    SP = 3
    PC = 4
    IME = 5
    LINE = 6
    DOT = 7
    FRAME = 8
    MODE = 9
    CLOCK = 10
    VALUE = 11
    ADDRESS = 12
    FLIPPED = 13  # the bits of a byte that the CPU's write has changed
    # These replace the top value.
    PEEK = 14  # the operand is the bank
    BANK = 15
    NEGATE = 16
    NOT = 17
    INVERT = 18
    # These replace the top two.
    MULTIPLY = 19
    DIVIDE = 20
    REMAINDER = 21
    ADD = 22
    SUBTRACT = 23
    SHIFT_LEFT = 24
    SHIFT_RIGHT = 25
    LESS = 26
    AT_MOST = 27
    GREATER = 28
    AT_LEAST = 29
    EQUAL = 30
    UNEQUAL = 31
    AND = 32
    XOR = 33
    OR = 34
    BOTH = 35
    EITHER = 36


class Operation(Row):
    operand: Long
    op: Op


@compiled
def evaluate(gb: Console, start: int, address: int, value: int) -> int:
    stack, top = gb.probe.stack, 0
    for at in range(start, len(gb.probe.program)):
        op, operand = gb.probe.program[at].op, gb.probe.program[at].operand
        if op == Op.END:
            break
        if op < Op.PEEK:
            top = (top + 1) & (STACK_SIZE - 1)
            stack[top] = fetch_value(gb, op, operand, address, value)
        elif op < Op.MULTIPLY:
            stack[top] = apply_unary(gb, op, operand, stack[top])
        else:
            right = stack[top]
            top = (top - 1) & (STACK_SIZE - 1)
            stack[top] = apply_binary(op, stack[top], right)
    return stack[top]


@inlined
def fetch_value(gb: Console, op: Op, operand: int, address: int, value: int) -> int:
    if op == Op.NUMBER:
        return operand
    if op == Op.REGISTER:
        return gb.cpu.registers[operand & 7]
    if op == Op.SP:
        return gb.cpu.sp
    if op == Op.PC:
        return gb.cpu.instruction
    if op == Op.IME:
        return int(gb.cpu.ime)
    if op == Op.LINE:
        return gb.ppu.line
    if op == Op.DOT:
        return gb.ppu.dot
    if op == Op.FRAME:
        return gb.ppu.frame
    if op == Op.MODE:
        return gb.ppu.mode
    if op == Op.CLOCK:
        return gb.clock
    if op == Op.FLIPPED:
        return gb.probe.before.byte ^ peek_bank(gb, ANY_BANK, address)
    return value if op == Op.VALUE else address


@inlined
def apply_unary(gb: Console, op: Op, operand: int, top: int) -> int:
    if op == Op.PEEK:
        if is_sound(top & 0xFFFF):
            catch_up(gb)
        return peek_bank(gb, operand, top & 0xFFFF)
    if op == Op.BANK:
        return mapped_bank(gb, top & 0xFFFF)
    if op == Op.NEGATE:
        return -top
    return int(top == 0) if op == Op.NOT else ~top


@inlined
def divide(left: int, right: int) -> int:
    """Towards zero, as in C. Dividing by zero gives zero."""
    if right == 0 or right == -1:
        return left * right
    quotient = left // right
    return quotient + 1 if quotient < 0 and quotient * right != left else quotient


@inlined
def apply_binary(op: Op, left: int, right: int) -> int:
    if op == Op.EQUAL or op == Op.UNEQUAL:
        return int((left == right) == (op == Op.EQUAL))
    if op == Op.LESS or op == Op.AT_LEAST:
        return int((left < right) == (op == Op.LESS))
    if op == Op.GREATER or op == Op.AT_MOST:
        return int((left > right) == (op == Op.GREATER))
    if op == Op.BOTH:
        return int(left != 0 and right != 0)
    if op == Op.EITHER:
        return int(left != 0 or right != 0)
    if op == Op.AND:
        return left & right
    if op == Op.OR:
        return left | right
    if op == Op.XOR:
        return left ^ right
    if op == Op.ADD:
        return left + right
    if op == Op.SUBTRACT:
        return left - right
    if op == Op.MULTIPLY:
        return left * right
    if op == Op.SHIFT_LEFT:
        return left << right if 0 <= right < 64 else 0
    if op == Op.SHIFT_RIGHT:
        return left >> (right if 0 <= right < 64 else 63)
    quotient = divide(left, right)
    if op == Op.DIVIDE or right == 0:
        return quotient
    return left - quotient * right
