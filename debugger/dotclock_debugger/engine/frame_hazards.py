"""The hazards of the frame on show, for the timelines to mark."""

from PySide6.QtCore import QObject, QTimer, Signal

from dotclock import FrameTrace
from dotclock.analysis.hazards import Mark, find_marks
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.sample import Sample

SETTLE_MS = 120  # that the cursor rests in a frame before costly work starts on it


class FrameHazards(QObject):
    """Finding and wording them all can take several frames' time, so that waits for a pause.

    While the game runs, each sample brings those that are quick to find.
    """

    found = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._controller = controller
        self._known: tuple[FrameTrace | None, tuple[Mark, ...]] = None, ()
        self._wanted: FrameTrace | None = None
        self._settled = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._settled.timeout.connect(self._find)

    def of(self, sample: Sample) -> tuple[Mark, ...]:
        """Only the sample's own until `found`."""
        trace = sample.trace
        if self._known[0] is trace:
            return self._known[1]
        if trace is not self._wanted and not self._controller.playback.running:
            self._wanted = trace
            self._settled.start()
        return sample.marks

    def _find(self) -> None:
        trace, sample = self._wanted, self._controller.sample
        if trace is None or sample is None or trace is not sample.trace:
            self._wanted = None
            return

        def arrived(marks: tuple[Mark, ...]) -> None:
            self._known, self._wanted = (trace, marks), None
            self.found.emit()

        jobs = self._controller.jobs
        jobs.ask(
            lambda gb: find_marks(jobs.session) if gb.trace() is trace else (), arrived, key=self
        )
