"""What can be watched for, and the row that records each time it happens."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.record import Byte, Count, Long, Row, Span, Word
from dotclock.hardware.transfer import Outcome

Short = Annotated[int, Span(-0x8000, 0x7FFF)]
Index = Annotated[int, Span(-1, 2**31 - 1)]  # of a row in a table, or -1 for none


class Kind(IntEnum):
    """The comments give an event's address, value and detail, where it has them."""

    EXECUTE = 0  # an instruction is fetched and will run: its address, opcode, next two bytes
    READ = 1  # of data, not of an instruction's own bytes
    WRITE = 2  # to BCPD or OCPD, the detail is the index in palette RAM
    DMA_WRITE = 3  # one byte of either DMA: destination, byte, source
    RETURN = 4  # a return instruction has ended: the next instruction's address
    INTERRUPT = 5  # a handler's first instruction is fetched: the vector
    HALT = 6
    STOP = 7  # value: 1 if it switches speed
    WAKE = 8
    ILLEGAL_OPCODE = 9  # its address and itself
    OAM_CORRUPTION = 10  # the address on the bus
    OAM_DMA = 11  # the first byte is copied: the source
    VRAM_DMA = 12  # a block is complete: destination, HDMA5's count, source
    VBLANK_REQUEST = 13
    STAT_REQUEST = 14  # value: the enabled sources that are high, as STAT's bits
    STAT_BLOCKED = 15  # the same; detail: those that were high already
    STAT_WRITE_QUIRK = 16  # value: all the sources that are high
    LCD_ON = 17
    LCD_OFF = 18  # value: the mode that it cut short
    MODE = 19  # value: the new mode
    MODE_3_END = 20  # on the first dot of HBlank. Value: mode 3's length
    WINDOW_START = 21  # value: WX. Detail: the window's row
    OBJECT_DROPPED = 22  # its place in OAM, its index, its X
    OBJECT_FETCH = 23  # the same
    OBJECT_ABORT = 24
    TILE_FETCH = 25  # a low plane is read: its address, and the tile (0-383, then bank 1's)
    PIXEL_INSERTED = 26
    TILE_SELECT_GLITCH = 27
    LOCKS = 28  # value: the PPU's `Lock` bits from this dot on. Detail: those before
    FRAME = 29  # a frame's first dot. Value: its number
    BEAM = 30  # every dot: the line as the address, and the dot as the value
    EDIT = 31  # the user's poke, which comes from the log: its address and byte
    UNSET_READ = 32  # of RAM that nothing wrote. Detail: $FF46 or $FF55 if a DMA reads it
    SUSPECT = 33  # an M-cycle begins that could be part of a crash. Value: its `Suspicion`


KINDS = len(Kind)


class Lock(IntEnum):
    VRAM_READ = 0x01
    VRAM_WRITE = 0x02
    OAM_READ = 0x04
    OAM_WRITE = 0x08
    PALETTE_READ = 0x10
    PALETTE_WRITE = 0x20


class EventRow(Row):
    clock: Count
    frame: Count
    value: Long
    watch: Word  # the one that asked for it
    line: Short
    dot: Short
    address: Word
    bank: Short  # of the address
    detail: Word
    pc: Word  # of the instruction under way
    pc_bank: Short  # -1 in the boot ROM
    sp: Word
    source_bank: Short  # of a byte that a DMA copies
    kind: Kind
    outcome: Outcome
    mode: Mode


class CpuRow(Row):
    """The CPU as it was at the event of the same index."""

    registers: Long  # B C D E H L F A, from the lowest byte up
    code: Long  # the four bytes at the instruction's address, likewise


class WatchRow(Row):
    """Asks for the events of one kind that lie within all its bounds and meet its condition."""

    lowest_value: Long
    highest_value: Long
    countdown: Count  # matches to let pass unrecorded
    condition: Index  # where its program starts
    first_address: Word
    last_address: Word
    bank: Short  # or ANY_BANK
    outcomes: Byte  # a bit for each `Outcome`
    stops: bool
    in_boot_rom: bool  # it also holds while the boot ROM runs


ANY_BANK = -2
