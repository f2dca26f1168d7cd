"""Channel 1's period sweep.

It works out each period ahead of time, shifting one bit a tick, so an overflow stops the channel
a few ticks after the step or the trigger that led to it (SameSuite's channel_1_sweep).
"""

from typing import Annotated

from dotclock.hardware.apu.channel import TICK
from dotclock.hardware.apu.pulse import Pulse
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined
from dotclock.hardware.traits import Traits

_SHIFT = 0x07  # in NR10
_DOWNWARDS = 0x08


class Sweep(Record):
    nr10: Byte
    count: Annotated[int, Span(0, 7)]  # 128 Hz ticks left
    shadow: Annotated[int, Span(0, 0x7FF)]
    enabled: bool  # NR10 had a pace or a shift at the trigger
    subtracted: bool  # since the trigger
    overflow_in: Annotated[int, Span(0, 10 * TICK)]  # dots; 0 if none is on its way


@compiled
def _next_period(sweep: Sweep) -> int:
    change = sweep.shadow >> (sweep.nr10 & _SHIFT)
    return sweep.shadow - change if sweep.nr10 & _DOWNWARDS else sweep.shadow + change


@compiled
def _look_ahead(sweep: Sweep, delay: int) -> None:
    sweep.subtracted |= sweep.nr10 & _DOWNWARDS != 0
    if _next_period(sweep) > 0x7FF:
        sweep.overflow_in = delay + (sweep.nr10 & _SHIFT) * TICK


@inlined
def advance_sweep(sweep: Sweep, pulse: Pulse, dots: int) -> None:
    if 0 < sweep.overflow_in <= dots:
        pulse.channel.on = False
    sweep.overflow_in = max(0, sweep.overflow_in - dots)


@compiled
def trigger_sweep(sweep: Sweep, pulse: Pulse) -> None:
    sweep.shadow = pulse.period
    sweep.count = sweep.nr10 >> 4 & 7
    sweep.enabled = sweep.nr10 & 0x77 != 0
    sweep.subtracted, sweep.overflow_in = False, 0
    if sweep.nr10 & _SHIFT:
        _look_ahead(sweep, pulse.channel.restarting)


@compiled
def tick_sweep(sweep: Sweep, pulse: Pulse, traits: Traits) -> None:
    """A tick is lost while a trigger loads the count, which takes a CGB twice as long."""
    if pulse.channel.restarting > (0 if traits.sweep_loads_slowly else TICK):
        return
    sweep.count = (sweep.count - 1) & 7
    if sweep.count != 0:
        return
    sweep.count = sweep.nr10 >> 4 & 7
    if sweep.enabled and sweep.count != 0:
        period = _next_period(sweep)
        if period <= 0x7FF and sweep.nr10 & _SHIFT:
            sweep.shadow = pulse.period = period
        _look_ahead(sweep, TICK)


@compiled
def write_sweep(sweep: Sweep, pulse: Pulse, value: int) -> None:
    """Without a shift the shifter stands still. A subtraction's carry counts as an overflow."""
    if sweep.nr10 & _SHIFT and not value & _SHIFT:
        sweep.overflow_in = 0
    sweep.nr10 = value
    if sweep.subtracted and not value & _DOWNWARDS:
        pulse.channel.on = False
