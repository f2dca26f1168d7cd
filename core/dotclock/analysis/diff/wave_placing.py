"""Finds where in our run a waveform begins, though it has mistakes.

If it does not say, each of its first changes is tried on each like change of ours. The frame with
the fewest wrong values wins, and then the dot is settled by its first lines.
"""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.wave_names import UNRECORDED
from dotclock.analysis.diff.wave_sampling import (
    MOST_FRAMES,
    Table,
    changes,
    line_length,
    line_starts,
)
from dotclock.arguments import Progress
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE
from dotclock.session import Session
from dotclock.tracing import NO_VALUE, signal_frames
from dotclock.wording import counted

Places = NDArray[np.intp]

WINDOW = 2 * DOTS_PER_FRAME  # the dots that a place is chosen by

_ANCHORS, _PROBES, _FINALISTS = 4, 256, 8
_COMMON = 1000  # like changes of ours, within reach of a frame
_SHIFTS = sorted(range(-DOTS_PER_LINE // 2, DOTS_PER_LINE // 2), key=abs)
_FIRST_LINES = 8 * DOTS_PER_LINE
_LINE_START_WEIGHT = 2.5  # so that it outweighs the two other changes of mode in a line
_UNLIKE = 0.25  # the share of wrong dots in most signals
_BEAM = ("line", "dot")


class Tape:
    """Our signals, read forwards. Only the frames that were last asked for are held."""

    def __init__(self, session: Session, names: list[str], clock: int, tick: Progress) -> None:
        twin, self._tick = session.copy(), tick
        twin.moves.seek(max(clock, twin.run.start), lambda _: tick(0))
        frame = twin.cursor.position.frame
        self._coming = signal_frames(twin.scratch_replayer(frame), frame, names)
        self._held = deque([next(self._coming)])

    def read(self, first: int, count: int) -> Table:
        while self._held[-1][0] + self._held[-1][1].shape[1] < first + count:
            self._tick(0)
            self._held.append(next(self._coming))
            while len(self._held) > 1 and self._held[1][0] <= first:
                self._held.popleft()
        table = np.full((len(self._held[0][1]), count), UNRECORDED, np.int32)
        for start, values in self._held:
            part = values[:, max(first - start, 0) : max(first + count - start, 0)]
            table[:, max(start - first, 0) :][:, : part.shape[1]] = part
        return table


class Place(NamedTuple):
    clock: int  # of its first dot
    how: str
    alike: bool = True
    is_told: bool = True  # by its own count of dots or of frames


class _Change(NamedTuple):
    value: int
    dots: Places


class _Fit(NamedTuple):
    wrong: int  # values
    clock: int
    starts_well: bool  # its first line has no difference

    def beats(self, earlier: "_Fit") -> bool:
        """A later frame must be twice as good, since most waveforms start with the run.

        Any gain will do if it mends the first line, which is odd after the LCD is switched on.
        """
        if self.starts_well and not earlier.starts_well:
            return self.wrong < earlier.wrong
        return 2 * self.wrong <= earlier.wrong


class Placer:
    def __init__(self, session: Session, names: list[str], window: Table, tick: Progress) -> None:
        self._session, self._names, self._window, self._tick = session, names, window, tick
        # A wire always has some value. Where ours has none, that matters only if theirs can say so.
        self._strict = ((window == NO_VALUE).mean(axis=1) > 0.1)[:, None]
        self._line_row, self._line_starts = line_starts(names, window)
        self._line = line_length(self._line_starts)
        # Their power-on may come a little before ours, and so may the dots of a reset.
        self._resting = int((window != UNRECORDED).any(axis=0).argmax())
        self._early = self._resting + min(DOTS_PER_LINE, window.shape[1] // 8)

    def differing(self, theirs: Table, ours: Table) -> NDArray[np.bool_]:
        wrong: NDArray[np.bool_] = (theirs != ours) & self.compared(theirs, ours)
        return wrong

    def compared(self, theirs: Table, ours: Table) -> NDArray[np.bool_]:
        known = ours >= np.where(self._strict, np.int32(NO_VALUE), np.int32(0))
        return np.asarray(known & (theirs != UNRECORDED))

    def remarks(self, place: Place) -> Iterator[str]:
        if not place.is_told:
            yield "If it was recorded at another time, choose other frames to search."
        if self._drifts:
            yield f"Its lines take {self._line:.4g} dots, where the hardware's take 456."
        if not place.alike:
            yield (
                "Even there it is unlike dotclock's, so the place may be wrong. Check the ROM, the "
                "model, the length of a dot and what its values mean."
            )

    def place(self, first_clock: int | None, spans: list[range]) -> Place:
        """`spans` are the clocks to search, in turn."""
        run = self._session.run
        reach = range(run.start, run.end + MOST_FRAMES * DOTS_PER_FRAME)
        if first_clock is not None and first_clock in reach and self._is_alike(first_clock):
            shift = self._settle(first_clock) - first_clock
            way = f"{counted(abs(shift), 'dot')} {'later' if shift > 0 else 'earlier'}"
            better = f" It would fit better {way}: to allow that, leave out clock." if shift else ""
            return Place(first_clock, f"as its own count of dots says.{better}")
        if "frame" in self._names:
            frames = self._window[self._names.index("frame")]
            span = self._span_of_frame(int(frames[(frames >= 0).argmax()]))
            if span and span.start in reach:
                clock = self._settle(self._search(span, None).clock)
                if self._is_alike(clock):
                    return Place(clock, "the best place in the frame that it names.")
            frames[:] = UNRECORDED
        best = None
        for span in spans:
            best = self._search(span, best)
        assert best is not None
        clock = self._settle(best.clock) if best.wrong or self._drifts else best.clock
        start = counted(self._window.shape[1], "dot")
        searched = counted(round(sum(map(len, spans)) / DOTS_PER_FRAME), "frame")
        how = f"the first place that its first {start} fit."
        if best.wrong or self._drifts:
            how = f"where its first {start} fit best, of the {searched} that were searched."
        return Place(clock, how, self._is_alike(clock), False)

    def _span_of_frame(self, frame: int) -> range | None:
        run, twin = self._session.run, self._session.copy()
        if not run.oldest.position.frame <= frame < twin.cursor.position.frame + MOST_FRAMES:
            return None
        trace = twin.trace(frame)
        return range(trace.start, trace.end + 1)

    def _tape(self, clock: int) -> Tape:
        return Tape(self._session, self._names, clock, self._tick)

    def _paced(self) -> Table:
        """The window, with its lines brought to our length, so that it does not drift away."""
        if not self._drifts:
            return self._window
        assert self._line is not None
        dots = np.arange(0, self._window.shape[1], self._line / DOTS_PER_LINE).astype(int)
        return self._window[:, dots.clip(max=self._window.shape[1] - 1)]

    @property
    def _drifts(self) -> bool:
        return self._line is not None and 0.5 < abs(self._line - DOTS_PER_LINE) < DOTS_PER_LINE / 4

    def _is_alike(self, clock: int) -> bool:
        theirs = self._paced()
        wrong = self.differing(theirs, self._tape(clock).read(clock, theirs.shape[1]))
        shares = wrong.sum(axis=1) / (theirs != UNRECORDED).sum(axis=1).clip(1)
        moving = [share for share, row in zip(shares, theirs, strict=True) if len(changes(row))]
        beam = [at for at, name in enumerate(self._names) if name in _BEAM]
        on_the_beam = len(beam) == len(_BEAM) and not wrong[beam, :1].any()
        return on_the_beam or bool(np.median(moving or shares) < _UNLIKE)

    def _search(self, span: range, best: _Fit | None) -> _Fit:
        theirs = self._paced()
        count, anchors, probes = theirs.shape[1], _anchors(theirs, self._line_row), _probes(theirs)
        tape = self._tape(span.start - self._early)
        for first in range(span.start - self._early, span.stop, DOTS_PER_FRAME):
            if best and not best.wrong:
                break
            self._tick(max(first - span.start, 0) / len(span))
            ours = tape.read(first, DOTS_PER_FRAME + count)
            starts = np.union1d(_starts(anchors, ours), max(span.start - first, 0))
            starts = starts[(starts >= 0) & (starts < min(span.stop - first, DOTS_PER_FRAME))]
            fit = min(
                self._fit(theirs, ours[:, at : at + count], first + at)
                for at in self._finalists(theirs, ours, starts, probes)
            )
            if best is None or fit.beats(best):
                best = fit
        assert best is not None
        return best

    def _finalists(self, theirs: Table, ours: Table, starts: Places, probes: Places) -> list[int]:
        counts = []
        for some in np.array_split(starts, len(starts) // 64 + 1):
            looked_at = ours[:, (some[:, None] + probes).ravel()]
            wrong = self.differing(np.tile(theirs[:, probes], len(some)), looked_at)
            counts.append(wrong.reshape(len(theirs), -1, len(probes)).sum(axis=(0, 2)))
        return list(starts[np.argsort(np.concatenate(counts), kind="stable")[:_FINALISTS]].tolist())

    def _fit(self, theirs: Table, ours: Table, clock: int) -> _Fit:
        """A place does not get better by lying partly before our run."""
        differing = self.differing(theirs, ours)
        if wrong := int(np.count_nonzero(differing)):
            wrong += int(np.count_nonzero((theirs >= 0) & (ours == UNRECORDED)))
        return _Fit(wrong, clock, not differing[:, : self._resting + DOTS_PER_LINE].any())

    def _settle(self, clock: int) -> int:
        """The nearby dot at which its first lines fit best. If they drift, the first line."""
        theirs, reach = self._window[:, :_FIRST_LINES], -min(_SHIFTS)
        ours = self._tape(clock - reach).read(clock - reach, theirs.shape[1] + 2 * reach)
        weights = np.ones(theirs.shape, np.float32)
        for start in self._line_starts[:8]:
            weights[self._line_row, max(start - 8, 0) : start + 8] = _LINE_START_WEIGHT

        def badness(shift: int) -> tuple[float, int]:
            beside = ours[:, reach + shift :][:, : theirs.shape[1]]
            wrong = self.differing(theirs, beside)
            agreeing = int(np.append(wrong.any(axis=0), True).argmax())
            if np.count_nonzero(beside[0] == UNRECORDED) > self._early:
                return np.inf, 0
            if self._drifts:  # its first change ends the rest, and must meet one of ours
                return bool(self._resting) and self._resting not in changes(beside), -agreeing
            return weights[wrong].sum(), -agreeing

        return clock + min(_SHIFTS, key=badness)


def _anchors(theirs: Table, line_row: int) -> dict[int, list[_Change]]:
    """The first changes of the two calmest signals and of the one that shows lines, by row."""
    found = {}
    for row, values in enumerate(theirs):
        known = np.flatnonzero(values != UNRECORDED)
        moves = changes(values[known])
        # Between two samples, it may have come on any dot. The first value may be new too.
        spans = [(max(known[at - 1] + 1, known[at] - 3), known[at]) for at in moves[:_ANCHORS]]
        spans += [(dot, dot) for dot in known[:1]]
        first = [_Change(values[last], np.arange(start, last + 1)) for start, last in spans]
        found[row] = len(moves) or np.inf, first
    rows = sorted(found, key=lambda row: found[row][0])[:2]
    return {row: found[row][1] for row in (*rows, line_row)}


def _starts(anchors: dict[int, list[_Change]], ours: Table) -> Places:
    """Those that put a change of theirs on a like one. Of very common ones, one for each row."""
    starts = [np.empty(0, np.intp)]
    for row, theirs in anchors.items():
        moves = changes(ours[row])
        tried = [moves[ours[row, moves] == value, None] - dots for value, dots in theirs]
        rarest = min(filter(len, tried), key=len, default=None)
        starts += [each.ravel() for each in tried if len(each) < _COMMON or each is rarest]
    return np.concatenate(starts)


def _probes(theirs: Table) -> Places:
    """The dots for a quick look: some spread evenly, and some on each side of a change."""
    recorded = np.flatnonzero((theirs != UNRECORDED).any(axis=0))
    moves = changes(theirs[:, recorded])
    moves = moves[:: len(moves) // (_PROBES // 4) + 1]
    spread = np.linspace(0, len(recorded) - 1, _PROBES).astype(int)
    return recorded.take(np.unique(np.concatenate([spread, moves, moves - 1])))
