"""The Code view's other listing: the user's own file, with a gutter for breakpoints."""

import re
from functools import partial
from pathlib import Path

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QPainter, QResizeEvent

from dotclock import SourceLine
from dotclock.formats.sources import SourceFile
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.program.disassembly import GUTTER
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.drawing import draw_box, draw_text
from dotclock_debugger.widgets.fields import Items, pop_up
from dotclock_debugger.widgets.legend import draw_shape
from dotclock_debugger.widgets.listing import ROW, Listing
from dotclock_debugger.widgets.patchwork import Patch

_CODE = re.compile(r'(?:"(?:[^"\\]|\\.)*"|[^;])*')
_C_CODE = re.compile(r'(?:"(?:[^"\\]|\\.)*"|/(?![/*])|[^/])*')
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
        self.file = sources.files.get(path) if sources else None
        self.chosen, self._anchor = number if choose else None, number
        self._fit()

    def _fit(self) -> None:
        count, number = max(self.height() // ROW, 1), self._anchor
        self.bar.setRange(0, max(len(self.file.lines) - count, 0) if self.file else 0)
        self.bar.setPageStep(count)
        if number is not None and not self.bar.value() < number <= self.bar.value() + count:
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
        texts = self.file.lines[top : top + self.height() // ROW + 1] if self.file else []
        for number, text in enumerate(texts, top + 1):
            places = self._places(number) if sample.breakpoints else []  # it searches the RAM
            marks = [it for it in sample.breakpoints if any(it.covers(*each) for each in places)]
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
        shown, is_c = text.expandtabs(4)[:_LONGEST], self._line(number).path.suffix in (".c", ".h")
        found = (_C_CODE if is_c else _CODE).match(shown)
        code, left = found[0] if found else shown, 4
        parts = (f"{number:4} ", "fetch" if has_code else "dim"), (code, "text")
        for part, ink in (*parts, (shown[len(code) :], "dim")):
            draw_text(painter, area.adjusted(left, 0, left, 0), part, ink, face)
            left += round(len(part) * self.digit)
        line, open_line = self._line(number), self._view.context.source_code.open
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

    def _places(self, number: int) -> list[tuple[int, int]]:
        sources = self._view.context.source_code.sources
        memory = self._view.sample.moment.memory
        return sources.places_of(self.file.path, number, memory) if sources and self.file else []

    def toggle_breakpoint(self, number: int) -> None:
        if places := self._places(number):
            self._view.context.breakpoints.toggle_all(places)
        else:
            self._view.context.notices.say(f"No instruction was made from line {number}.")

    def _choose(self, number: int) -> None:
        for bank, address in self._places(number)[:1]:
            self.picked.emit(address, bank)
        if self.file is not None:
            self.show_line(self.file.path, min(max(number, 1), len(self.file.lines)), choose=True)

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
            open_line = partial(self._view.context.source_code.open, self._line(number))
            toggle = partial(self.toggle_breakpoint, number)
            items: Items = {"Toggle Breakpoint": toggle, "Open in the Editor": open_line}
            pop_up(self, event.globalPos(), items)
