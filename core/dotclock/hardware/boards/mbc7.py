"""MBC7: an accelerometer, and an EEPROM of 128 words that is driven a bit at a time."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.record import Byte, Record, Span, Word, compiled

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

DATA_OUT, DATA_IN, CLOCK, SELECT = 0x01, 0x02, 0x40, 0x80
ERASED = 0x8000
_LEVEL, _TILTED = 0x81D0, 0x50  # gravity is about $70
_WHOLE_COMMAND = 0x400  # its start bit has moved up by ten


class Tilt(IntEnum):
    TILT_RIGHT = 1
    TILT_LEFT = 2
    TILT_UP = 4
    TILT_DOWN = 8


class Mbc7(Record):
    tilt: Annotated[int, Span(0, 15)]
    latch_ready: bool
    x: Word
    y: Word
    pins: Byte
    writable: bool
    command: Annotated[int, Span(0, 0x7FF)]  # the bits so far, from its start bit
    bits_due: Annotated[int, Span(0, 16)]  # of the word that a write takes
    word: Word  # being shifted in or out


@compiled
def read_mbc7(chip: Mbc7, register: int) -> int:
    if 2 <= register <= 5:
        return (chip.x if register < 4 else chip.y) >> 8 * (register & 1) & 0xFF
    return chip.pins if register == 8 else 0 if register == 6 else 0xFF


@compiled
def write_mbc7(gb: Console, register: int, value: int) -> None:
    chip = gb.cartridge.mbc7
    if register == 0 and value == 0x55:
        chip.latch_ready, chip.x, chip.y = True, ERASED, ERASED
    elif register == 1 and value == 0xAA and chip.latch_ready:
        tilt, chip.latch_ready = chip.tilt, False
        chip.x = _LEVEL + _TILTED * ((tilt >> 1 & 1) - (tilt & 1))
        chip.y = _LEVEL + _TILTED * ((tilt >> 2 & 1) - (tilt >> 3 & 1))
    elif register == 8:
        rises = value & ~chip.pins & CLOCK != 0
        chip.pins = chip.pins & DATA_OUT | value & (DATA_IN | CLOCK | SELECT)
        if not value & SELECT:  # writes take no time here, so it is ready when next asked
            chip.command, chip.bits_due, chip.word = 0, 0, 0xFFFF
            chip.pins |= DATA_OUT
        elif rises:
            clock_eeprom(gb, value >> 1 & 1)


@compiled
def clock_eeprom(gb: Console, bit: int) -> None:
    """A read gives a 0 and then its word, as the 93LC56's data sheet has it."""
    chip, cells = gb.cartridge.mbc7, gb.cartridge.ram
    if chip.bits_due:
        chip.bits_due, chip.word = chip.bits_due - 1, (chip.word << 1 | bit) & 0xFFFF
        if chip.bits_due == 0:
            program(gb, chip.word)
        return
    chip.pins = chip.pins & ~DATA_OUT | chip.word >> 15
    chip.word = (chip.word << 1 | 1) & 0xFFFF
    chip.command = (chip.command << 1 | bit) & 0x7FF
    if not chip.command & _WHOLE_COMMAND:
        return
    kind, index = chip.command >> 6 & 15, 2 * (chip.command & 0x7F)
    if kind >> 2 == 2:
        chip.command, chip.word = 0, cells[index] | cells[index + 1] << 8
        chip.pins &= ~DATA_OUT
    elif kind >> 2 == 1 or kind == 1:
        chip.bits_due = 16
    elif kind >> 2 == 3 or kind == 2:
        program(gb, 0xFFFF)
    else:
        chip.command, chip.writable = 0, kind == 3


@compiled
def program(gb: Console, word: int) -> None:
    """The word that the command names, or with no such name every word."""
    chip, cells = gb.cartridge.mbc7, gb.cartridge.ram
    for number in range(128):
        if chip.writable and (chip.command & 0x300 == 0 or number == chip.command & 0x7F):
            cells[2 * number], cells[2 * number + 1] = word & 0xFF, word >> 8
    chip.command, chip.word = 0, 0xFFFF
