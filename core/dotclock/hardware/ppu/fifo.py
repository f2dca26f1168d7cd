"""The two pixel queues between the fetchers and the mixer."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.ppu.oam_scan import Object
from dotclock.hardware.record import Array, Byte, Record, Row, Span, constants, inlined


class Attribute(IntEnum):
    """Bits of an object's flags, and of a map cell's attributes in CGB mode."""

    CGB_PALETTE = 0x07
    BANK = 0x08
    DMG_PALETTE = 0x10
    FLIP_X = 0x20
    FLIP_Y = 0x40
    PRIORITY = 0x80  # the background is in front, where it is not colour 0


Color = Annotated[int, Span(0, 3)]
Depth = Annotated[int, Span(0, 8)]

MIRRORED = constants(int(f"{byte:08b}"[::-1], 2) for byte in range(0x100))


class BgFifo(Record):
    """Two shift registers, next pixel in bit 7. It only ever holds pixels of one tile."""

    low: Byte
    high: Byte
    count: Depth
    attributes: Byte
    from_window: bool


class ObjectPixel(Row):
    color: Color  # 0 is transparent
    flags: Byte
    object: Object


class ObjectFifo(Record):
    """A ring: the pixel for X counter `x` waits at `pixels[x & 7]`."""

    pixels: Annotated[Array[ObjectPixel], 8]
    count: Depth


@inlined
def as_drawn(plane: int, attributes: int) -> int:
    """A byte of a tile with its leftmost pixel in bit 7."""
    return MIRRORED[plane] if attributes & Attribute.FLIP_X else plane


@inlined
def color_at(low: int, high: int, column: int) -> int:
    return (low >> (7 - column) & 1) | (high >> (7 - column) & 1) << 1


@inlined
def pop_background(fifo: BgFifo) -> int:
    color = color_at(fifo.low, fifo.high, 0)
    fifo.low = fifo.low << 1 & 0xFF
    fifo.high = fifo.high << 1 & 0xFF
    fifo.count -= 1
    return color


@inlined
def clear_pixel(pixel: ObjectPixel) -> None:
    pixel.color = pixel.flags = pixel.object = 0
