"""What the parts of the pipeline's diagram share."""

from collections.abc import Callable
from typing import Concatenate, ParamSpec

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dotclock import FrameTrace
from dotclock_debugger.engine.selection import Selection, pick_object
from dotclock_debugger.theme import font
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.drawing import RIGHT, Drawing, draw_box, draw_text, text_width

TITLE = 15

P = ParamSpec("P")


class Piece:
    """A cell of the diagram. `draw` gets a stage, the area, and then all that the cell shows."""

    def __init__(
        self,
        area: QRectF,
        draw: Callable[Concatenate["Stage", QRectF, P], None],
        *shows: P.args,
        **named: P.kwargs,
    ) -> None:
        self.area, self.shows = area, (draw, shows, named)
        self.draw: Callable[[Stage], None] = lambda stage: draw(stage, area, *shows, **named)


class Stage:
    """One paint of the diagram."""

    def __init__(self, painter: QPainter, drawing: Drawing, view: View) -> None:
        self.painter, self.selector = painter, view.selector
        self.moment = view.sample.moment
        self._drawing, self._view = drawing, view

    @property
    def trace(self) -> FrameTrace:
        """The newest, since a piece's click outlives the frame in which it was painted."""
        return self._view.sample.trace

    def spot(
        self, area: QRectF, title: str, tip: str, click: Callable[[], object] | None = None
    ) -> None:
        self._drawing.spot(self.painter, area, title, tip, click)

    def picker(self, what: Selection | int) -> Callable[[], None]:
        """Selects that, or the object of that number, when called."""
        view = self._view

        def pick() -> None:
            objects = view.sample.moment.video.objects
            view.selector.select(pick_object(objects[what]) if isinstance(what, int) else what)

        return pick


def draw_empty(stage: Stage, cell: QRectF) -> None:
    draw_box(stage.painter, cell, None, "border")


def headed(area: QRectF, title: str, tip: str, note: str = "") -> tuple[Piece, QRectF]:
    """The heading of a part of the diagram, and the room left under it."""
    line = QRectF(area.left() + 1, area.top(), area.width() - 2, TITLE - 1)
    return Piece(line, _draw_heading, title, tip, note, area), area.adjusted(0, TITLE, 0, 0)


def _draw_heading(
    stage: Stage, line: QRectF, title: str, tip: str, note: str, whole: QRectF
) -> None:
    draw_text(stage.painter, line, title, "text", font(10, bold=True))
    if note and text_width(f"{title}  {note}", font(10, bold=True)) <= line.width():
        draw_text(stage.painter, line, note, "dim", font(10), RIGHT)
    stage.spot(whole, title, tip)


def columns(area: QRectF, count: int, gap: float = 2) -> list[QRectF]:
    pitch = (area.width() + gap) / count
    first = QRectF(area.left(), area.top(), pitch - gap, area.height())
    return [first.translated(n * pitch, 0) for n in range(count)]


def rows(area: QRectF, count: int, gap: float = 0) -> list[QRectF]:
    pitch = (area.height() + gap) / count
    first = QRectF(area.left(), area.top(), area.width(), pitch - gap)
    return [first.translated(0, n * pitch) for n in range(count)]
