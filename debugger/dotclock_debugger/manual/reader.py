"""One page of the manual, in the theme's colours. Qt keeps the trail for Back and Forward."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from string import Template

from PySide6.QtCore import QPoint, Qt, QTimer, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QPainter,
    QResizeEvent,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QFrame, QTextBrowser, QTextEdit

from dotclock_debugger.manual.pages import FOLDER, page
from dotclock_debugger.theme import color, font, theme

_Resource = QTextDocument.ResourceType
_MARGIN = 20
_STYLE = Template("""
    h1 { margin-bottom: 12px; }
    h2 { margin-top: 26px; margin-bottom: 8px; }
    h3 { margin-top: 18px; margin-bottom: 6px; }
    p, li { margin-top: 6px; margin-bottom: 10px; }
    a { color: $accent; text-decoration: none; }
    code, kbd, pre { font-family: "$mono", monospace; font-size: 13px; }
    kbd { background-color: $border; }
    pre { white-space: pre-wrap; margin: 0; }
    table { border-collapse: collapse; margin-top: 6px; margin-bottom: 10px; }
    th, td { border: 1px solid $border; padding: 5px 8px; }
    th, td.code { background-color: $card; text-align: left; }
""")


class Reader(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self._words: list[str] = []
        self._pictures: list[str] = []
        self._width = 0  # that the pictures are fitted to
        self.setAccessibleName("The page")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setOpenLinks(False)
        self.setFont(font(14))
        self.document().setDocumentMargin(_MARGIN)
        self._fitting = QTimer(self, singleShot=True, interval=100)
        self._fitting.timeout.connect(self._fit_pictures)
        self.anchorClicked.connect(self._follow)
        self.sourceChanged.connect(self._light_words)
        theme().changed.connect(self._restyle)
        self._restyle()

    def open(self, address: str) -> None:
        """`address` is a page, perhaps with an anchor: "views.md#screen"."""
        self.setSource(QUrl(address), _Resource.HtmlResource)

    def light(self, words: list[str]) -> None:
        """Mark them on this page, and on those that follow."""
        self._words = words
        self._light_words()

    def loadResource(self, type: int, name: QUrl | str) -> object:
        if type != _Resource.HtmlResource.value:
            return None
        html = page(QUrl(name).path()).html
        self._pictures = re.findall('<img src="(.*?)"', html)
        self._load_pictures()
        # Qt pads and frames only a table's cells, and shows a code block's last line end.
        html = html.replace("<pre>", '<table width="100%"><tr><td class="code"><pre>')
        return html.replace("\n</code></pre>", "</code></pre></td></tr></table>")

    def resizeEvent(self, event: QResizeEvent) -> None:
        with self._keeping_place():
            super().resizeEvent(event)
        self._fitting.start()

    def _follow(self, url: QUrl) -> None:
        if url.scheme():
            QDesktopServices.openUrl(url)
        else:
            self.open(url.toString() if url.path() else self.source().path() + url.toString())

    def _load_pictures(self) -> None:
        self._width = self.viewport().width()
        for path in self._pictures:
            self.document().addResource(_Resource.ImageResource, QUrl(path), self._picture(path))

    def _picture(self, path: str) -> QImage:
        """No wider than the page. Qt's own shrinking drops pixels, which ruins small text."""
        image, ratio = QImage(str(FOLDER / path)), self.devicePixelRatioF()
        if image.isNull():
            return image
        width = round(min(image.width(), self._width - 2 * _MARGIN) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.convertTo(QImage.Format.Format_RGB32)
        with QPainter(image) as painter:  # or it would look like a part of the window
            painter.setPen(color("dim"))
            painter.drawRect(image.rect().adjusted(0, 0, -1, -1))
        image.setDevicePixelRatio(ratio)
        return image

    def _fit_pictures(self) -> None:
        if self._width != self.viewport().width():
            with self._keeping_place():
                self._load_pictures()
                self.document().markContentsDirty(0, self.document().characterCount())

    @contextmanager
    def _keeping_place(self) -> Iterator[None]:
        """The line at the top stays there, while the page is laid out again."""
        top = self.cursorForPosition(QPoint(_MARGIN, _MARGIN // 2))
        position, height = top.position(), self.cursorRect(top).top()
        yield
        self.document().size()  # finishes the layout, so that the scroll bar has its range
        top.setPosition(position)
        bar = self.verticalScrollBar()
        bar.setValue(bar.value() + self.cursorRect(top).top() - height)

    def _light_words(self) -> None:
        marks = []
        for word in self._words:
            found = QTextCursor(self.document())
            while not (found := self.document().find(word, found)).isNull():
                mark = QTextEdit.ExtraSelection()
                mark.cursor = found
                mark.format.setBackground(color("changed", 90))
                marks.append(mark)
        self.setExtraSelections(marks)

    def _restyle(self) -> None:
        style = _STYLE.substitute(theme().colors, mono=font(mono=True).family())
        self.document().setDefaultStyleSheet(style)
        if not self.source().isEmpty():
            with self._keeping_place():
                self.reload()
            self._light_words()
