"""Has the run kept on disk as it is played, and offers it again after a crash or a kill."""

import signal
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from dotclock import DotclockError
from dotclock.saving import LeftRun, RunKeeper
from dotclock.session import Session
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.states import States

_RUNNING_MS, _PAUSED_MS = 5000, 500
_REST = 40  # times as long as a write took, so that a run with many branches does not slow the game

T = TypeVar("T")


class Recovery(QObject):
    changed = Signal()

    def __init__(self, controller: Controller, notices: Notices, states: States) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._states = controller, notices, states
        self.left: list[LeftRun] = []  # those that fit the open game, the best first
        self._killed = False  # the user did not ask for the window to close
        self._session: Session | None = None  # the user's own, also while the tour shows another
        self._mentioned: set[Path] = set()
        self._restored: LeftRun | None = None  # its file goes once this window's has the run
        self._written: object = None
        self._writing = self._failed = False
        self._cost_ms = 0.0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._keep)
        # One thread makes all the keeper's calls, in order.
        self._keeper, self._disk = RunKeeper(QLockFile), ThreadPoolExecutor(1, "recovery")
        controller.sample_changed.connect(self._keep_soon)

    def follow(self, session: Session) -> None:
        self._session, self._written, self.left = session, None, []
        self._in_background(partial(self._keeper.open, session.rom), partial(self._offer, session))
        self._keep_soon()

    def restore(self) -> None:
        def restored() -> None:
            self.left = [other for other in self.left if other != run]
            self._restored, self._written = run, None
            self._keep()
            self.changed.emit()

        run = self.left[0]
        self._notices.toast.hide()
        self._controller.playback.pause()
        self._states.load(run.path, "the interrupted run", then=restored)

    def note_signal(self, number: int) -> None:
        self._killed = number != signal.SIGINT

    def close(self) -> None:
        """Call it once the worker has ended."""
        self._timer.stop()
        session, self._session = self._session, None
        if session is not None:
            if self._killed:
                self._disk.submit(self._write, session, self._restored)
            self._disk.submit(self._keeper.leave, self._killed)
        self._disk.shutdown()

    def _keep_soon(self) -> None:
        sample, before = self._controller.sample, self._controller.previous
        marked = sample is not None and before is not None and sample.bookmarks != before.bookmarks
        wait = _RUNNING_MS if self._controller.playback.running else _PAUSED_MS
        delay = 0 if marked else round(max(wait, _REST * self._cost_ms))
        if self._session and not 0 <= self._timer.remainingTime() <= delay:
            self._timer.start(delay)

    def _keep(self) -> None:
        def copy_if_changed(session: Session) -> Session | None:
            run, tree = session.run, session.tree
            made = run.edits, run.bookmarks, session.rom.edits, tuple(tree.aside)
            now = session.clock, run.end, tree.future, made
            is_new, self._written = now != self._written, now
            return session.copy() if is_new else None

        def write(twin: Session | None) -> None:
            if twin is not None and session is self._session:
                self._writing = True
                self._in_background(partial(self._write, twin, restored), self._wrote)

        session, restored = self._session, self._restored
        if self._writing:
            self._timer.start(_PAUSED_MS)
        elif session is not None:
            self._controller.jobs.submit(partial(copy_if_changed, session), write, self, None)

    def _wrote(self, problem: str) -> None:
        if problem and not self._failed:
            self._notices.warn([f"This run would not outlive a crash. {problem}"])
        self._writing, self._failed = False, bool(problem)

    def _offer(self, session: Session, runs: list[LeftRun]) -> None:
        if session is not self._session:
            return
        self.left = [run for run in runs if run.fits]
        new = [run for run in runs if not run.declined and run.path not in self._mentioned]
        self._mentioned |= {run.path for run in new}
        self._notices.warn([run.text for run in new if not run.fits])
        if self.left and self.left[0] in new:
            more = " The Log has warnings too." if self._notices.warnings else ""
            self._notices.toast.say(
                self.left[0].text + more, "Restore It", self.restore, stays=True
            )
        self.changed.emit()

    def _in_background(self, work: Callable[[], T], then: Callable[[T], object]) -> None:
        jobs = self._controller.jobs
        jobs.expect_delivery()
        self._disk.submit(work).add_done_callback(
            lambda done: jobs.deliver(lambda: then(done.result()))
        )

    def _write(self, session: Session, restored: LeftRun | None) -> str:
        """The result is why it failed."""
        started = time.thread_time()
        try:
            self._keeper.write(session, restored)
        except DotclockError as error:
            return str(error)
        self._cost_ms = (time.thread_time() - started) * 1000
        return ""
