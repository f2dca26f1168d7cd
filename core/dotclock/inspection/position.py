"""Places in time."""

from typing import NamedTuple

from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME, DOTS_PER_LINE

DOTS_PER_SECOND = 1 << 22


class Position(NamedTuple):
    """The dot that has just run. Turning the LCD on starts a new frame at once."""

    frame: int
    line: int
    dot: int

    def __str__(self) -> str:
        return f"frame {self.frame}, line {self.line}, dot {self.dot}"


def beam_dots(position: Position) -> int:
    """The dots from the start of frame 0, had the beam skipped none."""
    return position.frame * DOTS_PER_FRAME + position.line * DOTS_PER_LINE + position.dot


def position_of(ppu: Ppu) -> Position:
    return Position(ppu.frame, ppu.line, ppu.dot)


def time_text(clock: int) -> str:
    """As "1:02.50"."""
    minutes, hundredths = divmod(clock * 100 // DOTS_PER_SECOND, 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"
