"""The part of `GameBoy` that answers questions about a run."""

from abc import ABC, abstractmethod
from typing import Self

from dotclock.debug.arguments import ArgumentError, whole_number
from dotclock.debug.explain import Explainer
from dotclock.debug.explanation import Explanation
from dotclock.debug.memory import Address
from dotclock.debug.moment import Moment
from dotclock.debug.position import HEIGHT, WIDTH
from dotclock.debug.provenance import Provenance, Write
from dotclock.debug.screen import finished_picture
from dotclock.debug.trace import FrameTrace
from dotclock.debug.transport import Transport
from dotclock.errors import DotclockError


class Analysis(Transport, ABC):
    _since_power_on = True  # else a state was loaded, and who wrote its bytes is not known

    @abstractmethod
    def trace(self, frame: int | None = None) -> FrameTrace: ...

    @abstractmethod
    def inspect(self) -> Moment: ...

    @abstractmethod
    def copy(self) -> Self: ...

    def explain(
        self, x: int, y: int, frame: int | None = None, *, beam: bool = False
    ) -> Explanation:
        """Why a pixel of the last finished frame, or of another, looks as it does.

        With `beam`, the pixel is this frame's if the beam has passed it, as in `Moment.drawn`.
        """
        x, y = whole_number("x", x, 0, WIDTH - 1), whole_number("y", y, 0, HEIGHT - 1)
        if beam and frame is not None:
            raise ArgumentError("Give a frame or beam=True, not both.")
        in_picture = beam and self.position.line < HEIGHT
        if in_picture and y * WIDTH + x < self.inspect().drawn_pixels:
            frame = self.position.frame
        if frame is None:
            picture = finished_picture(self._console)
            if not picture.shown:
                raise DotclockError(
                    f"Pixel ({x}, {y}) has no story: the PPU has not drawn what the screen shows. "
                    "The LCD is off, or has been on for less than two frames."
                )
            frame = picture.frame
        return self._explainer(frame).explain(x, y)

    def last_write(self, address: Address, bank: int | None = None) -> Write | None:
        """Who last wrote a byte or a register, however long ago. None if nothing has."""
        return Provenance(self._timeline, self._navigator.symbols).last_write(address, bank)

    def _explainer(self, frame: int) -> Explainer:
        trace = self.trace(frame)
        provenance = Provenance(self._timeline, self._navigator.symbols, trace)
        return Explainer(trace, provenance, self._console.ppu.priority_by_x, self._since_power_on)
