"""The window's one way to the emulator: it hands the worker a function, and gets the result.

A job's `action` runs on the worker; `then` and `failed` run afterwards on the window's thread.
A job replaces a waiting one with the same `key`.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from dotclock import DotclockError, GameBoy
from dotclock.session import Session
from dotclock_debugger.engine.worker import Worker

T = TypeVar("T")
Failed = Callable[[DotclockError], object]

_LONG_SECONDS = 0.2
_CLOSE_SECONDS = 5.0


class CancelledError(Exception):
    """Ends a job without a word."""


class Jobs(QObject):
    failed = Signal(str)  # a DotclockError that the job's owner left unhandled
    crashed = Signal()  # any other error
    searching_changed = Signal()
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.searching = False  # long work is under way, which `cancel` ends
        self._undelivered = self._cancellations = 0
        self._closed = False
        self._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        # Only the worker writes these.
        self.opened: Session | None = None
        self._job_cancellations, self._job_started = 0, 0.0
        self.worker = Worker(crashed=partial(self.post, self.crashed.emit))
        self._aside = Worker(crashed=partial(self.post, self.crashed.emit))

    @property
    def busy(self) -> bool:
        """Whether a job has yet to deliver its result."""
        return self._undelivered > 0 and not self._closed

    @property
    def session(self) -> Session:
        """For a job that needs more than `GameBoy` offers. With no game open, the job ends."""
        if self.opened is None:
            raise CancelledError
        return self.opened

    def ask(
        self,
        action: Callable[[GameBoy], T],
        then: Callable[[T], object] | None = None,
        *,
        key: object = None,
        failed: Failed | None = None,
    ) -> None:
        """Read from the emulator."""
        self.submit(lambda: action(GameBoy(self.session)), then, key, failed)

    def after(self, then: Callable[[None], object], *, key: object = None) -> None:
        """Once the jobs asked for so far are over, whether they were cancelled or not."""
        self.ask(lambda gb: None, then, key=key)

    def ask_aside(
        self,
        action: Callable[[GameBoy], T],
        then: Callable[[T], object],
        *,
        key: object,
        failed: Failed | None = None,
    ) -> None:
        """Like `ask`, on a copy and on another thread, so that the game and the cursor go on."""
        self.work_aside(lambda twin: action(GameBoy(twin)), then, key=key, failed=failed)

    def work_aside(
        self,
        action: Callable[[Session], T],
        then: Callable[[T], object],
        *,
        key: object,
        failed: Failed | None = None,
    ) -> None:
        def hand_over(twin: Session) -> None:
            self._queue(self._aside, lambda: action(twin), then, key, failed)

        self.submit(lambda: self.session.copy(), hand_over, key, None)

    def submit(
        self,
        work: Callable[[], T],
        then: Callable[[T], object] | None,
        key: object,
        failed: Failed | None,
    ) -> None:
        cancellations = self._cancellations

        def timed() -> T:
            self._job_cancellations, self._job_started = cancellations, time.perf_counter()
            return work()

        self._queue(self.worker, timed, then, key, failed)

    def _queue(
        self,
        worker: Worker,
        work: Callable[[], T],
        then: Callable[[T], object] | None,
        key: object,
        failed: Failed | None,
    ) -> None:
        def job() -> None:
            try:
                result = work()
            except CancelledError:
                pass
            except DotclockError as error:
                self.post(partial(failed or self._fail, error))
            else:
                if then:
                    self.post(partial(then, result))
            finally:
                self.post(self._count_delivery)

        if worker.submit(job, key):
            self._undelivered += 1

    def post(self, call: Callable[[], object]) -> None:
        """Have the window's thread make a call."""
        self._posted.emit(call)

    def cancel(self) -> None:
        self._cancellations += 1

    def check_cancelled(self, progress: float = 0.0) -> None:
        """Pass as `progress=` to long work: it ends the job when the user pauses or closes."""
        if self.worker.closing or self._job_cancellations != self._cancellations:
            raise CancelledError
        if time.perf_counter() > self._job_started + _LONG_SECONDS:
            self.post(partial(self._set_searching, True))

    def close(self) -> None:
        """Finish the waiting jobs, without their `then`, and end the worker."""
        self._closed = True
        for worker in (self.worker, self._aside):
            worker.close(_CLOSE_SECONDS)

    def _count_delivery(self) -> None:
        self._undelivered -= 1
        self._set_searching(False)

    def _set_searching(self, searching: bool) -> None:
        if searching != self.searching:
            self.searching = searching
            self.searching_changed.emit()

    def _fail(self, error: DotclockError) -> None:
        self.failed.emit(str(error))

    def _receive(self, call: Callable[[], object]) -> None:
        if not self._closed:
            call()
