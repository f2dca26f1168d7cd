"""Plays the game on the worker's thread: a frame at a time, with its buttons and its sound."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

from dotclock.inspection.position import DOTS_PER_FRAME, DOTS_PER_LINE, DOTS_PER_SECOND
from dotclock_debugger.engine.audio import Audio

if TYPE_CHECKING:
    from dotclock import GameBoy, Stop

UNLIMITED = math.inf
FRAME_SECONDS = DOTS_PER_FRAME / DOTS_PER_SECOND
# In the middle of the picture, so that the pipeline is at work when the views look.
DEFAULT_SAMPLE_POINT = (64, 172)


class Player:
    """The window's thread sets the attributes, each by one assignment."""

    def __init__(self, audio: Audio) -> None:
        self.speed = 1.0  # negative rewinds
        self.sample_point = DEFAULT_SAMPLE_POINT  # line, dot
        self.held: frozenset[str] = frozenset()
        self.tapped: set[str] = set()  # pressed since the last frame, however briefly
        self._audio = audio
        self._audible = False

    def advance(self, gb: GameBoy) -> tuple[Stop, float]:
        """Run to the next sample point that is worth showing; also returns the seconds to wait."""
        speed, start = self.speed, gb.clock
        frames = 1 if speed == UNLIMITED else math.ceil(abs(speed))
        if speed < 0:
            self.hush(gb)
            return gb.step(frames=-frames), FRAME_SECONDS * frames / -speed
        self.apply_buttons(gb)
        rate = self._audio.rate if speed == 1 else None
        if rate is None:
            self.hush(gb)
        else:
            gb.listen(rate)
            self._audible = True
        deadline = time.perf_counter() + FRAME_SECONDS
        stop = self._run(gb, frames)
        while speed == UNLIMITED and stop.reason == "done" and time.perf_counter() < deadline:
            stop = self._run(gb, 4)
        if rate is not None:
            self._audio.play(gb.take_samples())
        return stop, (gb.clock - start) / DOTS_PER_SECOND / speed

    def apply_buttons(self, gb: GameBoy) -> None:
        """Hold what the user holds. In the past the recording plays on, until a key goes down."""
        tapped, self.tapped = self.tapped, set()
        wanted = self.held | tapped
        if wanted or gb.clock >= gb.history.end:
            down = set(gb.buttons)
            for button in sorted(wanted - down):
                gb.press(button)
            for button in sorted(down - wanted):
                gb.release(button)

    def hush(self, gb: GameBoy) -> None:
        if self._audible:
            self._audible = False
            gb.listen(None)
            self._audio.stop()

    def _run(self, gb: GameBoy, frames: int) -> Stop:
        line, dot = self.sample_point
        at = gb.position
        past = ((at.line - line) * DOTS_PER_LINE + at.dot - dot) % DOTS_PER_FRAME
        return gb.run(dots=frames * DOTS_PER_FRAME - past)
