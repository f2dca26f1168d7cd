"""Shares the time between two frames of the running game among the views."""

import time
from collections import defaultdict
from collections.abc import Collection

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QTimer

from dotclock_debugger.docks.dock import Dock
from dotclock_debugger.engine.playback import FEW_SAMPLES, Playback
from dotclock_debugger.engine.sample import Marking

_SLACK = 0.003  # seconds by which a view may hold up the next frame
_LONGEST = 0.012  # a view that takes longer still gets a turn, straight after a frame
_HICCUP = 0.05  # a turn counts as no longer than this, since a view's first paint is slow
_NEWEST = 0.2  # the weight of a view's last turn in what its turns take
# The views' share of the time falls when the Screen loses a frame, and creeps up again. Their
# most leaves room for the emulator and the Screen within one core.
_LEAST_SHARE, _MOST_SHARE, _FALL, _CREEP = 0.15, 0.65, 0.85, 0.0015
_ONE_STALL = 8  # frames. Those lost so close together have one cause, and count once.
_MADE_UP = 4  # turns that a view has missed, and may still take from the samples that it skips
_MOST_MISSED = 4  # chances in a row, on a machine so slow that every frame is late


class Turns(QObject):
    """Refreshing every view at once would make the Screen miss frames, so the Screen goes first.

    A view takes its turn if, going by its last few, it will be done before the next frame.
    """

    def __init__(self, playback: Playback, docks: Collection[Dock]) -> None:
        super().__init__(playback)
        self._playback = playback
        self._docks = docks
        self._waiting: list[Dock] = []
        self._due: dict[Dock, float] = defaultdict(float)
        self._took: dict[Dock, float] = defaultdict(float)
        self._share = _MOST_SHARE
        self._since_fall = _ONE_STALL
        self._missed = 0
        self._after_the_screen = QTimer(self, singleShot=True, interval=0)
        self._after_the_screen.timeout.connect(self._take)
        playback.frame_changed.connect(self._follow_frame)

    def line_up(self) -> None:
        """For a new sample. Those that want more updates a second stand in front."""
        now, playback = time.perf_counter(), self._playback
        views = {dock: dock.view for dock in self._docks if dock.seen and dock.view}
        for dock in self._docks:
            if dock not in views:
                dock.refresh()  # which only notes that it is behind
        load = sum(self._took[dock] * view.updates_a_second for dock, view in views.items())
        slowing = max(load / self._share, 1)
        for dock, view in sorted(views.items(), key=lambda it: -it[1].updates_a_second):
            if dock not in self._waiting and now >= self._due[dock]:
                period = slowing / view.updates_a_second
                self._due[dock] = max(self._due[dock] + period, now - _MADE_UP * period)
                self._waiting.append(dock)
        wanted = max((view.updates_a_second for view in views.values()), default=FEW_SAMPLES)
        playback.sample_seconds = slowing / wanted
        playback.marking = max((view.marking for view in views.values()), default=Marking.NOTHING)
        self._after_the_screen.start()

    def dismiss(self) -> None:
        self._waiting.clear()

    def _follow_frame(self) -> None:
        self._since_fall += 1
        if not self._playback.skipped:
            self._share = min(self._share + _CREEP, _MOST_SHARE)
        elif self._since_fall > _ONE_STALL:
            self._share, self._since_fall = max(self._share * _FALL, _LEAST_SHARE), 0
        if self._waiting:
            self._after_the_screen.start()

    def _take(self) -> None:
        frame = self._playback.frame
        if frame is None:
            return
        self._missed += bool(self._waiting)
        for dock in self._waiting.copy():
            start = time.perf_counter()
            fits = start + min(self._took[dock], _LONGEST) < frame.until + _SLACK
            if fits or self._missed > _MOST_MISSED:
                if dock is self._waiting[0]:  # or quick views could keep a slow one waiting
                    self._missed = 0
                self._waiting.remove(dock)
                dock.refresh()
                QCoreApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)
                took = min(time.perf_counter() - start, _HICCUP)
                self._took[dock] += (took - self._took[dock]) * _NEWEST
