"""The parts of a view that a lesson can light. Each is found anew, wherever the view draws it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from dotclock.inspection import DOTS_PER_LINE, WIDTH
from dotclock_debugger.widgets.drawing import Drawing

if TYPE_CHECKING:  # a view is loaded when it is first seen
    from dotclock_debugger.views.answers.effects import EffectsView
    from dotclock_debugger.views.answers.hazards import HazardsView
    from dotclock_debugger.views.timelines.frame_timeline import FrameTimelineView
    from dotclock_debugger.views.timelines.line.view import LineTimelineView
    from dotclock_debugger.views.video.screen.view import ScreenView

Place = tuple[QWidget, QRectF] | None  # None while the view does not show it


class Part(NamedTuple):
    view: str
    find: Callable[..., Place]  # is given that view


def whole(view: str) -> Part:
    return Part(view, _all_of)


def spots(view: str, *titles: str) -> Part:
    """The parts of a drawing whose tooltips have these titles, together."""

    def find(shown: QWidget) -> Place:
        for drawing in shown.findChildren(Drawing):
            area = QRectF()
            for spot in drawing.spots:
                area |= spot.area if spot.title in titles else QRectF()
            if not area.isEmpty():
                return drawing, area
        return None

    return Part(view, find)


def lanes(*names: str, line: int | None = None, dots: range = range(DOTS_PER_LINE)) -> Part:
    """Of the line timeline: some dots of one line, or else all of any line."""

    def find(view: "LineTimelineView") -> Place:
        chart, area = view.chart, QRectF()
        for lane, place in chart.lane_areas():
            area |= place if lane.name in names else QRectF()
        if area.isEmpty() or line not in (None, view.sample.moment.position.line):
            return None
        left = 0 if line is None else max(chart.x_of(dots.start), area.left())
        area.setCoords(left, area.top(), min(chart.x_of(dots.stop), area.right()), area.bottom())
        return (chart, area) if area.width() > 0 else None

    return Part("line", find)


def pixels(lines: range, columns: range = range(WIDTH)) -> Part:
    def find(view: "ScreenView") -> Place:
        area = view.canvas.area(columns.start, lines.start, len(columns), len(lines))
        return view.canvas.viewport(), area

    return Part("screen", find)


def plotted(view: str, lines: range) -> Part:
    """Lines of the frame timeline or of Mode 3 length."""

    def find(shown: "FrameTimelineView") -> Place:
        frame, rows = shown.plot.frame, shown.plot.area(0, lines.start, 1, len(lines))
        return shown.plot, QRectF(frame.left(), rows.top(), frame.width(), rows.height()) & frame

    return Part(view, find)


def effect(title: str) -> Part:
    def find(view: "EffectsView") -> Place:
        cards = (it for it in view.cards if it.isVisible() and it.heading.text().startswith(title))
        return next(map(_all_of, cards), None)

    return Part("effects", find)


def first_finding() -> Part:
    def find(view: "HazardsView") -> Place:
        rows = view.findings
        area = QRectF(0, rows.rowViewportPosition(0), rows.viewport().width(), rows.rowHeight(0))
        return (rows.viewport(), area) if rows.items and rows.isVisible() else None

    return Part("hazards", find)


def _all_of(widget: QWidget) -> Place:
    return widget, QRectF(widget.rect())
