"""Warnings about files: shown for a moment, and kept in the Log."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from dotclock_debugger.widgets.toast import Toast

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

_LONGEST_SHOWN = 400  # characters


class Notices(QObject):
    changed = Signal()

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.toast = Toast(window)
        self.warnings: list[str] = []

    def warn(self, warnings: Sequence[str]) -> None:
        if not warnings:
            return
        self.warnings += warnings
        more = f"\nThere {'is' if len(warnings) == 2 else 'are'} {len(warnings) - 1} more."
        text = warnings[0][:_LONGEST_SHOWN] + more * (len(warnings) > 1)
        self.toast.say(text, "Show the Log", lambda: self._window.show_view("log"))
        self.changed.emit()

    def clear(self) -> None:
        self.warnings = []
        self.toast.hide()
        self.changed.emit()
