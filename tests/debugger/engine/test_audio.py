import sys
from types import SimpleNamespace

import numpy as np
import pytest

from dotclock_debugger.engine import audio as audio_module
from dotclock_debugger.engine.audio import Audio
from tests.support.consoles import boot
from tests.support.windows import press, wait_until

FRAME_SECONDS = 70224 / 2**22


class Card:
    """A sound card that plays only when told that time has passed."""

    def __init__(self):
        self.queue, self.heard, self.gaps, self.dropped = bytearray(), bytearray(), 0, 0
        self.is_open, self.opened = False, 0

    def setBufferSize(self, size):
        self.size = size

    def setVolume(self, volume):
        self.volume = volume

    def bufferSize(self):
        return self.size

    def bytesFree(self):
        return self.size - len(self.queue)

    def state(self):
        return SimpleNamespace(name="ActiveState" if self.is_open else "StoppedState")

    def start(self):
        self.is_open = True
        self.opened += 1
        return self

    def write(self, data):
        self.dropped += len(data) > self.bytesFree()
        self.queue += data[: self.bytesFree()]

    def reset(self):
        self.is_open = False
        self.queue.clear()

    def deleteLater(self):
        pass

    def take(self, samples):
        self.gaps += self.is_open and len(self.queue) < 4 * samples
        self.heard += self.queue[: 4 * samples]
        del self.queue[: 4 * samples]


@pytest.fixture
def card(monkeypatch):
    card = Card()
    monkeypatch.setattr(audio_module, "_open_sink", lambda parent: card)
    return card


@pytest.fixture
def audio(qapp):
    return Audio()


@pytest.fixture
def play(qapp, audio):
    def play(frames):
        for _ in range(frames):
            audio.play(np.ones((round((audio.rate or 48000) * FRAME_SECONDS), 2), np.int16))
            qapp.processEvents()

    return play


@pytest.mark.parametrize("card_rate", [47_900, 48_000, 48_100])
def test_a_card_whose_clock_drifts_plays_for_minutes_without_a_gap(card, play, card_rate):
    for _ in range(8000):
        play(1)
        card.take(round(card_rate * FRAME_SECONDS))
    assert (card.gaps, card.dropped, card.opened) == (0, 0, 1)
    assert len(card.heard) > 0.99 * 4 * card_rate * 8000 * FRAME_SECONDS


def test_three_late_frames_leave_no_gap(card, play):
    play(8)
    card.take(3 * 804)
    play(3)
    card.take(3 * 804)
    assert card.gaps == 0 and card.heard


def test_after_running_dry_it_waits_for_a_larger_cushion(card, play):
    play(8)
    card.take(48000)
    play(9)
    assert not card.queue
    play(1)
    assert len(card.queue) > 9 * 4 * 800


def test_a_rush_of_frames_leaves_no_lasting_delay(card, play):
    play(40)
    for _ in range(10):
        card.take(804)
        play(1)
    assert (card.gaps, card.dropped) == (0, 0)
    assert len(card.queue) < 6 * 4 * 804


def test_stopping_silences_at_once_and_frees_the_device(qapp, card, audio, play):
    play(8)
    audio.stop()
    qapp.processEvents()
    assert not card.is_open and not card.queue


def test_muted_it_asks_for_no_samples(card, audio, play):
    play(8)
    audio.set_muted(True)
    play(8)
    assert audio.rate is None and not card.is_open
    audio.set_muted(False)
    play(8)
    assert card.queue


def test_volume_reaches_the_card_before_and_while_it_plays(card, audio, play):
    audio.set_volume(0.5)
    play(8)
    assert 0 < card.volume < 0.5
    audio.set_volume(1)
    assert card.volume == 1


def test_sound_comes_back_after_a_device_is_unplugged(card, play):
    play(8)
    card.is_open = False
    play(8)
    assert card.opened == 2 and card.queue


def test_without_the_library_it_says_so_once(monkeypatch, audio, play):
    monkeypatch.setitem(sys.modules, "PySide6.QtMultimedia", None)
    said = []
    audio.unavailable.connect(said.append)
    play(30)
    assert len(said) == 1 and "Qt Multimedia did not load" in said[0]
    assert audio.rate is None


def test_without_a_device_it_says_so_once(monkeypatch, audio, play):
    multimedia = pytest.importorskip("PySide6.QtMultimedia", exc_type=ImportError)
    devices = SimpleNamespace(defaultAudioOutput=multimedia.QAudioDevice)
    monkeypatch.setattr(multimedia, "QMediaDevices", devices)
    said = []
    audio.unavailable.connect(said.append)
    play(30)
    assert said == ["Running without sound: there is no audio device."]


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
    wait_until(lambda: any(card.queue))
    press(demo, "Ctrl+M")
    assert not card.is_open
    press(demo, "Ctrl+M")
    wait_until(lambda: any(card.queue))
    press(demo, "F5")
    assert not card.is_open
