"""Plays the game's sound.

The emulator keeps time by the wall clock and the sound card by its own, so the two drift. A
cushion of samples rides out a late frame, and the rate asked of the emulator bends, too little
to hear, to keep that cushion the same size.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QIODevice, QObject, Qt, Signal

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QAudioSink

_RATE = 48_000
_SAMPLE_BYTES = 4  # left and right, 16 bits each
_CUSHION_BYTES = _RATE * _SAMPLE_BYTES * 80 // 1000
_BUFFER_BYTES = 3 * _CUSHION_BYTES
_GREATEST_BEND = 0.005  # a twelfth of a semitone
_SMOOTHING = 0.02  # cards take samples in gulps, which must not be heard as vibrato


class _NoSoundError(Exception):
    """The message says why."""


def _open_sink(parent: QObject) -> "QAudioSink":
    try:  # only now, since it is slow to load and needs system libraries that may be absent
        from PySide6.QtMultimedia import QAudioFormat, QAudioSink, QMediaDevices
    except ImportError as error:
        raise _NoSoundError(f"Qt Multimedia did not load ({error})") from error
    device = QMediaDevices.defaultAudioOutput()
    if device.isNull():
        raise _NoSoundError("there is no audio device")
    stereo = QAudioFormat()
    stereo.setSampleRate(_RATE)
    stereo.setChannelCount(2)
    stereo.setSampleFormat(QAudioFormat.SampleFormat.Int16)
    return QAudioSink(device, stereo, parent)


class Audio(QObject):
    """Lives on the window's thread. `rate`, `play` and `stop` may be used from any thread."""

    unavailable = Signal(str)  # said once
    _arrived = Signal(bytes)
    _stopped = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._muted = False
        self._volume = 1.0
        self._has_failed = False
        self._sink: QAudioSink | None = None
        self._stream: QIODevice | None = None
        self._waiting = bytearray()
        self._fullness = 1.0  # of the cushion
        self._arrived.connect(self._write, Qt.ConnectionType.QueuedConnection)
        self._stopped.connect(self._close, Qt.ConnectionType.QueuedConnection)

    @property
    def rate(self) -> int | None:
        """What to give `GameBoy.listen` for the next frame. None when nobody would hear it."""
        if self._muted or self._has_failed:
            return None
        shortfall = max(-1.0, min(1.0, 1 - self._fullness))
        return round(_RATE * (1 + _GREATEST_BEND * shortfall))

    def play(self, samples: NDArray[np.int16]) -> None:
        self._arrived.emit(samples.tobytes())

    def stop(self) -> None:
        """Drop what has not been heard yet, and let go of the device until the next `play`."""
        self._stopped.emit()

    def set_muted(self, muted: bool) -> None:
        self._muted = muted
        if muted:
            self._close()

    def set_volume(self, volume: float) -> None:
        """From 0 to 1, on the ear's scale."""
        self._volume = max(0.0, min(1.0, volume)) ** 3
        if self._sink is not None:
            self._sink.setVolume(self._volume)

    def _write(self, data: bytes) -> None:
        if self.rate is None:
            return
        self._waiting += data
        queued = self._queued()
        if queued == 0 and len(self._waiting) < _CUSHION_BYTES:
            return  # once it has run dry, one gap sounds better than a gap every frame
        if self._stream is None:
            self._open()
        if self._stream is None:
            return
        level = (queued + len(self._waiting)) / _CUSHION_BYTES
        self._fullness += _SMOOTHING * (level - self._fullness)
        self._stream.write(bytes(self._waiting))  # what finds no room is too late to be of use
        self._waiting.clear()

    def _queued(self) -> int:
        """Bytes that the device has yet to play."""
        if self._sink is not None and self._sink.state().name == "StoppedState":  # unplugged
            self._close()
        return 0 if self._sink is None else self._sink.bufferSize() - self._sink.bytesFree()

    def _open(self) -> None:
        try:
            self._sink = _open_sink(self)
            self._sink.setBufferSize(_BUFFER_BYTES)
            self._sink.setVolume(self._volume)
            self._stream = self._sink.start()
            if self._stream is None:
                raise _NoSoundError("the audio device did not start")
        except _NoSoundError as error:
            self._has_failed = True
            self._close()
            self.unavailable.emit(f"Running without sound: {error}.")

    def _close(self) -> None:
        if self._sink is not None:
            self._sink.reset()
            self._sink.deleteLater()
        self._sink = self._stream = None
        self._waiting.clear()
        self._fullness = 1.0
