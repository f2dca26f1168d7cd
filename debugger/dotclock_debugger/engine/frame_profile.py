"""Which routine ran on each dot of the frame on show, and the colour that each is given."""

from PySide6.QtCore import Signal

from dotclock import FrameTrace
from dotclock.analysis.profile import Shares
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import LABELS, PAST, Query

_INKS = ("background", "objects", "fetch", "window", "scx", "to_obp1", "register", "mode1")
_OWN_INKS = {"HALT": "mode0", "Interrupt dispatch": "interrupt", "VRAM DMA": "dma"}
OTHER_INK = "dim"


class FrameProfile(Query[Shares]):
    missed = Signal(object)  # the clock of a missed VBlank that the user wants profiled

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, PAST, LABELS)
        self.inks: dict[str, str] = {}  # of the busiest routines. Each keeps its own while it can.
        self.changed.connect(self._give_inks)

    def of(self, trace: FrameTrace) -> Shares | None:
        return self.want(trace, lambda task: task.gb.frame_profile(trace.frame))

    def _give_inks(self) -> None:
        if self.result is None:
            return
        labels = [routine.label for routine in self.result.profile.routines]
        busiest = [label for label in labels if label not in _OWN_INKS][: len(_INKS)]
        kept = {label: self.inks[label] for label in busiest if label in self.inks}
        free = iter([ink for ink in _INKS if ink not in kept.values()])
        given = _OWN_INKS | {label: kept.get(label) or next(free) for label in busiest}
        self.inks = {label: given[label] for label in labels if label in given}
