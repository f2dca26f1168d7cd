"""Catching up and making samples, on the APU alone."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dotclock.hardware.apu import apu as sound
from dotclock.hardware.apu import speaker as speakers
from dotclock.hardware.apu.apu import Apu, advance, write_register
from dotclock.hardware.apu.speaker import Side, Speaker

RATE = 48_000
SECOND = 2**22


def listener(samples):
    """A `Speaker`, but with a table that Python can write to."""
    sides = {"left": Side(), "right": Side()}
    return SimpleNamespace(samples=samples.reshape(-1), count=0, rate=RATE, elapsed=0, **sides)


def started(**registers):
    apu = Apu()
    for name, value in {"NR52": 0x80, "NR50": 0x77, "NR51": 0xFF, **registers}.items():
        write_register(apu, getattr(sound, name), value, False)
    return apu


def record(apu, seconds):
    samples = np.zeros((round(RATE * seconds), 2), np.int16)
    advance(apu, listener(samples), round(SECOND * seconds) + 100)
    return samples


def tone(period, **more):
    return started(NR21=0x80, NR22=0xF0, NR23=period & 0xFF, NR24=0x80 | period >> 8, **more)


def spectrum(samples):
    """Strength by tens of hertz, for a tenth of a second of samples."""
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples))))


values = st.sampled_from([0x80, 0x87, 0xC7, 0xF1, 0xFF, 0x08, 0x11]) | st.integers(0, 255)
events = st.tuples(st.integers(0xFF10, 0xFF27), values, st.integers(0, 300), st.integers(0, 300))


@settings(max_examples=60, deadline=None)
@given(st.lists(events, min_size=5, max_size=25), st.booleans())
def test_the_state_is_the_same_however_time_is_cut_and_whoever_listens(script, double_speed):
    all_on = {"NR12": 0xF1, "NR22": 0xF1, "NR30": 0x80, "NR42": 0xF1, "NR13": 0xF0, "NR33": 0xF0}
    all_on |= dict.fromkeys(["NR14", "NR24", "NR34", "NR44"], 0x87)
    whole, cut = started(**all_on), started(**all_on)
    samples = np.zeros(64, np.int16)
    for apu, speaker in ((whole, Speaker()), (cut, listener(samples))):
        sound.change_speed(apu, double_speed)
        for address, value, first, second in script:
            write_register(apu, address, value, False)
            (sound.step_sequencer if value & 1 else sound.prepare_sequencer)(apu)
            for dots in [first + second] if apu is whole else [first, second]:
                advance(apu, speaker, dots)
    assert bytes(whole) == bytes(cut)


@pytest.mark.parametrize(("nr43", "length"), [(0x08, 127), (0x00, 32767)])
def test_noise_repeats_after_the_longest_run_that_its_bits_allow(nr43, length):
    apu = started(NR42=0xF0, NR43=nr43, NR44=0x80)
    advance(apu, Speaker(), 1000)
    start = apu.noise.lfsr
    for factor in (7, 31, 151, 127):
        shorter = Apu.from_buffer_copy(apu)
        advance(shorter, Speaker(), 8 * (length // factor or 1))
        assert shorter.noise.lfsr != start
    advance(apu, Speaker(), 8 * length)
    assert apu.noise.lfsr == start


def test_a_pulse_sounds_at_its_pitch_with_no_offset():
    left = record(tone(1750), 0.15)[-4800:, 0]  # 131072 / (2048 - 1750) = 440 Hz
    assert spectrum(left).argmax() == 44
    assert abs(left.mean()) < 0.01 * left.max()


def test_nr51_routes_and_nr50_scales_each_side():
    left, right = record(tone(1750, NR51=0x20), 0.02).T
    assert left.any() and not right.any()
    left, right = record(tone(1750, NR50=0x73), 0.02).T
    assert left.max() / right.max() == pytest.approx(2, rel=0.01)


def test_a_tone_too_high_to_hear_does_not_fold_back():
    audible = record(tone(1750), 0.05)[-500:, 0].std()
    assert record(tone(2045), 0.05)[-500:, 0].std() < 0.02 * audible  # 43.7 kHz


def test_a_full_table_drops_the_rest():
    samples = np.zeros(12, np.int16)
    speaker = listener(samples[:10])
    advance(tone(1750), speaker, 8000)
    assert speaker.count == 10 and samples[:10].all() and not samples[10:].any()


@pytest.mark.parametrize("rate", [1_000, 44_100, 48_000, 383_999])
def test_the_capacitors_leak_is_exactly_what_a_division_gives(rate):
    leak = (speakers._CAPACITOR_HERTZ << 2 * speakers._HALF) // rate
    multiples = np.linspace(-(2**32), 2**32, 20_001).astype(np.int64) // rate * rate
    levels = np.add.outer(multiples, np.arange(-1, 300)).ravel()[::7]
    assert (speakers._times(levels, leak) == levels * speakers._CAPACITOR_HERTZ // rate).all()
