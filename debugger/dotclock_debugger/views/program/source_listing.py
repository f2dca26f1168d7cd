"""The Code view's other listing: the user's own file, with a gutter for breakpoints."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QToolTip

from dotclock import DotclockError, SourceLine, Value
from dotclock.analysis.variables import value_at
from dotclock.formats.sources import SourceFile, code_of, rom_place
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.links import run_to
from dotclock_debugger.views.program.disassembly import GUTTER, rows_above
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.drawing import draw_box, draw_text
from dotclock_debugger.widgets.fields import Items, pop_up
from dotclock_debugger.widgets.legend import draw_shape
from dotclock_debugger.widgets.listing import ROW, Listing
from dotclock_debugger.widgets.patchwork import Patch
from dotclock_debugger.widgets.text import tooltip

_TAB, _NUMBER = 4, 6  # characters
_LONGEST = 400


class SourceListing(Listing):
    picked = Signal(int, int)  # the address and the bank of a line's first instruction

    def __init__(self, view: View) -> None:
        super().__init__("Source")
        self._view = view
        self.file: SourceFile | None = None
        self.chosen: int | None = None
        self._anchor: int | None = None  # a line that is kept in sight until the user scrolls
        self.bar.valueChanged.connect(self.redraw)
        self.bar.actionTriggered.connect(lambda: setattr(self, "_anchor", None))

    def show_line(self, path: Path, number: int, *, choose: bool = False) -> None:
        """Scroll only if it is out of sight."""
        sources = self._view.context.source_code.sources
        self.file = (sources.files.get(path) or sources.every_file.get(path)) if sources else None
        self.chosen, self._anchor = number if choose else None, number
        self._fit()

    def _fit(self) -> None:
        count, number = max(self.height() // ROW, 1), self._anchor
        self.bar.setRange(0, max(len(self.file.lines) - count, 0) if self.file else 0)
        self.bar.setPageStep(count)
        above, top = 0 if self.chosen else rows_above(count), self.bar.value()
        if number is not None and not top + above < number <= top + count - above // 2:
            self.bar.setValue(number - 1 - count // 3)
        self.redraw()

    def scroll_rows(self, count: int) -> None:
        self._anchor = None
        self.bar.setValue(self.bar.value() + count)

    def redraw(self) -> None:
        sample, top, patches = self._view.sample, self.bar.value(), []
        pc, path = sample.moment.cpu.pc, self.file and self.file.path
        line = self._view.context.source_code.at(sample.moment.memory.bank_at(pc), pc)
        sources = self._view.context.source_code.sources
        here = [it.line for it in (line, line and line.used_at) if it and it.path == path]
        is_on = self._view.context.breakpoints.is_on
        texts = self.file.lines[top : top + self.height() // ROW + 1] if self.file else []
        for number, text in enumerate(texts, top + 1):
            marks = [it for it in sample.breakpoints if is_on(it, self._line(number))]
            stops = any(it.enabled and not it.log for it in marks) if marks else None
            has_code = bool(sources and path and sources.has_code(path, number))
            state = number in here, number == self.chosen, stops, has_code
            area = QRect(0, (number - top - 1) * ROW, self.width(), ROW)
            draw = partial(self._draw_row, QRectF(area), number, text, *state)
            patches.append(Patch(area, (path, number, text, state), draw))
        self.show_patches(patches)

    def draw(self, painter: QPainter) -> None:
        painter.fillRect(0, 0, GUTTER, self.height(), color("card"))
        super().draw(painter)

    def _draw_row(
        self,
        row: QRectF,
        number: int,
        text: str,
        here: bool,
        chosen: bool,
        stops: bool | None,
        has_code: bool,
        painter: QPainter,
    ) -> None:
        area, face = row.adjusted(GUTTER, 0, 0, 0), font(mono=True)
        if here:
            painter.fillRect(area, color("accent_soft"))
            draw_shape(painter, "right", QPointF(GUTTER - 7, area.center().y()), 4.5, "accent")
        if chosen:
            draw_box(painter, area, None, "selection", radius=2)
        if stops is not None:
            dot = QRectF(4, area.top() + 3.5, 10, 10)
            draw_box(painter, dot, "error" if stops else None, "error", radius=5, width=1.5)
        line, shown = self._line(number), text.expandtabs(_TAB)[:_LONGEST]
        code, left = code_of(line.path, shown), 0.0
        parts = (f"{number:{_NUMBER - 1}} ", "fetch" if has_code else "dim"), (code, "text")
        for part, ink in (*parts, (shown[len(code) :], "dim")):
            draw_text(painter, area.adjusted(left, 0, left, 0), part, ink, face)
            left += len(part) * self.digit
        open_line = self._view.context.source_code.open
        tip = f"{text.strip()[:_LONGEST]}\nDouble-click to open it in your editor."
        self.spot(
            painter, area, str(line), tip, partial(self._choose, number), partial(open_line, line)
        )
        tip = "Click to set one." if has_code else "No instruction was made from this line."
        gutter = QRectF(0, area.top(), GUTTER, ROW)
        self.spot(painter, gutter, "Breakpoint", tip, partial(self.toggle_breakpoint, number))

    def _line(self, number: int) -> SourceLine:
        assert self.file is not None
        return SourceLine(self.file.path, number, self.file.lines[number - 1])

    def _value_at(self, point: QPointF) -> Value | None:
        number = self.bar.value() + int(point.y() // ROW) + 1
        if self.file is None or not 0 < number <= len(self.file.lines):
            return None
        line = self._line(number)
        line = SourceLine(line.path, number, line.text.expandtabs(_TAB)[:_LONGEST])
        column = int((point.x() - GUTTER) // self.digit) - _NUMBER
        return value_at(self._view.sample.moment, line, column)

    def tip_at(self, point: QPointF) -> str:
        if value := self._value_at(point):
            return tooltip(f"{value.text}\n{value.type}".strip(), value.expression)
        return super().tip_at(point)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A row is one spot, but each of its words has a value of its own."""
        super().mouseMoveEvent(event)
        if QToolTip.isVisible():
            QToolTip.showText(event.globalPosition().toPoint(), self.tip_at(event.position()), self)

    def toggle_breakpoint(self, number: int) -> None:
        self._view.context.breakpoints.toggle_line(self._line(number))

    def run_to(self, number: int, backwards: bool = False) -> None:
        sources = self._view.sample.sources
        name = sources.name_of(self._line(number).path, number)
        try:
            sources.line_named(name)
        except DotclockError as error:
            self._view.context.notices.say(str(error))
        else:
            run_to(self._view, f"run of {name}", backwards=backwards, source=name)

    def _choose(self, number: int) -> None:
        if self.file is not None:
            self.choose_line(self.file.path, min(max(number, 1), len(self.file.lines)))

    def choose_line(self, path: Path, number: int) -> None:
        for offset in self._view.sample.sources.offsets_of(path, number)[:1]:
            self.picked.emit(*reversed(rom_place(offset)))
        self.show_line(path, number, choose=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys, page = Qt.Key, self.bar.pageStep()
        moves = {keys.Key_Up: -1, keys.Key_Down: 1, keys.Key_PageUp: -page, keys.Key_PageDown: page}
        number = self.chosen or self._anchor or self.bar.value() + 1
        if self.file is not None and event.key() in moves:
            self._choose(number + moves[keys(event.key())])
        elif self.file is not None and event.key() in (keys.Key_Return, keys.Key_Enter):
            self._view.context.source_code.open(self._line(number))
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        number = self.bar.value() + event.pos().y() // ROW + 1
        if self.file is not None and number <= len(self.file.lines):
            context = self._view.context
            items: Items = {
                "Toggle Breakpoint": partial(self.toggle_breakpoint, number),
                "Run to Here": partial(self.run_to, number),
                "Run Back to Here": partial(self.run_to, number, True),
                "Open in the Editor": partial(context.source_code.open, self._line(number)),
            }
            if value := self._value_at(QPointF(event.pos())):
                name = value.expression
                items[f"Watch {name}"] = partial(context.breakpoints.watch, name)
            pop_up(self, event.globalPos(), items)
