"""Small inputs that the docks share, and the rows that hold them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QPoint, QRectF, QStringListModel, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QCompleter, QHBoxLayout, QLineEdit, QMenu, QWidget

from dotclock.registers import ADDRESSES
from dotclock_debugger.theme import font
from dotclock_debugger.widgets.text import describe, menu_text

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

_SUGGESTIONS = 50


def bar(*widgets: QWidget, stretch: QWidget | None = None) -> QWidget:
    """A row of controls above or below a view's content."""
    holder = QWidget()
    row = QHBoxLayout(holder)
    row.setContentsMargins(6, 2, 6, 3)
    row.setSpacing(4)
    for widget in widgets:
        row.addWidget(widget, int(widget is stretch))
    return holder


def pop_up(parent: QWidget, at: QPoint, items: Mapping[str, Callable[[], object]]) -> None:
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for text, run in items.items():
        menu.addAction(menu_text(text), run)
    menu.popup(at)


def parse_hex(text: str) -> int | None:
    try:
        return int(text.strip().removeprefix("$"), 16)
    except ValueError:
        return None


class AddressField(QLineEdit):
    """Takes a label, a register's name or a hexadecimal address, and suggests names."""

    entered = Signal()  # by Enter, or by choosing a suggestion

    def __init__(self, name: str, labels: Callable[[], Iterable[str]]) -> None:
        super().__init__()
        self._labels = labels
        self._suggestions = QStringListModel(self)
        completer = QCompleter(self._suggestions, self)
        completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.setCompleter(completer)
        self.setPlaceholderText(name)
        self.setMinimumWidth(70)
        describe(self, name, "A label, a register such as SCX, $C000, or bank and address: 2:4000")
        self.textEdited.connect(self._suggest)
        self.returnPressed.connect(self.entered)
        # Queued, so that the suggestion is in the field by then.
        completer.activated.connect(self.entered, Qt.ConnectionType.QueuedConnection)

    def address(self) -> str:
        """As the library reads it. Here a number needs no $."""
        text = self.text().strip()
        bare = text.isalnum() and parse_hex(text) is not None and not text.lower().startswith("0x")
        return f"${text}" if bare and text not in self._labels() else text

    def _suggest(self, text: str) -> None:
        wanted = text.strip().lower()
        names = (name for group in (ADDRESSES, self._labels()) for name in group)
        found = islice((name for name in names if wanted and wanted in name.lower()), _SUGGESTIONS)
        self._suggestions.setStringList(sorted(found, key=lambda n: n.lower().find(wanted)))


class HexEdit(QLineEdit):
    """Lies over a drawn number while the user types another. Enter accepts it."""

    def __init__(
        self, parent: QWidget, area: QRectF, value: int, digits: int, done: Callable[[int], object]
    ) -> None:
        super().__init__(f"{value:0{digits}X}", parent)
        self._done = done
        self._limit = 16**digits
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAccessibleName("New value, in hexadecimal")
        self.setFont(font(mono=True))
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setGeometry(area.adjusted(-5, -2, 5, 2).toRect())
        self.selectAll()
        self.show()
        self.setFocus()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()  # so that Esc comes here
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        elif event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif (value := parse_hex(self.text())) is not None and 0 <= value < self._limit:
            self.close()
            self._done(value)
        else:
            self.selectAll()
        event.accept()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.close()


class KeysPlayWhileRunning(QObject):
    """A list wants the arrow keys, and so does the game. It gets them whenever it runs."""

    def __init__(self, window: MainWindow, *widgets: QWidget) -> None:
        super().__init__(widgets[0])
        self._window = window
        for widget in widgets:
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and self._window.controller.running:
            event.ignore()
            return True
        return False
