"""Draws a ring around each part that a lesson speaks of, over the whole window."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from dotclock_debugger.docks.area import Docks
from dotclock_debugger.theme import color
from dotclock_debugger.tour.parts import Part
from dotclock_debugger.widgets.drawing import draw_box

_RINGS = ((4, 4, "well", 150), (3, 2, "changed", 255))  # a halo, so that it shows on any picture


class Lights(QWidget):
    """It lets clicks through, and Qt paints it whenever a view under it is painted."""

    def __init__(self, window: QWidget, docks: Docks) -> None:
        super().__init__(window)
        self._window, self._docks = window, docks
        self._parts: Sequence[Part] = ()
        self.rings: list[QRectF] = []
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()

    def light(self, parts: Sequence[Part]) -> None:
        if parts == self._parts:
            return
        self._parts, self.rings = parts, []
        for widget in (self._window, *self._docks.values()):
            (widget.installEventFilter if parts else widget.removeEventFilter)(self)
        self._cover()
        self.setVisible(bool(parts))
        self.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.ZOrderChange):
            self._cover()
        return False

    def _cover(self) -> None:
        self.setGeometry(self._window.rect())
        self.raise_()

    def paintEvent(self, event: QPaintEvent) -> None:
        rings = [ring for ring in map(self._find, self._parts) if not ring.isEmpty()]
        if rings != self.rings:  # they reach beyond what is being painted
            self.rings = rings
            self.update()
        with QPainter(self) as painter:
            for ring in rings:
                for reach, width, ink, alpha in _RINGS:
                    area = ring.adjusted(-reach, -reach, reach, reach)
                    draw_box(painter, area, None, color(ink, alpha), radius=reach + 1, width=width)

    def _find(self, part: Part) -> QRectF:
        dock = self._docks[part.view]
        view = dock.view
        if not (
            view and dock.seen and view.window() is self._window and (place := part.find(view))
        ):
            return QRectF()
        widget, area = place
        area = area.translated(widget.mapTo(view, QPointF())) & QRectF(view.rect())
        inside = QRectF(view.rect()).adjusted(3, 2, -3, -2)  # clear of the neighbouring docks
        return (area & inside).translated(view.mapTo(self._window, QPointF()))
