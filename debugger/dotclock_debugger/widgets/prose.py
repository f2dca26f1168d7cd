"""Paragraphs with links in them. The text is inserted letter for letter, never parsed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QSize, QUrl
from PySide6.QtGui import QTextBlockFormat, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QFrame, QTextBrowser

from dotclock_debugger.theme import color, font

_INDENT = 14


class Words(NamedTuple):
    text: str
    ink: str = ""  # none: the paragraph's
    link: Callable[[], object] | None = None


class Paragraph(NamedTuple):
    text: str | Sequence[Words]
    ink: str = "text"
    heading: bool = False
    depth: int = 0


class Prose(QTextBrowser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._links: list[Callable[[], object]] = []
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setOpenLinks(False)
        self.document().setDocumentMargin(8)
        self.anchorClicked.connect(self._follow)

    def tell(self, paragraphs: Sequence[Paragraph]) -> None:
        self._links = []
        scrolled = self.verticalScrollBar().value()
        cursor = QTextCursor(self.document())
        cursor.beginEditBlock()
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.removeSelectedText()
        for number, paragraph in enumerate(paragraphs):
            block = QTextBlockFormat()
            block.setTopMargin(0 if not number else 10 if paragraph.heading else 3)
            block.setLeftMargin(paragraph.depth * _INDENT)
            if number:
                cursor.insertBlock()
            cursor.setBlockFormat(block)
            self._insert(cursor, paragraph)
        cursor.endEditBlock()
        self.verticalScrollBar().setValue(scrolled)

    def sizeHint(self) -> QSize:
        return QSize(120, 96)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 40)

    def _follow(self, url: QUrl) -> None:
        self._links[int(url.fragment())]()

    def _insert(self, cursor: QTextCursor, paragraph: Paragraph) -> None:
        for words in [Words(paragraph.text)] if isinstance(paragraph.text, str) else paragraph.text:
            look = QTextCharFormat()
            look.setFont(font(12, bold=paragraph.heading))
            look.setForeground(color("accent" if words.link else words.ink or paragraph.ink))
            if words.link:
                look.setAnchor(True)
                look.setAnchorHref(f"#{len(self._links)}")
                self._links.append(words.link)
            cursor.insertText(words.text, look)
