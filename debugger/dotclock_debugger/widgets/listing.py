"""Rows of fixed-width text, drawn by hand, over a range too large to lay out."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF, QWheelEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollBar, QWidget

from dotclock_debugger.theme import font
from dotclock_debugger.widgets.patchwork import Patchwork

ROW = 17
_WHEEL_PER_ROW = 40  # three rows to a notch


class Listing(Patchwork):
    """Subclasses implement `scroll_rows`. `holder` is the widget to lay out."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.digit = QFontMetricsF(font(mono=True)).horizontalAdvance("0")
        self.bar = QScrollBar()
        self.holder = QWidget()
        self._turned = 0  # a touchpad sends less than a row at a time
        row = QHBoxLayout(self.holder)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addWidget(self, 1)
        row.addWidget(self.bar)
        self.setMinimumSize(160, 2 * ROW)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def scroll_rows(self, count: int) -> None:
        raise NotImplementedError

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._turned += event.angleDelta().y()
        if rows := int(self._turned / _WHEEL_PER_ROW):
            self._turned -= rows * _WHEEL_PER_ROW
            self.scroll_rows(-rows)
