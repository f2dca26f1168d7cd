"""Finds the labels of the hand-drawn views that are cut off, or that run into each other."""

from itertools import combinations
from unittest import mock

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from dotclock_debugger.widgets.backdrop import Backdrop

_EVERYWHERE = QRectF(-1e4, -1e4, 2e4, 2e4)


def labels(widget):
    """Each text that a full paint draws, with the area of its ink and the room that it has."""
    found, static, plain = [], QPainter.drawStaticText, QPainter.drawText

    def note(painter, text, box, room):
        metrics, scaled = QFontMetricsF(painter.font()), painter.transform().mapRect
        spare = (metrics.height() - metrics.capHeight()) / 2 - 1  # above and below the letters
        if text.strip():
            ink = scaled(box.adjusted(0, spare, 0, -spare))
            found.append((text, ink, scaled(room) & QRectF(widget.rect())))

    def draw_static(painter, corner, glyphs):
        size = QSizeF(glyphs.size().width(), QFontMetricsF(painter.font()).height())
        note(painter, glyphs.text(), QRectF(corner, size), _EVERYWHERE)
        static(painter, corner, glyphs)

    def draw_plain(painter, area, align, text):
        box = painter.boundingRect(area, align, text)
        note(painter, text, box, box if align & Qt.TextFlag.TextDontClip else area)
        plain(painter, area, align, text)

    def draw_axis(axis, painter, *parts, draw=pg.AxisItem.drawPicture):
        painter.translate(axis.pos())  # it draws into a picture of its own
        draw(axis, painter, *parts)

    with (
        mock.patch.object(pg.AxisItem, "drawPicture", draw_axis),
        mock.patch.multiple(QPainter, drawStaticText=draw_static, drawText=draw_plain),
        mock.patch.object(Backdrop, "paint", lambda backdrop, painter: backdrop.draw(painter)),
    ):
        widget.grab()
    return found


def label_faults(widget):
    found = labels(widget)
    cut = [text for text, ink, room in found if not room.adjusted(-1, -1, 1, 1).contains(ink)]
    pairs = combinations(found, 2)
    return [f"{text!r} is cut off" for text in cut] + [
        f"{one[0]!r} touches {other[0]!r}" for one, other in pairs if one[1].intersects(other[1])
    ]
