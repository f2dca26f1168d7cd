"""The inputs that the what-if's editors are made of."""

from functools import partial

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter
from PySide6.QtWidgets import QSpinBox

from dotclock_debugger.theme import font, readable_on
from dotclock_debugger.views.view import Changed
from dotclock_debugger.widgets.drawing import CENTER, Drawing, draw_box, draw_text
from dotclock_debugger.widgets.text import describe

FLAGS = (*["Palette on a CGB"] * 3, "Bank", "OBP1", "Flip X", "Flip Y", "Priority")
_GREYS = [QColor(value, value, value) for value in (255, 170, 85, 0)]
_BIT, _SWATCH, _TILE_PIXEL = 19, 30, 12


class Number(QSpinBox):
    """`edited` is for the user's changes alone."""

    edited = Signal(int)

    def __init__(self, name: str, tip: str, highest: int = 0xFF, digits: int = 0) -> None:
        """With `digits` it is hexadecimal."""
        super().__init__()
        self._digits = digits
        self.setRange(0, highest)
        self.setKeyboardTracking(False)
        self.setWrapping(True)
        if digits:
            self.setPrefix("$")
            self.setDisplayIntegerBase(16)
        describe(self, name, tip)
        self.valueChanged.connect(self.edited)

    def textFromValue(self, value: int) -> str:
        return f"{value:0{self._digits}X}" if self._digits else str(value)

    def display(self, value: int) -> None:
        if value != self.value():
            self.blockSignals(True)
            self.setValue(value)
            self.blockSignals(False)


class Input(Drawing):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._changed = Changed()

    def shows(self) -> object:
        raise NotImplementedError

    def refresh(self) -> None:
        if self._changed(self.shows()):
            self.update()


class Bits(Input):
    """The bits of a `Number`, to flip with a click."""

    def __init__(self, number: Number) -> None:
        super().__init__("Bits")
        self._number = number
        self.names: tuple[str, ...] = FLAGS  # from bit 0
        self.setFixedSize(8 * _BIT, 22)

    def shows(self) -> object:
        return self._number.value(), self.names

    def draw(self, painter: QPainter) -> None:
        value = self._number.value()
        for bit, name in enumerate(self.names):
            area, on = QRectF((7 - bit) * _BIT, 1, _BIT - 2, 20), value >> bit & 1
            draw_box(painter, area, "accent" if on else "card")
            draw_text(painter, area, str(on), "on_color" if on else "dim", font(mono=True), CENTER)
            flip = partial(self._number.setValue, value ^ 1 << bit)
            self.spot(painter, area, f"Bit {bit}", name, flip)


class Swatches(Input):
    chosen = Signal()

    def __init__(self) -> None:
        super().__init__("Colour index")
        self.colors = _GREYS
        self.index = 3
        self.setFixedSize(4 * _SWATCH, 26)

    def shows(self) -> object:
        return self.colors, self.index

    def draw(self, painter: QPainter) -> None:
        for index, fill in enumerate(self.colors):
            area, chosen = QRectF(index * _SWATCH, 1, _SWATCH - 3, 24), index == self.index
            draw_box(painter, area, fill, "selection" if chosen else "border", width=1 + 2 * chosen)
            draw_text(painter, area, str(index), readable_on(fill), align=CENTER)
            self.spot(
                painter,
                area,
                f"Colour {index}",
                "Click to choose it.",
                partial(self._choose, index),
            )

    def _choose(self, index: int) -> None:
        self.index = index
        self.refresh()
        self.chosen.emit()


class TileCanvas(Input):
    painted = Signal(int, int)

    def __init__(self) -> None:
        super().__init__("The tile's pixels")
        self.indices = [[0] * 8] * 8
        self._last: tuple[int, int] | None = None
        self.setFixedSize(8 * _TILE_PIXEL + 1, 8 * _TILE_PIXEL + 1)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def shows(self) -> object:
        return [tuple(row) for row in self.indices]

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(self.rect(), QColor(128, 128, 128))
        for y, row in enumerate(self.indices):
            for x, index in enumerate(row):
                side = _TILE_PIXEL - 1
                painter.fillRect(
                    x * _TILE_PIXEL + 1, y * _TILE_PIXEL + 1, side, side, _GREYS[index]
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = None
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = int(event.position().x() // _TILE_PIXEL), int(event.position().y() // _TILE_PIXEL)
        inside = min(pixel) >= 0 and max(pixel) < 8
        if event.buttons() & Qt.MouseButton.LeftButton and inside and pixel != self._last:
            self._last = pixel
            self.painted.emit(*pixel)
