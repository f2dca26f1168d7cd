"""Pixel art, scaled by whole numbers of device pixels and never smoothed."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from dotclock_debugger.theme import color

Picture = NDArray[np.uint8]  # (height, width, 3 or 4)

MAX_ZOOM = 16
_GRID = QColor(128, 128, 128, 110)  # shows on both black and white


def to_image(picture: Picture) -> QImage:
    height, width, channels = picture.shape
    layout = QImage.Format.Format_RGB888 if channels == 3 else QImage.Format.Format_RGBA8888
    image = QImage(picture.tobytes(), width, height, width * channels, layout)
    # Converting copies the bytes, and gives the format that Qt paints fastest.
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


class PixelCanvas(QAbstractScrollArea):
    """Shows a picture as large as fits, or at a chosen zoom with scroll bars.

    `overlay` paints over it in the widget's coordinates, which `area` gives for any pixels.
    """

    hovered = Signal(object)  # (x, y), or None off the picture
    clicked = Signal(int, int)
    double_clicked = Signal(int, int)

    def __init__(self, name: str, overlay: Callable[[QPainter], None] | None = None) -> None:
        super().__init__()
        self.image = QImage()
        self.pointer: tuple[int, int] | None = None
        self._overlay = overlay
        self._zoom = 0
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.viewport().setMouseTracking(True)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def set_picture(self, picture: Picture) -> None:
        before = self.image.size()
        self.image = to_image(picture)
        if self.image.size() != before:
            self._set_ranges()
        self.redraw()

    def redraw(self) -> None:
        self.viewport().update()

    def set_zoom(self, zoom: int) -> None:
        """0 fits the picture to the widget."""
        self._zoom = zoom
        self._set_ranges()
        self.redraw()

    def fit(self, width: int, height: int) -> float:
        """How many times a picture of that size fits, as a fraction."""
        room = self.maximumViewportSize()
        return min(room.width() / max(width, 1), room.height() / max(height, 1))

    @property
    def scale(self) -> float:
        """Widget units to a pixel of the picture."""
        ratio = self.devicePixelRatioF()
        wanted = self._zoom or self.fit(self.image.width(), self.image.height())
        return max(1, math.floor(wanted * ratio)) / ratio

    def area(self, x: float, y: float, width: float = 1, height: float = 1) -> QRectF:
        scale, origin = self.scale, self._origin()
        return QRectF(origin.x() + x * scale, origin.y() + y * scale, width * scale, height * scale)

    def pixel_at(self, point: QPointF) -> tuple[int, int] | None:
        offset = (point - self._origin()) / self.scale
        x, y = math.floor(offset.x()), math.floor(offset.y())
        return (x, y) if self.image.rect().contains(x, y) else None

    def draw_grid(self, painter: QPainter, area: QRectF, columns: int, rows: int) -> None:
        xs = np.linspace(area.left(), area.right(), columns + 1)[1:-1].tolist()
        ys = np.linspace(area.top(), area.bottom(), rows + 1)[1:-1].tolist()
        painter.setPen(_GRID)
        painter.drawLines([QLineF(x, area.top(), x, area.bottom() - 1) for x in xs])
        painter.drawLines([QLineF(area.left(), y, area.right() - 1, y) for y in ys])

    def _origin(self) -> QPointF:
        spare = self.viewport().size() - self.image.size() * self.scale
        ratio = self.devicePixelRatioF()
        x = max(spare.width(), 0) // 2 - self.horizontalScrollBar().value()
        y = max(spare.height(), 0) // 2 - self.verticalScrollBar().value()
        return QPointF(round(x * ratio) / ratio, round(y * ratio) / ratio)

    def _set_ranges(self) -> None:
        room = self.viewport().size()
        excess = self.image.size() * self.scale - room
        for bar, beyond, page in (
            (self.horizontalScrollBar(), excess.width(), room.width()),
            (self.verticalScrollBar(), excess.height(), room.height()),
        ):
            bar.setRange(0, max(beyond, 0))
            bar.setPageStep(page)
            bar.setSingleStep(16)

    def minimumSizeHint(self) -> QSize:
        return QSize(80, 60)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_ranges()

    def paintEvent(self, event: QEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), color("panel"))
            if not self.image.isNull():
                whole = self.area(0, 0, self.image.width(), self.image.height())
                painter.drawImage(whole, self.image)
                if self._overlay:
                    self._overlay(painter)

    def keyPressEvent(self, event: QEvent) -> None:
        event.ignore()  # the arrow keys play the game

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._point_at(None)
        return super().viewportEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(self.pixel_at(event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = self.pixel_at(event.position())
        if pixel and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(*pixel)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if pixel := self.pixel_at(event.position()):
            self.double_clicked.emit(*pixel)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Ctrl and the wheel zoom about the pointer."""
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
            return
        under = (event.position() - self._origin()) / self.scale
        zoom = round(self.scale) + (1 if event.angleDelta().y() > 0 else -1)
        fits = zoom <= self.fit(self.image.width(), self.image.height())
        self.set_zoom(0 if fits else min(zoom, MAX_ZOOM))
        corner: QPoint = (under * self.scale - event.position()).toPoint()
        self.horizontalScrollBar().setValue(corner.x())
        self.verticalScrollBar().setValue(corner.y())

    def _point_at(self, pixel: tuple[int, int] | None) -> None:
        if pixel != self.pointer:
            self.pointer = pixel
            self.hovered.emit(pixel)
