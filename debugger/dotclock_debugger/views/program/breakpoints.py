"""The breakpoints, with their hits."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QKeyEvent

from dotclock import Breakpoint, Stop
from dotclock.breakpoints import INSIDE_AN_INSTRUCTION
from dotclock_debugger.views.links import run_to
from dotclock_debugger.views.program.breakpoint_dialog import BreakpointDialog
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import pop_up
from dotclock_debugger.widgets.rows import Column, Rows, number_column
from dotclock_debugger.widgets.text import PlainLabel
from dotclock_debugger.widgets.tools import CommandButton, ToolButton

_EMPTY = (
    "No breakpoints.\n\nAdd one with + above, or click in the Code view's gutter. "
    "They stop the game on the exact dot, forwards and backwards."
)


class BreakpointsView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._breakpoints = context.breakpoints
        self._changed = Changed()
        self.rows = Rows[Breakpoint](
            "Breakpoints",
            [
                Column(
                    "Breakpoint",
                    "What it waits for. Untick it to turn it off.",
                    _title,
                    ink=_ink,
                    checked=lambda it: it.enabled,
                ),
                Column(
                    "Does",
                    "Whether a hit stops the game or only goes to the Log, or why it is idle.",
                    _effect,
                    10,
                    ink=_ink,
                ),
                number_column(
                    "Hits", "How often it has been met.", lambda it: it.hits, 7, room=300
                ),
            ],
            _EMPTY,
            tip=lambda it: f"{it}\nIdle: {it.error}" if it.error else str(it),
        )
        self.rows.ticked.connect(self._breakpoints.enable)
        self.rows.opened.connect(self.edit)
        self.controller.stopped.connect(self._show_stop)
        self.give_keys_to_the_game(self.rows)
        self._for_current = [
            ToolButton(
                "run-back",
                "Run Back to It",
                "Go to the chosen breakpoint's last hit.",
                self._with(partial(self._run, True)),
            ),
            ToolButton("edit", "Edit", "Change the chosen breakpoint.", self._with(self.edit)),
            ToolButton(
                "delete",
                "Delete",
                "Remove the chosen breakpoint.",
                self._with(self._breakpoints.remove),
            ),
        ]
        self.rows.selectionModel().selectionChanged.connect(self._enable_tools)
        self.tools += [CommandButton(context.commands["new-breakpoint"]), *self._for_current]
        self.why = PlainLabel(dim=True, wrap=True)
        self.why.setContentsMargins(8, 2, 8, 4)
        self.column.addWidget(self.rows, 1)
        self.column.addWidget(self.why)

    def refresh(self) -> None:
        breakpoints = self.sample.breakpoints
        if self._changed([(it, _ink(it), self.rows.texts(it)) for it in breakpoints]):
            self.rows.set_items(breakpoints)
        self._enable_tools()

    def caption(self) -> str:
        breakpoints = self.sample.breakpoints
        return f"{sum(it.enabled for it in breakpoints)} of {len(breakpoints)} on" * bool(
            breakpoints
        )

    def edit(self, old: Breakpoint | None = None) -> None:
        done = partial(self._breakpoints.add, replacing=old)
        BreakpointDialog(
            self, self.sample.moment.symbols, old.settings if old else None, done
        ).open()

    def _with(self, act: Callable[[Breakpoint], object]) -> Callable[[], object]:
        return lambda: self.rows.current and act(self.rows.current)

    def _run(self, backwards: bool, breakpoint: Breakpoint) -> None:
        if breakpoint.error:  # its line's number is now another statement's
            self.context.notices.say(breakpoint.error)
        else:
            run_to(self, f"hit of {breakpoint}", backwards=backwards, **breakpoint.settings)

    def _enable_tools(self) -> None:
        for tool in self._for_current:
            tool.setEnabled(self.rows.current is not None)
        idle = [it for it in (self.rows.current, *self.rows.items) if it and it.error]
        self.why.setText(f"{idle[0]}: {idle[0].error}" if idle else "")
        self.why.setVisible(bool(idle))

    def _show_stop(self, stop: Stop) -> None:
        if stop.breakpoints:
            self.rows.set_current(stop.breakpoints[0])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Delete and self.rows.current:
            self._breakpoints.remove(self.rows.current)
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        items: dict[str, Callable[[], object]] = {"New Breakpoint…": self.edit}
        if current := self.rows.current:
            items |= {
                "Edit…": partial(self.edit, current),
                "Run to Its Next Hit": partial(self._run, False, current),
                "Run Back to Its Last Hit": partial(self._run, True, current),
                "Delete": partial(self._breakpoints.remove, current),
                "Reset the Hit Counts": self._breakpoints.reset_hits,
            }
        pop_up(self, event.globalPos(), items)


def _title(breakpoint: Breakpoint) -> str:
    line = breakpoint.source
    return f"{breakpoint}    {' '.join(line.text.split())}" if line else str(breakpoint)


def _ink(breakpoint: Breakpoint) -> str:
    return "error" if breakpoint.error else "text" if breakpoint.enabled else "dim"


def _effect(breakpoint: Breakpoint) -> str:
    if breakpoint.error == INSIDE_AN_INSTRUCTION:
        return "Misplaced"
    if breakpoint.error:
        return "Line lost" if "source" in breakpoint.trigger else "Label lost"
    return "Logs" if breakpoint.log else "Stops"
