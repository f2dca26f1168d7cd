"""One watch's values over the history. A click goes to the write that made one."""

from bisect import bisect_right
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter

from dotclock import ValueHistory
from dotclock.analysis.variables import joined, moment_of_change
from dotclock.history import KEYFRAME_INTERVAL
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_SECOND, time_text
from dotclock_debugger.engine.query import LABELS, PAST, Query, Task
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.charts import add_exports
from dotclock_debugger.views.links import visit
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.chart import Axis, Chart, Table
from dotclock_debugger.widgets.drawing import CENTER, draw_text
from dotclock_debugger.widgets.series import Curve, steps

_UNIT = DOTS_PER_SECOND / 400  # of the time axis, whose ticks then fall on round times
_STRETCH = 20 * KEYFRAME_INTERVAL  # that is followed at a time, so that the plot grows in sight
_MOST_POINTS = 4000  # that are drawn
_SAMPLED = "Read once a frame"


class ValuePlot(Chart):
    def __init__(self, view: View) -> None:
        super().__init__("The value over the history", Axis(0, 1), Axis(0, 1))
        self._view, self._expression, self._note = view, "", ""
        self.query = Query[dict[str, ValueHistory]](view.controller, PAST, LABELS)
        self.query.changed.connect(view.outdated)
        self._search = Query[int](view.controller, PAST)
        self._changed, self._zoomed = Changed(), Changed()
        self._times = self._values = np.zeros(0)
        self.readout, self.overlay, self.table = self._readout, self._draw_cursor, self._table
        self.picked.connect(self._go)
        add_exports(view, self, "watch")

    @property
    def history(self) -> ValueHistory | None:
        return (self.query.result or {}).get(self._expression)

    def follow(self, expression: str, note: str) -> None:
        """With no expression, the note is shown in place of a plot."""
        if expression != self._expression:
            self.show_all()
        self._expression, self._note = expression, note
        if expression:
            self._look_further()
        history, span = self.history, self._view.sample.history
        if self._changed(history, span.start, span.stop):
            self._set_points(history, span)
        self.update()

    def _look_further(self) -> None:
        span, expression, known = self._view.sample.history, self._expression, self.history
        if known and known.end < span.start:
            known = None
        start, others = known.end if known else span.start, self.query.result or {}
        running = self._view.playback.running
        end = min(start + _STRETCH, span[-1])

        def look(task: Task) -> dict[str, ValueHistory]:
            first = max(start, task.gb.history.start)
            found = task.gb.value_history(expression, first, end, progress=task.progress)
            return {**others, expression: joined(known, found) if known else found}

        if known is None or end - start >= (KEYFRAME_INTERVAL if running else 1):
            self.query.want((expression, start), look)

    def _set_points(self, history: ValueHistory | None, span: range) -> None:
        first = max(bisect_right(history.clocks, span.start) - 1, 0) if history else 0
        self._times = np.array(history.clocks[first:] if history else (), float) / _UNIT
        self._values = np.array(history.values[first:] if history else (), float)
        known = self._values[np.isfinite(self._values)]
        low, high = (known.min(), known.max()) if len(known) else (0, 0)
        margin, end = max((high - low) / 20, 0.5), max(span[-1], span.start + DOTS_PER_FRAME)
        time = Axis(span.start / _UNIT, end / _UNIT, label=lambda x: time_text(int(x * _UNIT) + 1))
        self.set_axes(time, Axis(low - margin, high + margin))
        self._zoomed = Changed()

    def draw(self, painter: QPainter) -> None:
        if self._zoomed(tuple(self.shown[0])):
            self.plot(*self._curves())
        super().draw(painter)

    def _curves(self) -> list[Curve]:
        """Of more points than can be told apart, the lowest and the highest of each few."""
        if (history := self.history) is None:
            return []
        first, last = np.searchsorted(self._times, self.shown[0])
        part = slice(max(first - 1, 0), last + 1)
        times, values = self._times[part], self._values[part]
        if len(times) > _MOST_POINTS:
            edges = np.linspace(times[1], times[-1], _MOST_POINTS // 4)
            starts = np.unique([0, *times.searchsorted(edges)])
            extremes = [pick.reduceat(values, starts) for pick in (np.fmin, np.fmax)]
            lasts = values[np.r_[starts[1:], 0] - 1]
            times, values = times[starts].repeat(3), np.column_stack([*extremes, lasts]).ravel()
        xs, ys = steps([*times, history.end / _UNIT], values)
        # Qt does not draw an item that has no height, so a level line needs a point beside it.
        return [Curve("fetch", [*xs, xs[-1], xs[-1]], [*ys, np.nan, ys[-1] + 1])]

    def _nearest(self, x: float, y: float) -> tuple[int, float] | None:
        """The change whose upright stroke is nearest in the picture: its clock and its value."""
        if self.history is None or len(self._times) < 2:
            return None
        scale, before, after = self.area(0, 0, 1, 1), self._values[:-1], self._values[1:]
        beyond = np.fmax(np.fmin(before, after) - y, y - np.fmax(before, after)).clip(0)
        distances = abs(self._times[1:] - x) * scale.width() + beyond * scale.height() / 4
        index = int(np.nan_to_num(distances, nan=np.inf).argmin()) + 1
        return round(self._times[index] * _UNIT), self._values[index]

    def _readout(self, x: float, y: float) -> str:
        if (change := self._nearest(x, y)) is None:
            return "It has not changed" if self.history else ""
        value = "unknown" if np.isnan(change[1]) else f"{change[1]:.10g}"
        return f"Became {value} at {time_text(change[0])}"

    def _go(self, x: float, y: float, dragged: bool) -> None:
        history, change = self.history, self._nearest(x, y)
        if history is None or change is None:
            return
        if history.exact:
            visit(self._view, change[0])
        else:
            self._search.ask(
                lambda task: moment_of_change(task.session, history.expression, change[0]),
                partial(visit, self._view),
            )

    def _draw_cursor(self, painter: QPainter) -> None:
        frame, history = self.frame, self.history
        if history is None or not np.isfinite(self._values).any():
            waiting = self.query.problem or "Going through the history…"
            text = "It is not known at any frame's end." if history else self._note or waiting
            draw_text(painter, frame, text, "dim", font(12), CENTER)
            return
        if not history.exact:
            draw_text(painter, frame.adjusted(6, 0, 0, 16 - frame.height()), _SAMPLED, "dim")
        x = min(int(self.point(self._view.sample.moment.clock / _UNIT, 0).x()), frame.right() - 1)
        painter.setPen(color("cursor", 170))
        painter.drawLine(QLineF(x, frame.top(), x, frame.bottom()))

    def _table(self) -> Table:
        history = self.history
        rows = zip(history.clocks, history.to_dict()["values"], strict=True) if history else ()
        return ("clock", self._expression), list(rows)
