"""A strip under a picture that tells about the part under the pointer."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QSizePolicy

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import Drawing, draw_text, elided
from dotclock_debugger.widgets.pixels import Picture, to_image

_LINE = 14
_TILE = 40


class Detail(Drawing):
    """An enlarged tile, a heading and two more lines."""

    def __init__(self) -> None:
        super().__init__("Detail")
        self.lines: Sequence[str] = ()
        self._image: QImage | None = None
        self._ink = "text"
        self.setFixedHeight(3 * _LINE + 6)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def tell(self, lines: Sequence[str], tile: Picture | None = None, ink: str = "text") -> None:
        image = None if tile is None else to_image(tile)
        if (lines, ink) != (self.lines, self._ink) or image != self._image:
            self.lines, self._image, self._ink = lines, image, ink
            self.setAccessibleDescription(" ".join(lines))
            self.update()

    def draw(self, painter: QPainter) -> None:
        left = 8
        if self._image is not None:
            painter.fillRect(left - 1, 3, _TILE + 2, _TILE + 2, color("border"))
            painter.drawImage(QRectF(left, 4, _TILE, _TILE), self._image)
            left += _TILE + 8
        width = self.width() - left - 2
        for number, line in enumerate(self.lines):
            face = font(11, bold=number == 0 and self._image is not None)
            shown = elided(line, face, width)
            area = QRectF(left, 3 + number * _LINE, width, _LINE)
            draw_text(painter, area, shown, "dim" if number else self._ink, face)
        self.spot(painter, QRectF(self.rect()), "", "\n".join(self.lines))
