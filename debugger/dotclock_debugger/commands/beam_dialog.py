"""Asks for a line and a dot."""

from collections.abc import Callable

from PySide6.QtWidgets import QSpinBox, QWidget

from dotclock.inspection import DOTS_PER_LINE, LINES_PER_FRAME
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.text import PlainLabel


class BeamDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        note: str,
        point: tuple[int, int],
        chosen: Callable[[int, int], object],
        frame: QSpinBox | None = None,
    ) -> None:
        super().__init__(parent, title)
        self.line = QSpinBox(maximum=LINES_PER_FRAME - 1, value=point[0])
        self.dot = QSpinBox(maximum=DOTS_PER_LINE - 1, value=point[1])
        self.form.addRow(PlainLabel(note, dim=True, wrap=True))
        self.add_field("&Line", self.line, "0 to 143 are drawn; 144 to 153 are VBlank.")
        self.add_field("&Dot", self.dot, "0 to 79 are the OAM scan; drawing starts at 80.")
        if frame is not None:
            self.add_field("&Frame", frame, "One that is yet to come is run to. Pause cancels.")
        self.add_buttons(lambda: chosen(self.line.value(), self.dot.value()))
        self.setMinimumWidth(320)
        self.line.selectAll()
