"""Tries mistakes of drawing on many frames at once, to see which give their picture.

A few of each frame's worst lines are drawn first, which rules out nearly all. Pictures are compared
by their edges, where a pixel differs from the one before, since those are the same in any colours.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from dotclock.analysis.diff.colors import UNKNOWN, TheirColors
from dotclock.analysis.diff.footage import Footage, Frame
from dotclock.analysis.diff.mistakes import Mistake
from dotclock.analysis.diff.sketch import LINES, Sketch, Values
from dotclock.arguments import Progress
from dotclock.inspection import HEIGHT

_COARSE, _FINE = 2, 18  # lines of a frame
_FINALISTS = 32  # frames that are drawn whole
_COLOR_WEIGHT = 0.01  # of a wrong colour, beside a wrong edge
_CLOSE = 0.05  # a misfit that a correction could leave, by merging colours

Mistakes = tuple[Mistake, ...]


class Attempt(NamedTuple):
    mistakes: Mistakes
    frame: Frame
    misfit: float  # 0 if the edges agree, and about 1 if none does
    wrong: int  # pixels


class Measure:
    def __init__(self, theirs: TheirColors) -> None:
        self.theirs, self._edges = theirs, np.diff(theirs.indices) != 0

    def errors(self, pictures: Values, rows: Values = LINES[:, 0]) -> Values:
        """For each line."""
        wrong = (pictures[..., 1:] != pictures[..., :-1]) != self._edges[rows]
        known = pictures != UNKNOWN
        errors: Values = (wrong & known[..., 1:] & known[..., :-1]).sum(axis=-1, dtype=np.uint8)
        if (certain := self.theirs.certain) is None:
            return errors
        wrong = known & (pictures != certain[rows])
        return np.asarray(errors + _COLOR_WEIGHT * wrong.sum(axis=-1, dtype=np.uint8))

    def misfits(self, pictures: Values, rows: Values = LINES[:, 0]) -> Values:
        """For each picture. They are relative, or an empty one would be near to all."""
        edges = (pictures[..., 1:] != pictures[..., :-1]).sum(axis=(-2, -1))
        edges += self._edges[rows].sum(axis=(-2, -1))
        return np.asarray(self.errors(pictures, rows).sum(axis=-1) / (edges + 1))

    def best(self, mistakes: Mistakes, frames: Sequence[Frame], pictures: Values) -> Attempt:
        misfits = self.misfits(pictures)
        order = np.argsort(misfits, kind="stable")
        close = order[: max(np.count_nonzero(misfits <= min(2 * misfits.min(), _CLOSE)), 1)]
        (_, wrong, _), at = min((self.theirs.pair(pictures[at]).distance, at) for at in close)
        return Attempt(mistakes, frames[at], float(misfits[at]), wrong)


class Fitter:
    """For the frames of one run, which has the mistakes `given`. The nearest come first."""

    def __init__(self, measure: Measure, footage: Footage, given: Mistakes, tick: Progress) -> None:
        self._measure, self._footage, self._given, self._tick = measure, footage, given, tick
        self._errors = np.stack([measure.errors(colors) for colors in footage.colors])
        self._all = np.arange(len(footage.frames))

    def singles(
        self, mistakes: Sequence[Mistake], among: Sequence[Frame] = ()
    ) -> Iterator[Attempt]:
        """Each that changes anything, on the frame that suits it best. `among` narrows those."""
        miscolored = np.flatnonzero(self._errors.sum(axis=1) == 0)  # all their edges are right
        frames = np.delete(self._all, miscolored[_FINALISTS:])
        if among:
            frames = np.unique([self._footage.frames.index(frame) for frame in among])
        coarse = self._sketch((), frames, _worst(self._errors[frames], _COARSE))
        nearest = self._sketch((), frames[:2])
        whole = self._measure.misfits(self._footage.colors[frames])
        share = whole / (self._misfits(coarse) + 1e-9)
        for done, mistake in enumerate(mistakes):
            self._tick(done / len(mistakes))
            misfits = self._misfits(coarse.bent(mistake.bends))
            chosen = self._finalists((), mistake, frames[misfits == 0], self._errors)
            likeliest = (misfits * share).argmin()
            if not len(chosen) and misfits[likeliest] * share[likeliest] < 0.9 * whole.min():
                chosen = frames[likeliest, None]
            if len(chosen):
                yield self._attempt((mistake,), self._sketch((mistake,), chosen))
            if not among and (drawn := nearest.bent(mistake.bends)) is not nearest:
                yield self._attempt((mistake,), drawn)

    def seconds(self, first: Mistake, mistakes: Sequence[Mistake]) -> Iterator[Attempt]:
        """Those that may complete the first, on the frames that it suits best."""
        frames, errors = self._all, self._errors.copy()
        for bands, kept in ((_COARSE, 3 * _FINALISTS), (_FINE, _FINALISTS // 2)):
            misfits = self._misfits(self._sketch((first,), frames, _worst(errors[frames], bands)))
            frames = frames[np.argsort(misfits, kind="stable")[:kept]]
        errors[frames] = self._measure.errors(self._sketch((first,), frames).picture)
        yield from self._completions(first, mistakes, frames, errors)

    def pairs(self, mistakes: Sequence[Mistake]) -> Iterator[Attempt]:
        """Of those that change so much that neither helps alone."""
        steadiest = np.argsort(-self._footage.lasts, kind="stable")
        frames = np.union1d(self._all[:_FINALISTS], steadiest[:_FINALISTS])
        plain = self._sketch((), frames, _worst(self._errors[frames], _COARSE))
        large = [
            mistake
            for mistake in mistakes
            if (plain.bent(mistake.bends).picture != plain.picture).mean(axis=(1, 2)).max() > 0.2
        ]
        for number, first in enumerate(large):
            yield from self._completions(first, large[number + 1 :], frames, self._errors)

    def _completions(
        self, first: Mistake, mistakes: Sequence[Mistake], frames: Values, errors: Values
    ) -> Iterator[Attempt]:
        self._tick(0)
        coarse = self._sketch((first,), frames, _worst(errors[frames], _COARSE))
        for second in mistakes:
            if second.cause.kind != first.cause.kind or second.bends.keys() != first.bends.keys():
                passed = frames[self._misfits(coarse.bent(second.bends)) == 0]
                if len(chosen := self._finalists((first,), second, passed, errors)):
                    for made in ((second,), (first, second)):  # the first may not be needed there
                        yield self._attempt(made, self._sketch(made, chosen))

    def _finalists(
        self, made: Mistakes, mistake: Mistake, frames: Values, errors: Values
    ) -> Values:
        """The frames in which the mistake changes more of their lines, and all to theirs."""
        if not len(frames):
            return frames
        before = self._sketch(made, frames, _worst(errors[frames], _FINE))
        after = before.bent(mistake.bends)
        changed = (after.picture != before.picture).any(axis=(1, 2))
        return frames.compress(changed & (self._misfits(after) == 0))[:_FINALISTS]

    def _sketch(self, mistakes: Mistakes, frames: Values, rows: Values | None = None) -> Sketch:
        rows = np.tile(LINES.T, (len(frames), 1)) if rows is None else rows
        bends = (mistake.bends for mistake in mistakes)
        return reduce(Sketch.bent, bends, Sketch(self._footage, frames, rows))

    def _misfits(self, sketch: Sketch) -> Values:
        return self._measure.misfits(sketch.picture, sketch.rows[..., 0])

    def _attempt(self, mistakes: Mistakes, sketch: Sketch) -> Attempt:
        frames = [self._footage.frames[at] for at in sketch.frames.ravel()]
        return self._measure.best(self._given + mistakes, frames, sketch.picture)


def _worst(errors: Values, bands: int) -> Values:
    """Each frame's worst line in each band of the screen."""
    rows: Values = errors.reshape(len(errors), bands, -1).argmax(axis=2)
    return rows + np.arange(0, HEIGHT, HEIGHT // bands)
