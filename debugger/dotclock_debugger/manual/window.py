"""The manual's window: a page, and beside it the contents or what a search has found."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from dotclock_debugger.manual.pages import INDEX, contents, page, search
from dotclock_debugger.manual.reader import Reader
from dotclock_debugger.theme import font
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.tools import ToolButton

_ADDRESS = Qt.ItemDataRole.UserRole
_Key = QKeySequence.StandardKey
_SIZE, _LIST_WIDTH = QSize(1200, 860), 250
_SHORTEST_SEARCH = 2  # characters


class ManualWindow(QWidget):
    """The debugger's keys work here too, so a reader can step while following a page."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        reader = self.reader = Reader()
        self.back = ToolButton("back", "Back", "To the page before.", reader.backward)
        self.forward = ToolButton("forward", "Forward", "Undoes Back.", reader.forward)
        self.field = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.field.setAccessibleName("Search the manual")
        self.places = QListWidget()
        self.places.setAccessibleName("Contents, or what the search found")
        self.places.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.places.setFont(font(13))
        self.places.setObjectName("contents")
        self._listed: object = None
        self._keys: dict[_Key, Callable[[], object]] = {
            _Key.Back: reader.backward,
            _Key.Forward: reader.forward,
            _Key.Find: self._start_search,
            _Key.Cancel: lambda: self.field.clear() if self.field.text() else self.close(),
            _Key.Close: self.close,
        }
        self._lay_out()
        reader.historyChanged.connect(self._follow_reader)
        reader.sourceChanged.connect(self._follow_reader)
        self.field.textChanged.connect(self._search)
        self.field.returnPressed.connect(self._go_to_next_found)
        self.places.currentItemChanged.connect(self._visit)
        self.places.itemClicked.connect(self._visit)

    def open(self, address: str | None) -> None:
        """With no address it stays on its page, which at first is the index."""
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.show()
        self.raise_()
        self.activateWindow()
        if address or self.reader.source().isEmpty():
            self.field.clear()
            self.reader.open(address or INDEX)
        self.reader.setFocus()

    def event(self, event: QEvent) -> bool:
        """Its own keys come before the debugger's, which has other uses for some."""
        is_asked = event.type() == QEvent.Type.ShortcutOverride
        if isinstance(event, QKeyEvent) and is_asked and any(map(event.matches, self._keys)):
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        for key, action in self._keys.items():
            if event.matches(key):
                action()

    def _lay_out(self) -> None:
        side = QWidget()
        side.setFixedWidth(_LIST_WIDTH)
        column = QVBoxLayout(side)
        column.setContentsMargins(4, 6, 0, 4)
        column.addWidget(bar(self.back, self.forward, self.field, stretch=self.field))
        column.addWidget(self.places)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(side)
        row.addWidget(self.reader, 1)
        self.resize(_SIZE.boundedTo(self.screen().availableSize() * 0.9))

    def _follow_reader(self) -> None:
        source = self.reader.source()
        if source.isEmpty():
            return
        self.setWindowTitle(f"{page(source.path()).title} - dotclock manual")
        self.back.setEnabled(self.reader.isBackwardAvailable())
        self.forward.setEnabled(self.reader.isForwardAvailable())
        self.places.blockSignals(True)
        if not self._words():
            self._list_contents(source.path())
        rows = [self.places.item(row).data(_ADDRESS) for row in range(self.places.count())]
        here = source.toString()
        self.places.setCurrentRow(rows.index(here) if here in rows else -1)
        self.places.blockSignals(False)

    def _list_contents(self, open_page: str) -> None:
        if self._listed == open_page:
            return
        self._listed = open_page
        self.places.clear()
        self._add("Contents", INDEX)
        for heading, names in contents().items():
            self._add(heading)
            for name in names:
                self._add(page(name).title, name)
                for section in page(name).sections if name == open_page else ():
                    if section.level == 2:
                        self._add(f"      {section.title}", section.address)

    def _add(self, text: str, address: str = "") -> None:
        """With no address it is a heading."""
        item = QListWidgetItem(text, self.places)
        item.setData(_ADDRESS, address)
        if not address:
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            item.setFont(font(12, bold=True))
            item.setSizeHint(QSize(0, 30))
            item.setTextAlignment(Qt.AlignmentFlag.AlignBottom)

    def _visit(self, item: QListWidgetItem | None) -> None:
        if item is not None and (address := item.data(_ADDRESS)):
            self.reader.open(address)

    def _words(self) -> list[str]:
        text = self.field.text().strip()
        return text.split() if len(text) >= _SHORTEST_SEARCH else []

    def _start_search(self) -> None:
        self.field.setFocus()
        self.field.selectAll()

    def _search(self) -> None:
        self.reader.light(words := self._words())
        if words:
            self._listed = None
            with QSignalBlocker(self.places):  # or the row beside the current one is visited
                self.places.clear()
            for section in search(words):
                within = f"\n      in {page(section.page).title}" * (section.level > 1)
                self._add(section.title + within, section.address)
            if not self.places.count():
                self._add("Nothing was found.")
        self._follow_reader()

    def _go_to_next_found(self) -> None:
        if self._words():
            self.places.setCurrentRow((self.places.currentRow() + 1) % self.places.count())
