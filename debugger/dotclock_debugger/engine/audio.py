"""Plays the game's sound.

The emulator keeps time by the wall clock and the sound card by its own, so the two drift. A
cushion of samples rides out a late frame, and the rate asked of the emulator bends, too little
to hear, to keep that cushion the same size. On a machine too busy for it, the cushion grows.
"""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QIODevice, QObject, Qt, Signal

if TYPE_CHECKING:
    from PySide6.QtMultimedia import QAudioSink

_RATE = 48_000
_MILLISECOND = _RATE * 4 // 1000  # in bytes: a sample is left and right, 16 bits each
_FIRST_CUSHION = 80 * _MILLISECOND
_CUSHION_GROWTH = 40 * _MILLISECOND
_LARGEST_CUSHION = 200 * _MILLISECOND
_BUFFER_BYTES = 3 * _LARGEST_CUSHION
_DEVICE_PERIOD = 2048  # samples. Qt's own choice is so short that any busy moment is a crackle.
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
    sink = QAudioSink(device, stereo, parent)
    if hasattr(sink, "setNativePeriodFrameCount"):  # only in recent versions of Qt
        sink.setNativePeriodFrameCount(_DEVICE_PERIOD)
    return sink


class Audio(QObject):
    """Lives on the window's thread. `rate`, `play` and `stop` may be used from any thread."""

    unavailable = Signal(str)  # said once
    _arrived = Signal(bytes)
    _stopped = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._muted = False
        self._volume = 1.0
        self._has_failed = self._is_skipping = False
        self._sink: QAudioSink | None = None
        self._stream: QIODevice | None = None
        self._waiting = bytearray()
        self._cushion = _FIRST_CUSHION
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
        queued = self._queued()
        if queued == 0 and self._stream is not None and not self._waiting:
            self._cushion = min(_LARGEST_CUSHION, self._cushion + _CUSHION_GROWTH)
        self._waiting += data
        if queued == 0 and len(self._waiting) < self._cushion + 4 * _DEVICE_PERIOD:
            return  # fill the device and the cushion first: one gap is better than one a frame
        if self._stream is None:
            self._open()
        if self._stream is None:
            return
        wanted = queued + len(self._waiting)
        # After a stall the frames come in a rush. Skip them in one go, back to the cushion.
        limit = self._cushion * (1 if self._is_skipping and queued else 3)
        self._is_skipping = wanted > limit
        if not self._is_skipping:
            self._fullness += _SMOOTHING * (wanted / self._cushion - self._fullness)
            self._stream.write(bytes(self._waiting))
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
