"""The user's edits of the machine, so that each can be undone."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from dotclock.analysis.what_if import Kept
from dotclock.history.edits import Edit

if TYPE_CHECKING:
    from dotclock import GameBoy
    from dotclock.inspection.events import Event
    from dotclock_debugger.shell.window import MainWindow
    from dotclock_debugger.views.answers.what_if.view import WhatIfView


class Edits:
    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._made: list[Kept] = []
        window.controller.edit_requested.connect(self._edit)
        window.controller.write_dragged.connect(self._move_write)

    @property
    def undoable(self) -> list[Kept]:
        """Those that are still in the history, the newest last."""
        sample = self._window.controller.sample
        present = set(sample.edits if sample else ())
        return [kept for kept in self._made if present.issuperset(kept.edits)]

    def make(self, text: str, edit: Callable[[GameBoy], Edit]) -> None:
        self.keep(lambda gb: Kept((text,), (edit(gb),)))

    def keep(self, change: Callable[[GameBoy], Kept]) -> None:
        def made(kept: Kept) -> None:
            self._made.append(kept)
            self._announce()

        self._window.controller.do(change, made)

    def undo(self, kept: Kept | None = None) -> None:
        """By default the last."""
        if not self.undoable:
            return
        chosen = kept or self.undoable[-1]
        self._made.remove(chosen)

        def undone(_: None) -> None:
            self._window.status.say(f"Undone: {'; '.join(chosen.changes)}")
            self._announce()

        self._window.controller.do(lambda gb: gb.undo(chosen), undone)

    def _announce(self) -> None:
        self._window.commands.refresh()
        self._window.docks["whatif"].refresh()

    def _what_if(self) -> WhatIfView:
        self._window.controller.pause()
        return cast("WhatIfView", self._window.show_view("whatif"))

    def _edit(self, kind: str, number: int) -> None:
        self._what_if().edit(kind, number)

    def _move_write(self, event: Event, dot: int) -> None:
        view = self._what_if()
        view.edit("register", event.address)
        view.attempt(lambda what_if: what_if.move_write(event, dot))
