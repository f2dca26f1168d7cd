"""The program's `ld d,d` messages, the hits of breakpoints that only log, and warnings."""

from typing import NamedTuple

from dotclock.breakpoints import Message
from dotclock_debugger.views.links import place_text, visit
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.rows import Column, Rows
from dotclock_debugger.widgets.tools import ToolButton

_EMPTY = (
    "Nothing yet.\n\nThe program's ld d,d messages appear here, "
    "with the hits of logging breakpoints and warnings about files."
)


class Entry(NamedTuple):
    text: str
    message: Message | None = None  # None for a warning


class LogView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._changed = Changed()
        self.rows = Rows[Entry](
            "Log",
            [
                _position("Frame", "The frame in which it came.", 0, 6),
                _position("Line", "The line of that frame.", 1, 4),
                _position("Dot", "The dot of that line.", 2, 3),
                Column(
                    "Message",
                    "Click one to go to its dot.",
                    lambda entry: entry.text,
                    ink=self._ink,
                ),
            ],
            _EMPTY,
            tip=self._tip,
            sortable=False,
        )
        self.rows.picked.connect(
            lambda entry: visit(self, entry.message.clock) if entry.message else None
        )
        context.notices.changed.connect(self.refresh)
        self.give_keys_to_the_game(self.rows)
        self.tools.append(
            ToolButton(
                "delete", "Clear the Log", "Forget the messages and warnings so far.", self._clear
            )
        )
        self.column.addWidget(self.rows)

    def refresh(self) -> None:
        if self.sample.logged:
            self.jobs.ask(lambda gb: gb.messages, self._show, key=self)
        else:
            self._show(())

    def caption(self) -> str:
        return ""

    def _show(self, messages: tuple[Message, ...]) -> None:
        past = sum(message.clock <= self.sample.moment.clock for message in messages)
        if not self._changed(messages, past, tuple(self.context.notices.warnings)):
            return
        bar = self.rows.verticalScrollBar()
        following = bar.value() == bar.maximum()
        warnings = map(Entry, self.context.notices.warnings)
        self.rows.set_items([*warnings, *(Entry(message.text, message) for message in messages)])
        if following and self.rows.current is None:
            self.rows.scrollToBottom()

    def _ink(self, entry: Entry) -> str:
        if entry.message is None:
            return "warning"
        return "dim" if entry.message.clock > self.sample.moment.clock else "text"

    def _tip(self, entry: Entry) -> str:
        if (message := entry.message) is None:
            return entry.text
        place = place_text(self.sample.moment.symbols, message.bank, message.pc)
        source = f"Breakpoint ({message.breakpoint})" if message.breakpoint else "ld d,d"
        return f"{entry.text}\n{source} at {place}"

    def _clear(self) -> None:
        self.context.notices.clear()
        self.controller.do(lambda gb: gb.clear_messages())


def _position(title: str, tip: str, part: int, width: int) -> Column[Entry]:
    def text(entry: Entry) -> str:
        return str(entry.message.position[part]) if entry.message else ""

    return Column(title, tip, text, width, mono=True, right=True)
