"""Legends, and the shapes that tell marks apart without their colour."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF, QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import Drawing, draw_box, draw_mark, draw_text, text_width

ROW = 17
_SWATCH = 10
_MARGIN = 8
_MORE = 54  # the room for the link to the keys that are left out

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
    """A row of keys that wraps when the dock is narrow.

    With `rows` it is just so high, whatever its keys, until the user asks for those left out.
    """

    def __init__(self, keys: Sequence[Key] = (), rows: int = 0) -> None:
        super().__init__("Legend")
        self._rows = rows
        self._unfolded = False
        self.keys = tuple(keys)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_rows(self, rows: int) -> None:
        self._rows = rows
        self.updateGeometry()

    def set_keys(self, keys: Sequence[Key]) -> None:
        if tuple(keys) != self.keys:
            self.keys = tuple(keys)
            if self.sizeHint().height() != self.height():
                self.updateGeometry()
            self.update()

    def _unfold(self) -> None:
        self._unfolded = not self._unfolded
        self.updateGeometry()
        self.update()

    def _lay_out(self) -> tuple[list[QRectF], QRectF | None]:
        """The places of the keys that are shown, and of the link if they are too many."""
        widths = [_SWATCH + 7 + round(text_width(key.text, font(11))) for key in self.keys]
        places = self._flow(widths)
        bottom = self._rows * ROW
        if not self._rows or not places or places[-1].top() < bottom:
            return places, None
        while not self._unfolded and widths and self._flow([*widths, _MORE])[-1].top() > bottom:
            widths.pop()
        *places, link = self._flow([*widths, _MORE])
        return places, link

    def _flow(self, widths: list[int]) -> list[QRectF]:
        places = []
        x, y = _MARGIN, 1
        for width in widths:
            if x > _MARGIN and x + width > self.width():
                x, y = _MARGIN, y + ROW
            places.append(QRectF(x, y, width, ROW))
            x += width + 8
        return places

    def sizeHint(self) -> QSize:
        places, link = self._lay_out()
        last = link or next(reversed(places), None)
        return QSize(100, max(int(last.bottom()), self._rows * ROW + 1) + 2 if last else 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.updateGeometry()

    def draw(self, painter: QPainter) -> None:
        places, link = self._lay_out()
        if link is not None:
            hidden = self.keys[len(places) :]
            text = f"{len(hidden)} more" if hidden else "Fewer"
            draw_text(painter, link, text, "accent", font(11))
            self.spot(painter, link, text, ", ".join(key.text for key in hidden), self._unfold)
        for key, place in zip(self.keys, places, strict=False):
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
