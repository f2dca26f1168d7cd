"""Jobs move, edit and save the open game, in order, on its worker. A question is a `Query`.

A job's `action` runs on the worker; `then` and `failed` run afterwards on the window's thread.
A job replaces a waiting one with the same `key`.
"""

import sys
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
# How long a thread may keep Python's lock from another. A step needs the lock many times, and with
# the usual 5 ms it would be slow beside a query.
_SWITCH_SECONDS = 0.0005


class CancelledError(Exception):
    """Ends a job without a word."""


class Jobs(QObject):
    failed = Signal(str)  # a DotclockError that the job's owner left unhandled
    crashed = Signal()  # any other error
    searching_changed = Signal()
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        sys.setswitchinterval(_SWITCH_SECONDS)
        self.searching = False  # a long move is under way, which `cancel` ends
        self._undelivered = self._cancellations = 0
        self._closed = False
        self._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        # Only the worker writes these.
        self.opened: Session | None = None
        self._job_cancellations, self._job_started = 0, 0.0
        self.worker = Worker(crashed=partial(self.post, self.crashed.emit))

    @property
    def busy(self) -> bool:
        """Whether a job or a query has yet to deliver its result."""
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
        """For brief work that needs the game itself. The cursor waits for it."""
        self.submit(lambda: action(GameBoy(self.session)), then, key, failed)

    def submit(
        self,
        work: Callable[[], T],
        then: Callable[[T], object] | None,
        key: object,
        failed: Failed | None,
    ) -> None:
        cancellations = self._cancellations

        def job() -> None:
            self._job_cancellations, self._job_started = cancellations, time.perf_counter()
            answer: Callable[[], object] | None = None
            try:
                result = work()
                answer = partial(then, result) if then else None
            except CancelledError:
                pass
            except DotclockError as error:
                answer = partial(failed or self._fail, error)
            finally:
                self.post(partial(self._set_searching, False))
                self.deliver(answer)

        if self.worker.submit(job, key):
            self.expect_delivery()

    def expect_delivery(self) -> None:
        self._undelivered += 1

    def deliver(self, answer: Callable[[], object] | None) -> None:
        """From any thread, once for each `expect_delivery`."""
        if answer is not None:
            self.post(answer)
        self.post(self._count_delivery)

    def post(self, call: Callable[[], object]) -> None:
        """Have the window's thread make a call."""
        self._posted.emit(call)

    def cancel(self) -> None:
        self._cancellations += 1

    def check_cancelled(self, progress: float = 0.0) -> None:
        """Pass as `progress=` to a long move: it ends the job when the user pauses or closes."""
        if self.worker.closing or self._job_cancellations != self._cancellations:
            raise CancelledError
        if time.perf_counter() > self._job_started + _LONG_SECONDS:
            self.post(partial(self._set_searching, True))

    def close(self) -> None:
        """Finish the waiting jobs, without their `then`, and end the worker."""
        self._closed = True
        self.worker.close(_CLOSE_SECONDS)

    def _count_delivery(self) -> None:
        self._undelivered -= 1

    def _set_searching(self, searching: bool) -> None:
        if searching != self.searching:
            self.searching = searching
            self.searching_changed.emit()

    def _fail(self, error: DotclockError) -> None:
        self.failed.emit(str(error))

    def _receive(self, call: Callable[[], object]) -> None:
        if not self._closed:
            call()
