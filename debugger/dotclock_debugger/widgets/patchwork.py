"""A drawing made of patches, each painted again only when what it shows has changed."""

from collections.abc import Callable
from itertools import compress, count
from typing import NamedTuple

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter

from dotclock_debugger.widgets.drawing import Drawing, Spot


class Patch(NamedTuple):
    area: QRect  # `draw` is clipped to it, or a wide font would leave ink behind
    shows: object  # all that its picture and its spots depend on, but for the theme
    draw: Callable[[QPainter], None]


class Patchwork(Drawing):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._patches: list[Patch] = []
        self._reaches: list[QRect] = []
        self._margin = 0
        self._patch_spots: list[list[Spot]] = []

    def show_patches(self, patches: list[Patch]) -> None:
        before, self._patches = self._patches, patches
        # At a scale such as 125 %, a pixel of the display on an edge may be a neighbour's too.
        margin = int(self.devicePixelRatioF() % 1 != 0)
        if (len(patches), margin) != (len(before), self._margin):
            self._margin = margin
            self._reaches = [self._reach(patch) for patch in patches]
            self._patch_spots = [[] for _ in patches]
            self.update()
            return
        for number, old, new in zip(count(), before, patches):
            if old is new:
                continue
            if old.area != new.area:
                self.update(self._reaches[number].united(self._reach(new)))
                self._reaches[number] = self._reach(new)
            elif old.shows != new.shows:
                self.update(self._reaches[number])

    def _reach(self, patch: Patch) -> QRect:
        return patch.area.adjusted(-self._margin, -self._margin, self._margin, self._margin)

    def draw(self, painter: QPainter) -> None:
        for number in compress(count(), map(self.exposed.intersects, self._reaches)):
            self.spots = self._patch_spots[number] = []
            painter.setClipRect(self._reaches[number])
            self._patches[number].draw(painter)
        painter.setClipping(False)
        self.spots = [spot for spots in self._patch_spots for spot in spots]
