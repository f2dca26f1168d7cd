"""The cursor in a history, and the ways of moving it. Watches decide where it comes to rest."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from dotclock.arguments import ArgumentError, Progress
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.machine import Console
from dotclock.history.edits import Edit, apply, checked
from dotclock.history.keyframes import Emulator
from dotclock.history.replayer import Replayer, Rows
from dotclock.history.run import KEYFRAME_INTERVAL, SPAN
from dotclock.history.tree import Tree
from dotclock.inspection import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    Event,
    Kind,
    Position,
    beam_dots,
    position_of,
    read_events,
)

_FURTHEST_AHEAD = SPAN // DOTS_PER_FRAME  # frames that a mere look may run beyond the history


class Hit(NamedTuple):
    event: Event
    reason: object  # what the watch's `react` returned


class Cursor:
    """Going back happens on a spare console, so a move that is cancelled leaves no mark."""

    def __init__(self, emulator: Emulator, tree: Tree) -> None:
        self.tree, self.run = tree, tree.run
        self.replayer = Replayer(self.run, emulator)

    @cached_property
    def spare(self) -> Replayer:
        return Replayer(self.run, self.replayer.emulator.copy())

    @property
    def console(self) -> Console:
        """Going back swaps it for another, so it is not to be kept."""
        return self.replayer.console

    @property
    def clock(self) -> int:
        return self.console.clock

    @property
    def position(self) -> Position:
        return position_of(self.console.ppu)

    @property
    def floor(self) -> int:
        """How far back the cursor can go in steps."""
        run = self.run
        return run.start if self.clock >= run.start else run.oldest.clock

    def edit(self, edit: Edit) -> Edit:
        edit = checked(edit, self.console)
        with self._mending():
            if edit.clock < self.run.end:
                self.tree.fork(self.replayer.emulator)
            self.run.record(edit)
            apply(edit, self.console)
        return edit

    def keep_shortcut(self) -> None:
        """Make the dots after the cursor quick to replay."""
        if not self.run.edits_at(self.clock):  # a keyframe must come before those
            self.run.keep_shortcut(self.replayer.emulator)

    def rebuild(self, clock: int, progress: Progress | None = None) -> None:
        """Put the cursor at a clock in the history, whatever its console holds now."""
        self.spare.seek(clock, progress)
        self.replayer, self.spare = self.spare, self.replayer

    @contextmanager
    def _mending(self) -> Iterator[None]:
        """Ctrl-C can fall between an edit's dot and the edit, so the cursor is then made anew."""
        try:
            yield
        except KeyboardInterrupt:
            self.rebuild(self.clock)
            raise

    @contextmanager
    def revising(self, clock: int) -> Iterator[None]:
        """Change the log's past, then go to `clock`. An interruption takes it all back."""
        saved, replayer = self.run.copy(), self.replayer
        try:
            yield
            self.rebuild(clock)
        except BaseException:
            if self.replayer is replayer:
                self.run.become(saved)
            raise

    def seek(self, clock: int, progress: Progress | None) -> None:
        if clock < (oldest := self.run.oldest.clock):
            raise ArgumentError(f"Clock {clock} is not in the history, which starts at {oldest}.")
        if 0 <= clock - self.clock <= DOTS_PER_FRAME:
            with self._mending():
                self.replayer.advance(clock)
        else:
            self.rebuild(clock, progress)

    def forward(self, until: int, watches: WatchSet, progress: Progress | None) -> list[Hit]:
        """Returns what ended the run early, all of it on the cursor's dot."""
        console, start = self.console, self.clock
        with self._mending():
            try:
                for rows in self.replayer.watch(until, watches):
                    self.tree.reach(console.clock)
                    if len(rows) and (hits := _react(rows, watches)):
                        return hits
                    if progress is not None:
                        progress((console.clock - start) / (until - start))
            finally:
                self.tree.reach(console.clock)
        return []

    def entry(self, watches: WatchSet) -> list[Hit]:
        """What the watches make of the first instruction, which no dot fetches: clock 0 has it."""
        return _react(self.replayer.fetch_events(watches), watches)

    def backward(self, floor: int, watches: WatchSet, progress: Progress | None) -> list[Hit]:
        """Go to the last dot before the cursor at which a watch gives a reason, or to `floor`."""
        hits: list[Hit] = []
        if watches.watches:
            for rows in self._dots_backwards(floor, watches, progress):
                if hits := _react(rows, watches):
                    break
        self.rebuild(hits[0].event.clock if hits else floor)
        return hits

    def _dots_backwards(
        self, floor: int, watches: WatchSet, progress: Progress | None
    ) -> Iterator[Rows]:
        """The events of each dot that has some. The stretches replayed grow as they go back."""
        now, spare = self.clock, self.spare
        floor = max(floor - 1, self.run.oldest.clock)  # so that `floor` itself is watched
        end, length = now - 1, 2 * DOTS_PER_LINE
        while end > floor:
            start = max(end - length, floor)
            if length >= KEYFRAME_INTERVAL:
                start = max(self.run.keyframe_before(end - 1).clock, start)
            spare.seek(start)
            batches = [rows.copy() for rows in spare.watch(end, watches) if len(rows)]
            for rows in reversed(batches):
                last = len(rows)
                for _, same_dot in groupby(reversed(rows["clock"].tolist())):
                    first = last - len(list(same_dot))
                    yield rows[first:last]
                    last = first
            end, length = start, min(8 * length, KEYFRAME_INTERVAL)
            if progress is not None:
                progress((now - end) / (now - floor))

    def enter_frame(self, frame: int) -> Replayer:
        """Put the spare console on the last dot before a frame, or on the history's first in it."""
        run, spare = self.run, self.spare
        reached = max(run.keyframes[-1].position.frame, self.console.ppu.frame)
        if frame > reached + _FURTHEST_AHEAD:
            raise ArgumentError(
                f"Frame {frame} is over ten minutes beyond the history's end. Run up to it first."
            )
        keyframe = run.keyframe_before_frame(frame)
        if keyframe is None:
            if run.oldest.position.frame != frame:
                raise ArgumentError(
                    f"Frame {frame} is no longer in the history, which starts at "
                    f"{run.oldest.position}."
                )
            spare.load(run.oldest)
            return spare
        spare.load(keyframe)
        # A frame can come early, when the LCD is turned on, but never late.
        latest = keyframe.clock + frame * DOTS_PER_FRAME - beam_dots(keyframe.position)
        if keyframe.clock == latest - 1:
            return spare
        begins = WatchSet([Watch(Kind.FRAME, values=(frame, frame))])
        for rows in spare.watch(latest - 1, begins, shortcut=True):
            if len(rows):
                spare.seek(spare.console.clock - 1)
                break
        return spare

    def clock_at(self, position: Position) -> int:
        spare = self.enter_frame(position.frame)
        if position_of(spare.console.ppu) == position:
            return spare.console.clock
        frame, line, dot = position
        ends = Watch(Kind.FRAME, values=(frame + 1, frame + 1))
        there = Watch(Kind.BEAM, (line, line), (dot, dot))
        for rows in spare.watch(spare.console.clock + DOTS_PER_FRAME, WatchSet([ends, there])):
            if len(rows):
                break
        if position_of(spare.console.ppu) != position:
            raise ArgumentError(f"The history's frame {frame} has no line {line}, dot {dot}.")
        return spare.console.clock


def _react(rows: Rows, watches: WatchSet) -> list[Hit]:
    hits = []
    for number, event in zip(rows["watch"].tolist(), read_events(rows), strict=True):
        if (reason := watches.watches[number].react(event)) is not None:
            hits.append(Hit(event, reason))
    return hits
