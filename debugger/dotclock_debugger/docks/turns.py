"""Shares the time between two frames of the running game among the views."""

import time
from collections.abc import Collection

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QTimer

from dotclock_debugger.docks.dock import Dock
from dotclock_debugger.engine.playback import Playback

# The slowest view takes about ten milliseconds, so one that starts later than this after a frame
# was due would hold up the next.
_LATEST_START = 0.005
_MOST_MISSED = 4  # frames in a row, on a machine so slow that every frame is late


class Turns(QObject):
    """Refreshing every view at once would make the Screen miss frames, so the Screen goes first."""

    def __init__(self, playback: Playback, docks: Collection[Dock]) -> None:
        super().__init__(playback)
        self._playback = playback
        self._docks = docks
        self._waiting: list[Dock] = []
        self._missed = 0
        self._after_the_screen = QTimer(self, singleShot=True, interval=0)
        self._after_the_screen.timeout.connect(self._take)
        playback.frame_changed.connect(self._after_the_screen.start)

    def line_up(self) -> None:
        self._waiting += [dock for dock in self._docks if dock not in self._waiting]
        self._playback.views_waiting = True
        self._playback.frames_a_sample = sum(dock.seen for dock in self._docks)

    def dismiss(self) -> None:
        self._waiting.clear()
        self._playback.views_waiting = False

    def _take(self) -> None:
        frame = self._playback.frame
        if frame is None:
            return
        self._missed += 1
        while self._waiting and (
            self._missed > _MOST_MISSED or time.perf_counter() < frame.due + _LATEST_START
        ):
            dock = self._waiting.pop(0)
            dock.refresh()
            if dock.seen:
                self._missed = 0
                QCoreApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)
        if not self._waiting:
            self.dismiss()
