"""The hazards of the frame on show, for the timelines to mark."""

from dotclock.analysis.hazards import Mark, find_marks
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import PAST, Query, Task
from dotclock_debugger.engine.sample import Sample

SETTLE_MS = 120  # that the cursor rests in a frame before costly work starts on it


class FrameHazards(Query[tuple[Mark, ...]]):
    """Finding and wording them all can take several frames' time, so that waits for a pause.

    Until then there are the sample's own, which are those that are quick to find.
    """

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, PAST, rest_ms=SETTLE_MS)

    def of(self, sample: Sample) -> tuple[Mark, ...]:
        def find(task: Task) -> tuple[Mark, ...]:
            task.gb.seek(sample.moment.clock)
            return find_marks(task.session)

        marks = None if self._controller.playback.running else self.want(sample.trace, find)
        return sample.marks if marks is None else marks
