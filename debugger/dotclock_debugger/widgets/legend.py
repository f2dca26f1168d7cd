"""Legends, and the shapes that tell marks apart without their colour."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPen, QPolygonF, QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import Drawing, draw_box, draw_mark, draw_text

_ROW = 17
_SWATCH = 10
_MARGIN = 8

# Corners within a square from -1 to 1.
# fmt: off
SHAPES: dict[str, tuple[tuple[float, float], ...]] = {
    "square": ((-0.7, -0.7), (0.7, -0.7), (0.7, 0.7), (-0.7, 0.7)),
    "diamond": ((0, -1), (1, 0), (0, 1), (-1, 0)),
    "up": ((0, -1), (1, 0.8), (-1, 0.8)),
    "down": ((0, 1), (1, -0.8), (-1, -0.8)),
    "right": ((1, 0), (-0.8, 1), (-0.8, -1)),
    "left": ((-1, 0), (0.8, 1), (0.8, -1)),
    "bar": ((-0.35, -1), (0.35, -1), (0.35, 1), (-0.35, 1)),
    "dash": ((-1, -0.35), (1, -0.35), (1, 0.35), (-1, 0.35)),
    "plus": (
        (-0.3, -1), (0.3, -1), (0.3, -0.3), (1, -0.3), (1, 0.3), (0.3, 0.3),
        (0.3, 1), (-0.3, 1), (-0.3, 0.3), (-1, 0.3), (-1, -0.3), (-0.3, -0.3),
    ),
    "cross": (
        (-1, -0.6), (-0.6, -1), (0, -0.4), (0.6, -1), (1, -0.6), (0.4, 0),
        (1, 0.6), (0.6, 1), (0, 0.4), (-0.6, 1), (-1, 0.6), (-0.4, 0),
    ),
}
# fmt: on


class Key(NamedTuple):
    text: str
    ink: str
    tip: str
    shape: str = "fill"  # or "outline", "dashed", or one of SHAPES


def draw_shape(
    painter: QPainter, shape: str, center: QPointF, radius: float, ink: str, *, rim: bool = True
) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(color("well", 170), 0.7) if rim else QPen(Qt.PenStyle.NoPen))
    painter.setBrush(color(ink))
    painter.drawPolygon(QPolygonF([center + QPointF(x, y) * radius for x, y in SHAPES[shape]]))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


class Legend(Drawing):
    """A row of keys that wraps when the dock is narrow."""

    def __init__(self, keys: Sequence[Key] = (), least_rows: int = 0) -> None:
        super().__init__("Legend")
        self._least_rows = least_rows
        self.keys = tuple(keys)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_keys(self, keys: Sequence[Key]) -> None:
        if tuple(keys) != self.keys:
            self.keys = tuple(keys)
            self.updateGeometry()
            self.update()

    def _places(self) -> list[QRectF]:
        metrics = QFontMetrics(font(11))
        places = []
        x, y = _MARGIN, 1
        for key in self.keys:
            width = _SWATCH + 5 + metrics.horizontalAdvance(key.text)
            if x > _MARGIN and x + width > self.width():
                x, y = _MARGIN, y + _ROW
            places.append(QRectF(x, y, width + 2, _ROW))
            x += width + 10
        return places

    def sizeHint(self) -> QSize:
        places = self._places()
        rows = len({place.top() for place in places})
        return QSize(100, max(rows, self._least_rows) * _ROW + 3 if places else 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.updateGeometry()

    def draw(self, painter: QPainter) -> None:
        for key, place in zip(self.keys, self._places(), strict=True):
            swatch = QRectF(place.left(), place.top() + 4, _SWATCH, _SWATCH)
            if key.shape == "fill":
                draw_box(painter, swatch, key.ink, "border", radius=2)
            elif key.shape in SHAPES:
                draw_shape(painter, key.shape, swatch.center(), 5, key.ink)
            else:
                inner = swatch.adjusted(2, 2, -2, -2)
                draw_mark(painter, inner, key.ink, dashed=key.shape == "dashed")
            draw_text(painter, place.adjusted(_SWATCH + 5, 0, 0, 0), key.text, "dim", font(11))
            self.spot(painter, place, key.text, key.tip)
