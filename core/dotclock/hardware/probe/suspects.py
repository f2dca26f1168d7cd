"""Picks out the few M-cycles that could be part of a crash, before they run.

`analysis/hazards/crashes/` judges each suspect, and finds nearly all of them harmless. The probe
skips those from then on, so a program with jump tables stays on the fast path.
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
DEAD_ENDS = (ENTRY_POINT - 1, 0x3FFF, 0x7FFF)  # a run through `nop` padding comes to one of these
# A function of C moves SP past its locals, so a stack may leave its memory by this many bytes.
BELOW_WRAM, BELOW_HRAM = 256, 32
SEVERAL_BANKS = 0xFF
_KEYS = 524_287  # a prime
_STORE, _STORE_HIGH = 0xEA, 0xE0  # `ld [a16], a` and `ldh [a8], a`


class Suspicion(IntEnum):
    """Each comes with an address: the target, the instruction, or the byte that is pushed onto."""

    RETURN = 1  # to an address that no call left, or with another bank mapped
    JUMP = 2  # to an address that has a label in another bank, or by `jp hl` to a vector
    FETCH = 3  # from where code seldom is, or of `rst $38`
    PUSH = 4  # onto a variable, or out of the stack's memory
    CALL = 5  # the same, for the return address of a call or an interrupt
    LOCK_UP = 6  # on an illegal opcode


class Suspects(Record):
    symbols: Long  # identifies the symbols that the tables below were filled from
    banks: Annotated[Array[Byte], 0x4000]  # which has a label at each address from $4000, or 0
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
    """A jump is judged for each caller, since two callers may mean different banks."""
    caller = gb.cpu.instruction if suspicion == Suspicion.JUMP else 0
    return ((suspicion << DOT_SHIFT | place(gb, address)) * 40_503 + caller) % _KEYS


@inlined
def open_suspicion(gb: Console, step: Step) -> int:
    """`Suspicion << 16 | address`, or 0 if the step is no suspect or was acquitted."""
    cpu = gb.cpu
    if pushes(step):
        return suspect_push(gb)
    if restarts_at_38(step):
        return unless_acquitted(gb, Suspicion.FETCH, cpu.instruction)
    if jumps(step) and RETURNS[routine(cpu)]:
        return suspect_return(gb)
    address = pair(cpu, W) if jumps(step) else bus_address(cpu, step)
    if step.pointer != Pointer.PC and labelled_in_other_bank(gb, address):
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
def labelled_in_other_bank(gb: Console, address: int) -> bool:
    bank = gb.probe.suspects.banks[address & 0x3FFF]
    return address >> 14 == 1 and bank != 0 and bank != bank_at(gb, address)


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
    """A return address is from one byte before the instruction that wrote it (the HALT bug) to
    three after (a call)."""
    target, stamp = pair(gb.cpu, W), stamp_of(gb, (gb.cpu.sp - 2) & 0xFFFF)
    near = (target + 1 - stamp) & 0xFFFF <= 4 and stamp != 0
    if near and (target >> 14 != 1 or stamp >> BANK_SHIFT & NO_BANK == bank_at(gb, target)):
        return 0
    return unless_acquitted(gb, Suspicion.RETURN, target)


@compiled
def suspect_push(gb: Console) -> int:
    """SP is already at the high byte, which is written first."""
    high, low = gb.cpu.sp, (gb.cpu.sp - 1) & 0xFFFF
    suspicion = Suspicion.PUSH if routine(gb.cpu) & 0x3CF == 0xC5 else Suspicion.CALL
    if HRAM - BELOW_HRAM <= low < HRAM:
        return unless_acquitted(gb, suspicion, HRAM - 1)
    if WRAM - BELOW_WRAM <= low < WRAM:
        return unless_acquitted(gb, suspicion, WRAM - 1)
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
    """A variable is written by its address. A local of C, or a cleared area, is by a pointer."""
    opcode = peek_bank(gb, stamp >> BANK_SHIFT & NO_BANK, stamp & 0xFFFF)
    return stamp != 0 and (opcode == _STORE) | (opcode == _STORE_HIGH)
