"""What every view shares: one emulator, one cursor in its time, and one selection.

The emulator lives on the worker's thread. The window reaches it only by handing a function to
`move`, `do` or `ask`, and sees it only through the immutable `sample`.
"""

from __future__ import annotations

import time
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

import dotclock
from dotclock.errors import DotclockError
from dotclock.history.edits import BUTTON_KINDS
from dotclock_debugger.engine.audio import Audio
from dotclock_debugger.engine.playback import FRAME_SECONDS, Player
from dotclock_debugger.engine.selection import Selection
from dotclock_debugger.engine.worker import Worker

if TYPE_CHECKING:
    from dotclock import Breakpoint, FrameTrace, GameBoy, Moment, Stop
    from dotclock.formats.rom.rom import Rom
    from dotclock.history.edits import Edit
    from dotclock.history.history import Bookmark
    from dotclock_debugger.widgets.pixels import Picture

T = TypeVar("T")
Failed = Callable[[DotclockError], object]

_LEAST_FRAMES_A_SAMPLE = 6
_LONG_SECONDS = 0.2
_CLOSE_SECONDS = 5.0


@dataclass(frozen=True)
class Sample:
    """The machine at the cursor, and the whole of the frame around it."""

    moment: Moment
    trace: FrameTrace
    rom: Rom
    history: range  # the clocks that the cursor can reach
    future: object  # changes whenever the history, or a part of it, is replaced
    branch: int | None  # where this future parts from one that was set aside
    edits: tuple[Edit, ...]  # the user's, without the buttons
    bookmarks: tuple[Bookmark, ...]
    breakpoints: tuple[Breakpoint, ...]


@dataclass(frozen=True)
class Frame:
    """What the Screen shows while the game runs."""

    number: int
    picture: Picture
    trace: FrameTrace | None  # only with `Controller.trace_every_frame`
    due: float  # when it should have been shown, by `time.perf_counter`


class _CancelledError(Exception):
    pass


class Controller(QObject):
    sample_changed = Signal()  # the cursor moved, or the machine was edited
    frame_changed = Signal()  # every frame while running
    selection_changed = Signal()
    running_changed = Signal()
    game_changed = Signal()  # another GameBoy took over; `sample` is already its
    stopped = Signal(object)  # a Stop whose reason is not "done"
    failed = Signal(str)  # a DotclockError that the job's owner left unhandled
    compiling = Signal(float)
    # Requests that views pass on to the what-if. A double click asks to edit a "register" (by its
    # address), "object", "cell", "tile" or "palette" (0 to 15); a write is dragged to another dot.
    edit_requested = Signal(str, int)
    write_dragged = Signal(object, int)
    _posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.sample: Sample | None = None
        self.previous: Sample | None = None  # the one before, to tell what a step changed
        self.frame: Frame | None = None  # the last finished one, while running
        self.selection = Selection()
        self.running = False
        self.searching = False  # long work is under way, which `pause` cancels
        self.trace_every_frame = False
        self.frames_a_sample = 0  # while running, at the least
        self.views_waiting = False  # some have yet to show the sample, so the next can wait
        self.audio = Audio(self)
        self.player = Player(self.audio)
        self._undelivered = 0
        self._cancellations = 0
        self._runs = 0  # tells a stale end of a run from the current one
        self._closed = False
        self._posted.connect(self._receive, Qt.ConnectionType.QueuedConnection)
        # Only the worker writes these.
        self._gb: GameBoy | None = None
        self._job_cancellations = 0
        self._job_started = 0.0
        self._next_sample = 0.0
        self._sample_due = False  # with the next frame
        self._newest: Sample | None = None
        self._newest_frame: Frame | None = None
        self._worker = Worker(crashed=partial(self._post, self.pause))

    @property
    def busy(self) -> bool:
        """Whether a job has yet to deliver its result."""
        return self._undelivered > 0 and not self._closed

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    # Jobs. `action` runs on the worker; `then` and `failed` run afterwards on the window's thread.
    # A job replaces a waiting one with the same `key`.

    def ask(
        self,
        action: Callable[[GameBoy], T],
        then: Callable[[T], object] | None = None,
        *,
        key: object = None,
        failed: Failed | None = None,
    ) -> None:
        """Read from the emulator."""
        self._submit(lambda: action(self._game()), then, key, failed)

    def do(
        self,
        action: Callable[[GameBoy], T],
        then: Callable[[T], object] | None = None,
        *,
        key: object = None,
        failed: Failed | None = None,
    ) -> None:
        """Change the emulator, and show the result in every view. A running game runs on."""

        def change(gb: GameBoy) -> T:
            try:
                return action(gb)
            finally:
                self._publish(gb)

        self.ask(change, then, key=key, failed=failed)

    def move(self, action: Callable[[GameBoy], Stop], *, key: object = None) -> None:
        """Pause, and move the cursor."""
        self._halt()
        self.do(action, self._report, key=key)

    def replace(
        self,
        make: Callable[[], GameBoy],
        then: Callable[[], object] | None = None,
        *,
        failed: Failed | None = None,
    ) -> None:
        """Switch to the GameBoy that `make` builds. If that fails, the open game stays open."""

        def build() -> None:
            dotclock.prepare(self._show_compiling)
            gb = make()
            self._gb = gb
            self._publish(gb)

        def announce(_: None) -> None:
            self.previous = None
            self.select(Selection())
            self.game_changed.emit()
            if then:
                then()

        self._submit(build, announce, None, failed)

    def check_cancelled(self, progress: float = 0.0) -> None:
        """Pass as `progress=` to long work: it ends the job when the user pauses or closes."""
        if self._worker.closing or self._job_cancellations != self._cancellations:
            raise _CancelledError
        if time.perf_counter() > self._job_started + _LONG_SECONDS:
            self._post(partial(self._set_searching, True))

    # The transport

    def run(self) -> None:
        if not self.running and self.sample is not None:
            self.running = True
            self._runs += 1
            self._worker.repeat(partial(self._tick, self._runs))
            self.running_changed.emit()

    def pause(self) -> None:
        """Stop running, and cancel long work."""
        self._cancellations += 1
        if self._halt():
            self.do(lambda gb: None)

    def step(self, **amount: int) -> None:
        """As `GameBoy.step`: `step(dots=-1)`. Buttons held meanwhile count, going forwards."""

        def action(gb: GameBoy) -> Stop:
            if min(amount.values()) > 0:
                self.player.apply_buttons(gb)
            return gb.step(**amount, progress=self.check_cancelled)  # type: ignore[arg-type]

        self.move(action)

    def seek(self, clock: int) -> None:
        self.move(lambda gb: gb.seek(clock, progress=self.check_cancelled), key="cursor")

    def go_to(self, line: int, dot: int) -> None:
        """Move within the frame that the views show, if it has that dot."""
        if self.sample is not None:
            clock = self.sample.trace.clock_at(line, dot)
            if clock is not None and clock >= self.sample.history.start:
                self.seek(clock)

    def hold(self, button: str, down: bool) -> None:
        player = self.player
        player.held = player.held | {button} if down else player.held - {button}
        if down and self.running:
            player.tapped.add(button)

    def close(self) -> None:
        """Finish the waiting jobs, without their `then`, and end the worker."""
        self._halt()
        self._closed = True
        self._worker.close(_CLOSE_SECONDS)

    def _halt(self) -> bool:
        if not self.running:
            return False
        self.running = False
        self.frame = None
        self._worker.repeat(None)
        self.ask(self.player.hush)
        self.running_changed.emit()
        return True

    def _report(self, stop: Stop) -> None:
        if stop.reason != "done":
            self.stopped.emit(stop)

    def _submit(
        self,
        work: Callable[[], T],
        then: Callable[[T], object] | None,
        key: object,
        failed: Failed | None,
    ) -> None:
        cancellations = self._cancellations

        def job() -> None:
            self._job_cancellations, self._job_started = cancellations, time.perf_counter()
            try:
                result = work()
            except _CancelledError:
                pass
            except DotclockError as error:
                self._post(partial(failed or self._fail, error))
            else:
                if then:
                    self._post(partial(then, result))
            finally:
                self._post(self._count_delivery)

        if self._worker.submit(job, key):
            self._undelivered += 1

    def _count_delivery(self) -> None:
        self._undelivered -= 1
        self._set_searching(False)

    def _set_searching(self, searching: bool) -> None:
        if searching != self.searching:
            self.searching = searching
            self.running_changed.emit()

    def _fail(self, error: DotclockError) -> None:
        self.failed.emit(str(error))

    def _receive(self, call: Callable[[], object]) -> None:
        if not self._closed:
            call()

    # Each of these shows only the newest, so that a slow window skips rather than falls behind.

    def _show_sample(self) -> None:
        if self._newest is not self.sample:
            self.previous, self.sample = self.sample, self._newest
            self.sample_changed.emit()

    def _show_frame(self) -> None:
        if self.running and self._newest_frame is not self.frame:
            self.frame = self._newest_frame
            self.frame_changed.emit()

    def _end_run(self, run: int, stop: Stop) -> None:
        if run == self._runs:
            self.pause()
        self._report(stop)

    # On the worker

    def _post(self, call: Callable[[], object]) -> None:
        self._posted.emit(call)

    def _game(self) -> GameBoy:
        if self._gb is None:
            raise _CancelledError
        return self._gb

    def _show_compiling(self, progress: float) -> None:
        if self._worker.closing:
            raise _CancelledError
        self._post(partial(self.compiling.emit, progress))

    def _publish(self, gb: GameBoy) -> None:
        history = gb.history
        self._newest = Sample(
            gb.inspect(),
            gb.trace(),
            gb.rom,
            range(history.start, history.end + 1),
            (weakref.ref(history), history.future),
            history.abandoned_at,
            tuple(edit for edit in history.edits if edit.kind not in BUTTON_KINDS),
            history.bookmarks,
            gb.breakpoints,
        )
        frames = max(self.frames_a_sample, _LEAST_FRAMES_A_SAMPLE)
        self._next_sample = time.perf_counter() + (frames - 1.5) * FRAME_SECONDS
        self._sample_due = False
        self._post(self._show_sample)

    def _tick(self, run: int) -> float:
        gb = self._game()
        stop, seconds = self.player.advance(gb)
        # Beyond normal speed a frame takes as long as it takes, and is never late.
        due = self._worker.due if self.player.speed == 1 else time.perf_counter()
        if stop.reason != "done" and self.player.speed > 0:
            self._worker.repeat(None)
            self._publish(gb)
            self._post(partial(self._end_run, run, stop))
            return 0.0
        trace = gb.trace() if self.trace_every_frame else None
        if trace is None or not trace.pixels["drawn"].any():
            self._newest_frame = Frame(gb.finished_frame, gb.screen, None, due)
        else:
            self._newest_frame = Frame(trace.frame, trace.picture(), trace, due)
        self._post(self._show_frame)
        if self._sample_due:
            self._publish(gb)
        elif time.perf_counter() >= self._next_sample and not self.views_waiting:
            self._sample_due = True
        if self._sample_due or self.trace_every_frame:
            gb._timeline.keep_shortcut()  # so that the next trace has one frame to replay
        return seconds
