"""Changes the machine and moves its cursor, and shows each result as a sample."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

import dotclock
from dotclock import GameBoy, Stop
from dotclock.session import Session
from dotclock_debugger.engine.jobs import CancelledError, Failed, Jobs
from dotclock_debugger.engine.playback import Playback
from dotclock_debugger.engine.sample import Marking, Sample, take_sample

T = TypeVar("T")


class Controller(QObject):
    sample_arrived = Signal()  # just before `sample_changed`, for queries to drop what is stale
    sample_changed = Signal()  # the cursor moved, or the machine was edited
    game_changed = Signal()  # another session took over; `sample` is already its
    stopped = Signal(object)  # a Stop whose reason is not "done", or that ends a step of code
    compiling = Signal(float)
    closing = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.sample: Sample | None = None
        self.previous: Sample | None = None  # the one before, to tell what a step changed
        self._newest: Sample | None = None  # only the worker writes it
        self.jobs = Jobs(self)
        self.playback = Playback(self.jobs, self._publish, self._report)

    def do(
        self,
        action: Callable[[GameBoy], T],
        then: Callable[[T], object] | None = None,
        *,
        key: object = None,
        failed: Failed | None = None,
    ) -> None:
        """Like `Jobs.ask`, and every view shows the result. A running game runs on."""

        def change(gb: GameBoy) -> T:
            try:
                return action(gb)
            finally:
                self._publish()

        self.jobs.ask(change, then, key=key, failed=failed)

    def move(self, action: Callable[[GameBoy], Stop], *, key: object = None) -> None:
        """Pause, and move the cursor."""
        self.playback.halt()
        self.do(action, self._report, key=key)

    def step(self, **amount: int) -> None:
        """As `GameBoy.step`: `step(dots=-1)`. Buttons held meanwhile count, going forwards."""

        def action(gb: GameBoy) -> Stop:
            if min(amount.values()) > 0:
                self.playback.apply_buttons(gb)
            return gb.step(**amount, progress=self.jobs.check_cancelled)  # type: ignore[arg-type]

        self.move(action)

    def seek(self, clock: int) -> None:
        self.move(lambda gb: gb.seek(clock, progress=self.jobs.check_cancelled), key="cursor")

    def go_to(self, line: int, dot: int) -> None:
        """Move within the frame that the views show, if it has that dot."""
        if self.sample is not None:
            clock = self.sample.trace.clock_at(line, dot)
            if clock is not None and clock >= self.sample.history.start:
                self.seek(clock)

    def replace(
        self, make: Callable[[], Session], then: Callable[[], object], failed: Failed
    ) -> None:
        """Switch to the session that `make` builds. If that fails, the open game stays open."""

        def build() -> None:
            dotclock.prepare(self._show_compiling)
            self.jobs.opened = make()
            self._publish()

        def announce(_: None) -> None:
            self.previous = None
            self.game_changed.emit()
            then()

        self.jobs.submit(build, announce, None, failed)

    def close(self) -> None:
        self.playback.halt()
        self.closing.emit()
        self.jobs.close()

    def _report(self, stop: Stop) -> None:
        if stop.reason != "done":
            self.stopped.emit(stop)

    def _show_sample(self) -> None:
        """Only the newest, so that a slow window skips rather than falls behind."""
        if self._newest is not self.sample:
            self.previous, self.sample = self.sample, self._newest
            self.sample_arrived.emit()
            self.sample_changed.emit()

    # On the worker

    def copy_game(self) -> tuple[Session, Sample]:
        """A scratch copy, and the sample that says what it is a copy of."""
        twin = self.jobs.session.copy()
        assert self._newest is not None
        return twin, self._newest

    def _publish(self) -> None:
        marking = self.playback.marking if self.playback.running else Marking.NOTHING
        self._newest = take_sample(self.jobs.session, marking)
        self.jobs.post(self._show_sample)

    def _show_compiling(self, progress: float) -> None:
        if self.jobs.worker.closing:
            raise CancelledError
        self.jobs.post(partial(self.compiling.emit, progress))
