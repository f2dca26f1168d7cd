"""OAM: the 40 objects, and what this line's scan made of each."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QPainter, QResizeEvent

from dotclock.debug.position import HEIGHT, WIDTH
from dotclock.debug.video import OBJECT_PALETTES, OamObject
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.language import FETCHING, SELECTED, palette_names, pick_object
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.drawing import (
    CENTER,
    RIGHT,
    Drawing,
    Scroller,
    draw_box,
    draw_mark,
    draw_text,
)
from dotclock_debugger.widgets.legend import Key, Legend
from dotclock_debugger.widgets.pixels import to_image

_OBJECTS = 40
_CARD = QSizeF(102, 48)
_SMALL_CARD = QSizeF(38, 40)  # the picture and the index alone, so that all 40 are in sight
_MARGIN = 4
_KEYS = (
    Key("In a slot", "objects", "One of the first ten objects that the line crosses.", "outline"),
    Key("Dropped", "error", "The line crosses it, but all ten slots were taken.", "cross"),
    FETCHING,
    SELECTED,
)


class OamView(View):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.cards = _Cards(self)
        self.column.addWidget(Scroller(self.cards), 1)
        self.column.addWidget(Legend(_KEYS))
        self._changed = Changed()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.cards.fit()

    def refresh(self) -> None:
        moment = self.sample.moment
        video, fetch = moment.video, moment.ppu.object_fetcher
        if self._changed(
            self.sample.trace,
            moment.position.line,
            moment.ppu.registers["LCDC"],
            fetch and fetch.object,
            self.controller.selection,
            *(memory.tobytes() for memory in (video.oam, video.vram, video.palettes)),
        ):
            self.cards.update()


class _Cards(Drawing):
    def __init__(self, view: OamView) -> None:
        super().__init__("Objects")
        self._view = view

    @property
    def _card(self) -> QSizeF:
        room = self._view.size()
        fitting = room.width() // _CARD.width() * (room.height() // _CARD.height())
        return _CARD if fitting >= _OBJECTS / 2 else _SMALL_CARD

    @property
    def _columns(self) -> int:
        fitting = int((self.width() - 2 * _MARGIN) // self._card.width())
        return math.ceil(_OBJECTS / math.ceil(_OBJECTS / min(max(fitting, 1), 10)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def fit(self) -> None:
        rows = math.ceil(_OBJECTS / self._columns)
        self.setMinimumHeight(int(rows * self._card.height()) + _MARGIN)

    def draw(self, painter: QPainter) -> None:
        sample, columns = self._view.sample, self._columns
        line = sample.moment.position.line
        states = {number: f"slot {n + 1}" for n, number in enumerate(sample.trace.slots(line))}
        states |= dict.fromkeys(sample.trace.dropped(line), "dropped")
        height = min((self.height() - _MARGIN) // math.ceil(_OBJECTS / columns), 72)
        size = QSizeF((self.width() - 2 * _MARGIN) // columns, height)
        for entry in sample.moment.video.objects:
            row, column = divmod(entry.number, columns)
            corner = QPointF(_MARGIN + column * size.width(), 2 + row * size.height())
            card = QRectF(corner, size).adjusted(1, 1, -2, -2)
            self._draw_card(painter, card, entry, states.get(entry.number, ""))

    def _draw_card(self, painter: QPainter, card: QRectF, entry: OamObject, state: str) -> None:
        moment, controller = self._view.sample.moment, self._view.controller
        rows = len(entry.color_indices)
        on_screen = 0 < entry.x < WIDTH + 8 and 16 - rows < entry.y < HEIGHT + 16
        ink = "error" if state == "dropped" else "objects" if state else None
        draw_box(painter, card, "card", ink)

        plain = "text" if on_screen else "dim"
        palette = palette_names(moment)[OBJECT_PALETTES + entry.palette]
        if self._card is _SMALL_CARD:
            _draw_picture(painter, card.adjusted(0, 3, 0, -14), entry)
            label = f"{entry.number}\u00d7" if state == "dropped" else str(entry.number)
            below = QRectF(card.left(), card.bottom() - 14, card.width(), 13)
            draw_text(painter, below, label, ink or plain, font(10, bold=bool(ink)), CENTER)
        else:
            side = (card.width() - 72) // 8 * 8
            room = QRectF(
                card.left() + 4,
                card.top() + 3,
                min(side, (card.height() - 6) // rows * 8),
                card.height() - 6,
            )
            left = _draw_picture(painter, room, entry).right() + 4
            text = QRectF(left, int(card.center().y()) - 20, card.right() - left - 3, 14)
            draw_text(painter, text, str(entry.number), plain, font(11, bold=True))
            if ink:
                draw_text(painter, text, state, ink, font(9), RIGHT)
            flags = "X" * entry.flip_x + "Y" * entry.flip_y + "P" * entry.priority
            tile = f"{entry.bank}:{entry.tile:02X}" if moment.cgb_mode else f"${entry.tile:02X}"
            look = f"{tile} p{entry.palette} {flags}"
            draw_text(painter, text.translated(0, 13), f"{entry.x}, {entry.y}", plain, font(10))
            draw_text(painter, text.translated(0, 26), look, "dim", font(10))

        fetch = moment.ppu.object_fetcher
        if fetch and fetch.object == entry.number:
            draw_mark(painter, card.adjusted(1, 1, -1, -1), "fetch")
        if controller.selection.object == entry.number:
            draw_mark(painter, card.adjusted(1, 1, -1, -1), "selection", dashed=True)
        self.spot(
            painter,
            card,
            f"Object {entry.number}, at ${0xFE00 + 4 * entry.number:04X}",
            _tip(entry, palette, state, on_screen),
            partial(controller.select, pick_object(entry)),
            partial(controller.edit_requested.emit, "object", entry.number),
        )


def _draw_picture(painter: QPainter, room: QRectF, entry: OamObject) -> QRectF:
    """In the middle of `room`, as large as fits. Returns where."""
    rows = len(entry.color_indices)
    size = QSizeF(8, rows) * max(min(room.height() // rows, room.width() // 8), 1)
    corner = room.center() - QPointF(size.width(), size.height()) / 2
    area = QRectF(QPointF(corner.toPoint()), size)
    alpha = (entry.color_indices > 0).astype(np.uint8) * 255
    painter.fillRect(area, color("dim", 110))
    painter.drawImage(area, to_image(np.dstack([entry.rgb, alpha])))
    return area


def _tip(entry: OamObject, palette: str, state: str, on_screen: bool) -> str:
    flags = [f"palette {palette}"]
    flags += ["bank 1"] * entry.bank + ["flipped in X"] * entry.flip_x
    flags += ["flipped in Y"] * entry.flip_y + ["P: behind the background"] * entry.priority
    where = f"at {entry.x - 8}, {entry.y - 16} on the screen" if on_screen else "off the screen"
    lines = [
        f"X {entry.x}, Y {entry.y}: {where}",
        f"Tile ${entry.tile:02X}",
        f"Flags ${entry.flags:02X}: {', '.join(flags)}",
    ]
    if state == "dropped":
        lines.append("Dropped from this line: ten objects come before it.")
    elif state:
        lines.append(f"In {state} of 10 on this line.")
    return "\n".join(lines)
