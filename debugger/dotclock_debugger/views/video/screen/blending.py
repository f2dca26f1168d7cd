"""The LCD is slow, and mixes each frame with the one before. Flicker is made for that."""

from dotclock import Moment
from dotclock.inspection import Rgb
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import PAST, Query
from dotclock_debugger.engine.sample import Frame

_FARTHEST = 3  # frames back, when the window has skipped some


class FrameBefore(Query[Rgb]):
    """What the Screen's picture is blended with. None where that is not known."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, PAST)
        self._latest: dict[int, Frame] = {}  # the even one and the odd one

    def while_running(self, frame: Frame) -> Rgb | None:
        self._latest[frame.number % 2] = frame
        other = self._latest.get(1 - frame.number % 2)
        return other.picture if other and abs(other.number - frame.number) <= _FARTHEST else None

    def while_paused(self, moment: Moment) -> Rgb | None:
        """Like the Screen's own picture, it is one frame newer up to the beam."""
        finished = moment.finished_frame
        older = self.want(finished, lambda task: task.gb.trace(finished - 1).picture())
        if older is None or finished == moment.position.frame:
            return older
        picture, count = older.copy(), moment.drawn_pixels
        picture.reshape(-1, 3)[:count] = moment.screen.reshape(-1, 3)[:count]
        return picture
