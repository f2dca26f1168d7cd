"""The part of `GameBoy` that answers questions about a run."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Self, cast

from dotclock.analysis.compare.comparison import Comparison
from dotclock.analysis.compare.lockstep import compare_run
from dotclock.analysis.hazards.inspector import Inspector
from dotclock.analysis.hazards.report import Report
from dotclock.analysis.pixel.explanation import Explanation
from dotclock.analysis.pixel.from_trace import Explainer
from dotclock.analysis.what_if import WhatIf
from dotclock.analysis.writes import Provenance, Write
from dotclock.arguments import LAST_FRAME, ArgumentError, whole_number
from dotclock.errors import DotclockError
from dotclock.formats.rom.rom import Rom
from dotclock.hardware.traits import Model
from dotclock.history.replayer import Progress
from dotclock.inspection.memory import Address
from dotclock.inspection.moment import Moment
from dotclock.inspection.position import DOTS_PER_FRAME, HEIGHT, WIDTH
from dotclock.inspection.screen import finished_picture
from dotclock.session.buttons import Buttons, read_buttons, schedule_buttons
from dotclock.session.moves import Transport
from dotclock.tracing.trace import FrameTrace

if TYPE_CHECKING:
    from dotclock.gameboy import GameBoy


class Analysis(Transport, ABC):
    @property
    @abstractmethod
    def rom(self) -> Rom: ...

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
            if (frame := picture.frame) < self.history._oldest.position.frame:
                raise DotclockError(
                    f"Pixel ({x}, {y}) has no story: a state holds its picture, but not how that "
                    "was drawn. Run on until a whole frame has been."
                )
        return self._explainer(frame).explain(x, y)

    def last_write(self, address: Address, bank: int | None = None) -> Write | None:
        """Who last wrote a byte or a register, however long ago. None if nothing has."""
        return Provenance(self._timeline, self._navigator.symbols).last_write(address, bank)

    def hazards(self, frame: int | None = None) -> Report:
        """The raster bugs and the slack of a whole frame, by default the beam's."""
        trace = self.trace(frame)
        return self._inspector().frame(self._timeline, trace)

    def check(
        self,
        frames: int,
        buttons: Buttons = None,
        progress: Progress | None = None,
        *,
        first: int | None = None,
    ) -> Report:
        """The hazards of what `run(frames)` would do, from here or from frame `first`.

        It runs on a copy. Any `buttons` take the place of the input that the history holds, and
        their frames count from the start of the check.
        """
        dots = whole_number("frames", frames, 0, LAST_FRAME) * DOTS_PER_FRAME
        twin, frame = cast("GameBoy", self.copy()), self.position.frame
        if first is not None:
            frame = whole_number("first", first, 0)
            twin.seek(twin._timeline.enter_frame(frame).console.clock)
        if changes := read_buttons(buttons):
            schedule_buttons(twin, changes)
        clocks = range(twin.clock + 1, twin.clock + dots + 1)
        return self._inspector().run(twin._timeline, frame, clocks, frames, progress)

    def what_if(self) -> WhatIf:
        """A scratch copy at this dot, to try changes on."""
        return WhatIf(cast("GameBoy", self))

    def compare(self, model: str, progress: Progress | None = None) -> Comparison:
        """This run from power-on to the cursor, against the same buttons on another model."""
        return compare_run(cast("GameBoy", self), model, self.clock, progress)

    def _inspector(self) -> Inspector:
        refusals = self.rom.refusals(cgb=self._console.model != Model.DMG)
        return Inspector(self._navigator.symbols, refusals, self.history._since_power_on)

    def _explainer(self, frame: int) -> Explainer:
        trace = self.trace(frame)
        provenance = Provenance(self._timeline, self._navigator.symbols, trace)
        return Explainer(
            trace, provenance, self._console.ppu.priority_by_x, self.history._since_power_on
        )
