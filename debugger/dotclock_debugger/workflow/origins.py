"""The question "where from?", which any view can ask and the Origin view answers."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from dotclock import GameBoy, Origin
from dotclock.analysis.origin import PALETTES


class Question(NamedTuple):
    clock: int
    bank: int | None
    address: int  # from PALETTES on, a byte of palette RAM
    size: int = 1

    def answer(self, gb: GameBoy, progress: Callable[[float], None]) -> Origin:
        """It moves the cursor of `gb`."""
        gb.seek(self.clock, progress=progress)
        if self.address >= PALETTES:
            return gb.palette_origin(self.address - PALETTES, count=self.size, progress=progress)
        return gb.origin(self.address, self.bank, count=self.size, progress=progress)


class Origins(QObject):
    asked = Signal(object)  # a Question
