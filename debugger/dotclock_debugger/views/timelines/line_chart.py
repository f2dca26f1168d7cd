"""A chart with the frame's lines running down it. All such charts show the same lines."""

from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from dotclock.inspection import LINES_PER_FRAME
from dotclock_debugger.theme import color
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.chart import Axis, Chart
from dotclock_debugger.widgets.fields import Items

LINES = Axis(0, LINES_PER_FRAME, downward=True)


class LineChart(Chart):
    def __init__(self, view: View, name: str, across: Axis, top: int = 6) -> None:
        super().__init__(name, across, LINES, top)
        self.view, self.menu = view, self.line_items
        self.share_upright(view.context.shown_lines)

    def go_to(self, line: int) -> None:
        self.view.controller.go_to(line, self.view.sample.moment.position.dot)

    def line_items(self, x: float, y: float) -> Items:
        line, add = int(y), self.view.context.breakpoints.add
        return {
            f"Go to Line {line}": partial(self.go_to, line),
            f"Break on Line {line}": partial(add, {"line": line}),
        }

    def band(self, lines: int) -> QRectF:
        """What is shown of the frame's first lines."""
        left, right = self.shown[0]
        return self.area(left, 0, right - left, lines) & self.frame

    def draw_cursor(self, painter: QPainter) -> QPointF | None:
        """Across the cursor's line, if that is shown. Returns its right end."""
        frame, y = self.frame, int(self.point(0, self.view.sample.moment.position.line + 0.5).y())
        if not frame.top() <= y < frame.bottom():
            return None
        painter.setPen(color("cursor", 170))
        painter.drawLine(QLineF(frame.left(), y, frame.right(), y))
        return QPointF(frame.right(), y)
