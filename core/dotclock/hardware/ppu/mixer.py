"""The mixer picks the background's pixel or the object's. The palette is applied last."""

from __future__ import annotations

from enum import IntEnum
from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.fifo import Attribute, Color, ObjectPixel, clear_pixel
from dotclock.hardware.ppu.palettes import palette_color
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.record import Row, Span, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu


class Rule(IntEnum):
    """What decided. From OVER_COLOR_0 on, the object wins."""

    NO_OBJECT = 0  # none here, or a transparent pixel
    OBJECTS_OFF = 1  # LCDC.1
    OBJECT_BEHIND = 2  # the object's priority flag
    TILE_IN_FRONT = 3  # the map cell's priority attribute
    OVER_COLOR_0 = 4  # also over a background that LCDC.0 blanks
    PRIORITY_OFF = 5  # LCDC.0 in CGB mode
    OBJECT_IN_FRONT = 6


class Output(Row):
    """The pixel that left the FIFOs on this dot. All zero if none did."""

    background: Color  # as it left the FIFO, before LCDC.0
    object: ObjectPixel
    rule: Rule
    color_index: Color
    color: Annotated[int, Span(0, 0x7FFF)]  # a DMG's shade, or BGR555


@inlined
def clear_output(output: Output) -> None:
    output.background = output.color_index = output.color = 0
    output.rule = Rule.NO_OBJECT
    clear_pixel(output.object)


@inlined
def visible_background(ppu: Ppu, color: int) -> int:
    return color if ppu.cgb_mode or ppu.seen.lcdc & Lcdc.BG_ON else 0


@inlined
def choose(ppu: Ppu, background: int, pixel: ObjectPixel) -> Rule:
    if pixel.color == 0:
        return Rule.NO_OBJECT
    if not ppu.seen.lcdc & Lcdc.OBJECTS_ON:
        return Rule.OBJECTS_OFF
    if background == 0:
        return Rule.OVER_COLOR_0
    if not ppu.seen.lcdc & Lcdc.BG_ON:
        return Rule.PRIORITY_OFF
    if ppu.bg_fifo.attributes & Attribute.PRIORITY:
        return Rule.TILE_IN_FRONT
    return Rule.OBJECT_BEHIND if pixel.flags & Attribute.PRIORITY else Rule.OBJECT_IN_FRONT


@inlined
def background_color(ppu: Ppu, index: int) -> int:
    """Outside CGB mode a CGB applies BGP first, and then its own first palette."""
    if ppu.cut_off:
        return 0
    if not ppu.cgb_mode:
        index = ppu.seen.bgp >> 2 * index & 3
    if not traits(ppu).cgb:
        return index
    return palette_color(ppu.bg_palettes, ppu.bg_fifo.attributes & Attribute.CGB_PALETTE, index)


@inlined
def object_color(ppu: Ppu, pixel: ObjectPixel) -> int:
    if ppu.cut_off:
        return 0
    if ppu.cgb_mode:
        return palette_color(ppu.object_palettes, pixel.flags & Attribute.CGB_PALETTE, pixel.color)
    second = pixel.flags & Attribute.DMG_PALETTE != 0
    shade = (ppu.seen.obp1 if second else ppu.seen.obp0) >> 2 * pixel.color & 3
    return palette_color(ppu.object_palettes, int(second), shade) if traits(ppu).cgb else shade


@inlined
def mix(ppu: Ppu, background: int, pixel: ObjectPixel) -> int:
    output = ppu.output
    output.background = background
    output.object.color, output.object.flags = pixel.color, pixel.flags
    output.object.object = pixel.object
    background = visible_background(ppu, background)
    output.rule = choose(ppu, background, pixel)
    if output.rule >= Rule.OVER_COLOR_0:
        output.color_index, output.color = pixel.color, object_color(ppu, pixel)
    else:
        output.color_index, output.color = background, background_color(ppu, background)
    return output.color
