"""Lists that narrow as the user types: the lines that hold some text, and the symbols."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from dotclock import SourceLine
from dotclock.formats.sources import SourceFile, Sources
from dotclock.formats.symbols import Symbol
from dotclock_debugger.views.links import address_text
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.rows import Column, Rows
from dotclock_debugger.widgets.text import PlainLabel, describe

_LISTED = 5000
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class Found(NamedTuple):
    text: str
    place: str
    target: SourceLine | Symbol


def lines_with(sources: Sources, shown: SourceFile | None, text: str) -> Iterator[Found]:
    """Those of the file that is shown come first."""
    for file in sorted(sources.every_file.values(), key=lambda file: file is not shown):
        for number, code in enumerate(file.lines if text else (), 1):
            if text in code.lower():
                line = SourceLine(file.path, number, code)
                yield Found(" ".join(code.split()), str(line), line)


def symbols_like(symbols: Sequence[Symbol], text: str) -> Iterator[Found]:
    matching = (symbol for symbol in symbols if text in symbol.name.lower())
    for symbol in sorted(matching, key=lambda symbol: not symbol.name.lower().startswith(text)):
        place = address_text(symbol.bank or 0, symbol.address)
        yield Found(symbol.name, f"{'ROM' if symbol.address < 0x8000 else 'RAM'} {place}", symbol)


class Finder(Dialog):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        noun: str,
        look: Callable[[str], Iterator[Found]],
        visit: Callable[[Found], object],
        text: str = "",
    ) -> None:
        """`look` gets the text in lower case."""
        super().__init__(parent, title)
        self.resize(720, 420)
        self._look, self._visit = look, visit
        self.search = QLineEdit(text, placeholderText="Type to search")
        describe(self.search, "Search", "Case does not matter. Enter goes to the chosen row.")
        self.rows = Rows[Found](
            title,
            [
                Column(noun, "Enter goes there.", lambda it: it.text, mono=True, share=5),
                Column("Place", "Where it is.", lambda it: it.place, label=True, share=2),
            ],
        )
        self._count = PlainLabel(dim=True)
        for widget in (self.search, self.rows, self._count):
            self.form.addRow(widget)
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(lambda: self._open(self.rows.current))
        self.rows.opened.connect(self._open)
        self.search.selectAll()
        self._fill(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _LIST_KEYS:
            self.rows.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _fill(self, text: str) -> None:
        found = list(islice(self._look(text.strip().lower()), _LISTED + 1))
        self.rows.set_items(found[:_LISTED])
        self.rows.set_current(self.rows.items[0] if found else None)
        self._count.setText(
            f"The first {_LISTED:,} are listed."
            if len(found) > _LISTED
            else f"{len(found):,} found"
        )

    def _open(self, found: Found | None) -> None:
        if found is not None:
            self.accept()
            self._visit(found)
