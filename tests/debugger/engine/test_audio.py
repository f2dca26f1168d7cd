import sys
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pytest

from dotclock_debugger.engine import audio as audio_module
from dotclock_debugger.engine import sound_card
from dotclock_debugger.engine.audio import Audio
from dotclock_debugger.engine.sound_card import NoSoundError
from tests.support.consoles import boot
from tests.support.windows import press, wait_until

FRAME_SECONDS = 70224 / 2**22
FRAME_BYTES = 4 * 804
GULP = 48 * sound_card.PERIOD_MILLISECONDS  # samples


class Card:
    """A sound card that plays only when told that time has passed."""

    def __init__(self):
        self.gaps, self.opened, self.is_plugged = 0, 0, True
        self.sources = []

    @contextmanager
    def playing(self, source):
        if not self.is_plugged:
            raise NoSoundError("there is no audio device")
        self.sources.append(source)
        self.opened += 1
        yield
        self.sources.remove(source)

    def take(self, samples=804):
        data = b"".join(source(samples) for source in list(self.sources))
        self.gaps += len(data) < 4 * samples
        return data

    def drain(self):
        """How many frames were waiting."""
        return len(self.take(48_000)) / FRAME_BYTES


@pytest.fixture
def card(monkeypatch):
    card = Card()
    monkeypatch.setattr(audio_module, "playing", card.playing)
    return card


@pytest.fixture
def clock(monkeypatch):
    passed = [1.0]
    clock = SimpleNamespace(monotonic=lambda: sum(passed), pass_seconds=passed.append)
    monkeypatch.setattr(audio_module, "time", clock)
    return clock


@pytest.fixture
def audio(qapp):
    audio = Audio()
    audio.said = []
    audio.unavailable.connect(audio.said.append)
    yield audio
    audio.stop()


def play(audio, frames=1):
    for _ in range(frames):
        audio.play(np.full((round((audio.rate or 48000) * FRAME_SECONDS), 2), 8000, np.int16))


def play_until(audio, condition):
    wait_until(lambda: play(audio) or condition())


@pytest.fixture
def playing(card, audio):
    """With a full cushion, which the card has begun on."""
    play(audio, 8)
    wait_until(lambda: card.sources)
    assert card.take(1)
    return audio


@pytest.mark.parametrize("card_rate", [47_900, 48_000, 48_100])
def test_a_card_whose_clock_drifts_plays_for_minutes_without_a_gap(card, playing, card_rate):
    owed = 0
    for _ in range(8000):
        play(playing)
        owed += card_rate * FRAME_SECONDS
        if owed >= GULP:
            owed -= GULP
            card.take(GULP)
    assert (card.gaps, card.opened) == (0, 1)
    assert card.drain() < 9


def test_three_late_frames_leave_no_gap(card, playing):
    card.take(3 * 804)
    play(playing, 3)
    card.take(3 * 804)
    assert card.gaps == 0


def test_after_running_dry_it_waits_for_a_larger_cushion(card, playing):
    first = card.drain()
    play(playing, 5)
    assert not card.take()
    play(playing)
    assert card.drain() > first + 1


def test_a_rush_of_frames_leaves_no_long_delay(card, playing):
    play(playing, 40)
    for _ in range(10):
        card.take()
        play(playing)
    assert card.gaps == 0
    assert card.drain() < 9


def test_stopping_silences_at_once_and_frees_the_device(card, playing):
    playing.stop()
    assert not card.take()
    wait_until(lambda: not card.sources)


def test_muted_it_asks_for_no_samples(card, playing):
    playing.set_muted(True)
    wait_until(lambda: not card.sources)
    play(playing, 8)
    assert playing.rate is None and card.opened == 1
    playing.set_muted(False)
    play_until(playing, card.take)


@pytest.mark.parametrize(("volume", "sample"), [(1, 8000), (0.5, 1000), (0, 0)])
def test_volume_follows_the_ear(card, playing, volume, sample):
    playing.set_volume(volume)
    play(playing)
    assert np.frombuffer(card.take(48_000), np.int16)[-1] == sample


def test_sound_goes_with_a_device_and_comes_back_with_the_next(card, playing, clock):
    for count in (1, 2):
        card.is_plugged = False
        play_until(playing, lambda count=count: len(playing.said) == count)
        assert playing.rate is None
        card.is_plugged = True
        play_until(playing, lambda: clock.pass_seconds(1) or card.take())
        play(playing)
    assert playing.said == 2 * ["Running without sound: there is no audio device."]


def test_without_the_library_it_says_so_once(monkeypatch, audio, clock):
    monkeypatch.setitem(sys.modules, "miniaudio", None)
    for _ in range(3):
        clock.pass_seconds(3)
        play_until(audio, lambda: audio.rate is None)
    wait_until(lambda: audio.said)
    assert len(audio.said) == 1 and "miniaudio did not load" in audio.said[0]


def test_miniaudio_keeps_asking_for_samples_until_it_is_closed(monkeypatch):
    monkeypatch.setattr(sound_card, "_BACKENDS", ["NULL"])
    asked = []
    with sound_card.playing(lambda samples: asked.append(samples) or bytes(4 * samples)):
        wait_until(lambda: len(asked) > 2)
    assert set(asked) == {GULP}


def test_miniaudio_without_a_device_says_so(monkeypatch):
    monkeypatch.setattr(sound_card, "_BACKENDS", ["WEBAUDIO"])
    with pytest.raises(NoSoundError, match="no audio device"), sound_card.playing(bytes):
        pass


def test_bending_the_rate_makes_no_click():
    gb = boot("ld a, $08 :: ldh [rNR22], a\n:jr :-")  # a DAC's offset, which the filter takes out
    gb.listen(48_000)
    gb.run(frames=10)
    assert gb.take_samples()[:100].any()
    for rate in (48_100, 47_900):
        gb.listen(rate)
        gb.run(frames=1)
    samples = gb.take_samples()
    assert len(samples) == pytest.approx(2 * 48_000 * FRAME_SECONDS, abs=1)
    assert not samples.any()


def test_the_window_sounds_only_while_it_runs(card, demo):
    demo.preferences.set_muted(False)
    for _ in range(8):
        press(demo, "F8")
    assert card.opened == 0
    press(demo, "F5")
    wait_until(lambda: any(card.take()))
    press(demo, "Ctrl+M")
    wait_until(lambda: not card.sources)
    press(demo, "Ctrl+M")
    wait_until(lambda: any(card.take()))
    press(demo, "F5")
    wait_until(lambda: not card.sources)
