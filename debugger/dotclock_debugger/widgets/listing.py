"""Rows of fixed-width text, drawn by hand, over a range too large to lay out."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF, QWheelEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollBar, QWidget

from dotclock_debugger.theme import font
from dotclock_debugger.widgets.patchwork import Patchwork
from dotclock_debugger.widgets.wheel import Wheel

ROW = 17


class Listing(Patchwork):
    """Subclasses implement `scroll_rows`. `holder` is the widget to lay out."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.digit = QFontMetricsF(font(mono=True)).horizontalAdvance("0")
        self.bar = QScrollBar()
        self.holder = QWidget()
        self._wheel = Wheel(steps_a_notch=3, coasts=True)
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
        if rows := self._wheel.steps(event):
            self.scroll_rows(-rows)
