"""The Memory view's grid of bytes."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication

from dotclock.errors import DotclockError
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.links import run_to
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_text
from dotclock_debugger.widgets.fields import pop_up
from dotclock_debugger.widgets.listing import ROW, Listing

if TYPE_CHECKING:
    from dotclock import Moment
    from dotclock_debugger.views.view import View

RECENT_FRAMES = 60
_MARGIN = 8
_CELL, _WIDEST_CELL = 2.75, 3.4  # digits


class HexDump(Listing):
    moved = Signal()

    def __init__(self, view: View) -> None:
        super().__init__("Bytes")
        self._view = view
        self.span = range(0x10000)
        self.bank: int | None = None  # None: whichever is mapped
        self.address = 0xC000  # of the chosen byte
        self._across = 16
        self._typed: int | None = None  # the first digit of a new value
        self._moment: Moment | None = None
        self._before: Moment | None = None
        self.bar.valueChanged.connect(lambda: self.update())

    def show_moment(self, moment: Moment) -> None:
        if moment is not self._moment:
            self._before, self._moment = self._moment, moment
        self.update()

    def forget(self) -> None:
        self._before = self._moment = None

    def show_span(self, span: range, bank: int | None) -> None:
        self.span, self.bank = span, bank
        self._lay_out()
        self.choose(self.address if self.address in span else span.start)

    def choose(self, address: int) -> None:
        self.address = min(max(address, self.span.start), self.span[-1])
        self._typed = None
        row, first = (self.address - self.span.start) // self._across, self.bar.value()
        if row == first + self._rows():
            self.bar.setValue(first + 1)
        elif not first <= row < first + self._rows():
            self.bar.setValue(row)
        self.update()
        self.moved.emit()

    def scroll_rows(self, count: int) -> None:
        self.bar.setValue(self.bar.value() + count)

    def is_changed(self, address: int) -> bool:
        """Whether the byte differs from what the view showed before the cursor last moved."""
        if self._moment is None or self._before is None:
            return False
        try:
            before = self._before.memory.peek(address, self.bank)
        except DotclockError:  # a state of another model has come between
            return False
        return before != self._moment.memory.peek(address, self.bank)

    def _rows(self) -> int:
        return max(self.height() // ROW - 1, 1)

    def _lay_out(self) -> None:
        top = self.bar.value() * self._across
        self._across = 16 if self.width() >= _MARGIN + (5 + 16 * _CELL) * self.digit else 8
        self.bar.setRange(0, max(len(self.span) // self._across - self._rows(), 0))
        self.bar.setPageStep(self._rows())
        self.bar.setValue(top // self._across)

    def _cell(self, row: int, column: int) -> QRectF:
        room = (self.width() - _MARGIN) / self.digit - 6
        with_letters = room >= (_CELL + 1) * self._across
        width = min(max(room / self._across - with_letters, _CELL), _WIDEST_CELL) * self.digit
        return QRectF(_MARGIN + 5 * self.digit + column * width, (row + 1) * ROW, width, ROW)

    def draw(self, painter: QPainter) -> None:
        if (moment := self._moment) is None:
            return
        across, face = self._across, font(mono=True)
        painter.fillRect(0, 0, self.width(), ROW, color("card"))
        for column in range(across):
            draw_text(painter, self._cell(-1, column), f"{column:X}", "dim", font(11), CENTER)
        letters = self._cell(0, across).left() + self.digit / 2
        starts = self.span[self.bar.value() * across :: across][: self._rows() + 1]
        for row, start in enumerate(starts):
            area = QRectF(_MARGIN, (row + 1) * ROW, self.width(), ROW)
            draw_text(painter, area, f"{start:04X}", "dim", face)
            data = moment.memory.read(start, across, self.bank)
            for column, value in enumerate(data):
                self._draw_byte(painter, self._cell(row, column), moment, start + column, value)
            if letters + across * self.digit <= self.width():
                text = "".join(chr(byte) if 32 <= byte < 127 else "\u00b7" for byte in data)
                draw_text(painter, area.adjusted(letters - _MARGIN, 0, 0, 0), text, "dim", face)

    def _draw_byte(
        self, painter: QPainter, cell: QRectF, moment: Moment, address: int, value: int
    ) -> None:
        writer = moment.memory.writer(address, self.bank)
        if writer and (age := moment.position.frame - writer.position.frame) < RECENT_FRAMES:
            tint = color("accent", 90 if age <= 1 else 50 - 30 * age // RECENT_FRAMES)
            painter.fillRect(cell.adjusted(1, 1, -1, -1), tint)
        changed, text = self.is_changed(address), f"{value:02X}"
        if address == self.address:
            draw_box(painter, cell, None, "selection", radius=2, width=1.5)
            text = text if self._typed is None else f"{self._typed:X}_"
        ink = "changed" if changed else "text" if value else "dim"
        draw_text(painter, cell, text, ink, font(mono=True, bold=changed), CENTER)
        bank = moment.memory.bank_at(address) if self.bank is None else self.bank
        label = moment.symbols.describe(bank, address) or ""
        self.spot(painter, cell, f"${address:04X}", label, partial(self.choose, address))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        page = self._rows() * self._across
        moves: dict[int, int] = {
            Qt.Key.Key_Left: -1,
            Qt.Key.Key_Right: 1,
            Qt.Key.Key_Up: -self._across,
            Qt.Key.Key_Down: self._across,
            Qt.Key.Key_PageUp: -page,
            Qt.Key.Key_PageDown: page,
            Qt.Key.Key_Backspace: 0,
        }
        if event.key() in moves:
            self.choose(self.address + moves[event.key()])
        elif event.matches(QKeySequence.StandardKey.Copy):
            value = self._view.sample.moment.memory.peek(self.address, self.bank)
            QApplication.clipboard().setText(f"${value:02X}")
        elif len(event.text()) == 1 and event.text() in "0123456789abcdefABCDEF":
            self._type(int(event.text(), 16))
        else:
            event.ignore()

    def _type(self, digit: int) -> None:
        address, bank = self.address, self.bank
        if address < 0x8000:
            self._view.shell.status.say("ROM cannot be changed.")
        elif self._typed is None:
            self._typed = digit
            self.update()
        else:
            value = self._typed << 4 | digit
            text = f"${address:04X} = ${value:02X}"
            self._view.shell.game.edits.make(text, lambda gb: gb.poke(address, value, bank))
            self.choose(address + 1)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (spot := self.spot_at(event.pos().toPointF())) and spot.click:
            spot.click()
        view, breakpoints = self._view, self._view.shell.game.breakpoints
        where = breakpoints.name_of(self.bank, self.address)
        items = {
            f"Break on Writes to {where}": partial(breakpoints.add, {"write": where}),
            f"Break on Reads of {where}": partial(breakpoints.add, {"read": where}),
            "Run to the Next Write": partial(run_to, view, "write", backwards=False, write=where),
            "Run Back to the Last Write": partial(
                run_to, view, "write", backwards=True, write=where
            ),
        }
        pop_up(self, event.globalPos(), items)
