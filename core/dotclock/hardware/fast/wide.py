"""What the host does in an instruction or less. `jit/vectors.py` says how; these say what."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.ppu.fifo import color_at
from dotclock.hardware.ppu.lcd import Picture
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.record import inlined

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


@inlined
def put_pixels(picture: Picture, at: int, planes: int, chosen: int, colors: int) -> None:
    """The `chosen` ones of eight. `planes` has the low one in its low byte, and `colors` is four
    words, colour 0 lowest, of which 15 bits count."""
    for column in range(8):
        old = picture.pixels[at + column]
        new = colors >> 16 * color_at(planes, planes >> 8, column) & 0x7FFF
        picture.pixels[at + column] = new if chosen << column & 0x80 else old


@inlined
def objects_near(ppu: Ppu, line: int) -> int:
    """A bit for each object that would be on the line if it were tall."""
    near = 0
    for entry in range(OBJECTS):
        near |= int((line + 16 - ppu.oam[entry * 4]) & ~15 == 0) << entry
    return near


@inlined
def seldom() -> None:
    """Says that few runs come this way, so that the host's usual way has no jump in it."""


@inlined
def lowest_bit(bits: int) -> int:
    """Its number. There must be one."""
    number = 0
    while not bits >> number & 1:
        number += 1
    return number
