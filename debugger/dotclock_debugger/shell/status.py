"""The status bar: messages on the left; the real speed on the right."""

import time

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStatusBar

from dotclock.inspection import DOTS_PER_FRAME
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.views.waiting import Waiting, Work
from dotclock_debugger.widgets.text import PlainLabel

_MESSAGE_MS = 10_000
_MEASURED_SECONDS = 2.0
_WAITING_WIDTH = 440


class StatusBar(QStatusBar):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._since: tuple[float, int] | None = None  # seconds and clock
        self._said = "", 0  # the text, and the clock that it is about
        self.state = PlainLabel(dim=True)
        self.state.setAccessibleName("State")
        self.state.setFixedSize(190, self.fontMetrics().height())
        self.state.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.state.setIndent(6)
        self.addPermanentWidget(self.state)
        self.setSizeGripEnabled(False)
        controller.sample_changed.connect(self._measure)
        controller.sample_changed.connect(self._forget)
        controller.playback.running_changed.connect(self._restart)
        controller.jobs.searching_changed.connect(self._restart)
        controller.game_changed.connect(self._restart)

    def say(self, text: str) -> None:
        self.showMessage(text, _MESSAGE_MS)

    def show_waiting(self, query: Work, doing: str) -> None:
        """For a long query that has no view of its own."""
        waiting = Waiting(query, doing)
        waiting.fit_height(self.state.height() + 2)  # or the docks would move to make room
        waiting.setMaximumWidth(_WAITING_WIDTH)
        self.insertPermanentWidget(0, waiting)
        waiting.hide()
        query.destroyed.connect(waiting.deleteLater)

    def say_until_moved(self, text: str) -> None:
        assert self._controller.sample is not None
        self._said = text, self._controller.sample.moment.clock
        self.showMessage(text)

    def _forget(self) -> None:
        sample, (text, clock) = self._controller.sample, self._said
        if sample and sample.moment.clock != clock and text and text == self.currentMessage():
            self.clearMessage()

    def _restart(self) -> None:
        self._since = None
        controller = self._controller
        self.state.setText(
            "Running"
            if controller.playback.running
            else "Working…"
            if controller.jobs.searching
            else "Paused"
        )

    def _measure(self) -> None:
        sample = self._controller.sample
        if sample is None or not self._controller.playback.running:
            return
        now = time.perf_counter()
        self._since = then, clock = self._since or (now, sample.moment.clock)
        if now - then > _MEASURED_SECONDS:
            self._since = now, sample.moment.clock
            rate = (sample.moment.clock - clock) / DOTS_PER_FRAME / (now - then)
            self.state.setText(f"Running at {rate:,.0f} frames/s")
