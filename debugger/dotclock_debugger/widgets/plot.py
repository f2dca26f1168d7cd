"""A plot with whole-number ticks, and a cursor that is cheap to move."""

import math
from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.backdrop import Backdrop
from dotclock_debugger.widgets.drawing import CENTER, RIGHT, draw_text
from dotclock_debugger.widgets.wheel import NOTCH

_STEPS = (1, 2, 4, 8, 16, 40, 80, 160)  # they suit tiles, and the 80 dots of mode 2
_LEAST_SPAN = 8
_LEFT, _TOP, _RIGHT, _BOTTOM = 30, 6, 11, 18  # the margins
_LABEL = QSizeF(36, 20)  # the least room for a tick's number
_TICK = 3


class Plot(QWidget):
    """A plot with lines running down, as on the screen.

    `draw` paints the data into a picture that is kept until `renew`. What moves with every
    dot is painted over that by `overlay`. The left button picks, the wheel zooms, and the right or
    middle button pans, all within `bounds`.
    """

    picked = Signal(float, float, bool)  # True for a drag, False for the press that starts it

    def __init__(
        self,
        name: str,
        bounds: QRectF,
        draw: Callable[[QPainter], None],
        overlay: Callable[[QPainter], None],
        tip_at: Callable[[float, float], str],
    ) -> None:
        super().__init__()
        self._bounds = self._shown = bounds
        self._draw, self._overlay, self._tip_at = draw, overlay, tip_at
        self._backdrop = Backdrop(self, self._draw_data, self._draw_numbers)
        self._grip = QPointF()
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def show_all(self) -> None:
        self._show(self._bounds.topLeft(), self._bounds.size())

    def renew(self) -> None:
        self._backdrop.renew(self._reach.toRect())

    def move_overlay(self) -> None:
        self.update(self.frame.toRect())

    @property
    def frame(self) -> QRectF:
        """The part of the widget that holds data."""
        return QRectF(_LEFT, _TOP, self.width() - _LEFT - _RIGHT, self.height() - _TOP - _BOTTOM)

    @property
    def _reach(self) -> QRectF:
        """With the ticks, and so that a mark on the edge is whole."""
        return self.frame.adjusted(-_TICK, -_TICK, _TICK, _TICK)

    def point(self, x: float, y: float) -> QPointF:
        return self.area(x, y, 0, 0).topLeft()

    def area(self, x: float, y: float, width: float, height: float) -> QRectF:
        shown, frame = self._shown, self.frame
        across, down = frame.width() / shown.width(), frame.height() / shown.height()
        left, top = _LEFT + (x - shown.left()) * across, _TOP + (y - shown.top()) * down
        return QRectF(left, top, width * across, height * down)

    def draw_image(self, painter: QPainter, image: QImage) -> None:
        """One with a pixel for each unit, from the top left corner of the bounds."""
        painter.save()
        painter.setClipRect(self.frame)
        corner = self._bounds.topLeft()
        painter.drawImage(self.area(corner.x(), corner.y(), image.width(), image.height()), image)
        painter.restore()

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 80)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._backdrop.paint(painter)
            painter.setClipRect(self.frame)
            self._overlay(painter)

    def _tick_places(self) -> tuple[dict[int, int], dict[int, int]]:
        """The x or y of each value that has a tick, across and down."""
        frame, shown, unit = self.frame, self._shown, self.area(0, 0, 1, 1)
        left, top, width, height = unit.left(), unit.top(), unit.width(), unit.height()
        across = _ticks(shown.left(), shown.right(), frame.width() / _LABEL.width())
        down = _ticks(shown.top(), shown.bottom(), frame.height() / _LABEL.height())
        return {n: int(left + n * width) for n in across}, {n: int(top + n * height) for n in down}

    def _draw_numbers(self, painter: QPainter) -> None:
        (across, down), bottom, face = self._tick_places(), self.frame.bottom(), font(10)
        for value, x in across.items():
            label = QRectF(x - 12, bottom + _TICK, 24, _BOTTOM - _TICK)
            draw_text(painter, label, str(value), "dim", face, CENTER)
        for value, y in down.items():
            draw_text(painter, QRectF(0, y - 6, _LEFT - 6, 12), str(value), "dim", face, RIGHT)

    def _draw_data(self, painter: QPainter) -> None:
        (across, down), frame, line = self._tick_places(), self.frame.toRect(), color("border")
        bottom = _TOP + frame.height()
        painter.fillRect(_LEFT - 1, _TOP, 1, frame.height(), line)
        painter.fillRect(_LEFT - 1, bottom, frame.width() + 1, 1, line)
        for x in across.values():
            painter.fillRect(x, bottom, 1, _TICK, line)
        for y in down.values():
            painter.fillRect(_LEFT - _TICK, y, _TICK, 1, line)
        painter.setClipRect(self._reach)
        self._draw(painter)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QPaintEvent):  # as in `Drawing`
            self.paintEvent(event)
            return True
        if isinstance(event, QHelpEvent):
            inside = self.frame.contains(event.pos())
            text = self._tip_at(*self._data_at(QPointF(event.pos()))) if inside else ""
            QToolTip.showText(event.globalPos(), text, self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = self._to_data(event.position())
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.picked.emit(
                *self._data_at(event.position()), event.type() == QEvent.Type.MouseMove
            )
        elif event.buttons():
            moved = self._grip - self._to_data(event.position())
            self._show(self._shown.topLeft() + moved, self._shown.size())

    def wheelEvent(self, event: QWheelEvent) -> None:
        shown, under = self._shown, self._to_data(event.position())
        factor = max(0.8 ** (event.angleDelta().y() / NOTCH), _LEAST_SPAN / shown.height())
        self._show(under + (shown.topLeft() - under) * factor, shown.size() * factor)

    def _show(self, corner: QPointF, size: QSizeF) -> None:
        bounds, size = self._bounds, size.boundedTo(self._bounds.size())
        left = min(max(corner.x(), bounds.left()), bounds.right() - size.width())
        top = min(max(corner.y(), bounds.top()), bounds.bottom() - size.height())
        self._shown = QRectF(QPointF(left, top), size)
        self._backdrop.invalidate()

    def _to_data(self, point: QPointF) -> QPointF:
        unit = self.area(0, 0, 1, 1)
        offset = point - unit.topLeft()
        return QPointF(offset.x() / unit.width(), offset.y() / unit.height())

    def _data_at(self, point: QPointF) -> tuple[float, float]:
        data, inside = self._to_data(point), self._bounds.adjusted(0, 0, -1e-6, -1e-6)
        return (
            min(max(data.x(), inside.left()), inside.right()),
            min(max(data.y(), inside.top()), inside.bottom()),
        )


def _ticks(low: float, high: float, most: float) -> range:
    step = next((step for step in _STEPS if step * most >= high - low), _STEPS[-1])
    return range(math.ceil(low / step) * step, math.ceil(high), step)
