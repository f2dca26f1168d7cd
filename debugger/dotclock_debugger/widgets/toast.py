"""A note over the window's corner, which interrupts nothing and moves no dock."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QWidget

from dotclock_debugger.widgets.text import PlainLabel, describe, menu_text
from dotclock_debugger.widgets.tools import ToolButton

_SHOWN_MS = 12_000
_WIDTH = 560
_CLEAR_OF_BOTTOM = 100  # the status bar and the history


class Toast(QFrame):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._act: Callable[[], object] = self.hide
        self._stays = False
        self.setObjectName("toast")
        self.label = PlainLabel(wrap=True)
        self.button = QPushButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.button.clicked.connect(self._accept)
        row = self._row = QHBoxLayout(self)
        row.setSpacing(10)
        row.addWidget(self.label, 1)
        row.addWidget(self.button)
        row.addWidget(ToolButton("close", "Dismiss", "Close this note.", self.hide))
        self._timer = QTimer(self, singleShot=True, interval=_SHOWN_MS)
        self._timer.timeout.connect(self.hide)
        self.hide()

    def say(self, text: str, offer: str, act: Callable[[], object], stays: bool = False) -> None:
        """One that `stays` is a single line beside the menus, where it covers no view."""
        self._act, self._stays = act, stays
        margin = 0 if stays else 10
        self._row.setContentsMargins(14, margin, 8, margin)
        self.label.setWordWrap(not stays)
        self.label.setText(text)
        self.button.setText(menu_text(offer))
        describe(self.button, offer, text)
        self._place()
        self.show()
        if stays:
            self._timer.stop()
        else:
            self._timer.start()

    def showEvent(self, event: QEvent) -> None:
        """Only while it shows, since a filter slows each of the window's paints."""
        self._window.installEventFilter(self)
        self._place()

    def hideEvent(self, event: QEvent) -> None:
        self._window.removeEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._place()
        return False

    def _accept(self) -> None:
        self.hide()
        self._act()

    def _place(self) -> None:
        self.raise_()  # a change of layout puts docks on top
        room = self._window.size()
        if self._stays:
            size = self.sizeHint()
            self.setGeometry(room.width() - size.width() - 2, 0, size.width(), size.height())
            return
        width = min(_WIDTH, room.width() - 24)
        height = self.heightForWidth(width)
        top = room.height() - _CLEAR_OF_BOTTOM - height
        self.setGeometry((room.width() - width) // 2, top, width, height)
