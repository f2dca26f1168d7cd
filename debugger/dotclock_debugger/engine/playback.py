"""Runs and pauses the game in real time: a frame at a time, with its buttons and its sound."""

import math
import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from dotclock import GameBoy, Stop
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, DOTS_PER_SECOND
from dotclock_debugger.engine.audio import Audio
from dotclock_debugger.engine.jobs import Jobs
from dotclock_debugger.engine.sample import Frame, Marking

UNLIMITED = math.inf
FRAME_SECONDS = DOTS_PER_FRAME / DOTS_PER_SECOND
# In the middle of the picture, so that the pipeline is at work when the views look.
DEFAULT_SAMPLE_POINT = (64, 172)
FEW_SAMPLES = 10  # a second. Beyond normal speed there are no more, since they slow the game.
_REST = 4  # times as long as a sample has held up the next frame, before the next sample
_PHASE_SECONDS = 0.2  # for which the samples may be of only even frames, or only odd ones


class Playback(QObject):
    """The window's thread sets the attributes, each by one assignment."""

    running_changed = Signal()
    frame_changed = Signal()  # every frame while running

    def __init__(
        self, jobs: Jobs, publish: Callable[[], None], report: Callable[[Stop], None]
    ) -> None:
        super().__init__(jobs)
        self._jobs, self._publish, self._report = jobs, publish, report
        self.audio = Audio(self)
        self.running = False
        self.frame: Frame | None = None  # the last finished one, while running
        self.skipped = False  # the frame before it was never shown
        self.speed = 1.0  # negative rewinds
        self.sample_point = DEFAULT_SAMPLE_POINT  # line, dot
        self.trace_every_frame = False
        self.sample_seconds = 1 / FEW_SAMPLES  # from one to the next
        self.marking = Marking.NOTHING
        self._held: frozenset[str] = frozenset()
        self._tapped: set[str] = set()  # pressed since the last frame, however briefly
        self._runs = 0  # tells a stale end of a run from the current one
        # Only the worker writes these.
        self._audible = False
        self._ticks = 0
        self._next_sample = self._phase_began = 0.0
        self._tick_part = 0.0  # left over, since samples are whole ticks apart
        self._newest: Frame | None = None
        self._crash: tuple[object, int] = None, 0  # the future and the clock of the last
        jobs.crashed.connect(self.pause)

    def run(self) -> None:
        if not self.running and self._jobs.opened is not None:
            self.running = True
            self._runs += 1
            self._jobs.worker.repeat(partial(self._tick, self._runs))
            self.running_changed.emit()

    def pause(self) -> None:
        """Stop running, and cancel a long move."""
        self._jobs.cancel()
        if self.halt():
            self._jobs.ask(lambda gb: self._publish())

    def halt(self) -> bool:
        """Stop running, for a job that shows its own result. False if it was not running."""
        if not self.running:
            return False
        self.running, self.frame = False, None
        self._jobs.worker.repeat(None)
        self._jobs.ask(self._hush)
        self.running_changed.emit()
        return True

    def hold(self, button: str, down: bool) -> None:
        self._held = self._held | {button} if down else self._held - {button}
        if down and self.running:
            self._tapped.add(button)

    def _show_frame(self) -> None:
        """Only the newest, so that a slow window skips rather than falls behind."""
        if self.running and self._newest is not self.frame:
            before, self.frame = self.frame, self._newest
            self.skipped = bool(before and self.frame and self.frame.tick > before.tick + 1)
            self.frame_changed.emit()

    def _end_run(self, run: int, stop: Stop) -> None:
        if run == self._runs:
            self.pause()
        self._report(stop)

    # On the worker

    def _tick(self, run: int) -> float:
        jobs, gb = self._jobs, GameBoy(self._jobs.session)
        sampled = self._due() >= self._next_sample
        stop, seconds = self._advance(gb, sampled or self.trace_every_frame)
        due = self._due()
        until = due + max(seconds, FRAME_SECONDS)
        if stop.reason != "done" and self.speed > 0:
            jobs.worker.repeat(None)
            self._publish()
            jobs.post(partial(self._end_run, run, stop))
            return 0.0
        self._ticks += 1
        trace = gb.trace() if self.trace_every_frame else None
        if trace is None or not trace.pixels["drawn"].any():
            self._newest = Frame(gb.finished_frame, gb.screen, None, self._ticks, until)
        else:
            self._newest = Frame(trace.frame, trace.picture(), trace, self._ticks, until)
        jobs.post(self._show_frame)
        if sampled:
            self._sample(due, until)
        return seconds

    def _due(self) -> float:
        """Beyond normal speed a frame takes as long as it takes, and is never late."""
        return self._jobs.worker.due if abs(self.speed) <= 1 else time.perf_counter()

    def _sample(self, due: float, until: float) -> None:
        self._publish()
        late = time.perf_counter() - until
        rest = 1 / FEW_SAMPLES if abs(self.speed) > 1 else min(_REST * late, 1 / FEW_SAMPLES)
        seconds = max(self.sample_seconds, rest)
        ticks, self._tick_part = divmod(max(seconds / (until - due), 1) + self._tick_part, 1)
        # Many effects alternate between two frames, and even steps would show only one of them.
        if ticks % 2 == 0 and due >= self._phase_began + _PHASE_SECONDS:
            ticks += 1 if late > 0 else -1
        if ticks % 2:
            self._phase_began = due
        self._next_sample = due + (ticks - 0.5) * (until - due)

    def _advance(self, gb: GameBoy, traced: bool) -> tuple[Stop, float]:
        """Run to the next sample point that is worth showing; also returns the seconds to wait."""
        speed, start = self.speed, gb.clock
        frames = 1 if speed == UNLIMITED else math.ceil(abs(speed))
        if speed < 0:
            self._hush(gb)
            return gb.step(frames=-frames), FRAME_SECONDS * frames / -speed
        self.apply_buttons(gb)
        rate = self.audio.rate if speed == 1 else None
        if rate is None:
            self._hush(gb)
        else:
            gb.listen(rate)
            self._audible = True
        deadline = time.perf_counter() + FRAME_SECONDS
        stop = self._run(gb, frames, traced and speed != UNLIMITED)
        while speed == UNLIMITED and stop.reason == "done" and time.perf_counter() < deadline:
            stop = self._run(gb, 4, False)
        if rate is not None:
            self.audio.play(gb.take_samples())
        return stop, (gb.clock - start) / DOTS_PER_SECOND / speed

    def apply_buttons(self, gb: GameBoy) -> None:
        """Hold what the user holds. In the past the recording plays on, until a key goes down."""
        tapped, self._tapped = self._tapped, set()
        wanted = self._held | tapped
        if wanted or gb.clock >= gb.history.end:
            down = set(gb.buttons)
            for button in sorted(wanted - down):
                gb.press(button)
            for button in sorted(down - wanted):
                gb.release(button)

    def _hush(self, gb: GameBoy) -> None:
        if self._audible:
            self._audible = False
            gb.listen(None)
            self.audio.stop()

    def _run(self, gb: GameBoy, frames: int, traced: bool) -> Stop:
        line, dot = self.sample_point
        at = gb.position
        past = ((at.line - line) * DOTS_PER_LINE + at.dot - dot) % DOTS_PER_FRAME
        dots, within = frames * DOTS_PER_FRAME - past, line * DOTS_PER_LINE + dot + 1
        if traced and dots > within:
            if (stop := self._guarded(gb, dots - within)).reason != "done":
                return stop
            self._jobs.session.cursor.keep_shortcut()  # just before the frame, where a trace starts
            dots = within
        return self._guarded(gb, dots)

    def _guarded(self, gb: GameBoy, dots: int) -> Stop:
        """Stops at a crash only once, so that the user can run on and see what it does."""
        future, (crashed, since) = self._jobs.session.run.forks, self._crash
        seen = crashed == future and gb.clock >= since
        stop = gb.run(dots=dots, until="illegal opcode" if seen else "crash")
        if stop.reason == "crash":
            self._crash = future, stop.clock
        return stop
