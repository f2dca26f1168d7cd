"""The two pixel queues between the fetchers and the mixer."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.ppu.oam_scan import Object
from dotclock.hardware.ppu.timing import LAST_X
from dotclock.hardware.record import Array, Byte, Record, Row, Span, compiled, constants, inlined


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
    """Two shift registers, next pixel in bit 7. It only ever holds pixels of one tile.

    It does not know when it is empty. A counter beside it calls for the next tile after eight
    ticks. Fine scroll lets that counter run while the registers stand still, so the next tile
    comes before the last pixels of this one are out, and overwrites them.
    """

    low: Byte
    high: Byte
    count: Depth  # the ticks that are left
    surplus: Depth  # the pixels that it holds beyond those
    inserted: bool  # the next tile was held back, so its pixel is a 0 that was shifted in
    attributes: Byte
    from_window: bool


class ObjectPixel(Row):
    color: Color  # 0 is transparent
    flags: Byte
    object: Object


class ObjectFifo(Record):
    """A ring: the pixel for X counter `x` waits at `pixels[x & 7]`. Nothing ever clears it."""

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
def set_count(fifo: BgFifo, count: int) -> None:
    fifo.count, fifo.surplus, fifo.inserted = count, 0, False


@inlined
def background_depth(fifo: BgFifo) -> int:
    return min(fifo.count + fifo.surplus, 8)


@inlined
def shift_background(fifo: BgFifo) -> int:
    color = color_at(fifo.low, fifo.high, 0)
    fifo.low = fifo.low << 1 & 0xFF
    fifo.high = fifo.high << 1 & 0xFF
    return color


@inlined
def clear_pixel(pixel: ObjectPixel) -> None:
    pixel.color = pixel.flags = pixel.object = 0


@inlined
def object_depth(fifo: ObjectFifo, x: int) -> int:
    """From X counter `x` on. The line's last pixel has been shown, but it is not shifted out."""
    return max(fifo.count - int(x > LAST_X), 0)


@compiled
def rewind_ring(fifo: ObjectFifo, x: int) -> None:
    """The X counter goes from `x` back to 0, and what the last line left stays next in turn."""
    pixels = fifo.pixels
    for _ in range(min(x, LAST_X) & 7):
        color, flags, number = pixels[0].color, pixels[0].flags, pixels[0].object
        for place in range(7):
            pixels[place] = pixels[place + 1]
        pixels[7].color, pixels[7].flags, pixels[7].object = color, flags, number
