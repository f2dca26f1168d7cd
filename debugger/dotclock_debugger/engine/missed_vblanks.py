"""The VBlanks of the history that the program missed, looked for a stretch at a time."""

from PySide6.QtCore import QObject, Signal

from dotclock.inspection import DOTS_PER_FRAME
from dotclock_debugger.engine.controller import Controller

_STRETCH = 600 * DOTS_PER_FRAME


class MissedVBlanks(QObject):
    found = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._controller = controller
        self.clocks: list[int] = []
        self._past: object = None  # that they were found in
        self._end = 0  # of what has been looked at or asked for
        self._busy = False

    def look(self) -> None:
        """While the game runs, it waits until there is a whole stretch."""
        sample = self._controller.sample
        assert sample is not None
        past, history = sample.past, sample.history
        if past != self._past:
            self._past, self._end, self.clocks = past, 0, []
        start = max(self._end, history.start)
        end = min(start + _STRETCH, history[-1])
        least = _STRETCH if self._controller.playback.running else DOTS_PER_FRAME
        if self._busy or end - start < least:
            return

        def arrived(clocks: list[int]) -> None:
            self._busy = False
            if past == self._past:
                self.clocks = [it for it in self.clocks if it >= history.start] + clocks
            if clocks:
                self.found.emit()
            self.look()

        self._busy, self._end = True, end
        self._controller.jobs.ask_aside(
            lambda gb: gb.missed_vblanks(start, end),
            arrived,
            key=self,
            failed=lambda _: arrived([]),
        )
