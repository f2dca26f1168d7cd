"""The VBlanks of the history that the program missed, looked for a stretch at a time."""

from typing import NamedTuple

from dotclock.history import KEYFRAME_INTERVAL
from dotclock.inspection import DOTS_PER_FRAME
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import PAST, Query, Task
from dotclock_debugger.engine.sample import Sample

_PAUSED = 20 * KEYFRAME_INTERVAL


class _Found(NamedTuple):
    end: int  # of what has been looked at
    clocks: list[int]


class MissedVBlanks(Query[_Found]):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, PAST)

    @property
    def clocks(self) -> list[int]:
        return self.result.clocks if self.result else []

    def look(self, sample: Sample) -> None:
        """While the game runs it goes from one keyframe to the next, so the Screen keeps pace."""
        history, running = sample.history, self._controller.playback.running
        start = max(self.result.end if self.result else 0, history.start)
        due = start - start % KEYFRAME_INTERVAL + (KEYFRAME_INTERVAL if running else _PAUSED)
        end = min(due, history[-1])
        known = [clock for clock in self.clocks if clock >= history.start]

        def search(task: Task) -> _Found:
            return _Found(end, known + task.gb.missed_vblanks(start, end))

        if end == due or (not running and end - start >= DOTS_PER_FRAME):
            self.want(start, search)
