"""Tells what SCX and SCY do, from their values on each line of many frames."""

from collections import Counter
from enum import Enum, auto
from functools import cached_property

import numpy as np

from dotclock.analysis.effects import curves
from dotclock.analysis.effects.facts import (
    Band,
    Bands,
    Fact,
    Form,
    Interleaving,
    Reading,
    RowChoice,
    RowRamp,
    Scatter,
    Slant,
    Wave,
)
from dotclock.analysis.effects.groups import FEW, Family, Group
from dotclock.analysis.effects.reel import Numbers
from dotclock.inspection import HEIGHT

_VOTERS = range(-63, 64, 7)  # frames. An odd step does not keep time with a counter
_TALL = 8  # lines, of a band that is more than a step of a slope
_MANY_TURNS = 6  # which make a wave, whatever its code does in other frames
_LEAST_FRAMES = 16  # in which bands keep their proportion, for parallax
_MOST_SWINGS = 24  # bands that are followed one by one


class _Shape(Enum):
    FLAT = auto()
    SLOPE = auto()
    WAVY = auto()
    INTERLEAVED = auto()
    JUMPY = auto()


def read_scrolling(group: Group) -> Reading:
    scroll = _Scroll(group)
    in_bands = not group.is_run and (group.usual_changes <= FEW or group.toggles)
    if in_bands or scroll.is_steady_parallax:
        return scroll.bands()
    if wave := scroll.wave():
        return Reading(Form.WAVE, (wave,))
    return scroll.across() if group.family == Family.SCX else scroll.down()


class _Scroll:
    def __init__(self, group: Group) -> None:
        self._group, self._register = group, group.family.name
        first = group.frames.start - group.reel.frames.start
        self._values = group.reel.by_line(group.cells[0])[first : first + len(group.frames)]
        self._now = group.reel.now - first
        tops, bottoms = (
            group.loop_ends if group.is_run else np.zeros((2, len(group.frames)), np.intp)
        )
        lines = np.arange(HEIGHT)
        # Line 0 is set by other code, which need not keep to the curve.
        self._inside = lines >= np.maximum(group.band.start + tops, 1)[:, None]
        self._inside &= lines < (group.band.stop + bottoms)[:, None]
        self._height = len(group.band) / max(group.usual_changes, 1)  # of a band

    def _curve(self, frame: int) -> Numbers:
        return curves.unwrapped(self._values[frame, self._inside[frame]])

    def _rows(self, frame: int) -> Numbers:
        return self._curve(frame) + np.flatnonzero(self._inside[frame])

    @cached_property
    def _voters(self) -> list[int]:
        """Neighbouring frames have the same ones, so that they agree."""
        middle = self._now - self._group.raster.trace.frame % _VOTERS.step
        frames = [middle + ahead for ahead in _VOTERS if 0 <= middle + ahead < len(self._values)]
        frames = frames if len(frames) >= 4 else list(range(len(self._values)))
        return [frame for frame in frames if self._inside[frame].sum() > 3] or [self._now]

    @cached_property
    def _votes(self) -> Counter[_Shape]:
        return Counter(self._shape(self._curve(frame)) for frame in self._voters)

    def _shape(self, curve: Numbers) -> _Shape:
        if len(curve) < 3 or not np.ptp(curve):
            return _Shape.FLAT
        if np.abs(curve[2:] - curve[:-2]).mean() < np.abs(np.diff(curve)).mean() / 2:
            return _Shape.INTERLEAVED
        repeats = bool(curves.repeats(curve, max(len(curve) // 2, 6)))
        if self._group.family == Family.SCY:  # rows that are picked drift by one with each line
            wavy = curves.is_wavy(curve) and (repeats or _stays_level(curve))
        else:
            ripples = repeats and self._height < 3 and len(set(curve.tolist())) > 2
            wavy = ripples or curves.is_wavy(curve)
        if wavy:
            return _Shape.WAVY
        return _Shape.SLOPE if _is_slope(curve) else _Shape.JUMPY

    def wave(self) -> Wave | None:
        steps = curves.signed(np.diff(self._values))
        # The last line often has the value of the one before, while other code takes over.
        known = self._inside[:, :-1] & np.roll(self._inside, -2, axis=1)[:, :-1]
        sliding = curves.travel(steps, known, self._now)
        enough_bands = self._group.is_run or self._group.usual_changes >= 2 * FEW
        if sliding and (enough_bands or sliding[0]) and self._shape(sliding[1]) == _Shape.WAVY:
            pace, whole = sliding
            length, exact = curves.period_of(whole) or (None, False)
            return Wave(self._register, int(np.ptp(whole)), length, exact, pace, rigid=True)
        curve, speed, votes = self._curve(self._now), None, self._votes
        wavy, rough = votes[_Shape.WAVY], votes[_Shape.JUMPY] + votes[_Shape.INTERLEAVED]
        mostly = wavy > rough and 5 * wavy >= votes[_Shape.SLOPE]  # a long wave is often a slope
        plainly = self._shape(curve) == _Shape.WAVY and curves.turns(curve) >= _MANY_TURNS
        # Too little of a slow wave may have passed to show a crest.
        creeps = sliding and sliding[0] and _is_gentle_slope(sliding[1])
        if not enough_bands or not (mostly or plainly or (creeps and self._group.is_run)):
            return None
        length, exact = (curves.turns(curve) > 1 and curves.period_of(curve)) or (None, False)
        near = slice(max(self._now - 8, 0), self._now + 9)
        if length and (lines := self._inside[near].all(axis=0)).sum() >= length and len(steps) > 8:
            speed = curves.drift(
                np.array([curves.unwrapped(row[lines]) for row in self._values[near]]), length
            )
        speed = sliding[0] if sliding and creeps else speed
        return Wave(self._register, int(np.ptp(curve)), length, exact, speed, rigid=False)

    def across(self) -> Reading:
        votes, curve = self._votes, self._curve(self._now)
        usual = max(
            (shape for shape in votes if shape != _Shape.FLAT), key=votes.__getitem__, default=None
        )
        fact: Fact = Scatter(len(set(curve.tolist())))
        if usual == _Shape.INTERLEAVED:
            return Reading(Form.INTERLEAVED_LINES, (Interleaving(int(abs(np.diff(curve)).max())),))
        if usual == _Shape.SLOPE and (self._group.is_run or self._height < _TALL):
            return Reading(
                Form.SLANT, (fact if curves.turns(curve) else Slant(int(curve[-1] - curve[0])),)
            )
        if self._height >= 3 or self._shares:
            return self.bands()
        return Reading(Form.SCROLL_BY_LINE, (fact,))

    def down(self) -> Reading:
        ramps = [rows for rows in map(self._rows, self._voters) if _is_slope(rows)]
        is_ramp = 2 * len(ramps) > len(self._voters)
        if not is_ramp and self._height >= _TALL:
            return self.bands()
        lines = np.array(self._group.band)
        rows = curves.unwrapped(self._values[self._now, lines]) + lines
        if not _is_slope(rows):
            rows = self._rows(self._now)
        fact: Fact = RowChoice(tuple(np.unique(rows & 0xFF).tolist()))
        slopes = np.array([(ramp[-1] - ramp[0]) / max(len(ramp) - 1, 1) for ramp in ramps])
        if _is_slope(rows) and np.ptp(rows) <= 0xFF:
            changes = bool(len(slopes) and np.ptp(slopes) > 0.1)
            fact = RowRamp(
                top=int(rows[0] & 0xFF),
                bottom=int(rows[-1] & 0xFF),
                upside_down=bool(rows[-1] < rows[0]),
                scale=curves.scale_of(rows),
                changes=changes,
            )
        if not is_ramp:
            return Reading(Form.ROW_CHOICE, (fact,))
        if (slopes < 0).all():
            return Reading(Form.MIRROR, (fact,))
        return Reading(
            Form.SQUASH if slopes.min() >= 1 and slopes.max() > 1 else Form.STRETCH, (fact,)
        )

    # Bands

    @cached_property
    def _bands(self) -> tuple[list[range], Numbers, int]:
        """Their lines; their values by band and frame, while there are as many; which is now."""
        group, now = self._group, self._now
        tops, foreign = group.tops[group.tops > 0], group.foreign_lines
        marks = np.zeros((len(self._values), HEIGHT + 1), np.bool_)
        if 1.2 * group.edges[tops].sum() > group.edges[1:].sum():  # the bands stay where they are
            written = np.bincount(group.history["frame"] - group.frames.start) > 0
            marks[np.ix_(written, tops)] = True
        else:
            moving = (
                group.history
                if np.array_equal(group.lines[group.lines > 0], tops)
                else group.changes
            )
            marks[moving["frame"] - group.frames.start, moving["shows"]] = True
        marks = marks[:, 1:HEIGHT]
        frames = curves.stretch_around(marks.sum(axis=1) == len(tops), now)
        if not len(tops) or marks[now].sum() != len(tops):
            frames, marks[now] = range(now, now + 1), np.isin(np.arange(1, HEIGHT), tops)
        lines = np.nonzero(marks[frames.start : frames.stop])[1].reshape(len(frames), len(tops)) + 1
        starts = [int(max(foreign[foreign < min(tops, default=0)], default=0)), *tops.tolist()]
        ends = np.union1d(np.append(tops, HEIGHT), foreign)
        bands = [range(start, ends[ends > start][0]) for start in starts]
        # A write near the middle of a line shows on it in one frame, and on the next in another.
        inward = np.array([len(band) > 2 for band in bands])
        lines = np.column_stack(
            [lines[:, 0] - 1 - inward[0] if len(tops) else [0], lines + inward[1:]]
        )
        values = np.take_along_axis(
            self._values[frames.start : frames.stop], lines.clip(0, HEIGHT - 1), 1
        )
        return bands, values.T, now - frames.start

    @cached_property
    def is_steady_parallax(self) -> bool:
        """Whether its bands scroll at their own speeds. Of very many, a few may do otherwise."""
        table, speeds = self._bands[1], list[float | None]()
        for values in table:
            speeds.append(curves.steady_speed(values) if np.ptp(values) else 0)
            if speeds.count(None) > len(table) // _MOST_SWINGS:
                return False
        together = None in speeds or bool(self._shares)
        return len(set(speeds) - {0, None}) > 1 and table.shape[1] > 32 and together

    @cached_property
    def _shares(self) -> tuple[float, ...]:
        """How far each band moves against the fastest. Empty unless they move in proportion."""
        places = np.array([curves.unwrapped(values) for values in self._bands[1]])
        moving = np.ptp(places, axis=1) > 0
        if moving.sum() < 2 or places.shape[1] < _LEAST_FRAMES:
            return ()
        places = places - places.mean(axis=1, keepdims=True)
        lead = places[np.ptp(places, axis=1).argmax()]
        shares = places @ lead / (lead @ lead)
        in_step = abs(places - shares[:, None] * lead).max() <= 1.5 + np.ptp(lead) / 50
        drift_apart = np.ptp(shares[moving]) > max(0.05, 3 / np.ptp(lead))
        return tuple(shares.round(3).tolist()) if in_step and drift_apart else ()

    def bands(self) -> Reading:
        lines, table, now = self._bands
        follow = len(lines) <= _MOST_SWINGS or self.is_steady_parallax
        bands = tuple(
            Band(
                band.start,
                band.stop - 1,
                int(values[now]),
                curves.motion_of(values, now) if follow else None,
            )
            for band, values in zip(lines, table, strict=True)
        )
        few = Form.SPLIT if self._group.usual_changes <= 2 else Form.BANDS
        form = Form.PARALLAX if self._shares or self.is_steady_parallax else few
        return Reading(form, (Bands(self._register, bands, self._shares),))


def _is_slope(curve: Numbers) -> bool:
    return curves.is_smooth(curve) and not curves.turns(curve)


def _is_gentle_slope(curve: Numbers) -> bool:
    return _is_slope(curve) and 8 * int(np.ptp(curve)) < len(curve)


def _stays_level(curve: Numbers) -> bool:
    half = len(curve) // 2
    return bool(np.ptp(curve) < half or abs(curve[half:].mean() - curve[:half].mean()) < half / 4)
