"""A thread that does jobs in order, and can run frames between them."""

import ctypes
import sys
import threading
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

# A run that falls further behind than this gives up the lost time rather than racing to regain it.
_MOST_LAG = 0.1
# How late `Condition.wait` may wake. On Windows it follows a clock that ticks every 15.6 ms, while
# `time.sleep` has a precise timer. So the end of a wait is slept, in naps between looks for a job.
_WAIT_ERROR = 0.016 if sys.platform == "win32" else 0.0
_NAP = 0.002


def _ask_for_fine_ticks(wanted: bool) -> None:
    """The wait for the GIL follows Windows' clock too. A program may have it tick every 1 ms."""
    if sys.platform == "win32":
        timers = ctypes.WinDLL("winmm")
        (timers.timeBeginPeriod if wanted else timers.timeEndPeriod)(1)


class _Job(NamedTuple):
    key: object
    work: Callable[[], None]


class Worker:
    """Sleeps while there is nothing to do. Every method may be called from any thread."""

    def __init__(self, crashed: Callable[[], None]) -> None:
        self._crashed = crashed
        self._jobs: deque[_Job] = deque()
        self._wake = threading.Condition()
        self._tick: Callable[[], float] | None = None
        self.due = 0.0  # when the tick under way, or else the next, should start
        self.closing = False
        self._thread = threading.Thread(target=self._serve, name="emulator", daemon=True)
        self._thread.start()

    def submit(self, work: Callable[[], None], key: object = None) -> bool:
        """Queue `work`. False if it replaces a waiting job of the same key, so drags never lag."""
        with self._wake:
            waiting = len(self._jobs)
            if key is not None:
                self._jobs = deque(job for job in self._jobs if job.key != key)
            self._jobs.append(_Job(key, work))
            self._wake.notify()
            return len(self._jobs) > waiting

    def repeat(self, tick: Callable[[], float] | None) -> None:
        """Call `tick` again and again; it returns the seconds that it stands for. None stops."""
        with self._wake:
            if (tick is None) != (self._tick is None):
                _ask_for_fine_ticks(tick is not None)
            self._tick, self.due = tick, time.perf_counter()
            self._wake.notify()

    def close(self, timeout: float) -> None:
        """Finish the waiting jobs, then end the thread."""
        with self._wake:
            self.closing = True
            self._wake.notify()
        self._thread.join(timeout)

    def _serve(self) -> None:
        while work := self._next():
            try:
                work()
            except Exception as error:
                self.repeat(None)
                self._crashed()
                sys.excepthook(type(error), error, error.__traceback__)

    def _do_tick(self, tick: Callable[[], float]) -> None:
        seconds = tick()
        with self._wake:
            self.due += seconds

    def _next(self) -> Callable[[], None] | None:
        with self._wake:
            while not self._jobs:
                now = time.perf_counter()
                if self.closing:
                    return None
                if self._tick and now >= self.due:
                    self.due = max(self.due, now - _MOST_LAG)
                    return partial(self._do_tick, self._tick)
                if self._tick and self.due - now <= _WAIT_ERROR:
                    return partial(time.sleep, min(self.due - now, _NAP))
                self._wake.wait(self.due - now - _WAIT_ERROR if self._tick else None)
            return self._jobs.popleft().work
