"""A waveform's values dot by dot, whatever its time, its clock and its reset.

Time is counted in ticks: rising edges of their clock, or else the file's own units or rows. The
start of the file tells how many ticks make a dot. Each dot has the values with which it ends.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from operator import call
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.wave_names import CLOCK, RESET, UNRECORDED, Tap
from dotclock.arguments import Progress
from dotclock.formats import Wave
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, DOTS_PER_SECOND, Mode
from dotclock.wording import counted

Numbers = NDArray[np.int64]
Table = NDArray[np.int32]  # [signals, dots]

MOST_FRAMES = 36_000  # ten minutes

_BATCH = 4096  # rows
_HEAD_CHANGES, _HEAD_VALUES = 1500, 1 << 21  # either is enough to judge the timing by
_EARLY = 0.25  # of a dot, by which a change may come before most others and still be of their dot
# The signals that show where lines begin: with which bits, and their value then, or None if
# they count up.
_LINE_STARTS = {
    "dot": (0x1FF, 0),
    "ppu.mode": (3, Mode.OAM_SCAN),
    "register.stat": (3, Mode.OAM_SCAN),
    "line": (0xFF, None),
    "register.ly": (0xFF, None),
    "lock.oam_read": (1, 1),
    "lock.vram_read": (1, 1),
    "stat.source_oam_scan": (1, 1),
    "pixel.x": (0xFF, 1),
}


@dataclass
class Dots:
    places: Numbers  # each one's time in the file, or its line
    values: Table

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, part: slice) -> "Dots":
        return Dots(self.places[part], self.values[:, part])


class _Rows(NamedTuple):
    places: Numbers
    counts: Numbers  # of rows
    edges: Numbers  # of the clock, so far
    values: Numbers  # [signals, rows], and after those the clock and the reset


def changes(values: NDArray[np.integer]) -> NDArray[np.intp]:
    """Where one signal, or any of several, has another value than on the dot before."""
    table = np.atleast_2d(values)
    return np.flatnonzero((table[:, 1:] != table[:, :-1]).any(axis=0)) + 1


def line_starts(names: list[str], values: NDArray[np.integer]) -> tuple[int, NDArray[np.intp]]:
    """The row of the first signal that shows them, and where they are."""
    for name, (mask, start) in _LINE_STARTS.items():
        if name in names:
            row = values[names.index(name)]
            known = np.flatnonzero(row != UNRECORDED)
            moves = changes(row[known] & mask)
            before, after = row[known[moves - 1]], row[known[moves]]
            starts = known[moves[after > before if start is None else after & mask == start]]
            if len(starts) > 1:
                return names.index(name), starts
    return 0, np.empty(0, np.intp)


def line_length(starts: NDArray[np.integer]) -> float | None:
    """If most lines agree on it."""
    lengths = np.sort(np.diff(starts))
    usual = lengths[abs(lengths - lengths[len(lengths) // 2]) <= 1] if len(lengths) else lengths
    return float(usual.mean()) if 2 * len(usual) > len(lengths) else None


class Sampler:
    def __init__(self, wave: Wave, taps: dict[str, Tap], tick: Progress) -> None:
        self.wave, self.names = wave, [name for name in taps if name not in (CLOCK, RESET)]
        self.notes: list[str] = []  # how it was read
        self.first_clock: int | None = None  # ours on its first dot, if it says so
        self._taps, self._tick = taps, tick
        self._batches = self._read()
        self._head = self._after_reset(self._read_head())
        self._by, self._period, self._origin = "counts", 1.0, 0.0
        self._find_timing()

    def dots(self) -> Iterator[Dots]:
        """At most a frame at a time. A signal is unrecorded for as long as it starts as x."""
        seen = np.full((len(self.names), 1), self.first_clock is not None)
        for places, values in self._sample():
            known = np.logical_or.accumulate(values >= 0, axis=1) | seen
            seen = known[:, -1:]
            yield Dots(places, np.where(known, values, UNRECORDED).clip(max=2**31 - 1).astype("i4"))

    def _sample(self) -> Iterator[tuple[Numbers, Numbers]]:
        """A dot is handed out once a later row shows that it is over."""
        first = done = int(self._dot_numbers(self._head)[0])
        held: list[_Rows] = []
        for batch in chain([self._head], self._batches, [None]):
            rows = _joined([*held, batch] if batch else held)
            numbers, held = self._dot_numbers(rows), [_cut(rows, slice(-1, None))]
            if len(back := np.flatnonzero(np.diff(numbers) < 0)):
                raise self.wave.file.refusal(f"line {rows.places[back[0] + 1]:,}: clock goes back")
            end = int(numbers[-1]) + (batch is None and self.wave.is_table)
            if end - first > MOST_FRAMES * DOTS_PER_FRAME:
                raise self.wave.file.refusal(f"it lasts over {MOST_FRAMES:,} frames, the limit")
            for start in range(done, end, DOTS_PER_FRAME):
                dots = np.arange(start, min(start + DOTS_PER_FRAME, end))
                last = np.searchsorted(numbers, dots, "right") - 1
                values, between = rows.values[:-2, last], numbers[last] != dots
                places = rows.places[np.minimum(np.searchsorted(numbers, dots), last)]
                if self.wave.is_table:
                    values[:, between] = UNRECORDED
                else:
                    places[between] = np.rint(self._origin + dots[between] * self._period)
                yield places, values
            done = end

    def _dot_numbers(self, rows: _Rows) -> Numbers:
        ticks: Numbers = rows.values[-2] if self._by == CLOCK else getattr(rows, self._by)
        return np.floor((ticks - self._origin) / self._period + _EARLY).astype(np.int64)

    def _read(self) -> Iterator[_Rows]:
        taps = [
            self._taps.get(name, self._taps[self.names[0]]) for name in (*self.names, CLOCK, RESET)
        ]
        readers, rows = [tap.reader() for tap in taps], self.wave.rows([tap.name for tap in taps])
        count, edges, level = 0, 0, 1
        while batch := [(at, *map(call, readers, row)) for at, row in islice(rows, _BATCH)]:
            self._tick(0)
            table = np.array(batch, np.int64).T
            clock = np.append(level, table[-2])
            counted_edges = edges + np.cumsum((clock[1:] == 1) & (clock[:-1] != 1))
            yield _Rows(table[0], count + np.arange(len(batch)), counted_edges, table[1:])
            count, edges, level = count + len(batch), counted_edges[-1], clock[-1]

    def _read_head(self) -> _Rows:
        batches, changed = [], 0
        for rows in self._batches:
            batches.append(rows)
            changed += len(changes(rows.values[:-2]))
            if changed > _HEAD_CHANGES or len(batches) * rows.values.size > _HEAD_VALUES:
                break
        if not batches:
            raise self.wave.file.refusal("it has names, but no values")
        return _joined(batches)

    def _after_reset(self, head: _Rows) -> _Rows:
        """From the first row with a value. A reset is a pulse of either level, and comes once."""
        start, reset = 0, head.values[-1]
        if self.wave.from_dotclock:
            start = int((head.places > 0).argmax())
        elif not self.wave.is_table:
            start = int((head.values[:-2] >= 0).any(axis=0).argmax())
        known = np.flatnonzero(reset >= 0)
        if RESET in self._taps and 0 < len(moves := known[changes(reset[known])]) <= 2:
            start = max(start, int(moves[-1]))
            place = describe_place(self.wave, int(head.places[moves[-1]]))
            self.notes.append(f"Its reset, {self._taps[RESET]}, ends at {place}.")
        return _cut(head, slice(start, None))

    def _find_timing(self) -> None:
        head, wave, clock = self._head, self.wave, self._taps.get(CLOCK)
        counter = head.values[-2]
        if (
            clock
            and wave.is_table
            and counter.min() >= 0
            and (counter.max() > 1 or len(counter) < 3)
        ):
            self._by, self.first_clock = CLOCK, int(counter[0])
            self.notes.append(f"The column {clock} counts its dots.")
        elif clock and head.edges[-1] > head.edges[0] and (self._line(head.edges) or 456) > 340:
            self._take("edges", self._whole_period(head.edges) or 1)
            cycles = "one cycle" if self._period == 1 else f"{self._period:g} cycles"
            self.notes.append(f"A dot is {cycles} of {clock}.")
        elif wave.is_table:
            rows = (self._line(head.counts) or 0) / DOTS_PER_LINE
            self._take("counts", rows if rows in (0.25, 1, 2, 4, 8) else 1 / wave.dots_a_row)
            self.notes.append(
                f"Each dot has {counted(int(self._period), 'row')}."
                if self._period >= 1
                else "A row is an M-cycle, so one dot in four is compared."
            )
        elif wave.seconds and self._is_real_time(period := 1 / DOTS_PER_SECOND / wave.seconds):
            self._take("places", period)
            if wave.from_dotclock:
                self.first_clock = round(head.places[0] / period)
            self.notes.append("Its time is the hardware's, with 238.4 ns to a dot.")
        else:
            self._take("places", self._whole_period(head.places) or self._grid(head.places) or 1)
            self.notes.append(
                f"With no clock to go by, a dot is taken as {describe_place(wave, self._period)}, "
                "from the spacing of its changes."
            )

    def _take(self, by: str, period: float) -> None:
        """Dots begin in the phase in which most changes come."""
        ticks = getattr(self._head, by)
        moves = ticks[changes(self._head.values[:-2])]
        phases = np.rint((moves - moves[:1]) / period * 8).astype(int) % 8
        usual = moves[phases == np.bincount(phases, minlength=1).argmax()]
        self._by, self._period, self._origin = by, period, float([*usual[:1], ticks[0]][0])

    def _line(self, ticks: Numbers) -> float | None:
        return line_length(ticks[line_starts(self.names, self._head.values)[1]])

    def _grid(self, ticks: Numbers) -> int:
        """The longest time that divides how long each value lasts. A fixed delay drops out."""
        lasting = (np.diff(ticks[changes(values)][1:]) for values in self._head.values[:-2])
        return math.gcd(*np.concatenate(list(lasting)).tolist())

    def _whole_period(self, ticks: Numbers) -> float | None:
        """One that divides the grid, so that a line of 455 dots is not stretched to 456."""
        if not (line := self._line(ticks)):
            return None
        rough, grid = line / DOTS_PER_LINE, self._grid(ticks)
        counts = range(max(int(0.8 * grid / rough), 1), min(int(1.2 * grid / rough) + 2, 10**6))
        periods = [grid // count for count in counts if grid and grid % count == 0]
        nearest = min(periods, key=lambda period: abs(period - rough), default=0)
        return nearest if 0.8 < nearest / rough < 1.2 else rough

    def _is_real_time(self, period: float) -> bool:
        moves = self._head.places[changes(self._head.values[:-2])]
        dots = (moves - moves[:1]) / period
        fits = period > 100 and len(moves) > 2 and abs(dots - np.rint(dots)).max() * period < 1.5
        return self.wave.from_dotclock or bool(fits)


def describe_place(wave: Wave, place: float) -> str:
    if wave.is_table:
        return f"line {place:,}"
    if wave.seconds is None:
        return f"#{place:.12g}"
    return f"{place * wave.seconds * 1e9:,.3f}".rstrip("0").rstrip(".") + " ns"


def _joined(batches: list[_Rows]) -> _Rows:
    return _Rows(*(np.concatenate(parts, axis=-1) for parts in zip(*batches, strict=True)))


def _cut(rows: _Rows, part: slice) -> _Rows:
    return _Rows(*(array[..., part] for array in rows))
