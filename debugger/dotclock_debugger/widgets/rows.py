"""A sortable table of any items, in plain text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QRectF,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QFontMetrics, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QTableView

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import (
    CENTER,
    LEFT,
    RIGHT,
    WRAPPED,
    draw_box,
    draw_text,
    elided,
)
from dotclock_debugger.widgets.text import tooltip

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex

ROW_HEIGHT = 19
_LEAST_TEXT = 72
_PADDING = 6
_Role = Qt.ItemDataRole
_NO_INDEX = QModelIndex()
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TICKABLE = _PLAIN | Qt.ItemFlag.ItemIsUserCheckable


@dataclass(frozen=True)
class Column(Generic[T]):
    title: str
    tip: str
    text: Callable[[T], str]
    width: int = 0  # in digits; columns with none share what is left
    key: Callable[[T], Any] | None = None  # to sort by, where the text will not do
    ink: Callable[[T], str] | None = None
    swatch: Callable[[T], str] | None = None
    checked: Callable[[T], bool] | None = None
    mono: bool = False
    right: bool = False
    label: bool = False  # shortened in the middle: a label ends in what tells it apart
    share: int = 1  # of what is left, for a column with no width
    room: int = 0  # in a narrower table it is left out, so that the names can be read
    largest_first: bool = False  # on the first click on its title


def number_column(
    title: str, tip: str, value: Callable[[T], int], width: int, room: int = 0
) -> Column[T]:
    return Column(
        title, tip, lambda item: str(value(item)), width, value, mono=True, right=True, room=room
    )


class _Model(QAbstractTableModel, Generic[T]):
    ticked = Signal(object, bool)

    def __init__(self, columns: Sequence[Column[T]], tip: Callable[[T], str] | None) -> None:
        super().__init__()
        self.columns = columns
        self.items: list[T] = []
        self._tip = tip

    def rowCount(self, parent: Index = _NO_INDEX) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _NO_INDEX) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == _Role.TextAlignmentRole:
            return RIGHT if column.right else LEFT
        if role == _Role.InitialSortOrderRole and column.largest_first:
            return Qt.SortOrder.DescendingOrder
        if role == _Role.ToolTipRole:
            return tooltip(column.tip, column.title)
        return column.title if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> object:
        column, item = self.columns[index.column()], self.items[index.row()]
        if role == _Role.DisplayRole:
            return column.text(item)
        if role == _Role.CheckStateRole and column.checked:
            return Qt.CheckState.Checked if column.checked(item) else Qt.CheckState.Unchecked
        if role == _Role.ToolTipRole:
            return tooltip((self._tip or column.text)(item))
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _TICKABLE if index.isValid() and self.columns[index.column()].checked else _PLAIN

    def setData(self, index: Index, value: object, role: int = 0) -> bool:
        self.ticked.emit(self.items[index.row()], Qt.CheckState(value) == Qt.CheckState.Checked)
        return True

    def replace(self, items: list[T]) -> None:
        """Unlike a reset, this keeps the scroll position and a click that is under way."""
        before, after = len(self.items), len(items)
        if after < before:
            self.beginRemoveRows(_NO_INDEX, after, before - 1)
        elif after > before:
            self.beginInsertRows(_NO_INDEX, before, after - 1)
        self.items = items
        if after < before:
            self.endRemoveRows()
        elif after > before:
            self.endInsertRows()


class Rows(QTableView, Generic[T]):
    picked = Signal(object)  # by a click or an arrow key
    opened = Signal(object)  # by a double click or Enter

    def __init__(
        self,
        name: str,
        columns: Sequence[Column[T]],
        empty: str = "",
        *,
        tip: Callable[[T], str] | None = None,
        identity: Callable[[T], object] = lambda item: item,
        sortable: bool = True,
    ) -> None:
        """`empty` is shown while there are no items. `identity` finds the current one again."""
        super().__init__()
        self.empty = empty
        self._identity = identity
        self._given: Sequence[T] = ()
        self._model = _Model(columns, tip)
        self._model.setParent(self)
        self.ticked = self._model.ticked
        self.setModel(self._model)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(ROW_HEIGHT)
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setFont(font(11))
        header.setSectionsClickable(sortable)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(sortable)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(lambda: self.set_items(self._given))
        digit = QFontMetrics(font(mono=True)).horizontalAdvance("0")
        for number, column in enumerate(columns):
            header.resizeSection(number, column.width * digit + 16)
        self.clicked.connect(lambda index: self.picked.emit(self.items[index.row()]))
        self.doubleClicked.connect(lambda index: self.opened.emit(self.items[index.row()]))

    @property
    def items(self) -> list[T]:
        """In the order shown."""
        return self._model.items

    @property
    def current(self) -> T | None:
        rows = self.selectionModel().selectedRows()
        return self.items[rows[0].row()] if rows else None

    def set_items(self, items: Sequence[T]) -> None:
        current, header = self.current, self.horizontalHeader()
        self._given, ordered = items, list(items)
        if (section := header.sortIndicatorSection()) >= 0:
            column = self._model.columns[section]
            descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            ordered.sort(key=column.key or column.text, reverse=descending)
        self._model.replace(ordered)
        self.set_current(current, scroll=False)
        self.viewport().update()

    def set_current(self, item: T | None, *, scroll: bool = True) -> None:
        """Select without emitting `picked`."""
        row = None
        if item is not None:
            wanted = self._identity(item)
            row = next((n for n, it in enumerate(self.items) if self._identity(it) == wanted), None)
        if row is None:
            self.selectionModel().clear()
        else:
            self.setAutoScroll(scroll)
            self.setCurrentIndex(self._model.index(row, 0))
            self.setAutoScroll(True)

    def texts(self, item: T) -> list[str]:
        return [column.text(item) for column in self._model.columns]

    def share_width(self) -> None:
        """The columns of text share what the others leave, but stay wide enough to read."""
        shares, left = {}, self.viewport().width()
        for number, column in enumerate(self._model.columns):
            if column.room:
                self.setColumnHidden(number, self.width() < column.room)
            if column.width:
                left -= self.columnWidth(number)  # which is 0 if it is hidden
            elif not self.isColumnHidden(number):
                shares[number] = column.share
        for number, share in shares.items():
            self.setColumnWidth(number, max(left * share // sum(shares.values()), _LEAST_TEXT))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.share_width()

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 2 * ROW_HEIGHT)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.current
        if before is not None and event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText("\t".join(self.texts(before)))
        elif before is not None and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.opened.emit(before)
        elif event.text().isalnum() or event.key() == Qt.Key.Key_Delete:
            event.ignore()  # these are for the view, and the window's held keys
        else:
            super().keyPressEvent(event)
            if self.current is not before and self.current is not None:
                self.picked.emit(self.current)

    def _rows_in(self, area: QRect) -> range:
        first, last = self.rowAt(area.top()), self.rowAt(area.bottom())
        return range(first, len(self.items) if last < 0 else last + 1) if first >= 0 else range(0)

    def paintEvent(self, event: QPaintEvent) -> None:
        """By hand: Qt would call into the model seven times for each cell."""
        with QPainter(self.viewport()) as painter:
            if not self.items:
                area = self.viewport().rect().adjusted(16, 0, -16, 0).toRectF()
                draw_text(painter, area, self.empty, "dim", align=WRAPPED & ~LEFT | CENTER)
                return
            places = [
                (column, self.columnViewportPosition(n), self.columnWidth(n))
                for n, column in enumerate(self._model.columns)
                if not self.isColumnHidden(n)
            ]
            selected = {index.row() for index in self.selectionModel().selectedRows()}
            for row in self._rows_in(event.rect()):
                top = self.rowViewportPosition(row)
                for column, left, width in places:
                    cell = QRectF(left, top, width, ROW_HEIGHT)
                    if row in selected:
                        painter.fillRect(cell, color("accent_soft"))
                    _draw_cell(painter, cell, column, self.items[row])


def _draw_cell(painter: QPainter, cell: QRectF, column: Column[T], item: T) -> None:
    area = cell.adjusted(_PADDING, 0, -_PADDING, 0)
    if column.checked:
        on = column.checked(item)
        box = QRectF(area.left(), int(area.center().y()) - 6, 12, 12)
        draw_box(painter, box, "accent" if on else "well", "accent" if on else "dim")
        area.setLeft(box.right() + _PADDING)
    if column.swatch:
        swatch = QRectF(area.left(), int(area.center().y()) - 4, 8, 8)
        painter.fillRect(swatch, color(column.swatch(item)))
        area.setLeft(swatch.right() + _PADDING)
    face, modes = font(mono=column.mono), Qt.TextElideMode
    mode = modes.ElideMiddle if column.label else modes.ElideRight
    text = elided(column.text(item).replace("\n", " "), face, area.width(), mode)
    ink = column.ink(item) if column.ink else "text"
    draw_text(painter, area, text, ink, face, RIGHT if column.right else LEFT)
