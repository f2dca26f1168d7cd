"""What the CPU moved over its bus on this dot. Traces and breakpoints read it."""

from enum import IntEnum

from dotclock.hardware.cpu.microcode import Access
from dotclock.hardware.record import Byte, Row, Word, inlined


class Outcome(IntEnum):
    DONE = 0
    LOCKED = 1  # by the PPU: a write is lost, and a read gets $FF
    DMA_CONFLICT = 2  # OAM DMA holds that bus, or OAM itself


class Transfer(Row):
    access: Access  # NONE on most dots
    outcome: Outcome
    address: Word
    data: Byte
    corrupted_oam: bool  # can happen with no access: `address` is then the increment unit's


@inlined
def clear_transfer(transfer: Transfer) -> None:
    transfer.access, transfer.outcome = Access.NONE, Outcome.DONE
    transfer.address = transfer.data = 0
    transfer.corrupted_oam = False
