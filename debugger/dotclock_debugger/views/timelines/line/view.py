"""Line timeline: lanes of signals over the 456 dots of the cursor's line."""

from functools import partial

from dotclock.analysis.diff import WaveDiff
from dotclock.inspection import DOTS_PER_LINE, read_events
from dotclock_debugger.engine.sample import Marking
from dotclock_debugger.views.folding import Folding
from dotclock_debugger.views.language import EVENTS
from dotclock_debugger.views.timelines.line.drawing import LEAST_DOTS, LineDrawing
from dotclock_debugger.views.timelines.line.lanes import OPTIONAL, in_use, line_lanes
from dotclock_debugger.views.timelines.line.their_lanes import their_lanes
from dotclock_debugger.views.timelines.marks import categories
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import Scroller
from dotclock_debugger.widgets.tools import ToolButton

_MARKED = EVENTS.keys() - {"ppu", "halt"}  # those two have lanes


class LineTimelineView(View):
    marking = Marking.LINE

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart = LineDrawing(self)
        self.column.addWidget(Scroller(self.chart))
        menu = self.add_menu("eye", "Show", "Choose whether every lane has a place.")
        self.folding = Folding[str](self, menu, "line/fold", "Lanes")
        self.chart.fold_clicked.connect(self.folding.option.toggle)
        context.diffs.query.changed.connect(self.outdated)
        tip = "The wheel zooms too, and the right button pans."
        self.tools += [
            ToolButton("zoom", "Zoom In on the Cursor", tip, self._zoom_in),
            ToolButton(
                "fit", "Show the Whole Line", tip, lambda: self.chart.show_dots(0, DOTS_PER_LINE)
            ),
        ]
        self._hazards_changed, self._selection_changed = Changed(), Changed()
        self._line_changed, self._cursor_moved = Changed(), Changed()

    def refresh(self) -> None:
        moment, trace, chart = self.sample.moment, self.sample.trace, self.chart
        folds = self.folding.option.isChecked()
        visit = self.context.diffs.query.result
        found = visit and visit.found
        if self._line_changed(trace, moment.position.line, moment.symbols.labels, folds, found):
            marked = (trace.events["line"] == moment.position.line) & (categories(trace) >= 0)
            events = [it for it in read_events(trace.events[marked]) if it.category in _MARKED]
            unused = self.folding.unused(OPTIONAL, partial(in_use, trace))
            lanes = line_lanes(trace, moment)
            if isinstance(found, WaveDiff):
                lanes[1:1] = their_lanes(found, trace, moment.position.line)
            chart.set_line(lanes, events, unused, folds)
        hazards = self.context.hazards.of(self.sample)
        if self._hazards_changed(trace, moment.position.line, hazards):
            chart.set_hazards([m for m in hazards if m.position.line == moment.position.line])
        dot = moment.position.dot
        if self._cursor_moved(dot) and not chart.first <= dot < chart.first + chart.count:
            chart.show_dots(dot - chart.count / 2, chart.count)
        if self._selection_changed(self.selector.selection, self.context.effects.lit):
            chart.update()
        chart.move_cursor(dot)

    def _zoom_in(self) -> None:
        count = max(self.chart.count / 2, LEAST_DOTS)
        self.chart.show_dots(self.sample.moment.position.dot - count / 2, count)
