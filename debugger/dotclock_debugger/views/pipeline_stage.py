"""What the parts of the pipeline's diagram share."""

from collections.abc import Callable

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dotclock_debugger.controller import Controller, Sample
from dotclock_debugger.theme import font
from dotclock_debugger.views.language import pick_object
from dotclock_debugger.widgets.drawing import RIGHT, Drawing, draw_text

TITLE = 15


class Stage:
    """One paint of the diagram."""

    def __init__(
        self, painter: QPainter, drawing: Drawing, sample: Sample, controller: Controller
    ) -> None:
        self.painter = painter
        self.controller = controller
        self.moment, self.trace = sample.moment, sample.trace
        self.ppu = sample.moment.ppu
        self._drawing = drawing

    def title(self, area: QRectF, title: str, tip: str, note: str = "") -> QRectF:
        """Head a part of the diagram, and return the room left under the heading."""
        line = QRectF(area.left() + 1, area.top(), area.width() - 2, TITLE - 1)
        draw_text(self.painter, line, title, "text", font(10, bold=True))
        if note:
            draw_text(self.painter, line, note, "dim", font(10), RIGHT)
        self.spot(area, title, tip)
        return area.adjusted(0, TITLE, 0, 0)

    def spot(
        self, area: QRectF, title: str, tip: str, click: Callable[[], object] | None = None
    ) -> None:
        self._drawing.spot(self.painter, area, title, tip, click)

    def picker(self, number: int) -> Callable[[], None]:
        """Selects an object when called."""
        return lambda: self.controller.select(pick_object(self.moment.video.objects[number]))


def columns(area: QRectF, count: int, gap: float = 2) -> list[QRectF]:
    pitch = (area.width() + gap) / count
    first = QRectF(area.left(), area.top(), pitch - gap, area.height())
    return [first.translated(n * pitch, 0) for n in range(count)]


def rows(area: QRectF, count: int, gap: float = 0) -> list[QRectF]:
    pitch = (area.height() + gap) / count
    first = QRectF(area.left(), area.top(), area.width(), pitch - gap)
    return [first.translated(0, n * pitch) for n in range(count)]
