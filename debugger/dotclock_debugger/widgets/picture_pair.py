"""Two screens side by side, with the pixels in which they differ picked out."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter

from dotclock.debug.position import HEIGHT, WIDTH
from dotclock_debugger.theme import font, rgb
from dotclock_debugger.widgets.drawing import CENTER, draw_mark, draw_text
from dotclock_debugger.widgets.pixels import Picture, PixelCanvas

_GAP, _TITLE = 6, 14  # in the picture's own pixels


class PicturePair(PixelCanvas):
    def __init__(self, name: str) -> None:
        super().__init__(name, self._draw_over)
        self.titles = ("", "")
        self.marked: tuple[int, int] | None = None  # a pixel to outline in both

    def show_pair(
        self,
        pictures: tuple[Picture, Picture],
        titles: tuple[str, str],
        differing: NDArray[np.bool_] | None = None,
    ) -> None:
        """With `differing`, the other pixels fade in both pictures."""
        self.titles = titles
        sheet = np.full((_TITLE + HEIGHT, 2 * WIDTH + _GAP, 3), rgb("panel"), np.uint8)
        for side, picture in enumerate(pictures):
            if differing is not None and differing.any():
                faded = (picture + 3 * np.array(rgb("border"), np.uint16)) // 4
                picture = np.where(differing[..., None], picture, faded).astype(np.uint8)
                picture[_rim(differing)] = rgb("changed")
            left = side * (WIDTH + _GAP)
            sheet[_TITLE:, left : left + WIDTH] = picture
        self.set_picture(sheet)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 60)

    def sizeHint(self) -> QSize:
        return QSize(2 * WIDTH + _GAP, _TITLE + HEIGHT)

    def _draw_over(self, painter: QPainter) -> None:
        for side, title in enumerate(self.titles):
            left = side * (WIDTH + _GAP)
            draw_text(painter, self.area(left, 0, WIDTH, _TITLE), title, "dim", font(11), CENTER)
            if self.marked is not None:
                area = self.area(left + self.marked[0], _TITLE + self.marked[1])
                draw_mark(painter, area.adjusted(-3, -3, 3, 3), "selection")


def _rim(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The pixels next to the mask's, so that a dark one among the faded does not go unseen."""
    padded = np.pad(mask, 1)
    near = padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:]
    return np.logical_and(near, ~mask)
