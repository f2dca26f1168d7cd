"""Collects the samples that running forwards makes."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import whole_number
from dotclock.hardware.apu.speaker import Speaker
from dotclock.hardware.record import attach, raw

_SECONDS = 10  # that are held; what comes after them is dropped until they are taken
_SILENCE = np.empty(0, np.int16)


class Sound:
    def __init__(self) -> None:
        self._speaker, self._samples = Speaker(), _SILENCE

    def listen(self, rate: int | None) -> None:
        """A new rate makes no break in the sound. None ends it."""
        if rate is None:
            self._speaker, self._samples = Speaker(), _SILENCE
            return
        self._speaker.rate = whole_number("rate", rate, 1000, 384_000)
        room = 2 * _SECONDS * self._speaker.rate
        if room > len(self._samples):
            held, self._samples = self._samples[: self._speaker.count], np.empty(room, np.int16)
            self._samples[: len(held)] = held
            attach(self._speaker.samples, self._samples)

    @contextmanager
    def plugged_into(self, speaker: Speaker) -> Iterator[None]:
        if not self._speaker.rate:
            yield
            return
        raw(speaker)[:] = raw(self._speaker)
        try:
            yield
        finally:
            raw(self._speaker)[:] = raw(speaker)
            attach(speaker.samples, _SILENCE)

    def take(self) -> NDArray[np.int16]:
        count, self._speaker.count = self._speaker.count, 0
        return self._samples[:count].reshape(-1, 2).copy()
