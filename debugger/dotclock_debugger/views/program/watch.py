"""The program's variables at the cursor, and the chosen one's way through the history."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter

from dotclock import DotclockError, Value
from dotclock.analysis.variables import check_expression, read_value
from dotclock.breakpoints import Trigger
from dotclock.formats.symbols import Symbols
from dotclock_debugger.views.links import address_text
from dotclock_debugger.views.program.address_field import AddressField
from dotclock_debugger.views.program.value_plot import ValuePlot
from dotclock_debugger.views.view import Context, View
from dotclock_debugger.widgets.fields import Items, bar, pop_up
from dotclock_debugger.widgets.rows import Column, Rows
from dotclock_debugger.widgets.text import describe
from dotclock_debugger.widgets.tools import ToolButton
from dotclock_debugger.workflow.origins import Question

_EMPTY = "Type a variable above, or right-click one in the source or in Memory."
_TIP = "Such as wScore, balls[1].speed, [$C000], {$C000} for a word, or hl + 1."
_WIDE = 720  # enough for the plot beside the list


class _Row(NamedTuple):
    path: tuple[str, ...]  # the watch, and each part down to this one
    value: Value
    changed: bool  # by the last move


class WatchView(View):
    updates_a_second = 10

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._unfolded: set[tuple[str, ...]] = set()
        self._editing: str | None = None
        self.field = AddressField("Add a variable or an expression", self._symbols)
        describe(self.field, "Add a watch", _TIP)
        self.rows = Rows[_Row](
            "Watches",
            [
                Column("Watch", "Click a struct or an array to unfold it.", self._name, share=4),
                Column("Value", "At the cursor.", lambda it: it.value.text, ink=_ink, share=5),
                Column("Type", "How it is read.", lambda it: it.value.type, share=3, room=420),
                Column("Address", "Where it lies now.", _address, 7, mono=True, room=330),
            ],
            _EMPTY,
            tip=lambda row: f"{row.value}\n{row.value.type}".strip(),
            identity=lambda row: row.path,
            sortable=False,
        )
        self.plot = ValuePlot(self)
        self.tools += [
            ToolButton("target", "Where From?", "Follow the value back.", self._ask_origin),
            ToolButton("breakpoint", "Break on Change", "Or no longer.", self._break_on_change),
            ToolButton("delete", "Delete", "Remove the chosen watch.", self._delete),
        ]
        self.field.entered.connect(self._add)
        self.rows.clicked.connect(lambda index: self._fold(self.rows.items[index.row()]))
        self.rows.picked.connect(self.refresh)
        self.rows.opened.connect(self._open)
        self.give_keys_to_the_game(self.rows)
        self._splitter = QSplitter(Qt.Orientation.Vertical)
        self._splitter.addWidget(self.rows)
        self._splitter.addWidget(self.plot)
        self._splitter.setSizes([1000, 1000])
        self.column.addWidget(bar(self.field, stretch=self.field))
        self.column.addWidget(self._splitter, 1)

    def refresh(self) -> None:
        rows = [row for watch in self.sample.watches for row in self._read((watch,))]
        self.rows.set_items(rows)
        if rows and self.rows.current is None:
            self.rows.set_current(rows[0])
        row, note = self.rows.current, ""
        if row is None:
            note = "The chosen watch is plotted here."
        elif row.value.known and row.value.number is None:
            note = "Choose one of its parts to plot it."
        self.plot.follow(row.value.expression if row and not note else "", note)
        for tool in self.tools[:2]:
            tool.setEnabled(row is not None and row.value.address is not None)
        self.tools[2].setEnabled(row is not None)

    def choose(self, watch: str) -> None:
        self.rows.set_current(next((it for it in self.rows.items if it.path == (watch,)), None))
        self.refresh()

    def _symbols(self) -> Symbols:
        return self.sample.moment.symbols

    def _read(self, path: tuple[str, ...]) -> Iterator[_Row]:
        value, previous = read_value(self.sample.moment, path[-1]), self.controller.previous
        moved = previous and not self.playback.running
        before = read_value(previous.moment, path[-1]) if previous and moved else value
        yield _Row(path, value, before.text != value.text)
        for part in value.parts if path in self._unfolded else ():
            yield from self._read((*path, part))

    def _name(self, row: _Row) -> str:
        *above, name = row.path
        arrow = "\u25be " if row.path in self._unfolded else "\u25b8 "
        short = name.removeprefix(above[-1]) if above else name
        return "     " * len(above) + (arrow if row.value.parts else "") + short

    def _fold(self, row: _Row) -> None:
        if row.value.parts:
            self._unfolded ^= {row.path}
            self.refresh()

    def _open(self, row: _Row) -> None:
        """One that has no parts goes back into the field, to be changed."""
        if row.value.parts or len(row.path) > 1:
            self._fold(row)
        else:
            self._edit(row.path[0])

    def _edit(self, watch: str) -> None:
        self._editing = watch
        self.field.setText(watch)
        self.field.setFocus()

    def _add(self) -> None:
        if not (text := self.field.text().strip()):
            self._editing = None
            return
        try:
            check_expression(self.sample.moment, text)
        except DotclockError as error:
            self.context.notices.say(str(error))
            return
        self.context.breakpoints.watch(text, self._editing)
        self.field.clear()
        self._editing = None

    def _delete(self) -> None:
        if row := self.rows.current:
            self.context.breakpoints.unwatch(row.path[0])

    def _ask_origin(self) -> None:
        if (row := self.rows.current) and (value := row.value).address is not None:
            question = Question(self.sample.moment.clock, value.bank, value.address, value.size)
            self.context.origins.asked.emit(question)

    def _break_on_change(self) -> None:
        if (row := self.rows.current) is None or row.value.address is None:
            return
        breakpoints = self.context.breakpoints
        settings = self._trigger(row.value, row.value.address)
        if existing := [it for it in self.sample.breakpoints if it.trigger == settings]:
            breakpoints.remove(*existing)
            self.context.notices.say(f"Removed the breakpoint: {existing[0]}")
        else:
            breakpoints.add(settings)
            self.context.notices.say(f"Added a breakpoint: {Trigger(settings, self._symbols())}")

    def _trigger(self, value: Value, address: int) -> dict[str, Any]:
        """By name if it has one fixed place, and otherwise on the place that it has now."""
        bank = "" if value.bank is None else f"{value.bank:X}:"
        place = f"{bank}${address:04X}-${address + max(value.size, 1) - 1:04X}"
        for settings in ({"change": value.expression}, {"change": place}):
            with suppress(DotclockError):
                if Trigger(settings, self._symbols()).watches[0].addresses[0] == address:
                    return settings
        return {"write": place}  # a register, VRAM or OAM

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= max(_WIDE, 2 * self.height())
        way = Qt.Orientation.Horizontal if wide else Qt.Orientation.Vertical
        self._splitter.setOrientation(way)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete:
            self._delete()
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (row := self.rows.current) is None:
            return
        value, items = row.value, Items()
        if value.address is not None:
            mapped = self.sample.moment.memory.bank_at(value.address)
            bank = mapped if value.bank is None else value.bank
            show = partial(self.context.edits.bytes_wanted.emit, bank, value.address, value.size)
            items["Where From?"], items["Break on Change"] = self._ask_origin, self._break_on_change
            items["Show in Memory"] = show
        if len(row.path) > 1:
            items["Watch This Part"] = partial(self.context.breakpoints.watch, value.expression)
        items |= {"Edit": partial(self._edit, row.path[0]), "Delete": self._delete}
        pop_up(self, event.globalPos(), items)


def _ink(row: _Row) -> str:
    return "dim" if not row.value.known else "changed" if row.changed else "text"


def _address(row: _Row) -> str:
    value = row.value
    return "" if value.address is None else address_text(value.bank or 0, value.address)
