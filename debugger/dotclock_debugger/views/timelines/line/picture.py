"""The line timeline's lanes as one image, with a column of pixels for each dot."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from dotclock.inspection import DOTS_PER_LINE
from dotclock_debugger.theme import color, theme
from dotclock_debugger.views.timelines.line.lanes import Lane
from dotclock_debugger.widgets.drawing import resolve

_FORMAT = QImage.Format.Format_RGB32


def paint_lanes(lanes: list[tuple[Lane, QRectF]], field: QRectF) -> QImage:
    """A busy line has some 600 stretches, which are too many to paint one by one."""
    image = QImage(DOTS_PER_LINE, int(field.height()), _FORMAT)
    image.fill(color("panel"))
    pixels = np.frombuffer(image.bits(), np.uint32).reshape(-1, DOTS_PER_LINE)
    for lane, area in lanes:
        top, height, name = int(area.top() - field.top()), int(area.height()), theme().name
        columns = [_column(0, 0, height, name)]
        columns += [
            _column(resolve(it.ink).rgba(), it.level, height, name) for it in lane.looks.values()
        ]
        table = np.frombuffer(b"".join(columns), np.uint32).reshape(-1, height)
        chosen = np.searchsorted(list(lane.looks), lane.values, "right")
        pixels[top : top + height] = table.T.take(chosen, axis=1)
    return image


@lru_cache(maxsize=1024)
def _column(ink: int, level: float, height: int, theme_name: str) -> bytes:
    column, rise = QImage(1, height, _FORMAT), round(height * level) or 1
    column.fill(color("panel"))
    with QPainter(column) as painter:
        painter.fillRect(column.rect(), color("card", 150))
        painter.fillRect(0, height - rise, 1, rise, QColor.fromRgba(ink))
    return bytes(column.constBits())
