"""What the user is told without a dialog: in the status bar, or in a toast and then the Log."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from dotclock_debugger.widgets.toast import Toast

_LONGEST_SHOWN = 400  # characters


class Notices(QObject):
    said = Signal(str)  # for the status bar
    changed = Signal()  # the warnings
    log_wanted = Signal()

    def __init__(self, toast: Toast) -> None:
        super().__init__(toast)
        self.toast = toast
        self.warnings: list[str] = []

    def say(self, text: str) -> None:
        self.said.emit(text)

    def warn(self, warnings: Sequence[str]) -> None:
        if not warnings:
            return
        self.warnings += warnings
        more = f"\nThere {'is' if len(warnings) == 2 else 'are'} {len(warnings) - 1} more."
        text = warnings[0][:_LONGEST_SHOWN] + more * (len(warnings) > 1)
        self.toast.say(text, "Show the Log", self.log_wanted.emit)
        self.changed.emit()

    def clear(self) -> None:
        self.warnings = []
        self.toast.hide()
        self.changed.emit()
