"""States in slots and in files, sessions, and BESS."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from dotclock import Branch, GameBoy
from dotclock.formats.states import read_state
from dotclock.saving import slot_path
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.workflow.dialogs import Chosen, Dialogs
from dotclock_debugger.workflow.history import History
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.saves import Saves

SLOTS = range(1, 10)
_STATE = "State (*.dcstate)"
_SESSION = "Session (*.dcsession)"
_BESS = "BESS state (*.s0 *.s1 *.s2 *.s3 *.s4 *.s5 *.s6 *.s7 *.s8 *.s9 *.sn1 *.sna *.state)"


class States(QObject):
    changed = Signal()
    session_saved = Signal(object)  # the edits of the ROM that it holds

    def __init__(
        self,
        controller: Controller,
        notices: Notices,
        dialogs: Dialogs,
        saves: Saves,
        history: History,
    ) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._saves, self._history = saves, history
        self._left: int | None = None  # the branch that the last load set aside
        self.slot = 1

    def slot_path(self, slot: int) -> Path:
        assert self._controller.sample is not None
        return slot_path(self._controller.sample.rom, slot)

    def describe_slot(self, slot: int) -> str:
        with suppress(OSError):
            if self._controller.sample is not None:
                saved = time.localtime(self.slot_path(slot).stat().st_mtime)
                return f"Slot {slot}: {time.strftime('%d %b %Y, %H:%M:%S', saved)}"
        return f"Slot {slot}: empty"

    def choose_slot(self, slot: int) -> None:
        self.slot = slot
        self._notices.say(self.describe_slot(slot))

    def save_slot(self) -> None:
        path = self.slot_path(self.slot)
        self._write(lambda gb: _save_in_new_folder(gb, path), f"slot {self.slot}")

    def load_slot(self) -> None:
        if (path := self.slot_path(self.slot)).exists():
            self.load(path, f"slot {self.slot}")
        else:
            self._notices.say(f"Slot {self.slot} is empty.")

    def can_undo_load(self) -> bool:
        sample = self._controller.sample
        return sample is not None and any(it.id == self._left for it in sample.branches)

    def undo_load(self) -> None:
        sample = self._controller.sample
        for branch in sample.branches if sample else ():
            if branch.id == self._left:
                self._history.switch_to(branch, self._note_left)

    def load(
        self,
        path: Path,
        name: str = "",
        otherwise: Callable[[], object] | None = None,
        then: Callable[[], object] = lambda: None,
    ) -> None:
        """`otherwise` takes over if the file is for another ROM."""
        progress, before = self._controller.jobs.check_cancelled, set[int]()

        def load(gb: GameBoy) -> tuple[str, ...] | None:
            if otherwise and not read_state(path).is_for(gb.rom):
                return None
            before.update(it.id for it in gb.history.branches)
            return self._saves.around(lambda gb: gb.load_state(path, progress=progress))(gb)

        def loaded(warnings: tuple[str, ...] | None) -> None:
            if warnings is not None:
                assert self._controller.sample is not None
                new = (it.id for it in self._controller.sample.branches if it.id not in before)
                self._left = next(new, None)
                kept = ". The run before it is a branch of the history." * bool(self._left)
                self._notices.say(f"Loaded {name or path}{kept}")
                self._notices.warn(warnings)
                self.changed.emit()
                then()
            elif otherwise:
                otherwise()

        self._controller.do(load, loaded)

    def _note_left(self, branch: Branch) -> None:
        self._left = branch.id
        self.changed.emit()

    def ask_to_load(self, chosen: Chosen) -> None:
        kinds = ["State or session (*.dcstate *.dcsession)", _BESS]
        self._dialogs.choose_file("Load a State", kinds, chosen)

    def ask_to_import(self, chosen: Chosen) -> None:
        self._dialogs.choose_file("Import BESS", [_BESS], chosen)

    def ask_to_save(self) -> None:
        self._ask("Save the State", _STATE, lambda gb, path: gb.save_state(path))

    def ask_to_save_session(self) -> None:
        def save(gb: GameBoy, path: Path) -> tuple[str, ...]:
            warnings = gb.save_session(path)
            self._controller.jobs.post(partial(self.session_saved.emit, gb.rom_edits))
            return warnings

        self._ask("Save the Session", _SESSION, save)

    def ask_to_export(self) -> None:
        self._ask("Export BESS", _BESS, lambda gb, path: gb.export_bess(path))

    def _ask(
        self, title: str, kind: str, write: Callable[[GameBoy, Path], tuple[str, ...] | None]
    ) -> None:
        def chosen(path: Path) -> None:
            self._write(lambda gb: write(gb, path), str(path))

        self._controller.playback.pause()
        self._dialogs.choose_new_file(title, [kind], "", chosen)

    def _write(self, write: Callable[[GameBoy], tuple[str, ...] | None], name: str) -> None:
        def written(warnings: tuple[str, ...] | None) -> None:
            self._notices.say(f"Saved {name}")
            self._notices.warn(warnings or ())

        self._controller.jobs.ask(write, written)


def _save_in_new_folder(gb: GameBoy, path: Path) -> None:
    with suppress(OSError):  # saving then says what is wrong
        path.parent.mkdir(parents=True, exist_ok=True)
    gb.save_state(path)
