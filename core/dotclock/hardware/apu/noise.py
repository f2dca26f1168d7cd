"""Channel 4: a timer clocks a 14-bit divider, one of whose bits clocks a shift register."""

from typing import Annotated

from dotclock.hardware.apu.channel import TICK, Channel, count_overflows, start_channel
from dotclock.hardware.apu.envelope import Envelope, has_dac_on, restart_envelope
from dotclock.hardware.record import Byte, Record, Span, compiled, constants, inlined

_SLOW_TICK = 8  # dots of the 512 kHz clock, which every divisor but 0 counts
_DIVISOR = 0x07  # in NR43
_SHORT = 0x08
_DIVIDER_BITS = 14
# For each six bits: how many at the low end are the same.
_ALIKE = constants(6 - len(f"{bits:06b}".rstrip(str(bits & 1))) for bits in range(64))


class Noise(Record):
    channel: Channel
    envelope: Envelope
    nr43: Byte
    divider: Annotated[int, Span(0, 0x3FFF)]  # only power resets it
    lfsr: Annotated[int, Span(0, 0x7FFF)]


@inlined
def _interval(noise: Noise) -> int:
    return max(TICK, (noise.nr43 & _DIVISOR) * _SLOW_TICK)


@inlined
def _shift_lfsr(noise: Noise, shifts: int) -> None:
    """Shift several times at once: as many as pass before a new bit reaches the two taps."""
    lfsr, short = noise.lfsr, noise.nr43 & _SHORT
    while shifts > 0:
        count = min(shifts, 6 if short else 14)
        mask = (1 << count) - 1
        feedback = ~(lfsr ^ lfsr >> 1) & mask
        lfsr = lfsr >> count | feedback << (15 - count)
        if short:
            lfsr = lfsr & ~(mask << (7 - count)) | feedback << (7 - count)
        shifts -= count
    noise.lfsr = lfsr


@inlined
def advance_noise(noise: Noise, dots: int) -> None:
    before = noise.divider
    after = before + count_overflows(noise.channel, dots, _interval(noise))
    noise.divider = after & 0x3FFF
    tap = noise.nr43 >> 4
    if tap < _DIVIDER_BITS:
        half = 1 << tap
        _shift_lfsr(noise, ((after + half) >> (tap + 1)) - ((before + half) >> (tap + 1)))


@compiled
def trigger_noise(noise: Noise, phase: int) -> None:
    """The delays are those that SameSuite's channel_4_frequency_alignment records."""
    divisor = noise.nr43 & _DIVISOR
    delay = _SLOW_TICK - (phase + TICK) % _SLOW_TICK
    if divisor == 0:
        delay = -phase % TICK + _SLOW_TICK
    elif divisor == 1 and delay <= TICK:  # the count would fall while the trigger still holds it
        delay += _SLOW_TICK
    start_channel(noise.channel, has_dac_on(noise.envelope), delay + _interval(noise))
    noise.channel.restarting = -phase % TICK + 2 * TICK
    noise.lfsr = 0
    restart_envelope(noise.envelope)


@compiled
def write_noise_frequency(noise: Noise, value: int, phase: int) -> None:
    """A new divisor counts from the next overflow, or from one that is still reloading."""
    noise.nr43 = value
    if noise.channel.reloading and value & _DIVISOR:
        noise.channel.timer = _interval(noise) + TICK - phase
    elif noise.channel.reloading:
        noise.channel.timer = noise.channel.reloading


@inlined
def noise_output(noise: Noise) -> int:
    return noise.envelope.volume if noise.channel.on and noise.lfsr & 1 else 0


@inlined
def noise_steady_for(noise: Noise, most: int) -> int:
    """The dots until its output can next change. The register's low bits are the next to play."""
    tap = noise.nr43 >> 4
    if not noise.channel.on or not noise.envelope.volume or tap >= _DIVIDER_BITS:
        return most
    alike = _ALIKE[noise.lfsr & 0x3F]
    counts = (alike << tap + 1) - ((noise.divider + (1 << tap)) & ((2 << tap) - 1))
    return min(noise.channel.timer + (counts - 1) * _interval(noise), most)
