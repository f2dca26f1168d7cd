"""Which game is open, and on which model."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import dotclock
from dotclock.errors import DotclockError
from dotclock_debugger.options import WindowOptions

if TYPE_CHECKING:
    from dotclock import GameBoy
    from dotclock_debugger.shell.window import MainWindow


class Game:
    def __init__(self, window: MainWindow, options: WindowOptions) -> None:
        self._window = window
        self._options = options
        self.path: Path | None = None  # none: the demo cartridge
        self.model = options.model

    def start(self, then: Callable[[], object], failed: Callable[[DotclockError], object]) -> None:
        """Open what the command line names."""
        self._open(self._options.rom, self.model, then, failed)

    def open(self, path: Path | None) -> None:
        self._open(path, self.model, self._window.controller.run)

    def set_model(self, model: str | None) -> None:
        self._open(self.path, model, self._window.controller.run)

    def _open(
        self,
        path: Path | None,
        model: str | None,
        then: Callable[[], object],
        failed: Callable[[DotclockError], object] | None = None,
    ) -> None:
        def make() -> GameBoy:
            return dotclock.GameBoy(path, model=model, boot_rom=self._options.boot_rom)

        def opened() -> None:
            self.path, self.model = path, model
            self._window.commands.refresh()
            then()

        self._window.controller.replace(make, opened, failed=failed)
