"""The LCD's pictures, and what each line's mode 3 cost."""

from typing import NamedTuple

from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH, Picture
from dotclock.hardware.record import view
from dotclock.hardware.traits import Model
from dotclock.inspection.colors import Rgb, to_rgb


class Line(NamedTuple):
    mode3: int  # in dots: 172 on a plain line, and 0 if the LCD was off
    penalties: dict[str, int]  # stalled dots under "scx", "window" and "objects"


def finished_picture(console: Console) -> Picture:
    return console.ppu.lcd.pictures[console.ppu.lcd.finished]


def picture_rgb(console: Console, picture: Picture) -> Rgb:
    return to_rgb(view(picture.pixels).reshape(HEIGHT, WIDTH), console.model != Model.DMG)


def picture_lines(picture: Picture) -> tuple[Line, ...]:
    costs = view(picture.lines)[["mode3", "scx", "window", "objects"]].tolist()
    return tuple(
        Line(mode3, {"scx": scx, "window": window, "objects": objects})
        for mode3, scx, window, objects in costs
    )
