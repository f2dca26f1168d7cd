"""Plays the game's sound.

The emulator keeps time by the wall clock and the sound card by its own, so the two drift. A
cushion of samples rides out a late frame, and the rate asked of the emulator bends, too little
to hear, to keep that cushion the same size. On a machine too busy for it, the cushion grows.
"""

import atexit
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from dotclock_debugger.engine.sound_card import PERIOD_MILLISECONDS, RATE, NoSoundError, playing

_SAMPLE = 4  # bytes: left and right, 16 bits each
_MILLISECOND = RATE * _SAMPLE // 1000  # in bytes
_GULP = PERIOD_MILLISECONDS * _MILLISECOND
_FIRST_CUSHION = 35 * _MILLISECOND  # what is left after the card has taken a gulp
_CUSHION_GROWTH = 20 * _MILLISECOND
_LARGEST_CUSHION = 155 * _MILLISECOND
_GREATEST_BEND = 0.005  # a twelfth of a semitone
_SMOOTHING = 0.05  # frames and gulps beat against each other, which must not be heard as vibrato
_RETRY_SECONDS = 2.0  # between tries while there is no card
_STALLED_FRAMES = 150  # a card that takes nothing for so long is gone; a wireless one wakes slowly


class _Stream:
    """The samples on their way to one card, which a thread holds open so that nobody waits."""

    def __init__(self, cushion: int, failed: Callable[[str], None]) -> None:
        self.cushion = cushion
        self.fullness = 1.0  # of the cushion
        self.is_playing = False
        self.ended = threading.Event()
        self._queue = bytearray()
        self._unasked = 0  # frames since the card last asked for samples
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._hold, args=[failed], name="sound", daemon=True)
        self._thread.start()

    def put(self, data: bytes) -> None:
        with self._lock:
            self._queue += data
            # After a stall the frames come in a rush. Skip them in one go, back to the cushion.
            full = self.cushion + _GULP
            if len(self._queue) > full * (2 if self.is_playing else 1):
                del self._queue[:-full]
            self._unasked += 1
            if self._unasked > _STALLED_FRAMES:
                self.ended.set()

    def _take(self, samples: int) -> bytes:
        with self._lock:
            self._unasked, size = 0, samples * _SAMPLE
            is_full = len(self._queue) >= self.cushion + _GULP
            if self.ended.is_set() or not (self.is_playing or is_full):
                return b""  # fill the cushion first: one gap is better than one a frame
            data = bytes(self._queue[:size])
            del self._queue[:size]
            self.fullness += _SMOOTHING * (len(self._queue) / self.cushion - self.fullness)
            self.is_playing = len(data) == size
            if not self.is_playing:
                self.cushion = min(_LARGEST_CUSHION, self.cushion + _CUSHION_GROWTH)
            return data

    def _hold(self, failed: Callable[[str], None]) -> None:
        atexit.register(self._finish)
        try:
            with playing(self._take):
                self.ended.wait()
        except NoSoundError as error:
            failed(str(error))
        finally:
            self.ended.set()
            atexit.unregister(self._finish)

    def _finish(self) -> None:
        """The card must not call into a Python that is shutting down."""
        self.ended.set()
        self._thread.join(1)


class Audio(QObject):
    """Every method may be called from any thread."""

    unavailable = Signal(str)  # said once, until there has been sound again

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._muted = self._has_complained = False
        self._volume = 1.0
        self._next_try = 0.0
        self._stream: _Stream | None = None  # the latest, which may have ended
        self._lock = threading.Lock()

    @property
    def rate(self) -> int | None:
        """What to give `GameBoy.listen` for the next frame. None when nobody would hear it."""
        if self._muted or time.monotonic() < self._next_try:
            return None
        shortfall = max(-1.0, min(1.0, 1 - self._stream.fullness)) if self._stream else 0.0
        return round(RATE * (1 + _GREATEST_BEND * shortfall))

    def play(self, samples: NDArray[np.int16]) -> None:
        with self._lock:
            if self.rate is None:
                return
            stream = self._stream
            if stream is None or stream.ended.is_set():
                cushion = stream.cushion if stream else _FIRST_CUSHION
                stream = self._stream = _Stream(cushion, self._fail)
        stream.put((samples * self._volume).astype(np.int16).tobytes())
        if stream.is_playing:
            self._has_complained = False

    def stop(self) -> None:
        """Drop what has not been heard yet, and let go of the device until the next `play`."""
        with self._lock:
            if self._stream is not None:
                self._stream.ended.set()

    def set_muted(self, muted: bool) -> None:
        self._muted = muted
        if muted:
            self.stop()

    def set_volume(self, volume: float) -> None:
        """From 0 to 1, on the ear's scale."""
        self._volume = max(0.0, min(1.0, volume)) ** 3

    def _fail(self, cause: str) -> None:
        self._next_try = time.monotonic() + _RETRY_SECONDS
        if not self._has_complained:
            self._has_complained = True
            with suppress(RuntimeError):  # the window has been closed meanwhile
                self.unavailable.emit(f"Running without sound: {cause}.")
