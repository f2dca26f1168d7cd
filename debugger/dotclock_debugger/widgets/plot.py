"""The pyqtgraph base: themed, with whole-number ticks, and a cursor that is cheap to move."""

from collections.abc import Callable, Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QToolTip, QWidget

from dotclock_debugger.theme import color, font, theme
from dotclock_debugger.widgets.backdrop import Backdrop
from dotclock_debugger.widgets.wheel import NOTCH

_STEPS = (1, 2, 4, 8, 16, 40, 80, 160)
_LEAST_SPAN = 8


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Ticks on whole dots and lines, in steps that suit tiles and the 80 dots of mode 2."""

    def tickSpacing(self, low: float, high: float, size: float) -> list[tuple[float, float]]:
        room = 36 if self.orientation == "bottom" else 20
        wanted = abs(high - low) * room / max(size, 1)
        return [(next((step for step in _STEPS if step >= wanted), wanted), 0)]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:.0f}" for value in values]


class Plot(QWidget):
    """A plot with lines running down, as on the screen.

    pyqtgraph draws `items`, and then `marks` paints, into a picture that is kept until
    `invalidate`. What moves with every dot is painted over that by `overlay`. The left button
    picks, the wheel zooms, and the right or middle button pans.
    """

    picked = Signal(float, float, bool)  # True for a drag, False for the press that starts it

    def __init__(
        self,
        name: str,
        overlay: Callable[[QPainter], None],
        tip_at: Callable[[float, float], str],
        marks: Callable[[QPainter], None] | None = None,
    ) -> None:
        super().__init__()
        self._overlay = overlay
        self._tip_at = tip_at
        self._marks = marks
        self._backdrop = Backdrop(self, self._draw_items)
        self._grip = QPointF()
        self._bounds = QRectF(0, 0, 1, 1)
        self._axes = {side: _Axis(side, maxTickLength=3) for side in ("left", "bottom")}
        self._view = pg.PlotWidget(self, axisItems=self._axes, enableMenu=False)
        self._view.hide()
        self.items = self._view.getPlotItem()
        self.items.hideButtons()
        self.items.setContentsMargins(0, 6, 10, 0)
        self._box = self.items.getViewBox()
        self._box.invertY()
        self._box.disableAutoRange()
        for axis in self._axes.values():
            axis.setStyle(tickFont=font(10), tickTextOffset=2, hideOverlappingLabels=False)
        self._axes["left"].setWidth(30)
        self._axes["bottom"].setHeight(18)
        self.setAccessibleName(name)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        theme().changed.connect(self._restyle)
        self._restyle()

    def set_bounds(self, left: float, top: float, right: float, bottom: float) -> None:
        """The whole of the data, beyond which the user can neither pan nor zoom out."""
        bounds = QRectF(QPointF(left, top), QPointF(right, bottom))
        if bounds != self._bounds:
            self._bounds = bounds
            self._box.setLimits(xMin=left, xMax=right, yMin=top, yMax=bottom)
            self._box.setLimits(minXRange=_LEAST_SPAN, minYRange=_LEAST_SPAN)
            self.show_all()

    def show_all(self) -> None:
        self._box.setRange(self._bounds, padding=0)
        self.invalidate()

    def invalidate(self) -> None:
        """Call after a change to the items."""
        self._backdrop.invalidate()

    @property
    def frame(self) -> QRectF:
        """The part of the widget that holds data."""
        return QRectF(self._box.mapRectToScene(self._box.rect()))

    @property
    def shown(self) -> QRectF:
        """The part of the data that the widget shows."""
        return QRectF(self._box.viewRect())

    def point(self, x: float, y: float) -> QPointF:
        return QPointF(self._box.mapViewToScene(QPointF(x, y)))

    def area(self, x: float, y: float, width: float, height: float) -> QRectF:
        return QRectF(self.point(x, y), self.point(x + width, y + height))

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 80)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._view.resize(self.size())
        self.items.setGeometry(QRectF(self.rect()))
        self.invalidate()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._backdrop.paint(painter)
            painter.setClipRect(self.frame)
            self._overlay(painter)

    def _draw_items(self, painter: QPainter) -> None:
        scene, whole = self._view.scene(), QRectF(self.rect())
        scene.prepareForPaint()
        scene.render(painter, whole, whole)
        if self._marks:
            painter.setClipRect(self.frame.adjusted(-3, -3, 3, 3))
            self._marks(painter)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            inside = self.frame.contains(event.pos())
            text = self._tip_at(*self._data_at(QPointF(event.pos()))) if inside else ""
            QToolTip.showText(event.globalPos(), text, self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.picked.emit(
                *self._data_at(event.position()), event.type() == QEvent.Type.MouseMove
            )
        elif event.buttons():
            to_data = self._box.mapSceneToView
            self._box.translateBy(to_data(self._grip) - to_data(event.position()))
            self._grip = event.position()
            self.invalidate()

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = 0.8 ** (event.angleDelta().y() / NOTCH)
        self._box.scaleBy((factor, factor), self._box.mapSceneToView(event.position()))
        self.invalidate()

    def _data_at(self, point: QPointF) -> tuple[float, float]:
        data: Any = self._box.mapSceneToView(point)
        inside = self._bounds.adjusted(0, 0, -1e-6, -1e-6)
        return (
            min(max(data.x(), inside.left()), inside.right()),
            min(max(data.y(), inside.top()), inside.bottom()),
        )

    def _restyle(self) -> None:
        for axis in self._axes.values():
            axis.setPen(color("border"))
            axis.setTextPen(color("dim"))
        self.invalidate()
