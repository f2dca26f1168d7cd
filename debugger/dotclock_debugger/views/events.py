"""The frame's events as a list."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QLineEdit

from dotclock.debug.events import CATEGORIES, Event, Kind, Outcome, read_event
from dotclock.registers import REGISTERS
from dotclock_debugger.views.language import EVENTS
from dotclock_debugger.views.links import address_text, visit
from dotclock_debugger.views.marks import categories
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.fields import KeysPlayWhileRunning, bar
from dotclock_debugger.widgets.rows import Column, Rows, number_column
from dotclock_debugger.widgets.text import describe

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

_RUNNING_SECONDS = 0.5  # between lists: nobody reads faster, and a frame can have thousands
_WITH_VALUE = (Kind.READ, Kind.WRITE, Kind.DMA_WRITE)
_LABEL_COLUMN = 5
_OFF_AT_FIRST = ("ppu", "halt")


class EventsView(View):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._changed = Changed()
        self._due = 0.0
        self._caption = ""
        self.filter = QLineEdit(placeholderText="Filter: SCX, a label, blocked…")
        self.filter.setClearButtonEnabled(True)
        describe(self.filter, "Filter", "Lists the events that have every word.")
        self.filter.textChanged.connect(self._refresh_now)
        menu = self.add_menu("filter", "Kinds of event")
        self.kinds = {
            name: menu.option(f"events/list-{name}", key.text, name not in _OFF_AT_FIRST, key.tip)
            for name, key in EVENTS.items()
        }
        menu.changed.connect(self._refresh_now)
        self.rows = Rows[Event](
            "Events",
            [
                number_column("Line", lambda event: event.position.line, 4),
                number_column("Dot", lambda event: event.position.dot, 3),
                Column("Event", _what, ink=_ink, swatch=_swatch),
                Column("Value", _value, 5, mono=True),
                Column("PC", _pc, 7, lambda event: (event.pc_bank, event.pc), mono=True),
                Column("Label", self._label, label=True),
            ],
            "No event of this frame passes the filters.",
            tip=lambda event: f"{event}\nIn mode {event.mode:d}. {self._label(event)}",
            identity=lambda event: (event.clock, event.kind, event.address),
        )
        self.rows.picked.connect(lambda event: visit(self, event.clock))
        KeysPlayWhileRunning(window, self.rows)
        self.column.addWidget(bar(self.filter))
        self.column.addWidget(self.rows, 1)

    def refresh(self) -> None:
        if self.controller.running and time.perf_counter() < self._due:
            return
        self._due = time.perf_counter() + _RUNNING_SECONDS
        trace, moment = self.sample.trace, self.sample.moment
        kinds = [
            n for n, it in enumerate(CATEGORIES) if it not in EVENTS or self.kinds[it].isChecked()
        ]
        words = self.filter.text().lower().split()
        if self._changed(trace, id(moment.symbols), kinds, words):
            events = list(map(read_event, trace.events[np.isin(categories(trace), kinds)]))
            listed = [event for event in events if self._has(event, words)] if words else events
            self.rows.set_items(listed)
            self.rows.setColumnHidden(_LABEL_COLUMN, not moment.symbols)
            self.rows.share_width()
            count = f"{len(listed)} of {len(events)}" if words else len(events)
            self._caption = f"frame {trace.frame}: {count} events"
        current = self.rows.current
        if not self.controller.running and (current is None or current.clock != moment.clock):
            here = (event for event in self.rows.items if event.clock == moment.clock)
            self.rows.set_current(next(here, None))

    def caption(self) -> str:
        return self._caption

    def _refresh_now(self) -> None:
        self._due = 0.0
        self.shell.docks["events"].refresh()

    def _has(self, event: Event, words: list[str]) -> bool:
        text = f"{event.text} {event.category} {_pc(event)} {self._label(event)}".lower()
        return all(word in text for word in words)

    def _label(self, event: Event) -> str:
        return self.sample.moment.symbols.describe(event.pc_bank, event.pc) or ""


def _what(event: Event) -> str:
    if event.kind != Kind.WRITE:
        return event.text.replace(" interrupt", "").replace("requested", "request")
    place = REGISTERS.get(event.address) or f"${event.address:04X}"
    return place if event.outcome == Outcome.DONE else f"{place} blocked"


def _value(event: Event) -> str:
    return f"${event.value:02X}" if event.kind in _WITH_VALUE else ""


def _pc(event: Event) -> str:
    return address_text(event.pc_bank, event.pc)


def _ink(event: Event) -> str:
    return "text" if event.outcome == Outcome.DONE else "error"


def _swatch(event: Event) -> str:
    return EVENTS[event.category].ink if event.category in EVENTS else "error"
