"""Arithmetic and logic. Each function sets the flags and returns the result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.cpu.microcode import CARRY, HALF_CARRY, SUBTRACT, ZERO, F
from dotclock.hardware.record import inlined

if TYPE_CHECKING:
    from dotclock.hardware.cpu.cpu import Cpu


@inlined
def carry(cpu: Cpu) -> int:
    return cpu.registers[F] >> 4 & 1


@inlined
def result(cpu: Cpu, value: int, flags: int) -> int:
    cpu.registers[F] = flags | (0 if value & 0xFF else ZERO)
    return value & 0xFF


@inlined
def carries(a: int, b: int, total: int) -> int:
    """The flags for what passed out of bits 3 and 7, in a sum or a difference."""
    passed = a ^ b ^ total
    return passed << 1 & HALF_CARRY | passed >> 4 & CARRY


@inlined
def add(cpu: Cpu, a: int, b: int, carry_in: int) -> int:
    total = a + b + carry_in
    return result(cpu, total, carries(a, b, total))


@inlined
def subtract(cpu: Cpu, a: int, b: int, borrow: int) -> int:
    total = a - b - borrow
    return result(cpu, total, carries(a, b, total) | SUBTRACT)


@inlined
def count(cpu: Cpu, value: int, by: int) -> int:
    """INC and DEC, which keep the carry flag."""
    flags = carries(value, 1, value + by) & HALF_CARRY | cpu.registers[F] & CARRY
    return result(cpu, value + by, flags | (SUBTRACT if by < 0 else 0))


@inlined
def add_words(cpu: Cpu, a: int, b: int) -> int:
    cpu.registers[F] = cpu.registers[F] & ZERO | carries(a >> 8, b >> 8, (a + b) >> 8)
    return (a + b) & 0xFFFF


@inlined
def signed(byte: int) -> int:
    return (byte ^ 0x80) - 0x80


@inlined
def add_offset(cpu: Cpu, word: int, offset: int) -> int:
    """SP plus a signed byte. The flags come from the low bytes, as if unsigned."""
    cpu.registers[F] = carries(word & 0xFF, offset, (word & 0xFF) + offset)
    return (word + signed(offset)) & 0xFFFF


@inlined
def shift(cpu: Cpu, value: int, kind: int) -> int:
    """RLC, RRC, RL, RR, SLA, SRA, SWAP or SRL, numbered as in their opcodes."""
    if kind == 6:
        return result(cpu, value << 4 | value >> 4, 0)
    leaving = value & 1 if kind & 1 else value >> 7
    entering = 0
    if kind < 2:
        entering = leaving
    elif kind < 4:
        entering = carry(cpu)
    elif kind == 5:
        entering = value >> 7
    shifted = value >> 1 | entering << 7 if kind & 1 else value << 1 | entering
    return result(cpu, shifted, leaving * CARRY)


@inlined
def adjust_decimal(cpu: Cpu, a: int) -> int:
    flags = cpu.registers[F]
    adding = flags & SUBTRACT == 0
    correction = 0
    if flags & HALF_CARRY or (adding and a & 0x0F > 9):
        correction = 0x06
    if flags & CARRY or (adding and a > 0x99):
        correction += 0x60
        flags |= CARRY
    return result(cpu, a + correction if adding else a - correction, flags & (SUBTRACT | CARRY))
