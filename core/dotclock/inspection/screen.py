"""The LCD's pictures, and what each line's mode 3 cost."""

from typing import NamedTuple

from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH, Picture
from dotclock.hardware.record import view
from dotclock.hardware.traits import Model
from dotclock.inspection.colors import Rgb, to_rgb

NOT_RECORDED = "not recorded"
CAUSES = ("scx", "window", "objects")  # of stalls


class Line(NamedTuple):
    """Each number is None if the line is not recorded."""

    mode3: int | None  # in dots: 172 on a plain line, and 0 if the LCD was off
    penalties: dict[str, int | None]  # stalled dots under "scx", "window" and "objects"


def finished_picture(console: Console) -> Picture:
    return console.ppu.lcd.pictures[console.ppu.lcd.finished]


def picture_rgb(console: Console, picture: Picture) -> Rgb:
    return to_rgb(view(picture.pixels).reshape(HEIGHT, WIDTH), console.model != Model.DMG)


def picture_lines(picture: Picture) -> tuple[Line, ...]:
    """A line of a drawn picture that took no time was drawn before a BESS state was saved."""
    costs = view(picture.lines)[["mode3", *CAUSES]].tolist()
    lcd_was_off = picture.frame > 0 and not picture.shown  # frame 0 is the boot ROM's
    return tuple(
        Line(mode3, dict(zip(CAUSES, stalls, strict=True)))
        if mode3 or lcd_was_off
        else Line(None, dict.fromkeys(CAUSES))
        for mode3, *stalls in costs
    )
