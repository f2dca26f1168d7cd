"""States in slots and in files, sessions, and BESS."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from dotclock import DotclockError, GameBoy
from dotclock.formats.states import read_state
from dotclock.saving import PAST_DIFFERS, breakpoints_path
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.workflow.dialogs import Chosen, Dialogs
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.saves import Saves

SLOTS = range(1, 10)
_STATE = "State (*.dcstate)"
_SESSION = "Session (*.dcsession)"
_BESS = "BESS state (*.s0 *.s1 *.s2 *.s3 *.s4 *.s5 *.s6 *.s7 *.s8 *.s9 *.sn1 *.sna *.state)"


class States(QObject):
    changed = Signal()

    def __init__(
        self, controller: Controller, notices: Notices, dialogs: Dialogs, saves: Saves
    ) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._saves = saves
        self.slot = 1

    def slot_path(self, slot: int | str) -> Path:
        """Slots lie beside the ROM's breakpoints, out of the user's project."""
        assert self._controller.sample is not None
        path = breakpoints_path(self._controller.sample.rom)
        return path.parent.with_name("states") / f"{path.stem}.{slot}.dcstate"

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
        return self._controller.sample is not None and self.slot_path("undo").exists()

    def undo_load(self) -> None:
        self.load(self.slot_path("undo"), "the state from before the last load")

    def load(
        self,
        path: Path,
        name: str = "",
        otherwise: Callable[[], object] | None = None,
        *,
        replay: bool = False,
    ) -> None:
        """`otherwise` takes over if the file is for another ROM."""
        undo = self.slot_path("undo")

        def jump(gb: GameBoy) -> tuple[str, ...]:
            before = gb.copy()
            warnings = gb.load_state(
                path, replay=replay, progress=self._controller.jobs.check_cancelled
            )
            with suppress(DotclockError):
                _save_in_new_folder(before, undo)
            return warnings

        def load(gb: GameBoy) -> tuple[str, ...] | None:
            if otherwise and not read_state(path).is_for(gb.rom):
                return None
            return self._saves.around(jump)(gb)

        def loaded(warnings: tuple[str, ...] | None) -> None:
            if warnings is not None:
                self._notices.say(f"Loaded {name or path}")
                self._notices.warn(warnings)
                self.offer_replay(path, warnings)
                self.changed.emit()
            elif otherwise:
                otherwise()

        self._controller.do(load, loaded)

    def offer_replay(self, path: Path, warnings: Sequence[str]) -> None:
        if PAST_DIFFERS in warnings:
            replay = partial(self.load, path, replay=True)
            self._notices.toast.say(PAST_DIFFERS, "Replay Its Past", replay)

    def ask_to_load(self, chosen: Chosen) -> None:
        kinds = ["State or session (*.dcstate *.dcsession)", _BESS]
        self._dialogs.choose_file("Load a State", kinds, chosen)

    def ask_to_import(self, chosen: Chosen) -> None:
        self._dialogs.choose_file("Import BESS", [_BESS], chosen)

    def ask_to_save(self) -> None:
        self._ask("Save the State", _STATE, lambda gb, path: gb.save_state(path))

    def ask_to_save_session(self) -> None:
        self._ask("Save the Session", _SESSION, lambda gb, path: gb.save_session(path))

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
