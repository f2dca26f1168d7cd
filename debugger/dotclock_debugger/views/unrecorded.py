"""How every view shows the part of a frame that comes before the history."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QPainter

from dotclock import FrameTrace
from dotclock.inspection import NOT_RECORDED
from dotclock.tracing import unrecorded_text
from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_text, text_width

UNRECORDED_TIP = "The history begins later than this, so it is not recorded."


def frame_caption(trace: FrameTrace) -> str:
    return ", ".join(filter(None, (f"frame {trace.frame}", unrecorded_text(trace))))


def draw_unrecorded(painter: QPainter, area: QRectF) -> None:
    """Hatching, with the words where they fit."""
    painter.fillRect(area, color("panel"))
    painter.fillRect(area, QBrush(color("dim", 110), Qt.BrushStyle.BDiagPattern))
    label = QRectF(0, 0, text_width(NOT_RECORDED, font(11)) + 12, 16)
    if label.width() <= area.width() and label.height() <= area.height():
        label.moveCenter(area.center())
        draw_box(painter, label, "panel")
        draw_text(painter, label, NOT_RECORDED, "dim", font(11), CENTER)
