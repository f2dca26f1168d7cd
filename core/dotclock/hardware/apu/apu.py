"""The APU as the rest of the machine sees it: time, the sequencer, and the registers.

Nothing in it can interrupt the CPU, so it runs behind and catches up only when it is looked at.
Catching up is arithmetic, and gives the same state however the time is cut into pieces.
"""

from typing import Annotated

from dotclock.hardware.apu.channel import (
    TICK,
    TRIGGER,
    Channel,
    cut_dac,
    tick_length,
    write_length_control,
)
from dotclock.hardware.apu.envelope import (
    Envelope,
    begin_volume_step,
    finish_volume_step,
    has_dac_on,
    tick_envelope,
    write_envelope,
)
from dotclock.hardware.apu.mixer import run_channels
from dotclock.hardware.apu.noise import Noise, noise_output, trigger_noise, write_noise_frequency
from dotclock.hardware.apu.pulse import Pulse, pulse_output, set_pulse_period, trigger_pulse
from dotclock.hardware.apu.speaker import Speaker, foresight, is_heard
from dotclock.hardware.apu.sweep import Sweep, tick_sweep, trigger_sweep, write_sweep
from dotclock.hardware.apu.wave import Wave, reachable_byte, trigger_wave, wave_output
from dotclock.hardware.record import Array, Byte, Record, Span, compiled, constants
from dotclock.hardware.traits import Traits

__all__ = [
    "Apu",
    "Speaker",
    "advance",
    "after_boot",
    "change_speed",
    "prepare_sequencer",
    "read_register",
    "step_sequencer",
    "write_register",
]

NR10, NR11, NR12, NR13, NR14 = range(0xFF10, 0xFF15)
NR20, NR21, NR22, NR23, NR24 = range(0xFF15, 0xFF1A)
NR30, NR31, NR32, NR33, NR34 = range(0xFF1A, 0xFF1F)
NR40, NR41, NR42, NR43, NR44 = range(0xFF1F, 0xFF24)
NR50, NR51, NR52 = range(0xFF24, 0xFF27)
WAVE_RAM, PCM12, PCM34 = 0xFF30, 0xFF76, 0xFF77

_HALF_TICK = TICK // 2

# The bits from NR10 to NR51 that cannot be read, and so read as 1.
_UNREADABLE = constants(bytes.fromhex("803F00FFBF FF3F00FFBF 7FFF9FFFBF FFFF0000BF 0000"))


class Apu(Record):
    traits: Traits
    double_speed: bool
    powered: bool
    phase: Annotated[int, Span(0, 7)]  # dots; the channels' clocks start when the power does
    step: Annotated[int, Span(0, 7)]  # of the sequencer; its low bit is the length timers' clock
    waking: Annotated[int, Span(0, _HALF_TICK)]  # dots until the sequencer has left reset
    off_beat: bool  # see `change_speed`
    step_in: Annotated[int, Span(0, _HALF_TICK)]  # dots until a step that is put off; 0 if none
    written: Annotated[Array[Byte], NR52 - NR10]
    sweep: Sweep
    pulse1: Pulse
    pulse2: Pulse
    wave: Wave
    noise: Noise


@compiled
def advance(apu: Apu, speaker: Speaker, dots: int) -> None:
    """Catch up by `dots`."""
    while dots > 0:
        span = min(dots, apu.step_in or dots)
        if is_heard(speaker):
            span = min(span, foresight(speaker))
        run_channels(apu, speaker, span)
        if apu.powered:
            apu.phase = (apu.phase + span) & 7
            apu.waking = max(0, apu.waking - span)
        dots -= span
        if apu.step_in:
            apu.step_in -= span
            if apu.step_in == 0:
                _step(apu)


@compiled
def change_speed(apu: Apu, double_speed: bool) -> None:
    """Each switch to double speed slips the APU's 1 MHz clock half a tick against the divider.

    Off the beat, a step waits for that clock (Gambatte's speedchange_ch2_nr52).
    """
    apu.double_speed = double_speed
    if double_speed and apu.powered:
        apu.off_beat = not apu.off_beat


@compiled
def prepare_sequencer(apu: Apu) -> None:
    """The 512 Hz bit of DIV rises."""
    if apu.waking:  # too soon for the sequencer to have seen it low (Gambatte's ch2_late_reset)
        apu.step = 7
    begin_volume_step(apu.pulse1.envelope)
    begin_volume_step(apu.pulse2.envelope)
    begin_volume_step(apu.noise.envelope)


@compiled
def step_sequencer(apu: Apu) -> None:
    """The 512 Hz bit of DIV falls."""
    if apu.off_beat and apu.double_speed:
        apu.step_in = _HALF_TICK
    else:
        _step(apu)


@compiled
def _step(apu: Apu) -> None:
    if not apu.powered:
        return
    apu.step = (apu.step + 1) & 7
    if apu.step & 1:
        tick_length(apu.pulse1.channel)
        tick_length(apu.pulse2.channel)
        tick_length(apu.wave.channel)
        tick_length(apu.noise.channel)
    if apu.step & 3 == 3:
        tick_sweep(apu.sweep, apu.pulse1, apu.traits)
    if apu.step == 7:
        tick_envelope(apu.pulse1.envelope, apu.pulse1.channel)
        tick_envelope(apu.pulse2.envelope, apu.pulse2.channel)
        tick_envelope(apu.noise.envelope, apu.noise.channel)
    finish_volume_step(apu.pulse1.envelope)
    finish_volume_step(apu.pulse2.envelope)
    finish_volume_step(apu.noise.envelope)


@compiled
def read_register(apu: Apu, address: int) -> int:
    if address == PCM12:
        return pulse_output(apu.pulse2) << 4 | pulse_output(apu.pulse1)
    if address == PCM34:
        return noise_output(apu.noise) << 4 | wave_output(apu.wave)
    if address >= WAVE_RAM:
        index = reachable_byte(apu.wave, address, apu.traits)
        return apu.wave.ram[index] if index >= 0 else 0xFF
    if address == NR52:
        playing = apu.pulse1.channel.on | apu.pulse2.channel.on << 1
        playing |= apu.wave.channel.on << 2 | apu.noise.channel.on << 3
        return apu.powered << 7 | 0x70 | playing
    if NR10 <= address < NR52:
        return apu.written[address - NR10] | _UNREADABLE[address - NR10]
    return 0xFF


@compiled
def _write_volume(apu: Apu, channel: Channel, envelope: Envelope, value: int) -> None:
    """Before CGB-D a write starts early, and stores $FF until its data comes."""
    if apu.traits.apu_writes_start_early:
        write_envelope(envelope, 0xFF)
    write_envelope(envelope, value)
    if not has_dac_on(envelope):
        cut_dac(channel)


@compiled
def _write_pulse(apu: Apu, pulse: Pulse, register: int, value: int) -> None:
    if register == 1:
        pulse.duty = value >> 6
    elif register == 2:
        _write_volume(apu, pulse.channel, pulse.envelope, value)
    elif register == 3:
        set_pulse_period(pulse, pulse.period & 0x700 | value)
    elif register == 4:
        set_pulse_period(pulse, (value & 7) << 8 | pulse.period & 0xFF)
        write_length_control(pulse.channel, value, 64, apu.step & 1 != 0)
        if value & TRIGGER:
            trigger_pulse(pulse, -apu.phase % TICK)


@compiled
def _write_wave(apu: Apu, wave: Wave, address: int, value: int) -> None:
    if address == NR30:
        wave.dac_on = value & 0x80 != 0
        if not wave.dac_on:
            cut_dac(wave.channel)
    elif address == NR32:
        wave.level = value >> 5 & 3
    elif address == NR33:
        wave.period = wave.period & 0x700 | value
    elif address == NR34:
        wave.period = (value & 7) << 8 | wave.period & 0xFF
        write_length_control(wave.channel, value, 256, apu.step & 1 != 0)
        if value & TRIGGER:
            trigger_wave(wave, apu.traits)


@compiled
def _write_noise(apu: Apu, noise: Noise, address: int, value: int) -> None:
    if address == NR42:
        _write_volume(apu, noise.channel, noise.envelope, value)
    elif address == NR43:
        write_noise_frequency(noise, value, apu.phase)
    elif address == NR44:
        write_length_control(noise.channel, value, 64, apu.step & 1 != 0)
        if value & TRIGGER:
            trigger_noise(noise, apu.phase)


@compiled
def _write_setting(apu: Apu, address: int, value: int) -> None:
    apu.written[address - NR10] = value
    if address == NR10:
        write_sweep(apu.sweep, apu.pulse1, value)
    elif address < NR20:
        _write_pulse(apu, apu.pulse1, address - NR10, value)
        if address == NR14 and value & TRIGGER:
            trigger_sweep(apu.sweep, apu.pulse1)
    elif address < NR30:
        _write_pulse(apu, apu.pulse2, address - NR20, value)
    elif address < NR40:
        _write_wave(apu, apu.wave, address, value)
    else:
        _write_noise(apu, apu.noise, address, value)


@compiled
def _write_length(apu: Apu, address: int, value: int) -> None:
    if address == NR11:
        apu.pulse1.channel.length = 64 - (value & 63)
    elif address == NR21:
        apu.pulse2.channel.length = 64 - (value & 63)
    elif address == NR31:
        apu.wave.channel.length = 256 - value
    elif address == NR41:
        apu.noise.channel.length = 64 - (value & 63)


@compiled
def _power_off(apu: Apu) -> None:
    """Everything is held in reset but wave RAM and, on DMG, the length timers."""
    for address in range(NR10, NR52):
        _write_setting(apu, address, 0)
        if not apu.traits.lengths_ignore_power:
            _write_length(apu, address, 0)
    apu.pulse1.step = apu.pulse2.step = apu.wave.position = apu.wave.buffer = 0
    apu.noise.divider = apu.noise.lfsr = apu.sweep.shadow = apu.phase = 0
    apu.powered = apu.off_beat = apu.pulse1.high = apu.pulse2.high = False


@compiled
def write_register(apu: Apu, address: int, value: int, div_bit: bool) -> None:
    if WAVE_RAM <= address < WAVE_RAM + 16:
        index = reachable_byte(apu.wave, address, apu.traits)
        if index >= 0:
            apu.wave.ram[index] = value
    elif address == NR52 and not value & 0x80:
        _power_off(apu)
    elif address == NR52 and not apu.powered:
        # The sequencer leaves reset at step 7, and a clock that is already low steps it at once
        # (SameSuite's div_write_trigger_10).
        apu.powered, apu.waking = True, _HALF_TICK
        apu.step = 7 if div_bit else 0
        if apu.double_speed and apu.traits.apu_writes_start_early:
            apu.phase = _HALF_TICK  # SameSuite's channel_1_freq_change_timing, which still fails
    elif NR10 <= address < NR52:
        if apu.powered or apu.traits.lengths_ignore_power:
            _write_length(apu, address, value)
        if apu.powered:
            _write_setting(apu, address, value)


def after_boot(apu: Apu) -> None:
    """The boot ROM's chime has faded, but channel 1 still runs."""
    apu.powered, apu.step = True, 1
    for address, value in {NR11: 0x80, NR12: 0xF3, NR50: 0x77, NR51: 0xF3}.items():
        apu.written[address - NR10] = value
    chime = apu.pulse1
    chime.period, chime.duty, chime.step = 0x7C1, 2, 2
    chime.channel.on = chime.channel.counting = True
    chime.channel.timer, chime.channel.length = 6 * TICK, 64
    chime.envelope.nrx2, chime.envelope.count, chime.envelope.stopped = 0xF3, 3, True
    if apu.traits.cgb:  # a longer boot ROM; Gambatte's ch1_init_pos and ch2_init_env pin these
        apu.step, chime.step, chime.high, chime.channel.timer = 0, 6, True, 37 * TICK
        for index in range(16):
            apu.wave.ram[index] = 0xFF * (index & 1)
