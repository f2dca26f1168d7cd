"""Finds the fewest mistakes, and the frame with them, that give another emulator's picture."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from heapq import nsmallest
from itertools import combinations, groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from dotclock.analysis.diff.colors import TheirColors
from dotclock.analysis.diff.fitting import Attempt, Fitter, Measure, Mistakes
from dotclock.analysis.diff.footage import Footage, Frame, replay, shown_frames
from dotclock.analysis.diff.mistakes import (
    MISTAKES,
    NO_LOGO,
    RAM_FILLS,
    RARER,
    USUAL,
    WAIVERS,
    WHOLE_LINE,
)
from dotclock.arguments import Progress
from dotclock.history import Run

_LEADS = 4  # mistakes that are tried with a second
_ENOUGH_FOR_TWO = 24  # wrong pixels. Among so many pairs, some would give fewer by chance
_KEPT = 40  # frames of a run on a mistaken machine

Machines = dict[Mistakes, list[Frame]]  # with the frames that only they show


class Search(NamedTuple):
    run: Run
    clocks: range
    frames: Sequence[Frame]  # the true ones, the nearest first
    theirs: TheirColors
    progress: Progress

    def attempts(self) -> list[Attempt]:
        """The best first. Each stage is dearer, and is needed only if none before it has a fit."""
        measure = Measure(self.theirs)
        fitter = self._fitter(measure, (), self.frames, self._part(0.2, 0.1))
        tried = list(fitter.singles(USUAL))
        if fitting := [each.frame for each in tried if not each.wrong]:
            return _best_first([*tried, *fitter.singles(RARER, among=fitting)])
        tried += fitter.singles(RARER)
        true = measure.best((), self.frames[:1], _pictures(self.frames[:1]))
        leads = _leads(tried, true)
        near = leads[0].frame if leads else true.frame
        machines = self._machines(measure, near)
        for made, frames in machines.items():
            tried.append(measure.best(made, frames, _pictures(frames)))
        if true.wrong >= _ENOUGH_FOR_TWO and all(each.wrong for each in tried):
            for (first,) in dict.fromkeys(each.mistakes for each in leads):
                is_common = first in USUAL or first in WHOLE_LINE
                tried += fitter.seconds(first, USUAL + (RARER if is_common else WHOLE_LINE))
            tried += self._with_a_machine(measure, machines, near)
            if all(each.wrong for each in tried):
                tried += fitter.pairs(USUAL)
        return _best_first(tried)

    def usual_fits(self, frames: Sequence[Frame]) -> list[Attempt]:
        if not frames:
            return []
        fitter = self._fitter(Measure(self.theirs), (), frames, self._part(0.2, 0.8))
        return _best_first([each for each in fitter.singles(USUAL) if not each.wrong])

    def _machines(self, measure: Measure, near: Frame) -> Machines:
        """The mistakes of the machine that change a picture. A group's extremes are tried first."""
        new_frames = cache(lambda mistakes: self._new_frames(measure, mistakes, near))
        waivers = WAIVERS if new_frames(WAIVERS) else ()
        fills = RAM_FILLS if any(new_frames((fill,)) for fill in RAM_FILLS[-2:]) else ()
        singles = ((mistake,) for mistake in (*waivers, *fills, NO_LOGO))
        return {made: new_frames(made) for made in singles if new_frames(made)}

    def _with_a_machine(
        self, measure: Measure, machines: Machines, near: Frame
    ) -> Iterator[Attempt]:
        """Only those that change the picture about `near`, and each set of pictures once."""
        distinct: dict[tuple[int, ...], Mistakes] = {}
        for made, frames in machines.items():
            if any(frame.is_near(near) for frame in frames):
                distinct.setdefault(tuple(frame.picture for frame in frames), made)
        for made in distinct.values():
            fitter = self._fitter(measure, made, machines[made], self._part(0.8, 0))
            yield from fitter.singles(USUAL + WHOLE_LINE)
        for (first,), (second,) in combinations(distinct.values(), 2):
            may_pair = second is NO_LOGO or first.cause.kind != second.cause.kind
            if may_pair and (frames := self._new_frames(measure, (first, second), near)):
                yield measure.best((first, second), frames, _pictures(frames))

    def _new_frames(self, measure: Measure, mistakes: Mistakes, near: Frame) -> list[Frame]:
        """The best that such a machine shows, and the true one does not."""
        seen = {frame.picture for frame in self.frames}

        def fresh() -> Iterator[tuple[bool, float, int, Frame]]:
            replayer = replay(self.run, self.clocks.start, _changes(mistakes))
            for frame in shown_frames(replayer, self.clocks.stop, self._part(0.5, 0)):
                if frame.picture not in seen:
                    seen.add(frame.picture)
                    far = not frame.is_near(near)
                    yield far, float(measure.misfits(frame.colors)), frame.number, frame

        return [each[-1] for each in sorted(nsmallest(_KEPT, fresh()), key=lambda each: each[1:3])]

    def _fitter(
        self, measure: Measure, given: Mistakes, frames: Sequence[Frame], progress: Progress
    ) -> Fitter:
        footage = Footage(self.run, _changes(given), frames, progress)
        return Fitter(measure, footage, given, progress)

    def _part(self, start: float, share: float) -> Progress:
        return lambda done: self.progress(start + share * done)


def _changes(mistakes: Mistakes) -> list[Callable[..., object]]:
    return [mistake.change for mistake in mistakes if mistake.change]


def _pictures(frames: Sequence[Frame]) -> np.ndarray:
    return np.stack([frame.colors for frame in frames])


def _leads(tried: list[Attempt], true: Attempt) -> list[Attempt]:
    """Those that come nearer to their picture than the truth does, each result once."""
    better = (each for each in tried if each.misfit < true.misfit or each.wrong < true.wrong)
    result = attrgetter("misfit", "wrong")
    return [next(alike) for _, alike in groupby(sorted(better, key=result), result)][:_LEADS]


def _best_first(attempts: list[Attempt]) -> list[Attempt]:
    return sorted(map(_in_order, attempts), key=_merit)


def _in_order(attempt: Attempt) -> Attempt:
    return attempt._replace(mistakes=tuple(sorted(attempt.mistakes, key=MISTAKES.index)))


def _merit(attempt: Attempt) -> tuple[int, int, int, int]:
    rarity = sum(map(MISTAKES.index, attempt.mistakes))
    return attempt.wrong, len(attempt.mistakes), rarity, attempt.frame.number
