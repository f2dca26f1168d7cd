"""A drawing made of patches, each painted again only when what it shows has changed."""

from collections.abc import Callable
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
        self._fractional = False
        self._patches: list[Patch] = []
        self._patch_spots: list[list[Spot]] = []

    def show_patches(self, patches: list[Patch]) -> None:
        before, self._patches = self._patches, patches
        self._fractional = self.devicePixelRatioF() % 1 != 0
        if len(before) != len(patches):
            self._patch_spots = [[] for _ in patches]
            self.update()
            return
        for old, new in zip(before, patches, strict=True):
            if old is new:
                continue
            if old.area != new.area:
                self.update(self._reach(old).united(self._reach(new)))
            elif old.shows != new.shows:
                self.update(self._reach(new))

    def _reach(self, patch: Patch) -> QRect:
        """At a scale such as 125 %, a pixel of the display on its edge may be a neighbour's too."""
        return patch.area.adjusted(-1, -1, 1, 1) if self._fractional else patch.area

    def draw(self, painter: QPainter) -> None:
        for number, patch in enumerate(self._patches):
            if self.exposed.intersects(self._reach(patch)):
                self.spots = self._patch_spots[number] = []
                painter.setClipRect(self._reach(patch))
                patch.draw(painter)
        painter.setClipping(False)
        self.spots = [spot for spots in self._patch_spots for spot in spots]
