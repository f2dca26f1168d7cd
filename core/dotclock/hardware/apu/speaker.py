"""Turns the mixer's levels into samples. None of this is the machine's state.

Each sample is the mean of the levels around it under a triangle two samples wide, which keeps
most of what lies above the sampling rate from folding back as false tones. That mean is linear,
so each channel can announce its own steps, in any order, before the samples are played.
"""

from typing import Annotated

from dotclock.hardware.record import Array, Count, Long, Record, Span, Table, compiled, inlined

_PART_BITS = 22  # a second has 2**22 dots
_SAMPLE = 1 << _PART_BITS  # parts, of which a dot lasts `rate`
_GAIN = 32  # levels span -480 to 480, and a swing from one end to the other must fit in 16 bits
_CAPACITOR_HERTZ = 176  # 1 / RC of the DMG's high-pass filter
_AHEAD = 64  # samples
_HALF = 27  # bits: half of the fraction that stands in for a division by the rate


class Side(Record):
    level: Long  # after every step that has been announced
    rises: Annotated[Array[Long], _AHEAD]  # from each coming sample to the next, in a ring
    sum: Long  # of the last sample, weighted
    charge: Long  # the capacitor that takes out the DACs' offset


class Speaker(Record):
    samples: Table[Annotated[int, Span(-0x8000, 0x7FFF)]]  # left, right, left...
    count: Count  # values written; when the table is full the rest are dropped
    rate: Count  # samples a second
    elapsed: Count  # parts of a sample, from the ring's start
    left: Side
    right: Side


@inlined
def is_heard(speaker: Speaker) -> bool:
    return len(speaker.samples) > 0 and speaker.rate > _CAPACITOR_HERTZ


@inlined
def foresight(speaker: Speaker) -> int:
    """How many dots ahead a step may lie."""
    return (_AHEAD - 4) * _SAMPLE // speaker.rate


@inlined
def announce(speaker: Speaker, dots: int, left: int, right: int) -> None:
    """The levels will rise by so much, `dots` from now."""
    time = speaker.elapsed + dots * speaker.rate
    _spread(speaker.left, time, left)
    _spread(speaker.right, time, right)


@inlined
def _spread(side: Side, time: int, step: int) -> None:
    """A step takes three samples to show in full."""
    sample, part = time >> _PART_BITS, time % _SAMPLE
    last = part * part >> _PART_BITS + 1
    first = _SAMPLE // 2 - part + last
    side.level += step
    side.rises[sample % _AHEAD] += step * first
    side.rises[(sample + 1) % _AHEAD] += step * (_SAMPLE - first - last)
    side.rises[(sample + 2) % _AHEAD] += step * last


@inlined
def _times(level: int, fraction: int) -> int:
    """Rounded down. The 64 outweighs the fraction's error, so this is what a division gives."""
    low = level * (fraction & (1 << _HALF) - 1) >> _HALF
    return level * (fraction >> _HALF) + 64 + low >> _HALF


@inlined
def _finish_sample(side: Side, sample: int, leak: int) -> int:
    side.sum += side.rises[sample % _AHEAD]
    side.rises[sample % _AHEAD] = 0
    level = side.sum - side.charge
    side.charge += _times(level, leak)
    return max(-0x8000, min(0x7FFF, level * _GAIN + _SAMPLE // 2 >> _PART_BITS))


@compiled
def play(speaker: Speaker, dots: int) -> None:
    end = speaker.elapsed + dots * speaker.rate
    leak = (_CAPACITOR_HERTZ << 2 * _HALF) // speaker.rate  # a division for each sample is slow
    for sample in range(speaker.elapsed >> _PART_BITS, end >> _PART_BITS):
        left = _finish_sample(speaker.left, sample, leak)
        right = _finish_sample(speaker.right, sample, leak)
        if speaker.count + 2 <= len(speaker.samples):
            speaker.samples[speaker.count] = left
            speaker.samples[speaker.count + 1] = right
            speaker.count += 2
    speaker.elapsed = end % (_AHEAD * _SAMPLE)
