"""Small inputs that the docks share, and the rows that hold them."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPoint, QRectF, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QMenu, QWidget

from dotclock_debugger.theme import font
from dotclock_debugger.widgets.text import menu_text

Items = dict[str, Callable[[], object]]  # of a menu


def bar(*widgets: QWidget, stretch: QWidget | None = None) -> QWidget:
    """A row of controls above or below a view's content."""
    holder = QWidget()
    row = QHBoxLayout(holder)
    row.setContentsMargins(6, 2, 6, 3)
    row.setSpacing(4)
    for widget in widgets:
        row.addWidget(widget, int(widget is stretch))
    return holder


def pop_up(parent: QWidget, at: QPoint, items: Items) -> None:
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


class KeyPasser(QObject):
    """While `passing`, the keys of some widgets go to their parents instead."""

    def __init__(self, passing: Callable[[], bool], *widgets: QWidget) -> None:
        super().__init__(widgets[0])
        self._passing = passing
        for widget in widgets:
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and self._passing():
            event.ignore()
            return True
        return False
