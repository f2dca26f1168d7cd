"""Runs whole consoles beside the true one, each less a cause, until a picture differs."""

from collections.abc import Callable, Sequence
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
from dotclock.history import UNWATCHED, Replayer, Run
from dotclock.inspection import DOTS_PER_FRAME, Rgb, finished_picture, frozen, picture_rgb

_AT_ONCE = 24  # consoles, of 2 MB each
_SETTLING_FRAMES = 32  # between two looks at whether a trial has become the true run again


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
    # Gives the second console what the first holds wherever that no longer matters once it is over.
    level: Callable[[Console, Console], object] = lambda truth, twin: None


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
        waiting, running = order[first : first + _AT_ONCE], dict[int, Replayer]()
        truth = Replayer(run.copy(), run.emulator(run.oldest))
        truth.seek(start := trials[waiting[0]].start)
        while (waiting or running) and (clock := truth.console.clock) < until:
            look = min(clock + DOTS_PER_FRAME, until)
            while waiting and (trial := trials[waiting[0]]).start <= look:
                truth.advance(trial.start)
                running[waiting.pop(0)] = twin = Replayer(run.copy(), truth.emulator.copy())
                trial.change(twin.console)
            truth.advance(look)
            for number, twin in list(running.items()):
                for _ in twin.watch(look, trials[number].watches):
                    pass
                if difference := _difference(truth.console, twin.console, first_frame):
                    found[number] = difference
                if difference or _has_settled(truth, twin, trials[number]):
                    del running[number]
            if progress is not None:
                done = min(_AT_ONCE, len(order) - first) * (look - start) / (until - start)
                progress((first + done) / len(order))
    return [found.get(number) for number in range(len(trials))]


def _difference(truth: Console, twin: Console, first_frame: int) -> Difference | None:
    ours, theirs = finished_picture(truth), finished_picture(twin)
    if ours.frame < first_frame or bytes(ours.pixels) == bytes(theirs.pixels):
        return None
    return Difference(ours.frame, truth.clock, picture_rgb(truth, ours), picture_rgb(twin, theirs))


def _has_settled(truth: Replayer, twin: Replayer, trial: Trial) -> bool:
    clock = truth.console.clock
    if clock < trial.over or clock // DOTS_PER_FRAME % _SETTLING_FRAMES:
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
