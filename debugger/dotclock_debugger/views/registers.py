"""Registers: the PPU's, bit by bit, with what the last step changed standing out."""

from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QResizeEvent

from dotclock import Moment
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.register_rows import Row, register_groups
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.drawing import RIGHT, Drawing, Scroller, draw_box, draw_text

_ROW = 15
_GAP = 5
_COLUMN = 245


class RegistersView(View):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.sheet = _Sheet(self)
        self.column.addWidget(Scroller(self.sheet))
        self._moment: Moment | None = None
        self._groups: list[list[Row]] = []
        self._sample_changed = Changed()

    def refresh(self) -> None:
        moment, previous = self.sample.moment, self.controller.previous
        if not self._sample_changed(moment):
            return
        groups = register_groups(moment)
        if previous is None:
            before = groups
        else:
            is_shown = previous.moment is self._moment
            before = self._groups if is_shown else register_groups(previous.moment)
        self._moment, self._groups = moment, groups
        values = {row.id: row.value for group in before for row in group}
        changed = {r.id for group in groups for r in group if values.get(r.id, r.value) != r.value}
        self.sheet.show_rows(groups, changed)


class _Sheet(Drawing):
    def __init__(self, view: RegistersView) -> None:
        super().__init__("Registers")
        self._controller = view.controller
        self._groups: list[list[Row]] = []
        self._areas: list[QRectF] = []
        self.rows: list[Row] = []
        self.changed: set[str] = set()
        self._theme_changed = Changed()
        self.setMinimumWidth(_COLUMN)

    def show_rows(self, groups: list[list[Row]], changed: set[str]) -> None:
        rows = [row for group in groups for row in group]
        old_rows, old_changed = self.rows, self.changed
        self._groups, self.rows, self.changed = groups, rows, changed
        if self._theme_changed(len(rows)):
            self._arrange()
            self.update()
            return
        for old, row, area in zip(old_rows, rows, self._areas, strict=True):
            if old != row or row.id in changed ^ old_changed:
                self.update(area.toAlignedRect())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        """Fill the columns evenly, never parting a group."""
        columns = max(self.width() // _COLUMN, 1)
        width = (self.width() - 4) // columns
        share = len(self.rows) / columns
        self._areas, placed, column, y, height = [], 0, 0, 2, 0
        for group in self._groups:
            if placed + len(group) / 2 > share * (column + 1) and placed:
                column, y = column + 1, 2
            for _ in group:
                self._areas.append(QRectF(4 + column * width, y, width - 4, _ROW))
                y += _ROW
            placed, height, y = placed + len(group), max(height, y), y + _GAP
        self.setMinimumHeight(height + 2)

    def draw(self, painter: QPainter) -> None:
        for row, area in zip(self.rows, self._areas, strict=True):
            if self.exposed.intersects(area.toAlignedRect()):
                self._draw_row(painter, row, area)
            edit = None
            if row.address is not None:
                edit = partial(self._controller.edit_requested.emit, "register", row.address)
            self.spot(painter, area, row.id if row.kind == "bit" else row.name, row.tip, None, edit)

    def _draw_row(self, painter: QPainter, row: Row, area: QRectF) -> None:
        changed = row.id in self.changed
        if changed:
            draw_box(painter, area, color("changed", 45), radius=2)
            painter.fillRect(QRectF(area.left(), area.top(), 2, _ROW), color("changed"))
        area = area.adjusted(5, 0, -4, 0)
        ink = "changed" if changed else "text"
        if row.kind == "register":
            draw_text(painter, area, row.name, "accent", font(11, bold=True))
            value = area.adjusted(54, 0, 0, 0)
            draw_text(painter, value, row.value, ink, font(12, mono=True, bold=True))
            draw_text(painter, value.adjusted(28, 0, 0, 0), row.note, "dim", font(11), RIGHT)
        elif row.kind == "heading":
            draw_text(painter, area, row.name, "accent", font(11, bold=True))
        else:
            if row.note:
                draw_text(painter, area, row.note, "dim", font(10))
            draw_text(
                painter, area.adjusted(22 * bool(row.note), 0, 0, 0), row.name, "dim", font(11)
            )
            draw_text(painter, area, row.value, ink, font(11, bold=changed), RIGHT)
