"""The costly part of a widget's picture, kept so that a cursor is cheap to move over it."""

from collections.abc import Callable

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from dotclock_debugger.theme import color, theme


class Backdrop:
    """`draw` runs again after `invalidate`, and when the size, scale or theme changes."""

    def __init__(self, widget: QWidget, draw: Callable[[QPainter], None]) -> None:
        self._widget = widget
        self.draw = draw
        self._picture = QPixmap()
        self._drawn_for: object = None

    def invalidate(self) -> None:
        self._drawn_for = None
        self._widget.update()

    def paint(self, painter: QPainter) -> None:
        size, ratio = self._widget.size(), self._widget.devicePixelRatioF()
        if self._drawn_for != (size, ratio, theme().name):
            self._drawn_for = size, ratio, theme().name
            self._picture = QPixmap(size * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(color("panel"))
            with QPainter(self._picture) as kept:
                self.draw(kept)
        painter.drawPixmap(0, 0, self._picture)
