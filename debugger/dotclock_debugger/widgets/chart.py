"""A chart of values, drawn by pyqtgraph.

    chart = Chart("SCX by line", Axis(0, 256), Axis(0, 144, downward=True))
    chart.readout = lambda x, y: f"Line {int(y)}: {values[int(y)]}"
    chart.table = lambda: (("line", "SCX"), list(enumerate(values)))
    lines, scx = steps(range(145), values)
    chart.plot(Curve("fetch", scx, lines))

The left button picks, the wheel zooms, the right or middle button pans, and a right-click opens a
menu. A view hands its chart to `views.charts.add_exports`, which gives that menu its exports.

The scene is painted into a kept picture, so that a cursor moves over it without a call to
pyqtgraph. That is why pyqtgraph's own widget stays hidden, and the mouse is handled here.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QMarginsF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsScene, QGraphicsView

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.backdrop import Backdrop, Draw
from dotclock_debugger.widgets.drawing import CENTER, Drawing, draw_box, draw_text, text_width
from dotclock_debugger.widgets.fields import Items, pop_up
from dotclock_debugger.widgets.series import Series
from dotclock_debugger.widgets.shared_range import SharedRange
from dotclock_debugger.widgets.wheel import NOTCH

Table = tuple[Sequence[str], Iterable[Sequence[str | int | float | None]]]  # columns, and rows

# The first suit tiles, and the 80 dots of mode 2.
_STEPS = (1, 2, 4, 8, 16, 40, 80, 160, *(n * 10**power for power in range(2, 10) for n in (4, 10)))
_LEAST_SPAN = 8
_LEFT, _RIGHT, _BOTTOM = 30, 11, 20  # the least margins
_TICK = 3
_REACH = 2  # beyond the frame, so that a mark on its edge is whole
_SLIP = 4  # how far the pointer may move in a click


class Axis(NamedTuple):
    low: float
    high: float
    downward: bool = False  # for the upright axis: as the lines of the screen run
    label: Callable[[int], str] = str
    marks: Mapping[float, str] | None = None  # ticks of its own, with which it does not zoom

    def ticks(self, low: float, high: float, most: float) -> list[tuple[float, str]]:
        if self.marks is not None:
            return list(self.marks.items())
        step = next((step for step in _STEPS if step * most >= high - low), _STEPS[-1])
        values = range(math.ceil(low / step) * step, math.ceil(high), step)
        return [(value, self.label(value)) for value in values]

    def label_width(self) -> float:
        ends = self.label(int(self.low)), self.label(int(self.high))
        return max(text_width(text, font(10)) for text in (self.marks or {}).values() or ends)


class Chart(Drawing):
    """Its owner sets the functions that it needs. Those of a place take the data's x and y."""

    picked = Signal(float, float, bool)  # True for a drag, False for the press that starts it
    resized = Signal()
    background = None

    def __init__(self, name: str, across: Axis, upright: Axis, top: int = 6) -> None:
        super().__init__(name)
        self.readout: Callable[[float, float], str] = lambda x, y: ""  # follows the pointer
        self.tip: Callable[[float, float], str] = lambda x, y: ""  # markup, once it rests
        self.menu: Callable[[float, float], Items] = lambda x, y: {}
        self.table: Callable[[], Table] | None = None  # for a CSV file
        self.exports: Items = {}
        self.decorate: Draw = lambda _: None  # paints over the series, and is kept with them
        self.overlay: Draw = lambda _: None  # paints what moves, at each `update`
        self.frame = QRectF(0, 0, 1, 1)  # the part of the widget that holds data
        self._axes, self._top = (across, upright), top
        self._series: Sequence[Series] = ()
        self._items: dict[type, list[Any]] = defaultdict(list)  # used again, never deleted
        self._backdrop = Backdrop(self, self._draw_data, self._draw_axes)
        self._pointer: QPointF | None = None
        self._pressed: QPointF | None = None  # where the right button was, until it drags
        self._graphics = pg.GraphicsView(self, background=None)
        self._graphics.hide()
        self._graphics.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self._graphics.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self._box = pg.ViewBox(invertY=upright.downward, enableMenu=False, defaultPadding=0)
        self._rulers = [pg.AxisItem(side, maxTickLength=_TICK) for side in ("bottom", "left")]
        for item in (self._box, *self._rulers):
            self._graphics.addItem(item)
        for ruler in self._rulers:
            ruler.setStyle(tickFont=font(10), hideOverlappingLabels=False, tickTextOffset=1)
        self._box.sigRangeChanged.connect(self._follow_range)
        self._limit()
        self.show_all()
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def plot(self, *series: Series) -> None:
        """Show these in place of the last, the first at the back."""
        self._series = series
        self._backdrop.renew(self._reach.toAlignedRect())

    def set_axes(self, across: Axis, upright: Axis) -> None:
        """An axis that was whole stays whole, and one that was zoomed stays zoomed."""
        if (across, upright) == self._axes:
            return
        before, self._axes = zip(self._axes, self.shown, strict=True), (across, upright)
        ranges = [
            new[:2] if high - low >= old.high - old.low else (low, high)
            for new, (old, (low, high)) in zip(self._axes, before, strict=True)
        ]
        self._box.invertY(upright.downward)
        self._limit()
        self._box.setRange(xRange=ranges[0], yRange=ranges[1])
        self._backdrop.invalidate()

    def share_upright(self, shared: SharedRange) -> None:
        """Zoom and pan the upright axis together with other charts."""
        self._shared = shared
        self._follow_shared()
        shared.changed.connect(self._follow_shared)
        self._box.sigYRangeChanged.connect(lambda _, ends: shared.show(*ends))

    def show_all(self) -> None:
        self._box.setRange(xRange=self._axes[0][:2], yRange=self._axes[1][:2])

    @property
    def shown(self) -> list[list[float]]:
        """The low and high ends of each axis, as it is zoomed."""
        ends: list[list[float]] = self._box.viewRange()
        return ends

    def point(self, x: float, y: float) -> QPointF:
        """Where a place in the data is in the widget."""
        point: QPointF = self._to_widget.map(QPointF(x, y))
        return point

    def area(self, x: float, y: float, width: float, height: float) -> QRectF:
        area: QRectF = self._to_widget.mapRect(QRectF(x, y, width, height))
        return area

    def data_at(self, point: QPointF) -> tuple[float, float]:
        """The nearest place that is shown."""
        data, ((left, right), (low, high)) = self._box.mapSceneToView(point), self.shown
        return min(max(data.x(), left), right - 1e-6), min(max(data.y(), low), high - 1e-6)

    def tip_at(self, point: QPointF) -> str:
        return self.tip(*self.data_at(point)) if self.frame.contains(point) else ""

    def draw_tag(self, painter: QPainter, text: str, at: QPointF) -> None:
        """A few words above a point, or below it if they would leave the frame."""
        frame, width = self.frame, text_width(text, font(11)) + 10
        left = min(max(at.x() - width / 2, frame.left()), frame.right() - width)
        tag = QRectF(int(max(left, 0)), int(at.y() - 20), math.ceil(width), 16)
        tag.translate(0, 24 if tag.top() < frame.top() else 0)
        draw_box(painter, tag, "card", "border")
        draw_text(painter, tag, text, "text", font(11), CENTER)

    def draw(self, painter: QPainter) -> None:
        self._backdrop.paint(painter)
        self._draw_overlay(painter)
        at = self._pointer
        if at and self.frame.contains(at) and (text := self.readout(*self.data_at(at))):
            self.draw_tag(painter, text, at)

    def draw_afresh(self, painter: QPainter) -> None:
        """For an export: at any scale, and without the readout."""
        self._backdrop.draw(painter)
        self._draw_overlay(painter)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 80)

    def _limit(self) -> None:
        (left, right, *_), (low, high, *_) = self._axes
        least = {"minXRange": min(_LEAST_SPAN, right - left)}
        least["minYRange"] = min(_LEAST_SPAN, high - low)
        self._box.setLimits(xMin=left, xMax=right, yMin=low, yMax=high, **least)
        self._lay_out()

    def _lay_out(self) -> None:
        left = max(_LEFT, math.ceil(self._axes[1].label_width()) + 10)
        whole = QRectF(0, 0, max(self.width(), 120), max(self.height(), 80))
        self.frame = whole - QMarginsF(left, self._top, _RIGHT, _BOTTOM)
        self._reach = self.frame + QMarginsF(_REACH, self._top, _RIGHT, _REACH)
        self._box.setGeometry(self.frame)
        self._follow_range()

    def _follow_range(self) -> None:
        self._box.updateMatrix()
        self._to_widget = self._box.childGroup.sceneTransform()
        self._backdrop.invalidate()

    def _follow_shared(self) -> None:
        if self._shared.shown and not all(map(math.isclose, self._shared.shown, self.shown[1])):
            self._box.setYRange(*self._shared.shown)

    def _draw_axes(self, painter: QPainter) -> None:
        frame, (across, upright), (bottom, left) = self.frame, self._axes, self._rulers
        xs, ys = self.shown
        bottom.setRange(*xs)
        left.setRange(*(reversed(ys) if upright.downward else ys))
        bottom.setTicks([across.ticks(xs[0], xs[1], frame.width() / (across.label_width() + 16))])
        left.setTicks([upright.ticks(ys[0], ys[1], frame.height() / 20)])
        x, y = self._reach.left() - 1, self._reach.bottom()
        bottom.setHeight(_BOTTOM)
        left.setWidth(x)
        bottom.setGeometry(QRectF(frame.left(), y, frame.width(), _BOTTOM))
        left.setGeometry(QRectF(0, frame.top(), x, frame.height()))
        for ruler in self._rulers:
            ruler.setPen(color("border"))
            ruler.setTextPen(color("dim"))
        self._render(painter, self._rulers)

    def _draw_data(self, painter: QPainter) -> None:
        if self._series:
            spare = defaultdict(list, {kind: items[::-1] for kind, items in self._items.items()})
            for depth, series in enumerate(self._series):
                item = spare[type(series)].pop() if spare[type(series)] else self._add(series)
                item.shown = self._box.viewRect()
                series.fill(item)
                item.setZValue(depth)
                item.show()
            for item in (item for items in spare.values() for item in items):
                item.hide()
            self._render(painter, [self._box])
        painter.save()
        painter.setClipRect(self._reach)
        self.decorate(painter)
        painter.restore()

    def _add(self, series: Series) -> Any:
        item = series.new_item()
        self._box.addItem(item, ignoreBounds=True)
        self._items[type(series)].append(item)
        return item

    def _render(self, painter: QPainter, parts: list[Any]) -> None:
        for part in (self._box, *self._rulers):
            part.setOpacity(part in parts)  # Qt skips what is clear, at less cost than hiding it
        self._graphics.scene().render(painter, QRectF(self.rect()), QRectF(self.rect()))

    def _draw_overlay(self, painter: QPainter) -> None:
        painter.save()
        painter.setClipRect(self._reach)
        self.overlay(painter)
        painter.restore()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()
        self.resized.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(*self.data_at(event.position()), False)
        elif event.button() == Qt.MouseButton.RightButton:
            self._pressed = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at, to_data = event.position(), self._box.mapSceneToView
        if event.buttons() & Qt.MouseButton.LeftButton:
            self.picked.emit(*self.data_at(at), True)
        elif event.buttons() and self._pointer:
            if self._pressed and (at - self._pressed).manhattanLength() < _SLIP:
                return
            self._pressed = None
            self._box.translateBy(to_data(self._pointer) - to_data(at))
        self._pointer = at
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.RightButton and self._pressed:
            self._open_menu(self._pressed)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() != QContextMenuEvent.Reason.Mouse:  # whose press may begin a drag
            self._open_menu(QPointF(event.pos()))

    def _open_menu(self, at: QPointF) -> None:
        items = self.menu(*self.data_at(at)) | {"Zoom Out Fully": self.show_all} | self.exports
        pop_up(self, self.mapToGlobal(at.toPoint()), items)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Over an axis's numbers, only that axis zooms."""
        at, factor = event.position(), 0.8 ** (event.angleDelta().y() / NOTCH)
        spared = at.x() < self.frame.left(), at.y() > self.frame.bottom()
        factors = [
            1 if spare or axis.marks is not None else max(factor, _LEAST_SPAN / (high - low))
            for spare, axis, (low, high) in zip(spared, self._axes, self.shown, strict=True)
        ]
        self._box.scaleBy(factors, QPointF(*self.data_at(at)))
