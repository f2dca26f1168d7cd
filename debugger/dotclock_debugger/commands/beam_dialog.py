"""Asks for a line and a dot."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from dotclock.inspection.position import DOTS_PER_LINE, LINES_PER_FRAME
from dotclock_debugger.widgets.text import PlainLabel, describe

_Button = QDialogButtonBox.StandardButton


class BeamDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        note: str,
        point: tuple[int, int],
        chosen: Callable[[int, int], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.line = QSpinBox(maximum=LINES_PER_FRAME - 1, value=point[0])
        self.dot = QSpinBox(maximum=DOTS_PER_LINE - 1, value=point[1])
        describe(self.line, "Line", "0 to 143 are drawn; 144 to 153 are VBlank.")
        describe(self.dot, "Dot", "0 to 79 are the OAM scan; drawing starts at 80.")
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        form = QFormLayout(self)
        form.addRow(PlainLabel(note, dim=True, wrap=True))
        form.addRow("&Line", self.line)
        form.addRow("&Dot", self.dot)
        form.addRow(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: chosen(self.line.value(), self.dot.value()))
        self.setMinimumWidth(320)
        self.line.selectAll()
