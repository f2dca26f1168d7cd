"""Eight buttons in two rows, read through four lines that a press pulls low."""

from enum import IntEnum

from dotclock.hardware.interrupts import Interrupt, Interrupts
from dotclock.hardware.record import Byte, Record, compiled


class Button(IntEnum):
    RIGHT = 0x01
    LEFT = 0x02
    UP = 0x04
    DOWN = 0x08
    A = 0x10
    B = 0x20
    SELECT = 0x40
    START = 0x80


class Joypad(Record):
    held: Byte
    select: Byte  # P1's bits 4 and 5; a 0 selects a row


@compiled
def low_lines(joypad: Joypad) -> int:
    directions = 0 if joypad.select & 0x10 else joypad.held & 0x0F
    return directions | (0 if joypad.select & 0x20 else joypad.held >> 4)


@compiled
def set_joypad(joypad: Joypad, interrupts: Interrupts, held: int, select: int) -> None:
    """A line that goes low requests the interrupt, whether a button or P1 caused it."""
    before = low_lines(joypad)
    joypad.held = held
    joypad.select = select & 0x30
    if low_lines(joypad) & ~before:
        interrupts.flags |= Interrupt.JOYPAD
