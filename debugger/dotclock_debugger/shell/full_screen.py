"""The Screen alone on the display. It has a window of its own, so the docks stay as they are."""

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.docks.area import Docks
from dotclock_debugger.widgets.toast import Toast

_HINT_MS = 3000


class FullScreen(QWidget):
    def __init__(self, window: QWidget, docks: Docks, commands: Actions) -> None:
        super().__init__(window, Qt.WindowType.Window)
        self._docks, self._commands, self._dock = docks, commands, docks["screen"]
        self.setWindowTitle("Screen - dotclock")
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._dock.visibilityChanged.connect(self._follow_dock)

    def toggle(self) -> None:
        if self.isVisible():
            self.close()
        elif view := self._docks.show("screen"):
            self.setGeometry(self._dock.screen().geometry())
            self._column.addWidget(view)
            view.show()
            self.showFullScreen()
            self.activateWindow()
            self.setFocus()
            hint = Toast(self)
            hint.say("Esc brings the window back.", "Leave Full Screen", self.close)
            QTimer.singleShot(_HINT_MS, hint, hint.deleteLater)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._column.count() and (view := self._dock.view):
            self._dock.setWidget(view)
            view.show()
            self._dock.refresh()
            self._dock.activateWindow()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowBlocked:  # by a dialog, which this would hide
            self.close()
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()  # as a ShortcutOverride too, so that the key comes here
            if event.type() == QEvent.Type.KeyPress:
                self.close()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._commands.handle_key(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self._commands.handle_key(event)

    def _follow_dock(self, seen: bool) -> None:
        """Only a dock that is seen refreshes its view."""
        if not seen and self.isVisible():
            self.close()
