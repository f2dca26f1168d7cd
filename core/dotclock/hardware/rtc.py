"""MBC3's real-time clock. It counts dots, so a replay sees the same time."""

from typing import Annotated

from dotclock.hardware.record import Array, Byte, Record, Span, compiled, constants

DOTS_PER_SECOND = 1 << 22
SECONDS, MINUTES, HOURS, DAYS, CONTROL = range(5)
_DAY_HIGH, _HALT, _DAY_CARRY = 0x01, 0x40, 0x80
_MASKS = constants([0x3F, 0x3F, 0x1F, 0xFF, 0xC1])
_LIMITS = constants([60, 60, 24, 256])


class Rtc(Record):
    counters: Annotated[Array[Byte], 5]
    latched: Annotated[Array[Byte], 5]  # what the CPU reads
    dots: Annotated[int, Span(0, DOTS_PER_SECOND - 1)]  # into this second


@compiled
def count_second(rtc: Rtc) -> None:
    """A counter that was set past its limit runs on until its bits wrap, and carries nothing."""
    for unit in range(CONTROL):
        value = rtc.counters[unit] + 1
        if value != _LIMITS[unit]:
            rtc.counters[unit] = value & _MASKS[unit]
            return
        rtc.counters[unit] = 0
    if rtc.counters[CONTROL] & _DAY_HIGH:
        rtc.counters[CONTROL] |= _DAY_CARRY
    rtc.counters[CONTROL] ^= _DAY_HIGH


@compiled
def advance_rtc(rtc: Rtc, dots: int) -> None:
    if not rtc.counters[CONTROL] & _HALT:
        total = rtc.dots + dots
        rtc.dots = total % DOTS_PER_SECOND
        for _ in range(total // DOTS_PER_SECOND):
            count_second(rtc)


@compiled
def latch_rtc(rtc: Rtc) -> None:
    for unit in range(5):
        rtc.latched[unit] = rtc.counters[unit]


@compiled
def write_rtc(rtc: Rtc, unit: int, value: int) -> None:
    rtc.counters[unit] = value & _MASKS[unit]
    if unit == SECONDS:
        rtc.dots = 0
