"""Memory's search for a variable that has no name."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QPushButton, QVBoxLayout, QWidget

from dotclock import DotclockError, MemorySearch
from dotclock.analysis.variables import Candidate, evaluate
from dotclock.inspection import time_text
from dotclock.wording import counted
from dotclock_debugger.views.links import address_text
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.rows import Column, Rows, number_column
from dotclock_debugger.widgets.text import describe
from dotclock_debugger.widgets.tools import ToolButton

_LISTED = 500
_COMPARISONS = {
    "Equal to": "equal",
    "Changed from": "changed",
    "Greater than": "greater",
    "Less than": "less",
}


class UnnamedVariable(QWidget):
    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self._searches: list[MemorySearch] = []  # the first has all of RAM
        self.width_choice, self.comparison = QComboBox(), QComboBox()
        self.width_choice.addItems(["Byte", "Word"])
        describe(self.width_choice, "Size", "One byte, or two with the low one first.")
        self.comparison.addItems(list(_COMPARISONS))
        describe(self.comparison, "Comparison", "What the variable is now.")
        self.number = QLineEdit(placeholderText="before")
        describe(self.number, "Value", "Such as 3 or $1F. If empty, each one's value before.")
        narrow = QPushButton("Narrow")
        describe(narrow, "Narrow", "Keep the candidates that fit at the cursor.")
        self._undo = ToolButton("undo", "Undo", "Take the last narrowing back.", self._take_back)
        again = ToolButton("reset", "Start Again", "With all RAM, from the cursor.", self._restart)
        self.told = Caption()
        self.rows = Rows[Candidate](
            "Candidates",
            [
                Column("Address", "Double-click a row to watch it.", self._place, label=True),
                number_column("Before", "At the last narrowing.", lambda it: it.value, 6),
                number_column("Now", "At the cursor.", self._now, 6),
            ],
            "Nothing fits. Undo the last narrowing, or start again.",
            identity=lambda it: it[:2],
        )
        narrow.clicked.connect(self._narrow)
        self.number.returnPressed.connect(self._narrow)
        self.width_choice.activated.connect(self._restart)
        self.rows.opened.connect(self._watch)
        view.controller.game_changed.connect(self._searches.clear)
        view.give_keys_to_the_game(self.rows, self.width_choice, self.comparison, narrow)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(bar(self.width_choice, self.comparison, self.number, narrow))
        column.addWidget(bar(self.told, self._undo, again, stretch=self.told))
        column.addWidget(self.rows, 1)

    def refresh(self) -> None:
        if not self._searches or self._view.sample.moment.memory.regions != self._regions:
            self._restart()
        self.rows.viewport().update()

    def _restart(self) -> None:
        moment = self._view.sample.moment
        self._regions = moment.memory.regions
        self._searches[:] = [MemorySearch(moment, self.width_choice.currentIndex() + 1)]
        self._show()

    def _narrow(self) -> None:
        moment, text = self._view.sample.moment, self.number.text().strip()
        comparison = _COMPARISONS[self.comparison.currentText()]
        try:
            number = int(evaluate(moment, text)) if text else None
            self._searches.append(self._searches[-1].narrow(moment, comparison, number))
        except DotclockError as error:
            self._view.context.notices.say(str(error))
        self._show()

    def _take_back(self) -> None:
        self._searches.pop()
        self._show()

    def _show(self) -> None:
        search = self._searches[-1]
        listed = f", the first {_LISTED} listed" if len(search) > _LISTED else ""
        self.told.setText(
            f"{counted(len(search), 'candidate')}{listed}. Before is {time_text(search.clock)}."
        )
        self.rows.set_items(search.candidates(_LISTED))
        self._undo.setEnabled(len(self._searches) > 1)

    def _place(self, candidate: Candidate) -> str:
        label = self._view.sample.moment.symbols.describe(*candidate[:2])
        return f"{address_text(*candidate[:2])}  {label or ''}".strip()

    def _now(self, candidate: Candidate) -> int:
        memory, (bank, address) = self._view.sample.moment.memory, candidate[:2]
        size = self.width_choice.currentIndex() + 1
        return int.from_bytes(memory.read(address, size, bank), "little")

    def _watch(self, candidate: Candidate) -> None:
        breakpoints = self._view.context.breakpoints
        breakpoints.watch(breakpoints.expression_for(*candidate[:2], self._searches[-1].size))
