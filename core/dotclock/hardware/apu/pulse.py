"""Channels 1 and 2: a timer at 1 MHz steps through the eight parts of a duty cycle."""

from typing import Annotated

from dotclock.hardware.apu.channel import TICK, Channel, count_overflows, start_channel
from dotclock.hardware.apu.envelope import Envelope, has_dac_on, restart_envelope
from dotclock.hardware.record import Record, Span, compiled, constants, inlined

_WAVEFORMS = constants([0b01000000, 0b11000000, 0b11110000, 0b00111111])  # bit n is step n


class Pulse(Record):
    channel: Channel
    envelope: Envelope
    period: Annotated[int, Span(0, 0x7FF)]
    duty: Annotated[int, Span(0, 3)]
    step: Annotated[int, Span(0, 7)]  # the one that plays next; only power resets it
    high: bool  # latched at each overflow, so a new duty waits for the next one


@inlined
def _interval(pulse: Pulse) -> int:
    return (0x800 - pulse.period) * TICK


@inlined
def _is_high(pulse: Pulse, step: int) -> bool:
    return _WAVEFORMS[pulse.duty & 3] >> (step & 7) & 1 != 0


@inlined
def advance_pulse(pulse: Pulse, dots: int) -> None:
    steps = count_overflows(pulse.channel, dots, _interval(pulse))
    if steps:
        pulse.step = (pulse.step + steps) & 7
        pulse.high = _is_high(pulse, pulse.step - 1)


@compiled
def set_pulse_period(pulse: Pulse, period: int) -> None:
    """A new period counts from the next overflow, or from one that is still reloading."""
    pulse.period = period
    if pulse.channel.reloading:
        pulse.channel.timer = _interval(pulse) - (TICK - pulse.channel.reloading)


@compiled
def trigger_pulse(pulse: Pulse, to_next_tick: int) -> None:
    """Loading the timer takes a tick, and starting a stopped one takes another."""
    channel = pulse.channel
    advance_pulse(pulse, to_next_tick)  # in double speed a trigger may wait, and an overflow win
    delay = to_next_tick + (TICK if channel.counting else 2 * TICK)
    start_channel(channel, has_dac_on(pulse.envelope), delay + _interval(pulse))
    channel.restarting = to_next_tick + 2 * TICK
    restart_envelope(pulse.envelope)


@inlined
def pulse_output(pulse: Pulse) -> int:
    return pulse.envelope.volume if pulse.channel.on and pulse.high else 0


@inlined
def pulse_steady_for(pulse: Pulse, most: int) -> int:
    """The dots until its output next changes."""
    if not pulse.channel.on or not pulse.envelope.volume:
        return most
    dots, step = pulse.channel.timer, pulse.step
    while _is_high(pulse, step) == pulse.high:
        dots, step = dots + _interval(pulse), step + 1
    return min(dots, most)
