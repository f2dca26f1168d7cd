"""Text that is never read as markup: labels and file names come from the user's files."""

import html
from functools import lru_cache

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

_UNWRAPPED_TIP = 70  # characters; Qt wraps markup narrowly unless told not to


@lru_cache(maxsize=64)  # every dock's caption asks for the same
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
