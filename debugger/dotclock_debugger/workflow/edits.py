"""The user's edits of the machine and of the ROM, so that each can be undone."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from dotclock import GameBoy
from dotclock.analysis import Kept
from dotclock.formats.rom import RomEdit
from dotclock.history import Edit
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.jobs import Failed
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.rom_edits import RomChange, RomEdits


class Edits(QObject):
    changed = Signal()
    # For the what-if. A double click asks to edit a "register" (by its address), "object", "cell",
    # "tile" or "palette" (0 to 15); a write is dragged to another dot.
    requested = Signal(str, int)
    write_dragged = Signal(object, int)
    bytes_wanted = Signal(int, int, int)  # for Memory: a bank, an address and a count

    def __init__(self, controller: Controller, notices: Notices, rom: RomEdits) -> None:
        super().__init__(controller)
        self._controller, self._notices, self.rom = controller, notices, rom
        self._made: list[Kept | RomEdit] = []

    @property
    def undoable(self) -> list[Kept | RomEdit]:
        """Those that are still in the history or in the ROM, the newest last."""
        if (sample := self._controller.sample) is None:
            return []
        present, in_rom = set(sample.edits), sample.rom.edits
        made = [
            each
            for each in self._made
            if (each in in_rom if isinstance(each, RomEdit) else present.issuperset(each.edits))
        ]
        return [*(edit for edit in in_rom if edit not in made), *made]  # a file brought the first

    def make_in_rom(self, change: RomChange[RomEdit], failed: Failed | None = None) -> None:
        def made(edit: RomEdit) -> None:
            self._made.append(edit)
            self._notices.say(f"{edit}. File > Save a Patch keeps it.")
            self.changed.emit()

        self.rom.change(change, made, failed)

    def make(self, text: str, edit: Callable[[GameBoy], Edit]) -> None:
        self.keep(lambda gb: Kept((text,), (edit(gb),)))

    def keep(self, change: Callable[[GameBoy], Kept]) -> None:
        def made(kept: Kept) -> None:
            self._made.append(kept)
            self.changed.emit()

        self._controller.do(change, made)

    def undo(self, kept: Kept | RomEdit | None = None) -> None:
        """By default the last."""
        if not self.undoable:
            return
        chosen = kept or self.undoable[-1]
        if chosen in self._made:
            self._made.remove(chosen)

        def undone(_: None) -> None:
            told = chosen if isinstance(chosen, RomEdit) else "; ".join(chosen.changes)
            self._notices.say(f"Undone: {told}")
            self.changed.emit()

        if isinstance(chosen, RomEdit):
            self.rom.change(lambda gb, progress: gb.undo(chosen, progress=progress), undone)
        else:
            self._controller.do(lambda gb: gb.undo(chosen), undone)
