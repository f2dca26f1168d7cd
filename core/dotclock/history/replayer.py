"""Replays a history on one console, with its edits."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import Progress
from dotclock.breakpoints import WatchSet
from dotclock.hardware.probe.events import EventRow
from dotclock.hardware.probe.watch import current_locks, instruction_events, remember
from dotclock.hardware.record import attach, dtype_of
from dotclock.hardware.run import run as run_until
from dotclock.history.edits import apply
from dotclock.history.keyframes import Emulator, Keyframe
from dotclock.history.run import KEYFRAME_INTERVAL, Run
from dotclock.inspection import DOTS_PER_FRAME, Kind

Rows = NDArray[np.void]

UNWATCHED = WatchSet()
_EVENT_LIMIT = 4096
_EVENTS_PER_WATCH = 3  # on one dot, at most: two bytes of VRAM DMA and one of OAM DMA
_EVENT = dtype_of(EventRow)
NO_EVENTS = np.empty(0, _EVENT)


class Replayer:
    def __init__(self, run: Run, emulator: Emulator) -> None:
        self.run = run
        self.emulator = emulator
        self.console = emulator.console
        self.exact = False  # take no fast path
        self._armed: WatchSet | None = None
        self._events = NO_EVENTS

    def load(self, keyframe: Keyframe) -> None:
        self.emulator.restore(keyframe)
        self._apply_edits()

    def seek(self, clock: int, progress: Progress | None = None) -> None:
        """Replay from a keyframe, leaving shortcuts ever closer to `clock` for the next time."""
        start = self.run.keyframe_before(clock)
        self.load(start)
        while clock - self.console.clock > 2 * KEYFRAME_INTERVAL:  # where keyframes are scarce
            self.advance(self.console.clock + KEYFRAME_INTERVAL)
            if progress is not None:
                progress((self.console.clock - start.clock) / (clock - start.clock))
        frames = (clock - 1) // DOTS_PER_FRAME
        for mark in sorted({(frames - size + 1) // size * size for size in (16, 4, 2, 1)}):
            if mark * DOTS_PER_FRAME > start.clock:
                self.advance(mark * DOTS_PER_FRAME, shortcut=True)
        self.advance(clock)

    def advance(self, until: int, shortcut: bool = False) -> None:
        for _ in self.watch(until, UNWATCHED, shortcut):
            pass

    def watch(self, until: int, watches: WatchSet, shortcut: bool = False) -> Iterator[Rows]:
        """Run towards `until`, and yield the events so far at each pause.

        It pauses on the dot of a watch that stops, and at each edit and keyframe, which
        lets Ctrl-C through. The rows are only good until the next pause.
        """
        console, probe, run = self.console, self.console.probe, self.run
        while (before := console.clock) < until:
            self._arm(watches)
            probe.until, probe.event_count = min(until, run.next_pause(before)), 0
            if probe.active:
                remember(console)
                if Kind.LOCKS in watches.kinds:
                    probe.before.locks = current_locks(console.ppu)
            try:
                run_until(console)
            finally:
                if console.clock != before:
                    self._arrive(shortcut and console.clock == until)
            yield self._events[: probe.event_count]

    def fetch_events(self, watches: WatchSet) -> Rows:
        """Those of the instruction that has just been fetched, without running a dot."""
        self._arm(watches)
        self.console.probe.event_count = 0
        remember(self.console)
        instruction_events(self.console)
        return self._events[: self.console.probe.event_count]

    def _arrive(self, shortcut: bool) -> None:
        try:
            if self.console.clock % KEYFRAME_INTERVAL == 0:
                self.run.keep(self.emulator)
            if shortcut:
                self.run.keep_shortcut(self.emulator)
        finally:
            self._apply_edits()

    def _apply_edits(self) -> None:
        for edit in self.run.edits_at(self.console.clock):
            apply(edit, self.console)

    def _arm(self, watches: WatchSet) -> None:
        probe = self.console.probe
        probe.exact = self.exact
        if watches is self._armed:
            return
        self._armed = None
        watches.arm(self.console)
        room = _EVENT_LIMIT + _EVENTS_PER_WATCH * len(watches.watches)
        if len(self._events) < room:
            self._events = np.empty(room, _EVENT)
        attach(probe.events, self._events)
        probe.event_limit, self._armed = _EVENT_LIMIT, watches
