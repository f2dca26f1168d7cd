"""The part of an axis that several charts show together."""

from PySide6.QtCore import QObject, Signal


class SharedRange(QObject):
    """pyqtgraph's own links go by places on the display, which does not suit docks."""

    changed = Signal()
    shown: tuple[float, ...] = ()  # its two ends, once any chart has been zoomed

    def show(self, *ends: float) -> None:
        if ends != self.shown:
            self.shown = ends
            self.changed.emit()
