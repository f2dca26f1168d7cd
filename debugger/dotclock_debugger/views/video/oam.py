"""OAM: the 40 objects, and what this line's scan made of each."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, QSizeF
from PySide6.QtGui import QPainter, QResizeEvent

from dotclock.inspection import HEIGHT, NOT_RECORDED, OBJECT_PALETTES, WIDTH, OamObject
from dotclock_debugger.engine.selection import pick_object
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.byte_menu import Bytes, byte_items
from dotclock_debugger.views.language import (
    FETCHING,
    LINE_SLOTS,
    SELECTED,
    dropped_so_far,
    palette_names,
)
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import (
    CENTER,
    RIGHT,
    Scroller,
    draw_box,
    draw_mark,
    draw_text,
)
from dotclock_debugger.widgets.fields import Items
from dotclock_debugger.widgets.legend import Key, Legend, draw_shape
from dotclock_debugger.widgets.patchwork import Patch, Patchwork
from dotclock_debugger.widgets.pixels import to_image

_OBJECTS = 40
_CARD = QSizeF(102, 48)
_SMALL_CARD = QSizeF(32, 40)  # the picture and the index alone, so that all 40 are in sight
_MARGIN = 4
_MOST_COLUMNS = 10
_OLD = Key("Awaits DMA", "dma", "The OAM DMA that is running has yet to replace it.", "right")
_KEYS = (
    Key("In a slot", "objects", "One of the first ten objects that the line crosses.", "outline"),
    Key("Dropped", "error", "The line crosses it, but all ten slots were taken.", "cross"),
    FETCHING,
    SELECTED,
)


class OamView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.cards = _Cards(self)
        self.column.addWidget(Scroller(self.cards), 1)
        self.legend = Legend(_KEYS, rows=1)
        self.column.addWidget(self.legend)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.cards.fit()

    def refresh(self) -> None:
        copying = self.sample.moment.ppu.oam_dma is not None
        self.legend.set_keys((*_KEYS[:2], _OLD, SELECTED) if copying else _KEYS)
        self.cards.refresh()

    def caption(self) -> str:
        moment = self.sample.moment
        if dma := moment.ppu.oam_dma:
            return f"DMA is at object {dma.offset // 4}; the PPU cannot read OAM"
        known = len(moment.ppu.slots) < LINE_SLOTS or self.sample.trace.recorded(
            moment.position.line
        )
        return super().caption() + f", dropped objects {NOT_RECORDED}" * (not known)


class _Card(NamedTuple):
    """What a card shows, besides the object's own four bytes."""

    state: str  # "slot 3", "dropped" or ""
    old: bool  # an OAM DMA has yet to replace all of it
    fetching: bool
    selected: bool
    picture: bytes


class _Cards(Patchwork):
    def __init__(self, view: OamView) -> None:
        super().__init__("Objects")
        self._view = view
        self._changed, self._objects_changed = Changed(), Changed()
        self._objects: Sequence[OamObject] = ()

    @property
    def _card(self) -> QSizeF:
        view = self._view
        columns = (view.width() - 2 * _MARGIN) // _CARD.width()
        rows = (view.height() - view.legend.sizeHint().height() - _MARGIN) // _CARD.height()
        return _CARD if min(columns, _MOST_COLUMNS) * rows >= _OBJECTS else _SMALL_CARD

    @property
    def _columns(self) -> int:
        fitting = int((self.width() - 2 * _MARGIN) // self._card.width())
        return math.ceil(_OBJECTS / math.ceil(_OBJECTS / min(max(fitting, 1), _MOST_COLUMNS)))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def fit(self) -> None:
        rows = math.ceil(_OBJECTS / self._columns)
        self.setMinimumHeight(int(rows * self._card.height()) + _MARGIN)
        self.refresh()

    def refresh(self) -> None:
        sample, selected = self._view.sample, self._view.selector.selection.object
        moment, video = sample.moment, sample.moment.video
        memories = [memory.tobytes() for memory in (video.oam, video.vram, video.palettes)]
        memories.append(bytes([moment.ppu.registers["LCDC"], moment.cgb_mode]))
        if self._objects_changed(memories):
            self._objects = video.objects
        fetch = moment.ppu.object_fetcher
        fetched, layout = fetch and fetch.object, (self.size(), self._card, moment.cgb_mode)
        states = {slot.object: f"slot {n + 1}" for n, slot in enumerate(moment.ppu.slots)}
        states |= dict.fromkeys(dropped_so_far(sample.trace, moment), "dropped")
        copied = moment.ppu.oam_dma.offset // 4 if moment.ppu.oam_dma else _OBJECTS
        if not self._changed(memories, states, copied, fetched, selected, layout):
            return
        patches = []
        for entry, area in zip(self._objects, self._areas(), strict=True):
            number, picture = entry.number, entry.rgb.tobytes() + entry.color_indices.tobytes()
            card = _Card(
                states.get(number, ""),
                number >= copied,
                number == fetched,
                number == selected,
                picture,
            )
            shows = card, entry.y, entry.x, entry.tile, entry.flags, layout
            patches.append(Patch(area, shows, partial(self._draw_card, area, entry, card)))
        self.show_patches(patches)

    def _areas(self) -> list[QRect]:
        columns = self._columns
        width = (self.width() - 2 * _MARGIN) // columns
        height = min((self.height() - _MARGIN) // math.ceil(_OBJECTS / columns), 72)
        return [
            QRect(_MARGIN + n % columns * width, 2 + n // columns * height, width - 1, height - 1)
            for n in range(_OBJECTS)
        ]

    def _draw_card(self, area: QRect, entry: OamObject, shown: _Card, painter: QPainter) -> None:
        moment, view = self._view.sample.moment, self._view
        card, state = QRectF(area).adjusted(1, 1, -1, -1), shown.state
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

        if shown.old:
            painter.fillRect(card, color("panel", 120))
            draw_shape(painter, _OLD.shape, card.bottomRight() - QPointF(7, 7), 4, _OLD.ink)
        if shown.fetching:
            draw_mark(painter, card.adjusted(2, 2, -2, -2), "fetch")
        if shown.selected:
            draw_mark(painter, card.adjusted(2, 2, -2, -2), "selection", dashed=True)
        self.spot(
            painter,
            card,
            f"Object {entry.number}, at ${0xFE00 + 4 * entry.number:04X}",
            _tip(entry, palette, state, on_screen) + f"\n{_OLD.tip}" * shown.old,
            partial(view.selector.select, pick_object(entry)),
            partial(view.context.edits.requested.emit, "object", entry.number),
            partial(self._menu, 0xFE00 + 4 * entry.number),
        )

    def _menu(self, address: int) -> Items:
        names = enumerate(("Its Y", "Its X", "Its Tile Number", "Its Flags"), address)
        return byte_items(
            self._view, Bytes("This Object", address, 4), *(Bytes(b, a) for a, b in names)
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
