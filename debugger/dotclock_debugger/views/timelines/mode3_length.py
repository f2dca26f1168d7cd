"""Mode 3 length: a bar for each line, stacked by what stalled it."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QImage, QPainter, QResizeEvent

from dotclock import FrameTrace
from dotclock.inspection import HEIGHT, LINES_PER_FRAME
from dotclock_debugger.theme import color, font, rgb
from dotclock_debugger.views.language import CAUSES, timing_legend_rows
from dotclock_debugger.views.unrecorded import UNRECORDED_TIP, draw_unrecorded, frame_caption
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_text
from dotclock_debugger.widgets.legend import Legend
from dotclock_debugger.widgets.pixels import to_indexed_image
from dotclock_debugger.widgets.plot import Plot
from dotclock_debugger.widgets.text import tooltip

_PLAIN = 172
_LEFT, _RIGHT = 160, 300  # the axis leaves out the dots that every line has
_AXIS = np.arange(_LEFT, _RIGHT, dtype=np.int16)


class Mode3LengthView(View):
    updates_a_second = 30

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        bounds = QRectF(_LEFT, 0, _RIGHT - _LEFT, LINES_PER_FRAME)
        self.plot = Plot("Mode 3 length", bounds, self._draw_bars, self._draw_cursor, self.tip_at)
        self._bars = QImage()
        self.column.addWidget(self.plot, 1)
        self.legend = Legend(list(CAUSES.values()))
        self.column.addWidget(self.legend)
        self._frame_changed, self._changed, self._line_changed = Changed(), Changed(), Changed()
        self.plot.picked.connect(
            lambda _, line: self.controller.go_to(int(line), self.sample.moment.position.dot)
        )

    def caption(self) -> str:
        return frame_caption(self.sample.trace)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.legend.set_rows(timing_legend_rows(self.height()))

    def refresh(self) -> None:
        trace, selected = self.sample.trace, self.selector.selection.object
        if self._frame_changed(trace, selected):
            self._stack_bars(trace, selected)
        if self._line_changed(self.sample.moment.position.line):
            self.plot.move_overlay()

    def _stack_bars(self, trace: FrameTrace, selected: int | None) -> None:
        stalls = [trace.penalties[cause] for cause in CAUSES]
        lengths = np.stack([trace.mode3 - sum(stalls), *stalls]).clip(0) * (trace.mode3 >= 0)
        if self._changed(
            lengths.tobytes(), trace.mode3.tobytes(), selected is not None and (selected, trace)
        ):
            passed = lengths.cumsum(axis=0, dtype=np.int16)[..., None] <= _AXIS
            inks = ("mode3", *(key.ink for key in CAUSES.values()), "panel")
            self._bars = to_indexed_image(passed.sum(axis=0, dtype=np.uint8), list(map(rgb, inks)))
            self.plot.renew()

    def _draw_bars(self, painter: QPainter) -> None:
        """With the selected object's own share of each line lit up."""
        self.plot.draw_image(painter, self._bars)
        trace, selected = self.sample.trace, self.selector.selection.object
        if missing := int(np.count_nonzero(trace.mode3 < 0)):
            draw_unrecorded(painter, self.plot.area(_LEFT, 0, _RIGHT - _LEFT, missing))
        elif not trace.mode3.any():
            draw_text(painter, self.plot.frame, "Nothing drawn", "dim", font(12), CENTER)
        if selected is None:
            return
        dots = trace.dots[:HEIGHT]
        for line in np.flatnonzero(
            (dots["ran"] & (dots["object"] == selected)).any(axis=1)
        ).tolist():
            start = int(trace.mode3[line] - trace.penalties["objects"][line])
            for number, cost in (trace.object_costs(line) or {}).items():
                if number == selected:
                    painter.fillRect(self.plot.area(start, line, cost, 1), color("selection"))
                start += cost

    def _draw_cursor(self, painter: QPainter) -> None:
        line, frame = self.sample.moment.position.line, self.plot.frame
        y = int(self.plot.point(0, line + 0.5).y())
        painter.setPen(color("cursor", 140))
        painter.drawLine(QLineF(frame.left(), y, frame.right(), y))
        if line < HEIGHT and (length := self.sample.trace.mode3[line]) > 0:
            top = y + 3 if y - 20 < frame.top() else y - 19
            tag = QRectF(frame.right() - 56, top, 56, 16)
            draw_box(painter, tag, "card", "border")
            draw_text(painter, tag, f"{length} dots", "text", font(11), CENTER)

    def tip_at(self, length: float, y: float) -> str:
        trace, line = self.sample.trace, int(y)
        if line >= HEIGHT or not trace.mode3[line]:
            return tooltip("It has no mode 3.", f"Line {line}")
        if trace.mode3[line] < 0:
            return tooltip(UNRECORDED_TIP, f"Line {line}")
        costs = _costs(trace, line)
        lines = [f"{_PLAIN} for a plain line: 12 to fill the pipeline, and 160 pixels"]
        lines += [f"+ {cost} for {cause}" for cause, cost in costs.items()]
        if line and trace.mode3[line - 1] > 0 and (above := _costs(trace, line - 1)) != costs:
            lines += ["", f"Against line {line - 1}, which has {trace.mode3[line - 1]}:"]
            changes = {it: costs.get(it, 0) - above.get(it, 0) for it in above | costs}
            lines += [f"{change:+} for {cause}" for cause, change in changes.items() if change]
        return tooltip("\n".join(lines), f"Line {line}: {trace.mode3[line]} dots")


def _costs(trace: FrameTrace, line: int) -> dict[str, int]:
    costs = {
        f"the {CAUSES[cause].text.lower()}": cost
        for cause in ("scx", "window")
        if (cost := int(trace.penalties[cause][line]))
    }
    return costs | {f"object {n}": cost for n, cost in (trace.object_costs(line) or {}).items()}
