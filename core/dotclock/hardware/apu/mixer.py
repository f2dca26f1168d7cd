"""Runs the four channels, and tells a listener's speaker of each step in their outputs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.apu.envelope import has_dac_on
from dotclock.hardware.apu.noise import advance_noise, noise_output, noise_steady_for
from dotclock.hardware.apu.pulse import advance_pulse, pulse_output, pulse_steady_for
from dotclock.hardware.apu.speaker import Speaker, announce, is_heard, play
from dotclock.hardware.apu.sweep import advance_sweep
from dotclock.hardware.apu.wave import advance_wave, wave_output, wave_steady_for
from dotclock.hardware.record import compiled, inlined, specialised

if TYPE_CHECKING:
    from dotclock.hardware.apu.apu import Apu

_CHANNELS = 4
_VOLUMES, _ROUTES = 0x14, 0x15  # NR50 and NR51, in `Apu.written`
_LEFT, _RIGHT = 4, 0  # where each side's nibble starts in those two
_DAC_AT_0, _DAC_STEP = 15, -2


@compiled
def run_channels(apu: Apu, speaker: Speaker, dots: int) -> None:
    """For a listener, no further than the speaker's `foresight`."""
    heard = is_heard(speaker)
    if heard:
        left, right = _level(apu, _LEFT), _level(apu, _RIGHT)
        announce(speaker, 0, left - speaker.left.level, right - speaker.right.level)
    if apu.powered:
        for channel in range(_CHANNELS):
            _run_channel(channel, apu, speaker, dots, heard)
    if heard:
        play(speaker, dots)


@specialised(_CHANNELS)
def _run_channel(channel: int, apu: Apu, speaker: Speaker, dots: int, heard: bool) -> None:
    left = _DAC_STEP * _gain(apu, channel, _LEFT) if heard else 0
    right = _DAC_STEP * _gain(apu, channel, _RIGHT) if heard else 0
    done = 0
    while done < dots:
        span, before = dots - done, _output(apu, channel)
        if left or right:
            span = max(_steady_for(apu, channel, span), 1)
        _advance(apu, channel, span)
        done += span
        step = _output(apu, channel) - before
        if step and (left or right):
            announce(speaker, done, step * left, step * right)


@compiled
def _level(apu: Apu, side: int) -> int:
    level = 0
    for channel in range(_CHANNELS):
        level += _gain(apu, channel, side) * (_DAC_AT_0 + _DAC_STEP * _output(apu, channel))
    return level


@inlined
def _gain(apu: Apu, channel: int, side: int) -> int:
    routed = apu.written[_ROUTES] >> side + channel & 1 != 0
    return (apu.written[_VOLUMES] >> side & 7) + 1 if routed and _dac_on(apu, channel) else 0


@inlined
def _dac_on(apu: Apu, channel: int) -> bool:
    if channel < 2:
        return has_dac_on(apu.pulse2.envelope if channel else apu.pulse1.envelope)
    return apu.wave.dac_on if channel == 2 else has_dac_on(apu.noise.envelope)


@inlined
def _output(apu: Apu, channel: int) -> int:
    if channel < 2:
        return pulse_output(apu.pulse2 if channel else apu.pulse1)
    return wave_output(apu.wave) if channel == 2 else noise_output(apu.noise)


@inlined
def _steady_for(apu: Apu, channel: int, most: int) -> int:
    if channel == 0:
        return pulse_steady_for(apu.pulse1, min(most, apu.sweep.overflow_in or most))
    if channel == 1:
        return pulse_steady_for(apu.pulse2, most)
    return wave_steady_for(apu.wave, most) if channel == 2 else noise_steady_for(apu.noise, most)


@inlined
def _advance(apu: Apu, channel: int, dots: int) -> None:
    if channel == 0:
        advance_pulse(apu.pulse1, dots)
        advance_sweep(apu.sweep, apu.pulse1, dots)
    elif channel == 1:
        advance_pulse(apu.pulse2, dots)
    elif channel == 2:
        advance_wave(apu.wave, dots)
    else:
        advance_noise(apu.noise, dots)
