"""The half of `GameBoy` that moves through time."""

from contextlib import ExitStack

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import (
    LAST_CLOCK,
    ArgumentError,
    dot_number,
    line_number,
    one_of,
    whole_number,
)
from dotclock.breakpoints.watches import Watch
from dotclock.hardware.machine import Console
from dotclock.history.cursor import Timeline
from dotclock.history.history import SPAN, Bookmark, History
from dotclock.history.replayer import Progress
from dotclock.inspection.events import Kind
from dotclock.inspection.position import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    LINES_PER_FRAME,
    Position,
    position_of,
)
from dotclock.session.search import UNTIL, Navigator, Stop
from dotclock.session.sound import Listener

_UNITS = {"frames": DOTS_PER_FRAME, "lines": DOTS_PER_LINE, "dots": 1}
_COUNTED = {"instructions": Kind.EXECUTE, "modes": Kind.MODE}


class Transport:
    """A `progress` function hears the fraction done, and can raise to end a long move."""

    _navigator: Navigator
    _listener: Listener | None = None

    @property
    def _timeline(self) -> Timeline:
        return self._navigator.timeline

    @property
    def _console(self) -> Console:
        """Going back swaps it for another, so it is not to be kept."""
        return self._navigator.timeline.console

    @property
    def clock(self) -> int:
        """Dots since the start."""
        return self._console.clock

    @property
    def position(self) -> Position:
        return position_of(self._console.ppu)

    @property
    def history(self) -> History:
        return self._timeline.history

    def run(
        self,
        frames: int | None = None,
        *,
        lines: int | None = None,
        dots: int | None = None,
        until: str | None = None,
        progress: Progress | None = None,
    ) -> Stop:
        """Run for this long, whether the LCD is on or not, or until a breakpoint.

        A negative length runs backwards. `until` is "ld b,b" or "illegal opcode". With no
        length, it gives up after ten minutes of emulated time.
        """
        length = _length(frames=frames, lines=lines, dots=dots)
        goals = [] if until is None else [UNTIL[one_of("until", _spelled(until), UNTIL)]]
        if length is None and not goals and not self._navigator.breakpoints:
            raise ArgumentError("Say how long to run, as in run(frames=60).")
        with ExitStack() as stack:
            if self._listener is not None:
                stack.enter_context(self._listener.plugged_into(self._console.speaker))
            if length is None:
                return self._navigator.search(SPAN, goals, True, progress)
            return self._navigator.travel(length, goals, True, progress)

    def run_back(self, *, progress: Progress | None = None) -> Stop:
        """Run backwards to the last breakpoint, or failing one to the start of the history."""
        return self._navigator.travel(-LAST_CLOCK, [], True, progress)

    def step(
        self,
        dots: int | None = None,
        *,
        lines: int | None = None,
        frames: int | None = None,
        instructions: int | None = None,
        modes: int | None = None,
        breakpoints: bool = False,
        progress: Progress | None = None,
    ) -> Stop:
        """Go exactly this far, backwards if it is negative. By default, one dot.

        A step of instructions ends on the dot that fetches an opcode, and one of modes on a
        mode's first dot.
        """
        length = _length(frames=frames, lines=lines, dots=dots)
        counts = {"instructions": instructions, "modes": modes}
        counted = [(name, count) for name, count in counts.items() if count is not None]
        if not counted:
            return self._navigator.travel(
                1 if length is None else length, [], breakpoints, progress
            )
        if len(counted) > 1 or length is not None:
            raise ArgumentError("A step of instructions or of modes takes no other length.")
        name, count = counted[0]
        return self._navigator.count(
            _COUNTED[name], whole_number(name, count), breakpoints, progress
        )

    def step_over(self, *, progress: Progress | None = None) -> Stop:
        """Go to the next instruction, running any call or interrupt to its end."""
        return self._navigator.step_over(progress)

    def step_out(self, *, progress: Progress | None = None) -> Stop:
        """Run until this routine or interrupt handler has returned."""
        return self._navigator.step_out(progress)

    def run_to(
        self,
        line: int | None = None,
        dot: int = 0,
        *,
        breakpoints: bool = False,
        progress: Progress | None = None,
    ) -> Stop:
        """Go on to the next time that the beam is there. With no line, any line will do."""
        lines = (0, LINES_PER_FRAME - 1) if line is None else (line_number(line),) * 2
        return self._navigator.find(
            Watch(Kind.BEAM, lines, (dot_number(dot),) * 2), breakpoints, progress
        )

    def go_to(self, line: int, dot: int = 0, frame: int | None = None) -> Stop:
        """Go to a dot of this frame or of another, backwards or forwards."""
        frame = self.position.frame if frame is None else frame
        return self.seek(self.clock_at(Position(frame, line, dot)))

    def clock_at(self, position: Position) -> int:
        """The clock of a position. Raises if it has left the history, or its frame skipped it."""
        if not isinstance(position, tuple | list) or len(position) != 3:
            raise ArgumentError(f"A position is a frame, a line and a dot, not {position!r}.")
        frame, line, dot = position
        frame = whole_number("frame", frame, 0)
        return self._timeline.clock_at(Position(frame, line_number(line), dot_number(dot)))

    def seek(self, clock: int | Bookmark | Position, *, progress: Progress | None = None) -> Stop:
        """Go to any dot of the history, or run on to a later one. No breakpoint stops it."""
        if isinstance(clock, Position):
            clock = self.clock_at(clock)
        clock = whole_number("clock", clock.clock if isinstance(clock, Bookmark) else clock, 0)
        self._timeline.seek(min(clock, self.history.end), progress)
        return self._navigator.travel(clock - self.clock, [], False, progress)

    def add_bookmark(self, name: str | None = None) -> Bookmark:
        """Mark this dot. It stays within reach however old it gets."""
        return self.history.add_bookmark(self.clock, str(self.position) if name is None else name)

    def listen(self, rate: int | None) -> None:
        """From now on `run` makes sound at this many samples a second. None ends it."""
        if rate is None:
            self._listener = None
        elif self._listener is None:
            self._listener = Listener(rate)
        else:
            self._listener.tune(rate)

    def take_samples(self) -> NDArray[np.int16]:
        """The sound since the last call, ten seconds at most, as rows of left and right."""
        return np.empty((0, 2), np.int16) if self._listener is None else self._listener.take()


def _length(**amounts: int | None) -> int | None:
    lengths = [whole_number(u, n) * _UNITS[u] for u, n in amounts.items() if n is not None]
    return whole_number("The length in dots", sum(lengths)) if lengths else None


def _spelled(until: object) -> object:
    return until.replace(", ", ",") if isinstance(until, str) else until
