"""Text that is never read as markup: labels and file names come from the user's files."""

import html

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QMessageBox, QSizePolicy, QWidget

from dotclock_debugger.theme import color

_LEAST_CAPTION = 10  # characters; a shorter stump says nothing
_UNWRAPPED_TIP = 70  # characters; Qt wraps markup narrowly unless told not to


def tooltip(text: str, title: str = "") -> str:
    """Markup for `setToolTip` that shows `text` letter for letter, under a bold title."""
    if not text and not title:
        return ""
    short = all(len(line) <= _UNWRAPPED_TIP for line in text.splitlines())
    parts = [f"<b>{html.escape(title)}</b>"] if title else []
    parts += [html.escape(line) for line in text.splitlines()]
    return f'<div style="white-space:{"pre" if short else "pre-wrap"}">{"<br>".join(parts)}</div>'


def describe(widget: QWidget, name: str, tip: str = "") -> None:
    """Name a control for screen readers, and teach what it is in a tooltip."""
    widget.setAccessibleName(name)
    widget.setAccessibleDescription(tip)
    widget.setToolTip(tooltip(tip, name))


def menu_text(text: str) -> str:
    """`text` for a menu item or a button, where & would otherwise mark a mnemonic."""
    return text.replace("&", "&&")


class PlainLabel(QLabel):
    def __init__(self, text: str = "", *, dim: bool = False, wrap: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("dim", dim)
        self.setWordWrap(wrap)
        self.setText(text)


class Caption(QWidget):
    """One line that never lays the window out again.

    To fit, it drops leading parts, which two spaces set off, and then its last words.
    """

    def __init__(self, text: str = "", *, ink: str = "dim", margin: int = 0) -> None:
        super().__init__()
        self._text = text
        self._ink = ink
        self._margin = margin
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self.setToolTip(tooltip(text))
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(20, self.fontMetrics().height() + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.rect().adjusted(self._margin, 0, -self._margin, 0)
        shown, metrics = self._text, self.fontMetrics()
        while "  " in shown and metrics.horizontalAdvance(shown) > area.width():
            shown = shown.partition("  ")[2]
        shown = metrics.elidedText(shown, Qt.TextElideMode.ElideRight, area.width())
        if len(shown) < min(len(self._text), _LEAST_CAPTION):
            return
        with QPainter(self) as painter:
            painter.setPen(color(self._ink))
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, shown)


def show_message(
    parent: QWidget | None,
    text: str,
    *,
    details: str = "",
    kind: QMessageBox.Icon = QMessageBox.Icon.Warning,
) -> QMessageBox:
    """Open a dialog and return at once."""
    box = QMessageBox(kind, "dotclock", "", QMessageBox.StandardButton.Ok, parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setDetailedText(details)
    box.open()
    return box
