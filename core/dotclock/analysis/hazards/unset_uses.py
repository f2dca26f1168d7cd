"""When a run uses memory that nothing has written. In between, its contents cannot matter.

A set of bytes is a number. It has a bit for each byte of WRAM and HRAM, and one for the whole of
each other memory.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dotclock.hardware.apu.apu import WAVE_RAM
from dotclock.hardware.bus import HRAM, OAM
from dotclock.hardware.io import LCDC
from dotclock.hardware.memory import WRAM_BANK_SIZE
from dotclock.history import Keyframe

ANY_BYTE = -1

_MOST = 32  # stretches. Beyond that they are joined, so a long run takes no more memory.
_WRAM_SIZE = 8 * WRAM_BANK_SIZE
_STARTS = np.array([0xC000, OAM, WAVE_RAM, LCDC, HRAM])  # cartridge RAM comes before them


def byte_set(banks: ArrayLike, addresses: ArrayLike) -> int:
    """Any address of an object palette stands for them all."""
    address = np.asarray(addresses, np.intp)
    memory = _STARTS.searchsorted(address, "right")
    in_wram = np.asarray(banks, np.intp) * WRAM_BANK_SIZE + address % WRAM_BANK_SIZE
    others = _WRAM_SIZE + memory + np.maximum(address - HRAM, 0)
    bits = np.zeros(_WRAM_SIZE + 0x100, np.bool_)
    bits[np.where(memory == 1, in_wram, others)] = True
    return int.from_bytes(np.packbits(bits).tobytes())


class Stretch(NamedTuple):
    keyframe: Keyframe | None  # from a frame or more before its first use
    end: int  # a clock
    used: int

    @property
    def start(self) -> int:
        return self.keyframe.clock if self.keyframe else 0


class UnsetUses:
    def __init__(self, unknown_until: int) -> None:
        self._stretches = [Stretch(None, unknown_until, ANY_BYTE)]

    def note(self, stretch: Stretch) -> None:
        """In the order of time. One that starts no later than the last becomes part of that."""
        stretches = self._stretches
        stretches.append(stretch)
        if stretch.start <= stretches[-2].start:
            self._join(len(stretches) - 2)
        elif len(stretches) > _MOST:
            losses = [
                (first.end < then.start or first.used != then.used, then.end - first.start)
                for first, then in pairwise(stretches)
            ]
            self._join(losses.index(min(losses)))

    def _join(self, at: int) -> None:
        first, then = self._stretches[at : at + 2]
        self._stretches[at : at + 2] = [Stretch(first.keyframe, then.end, first.used | then.used)]

    def next(self, clock: int, among: int) -> Stretch | None:
        """The first that ends after a clock, and uses any of these bytes."""
        return next((it for it in self._stretches if it.end > clock and it.used & among), None)
