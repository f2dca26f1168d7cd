"""Finds objects that miss frames. They go by place and look, since their numbers may rotate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.effects.reel import Chosen, Numbers
from dotclock.hardware.ppu.oam_scan import SLOTS
from dotclock.inspection import HEIGHT, WIDTH

_STEP = 4  # pixels that an object may move in a frame
_LONGEST = 3  # frames in a row that it may miss
_NEXT_BLINK = 8  # frames, at the most
_OFTEN, _WITHIN = 4, 16  # frames with a blink, among so many
_FAR = 1000


class Blinks(NamedTuple):
    missing: Chosen  # by frame, and by the object's number in the frame before
    crowded: bool  # most are in OAM, and are dropped from a full line


def find_blinks(oam: NDArray[np.uint8], tall: Chosen) -> Blinks | None:
    """`oam` is by frame, object and byte. None unless they blink often."""
    objects = _Objects(oam, tall)
    dropped, hidden = objects.dropped(), objects.hidden()
    missing = np.roll(dropped | hidden, 1, axis=0)
    if np.convolve(missing.any(axis=1), np.ones(_WITHIN)).max() < _OFTEN:
        return None
    return Blinks(missing, bool(dropped.sum() > hidden.sum()))


class _Objects:
    """Each table is by frame and object."""

    def __init__(self, oam: NDArray[np.uint8], tall: Chosen) -> None:
        y, x, tile, flags = np.moveaxis(oam.astype(np.int16), 2, 0)
        self._y, self._x, self._looks = y, x, tile + 256 * (flags & 0x1F)
        rows = np.arange(HEIGHT, dtype=np.int16) + 16 - y[..., None]
        on_line = (rows >= 0) & (rows < np.where(tall, 16, 8)[:, None, None])
        too_many = on_line & (on_line.cumsum(axis=1, dtype=np.uint8) > SLOTS)
        self._present = on_line.any(axis=2) & (x > 0) & (x < WIDTH + 8)
        self._drawn = self._present & ~too_many.any(axis=2)
        self._kept = self._distances(1).min(axis=2) <= _STEP
        self._back_after = [
            self._its_like(self._drawn, gap + 1, min(2 * gap + 2, 7))
            for gap in range(1, _LONGEST + 1)
        ]

    def dropped(self) -> Chosen:
        """Those that lose their place on a full line in the next frame, and take turns."""
        drawn_next = self._its_like(self._drawn, 1, _STEP)
        another_gains = (self._present & ~self._drawn & drawn_next).any(axis=1, keepdims=True)
        loses = self._drawn & self._kept & ~drawn_next
        dropped: Chosen = loses & (another_gains | np.any(self._back_after, axis=0))
        return dropped

    def hidden(self) -> Chosen:
        """Those that leave their place in the next frame, come back, and soon do it again."""
        replaced = self._distances(1, alike=False).min(axis=2) <= _STEP  # as in a walk's next step
        back = self._back_after[0] | (np.any(self._back_after, axis=0) & ~replaced)
        gone = self._drawn & ~self._kept & ~self._flying() & back
        if not gone.any():
            return np.asarray(gone)
        again = [self._its_like(gone, ahead, 2 * ahead) for ahead in range(2, _NEXT_BLINK + 1)]
        hidden: Chosen = gone & (gone & np.any(again, axis=0)).any(axis=0)
        return hidden

    def _flying(self) -> Chosen:
        """Those that move too fast to be matched, at a steady speed."""
        places = np.stack([self._y, self._x], axis=2)
        speeds = np.diff(places, axis=0, prepend=places[:1], append=places[-1:])
        fast = abs(speeds[1:]).max(axis=2) > _STEP
        steady = fast & (abs(np.diff(speeds, axis=0)).max(axis=2) <= 2)
        flying: Chosen = steady | np.roll(steady, 1, axis=0) | np.roll(steady, -1, axis=0)
        return flying

    def _its_like(self, holds: Chosen, ahead: int, within: int) -> Chosen:
        """Whether something holds, some frames on, for the nearest object of the same look."""
        apart = self._distances(ahead)
        nearest = np.take_along_axis(np.roll(holds, -ahead, axis=0), apart.argmin(axis=2), axis=1)
        found: Chosen = nearest & (apart.min(axis=2) <= within)
        return found

    def _distances(self, ahead: int, alike: bool = True) -> Numbers:
        """By frame, its object, and an object some frames on."""
        y, x, looks, present = (
            np.roll(table, -ahead, axis=0)[:, None]
            for table in (self._y, self._x, self._looks, self._present)
        )
        apart = np.maximum(abs(self._y[..., None] - y), abs(self._x[..., None] - x))
        apart = np.where(present & ((self._looks[..., None] == looks) | (not alike)), apart, _FAR)
        apart[-ahead:] = _FAR
        return apart
