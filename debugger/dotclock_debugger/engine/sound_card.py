"""The default audio device, through miniaudio, which follows the default from device to device."""

import ctypes
import functools
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress

RATE = 48_000
# The device takes this much at a time. It has to last while its thread waits for the GIL.
PERIOD_MILLISECONDS = 40
_BACKENDS = ("WASAPI", "DSOUND", "COREAUDIO", "PULSEAUDIO", "ALSA")

Source = Callable[[int], bytes]  # gives at most so many pairs of 16-bit samples, left and right


class NoSoundError(Exception):
    """The message says why."""


@contextmanager
def playing(source: Source) -> Iterator[None]:
    """The device calls `source` on a thread of its own. Starting and ending may take a while."""
    try:
        import miniaudio  # only now, so that the window starts sooner
    except ImportError as error:
        raise NoSoundError(f"miniaudio did not load ({error})") from error

    def feed() -> Generator[bytes, int, None]:
        wanted = yield b""
        while True:
            wanted = yield source(wanted)

    _silence_alsa()
    try:
        with miniaudio.PlaybackDevice(
            sample_rate=RATE,
            buffersize_msec=PERIOD_MILLISECONDS,
            callback_periods=2,
            backends=[miniaudio.Backend[name] for name in _BACKENDS],
            app_name="dotclock",
        ) as device:
            samples = feed()
            next(samples)
            device.start(samples)
            yield
    except miniaudio.MiniaudioError as error:
        raise NoSoundError("there is no audio device") from error


@functools.cache
def _silence_alsa() -> object:
    """Without a card it prints a screenful at every try. The cache keeps the handler alive."""
    handler = ctypes.CFUNCTYPE(None)(lambda: None)
    if sys.platform == "linux":
        with suppress(OSError):
            ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(handler)
    return handler
