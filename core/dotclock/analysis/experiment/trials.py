"""Runs whole consoles beside the true one, each less a cause, until a picture differs."""

from bisect import insort
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment.redraw import differing
from dotclock.arguments import Progress
from dotclock.breakpoints import WatchSet
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.oam_scan import SLOTS
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.record import raw
from dotclock.history import UNWATCHED, Keyframe, Replayer, Run
from dotclock.inspection import DOTS_PER_FRAME, Rgb, finished_picture, frozen, picture_rgb

_AT_ONCE = 24  # consoles, of 2 MB each
_LOOKS_A_DOUBLING = 8  # at whether a trial has settled, while it grows twice as old


@dataclass(frozen=True, eq=False)
class Difference:
    """A frame as it is, and as it would be without a cause."""

    frame: int
    clock: int  # by which it is on the screen
    picture: Rgb = field(repr=False)
    without: Rgb = field(repr=False)

    @property
    def changed(self) -> NDArray[np.bool_]:
        return frozen(differing(self.picture, self.without))


class Trial(NamedTuple):
    start: int  # the clock on which `change` is made
    change: Callable[[Console], object]
    over: int = 0  # from this clock on, the cause does not come again
    watches: WatchSet = UNWATCHED  # they keep the fast path from what the change is about
    settling: int = 32  # the fewest frames between two looks at whether it is the true run again
    keyframe: Keyframe | None = None  # of the true run with its edits made, to reach `start` from
    # Gives the second console what the first holds wherever that no longer matters once it is over.
    level: Callable[[Console, Console], object] = lambda truth, twin: None
    # When two consoles differ in no more than that: the trial for when it matters again.
    sequel: "Callable[[Console, Console], Trial | None]" = lambda truth, twin: None


def run_trials(
    run: Run,
    trials: Sequence[Trial],
    until: int,
    first_frame: int = 0,
    progress: Progress | None = None,
) -> list[Difference | None]:
    """The first frame that differs in each, of those from `first_frame` that end by `until`."""
    order = sorted(range(len(trials)), key=lambda number: trials[number].start)
    found: dict[int, Difference] = {}
    for first in range(0, len(order), _AT_ONCE):
        some = {number: trials[number] for number in order[first : first + _AT_ONCE]}
        start = trials[order[first]].start
        for clock, differences in _lockstep(run, some, start, until, first_frame):
            found |= differences
            if progress is not None:
                progress((first + len(some) * (clock - start) / (until - start)) / len(order))
    return [found.get(number) for number in range(len(trials))]


def first_to_differ(
    run: Run,
    trials: Mapping[int, Trial],
    clocks: range,
    first_frame: int,
    progress: Progress | None = None,
) -> tuple[int, Difference] | None:
    """Like `run_trials` up to the last of the clocks. Of several at once, the lowest number."""
    for clock, differences in _lockstep(run, trials, clocks.start, clocks.stop - 1, first_frame):
        if differences:
            return min(differences.items())
        if progress is not None:
            progress((clock - clocks.start) / len(clocks))
    return None


def _lockstep(
    run: Run, trials: Mapping[int, Trial], start: int, until: int, first_frame: int
) -> Iterator[tuple[int, dict[int, Difference]]]:
    """Compares the pictures at each whole number of frames from `start`, while any trial runs."""
    waiting = sorted((trial.start, number, trial) for number, trial in trials.items())
    running: dict[int, tuple[Trial, Replayer]] = {}
    truth, look = Replayer(run.copy(), run.emulator(run.oldest)), -1
    while look < until and (running or (waiting and waiting[0][0] < until)):
        if not running:
            _reach(truth, waiting[0][2], look)
        clock = truth.console.clock
        look = min(clock + DOTS_PER_FRAME - (clock - start) % DOTS_PER_FRAME, until)
        while waiting and waiting[0][0] <= look:
            _, number, trial = waiting.pop(0)
            truth.advance(trial.start)
            running[number] = trial, Replayer(run.copy(), truth.emulator.copy())
            trial.change(running[number][1].console)
        truth.advance(look)
        found = {}
        for number, (trial, twin) in list(running.items()):
            for _ in twin.watch(look, trial.watches):
                pass
            if difference := _difference(truth.console, twin.console, first_frame):
                found[number] = difference
                del running[number]
            elif _has_settled(truth, twin, trial):
                del running[number]
                sequel = trial.sequel(truth.console, twin.console)
                if sequel and sequel.start <= look:
                    running[number] = sequel._replace(start=trial.start), twin
                elif sequel:
                    insort(waiting, (sequel.start, number, sequel))
        yield look, found


def _reach(truth: Replayer, trial: Trial, reached: int) -> None:
    """Take the true run to the trial's start by the shortest way."""
    kept = truth.run.keyframe_before(trial.start).clock
    if trial.keyframe and max(kept, reached) < trial.keyframe.clock <= trial.start:
        truth.emulator.restore(trial.keyframe)
    elif kept > reached:
        truth.seek(trial.start)
    truth.advance(trial.start)


def _difference(truth: Console, twin: Console, first_frame: int) -> Difference | None:
    ours, theirs = finished_picture(truth), finished_picture(twin)
    if ours.frame < first_frame or bytes(ours.pixels) == bytes(theirs.pixels):
        return None
    return Difference(ours.frame, truth.clock, picture_rgb(truth, ours), picture_rgb(twin, theirs))


def _has_settled(truth: Replayer, twin: Replayer, trial: Trial) -> bool:
    """A look costs as much as several frames, so an old trial gets fewer."""
    clock = truth.console.clock
    age = (clock - trial.start) // DOTS_PER_FRAME
    gap = max(trial.settling, 1 << (age // (2 * _LOOKS_A_DOUBLING)).bit_length())
    if clock < trial.over or clock // DOTS_PER_FRAME % gap:
        return False
    own = twin.emulator.snapshot()
    trial.level(truth.console, twin.console)
    _level_latches(truth.console.ppu, twin.console.ppu)
    settled = truth.emulator.snapshot() == twin.emulator.snapshot()
    raw(twin.console).data[: len(own)] = own
    return settled


def _level_latches(truth: Ppu, twin: Ppu) -> None:
    """What objects left behind may lie there for good, and is overwritten before it is used."""
    for place in range(truth.scan.count, SLOTS):
        twin.scan.slots[place] = truth.scan.slots[place]
    if not truth.drawing or truth.scan.count == 0:
        twin.object_fetcher = truth.object_fetcher
