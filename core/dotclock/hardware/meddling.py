"""The ways in which an experiment may bend the rules. None of this is hardware, or state."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.interrupts import Interrupt
from dotclock.hardware.memory import bank_at
from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.record import Count, Record, Row, Span, Table, Word, compiled, inlined

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

FIXED_LY = 0x90


class Pardon(IntEnum):
    """The first three hold for one instruction."""

    NONE = 0
    LOCK = 1  # its accesses get through, from `first_address` to `last_address`
    OAM_BUG = 2  # it spoils no row of OAM
    STAT_QUIRK = 3  # its write to STAT requests no interrupt
    STAT_BLOCKING = 4  # every source that rises interrupts
    VRAM_DMA = 5  # its bytes arrive in mode 3 too
    DMA_BUS = 6  # the CPU can use the bus that OAM DMA holds
    # These are only ever waived.
    VRAM_LOCK = 7
    OAM_LOCK = 8
    PALETTE_LOCK = 9
    OAM_DMA_TIME = 10  # the write that starts it copies all of its bytes
    HBLANK_WAIT = 11  # VRAM DMA copies all of its blocks at once


class Cue(Row):
    """One thing that is done to the PPU. `redraw.py` says what each address means."""

    clock: Count
    address: Word
    index: Word
    value: Annotated[int, Span(-1, 0xFF)]


class Meddling(Record):
    pardon: Pardon
    bank: Annotated[int, Span(-1, 0x1FF)]
    pc: Word
    first_address: Word
    last_address: Word
    waived: Word  # a bit for each `Pardon` that holds everywhere, as in a simpler emulator
    fixed_ly: bool  # LY reads as `FIXED_LY`, which is the convention of Gameboy Doctor's logs
    scripted: bool  # the PPU runs alone, and `cues` stand in for the rest of the console
    cues: Table[Cue]  # by clock


@inlined
def waived(gb: Console, pardon: Pardon) -> bool:
    return gb.meddling.waived >> pardon & 1 != 0


@inlined
def lock_over(address: int) -> Pardon:
    if address < 0xA000:
        return Pardon.VRAM_LOCK
    return Pardon.OAM_LOCK if address < 0xFF00 else Pardon.PALETTE_LOCK


@compiled
def pardoned(gb: Console, pardon: Pardon, address: int) -> bool:
    it, pc = gb.meddling, gb.cpu.instruction
    if waived(gb, lock_over(address) if pardon == Pardon.LOCK else pardon):
        return True
    if it.pardon != pardon:
        return False
    if pardon > Pardon.STAT_QUIRK:
        return True
    return (
        pc == it.pc
        and bank_at(gb, pc) == it.bank
        and it.first_address <= address <= it.last_address
    )


@inlined
def mend_stat_request(gb: Console) -> None:
    """After a dot. IF was latched just before the CPU's write."""
    interrupts = gb.interrupts
    if gb.ppu.signals & Signal.STAT_BLOCKED and pardoned(gb, Pardon.STAT_BLOCKING, 0):
        interrupts.flags |= Interrupt.STAT
    if gb.ppu.signals & Signal.STAT_WRITE_QUIRK and pardoned(gb, Pardon.STAT_QUIRK, 0):
        interrupts.flags &= ~Interrupt.STAT | interrupts.latched
