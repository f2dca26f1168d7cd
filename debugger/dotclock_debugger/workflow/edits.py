"""The user's edits of the machine, so that each can be undone."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from dotclock import GameBoy
from dotclock.analysis import Kept
from dotclock.history import Edit
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.workflow.notices import Notices


class Edits(QObject):
    changed = Signal()
    # For the what-if. A double click asks to edit a "register" (by its address), "object", "cell",
    # "tile" or "palette" (0 to 15); a write is dragged to another dot.
    requested = Signal(str, int)
    write_dragged = Signal(object, int)
    bytes_wanted = Signal(int, int, int)  # for Memory: a bank, an address and a count

    def __init__(self, controller: Controller, notices: Notices) -> None:
        super().__init__(controller)
        self._controller, self._notices = controller, notices
        self._made: list[Kept] = []

    @property
    def undoable(self) -> list[Kept]:
        """Those that are still in the history, the newest last."""
        sample = self._controller.sample
        present = set(sample.edits if sample else ())
        return [kept for kept in self._made if present.issuperset(kept.edits)]

    def make(self, text: str, edit: Callable[[GameBoy], Edit]) -> None:
        self.keep(lambda gb: Kept((text,), (edit(gb),)))

    def keep(self, change: Callable[[GameBoy], Kept]) -> None:
        def made(kept: Kept) -> None:
            self._made.append(kept)
            self.changed.emit()

        self._controller.do(change, made)

    def undo(self, kept: Kept | None = None) -> None:
        """By default the last."""
        if not self.undoable:
            return
        chosen = kept or self.undoable[-1]
        self._made.remove(chosen)

        def undone(_: None) -> None:
            self._notices.say(f"Undone: {'; '.join(chosen.changes)}")
            self.changed.emit()

        self._controller.do(lambda gb: gb.undo(chosen), undone)
