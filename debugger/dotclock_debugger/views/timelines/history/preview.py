"""The picture that follows the pointer along the history."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from dotclock.inspection import HEIGHT, WIDTH
from dotclock_debugger.theme import font
from dotclock_debugger.widgets.drawing import CENTER, Drawing, draw_box, draw_text

_HINT = "Shift+drag: lines.  Ctrl+drag: dots."


class Preview(Drawing):
    def __init__(self) -> None:
        super().__init__("Preview")
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFixedSize(WIDTH + 48, HEIGHT + 46)
        self.image: QImage | None = None
        self.text = ""

    def draw(self, painter: QPainter) -> None:
        draw_box(painter, QRectF(self.rect()), "card", "border", radius=0)
        if self.image is not None:
            painter.drawImage(24, 6, self.image)
        row = QRectF(4, HEIGHT + 9, self.width() - 8, 17)
        shown = self.fontMetrics().elidedText(
            self.text, Qt.TextElideMode.ElideRight, int(row.width())
        )
        draw_text(painter, row, shown, align=CENTER)
        draw_text(painter, row.translated(0, 16), _HINT, "dim", font(10), CENTER)
