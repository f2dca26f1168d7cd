"""Whole steps from a wheel. A trackpad sends many events, each a small part of a notch."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent

NOTCH = 120  # in Qt's eighths of a degree


class Wheel:
    """Only a wheel that `coasts` moves on after the fingers have left the trackpad."""

    def __init__(self, steps_a_notch: int = 1, *, coasts: bool = False) -> None:
        self._step = NOTCH // steps_a_notch
        self._coasts = coasts
        self._turned = 0

    def steps(self, event: QWheelEvent) -> int:
        """How many this event completes. Away from the user is positive."""
        if event.phase() == Qt.ScrollPhase.ScrollMomentum and not self._coasts:
            return 0
        turn = event.angleDelta().y()
        if event.phase() == Qt.ScrollPhase.ScrollBegin or turn * self._turned < 0:
            self._turned = 0
        self._turned += turn
        steps = int(self._turned / self._step)
        self._turned -= steps * self._step
        return steps
