"""The Memory view's grid of bytes."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QPainter, QResizeEvent
from PySide6.QtWidgets import QApplication

from dotclock import DotclockError, Moment
from dotclock.inspection import REGISTERS
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.byte_menu import Bytes, byte_items
from dotclock_debugger.views.links import run_to
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.drawing import CENTER, Spot, draw_box, draw_text, laid_out
from dotclock_debugger.widgets.fields import Items, pop_up
from dotclock_debugger.widgets.listing import ROW, Listing
from dotclock_debugger.widgets.patchwork import Patch

RECENT_FRAMES = 60
_MARGIN = 8
_CELL, _WIDEST_CELL = 2.75, 3.4  # digits


class _Page(NamedTuple):
    """The bytes in sight, or a row of them."""

    start: int = 0
    data: bytes = b""
    before: bytes = b""  # as the view showed them before the cursor last moved
    tints: tuple[int, ...] = ()  # an opacity for each, by how lately it was written


def _tint(age: int) -> int:
    return 0 if age >= RECENT_FRAMES else 90 if age <= 1 else 50 - 10 * (3 * age // RECENT_FRAMES)


class HexDump(Listing):
    moved = Signal()

    def __init__(self, view: View) -> None:
        super().__init__("Bytes")
        self._view = view
        self.span = range(0x10000)
        self.bank: int | None = None  # None: whichever is mapped
        self.address = 0xC000  # of the chosen byte
        self.marked = range(0)  # the addresses that a link has led to
        self._across = 16
        self._typed: int | None = None  # the first digit of a new value
        self._moment: Moment | None = None
        self._before: Moment | None = None
        self._page = _Page()
        self.bar.valueChanged.connect(self._read)
        view.context.edits.rom.changed.connect(self._read)

    def show_moment(self, moment: Moment) -> None:
        if moment is not self._moment:
            self._before, self._moment = self._moment, moment
        self._read()

    def forget(self) -> None:
        self._before = self._moment = None

    def show_span(self, span: range, bank: int | None) -> None:
        self.span, self.bank, self.marked = span, bank, range(0)
        self._moment = self._view.sample.moment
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
        self._show_rows()
        self.moved.emit()

    def mark(self, addresses: range) -> None:
        self.marked = addresses
        self.bar.setValue((addresses.start - self.span.start) // self._across)
        self._show_rows()

    def scroll_rows(self, count: int) -> None:
        self.bar.setValue(self.bar.value() + count)

    def is_changed(self, address: int) -> bool:
        """Whether the byte differs from what the view showed before the cursor last moved."""
        page, offset = self._page, address - self._page.start
        return page.before[offset] != page.data[offset]

    def _read(self) -> None:
        """Most steps change nothing in sight, and then nothing is painted."""
        addresses = self.span[self.bar.value() * self._across :][
            : (self._rows() + 1) * self._across
        ]
        if (moment := self._moment) is None or not addresses:
            return
        stretch = addresses.start, len(addresses), self.bank
        data = before = moment.memory.read(*stretch)
        with suppress(DotclockError):  # a state of another model has come between
            before = self._before.memory.read(*stretch) if self._before else data
        rom, waiting = self._view.sample.rom, self._view.context.edits.rom.waiting_bytes()
        if rom.edits or waiting:  # an edited byte stays marked, and shows before its replay ends
            offsets = [moment.memory.file_offset(address, self.bank) for address in addresses]
            data = bytes(map(waiting.get, offsets, data))
            before = bytes(
                byte if offset is None else rom.unedited[offset]
                for offset, byte in zip(offsets, before, strict=True)
            )
        frame = moment.position.frame
        writers = moment.memory.writers(*stretch)
        tints = tuple([_tint(frame - it.position.frame) if it else 0 for it in writers])
        if (page := _Page(addresses.start, data, before, tints)) != self._page:
            self._page = page
            self._show_rows()

    def _show_rows(self) -> None:
        page, across, width = self._page, self._across, self.width()
        patches = [Patch(QRect(0, 0, width, ROW), across, self._draw_heading)]
        for row, offset in enumerate(range(0, len(page.data), across)):
            part, start = slice(offset, offset + across), page.start + offset
            bytes_ = _Page(start, page.data[part], page.before[part], page.tints[part])
            chosen = (self.address, self._typed) if start <= self.address < start + across else None
            area, shows = QRect(0, (row + 1) * ROW, width, ROW), (bytes_, chosen, self.marked)
            patches.append(Patch(area, shows, partial(self._draw_row, row, bytes_)))
        self.show_patches(patches)

    def _rows(self) -> int:
        return max(self.height() // ROW - 1, 1)

    def _lay_out(self) -> None:
        top = self.bar.value() * self._across
        self._across = 16 if self.width() >= _MARGIN + (5 + 16 * _CELL) * self.digit else 8
        self.bar.setRange(0, max(len(self.span) // self._across - self._rows(), 0))
        self.bar.setPageStep(self._rows())
        self.bar.setValue(top // self._across)
        self._read()
        self._show_rows()

    def _cell(self, row: int, column: int) -> QRectF:
        room = (self.width() - _MARGIN) / self.digit - 6
        with_letters = room >= (_CELL + 1) * self._across
        width = min(max(room / self._across - with_letters, _CELL), _WIDEST_CELL) * self.digit
        return QRectF(_MARGIN + 5 * self.digit + column * width, (row + 1) * ROW, width, ROW)

    def cell_of(self, address: int) -> QRectF:
        return self._cell(*divmod(address - self._page.start, self._across))

    def _draw_heading(self, painter: QPainter) -> None:
        painter.fillRect(0, 0, self.width(), ROW, color("card"))
        for column in range(self._across):
            draw_text(painter, self._cell(-1, column), f"{column:X}", "dim", font(11), CENTER)

    def _draw_row(self, row: int, page: _Page, painter: QPainter) -> None:
        face, area = font(mono=True), QRectF(_MARGIN, (row + 1) * ROW, self.width(), ROW)
        draw_text(painter, area, f"{page.start:04X}", "dim", face)
        letters = self._cell(0, self._across).left() + self.digit / 2
        if letters + self._across * self.digit <= self.width():
            text = "".join(chr(byte) if 32 <= byte < 127 else "\u00b7" for byte in page.data)
            draw_text(painter, area.adjusted(letters - _MARGIN, 0, 0, 0), text, "dim", face)
        self._draw_bytes(painter, self._cell(row, 0), page)
        if self.address - page.start in range(len(page.data)):
            cell = self.cell_of(self.address)
            fill = None if self._typed is None else "well"
            draw_box(painter, cell, fill, "selection", radius=2, width=1.5)
            if self._typed is not None:
                draw_text(painter, cell, f"{self._typed:X}_", "text", face, CENTER)

    def _draw_bytes(self, painter: QPainter, first: QRectF, page: _Page) -> None:
        left, y, width = first.left(), first.top(), first.width()
        inset, drop = (
            width / 2 - self.digit,
            (ROW - laid_out("00", font(mono=True))[0].size().height()) / 2,
        )
        inks: dict[str, list[tuple[QPointF, int]]] = {"dim": [], "text": [], "changed": []}
        for column, value in enumerate(page.data):
            x = left + column * width
            if tint := page.tints[column]:
                painter.fillRect(QRectF(x + 1, y + 1, width - 2, ROW - 2), color("accent", tint))
            if page.start + column in self.marked:
                painter.fillRect(QRectF(x, y + ROW - 2, width, 2), color("selection"))
            ink = "changed" if self.is_changed(page.start + column) else "text" if value else "dim"
            inks[ink].append((QPointF(x + inset, y + drop), value))
        for ink, cells in inks.items():
            face = font(mono=True, bold=ink == "changed")
            painter.setPen(color(ink))
            painter.setFont(face)
            for point, value in cells:
                painter.drawStaticText(point, laid_out(f"{value:02X}", face)[0])

    def spot_at(self, point: QPointF) -> Spot | None:
        first, moment = self._cell(0, 0), self._view.sample.moment
        row, column = int(point.y() // ROW) - 1, int((point.x() - first.left()) // first.width())
        offset = row * self._across + column
        if column not in range(self._across) or offset not in range(len(self._page.data)):
            return None
        address = self._page.start + offset
        bank = moment.memory.bank_at(address) if self.bank is None else self.bank
        label = REGISTERS.get(address) or moment.symbols.describe(bank, address) or ""
        choose = partial(self.choose, address)
        return Spot(self.cell_of(address), f"${address:04X}", label, choose, None)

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
        if self._typed is None:
            self._typed = digit
            self._show_rows()
            return
        value, edits = self._typed << 4 | digit, self._view.context.edits
        if (offset := self._view.sample.moment.memory.file_offset(address, bank)) is not None:
            edits.make_in_rom(edits.rom.typed(offset, value))
        else:
            edits.make(f"${address:04X} = ${value:02X}", lambda gb: gb.poke(address, value, bank))
        self.choose(address + 1)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (spot := self.spot_at(event.pos().toPointF())) and spot.click:
            spot.click()
        view, breakpoints = self._view, self._view.context.breakpoints
        where = breakpoints.name_of(self.bank, self.address)
        bank = view.sample.moment.memory.bank_at(self.address) if self.bank is None else self.bank
        items: Items = {
            **byte_items(view, Bytes(where, self.address, 1, self.bank)),
            f"Break on Reads of {where}": partial(breakpoints.add, {"read": where}),
            "Run to the Next Write": partial(run_to, view, "write", backwards=False, write=where),
            "Watch": partial(breakpoints.watch, breakpoints.expression_for(bank, self.address)),
            "Name or Comment…": partial(view.context.naming.ask, bank, self.address),
        }
        pop_up(self, event.globalPos(), items)
