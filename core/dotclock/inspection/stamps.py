"""Reads the stamps that say who last wrote a byte."""

from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME, DOTS_PER_LINE
from dotclock.hardware.probe.banks import BOOT_BANK
from dotclock.hardware.probe.writers import (
    BANK_SHIFT,
    DOT_SHIFT,
    FRAME_SHIFT,
    NO_BANK,
    is_own,
    stamp,
)
from dotclock.inspection.position import Position, beam_dots, position_of

_PLACE = (1 << DOT_SHIFT) - 1  # all ones is no instruction's place: $FFFF has no banks
_DOTS = (1 << FRAME_SHIFT - DOT_SHIFT) - 1
_FRAMES = 1 << (64 - FRAME_SHIFT)


class Writer(NamedTuple):
    position: Position
    bank: int | None  # -1 in the boot ROM. None, like `pc`, for a poke.
    pc: int | None


def poke_stamp(console: Console) -> int:
    return stamp(console, 0) | _PLACE


def next_stamp(console: Console, place: int) -> int:
    """For a write on the next dot, by the instruction at this place."""
    frame, dot = divmod(beam_dots(position_of(console.ppu)) + 1, DOTS_PER_FRAME)
    return frame << FRAME_SHIFT | dot << DOT_SHIFT | place


def stamp_place(stamp: int) -> tuple[int, int]:
    """The bank and the address of its instruction."""
    bank, pc = (stamp & _PLACE) >> BANK_SHIFT, stamp & 0xFFFF
    return BOOT_BANK if bank == NO_BANK and pc < 0x4000 else bank, pc


def pushed_together(low: NDArray[np.int64], high: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which pairs of bytes one instruction wrote, the high byte first."""
    together: NDArray[np.bool_] = ((low ^ high) & _PLACE == 0) & (low - high > 0) & (high != 0)
    return together


def own_writes(stamps: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which bytes something other than the boot ROM has written."""
    return cast(NDArray[np.bool_], is_own(cast(int, stamps)))


def by_instruction(stamps: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which bytes were written, and not by a poke."""
    written: NDArray[np.bool_] = (stamps != 0) & (stamps & _PLACE != _PLACE)
    return written


def stamp_places(stamps: NDArray[np.int64]) -> NDArray[np.int64]:
    """A number for each that is equal for the same instruction."""
    return stamps & _PLACE


def stamp_dots(stamps: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each one's dot within its frame."""
    return stamps >> DOT_SHIFT & _DOTS


@lru_cache(maxsize=4096)  # a step leaves nearly all the stamps in sight as they were
def read_stamp(value: int, frame: int) -> Writer | None:
    """None if the byte was never written. `frame` is any not before the write, such as now."""
    value = int(value)
    if value == 0:
        return None
    line, dot = divmod(value >> DOT_SHIFT & _DOTS, DOTS_PER_LINE)
    position = Position(frame - (frame - (value >> FRAME_SHIFT)) % _FRAMES, line, dot)
    if value & _PLACE == _PLACE:
        return Writer(position, None, None)
    return Writer(position, *stamp_place(value))
