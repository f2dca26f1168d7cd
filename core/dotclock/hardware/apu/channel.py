"""What all four channels have: a switch, a length timer, and a timer that paces the waveform."""

from typing import Annotated

from dotclock.hardware.record import Record, Span, compiled, inlined

TICK = 4  # dots of the 1 MHz clock
TRIGGER = 0x80  # in NRx4
LENGTH_ENABLE = 0x40


class Channel(Record):
    on: bool  # its bit in NR52
    counting: bool  # the timer runs from a trigger until the DAC goes off, even past the length
    timer: Annotated[int, Span(0, 0x2020)]  # dots until it next overflows
    reloading: Annotated[int, Span(0, TICK)]  # dots left of the tick that an overflow began
    restarting: Annotated[int, Span(0, 4 * TICK)]  # dots until a trigger has loaded the counters
    length: Annotated[int, Span(0, 256)]  # 256 Hz ticks left
    length_enabled: bool


@inlined
def count_overflows(channel: Channel, dots: int, interval: int) -> int:
    """Run the timer, which starts again from `interval`, and say how often it overflows."""
    channel.restarting = max(0, channel.restarting - dots)
    channel.reloading = max(0, channel.reloading - dots)
    if not channel.counting:
        return 0
    past = dots - channel.timer
    if past < 0:
        channel.timer = -past
        return 0
    more = past // interval if past >= interval else 0  # a division is slow
    past -= more * interval
    channel.timer, channel.reloading = interval - past, max(0, TICK - past)
    return 1 + more


@compiled
def start_channel(channel: Channel, dac_on: bool, first_overflow: int) -> None:
    channel.on = channel.counting = dac_on
    channel.timer, channel.reloading = first_overflow, 0


@compiled
def cut_dac(channel: Channel) -> None:
    channel.on = channel.counting = False


@compiled
def tick_length(channel: Channel) -> None:
    if channel.length_enabled and channel.length > 0:
        channel.length -= 1
        if channel.length == 0:
            channel.on = False


@compiled
def write_length_control(channel: Channel, nrx4: int, longest: int, clock_high: bool) -> None:
    """The length timer counts rises of "enabled AND 256 Hz clock AND not expired".

    So while the clock is high, enabling it or reviving it by a trigger counts as a tick too
    (blargg's 03-trigger).
    """
    was_enabled = channel.length_enabled
    channel.length_enabled = nrx4 & LENGTH_ENABLE != 0
    if clock_high and not was_enabled:
        tick_length(channel)
    if nrx4 & TRIGGER and channel.length == 0:
        channel.length = longest
        if clock_high:
            tick_length(channel)
