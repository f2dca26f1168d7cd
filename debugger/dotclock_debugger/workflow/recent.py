"""The ROMs that were opened last."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from dotclock_debugger.widgets.text import menu_text

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

_KEPT = 10


class Recent:
    def __init__(self, window: MainWindow) -> None:
        self._window = window

    def entries(self) -> list[tuple[Path, str | None]]:
        """Each with its member, if it is an archive of several ROMs. The newest comes first."""
        entries = []
        stored: list[object] = self._window.settings.get("recent", [])
        for entry in stored:
            match entry:
                case [str(path), str() | None as member]:
                    entries.append((Path(path), member))
        return entries

    def add(self, path: Path, member: str | None) -> None:
        entries = list(dict.fromkeys([(path, member), *self.entries()]))[:_KEPT]
        self._window.settings.set("recent", [[str(path), member] for path, member in entries])

    def clear(self) -> None:
        self._window.settings.remove("recent")

    def fill(self, menu: QMenu) -> None:
        for path, member in self.entries():
            text = f"{member}  in  {path}" if member else f"{path.name}  in  {path.parent}"
            menu.addAction(menu_text(text), partial(self._window.game.open, path, member))
