"""Paragraphs with links in them. The text is inserted letter for letter, never parsed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QSize, QUrl
from PySide6.QtGui import QTextBlockFormat, QTextCharFormat, QTextCursor
from PySide6.QtWidgets import QFrame, QTextBrowser

from dotclock_debugger.theme import color, font

_INDENT = 14


class Paragraph(NamedTuple):
    text: str
    ink: str = "text"
    heading: bool = False
    depth: int = 0
    link: Callable[[], object] | None = None
    linked: str = ""  # the part of the text that is the link; failing that, all of it


class Prose(QTextBrowser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.paragraphs: Sequence[Paragraph] = ()
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setOpenLinks(False)
        self.document().setDocumentMargin(8)
        self.anchorClicked.connect(self._follow)

    def tell(self, paragraphs: Sequence[Paragraph]) -> None:
        self.paragraphs = paragraphs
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
            _insert(cursor, paragraph, number)
        cursor.endEditBlock()
        self.verticalScrollBar().setValue(scrolled)

    def sizeHint(self) -> QSize:
        return QSize(120, 96)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 40)

    def _follow(self, url: QUrl) -> None:
        if link := self.paragraphs[int(url.fragment())].link:
            link()


def _insert(cursor: QTextCursor, paragraph: Paragraph, number: int) -> None:
    plain = QTextCharFormat()
    plain.setFont(font(12, bold=paragraph.heading))
    plain.setForeground(color(paragraph.ink))
    if paragraph.link is None:
        cursor.insertText(paragraph.text, plain)
        return
    link = QTextCharFormat(plain)
    link.setForeground(color("accent"))
    link.setAnchor(True)
    link.setAnchorHref(f"#{number}")
    found = paragraph.linked and paragraph.linked in paragraph.text
    parts = paragraph.text.partition(paragraph.linked if found else paragraph.text)
    for text, look in zip(parts, (plain, link, plain), strict=True):
        cursor.insertText(text, look)
