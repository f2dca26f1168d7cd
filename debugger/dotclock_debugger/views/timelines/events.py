"""The frame's events as a list."""

from bisect import bisect_left

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLineEdit

from dotclock.inspection import CATEGORIES, Event, Kind, Outcome, name_address, read_events
from dotclock_debugger.views.language import EVENTS, event_key
from dotclock_debugger.views.links import address_text, place_text, visit
from dotclock_debugger.views.timelines.marks import categories, event_tip
from dotclock_debugger.views.unrecorded import frame_caption
from dotclock_debugger.views.view import Changed, Context, Throttle, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.rows import Column, Rows, number_column
from dotclock_debugger.widgets.text import describe

_WITH_VALUE = (Kind.READ, Kind.WRITE, Kind.DMA_WRITE, Kind.EDIT)
_PC_COLUMN, _LABEL_COLUMN = 4, 5
_WIDE_ENOUGH_FOR_BOTH = 440
_OFF_AT_FIRST = ("ppu", "halt")


class EventsView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._changed = Changed()
        self._throttle = Throttle(self.playback)
        self._caption = ""
        self._listed: list[Event] = []  # in the order of time, however they are sorted
        self.filter = QLineEdit(placeholderText="Filter: SCX, a label, blocked…")
        self.filter.setClearButtonEnabled(True)
        describe(self.filter, "Filter", "Lists the events that have every word.")
        self.filter.textChanged.connect(self._refresh_now)
        menu = self.add_menu("filter", "Kinds of Event", "Choose which are listed.")
        self.kinds = {
            name: menu.option(f"events/list-{name}", key.text, name not in _OFF_AT_FIRST, key.tip)
            for name, key in EVENTS.items()
        }
        menu.changed.connect(self._refresh_now)
        self.rows = Rows[Event](
            "Events",
            [
                number_column(
                    "Line", "The line on which it happens.", lambda event: event.position.line, 3
                ),
                number_column("Dot", "The dot of that line.", lambda event: event.position.dot, 3),
                Column(
                    "Event",
                    "What is written, requested or started.",
                    _what,
                    ink=_ink,
                    swatch=_swatch,
                ),
                Column("Value", "The byte that is written or read.", _value, 4, mono=True),
                Column(
                    "PC",
                    "The instruction under way.",
                    _pc,
                    7,
                    lambda event: (event.pc_bank, event.pc),
                    mono=True,
                ),
                Column("Label", "That instruction, by your symbols.", self._label, label=True),
            ],
            "No event of this frame passes the filters.",
            tip=lambda event: f"{event_tip(event, self.sample)}\nIn mode {event.mode:d}.",
            identity=lambda event: (event.clock, event.kind, event.address),
        )
        self.rows.picked.connect(lambda event: visit(self, event.clock))
        self.give_keys_to_the_game(self.rows)
        self.column.addWidget(bar(self.filter))
        self.column.addWidget(self.rows, 1)

    def refresh(self) -> None:
        if not self._throttle.allows():
            return
        trace, moment = self.sample.trace, self.sample.moment
        kinds = [
            n for n, it in enumerate(CATEGORIES) if it not in EVENTS or self.kinds[it].isChecked()
        ]
        words = self.filter.text().lower().split()
        if self._changed(trace, moment.symbols.labels, kinds, words):
            events = read_events(trace.events[np.isin(categories(trace), kinds)])
            listed = [event for event in events if self._has(event, words)] if words else events
            self._listed = listed
            self.rows.set_items(listed)
            self._choose_columns()
            count = f"{len(listed)} of {len(events)}" if words else len(events)
            self._caption = f"{frame_caption(trace)}: {count} events"
        current = self.rows.current
        if not self.playback.running and (current is None or current.clock != moment.clock):
            at = bisect_left(self._listed, moment.clock, key=lambda event: event.clock)
            here = [event for event in self._listed[at : at + 1] if event.clock == moment.clock]
            self.rows.set_current(here[0] if here else None)

    def caption(self) -> str:
        return self._caption

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._choose_columns()

    def _choose_columns(self) -> None:
        labels = bool(self.sample.moment.symbols)
        self.rows.setColumnHidden(_LABEL_COLUMN, not labels)
        self.rows.setColumnHidden(_PC_COLUMN, labels and self.width() < _WIDE_ENOUGH_FOR_BOTH)
        self.rows.share_width()

    def _refresh_now(self) -> None:
        self._throttle.reset()
        self.outdated.emit()

    def _has(self, event: Event, words: list[str]) -> bool:
        text = f"{event.text} {event.category} {_pc(event)} {self._label(event)}".lower()
        return all(word in text for word in words)

    def _label(self, event: Event) -> str:
        return place_text(self.sample.moment.symbols, event.pc_bank, event.pc)


def _what(event: Event) -> str:
    if event.kind == Kind.EDIT:
        return f"{name_address(event.address)}, by your edit"
    if event.kind != Kind.WRITE:
        return event.brief
    place = name_address(event.address)
    return place if event.outcome == Outcome.DONE else f"{place} blocked"


def _value(event: Event) -> str:
    return f"${event.value:02X}" if event.kind in _WITH_VALUE else ""


def _pc(event: Event) -> str:
    return address_text(event.pc_bank, event.pc)


def _ink(event: Event) -> str:
    return "text" if event.outcome == Outcome.DONE else "error"


def _swatch(event: Event) -> str:
    return event_key(event).ink if event.category in EVENTS else "error"
