"""The costly part of a widget's picture, kept so that a cursor is cheap to move over it."""

from collections.abc import Callable

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from dotclock_debugger.theme import color, theme

Draw = Callable[[QPainter], None]


class Backdrop:
    """It is drawn again after `invalidate`, and when the size, scale or theme changes.

    `margins` draws what stands around the data, and stays while the game runs.
    """

    def __init__(self, widget: QWidget, data: Draw, margins: Draw = lambda _: None) -> None:
        self._widget = widget
        self._data, self._margins = data, margins
        self._picture = QPixmap()
        self._drawn_for: object = None
        self._outdated: QRect | None = None

    def invalidate(self) -> None:
        self._drawn_for = None
        self._widget.update()

    def renew(self, area: QRect) -> None:
        """Only the data, all of which lies within `area`."""
        self._outdated = area
        self._widget.update(area)

    def draw(self, painter: QPainter) -> None:
        self._margins(painter)
        self._data(painter)

    def paint(self, painter: QPainter) -> None:
        size, ratio = self._widget.size(), self._widget.devicePixelRatioF()
        if self._drawn_for != (size, ratio, theme().name):
            self._drawn_for = size, ratio, theme().name
            self._picture = QPixmap(size * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(color("panel"))
            with QPainter(self._picture) as kept:
                self.draw(kept)
        elif self._outdated is not None:
            with QPainter(self._picture) as kept:
                kept.fillRect(self._outdated, color("panel"))
                self._data(kept)
        self._outdated = None
        painter.drawPixmap(0, 0, self._picture)
