"""Picks out the few M-cycles that could be part of a crash, before they run.

`analysis/hazards/crashes/` judges each suspect, and acquits nearly all. An acquitted one is not
offered again, so a program with jump tables stays on the fast path.
"""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.bus import HRAM, IO
from dotclock.hardware.cpu.cpu import Sleep, bus_address, current_step, pair, routine
from dotclock.hardware.cpu.microcode import Access, Action, Pointer, Step, W
from dotclock.hardware.memory import bank_at
from dotclock.hardware.probe.banks import ECHO, peek_bank
from dotclock.hardware.probe.events import Kind
from dotclock.hardware.probe.watch import RETURNS, emit, wants
from dotclock.hardware.probe.writers import BANK_SHIFT, DOT_SHIFT, NO_BANK, place, stamp_at
from dotclock.hardware.record import Array, Byte, Long, Record, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

WRAM, ENTRY_POINT = 0xC000, 0x100
DEAD_ENDS = (ENTRY_POINT - 1, 0x3FFF, 0x7FFF)  # where a run through padding leaves it at the latest
_KEYS = 524_287  # a prime
_STORE, _STORE_HIGH = 0xEA, 0xE0  # `ld [a16], a` and `ldh [a8], a`


class Suspicion(IntEnum):
    """The comments give the address that goes with each."""

    RETURN = 1  # to where no call was made, or with another bank: where it goes
    JUMP = 2  # into the switched bank from outside it, or by `jp hl` to a vector: the same
    FETCH = 3  # from where code seldom is, or `rst $38`: the instruction
    PUSH = 4  # onto a variable, or out of the stack's memory: that byte
    CALL = 5  # the same, for the return address of a call or an interrupt
    LOCK_UP = 6  # the illegal opcode


class Suspects(Record):
    symbols: Long  # identifies those that the rest was worked out with
    labelled_banks: bool  # a jump into the wrong bank can be told
    variables: Annotated[Array[bool], 0x10000 - WRAM]  # the bytes that have a label
    acquitted: Annotated[Array[Byte], _KEYS // 8 + 1]  # a bit for each key


@inlined
def is_suspect(gb: Console, step: Step) -> bool:
    """The fast path folds this away for most steps, and leaves a suspect to `tick`."""
    if step.access == Access.FETCH or jumps(step) or pushes(step) or restarts_at_38(step):
        return wants(gb, Kind.SUSPECT) and open_suspicion(gb, step) != 0
    return False


@inlined
def begins_suspect(gb: Console) -> bool:
    if gb.phase != 0 or gb.cpu.sleep != Sleep.AWAKE or gb.vram_dma.copying:
        return False
    return is_suspect(gb, current_step(gb.cpu))


@inlined
def suspect_events(gb: Console) -> None:
    found = 0
    if begins_suspect(gb):
        found = open_suspicion(gb, current_step(gb.cpu))
    elif gb.cpu.sleep == Sleep.LOCKED and gb.probe.before.sleep != Sleep.LOCKED:
        found = Suspicion.LOCK_UP << 16 | gb.cpu.instruction
    if found:
        emit(gb, Kind.SUSPECT, found & 0xFFFF, found >> 16, 0)


@inlined
def jumps(step: Step) -> bool:
    return step.action == Action.JUMP or step.action == Action.RETURN_FROM_INTERRUPT


@inlined
def pushes(step: Step) -> bool:
    return step.access == Access.WRITE and step.pointer == Pointer.SP and step.count != 0


@inlined
def restarts_at_38(step: Step) -> bool:
    return step.action == Action.RESTART and step.operand == 0x38


@inlined
def key_of(gb: Console, suspicion: int, address: int) -> int:
    return (suspicion << DOT_SHIFT | place(gb, address)) * 40_503 % _KEYS


@inlined
def open_suspicion(gb: Console, step: Step) -> int:
    """A `Suspicion` above its address, or 0."""
    cpu = gb.cpu
    if pushes(step):
        return suspect_push(gb)
    if restarts_at_38(step):
        return unless_acquitted(gb, Suspicion.FETCH, cpu.instruction)
    if jumps(step) and RETURNS[routine(cpu)]:
        return suspect_return(gb)
    address = pair(cpu, W) if jumps(step) else bus_address(cpu, step)
    if step.pointer != Pointer.PC and enters_bank(gb, address):
        return unless_acquitted(gb, Suspicion.JUMP, address)
    if step.pointer == Pointer.PAIR and address < ENTRY_POINT:
        return unless_acquitted(gb, Suspicion.JUMP, address)
    if not jumps(step) and seldom_code(gb, address):
        return unless_acquitted(gb, Suspicion.FETCH, address)
    return 0


@compiled
def unless_acquitted(gb: Console, suspicion: int, address: int) -> int:
    key = key_of(gb, suspicion, address)
    if gb.booting or gb.probe.suspects.acquitted[key >> 3] >> (key & 7) & 1:
        return 0
    return suspicion << 16 | address


@inlined
def enters_bank(gb: Console, address: int) -> bool:
    return gb.probe.suspects.labelled_banks and address >> 14 == 1 != gb.cpu.instruction >> 14


@inlined
def stamp_of(gb: Console, address: int) -> int:
    return gb.writers.high[address & 0xFF] if address >= IO else stamp_at(gb, address)


@inlined
def seldom_code(gb: Console, address: int) -> bool:
    if address < 0x8000:
        return address == ENTRY_POINT - 1 or address & 0x3FFF == 0x3FFF
    return ECHO <= address < HRAM or stamp_of(gb, address) == 0


@compiled
def suspect_return(gb: Console) -> int:
    """A call or an interrupt leaves an address near its own. The HALT bug's is one before."""
    target, stamp = pair(gb.cpu, W), stamp_of(gb, (gb.cpu.sp - 2) & 0xFFFF)
    near = (target + 1 - stamp) & 0xFFFF <= 4 and stamp != 0
    if near and (target >> 14 != 1 or stamp >> BANK_SHIFT & NO_BANK == bank_at(gb, target)):
        return 0
    return unless_acquitted(gb, Suspicion.RETURN, target)


@compiled
def suspect_push(gb: Console) -> int:
    """SP is at the first of its two bytes."""
    high, low = gb.cpu.sp, (gb.cpu.sp - 1) & 0xFFFF
    suspicion = Suspicion.PUSH if routine(gb.cpu) & 0x3CF == 0xC5 else Suspicion.CALL
    if low == HRAM - 1 or low == WRAM - 1:
        return unless_acquitted(gb, suspicion, low)
    if high == HRAM - 1 or high == WRAM - 1:
        return unless_acquitted(gb, suspicion, high)
    if low < WRAM or high < WRAM:
        return 0
    labels, first, second = gb.probe.suspects.variables, stamp_of(gb, high), stamp_of(gb, low)
    pushed_before = (first ^ second) & (1 << DOT_SHIFT) - 1 == 0
    if labels[high - WRAM] or (not pushed_before and stored_by_address(gb, first)):
        return unless_acquitted(gb, suspicion, high)
    if labels[low - WRAM] or (not pushed_before and stored_by_address(gb, second)):
        return unless_acquitted(gb, suspicion, low)
    return 0


@compiled
def stored_by_address(gb: Console, stamp: int) -> bool:
    """Which tells a variable from a local of C, or from memory that a loop has only cleared."""
    opcode = peek_bank(gb, stamp >> BANK_SHIFT & NO_BANK, stamp & 0xFFFF)
    return stamp != 0 and (opcode == _STORE) | (opcode == _STORE_HIGH)
