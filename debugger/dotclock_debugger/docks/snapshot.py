"""Where every dock is, so that it can be put back: at the next start, or after the tour."""

from typing import NamedTuple, Self

from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QMainWindow

from dotclock_debugger.docks.area import Docks
from dotclock_debugger.docks.layouts import leave_separator


class LayoutSnapshot(NamedTuple):
    state: str  # Qt's, in hexadecimal
    placeless: str  # the ids of the docks that the layout has no place for

    @classmethod
    def take(cls, area: QMainWindow, docks: Docks) -> Self:
        placeless = (id for id, dock in docks.items() if not docks.has_place(dock))
        return cls(area.saveState().toHex().toStdString(), " ".join(placeless))

    def restore(self, area: QMainWindow, docks: Docks) -> bool:
        leave_separator(area)
        if not area.restoreState(QByteArray.fromHex(self.state.encode(errors="replace"))):
            return False
        # Qt gives each of these the place that it had in some earlier layout. They are not removed
        # from it now: a maximized window applies the state again as it opens, and Qt would crash.
        docks.misplaced = docks.keys() & self.placeless.split()
        return True
