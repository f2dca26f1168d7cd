"""Turns the mixer's levels into samples. None of this is the machine's state.

Each sample is the mean of the levels around it under a triangle two samples wide, which keeps
most of what lies above the sampling rate from folding back as false tones.
"""

from typing import Annotated

from dotclock.hardware.record import Count, Long, Record, Span, Table, compiled

_SAMPLE = 1 << 22  # a dot lasts `rate` of these parts of a sample, as a second has 2**22 dots
_GAIN = 32  # levels span -480 to 480, and a swing from one end to the other must fit in 16 bits
_CAPACITOR_HERTZ = 176  # 1 / RC of the DMG's high-pass filter


class Side(Record):
    current: Long  # weighted sums for the sample that ends next, and for the one after
    following: Long
    charge: Long  # the capacitor that takes out the DACs' offset


class Speaker(Record):
    samples: Table[Annotated[int, Span(-0x8000, 0x7FFF)]]  # left, right, left...
    count: Count  # values written; when the table is full the rest are dropped
    rate: Count  # samples a second
    elapsed: Count  # parts of the present sample
    left: Side
    right: Side


@compiled
def is_heard(speaker: Speaker) -> bool:
    return len(speaker.samples) > 0 and speaker.rate > _CAPACITOR_HERTZ


@compiled
def _finish_sample(side: Side, rate: int) -> int:
    level = side.current - side.charge
    side.charge += level * _CAPACITOR_HERTZ // rate
    side.current, side.following = side.following, 0
    return max(-0x8000, min(0x7FFF, (level * _GAIN + _SAMPLE // 2) // _SAMPLE))


@compiled
def play(speaker: Speaker, left: int, right: int, dots: int) -> None:
    """Hold the two levels for `dots`."""
    remaining = dots * speaker.rate
    while remaining > 0:
        start = speaker.elapsed
        end = min(_SAMPLE, start + remaining)
        later = end * end // (2 * _SAMPLE) - start * start // (2 * _SAMPLE)
        speaker.left.current += left * (end - start - later)
        speaker.left.following += left * later
        speaker.right.current += right * (end - start - later)
        speaker.right.following += right * later
        speaker.elapsed = end % _SAMPLE
        remaining -= end - start
        if end == _SAMPLE and speaker.count + 2 <= len(speaker.samples):
            speaker.samples[speaker.count] = _finish_sample(speaker.left, speaker.rate)
            speaker.samples[speaker.count + 1] = _finish_sample(speaker.right, speaker.rate)
            speaker.count += 2
        elif end == _SAMPLE:
            _finish_sample(speaker.left, speaker.rate)
            _finish_sample(speaker.right, speaker.rate)
