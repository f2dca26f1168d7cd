"""What the window's own dialogs share."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from dotclock_debugger.widgets.text import describe

_Button = QDialogButtonBox.StandardButton


class Dialog(QDialog):
    """It deletes itself when it is closed."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout(self)

    def add_field(self, name: str, field: QWidget, tip: str) -> None:
        """An & in the name marks its key."""
        describe(field, name.replace("&", ""), tip)
        self.form.addRow(name, field)

    def add_buttons(self, done: Callable[[], object]) -> QDialogButtonBox:
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(done)
        self.form.addRow(buttons)
        return buttons
