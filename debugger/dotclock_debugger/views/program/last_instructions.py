"""The instructions that led up to the cursor, as a list. A click on one goes to its dot."""

from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from dotclock.tracing import LastInstructions, PastInstruction
from dotclock_debugger.engine.query import LABELS, PAST, Query, Task
from dotclock_debugger.views.links import address_text, visit
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.rows import Column, Rows, number_column

_COUNT = 500
_REGISTERS = ("af", "bc", "de", "hl", "sp")
_ROOM_FOR_REGISTERS = 680
_NOTES = {
    None: "Click an instruction to go to its dot.",
    "power-on": "The list starts at power-on.",
    "not recorded": "Earlier instructions are not recorded.",
    "asleep": "The CPU ran no others in the last minute.",
}


class LastInstructionsList(QWidget):
    """It stays as it is while the cursor moves about within it, so there is a way back."""

    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self._query = Query[tuple[range, LastInstructions]](view.controller, PAST, LABELS)
        self._query.changed.connect(view.outdated)
        self._list_changed, self._cursor_moved = Changed(), Changed()
        self.note = Caption(margin=8)
        columns: list[Column[PastInstruction]] = [
            number_column("Line", "Where the beam was.", lambda it: it.position.line, 3),
            number_column("Dot", "The dot that fetched its opcode.", lambda it: it.position.dot, 3),
            Column(
                "Place",
                "The first instruction of an interrupt's handler stands out.",
                lambda it: it.label or address_text(it.bank, it.pc),
                ink=lambda it: "interrupt" if it.interrupt else "dim",
                label=True,
            ),
            Column(
                "Instruction", "Those after the cursor are dim.", lambda it: it.text, ink=self._ink
            ),
            *(
                Column(
                    name.upper(),
                    "Before it ran.",
                    partial(_word, name),
                    4,
                    mono=True,
                    room=_ROOM_FOR_REGISTERS,
                )
                for name in _REGISTERS
            ),
        ]
        self.rows = Rows(
            "Last instructions",
            columns,
            tip=_tip,
            identity=lambda it: it.clock,
            sortable=False,
        )
        self.rows.picked.connect(lambda it: visit(view, it.clock))
        view.give_keys_to_the_game(self.rows)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.rows, 1)
        column.addWidget(self.note)

    def refresh(self) -> None:
        query, clock = self._query, self._view.sample.moment.clock
        if running := self._view.playback.running:
            query.clear()
        elif query.result is None or clock not in query.result[0]:
            query.want(clock, partial(_list_up_to, clock))
        if listed := self._list_changed(query.answered, running):
            self._show(query.result and query.result[1], running)
        if self._cursor_moved(clock) or listed:
            self._mark_cursor()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._mark_cursor()

    def _show(self, found: LastInstructions | None, running: bool) -> None:
        instructions, short_because = found or ((), None)
        waiting = "Pause to list the last instructions." if running else "Looking…"
        self.rows.empty = _NOTES[short_because] if found else waiting
        self.note.setText(_NOTES[short_because] if instructions else "")
        self.rows.set_items(instructions)

    def _mark_cursor(self) -> None:
        clock = self._view.sample.moment.clock
        self.rows.set_current(next((it for it in self.rows.items[::-1] if it.clock <= clock), None))
        self.rows.doItemsLayout()  # or the scroll bar would not reach the new rows yet
        self.rows.scrollTo(self.rows.currentIndex())

    def _ink(self, instruction: PastInstruction) -> str:
        return "dim" if instruction.clock > self._view.sample.moment.clock else "text"


def _list_up_to(clock: int, task: Task) -> tuple[range, LastInstructions]:
    """With the clocks that the list covers. A click on its first row brings earlier ones."""
    task.gb.seek(clock)
    instructions, _ = found = task.gb.last_instructions(_COUNT)
    return range(instructions[0].clock + 1 if instructions else clock, clock + 1), found


def _word(name: str, instruction: PastInstruction) -> str:
    return f"{getattr(instruction, name):04X}"


def _tip(it: PastInstruction) -> str:
    lines = [
        f"{it.text}, at {address_text(it.bank, it.pc)} {it.label or ''}",
        str(it.position),
        "Before it: " + " ".join(f"{name.upper()}=${_word(name, it)}" for name in _REGISTERS),
        *[f"The {it.interrupt} interrupt's handler starts here."] * bool(it.interrupt),
    ]
    return "\n".join(lines)
