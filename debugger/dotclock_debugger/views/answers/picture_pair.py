"""Two screens to compare, with the pixels in which they differ picked out."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QResizeEvent

from dotclock.inspection import HEIGHT, WIDTH
from dotclock_debugger.theme import font, rgb
from dotclock_debugger.widgets.drawing import CENTER, draw_mark, draw_text
from dotclock_debugger.widgets.pixels import Picture, PixelCanvas, halo

_GAP, _TITLE = 4, 12  # in the picture's own pixels
_BOTH = 2 * WIDTH + _GAP


class PicturePair(PixelCanvas):
    """With `flips`, it shows one at a time where both would be tiny, and a click turns it over."""

    def __init__(self, name: str, *, flips: bool = False) -> None:
        super().__init__(name, self._draw_over)
        self.marked: tuple[int, int] | None = None  # a pixel to outline in both
        self._flips = flips
        self._sides: list[tuple[Picture, str]] = []
        self._shown: list[tuple[Picture, str]] = []
        self._front = 1
        self.clicked.connect(self._flip)

    def show_pair(
        self,
        pictures: tuple[Picture, ...],
        titles: tuple[str, ...],
        differing: NDArray[np.bool_] | None = None,
    ) -> None:
        """With `differing`, the other pixels fade. One picture alone will do too."""
        if differing is not None and differing.any():
            pictures = tuple(_pick_out(picture, differing) for picture in pictures)
        self._sides = list(zip(pictures, titles, strict=True))
        self._front = len(pictures) - 1
        self._compose()

    def _flip(self) -> None:
        self._front = (self._front + 1) % len(self._sides)
        self._compose()

    def _compose(self) -> None:
        self._shown = self._sides
        room = self.maximumViewportSize()
        high = room.height() // (_TITLE + HEIGHT)
        both, one = (min(room.width() // width, high) for width in (_BOTH, WIDTH))
        if self._flips and len(self._sides) > 1 and (both < min(one, 2) or room.width() < _BOTH):
            picture, title = self._sides[self._front]
            self._shown = [(picture, f"{title} (click to flip)")]
        width = _BOTH if len(self._shown) > 1 else WIDTH
        sheet = np.full((_TITLE + HEIGHT, width, 3), rgb("panel"), np.uint8)
        for side, (picture, _) in enumerate(self._shown):
            sheet[_TITLE:, side * (WIDTH + _GAP) :][:, :WIDTH] = picture
        self.set_picture(sheet)

    def minimumSizeHint(self) -> QSize:
        return QSize(WIDTH + 4, 60)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._compose()
        super().resizeEvent(event)

    def _draw_over(self, painter: QPainter) -> None:
        face = font(12 if self.scale > 1 else 10)
        spare = WIDTH if len(self._shown) == 1 else 0  # a lone title may be wider than its picture
        for side, (_, title) in enumerate(self._shown):
            left = side * (WIDTH + _GAP)
            heading = self.area(left, 0, WIDTH, _TITLE).adjusted(-spare, 0, spare, 0)
            draw_text(painter, heading, title, "dim", face, CENTER)
            if self.marked is not None:
                area = self.area(left + self.marked[0], _TITLE + self.marked[1])
                draw_mark(painter, area.adjusted(-3, -3, 3, 3), "selection")


def _pick_out(picture: Picture, mask: NDArray[np.bool_]) -> Picture:
    faded = (2 * picture.astype(np.uint16) + 3 * np.array(rgb("border"), np.uint16)) // 5
    result = np.where(mask[..., None], picture, faded).astype(np.uint8)
    result[halo(mask)] = rgb("changed")  # or a dark pixel among the faded would go unseen
    return result
