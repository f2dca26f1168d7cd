"""The APU on one dot: its registers, with the bits that the CPU cannot read, and its channels."""

import math
from typing import NamedTuple

from dotclock.hardware.apu.apu import NR10, NR13, NR23, NR33, NR44, NR52, Apu, read_register
from dotclock.hardware.apu.channel import LENGTH_ENABLE, Channel
from dotclock.hardware.apu.envelope import has_dac_on
from dotclock.hardware.apu.pulse import Pulse
from dotclock.hardware.machine import Console
from dotclock.inspection.register_bits import Register, decode_register
from dotclock.registers import REGISTERS

_NOTES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_A4_HERTZ, _A4_SEMITONES = 440, 57  # above C0
_STOPPED_SHIFT = 14  # from here on, nothing clocks the noise


class SoundChannel(NamedTuple):
    number: int  # 1 to 4
    kind: str  # "pulse", "wave" or "noise"
    on: bool
    dac_on: bool
    volume: int | None  # the envelope's, 0 to 15; the wave has none
    hertz: float  # of a whole waveform, or of the noise's shifts
    note: str | None  # the nearest, as "A4"; the noise has none
    length: int | None  # ticks of 256 Hz until it is cut off; None if its length timer is off


class SoundState(NamedTuple):
    on: bool
    registers: dict[str, Register]  # NR10 to NR52, as the APU holds them
    channels: tuple[SoundChannel, ...]
    wave: tuple[int, ...]  # the 32 samples of wave RAM


def sound_state(console: Console) -> SoundState:
    apu = console.apu
    wave, noise = apu.wave, apu.noise
    wave_hertz = 65536 / (2048 - wave.period)
    shift, divider = noise.nr43 >> 4, noise.nr43 & 7 or 0.5
    channels = (
        _pulse(1, apu.pulse1),
        _pulse(2, apu.pulse2),
        _channel(3, "wave", wave.channel, wave.dac_on, None, wave_hertz),
        _channel(
            4,
            "noise",
            noise.channel,
            has_dac_on(noise.envelope),
            noise.envelope.volume,
            262144 / divider / 2**shift if shift < _STOPPED_SHIFT else 0.0,
        ),
    )
    samples = tuple(sample for byte in bytes(wave.ram) for sample in divmod(byte, 16))
    return SoundState(apu.powered, _registers(apu), channels, samples)


def _registers(apu: Apu) -> dict[str, Register]:
    values = dict(enumerate(bytes(apu.written), NR10)) | {NR52: read_register(apu, NR52)}
    # The sweep rewrites channel 1's period, and no register keeps the trigger's bit.
    for low, period in (
        (NR13, apu.pulse1.period),
        (NR23, apu.pulse2.period),
        (NR33, apu.wave.period),
    ):
        values[low], values[low + 1] = period & 0xFF, values[low + 1] & LENGTH_ENABLE | period >> 8
    values[NR44] &= LENGTH_ENABLE
    return {
        REGISTERS[address]: decode_register(REGISTERS[address], value)
        for address, value in values.items()
        if address in REGISTERS
    }


def _pulse(number: int, pulse: Pulse) -> SoundChannel:
    envelope, hertz = pulse.envelope, 131072 / (2048 - pulse.period)
    return _channel(number, "pulse", pulse.channel, has_dac_on(envelope), envelope.volume, hertz)


def _channel(
    number: int, kind: str, channel: Channel, dac_on: bool, volume: int | None, hertz: float
) -> SoundChannel:
    note = None if kind == "noise" else _nearest_note(hertz)
    length = channel.length if channel.length_enabled else None
    return SoundChannel(number, kind, channel.on, dac_on, volume, hertz, note, length)


def _nearest_note(hertz: float) -> str:
    octave, semitone = divmod(round(12 * math.log2(hertz / _A4_HERTZ)) + _A4_SEMITONES, 12)
    return f"{_NOTES[semitone]}{octave}"
