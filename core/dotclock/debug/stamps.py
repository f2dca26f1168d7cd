"""Reads the stamps that say who last wrote a byte."""

from typing import NamedTuple

from dotclock.debug.position import DOTS_PER_LINE, Position
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.writers import BANK_SHIFT, DOT_SHIFT, FRAME_SHIFT, stamp

_PLACE = (1 << DOT_SHIFT) - 1  # all ones is no instruction's place: $FFFF has no banks
_FRAMES = 1 << (64 - FRAME_SHIFT)


class Writer(NamedTuple):
    position: Position
    bank: int | None  # None, like `pc`, for a poke
    pc: int | None


def poke_stamp(console: Console) -> int:
    return stamp(console, 0) | _PLACE


def read_stamp(value: int, frame: int) -> Writer | None:
    """None if the byte was never written. `frame` is any not before the write, such as now."""
    value = int(value)
    if value == 0:
        return None
    line, dot = divmod(value >> DOT_SHIFT & (1 << FRAME_SHIFT - DOT_SHIFT) - 1, DOTS_PER_LINE)
    position = Position(frame - (frame - (value >> FRAME_SHIFT)) % _FRAMES, line, dot)
    if value & _PLACE == _PLACE:
        return Writer(position, None, None)
    return Writer(position, (value & _PLACE) >> BANK_SHIFT, value & 0xFFFF)
