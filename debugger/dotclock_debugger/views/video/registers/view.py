"""Registers: a chip's, bit by bit, with what the last step changed standing out."""

from functools import partial

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QPainter, QResizeEvent

from dotclock import Moment
from dotclock.inspection import DOTS_PER_FRAME
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.byte_menu import Bytes, byte_items
from dotclock_debugger.views.video.registers.chips import (
    cartridge_groups,
    sound_groups,
    timer_groups,
)
from dotclock_debugger.views.video.registers.ppu import ppu_groups
from dotclock_debugger.views.video.registers.row import Groups, Row
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import (
    RIGHT,
    Scroller,
    draw_box,
    draw_text,
    elided,
    text_width,
)
from dotclock_debugger.widgets.patchwork import Patch, Patchwork

_ROW = 15
_GAP = 5
_COLUMN, _BRIEF_COLUMN = 245, 155
_CHIPS = {
    "ppu": ("PPU", ppu_groups),
    "timer": ("Timer", timer_groups),
    "sound": ("Sound", sound_groups),
    "cartridge": ("Cartridge", cartridge_groups),
}
_DETAIL = {
    "fit": "Bit by Bit Where There Is Room",
    "bits": "Always Bit by Bit",
    "brief": "Whole Registers Only",
}


class RegistersView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.sheet = _Sheet(self)
        self.column.addWidget(Scroller(self.sheet))
        self._chips = self.add_menu("chip", "Chip", "Whose registers to show.")
        self._chips.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.chip = self._chips.choice("registers/chip", {id: it[0] for id, it in _CHIPS.items()})
        tip = "A register's tooltip always has its bits."
        self.detail = self.add_menu("eye", "Show", tip).choice("registers/detail", _DETAIL)
        self._shown: tuple[Moment, str] | None = None
        self._groups: Groups = []
        self._changed_rows: set[str] = set()
        self._sample_changed = Changed()

    def refresh(self) -> None:
        if self._sample_changed(self.sample.moment, self.chip.value, not self.controller.previous):
            self._read()
        self._show()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show()

    def _show(self) -> None:
        rows = sum(map(len, self._groups))
        room = max(self.width() // _COLUMN, 1) * self.height() // _ROW
        # Somewhat too little room is no reason to hide the bits: they come first.
        brief = {"bits": False, "brief": True}.get(self.detail.value, room < rows * 2 / 3)
        groups = self._groups
        if brief and self.chip.value == "ppu":  # its rows make sense one by one
            groups = [
                [row] for group in groups for row in group if row.kind in ("register", "counter")
            ]
        elif brief:
            groups = [[row for row in group if row.kind != "bit"] for group in groups]
        self.sheet.show_rows(groups, self._changed_rows, brief)

    def _read(self) -> None:
        moment, previous = self.sample.moment, self.controller.previous
        title, read_groups = _CHIPS[self.chip.value]
        self._chips.setText(title)
        groups = read_groups(moment)
        if previous is None or abs(moment.clock - previous.moment.clock) > DOTS_PER_FRAME:
            before = groups  # after a jump, or while the game runs, nearly every row would be lit
        else:
            is_shown = self._shown == (previous.moment, title)
            before = self._groups if is_shown else read_groups(previous.moment)
        self._shown, self._groups = (moment, title), groups
        values = {row.id: row.value for group in before for row in group}
        self._changed_rows = {
            r.id for group in groups for r in group if values.get(r.id, r.value) != r.value
        }


class _Sheet(Patchwork):
    def __init__(self, view: RegistersView) -> None:
        super().__init__("Registers")
        self._view, self._edits = view, view.context.edits
        self._groups: Groups = []
        self._areas: list[QRect] = []
        self._row_patches: dict[int, Patch] = {}
        self._brief = False
        self.rows: list[Row] = []
        self.changed: set[str] = set()
        self._shape_changed = Changed()
        self.setMinimumWidth(_COLUMN)

    def show_rows(self, groups: Groups, changed: set[str], brief: bool) -> None:
        self._groups, self.changed, self._brief = groups, changed, brief
        self.rows = [row for group in groups for row in group]
        if self._shape_changed(list(map(len, groups)), brief, self.width()):
            self._arrange()
            self._row_patches.clear()
        for number, row in enumerate(self.rows):
            shows, known = (row, row.id in changed), self._row_patches.get(number)
            if known is None or known.shows != shows:
                area = self._areas[number]
                self._row_patches[number] = Patch(area, shows, partial(self._draw_row, row, area))
        self.show_patches(list(self._row_patches.values()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_rows(self._groups, self.changed, self._brief)

    def _arrange(self) -> None:
        """Fill the columns evenly, never parting a group."""
        columns = max(self.width() // (_BRIEF_COLUMN if self._brief else _COLUMN), 1)
        width = (self.width() - 4) // columns
        share = len(self.rows) / columns
        self._areas, placed, column, y, height = [], 0, 0, 2, 0
        for group in self._groups:
            if placed + len(group) / 2 > share * (column + 1) and placed:
                column, y = column + 1, 2
            for _ in group:
                self._areas.append(QRect(4 + column * width, y, width - 4, _ROW))
                y += _ROW
            placed, height, y = placed + len(group), max(height, y), y + _GAP * (len(group) > 1)
        self.setMinimumHeight(height)

    def _draw_row(self, row: Row, place: QRect, painter: QPainter) -> None:
        area, changed, edit, menu = QRectF(place), row.id in self.changed, None, None
        if row.address is not None:
            edit = partial(self._edits.requested.emit, "register", row.address)
            menu = partial(byte_items, self._view, Bytes(row.id.partition(".")[0], row.address))
        self.spot(
            painter, area, row.id if row.kind == "bit" else row.name, row.tip, None, edit, menu
        )
        if changed:
            draw_box(painter, area, color("changed", 45), radius=2)
            painter.fillRect(QRectF(area.left(), area.top(), 2, _ROW), color("changed"))
        area = area.adjusted(5, 0, -4, 0)
        ink = "changed" if changed else "text"
        if row.kind == "register":
            draw_text(painter, area, row.name, "accent", font(11, bold=True))
            value = area.adjusted(50 if self._brief else 54, 0, 0, 0)
            draw_text(painter, value, row.value, ink, font(12, mono=True, bold=True))
            note = value.adjusted(30, 0, 0, 0)
            if text_width(row.note, font(11)) <= note.width():
                draw_text(painter, note, row.note, "dim", font(11), RIGHT)
        elif row.kind == "heading":
            draw_text(painter, area, row.name, "accent", font(11, bold=True))
            draw_text(painter, area, row.value, ink, font(11), RIGHT)
        else:
            if row.note:
                draw_text(painter, area, row.note, "dim", font(10))
            # Bold is wider, and where it would reach the name, the colour alone tells of a change.
            name = area.adjusted(22 * bool(row.note), 0, 0, 0)
            room = name.width() - text_width(row.name, font(11)) - 4
            face = font(11, bold=changed and text_width(row.value, font(11, bold=True)) <= room)
            room = name.width() - text_width(row.value, face) - 4
            draw_text(painter, name, elided(row.name, font(11), room), "dim", font(11))
            draw_text(painter, area, row.value, ink, face, RIGHT)
