"""One line of text that never lays the window out again."""

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import draw_text, elided, text_width
from dotclock_debugger.widgets.text import tooltip

_SHORTEST = 10  # characters; a shorter stump says nothing


class Caption(QWidget):
    """To fit, it drops leading parts, which two spaces set off, and then its last words."""

    def __init__(self, text: str = "", *, ink: str = "dim", margin: int = 0) -> None:
        super().__init__()
        self._text = text
        self._ink = ink
        self._margin = margin
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def text(self) -> str:
        return self._text

    def setText(self, text: str) -> None:
        if text != self._text:
            self._text = text
            self.setAccessibleName(text)
            self.setToolTip(tooltip(text))
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(20, QFontMetrics(font()).height() + 4)

    def paintEvent(self, event: QPaintEvent) -> None:
        area = QRectF(self._margin, 0, self.width() - 2 * self._margin, self.height())
        with QPainter(self) as painter:
            painter.fillRect(event.rect().adjusted(-1, -1, 1, 1), color("panel"))
            draw_text(painter, area, self._fitted(area.width()), self._ink)

    def _fitted(self, width: float) -> str:
        if text_width(shown := self._text, font()) <= width:
            return shown
        while "  " in shown and text_width(shown, font()) > width:
            shown = shown.partition("  ")[2]
        shown = elided(shown, font(), width)
        return shown if len(shown) >= min(len(self._text), _SHORTEST) else ""
