"""The screen: the frame being drawn, the last finished one, and each line's mode 3."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.record import Array, Count, Record, Row, Span, compiled, inlined
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.ppu.ppu import Ppu

WIDTH, HEIGHT = 160, 144
CGB_WHITE = 0x7FFF

Dots = Annotated[int, Span(0, 456)]


class LineCost(Row):
    """The dots that a line's mode 3 took, and its stalls as the pipeline counted them."""

    mode3: Dots  # 0 if the line was not drawn
    scx: Dots
    window: Dots
    objects: Dots


class Picture(Record):
    pixels: Annotated[Array[Annotated[int, Span(0, 0x7FFF)]], WIDTH * HEIGHT]  # shades, or BGR555
    lines: Annotated[Array[LineCost], HEIGHT]
    frame: Count
    shown: bool  # False if the pixels are not the PPU's: the LCD was off, or only just on


class Lcd(Record):
    pictures: Annotated[Array[Picture], 2]
    finished: Annotated[int, Span(0, 1)]
    warming_up: bool  # the first frame has no vertical sync, so the panel does not show it
    holding: bool  # the old picture meanwhile


@inlined
def canvas(ppu: Ppu) -> Picture:
    """The picture being drawn."""
    return ppu.lcd.pictures[ppu.lcd.finished ^ 1]


@compiled
def warm_up(ppu: Ppu) -> None:
    """A CGB's panel keeps its picture through a short break, here one that ends within VBlank."""
    ppu.lcd.warming_up = True
    ppu.lcd.holding = traits(ppu).cgb and ppu.line >= HEIGHT


@compiled
def finish_frame(ppu: Ppu) -> None:
    lcd, picture = ppu.lcd, canvas(ppu)
    picture.frame = ppu.frame
    picture.shown = ppu.on and not lcd.warming_up
    if ppu.on and lcd.warming_up and lcd.holding:
        for pixel in range(WIDTH * HEIGHT):
            picture.pixels[pixel] = lcd.pictures[lcd.finished].pixels[pixel]
    elif not picture.shown:
        white = CGB_WHITE if traits(ppu).cgb else 0
        for pixel in range(WIDTH * HEIGHT):
            picture.pixels[pixel] = white
    if not ppu.on:
        for line in range(HEIGHT):
            clear_cost(picture.lines[line])
    lcd.warming_up = False
    lcd.finished ^= 1
    ppu.signals |= Signal.FRAME_DONE


@inlined
def clear_cost(cost: LineCost) -> None:
    cost.mode3 = cost.scx = cost.window = cost.objects = 0
