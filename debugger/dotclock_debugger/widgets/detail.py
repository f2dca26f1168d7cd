"""A strip under a picture that tells about the part under the pointer."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QFont, QImage, QPainter
from PySide6.QtWidgets import QSizePolicy

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import Drawing, draw_text, elided, text_width
from dotclock_debugger.widgets.pixels import Picture, PixelCanvas, to_image

_LINE = 14
_TILE = 40
_NARROW = 400  # too narrow for whole lines


class Detail(Drawing):
    """An enlarged tile, a heading and two more lines."""

    def __init__(self) -> None:
        super().__init__("Detail")
        self.lines: Sequence[str] = ()
        self._image: QImage | None = None
        self._pixels: bytes | None = None
        self._ink = "text"
        self.rows = 3
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)

    def sizeHint(self) -> QSize:
        return QSize(100, _height(self.rows))

    def give_way(self, canvas: PixelCanvas, room: QSize, legend: int = 0) -> None:
        """Take as many rows of `room` as the picture can spare. With one, the legend is to go."""

        def comfort(rows: int) -> float:
            return canvas.comfort_within(room - QSize(0, _height(rows) + legend * (rows > 1)))

        rows = max((6, 3, 1) if room.width() < _NARROW else (3, 1), key=comfort)
        if rows != self.rows:
            self.rows = rows
            self.updateGeometry()

    def tell(self, lines: Sequence[str], tile: Picture | None = None, ink: str = "text") -> None:
        pixels = None if tile is None else tile.tobytes()
        if (lines, pixels, ink) != (self.lines, self._pixels, self._ink):
            self.lines, self._pixels, self._ink = lines, pixels, ink
            self._image = None if tile is None else to_image(tile)
            self.setAccessibleDescription(" ".join(lines))
            self.update()

    def draw(self, painter: QPainter) -> None:
        left, pictured = 8, self._image is not None
        if self._image is not None and self.rows > 1:
            painter.fillRect(left - 1, 3, _TILE + 2, _TILE + 2, color("border"))
            painter.drawImage(QRectF(left, 4, _TILE, _TILE), self._image)
            left += _TILE + 8
        area = QRectF(left, 3, self.width() - left - 2, _LINE)
        lines = [line for line in self.lines if line][:1] if self.rows == 1 else self.lines
        for number, line in enumerate(lines):
            face = font(11, bold=number == 0 and pictured)
            for part in _wrapped(line, face, area.width()) if self.rows > 3 else [line]:
                ink = self._ink if number == 0 and pictured else "dim"
                draw_text(painter, area, elided(part, face, area.width()), ink, face)
                area.translate(0, _LINE)
        self.spot(painter, QRectF(self.rect()), "", "\n".join(self.lines))


def _height(rows: int) -> int:
    return rows * _LINE + 6


def _wrapped(line: str, face: QFont, width: float) -> list[str]:
    """In two rows at the most. It breaks between two phrases if it can."""
    if text_width(line, face) > width:
        for gap in ("    ", ", ", " "):
            words = line.split(gap)
            for count in range(len(words) - 1, 0, -1):
                if text_width(first := gap.join(words[:count]) + gap.rstrip(), face) <= width:
                    return [first, gap.join(words[count:])]
    return [line]
