import math
import threading
from itertools import pairwise
from types import SimpleNamespace

import pytest

from dotclock_debugger.engine import worker as worker_module
from dotclock_debugger.engine.playback import FRAME_SECONDS
from dotclock_debugger.engine.worker import Worker

TICK = 1 / 64


@pytest.fixture
def windows_clock(monkeypatch):
    """Simulated time, in which a wait ends only on a tick and a sleep is precise."""
    clock = SimpleNamespace(now=0.0)

    def sleep(seconds):
        clock.now += seconds + 1e-6

    class Coarse(threading.Condition):
        def wait(self, timeout=None):
            if timeout is None:
                return super().wait()
            clock.now = (math.floor((clock.now + timeout) / TICK) + 1) * TICK

    fake_time = SimpleNamespace(perf_counter=lambda: clock.now, sleep=sleep)
    monkeypatch.setattr(worker_module, "time", fake_time)
    fake_threading = SimpleNamespace(Condition=Coarse, Thread=threading.Thread)
    monkeypatch.setattr(worker_module, "threading", fake_threading)
    return clock


@pytest.mark.parametrize(("wait_error", "is_even"), [(0.016, True), (0.0, False)])
def test_frames_come_evenly_only_if_the_coarse_wait_is_allowed_for(
    windows_clock, monkeypatch, wait_error, is_even
):
    monkeypatch.setattr(worker_module, "_WAIT_ERROR", wait_error)
    worker, starts, done = Worker(lambda: None), [], threading.Event()

    def tick():
        starts.append(windows_clock.now)
        if len(starts) == 200:
            worker.repeat(None)
            done.set()
        return FRAME_SECONDS

    worker.repeat(tick)
    assert done.wait(60)
    worker.close(60)
    worst = max(abs(b - a - FRAME_SECONDS) for a, b in pairwise(starts))
    assert (worst < 1e-4) == is_even
