"""Under Mode 3 length: each frame's longest mode 3 and tightest slack, over the last seconds."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from dotclock import Position
from dotclock.analysis import FrameTiming
from dotclock_debugger.engine.query import PAST, Query, Task
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.charts import add_exports
from dotclock_debugger.views.links import visit
from dotclock_debugger.views.view import Changed, Throttle, View
from dotclock_debugger.widgets.chart import Axis, Chart, Table
from dotclock_debugger.widgets.drawing import draw_text
from dotclock_debugger.widgets.series import Bars, Curve, steps

_FRAMES = 300
_PLAIN, _REACH = 172, 2
# Slack's lane is y 0 to 1, and mode 3's is 1 to 2. The top of each is left for its title.
_LANE, _FLOOR, _HEIGHT = 0.76, 0.06, 0.64


class _Measured(NamedTuple):
    timings: dict[int, FrameTiming | None]  # None where a frame was passed over
    quick: bool


class AcrossFrames(Chart):
    def __init__(self, view: View) -> None:
        super().__init__("Across frames", Axis(0, _FRAMES), Axis(0, 2, marks={}))
        self._view, self._frames = view, range(0)
        self._query = Query[_Measured](view.controller, PAST)
        self._query.changed.connect(self.refresh)
        self._throttle, self._asks, self._draws = Throttle(view.playback), Changed(), Changed()
        self.timings: dict[int, FrameTiming] = {}  # those that are shown
        self.readout, self.table = self._readout, self._table
        self.decorate, self.overlay = self._draw_titles, self._draw_cursor
        self.picked.connect(self._pick)
        add_exports(view, self, "frames")
        self.setMinimumHeight(120)

    def refresh(self) -> None:
        """The frames stay while the cursor is among them, so that a click does not move them."""
        sample, running, query = self._view.sample, self._view.playback.running, self._query
        if not self.isVisibleTo(self._view):
            return
        frame, finished = sample.trace.frame, sample.trace.end in sample.history
        if self._throttle.allows() and self._asks(frame, finished, sample.past, running):
            if frame not in self._frames:
                self._frames = range(max(frame + 1 - _FRAMES, 0), max(frame + 1, _FRAMES))
            self._ask(quick=running)
            self.update()
        if self._draws(query.answered, running or self._frames):
            self._plot(query.result.timings if query.result else {})

    def _ask(self, quick: bool) -> None:
        """Frames that a quick look has left out are measured once the game is paused."""
        frames, (known, was_quick) = self._frames, self._query.result or ({}, False)
        kept = {n: known[n] for n in frames if n in known and (known[n] or quick or not was_quick)}
        missing = [n for n in frames if n not in kept]

        def measure(task: Task) -> _Measured:
            first, count = missing[0], missing[-1] + 1 - missing[0]
            found = task.gb.timings(count, first=first, quick=quick, progress=task.progress)
            passed = range(first, found[-1].frame if found else first)  # the rest may yet be run
            return _Measured(dict.fromkeys(passed) | kept | {it.frame: it for it in found}, quick)

        if missing:
            self._query.want((frames, quick, self._view.sample.history), measure)

    def _plot(self, known: dict[int, FrameTiming | None]) -> None:
        """Slack is on a logarithmic scale, since that of VBlank can be thousands of dots."""
        frames = self._frames or range(_FRAMES)
        self.timings = {n: timing for n in frames if (timing := known.get(n))}
        rows = [(it.mode3, it.slack) if it else (None, None) for it in map(known.get, frames)]
        lengths, slacks = np.array(rows, float).T
        longest, most = int(np.nanmax([*lengths, _PLAIN + 8])), int(np.nanmax([*slacks, 10]))
        marks = {_FLOOR: "0", _FLOOR + _HEIGHT: str(most)}
        if most >= 100:
            marks[_FLOOR + _HEIGHT * np.log1p(10) / np.log1p(most)] = "10"
        marks |= {1 + _FLOOR: str(_PLAIN), 1 + _FLOOR + _HEIGHT: str(longest)}
        self.set_axes(Axis(frames.start, frames.stop), Axis(0, 2, marks=marks))
        edges = np.arange(frames.start, frames.stop + 1)
        lost = np.array([n for n, timing in self.timings.items() if timing.lost_at], int)
        uppers = ((lengths - _PLAIN) / (longest - _PLAIN)).clip(-_FLOOR)
        self.plot(
            Bars("well", frames.start, frames.stop, [0, 1], [_LANE, 1 + _LANE]),
            Bars("error", lost - 0.25, lost + 1.25, 0, _LANE, alpha=150),
            Curve("accent", *steps(edges, 1 + _FLOOR + _HEIGHT * uppers)),
            Curve("fetch", *steps(edges, _FLOOR + _HEIGHT * np.log1p(slacks) / np.log1p(most))),
        )

    def _draw_titles(self, painter: QPainter) -> None:
        lost = any(timing.lost_at for timing in self.timings.values())
        slack = "Tightest slack; red if a write is lost" if lost else "Tightest slack"
        for lane, title in enumerate((slack, "Longest mode 3, in dots")):
            area = QRectF(self.frame.left(), self.point(0, lane + _LANE).y() - 13, 200, 13)
            draw_text(painter, area, title, "dim", font(10))

    def _draw_cursor(self, painter: QPainter) -> None:
        if not self._view.playback.running:
            x = int(self.point(self._view.sample.trace.frame + 0.5, 0).x())
            painter.setPen(color("cursor", 170))
            painter.drawLine(QLineF(x, self.frame.top(), x, self.frame.bottom()))

    def _worst_near(self, x: float, y: float) -> FrameTiming | None:
        """A frame is narrower than a pixel, so the pointer takes the worst within its reach."""
        reach = _REACH / self.area(0, 0, 1, 1).width()
        near = filter(None, map(self.timings.get, range(int(x - reach), int(x + reach) + 1)))

        def rank(timing: FrameTiming) -> tuple[float, float]:
            slack = -1 if timing.lost_at else np.inf if timing.slack is None else timing.slack
            return -(timing.mode3 or 0) if y >= 1 else slack, abs(timing.frame + 0.5 - x)

        return min(near, key=rank, default=None)

    def _readout(self, x: float, y: float) -> str:
        if (timing := self._worst_near(x, y)) is None:
            return f"Frame {int(x)}: not measured"
        if (at := _place(timing, y)) is None:
            return f"Frame {timing.frame}: no {'mode 3' if y >= 1 else 'timed write'}"
        slack = "write lost" if timing.lost_at else f"{timing.slack} to spare"
        return f"Frame {at.frame}, line {at.line}: {f'{timing.mode3} dots' if y >= 1 else slack}"

    def _pick(self, x: float, y: float) -> None:
        if (timing := self._worst_near(x, y)) and (at := _place(timing, y)):
            visit(self._view, at)

    def _table(self) -> Table:
        rows = []
        for it in self.timings.values():
            lines = (at and at.line for at in (it.mode3_at, it.slack_at, it.lost_at))
            rows.append((it.frame, it.mode3, it.slack, it.target, *lines))
        return ("frame", "mode3", "slack", "target", "mode3_line", "slack_line", "lost_line"), rows


def _place(timing: FrameTiming, y: float) -> Position | None:
    return timing.mode3_at if y >= 1 else timing.lost_at or timing.slack_at
