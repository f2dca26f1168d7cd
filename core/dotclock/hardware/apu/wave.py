"""Channel 3: a timer at 2 MHz steps through the 32 samples of wave RAM."""

from typing import Annotated

from dotclock.hardware.apu.channel import Channel, count_overflows, start_channel
from dotclock.hardware.record import Array, Byte, Record, Span, compiled, constants, inlined
from dotclock.hardware.traits import Traits

_HALF_TICK = 2  # dots
_START_DELAY = 3 * _HALF_TICK  # the trigger passes a chain of latches first
_LEVEL_SHIFTS = constants([4, 0, 1, 2])


class Wave(Record):
    channel: Channel
    dac_on: bool
    level: Annotated[int, Span(0, 3)]
    period: Annotated[int, Span(0, 0x7FF)]
    position: Annotated[int, Span(0, 31)]
    buffer: Byte  # the byte read last; a trigger does not refresh it
    ram: Annotated[Array[Byte], 16]


@inlined
def _interval(wave: Wave) -> int:
    return (0x800 - wave.period) * _HALF_TICK


@inlined
def advance_wave(wave: Wave, dots: int) -> None:
    steps = count_overflows(wave.channel, dots, _interval(wave))
    if steps:
        wave.position = (wave.position + steps) & 31
        if wave.channel.on:
            wave.buffer = wave.ram[wave.position >> 1]


@compiled
def _corrupt_ram(wave: Wave) -> None:
    """The address snaps to 0 in mid-read, and what is being read is written there.

    Beyond the first row of four bytes, the whole row is (blargg's 10-wave trigger while on).
    """
    index = (wave.position + 1) >> 1 & 15
    if index < 4:
        wave.ram[0] = wave.ram[index]
    else:
        for column in range(4):
            wave.ram[column] = wave.ram[index & 12 | column]


@compiled
def trigger_wave(wave: Wave, traits: Traits) -> None:
    channel = wave.channel
    if channel.on and channel.timer <= _HALF_TICK and not traits.wave_ram_is_buffered:
        _corrupt_ram(wave)
    start_channel(channel, wave.dac_on, _START_DELAY + _interval(wave))
    wave.position = 0


@compiled
def reachable_byte(wave: Wave, address: int, traits: Traits) -> int:
    """The byte of wave RAM that the CPU gets at, or -1.

    While the channel plays it is the channel's own, and on DMG only as the channel reads it.
    """
    if not wave.channel.on:
        return address & 15
    reachable = traits.wave_ram_is_buffered or wave.channel.reloading > _HALF_TICK
    return wave.position >> 1 & 15 if reachable else -1


@inlined
def wave_output(wave: Wave) -> int:
    return _output(wave, wave.buffer, wave.position) if wave.channel.on else 0


@inlined
def _output(wave: Wave, byte: int, position: int) -> int:
    return (byte & 15 if position & 1 else byte >> 4) >> _LEVEL_SHIFTS[wave.level & 3]


@inlined
def wave_steady_for(wave: Wave, most: int) -> int:
    """The dots until its output next changes."""
    if not wave.channel.on or not wave.level:
        return most
    dots, now = wave.channel.timer, wave_output(wave)
    for position in range(wave.position + 1, wave.position + 33):
        if dots >= most or _output(wave, wave.ram[position >> 1 & 15], position) != now:
            return min(dots, most)
        dots += _interval(wave)
    return most
