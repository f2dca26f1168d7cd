"""Channel 1's period sweep."""

from typing import Annotated

from dotclock.hardware.apu.pulse import Pulse, set_pulse_period
from dotclock.hardware.record import Byte, Record, Span, compiled

_SHIFT = 0x07  # in NR10
_DOWNWARDS = 0x08


class Sweep(Record):
    nr10: Byte
    count: Annotated[int, Span(0, 7)]  # 128 Hz ticks left
    shadow: Annotated[int, Span(0, 0x7FF)]
    enabled: bool
    subtracted: bool


@compiled
def _next_period(sweep: Sweep, pulse: Pulse) -> int:
    change = sweep.shadow >> (sweep.nr10 & _SHIFT)
    if sweep.nr10 & _DOWNWARDS:
        sweep.subtracted = True
        return sweep.shadow - change
    if sweep.shadow + change > 0x7FF:
        pulse.channel.on = False
    return sweep.shadow + change


@compiled
def trigger_sweep(sweep: Sweep, pulse: Pulse) -> None:
    sweep.shadow = pulse.period
    sweep.count = sweep.nr10 >> 4 & 7
    sweep.enabled = sweep.nr10 & 0x77 != 0
    sweep.subtracted = False
    if sweep.nr10 & _SHIFT:
        _next_period(sweep, pulse)


@compiled
def tick_sweep(sweep: Sweep, pulse: Pulse) -> None:
    sweep.count = (sweep.count - 1) & 7
    if sweep.count != 0:
        return
    sweep.count = sweep.nr10 >> 4 & 7
    if sweep.enabled and sweep.count != 0:
        period = _next_period(sweep, pulse)
        if period <= 0x7FF and sweep.nr10 & _SHIFT:
            sweep.shadow = period
            set_pulse_period(pulse, period)
            _next_period(sweep, pulse)


@compiled
def write_sweep(sweep: Sweep, pulse: Pulse, value: int) -> None:
    sweep.nr10 = value
    if sweep.subtracted and not value & _DOWNWARDS:
        pulse.channel.on = False
