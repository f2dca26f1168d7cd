"""Carries out one M-cycle of the microcode. The machine does the bus access in between:

step = current_step(cpu)
address = bus_address(cpu, step)
...write `byte_out(cpu, step)` there, or read `data`...
finish_cycle(cpu, interrupts, step, address, data)
"""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.cpu.alu import (
    add,
    add_offset,
    add_words,
    adjust_decimal,
    carry,
    count,
    result,
    shift,
    signed,
    subtract,
)
from dotclock.hardware.cpu.microcode import (
    CARRY,
    DISPATCH,
    HALF_CARRY,
    MICROCODE,
    PC_HIGH,
    PREFIXED,
    ROUTINES,
    SP,
    STEPS,
    SUBTRACT,
    ZERO,
    A,
    Access,
    Action,
    F,
    H,
    Pointer,
    Step,
    W,
    Z,
)
from dotclock.hardware.interrupts import Interrupts, acknowledge
from dotclock.hardware.record import Array, Byte, Record, Span, Word, inlined


class Sleep(IntEnum):
    AWAKE = 0
    HALTED = 1
    STOPPED = 2
    LOCKED = 3  # by an illegal opcode, for good


class Cpu(Record):
    registers: Annotated[Array[Byte], 10]  # B C D E H L F A W Z
    sp: Word
    pc: Word  # runs ahead of `instruction`, since the opcode is fetched early
    instruction: Word  # where the instruction under way starts, or the one that a dispatch puts off
    place: Annotated[int, Span(0, ROUTINES * STEPS - 1)]  # in the microcode
    ime: bool
    sleep: Sleep


@inlined
def current_step(cpu: Cpu) -> Step:
    return MICROCODE[cpu.place]


@inlined
def routine(cpu: Cpu) -> int:
    """The opcode under way, or $100 plus a prefixed one, or DISPATCH."""
    return cpu.place // STEPS


@inlined
def pair(cpu: Cpu, high: int) -> int:
    return cpu.sp if high == SP else cpu.registers[high] << 8 | cpu.registers[high + 1]


@inlined
def set_pair(cpu: Cpu, high: int, value: int) -> None:
    if high == SP:
        cpu.sp = value & 0xFFFF
    else:
        cpu.registers[high] = value >> 8
        cpu.registers[high + 1] = value


@inlined
def bus_address(cpu: Cpu, step: Step) -> int:
    if step.pointer == Pointer.PC:
        return cpu.pc
    if step.pointer == Pointer.PAIR:
        return cpu.registers[step.base] << 8 | cpu.registers[step.base + 1]
    if step.pointer == Pointer.HIGH_PAGE:
        return 0xFF00 | cpu.registers[step.base]
    return cpu.sp if step.pointer == Pointer.SP else 0


@inlined
def byte_out(cpu: Cpu, step: Step) -> int:
    if step.register < SP:
        return cpu.registers[step.register]
    word = cpu.pc if step.register >= PC_HIGH else cpu.sp
    return word & 0xFF if step.register & 1 else word >> 8


@inlined
def finish_cycle(cpu: Cpu, interrupts: Interrupts, step: Step, address: int, data: int) -> None:
    ime = cpu.ime  # EI acts too late for the fetch that it shares its M-cycle with
    cpu.place += 1
    if step.access == Access.READ:
        cpu.registers[step.register] = data
    if step.access == Access.FETCH:
        cpu.pc = (address + 1) & 0xFFFF
    elif step.pointer == Pointer.PC:
        cpu.pc = (address + step.count) & 0xFFFF
    elif step.count != 0:
        set_pair(cpu, SP if step.pointer == Pointer.SP else step.base, address + step.count)

    act(cpu, interrupts, step)

    if step.access >= Access.FETCH and cpu.sleep == Sleep.AWAKE:
        start_instruction(cpu, interrupts.sampled != 0 and ime, address, data)


@inlined
def start_instruction(cpu: Cpu, requested: bool, address: int, opcode: int) -> None:
    """Or put it off for an interrupt, unless DI has just come between."""
    cpu.instruction = address
    if requested and cpu.ime:
        cpu.ime = False
        cpu.place = DISPATCH * STEPS
    else:
        cpu.place = opcode * STEPS


@inlined
def fall_asleep(cpu: Cpu, sleep: Sleep) -> None:
    """On waking, the CPU fetches the next opcode again."""
    cpu.sleep = sleep
    cpu.place |= STEPS - 1


@inlined
def act(cpu: Cpu, interrupts: Interrupts, step: Step) -> None:
    r, action, target, operand = cpu.registers, step.action, step.target, step.operand
    if action == Action.LOAD:
        r[target] = r[operand]
    elif action == Action.ADD:
        r[A] = add(cpu, r[A], r[operand], 0)
    elif action == Action.ADC:
        r[A] = add(cpu, r[A], r[operand], carry(cpu))
    elif action == Action.SUB:
        r[A] = subtract(cpu, r[A], r[operand], 0)
    elif action == Action.SBC:
        r[A] = subtract(cpu, r[A], r[operand], carry(cpu))
    elif action == Action.AND:
        r[A] = result(cpu, r[A] & r[operand], HALF_CARRY)
    elif action == Action.XOR:
        r[A] = result(cpu, r[A] ^ r[operand], 0)
    elif action == Action.OR:
        r[A] = result(cpu, r[A] | r[operand], 0)
    elif action == Action.CP:
        subtract(cpu, r[A], r[operand], 0)
    elif action == Action.INC:
        r[target] = count(cpu, r[target], 1)
    elif action == Action.DEC:
        r[target] = count(cpu, r[target], -1)
    elif action == Action.SHIFT:
        r[target] = shift(cpu, r[target], operand)
    elif action == Action.ROTATE_A:
        r[A] = shift(cpu, r[A], operand)
        r[F] &= CARRY
    elif action == Action.BIT:
        result(cpu, r[operand] & target, HALF_CARRY | r[F] & CARRY)
    elif action == Action.RES:
        r[target] &= ~operand
    elif action == Action.SET:
        r[target] |= operand
    elif action == Action.DAA:
        r[A] = adjust_decimal(cpu, r[A])
    elif action == Action.CPL:
        r[A] ^= 0xFF
        r[F] |= SUBTRACT | HALF_CARRY
    elif action == Action.SCF:
        r[F] = r[F] & ZERO | CARRY
    elif action == Action.CCF:
        r[F] = r[F] & (ZERO | CARRY) ^ CARRY
    elif action == Action.ADD_HL:
        set_pair(cpu, H, add_words(cpu, pair(cpu, H), pair(cpu, operand)))
    elif action == Action.OFFSET_SP:
        set_pair(cpu, W, add_offset(cpu, cpu.sp, r[Z]))
    elif action == Action.LOAD_PAIR:
        set_pair(cpu, target, pair(cpu, operand))
    elif action == Action.LOAD_AF:
        r[A] = r[W]
        r[F] = r[Z] & 0xF0
    elif action == Action.JUMP:
        cpu.pc = pair(cpu, W)
    elif action == Action.JUMP_RELATIVE:
        cpu.pc = (cpu.pc + signed(r[Z])) & 0xFFFF
    elif action == Action.RESTART:
        cpu.pc = operand
    elif action == Action.RETURN_FROM_INTERRUPT:
        cpu.pc = pair(cpu, W)
        cpu.ime = True
    elif action == Action.REQUIRE:
        if r[F] & target != operand:
            cpu.place |= STEPS - 1
    elif action == Action.DI:
        cpu.ime = False
    elif action == Action.EI:
        cpu.ime = True
    elif action == Action.PREFIX:
        cpu.place = (PREFIXED + r[Z]) * STEPS
    elif action == Action.VECTOR:
        cpu.pc = acknowledge(interrupts)
    elif action == Action.HALT:
        # With an interrupt already due the CPU goes straight on, and PC has not moved: the next
        # byte is read twice (the HALT bug), or the handler returns to the HALT.
        if interrupts.sampled == 0:
            fall_asleep(cpu, Sleep.HALTED)
    elif action == Action.STOP:
        fall_asleep(cpu, Sleep.STOPPED)  # the machine then decides what STOP really does
    elif action == Action.LOCK:
        fall_asleep(cpu, Sleep.LOCKED)
