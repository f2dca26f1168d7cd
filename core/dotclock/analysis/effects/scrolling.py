"""Names what SCX and SCY do, from their values line by line."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.effects.groups import Group
from dotclock.analysis.effects.words import Name, runs_text, span_text
from dotclock.hardware.io import SCX, SCY
from dotclock.inspection import HEIGHT
from dotclock.wording import counted, listed

Values = NDArray[np.intp]
Speeds = Callable[[list[int]], list[float] | None]  # of SCX on some lines, in pixels a frame

_FEW = 4  # changes, which make bands whatever their values
_LISTED = 4
SPEED_FRAMES = 16  # over which a band's speed is measured


def name_scx(group: Group, speeds: Speeds) -> Name:
    values, lines = group.raster.by_line(SCX), group.change_lines
    curve = _curve(group, values)
    if len(lines) > _FEW and (name := _wave(curve, "The lines move sideways")):
        return name
    if len(lines) <= _FEW or (len(curve) >= 3 * len(lines) and not _is_smooth(curve)):
        return _bands(values, lines, speeds)
    steps, reach = np.diff(curve), counted(int(np.ptp(curve)), "pixel")
    if len(curve) > 4 and (np.abs(curve[2:] - curve[:-2]).mean() < np.abs(steps).mean() / 2):
        facts = (
            f"Odd and even lines scroll apart, by up to {counted(int(abs(steps).max()), 'pixel')}."
        )
        return Name("other", "Interleaved lines", facts)
    if _turns(curve) == 0 and np.ptp(curve) <= 0xFF:
        if len(curve) >= 3 * len(lines) and _are_parallax(speeds(lines) or []):
            return _bands(values, lines, speeds)
        way = "left" if curve[-1] > curve[0] else "right"
        return Name("other", "Slant", f"Down these lines the map moves {way}, by {reach} in all.")
    facts = f"The lines take {len(set(curve.tolist()))} different places across the map"
    return Name("other", "Scroll by line", f"{facts}, in no regular wave.")


def name_scy(group: Group) -> Name:
    values, lines = group.raster.by_line(SCY), group.change_lines
    rows = (np.arange(HEIGHT) + values) & 0xFF
    if len(lines) <= _FEW:
        edges = sorted({0, *lines, HEIGHT})
        parts = [
            f"{span_text('line', top, end - 1)} show{'s' * (end == top + 1)} "
            + _rows_text(rows[top], rows[end - 1])
            for top, end in pairwise(edges)
        ]
        return Name("split", "Split", f"{'; '.join(parts).capitalize()}.")
    curve = _curve(group, values)
    shown = _unwrapped(rows[lines[0] :][: len(curve)])
    steps = np.diff(shown)
    low, high = shown.min() & 0xFF, shown.max() & 0xFF
    where = "rows from all over the map" if np.ptp(shown) > 0xFF else _rows_text(low, high)
    if (name := _wave(curve, "The lines move up and down")) and np.ptp(curve) < len(curve) / 2:
        return name._replace(facts=f"{name.facts} They show {where}.")
    count = span_text("line", lines[0], lines[0] + len(shown) - 1)
    if not steps.any():
        return Name("stretch", "Stretch", f"All of {count} show map row {low}.")
    if _is_smooth(shown) and _turns(shown) == 0:
        scale = 1 / abs(np.polyfit(np.arange(len(shown)), shown, 1)[0])
        size = "" if abs(scale - 1) < 0.05 else f"{scale:.2g} times as tall"
        even = np.abs(shown - np.linspace(shown[0], shown[-1], len(shown))).max() <= 2
        looks = ["upside down"] * int(shown[-1] < shown[0]) + [size if even else "unevenly spaced"]
        title = "Mirror" if shown[-1] < shown[0] else "Stretch" if scale >= 1 else "Squash"
        how = "".join(f", {it}" for it in looks if it)
        return Name("stretch", title, f"{count.capitalize()} show {where}{how}.")
    picked, heights = np.unique(shown & 0xFF).tolist(), np.diff(lines)
    part = "line" if np.gcd.reduce(heights) == 1 else f"band of {np.gcd.reduce(heights)} lines"
    facts = f"Each {part} picks its own part of the map: {count} show "
    among = f"{len(picked)} different rows, among " * (len(picked) > 2)
    return Name("stretch", "Choice of rows", f"{facts}{among}{runs_text('map row', picked)}.")


def _rows_text(first: int, last: int) -> str:
    if first <= last:
        return span_text("map row", first, last)
    return "map rows " + listed([f"{a}-{b}" if a < b else a for a, b in ((first, 0xFF), (0, last))])


def _curve(group: Group, values: Values) -> Values:
    """Over the lines that the group sets, less a last write that only puts the register back."""
    first, last = group.change_lines[0], int(group.raster.lines[group.rows[-1]])
    curve = _unwrapped(values[first : last + 1])
    steps = np.abs(np.diff(curve))
    restores = len(steps) > 2 and (
        steps[-1] > steps[:-1].max() or values[min(last, HEIGHT - 1)] == values[0]
    )
    return curve[:-1] if restores and last < HEIGHT else curve


def _unwrapped(values: Values) -> Values:
    """A scroll register wraps, so 255 is next to 0."""
    return np.cumsum(np.append(values[0], (np.diff(values) + 128) % 256 - 128))


def _extremes(curve: Values) -> list[float]:
    """The middle of each peak and trough."""
    moves = np.flatnonzero(np.diff(curve))
    signs = np.sign(np.diff(curve)[moves])
    turns = np.flatnonzero(signs[1:] != signs[:-1])
    return list(((moves[turns] + moves[turns + 1] + 1) / 2).tolist())


def _turns(curve: Values) -> int:
    return len(_extremes(curve))


def _is_smooth(curve: Values) -> bool:
    """It has no jump, whether it moves on each line or on every few."""
    steps = np.diff(curve)
    steps = steps[steps != 0]
    return len(steps) > 1 and np.abs(np.diff(steps)).max() <= max(2, np.abs(steps).max() / 2)


def _wave(curve: Values, moving: str) -> Name | None:
    extremes = _extremes(curve)
    steps, reach = np.diff(curve), int(np.ptp(curve))
    if not extremes or reach > 0xFF or (len(extremes) > 1 and np.median(np.diff(extremes)) < 2):
        return None
    if np.abs(steps).max() > max(1, reach * 0.55) or np.count_nonzero(steps) < 2 * len(extremes):
        return None
    facts = f"{moving} over a range of {counted(reach, 'pixel')}"
    if len(extremes) == 1:
        return Name("wave", "Wave", f"{facts}, in one long bend.") if _is_smooth(curve) else None
    periods = (
        np.subtract(extremes[2:], extremes[:-2]) if len(extremes) > 2 else 2 * np.diff(extremes)
    )
    if np.ptp(periods) <= max(1, periods.mean() / 10):
        about = "" if len(extremes) > 2 and not np.ptp(periods) else "about "
        return Name("wave", "Wave", f"{facts}, {about}every {periods.mean():.0f} lines.")
    if np.abs(np.diff(steps)).mean() > max(1, np.abs(steps).mean()):
        return None
    low, high = periods.min(), periods.max()
    uneven = f"every {low:.0f} to {high:.0f} lines" if high <= 3 * low else "unevenly"
    return Name("wave", "Wave", f"{facts}, {uneven}.")


def _are_parallax(speeds: list[float]) -> bool:
    """Two bands that both move, by more than rounding could set apart."""
    moving = list(filter(None, speeds))
    return bool(moving) and max(moving) - min(moving) > 1 / SPEED_FRAMES


def _bands(values: Values, lines: list[int], speeds: Speeds) -> Name:
    tops = sorted({0, *lines})
    starts = f", from lines {listed(tops)}" * (len(tops) <= 2 * _LISTED)
    parts = [f"{values[top]} from line {top}" for top in tops]
    facts = (
        f"SCX is {listed(parts)}."
        if len(tops) <= _LISTED
        else f"SCX makes {len(tops)} bands{starts}."
    )
    found = speeds(tops) or []
    if _are_parallax(found):
        moving = sorted(filter(None, found), key=abs)
        pace = listed([f"{abs(it):.2g}" for it in found])
        if len(found) > _LISTED:
            pace = f"{abs(moving[0]):.2g} to {abs(moving[-1]):.2g}"
        return Name("split", "Parallax bands", f"{facts} They move at {pace} pixels a frame.")
    return Name("split", "Split" if len(tops) <= 3 else "Bands", facts)
