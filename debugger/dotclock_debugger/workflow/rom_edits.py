"""Changing the ROM in the window, and seeing that no change is lost before it is saved."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox

from dotclock import GameBoy
from dotclock.formats.rom import Rom, RomEdit
from dotclock.session import set_rom_edits
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.jobs import Failed
from dotclock_debugger.engine.query import State
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.saves import Saves

T = TypeVar("T")
RomChange = Callable[[GameBoy, Callable[[float], None]], T]  # it is given its `progress`

_HEADER_END = 0x150
_PATCHES = ["BPS patch (*.bps)", "IPS patch (*.ips)"]
_FROM_A_STATE = "This run began with a state, so what the game had loaded by then is as it was."


class RomEdits(QObject):
    """Each change replays the run on the worker, in order. The status bar shows a long replay."""

    changed = Signal()  # `state`, or `saved`

    def __init__(
        self, controller: Controller, notices: Notices, dialogs: Dialogs, saves: Saves
    ) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._saves = saves
        self.saved: tuple[RomEdit, ...] = ()  # those that a file has, or that the user gives up
        self.state, self.progress = State.IDLE, 0.0
        self._waiting = 0
        self._typed: list[RomEdit] = []  # and not yet replayed

    def typed(self, offset: int, value: int) -> RomChange[RomEdit]:
        """Bytes that are typed during a replay all share the next one."""
        edit = RomEdit("", ((offset, bytes([value])),))
        if offset < _HEADER_END:  # it may be refused, which must not hold up the others
            return lambda gb, progress: gb.edit_rom(*edit.parts[0], progress=progress)
        self._typed.append(edit)

        def change(gb: GameBoy, progress: Callable[[float], None]) -> RomEdit:
            if edits := self._typed[:]:
                set_rom_edits(self._controller.jobs.session, (*gb.rom_edits, *edits), progress)
                del self._typed[: len(edits)]
            return edit

        return change

    def waiting_bytes(self) -> dict[int | None, int]:
        """Those that are typed and not yet replayed, by their offset."""
        return {offset: data[0] for edit in self._typed[:] for offset, data in edit.parts}

    def change(
        self, change: RomChange[T], then: Callable[[T], object], failed: Failed | None = None
    ) -> None:
        jobs, results = self._controller.jobs, list[T]()

        def progress(done: float) -> None:
            jobs.check_cancelled()
            self.progress = done

        def replay(gb: GameBoy) -> tuple[str, ...]:
            self.progress = 0.0
            results.append(change(gb, progress))
            return () if jobs.session.run.since_power_on else (_FROM_A_STATE,)

        def replayed(remarks: tuple[str, ...]) -> None:
            then(results[0])
            self._notices.warn([text for text in remarks if text not in self._notices.warnings])

        self._count(1)
        self._controller.playback.halt()
        self._controller.do(self._saves.around(replay), replayed, failed=failed)
        jobs.ask(lambda gb: None, lambda _: self._count(-1))  # however the replay ends

    def cancel(self) -> None:
        self._controller.jobs.cancel()
        self._notices.say("Cancelled. The ROM is as it was.")

    def _count(self, more: int) -> None:
        self._waiting += more
        if not self._waiting:
            self._typed.clear()  # after a Cancel
        self.state = State.RUNNING if self._waiting else State.IDLE
        self.changed.emit()

    def are_unsaved(self, rom: Rom) -> bool:
        return rom.edits not in ((), self.saved)

    def save_patch(self, then: Callable[[], object] | None = None) -> None:
        save = partial(self._save, GameBoy.save_patch, then)
        self._dialogs.choose_new_file("Save a Patch", _PATCHES, "-hack", save)

    def save_rom(self) -> None:
        assert self._controller.sample is not None
        kind = "ROM (*.gbc *.gb)" if self._controller.sample.rom.cgb else "ROM (*.gb *.gbc)"
        save = partial(self._save, GameBoy.save_rom, None)
        self._dialogs.choose_new_file("Save a New ROM", [kind], "-hack", save)

    def _save(
        self, write: Callable[[GameBoy, Path], None], then: Callable[[], object] | None, path: Path
    ) -> None:
        def save(gb: GameBoy) -> tuple[RomEdit, ...]:
            write(gb, path)
            return gb.rom_edits

        def saved(edits: tuple[RomEdit, ...]) -> None:
            self.mark_saved(edits)
            self._notices.say(f"Saved {path}")
            if then:
                then()

        self._controller.jobs.ask(save, saved)

    def mark_saved(self, edits: tuple[RomEdit, ...]) -> None:
        self.saved = edits
        self.changed.emit()

    def offer_to_save(self, rom: Rom, why: str, then: Callable[[], object]) -> None:
        """`then` is what would lose the edits. It follows a save, or the user's giving them up."""

        def give_up() -> None:
            saved, self.saved = self.saved, rom.edits
            then()
            self.saved = saved  # in case the game stays open after all

        box, buttons = self._dialogs.report(why), QMessageBox.StandardButton
        box.setStandardButtons(buttons.Cancel | buttons.Discard)
        save = box.addButton("Save a Patch…", QMessageBox.ButtonRole.AcceptRole)
        box.setDefaultButton(save)
        save.clicked.connect(lambda: self.save_patch(then))
        box.button(buttons.Discard).clicked.connect(give_up)
