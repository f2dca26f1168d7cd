"""The shape of a row of numbers: a register down the lines, or one band's through the frames."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from dotclock.analysis.effects.facts import Motion, Way
from dotclock.analysis.effects.reel import Chosen, Numbers

_FREQUENCIES = 16384  # so that a period of 256 is found to within 2
_LAGS = (*range(1, 13), 16, 32)  # frames in which a wave may move by a whole number of lines
_FASTEST = 24  # lines in that time
_LONGEST = 1024  # lines of a travelling curve that are looked at
_LEAST_FRAMES = 8  # that show a motion


class Period(NamedTuple):
    length: float
    exact: bool


def signed(differences: Numbers) -> Numbers:
    """A scroll register wraps, so 255 is next to 0."""
    return (differences + 128 & 0xFF) - 128


def unwrapped(values: Numbers) -> Numbers:
    return np.cumsum(np.append(values[:1], signed(np.diff(values))))


def stretch_around(holds: Chosen, now: int, gap: int = 0) -> range:
    """The indices around `now` for which something holds, but for breaks of up to `gap`."""
    at = np.union1d(np.flatnonzero(holds), [now])
    runs = np.split(at, np.flatnonzero(np.diff(at) > gap + 1) + 1)
    return next(range(run[0], run[-1] + 1) for run in runs if run[-1] >= now)


def turns(curve: Numbers) -> int:
    """Its peaks and troughs. In a large curve, one step back is only rounding."""
    rounding, count, way = int(np.ptp(curve) >= 6), 0, 0
    low = high = int(curve[0])
    for value in curve[np.flatnonzero(np.diff(curve)) + 1].tolist():
        low, high = min(low, value), max(high, value)
        if way <= 0 and value - low > rounding:
            count, way, high = count + abs(way), 1, value
        elif way >= 0 and high - value > rounding:
            count, way, low = count + abs(way), -1, value
    return count


def is_smooth(curve: Numbers) -> bool:
    """It has no jump, whether it moves at each step or at every few."""
    steps = np.diff(curve)
    steps = steps[steps != 0]
    if len(steps) < 2:
        return bool(np.abs(steps).sum() <= 1)
    return bool(np.abs(np.diff(steps)).max() <= max(2, np.abs(steps).max() / 2))


def is_wavy(curve: Numbers) -> bool:
    """It goes to and fro, and takes some steps over each way."""
    steps, size, count = np.diff(curve), int(np.ptp(curve)), turns(curve)
    steps = steps[steps != 0]
    if not count or size > 0xFF or len(curve) < 2 * count + 2:
        return False
    if np.abs(steps).max() > max(1, 0.55 * size):
        return False
    if count == 1:
        return is_smooth(curve) or np.abs(steps).max() <= size / 3
    if size <= 2:  # noise has such small steps too, but no rhythm
        return best_sine(curve)[1] > 0.5
    return bool(np.abs(np.diff(steps)).mean() <= 1.1 * np.abs(steps).mean())


def repeats(curve: Numbers, least_overlap: int) -> list[int]:
    """The shifts under which it is the same."""
    data, size = curve.tobytes(), curve.itemsize
    shifts = range(2, len(curve) - least_overlap + 1)
    return [shift for shift in shifts if data.startswith(data[shift * size :])]


def best_sine(curve: Numbers) -> tuple[float, float]:
    """The period of the sine that fits best, and the share of the variance that it explains.

    This is least squares at every frequency at once, which also works on a part of one period.
    """
    count, centred = len(curve), curve - curve.mean()
    tried = np.arange(max(1, _FREQUENCIES // (4 * count)), _FREQUENCIES * 2 // 5)
    ones, data = np.fft.fft(np.ones(count), _FREQUENCIES), np.fft.rfft(centred, _FREQUENCIES)[tried]
    power, skew = count - abs(ones[tried]) ** 2 / count, ones[2 * tried] - ones[tried] ** 2 / count
    explained = power * abs(data) ** 2 - (skew.conj() * data**2).real
    explained *= 2 / (power**2 - abs(skew) ** 2 + 1e-9)
    best = int(explained.argmax())
    return _FREQUENCIES / int(tried[best]), float(explained[best] / max(centred @ centred, 1e-9))


def period_of(curve: Numbers) -> Period | None:
    if len(curve) < 6 or not np.ptp(curve):
        return None
    length, fit = best_sine(curve)
    rounding = len(curve) / 12 / (curve.var() * len(curve))  # the share that it leaves unexplained
    shifts = repeats(curve, 6)
    twice = next((shift for shift in shifts if 2 * shift <= len(curve)), None)
    if fit < 0.93 - min(rounding, 0.15) or length > 2.2 * len(curve):
        return Period(twice, True) if twice else None
    nearest = min(shifts, key=lambda shift: abs(shift - length), default=0)
    if abs(nearest - length) <= (0.02 if twice else 0.06) * length:
        steps_seen_twice = np.count_nonzero(np.diff(curve[nearest:]))
        return Period(nearest, bool(twice or steps_seen_twice >= 4))
    return Period(length, False)


def travel(steps: Numbers, known: Chosen, now: int) -> tuple[float, Numbers] | None:
    """If the frames show one curve that slides along the lines: its speed, and all that was seen.

    `steps` has, by frame and line, what a register gains from that line to the next.
    """
    bent = np.flatnonzero(((steps != 0) & known).any(axis=1))
    nearest = bent[np.argsort(abs(bent - now), kind="stable")[:24]]
    edge = ((0, 0), (_FASTEST, _FASTEST))
    slid = sliding_window_view(np.pad(steps, edge), steps.shape[1], axis=1)
    slid_known = sliding_window_view(np.pad(known, edge), steps.shape[1], axis=1)
    shifts = np.arange(-_FASTEST, _FASTEST + 1)

    def compare(frames: Numbers, lag: int, tried: slice) -> tuple[Numbers, Numbers]:
        """By frame and shift: the steps that are unlike those `lag` frames on, and those alike."""
        later, earlier = steps[frames + lag, None], slid[frames, tried]
        both = known[frames + lag, None] & slid_known[frames, tried]
        unlike = both & (later != earlier)
        return unlike.sum(axis=2), (both & ~unlike & (later != 0)).sum(axis=2)

    for lag in _LAGS:
        unlike, alike = compare(nearest[nearest + lag < len(steps)], lag, slice(None))
        fits = ((unlike > 0).sum(axis=0) <= 1) & (alike.sum(axis=0) >= _LEAST_FRAMES)
        fits &= ((shifts != 0) | (lag == 1)) & (2 * abs(shifts) <= known[now].sum())
        if fits.any():
            at = int(np.where(fits, abs(shifts), 2 * _FASTEST).argmin())
            frames = np.arange(now % lag, len(steps), lag)
            holds = np.append(compare(frames[:-1], lag, slice(at, at + 1))[0][:, 0] == 0, False)
            start = now // lag if holds[now // lag] else max(now // lag - 1, 0)
            if not holds[start]:
                return None
            own = stretch_around(holds, start)
            frames = frames[own.start : own.stop + 1]
            return shifts[at] / lag, _joined(steps[frames], known[frames], int(shifts[at]))
    return None


def _joined(steps: Numbers, known: Chosen, shift: int) -> Numbers:
    frames, lines = np.nonzero(known)
    along = lines + shift * frames
    whole = np.zeros(np.ptp(along) + 1, np.intp)
    whole[along - along.min()] = steps[frames, lines]
    return np.cumsum(np.append(0, whole[:_LONGEST]))


def drift(curves: Numbers, period: float) -> float | None:
    """The lines a frame by which a wave that changes its shape moves, if that is steady."""
    turn = np.exp(-2j * np.pi * np.arange(curves.shape[1]) / period) * np.hanning(curves.shape[1])
    phases = np.angle((curves - curves.mean(axis=1, keepdims=True)) @ turn)
    places = np.unwrap(phases) * period / (2 * np.pi)
    speed, off = _straight(places)
    return speed if off <= min(period / 16, abs(speed) * len(places) / 8) else None


def _straight(values: NDArray[np.floating] | Numbers) -> tuple[float, float]:
    """The slope of the best straight line, and how far from that the values stray."""
    along = np.arange(len(values)) - (len(values) - 1) / 2
    slope = float(along @ values / (along @ along))
    return slope, float(abs(values - values.mean() - slope * along).max())


def scale_of(rows: Numbers) -> float | None:
    """Lines for each row, if the rows are evenly spaced."""
    slope, off = _straight(rows)
    return 1 / abs(slope) if slope and off <= max(1.5, abs(slope)) else None


def motion_of(values: Numbers, now: int) -> Motion | None:
    """From a scroll register's value in each frame."""
    if len(values) < _LEAST_FRAMES:
        return None
    places = unwrapped(values)
    if not np.ptp(places):
        return Motion(Way.STANDS)
    if speed := steady_speed(values):
        return Motion(Way.SCROLLS, speed, exact=True)
    if turns(places) and np.abs(np.diff(places)).max() <= max(1, 0.55 * np.ptp(places)):
        period = period_of(places)
        size, quarter = int(np.ptp(places)), len(places) // 4
        if period and period.length <= len(places):
            return Motion(Way.SWINGS, size=size, period=round(period.length), exact=period.exact)
        gets_nowhere = abs(places[:quarter].mean() - places[-quarter:].mean()) < size / 2
        if gets_nowhere and (period or turns(places) > 2):
            return Motion(Way.SWINGS, size=size)
    near = values[max(now - 24, 0) : now + 25]
    if speed := steady_speed(near):
        return Motion(Way.SCROLLS, speed)
    return Motion(Way.UNEVEN if np.ptp(near) else Way.STANDS)


def steady_speed(values: Numbers) -> float | None:
    """It may move every few frames, and jump back where the map repeats."""
    steps = signed(np.diff(values))
    if np.count_nonzero(steps) < 3:
        return None
    usual = np.median(steps[steps != 0])
    steps = steps[(steps * usual >= 0) | (abs(steps) <= 4 * abs(usual))]
    speed, off = _straight(np.cumsum(np.append(0, steps)))
    one_way = steps.min() >= 0 or steps.max() <= 0
    return round(speed, 3) if one_way and off <= 0.8 * abs(steps).max() else None
