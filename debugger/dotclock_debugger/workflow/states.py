"""States in slots and in files, sessions, and BESS."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from dotclock.errors import DotclockError
from dotclock.formats.states.state import read_state
from dotclock.saving.breakpoint_files import breakpoints_path
from dotclock.saving.session_files import PAST_DIFFERS
from dotclock_debugger.workflow.dialogs import choose_file, choose_new_file

if TYPE_CHECKING:
    from dotclock import GameBoy
    from dotclock_debugger.shell.window import MainWindow

SLOTS = range(1, 10)
_STATE = "State (*.dcstate)"
_SESSION = "Session (*.dcsession)"
_BESS = "BESS state (*.s0 *.s1 *.s2 *.s3 *.s4 *.s5 *.s6 *.s7 *.s8 *.s9 *.sn1 *.sna *.state)"


class States:
    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self.slot = 1

    def slot_path(self, slot: int | str) -> Path:
        """Slots lie beside the ROM's breakpoints, out of the user's project."""

        assert self._window.controller.sample is not None
        path = breakpoints_path(self._window.controller.sample.rom)
        return path.parent.with_name("states") / f"{path.stem}.{slot}.dcstate"

    def describe_slot(self, slot: int) -> str:
        with suppress(OSError):
            if self._window.controller.sample is not None:
                saved = time.localtime(self.slot_path(slot).stat().st_mtime)
                return f"Slot {slot}: {time.strftime('%d %b %Y, %H:%M:%S', saved)}"
        return f"Slot {slot}: empty"

    def choose_slot(self, slot: int) -> None:
        self.slot = slot
        self._window.status.say(self.describe_slot(slot))

    def save_slot(self) -> None:
        path = self.slot_path(self.slot)
        self._write(lambda gb: _save_in_new_folder(gb, path), f"slot {self.slot}")

    def load_slot(self) -> None:
        if (path := self.slot_path(self.slot)).exists():
            self.load(path, f"slot {self.slot}")
        else:
            self._window.status.say(f"Slot {self.slot} is empty.")

    def can_undo_load(self) -> bool:
        return self._window.controller.sample is not None and self.slot_path("undo").exists()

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

        window, undo = self._window, self.slot_path("undo")

        def jump(gb: GameBoy) -> tuple[str, ...]:
            before = gb.copy()
            warnings = gb.load_state(
                path, replay=replay, progress=window.controller.check_cancelled
            )
            with suppress(DotclockError):
                _save_in_new_folder(before, undo)
            return warnings

        def load(gb: GameBoy) -> tuple[str, ...] | None:
            if otherwise and not read_state(path).is_for(gb.rom):
                return None
            return window.game.saves.around(jump)(gb)

        def loaded(warnings: tuple[str, ...] | None) -> None:
            if warnings is not None:
                window.status.say(f"Loaded {name or path}")
                window.game.notices.warn(warnings)
                self.offer_replay(path, warnings)
                window.commands.refresh()
            elif otherwise:
                otherwise()

        window.controller.do(load, loaded)

    def offer_replay(self, path: Path, warnings: Sequence[str]) -> None:
        if PAST_DIFFERS in warnings:
            replay = partial(self.load, path, replay=True)
            self._window.game.notices.toast.say(PAST_DIFFERS, "Replay Its Past", replay)

    def ask_to_load(self) -> None:
        kinds = ["State or session (*.dcstate *.dcsession)", _BESS]
        choose_file(self._window, "Load a State", kinds, self._window.game.open)

    def ask_to_import(self) -> None:
        choose_file(self._window, "Import BESS", [_BESS], self._window.game.open)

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

        self._window.controller.pause()
        choose_new_file(self._window, title, [kind], "", chosen)

    def _write(self, write: Callable[[GameBoy], tuple[str, ...] | None], name: str) -> None:
        def written(warnings: tuple[str, ...] | None) -> None:
            self._window.status.say(f"Saved {name}")
            self._window.game.notices.warn(warnings or ())

        self._window.controller.ask(write, written)


def _save_in_new_folder(gb: GameBoy, path: Path) -> None:
    with suppress(OSError):  # saving then says what is wrong
        path.parent.mkdir(parents=True, exist_ok=True)
    gb.save_state(path)
