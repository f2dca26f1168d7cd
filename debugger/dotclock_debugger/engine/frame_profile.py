"""Which routine ran on each dot of the frame on show, and the colour that each is given."""

from PySide6.QtCore import QObject, Signal

from dotclock import FrameTrace
from dotclock.analysis.profile import Shares, frame_shares
from dotclock_debugger.engine.controller import Controller

_INKS = ("background", "objects", "fetch", "window", "scx", "to_obp1", "register", "mode1")
_OWN_INKS = {"HALT": "mode0", "Interrupt dispatch": "interrupt", "VRAM DMA": "dma"}
OTHER_INK = "dim"


class FrameProfile(QObject):
    found = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._controller = controller
        self.shares: Shares | None = None  # of the last frame that was looked at
        self.inks: dict[str, str] = {}  # of the busiest routines. Each keeps its own while it can.
        self._trace: FrameTrace | None = None
        self._wanted: tuple[FrameTrace, object] | None = None

    def of(self, trace: FrameTrace) -> Shares | None:
        """None until `found`."""
        sample = self._controller.sample
        wanted = trace, sample and sample.moment.symbols.labels

        def arrived(shares: Shares) -> None:
            self.shares, self._trace = shares, trace
            self._give_inks([routine.label for routine in shares.profile.routines])
            self.found.emit()

        if wanted != self._wanted:
            self._wanted = wanted
            self._controller.jobs.work_aside(
                lambda session: frame_shares(session, trace.frame),
                arrived,
                key=self,
                failed=lambda error: None,  # the frame has left the history meanwhile
            )
        return self.shares if self._trace is trace else None

    def _give_inks(self, labels: list[str]) -> None:
        busiest = [label for label in labels if label not in _OWN_INKS][: len(_INKS)]
        kept = {label: self.inks[label] for label in busiest if label in self.inks}
        free = iter([ink for ink in _INKS if ink not in kept.values()])
        given = _OWN_INKS | {label: kept.get(label) or next(free) for label in busiest}
        self.inks = {label: given[label] for label in labels if label in given}
