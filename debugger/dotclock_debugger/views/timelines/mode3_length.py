"""Mode 3 length: a bar for each line, stacked by what stalled it."""

import numpy as np
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QMenu

from dotclock import FrameTrace
from dotclock.inspection import HEIGHT
from dotclock_debugger.theme import font
from dotclock_debugger.views.charts import add_exports
from dotclock_debugger.views.language import CAUSES, timing_legend_rows
from dotclock_debugger.views.timelines.across_frames import AcrossFrames
from dotclock_debugger.views.timelines.line_chart import LINES, LineChart
from dotclock_debugger.views.unrecorded import UNRECORDED_TIP, draw_unrecorded, frame_caption
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.chart import Axis, Table
from dotclock_debugger.widgets.drawing import CENTER, draw_text
from dotclock_debugger.widgets.legend import ROW, Legend
from dotclock_debugger.widgets.series import Bars
from dotclock_debugger.widgets.text import describe, tooltip
from dotclock_debugger.widgets.tools import LinkButton, Option

_PLAIN = 172
_LEFT, _RIGHT = 160, 300  # the axis leaves out the dots that every line has
_INKS = ("mode3", *(key.ink for key in CAUSES.values()))


class Mode3LengthView(View):
    updates_a_second = 30

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        plot = self.plot = LineChart(self, "Mode 3 length", Axis(_LEFT, _RIGHT))
        plot.decorate, plot.overlay = self._draw_gaps, self._draw_cursor
        plot.readout, plot.tip, plot.table = self._readout, self.tip_at, self._table
        plot.picked.connect(lambda _, line: plot.go_to(int(line)))
        self.legend = Legend(list(CAUSES.values()))
        add_exports(self, plot, "mode3", self.legend)
        self.across, self.link = AcrossFrames(self), LinkButton()
        tip = "Each frame's longest mode 3 and tightest slack, over the last five seconds."
        self.shows_frames = Option(QMenu(self), context.settings, "mode3/frames", "", False)
        self.shows_frames.toggled.connect(self._arrange)
        toggle = {"Show or Hide the Chart Across Frames": self.shows_frames.toggle}
        plot.menu = lambda x, y: plot.line_items(x, y) | toggle
        describe(self.link, "Across frames", tip)
        self.link.setFixedHeight(ROW)
        self.link.setFont(font(11))
        for part, stretch in (plot, 2), (self.legend, 0), (self.link, 0), (self.across, 1):
            self.column.addWidget(part, stretch)
        self._frame_changed, self._changed, self._line_changed = Changed(), Changed(), Changed()
        self._arrange()

    def caption(self) -> str:
        return frame_caption(self.sample.trace)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """The link takes a row of the legend's, so the lines stay level with the timeline's."""
        rows, shown = timing_legend_rows(self.height()), self.shows_frames.isChecked()
        text = f"{'Hide' if shown else 'Show'} the chart across frames"
        self.link.lead_to(text, self.shows_frames.toggle if rows > 1 else None)
        self.legend.set_rows(1 if shown else max(rows - 1, 1))
        self.across.setVisible(shown)
        self.across.refresh()

    def refresh(self) -> None:
        trace, selected = self.sample.trace, self.selector.selection.object
        self.across.refresh()
        if self._frame_changed(trace, selected):
            self._stack_bars(trace, selected)
        if self._line_changed(self.sample.moment.position.line):
            self.plot.update()

    def _stack_bars(self, trace: FrameTrace, selected: int | None) -> None:
        stalls = [trace.penalties[cause] for cause in CAUSES]
        lengths = np.stack([trace.mode3 - sum(stalls), *stalls]).clip(0) * (trace.mode3 >= 0)
        if self._changed(
            lengths.tobytes(), trace.mode3.tobytes(), selected is not None and (selected, trace)
        ):
            ends = lengths.cumsum(axis=0)
            self.plot.set_axes(Axis(_LEFT, max(_RIGHT, int(ends.max()))), LINES)
            bars = [_bars(*part) for part in zip(_INKS, ends - lengths, ends, strict=True)]
            self.plot.plot(*bars, *([] if selected is None else [_share_of(trace, selected)]))

    def _draw_gaps(self, painter: QPainter) -> None:
        lengths = self.sample.trace.mode3
        if missing := int(np.count_nonzero(lengths < 0)):
            draw_unrecorded(painter, self.plot.band(missing))
        elif not lengths.any():
            draw_text(painter, self.plot.frame, "Nothing drawn", "dim", font(12), CENTER)

    def _draw_cursor(self, painter: QPainter) -> None:
        line, end = self.sample.moment.position.line, self.plot.draw_cursor(painter)
        if end and line < HEIGHT and (length := self.sample.trace.mode3[line]) > 0:
            self.plot.draw_tag(painter, f"{length} dots", end)

    def _table(self) -> Table:
        from dotclock.exports import LINE_COLUMNS, line_rows, traced_lines  # slow to load

        return LINE_COLUMNS, line_rows(traced_lines(self.sample.trace))

    def _readout(self, length: float, y: float) -> str:
        line = int(y)
        dots = self.sample.trace.mode3[line] if line < HEIGHT else 0
        return f"Line {line}: {dots} dots" if dots > 0 else f"Line {line}"

    def tip_at(self, length: float, y: float) -> str:
        trace, line, title = self.sample.trace, int(y), self._readout(length, y)
        if line >= HEIGHT or not trace.mode3[line]:
            return tooltip("It has no mode 3.", title)
        if trace.mode3[line] < 0:
            return tooltip(UNRECORDED_TIP, title)
        costs = _costs(trace, line)
        lines = [f"{_PLAIN} for a plain line: 12 to fill the pipeline, and 160 pixels"]
        lines += [f"+ {cost} for {cause}" for cause, cost in costs.items()]
        if line and trace.mode3[line - 1] > 0 and (above := _costs(trace, line - 1)) != costs:
            lines += ["", f"Against line {line - 1}, which has {trace.mode3[line - 1]}:"]
            changes = {it: costs.get(it, 0) - above.get(it, 0) for it in above | costs}
            lines += [f"{change:+} for {cause}" for cause, change in changes.items() if change]
        return tooltip("\n".join(lines), title)


def _bars(ink: str, starts: np.ndarray, ends: np.ndarray) -> Bars:
    """One bar for each run of lines that are alike."""
    edges = np.flatnonzero(np.r_[True, (starts[1:] != starts[:-1]) | (ends[1:] != ends[:-1]), True])
    return Bars(ink, starts[edges[:-1]], ends[edges[:-1]], edges[:-1], edges[1:])


def _share_of(trace: FrameTrace, selected: int) -> Bars:
    """The part of each line's stalls that is one object's."""
    dots, (starts, ends) = trace.dots[:HEIGHT], np.zeros((2, HEIGHT))
    for line in np.flatnonzero((dots["ran"] & (dots["object"] == selected)).any(axis=1)).tolist():
        start = int(trace.mode3[line] - trace.penalties["objects"][line])
        for number, cost in (trace.object_costs(line) or {}).items():
            if number == selected:
                starts[line], ends[line] = start, start + cost
            start += cost
    return _bars("selection", starts, ends)


def _costs(trace: FrameTrace, line: int) -> dict[str, int]:
    costs = {
        f"the {CAUSES[cause].text.lower()}": cost
        for cause in ("scx", "window")
        if (cost := int(trace.penalties[cause][line]))
    }
    return costs | {f"object {n}": cost for n, cost in (trace.object_costs(line) or {}).items()}
