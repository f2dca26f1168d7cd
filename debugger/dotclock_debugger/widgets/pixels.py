"""Pixel art, scaled by whole numbers of device pixels and never smoothed."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import draw_text
from dotclock_debugger.widgets.wheel import Wheel

Picture = NDArray[np.uint8]  # (height, width, 3 or 4)

MAX_ZOOM = 16
ZOOMS = {"0": "Fit"} | {str(zoom): f"{zoom} x" for zoom in (1, 2, 3, 4, 6, 8)}
_PANEL_GAP = 6
_TITLE_HEIGHT = 15
_GRID = QColor(128, 128, 128, 110)  # shows on both black and white


def to_image(picture: Picture) -> QImage:
    height, width, channels = picture.shape
    layout = QImage.Format.Format_RGB888 if channels == 3 else QImage.Format.Format_RGBA8888
    image = QImage(picture.tobytes(), width, height, width * channels, layout)
    # Converting copies the bytes, and gives the format that Qt paints fastest.
    fast = (
        QImage.Format.Format_RGB32 if channels == 3 else QImage.Format.Format_ARGB32_Premultiplied
    )
    return image.convertToFormat(fast)


def to_indexed_image(kinds: NDArray[np.uint8], inks: Sequence[Sequence[int]]) -> QImage:
    """Each pixel takes the red, green, blue and alpha that its kind numbers."""
    height, width = kinds.shape
    image = QImage(kinds.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable([QColor(*ink).rgba() for ink in inks])
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


def halo(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The pixels that touch `mask` from outside, in its last two axes."""
    margins = [(0, 0)] * (mask.ndim - 2) + [(1, 1)] * 2
    wide = np.pad(mask, margins)
    rows = wide[..., :-2, :] | wide[..., 1:-1, :] | wide[..., 2:, :]
    return (rows[..., :-2] | rows[..., 1:-1] | rows[..., 2:]) & ~mask


class PixelCanvas(QAbstractScrollArea):
    """Shows a picture as large as fits, or at a chosen zoom with scroll bars.

    A picture with titles is a stack of equally high panels, which are laid out in whichever grid
    shows them largest. `overlay` paints on top, where `area` says that any pixels are.
    """

    hovered = Signal(object)  # (x, y), or None off the picture
    clicked = Signal(int, int)
    double_clicked = Signal(int, int)

    def __init__(self, name: str, overlay: Callable[[QPainter], None] | None = None) -> None:
        super().__init__()
        self.image = QImage()
        self.pointer: tuple[int, int] | None = None
        self.scale = 1.0  # widget units to a pixel of the picture
        self._titles: Sequence[str] = ()
        self._rows = 1
        self._corners: dict[int, QPointF] = {}  # by panel, until anything moves
        self._overlay = overlay
        self._zoom = 0
        self._wheel = Wheel()
        self._mark: tuple[int, int, int, int] | None = None
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.viewport().setMouseTracking(True)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def set_picture(
        self, picture: Picture, titles: Sequence[str] = (), changed_rows: range | None = None
    ) -> None:
        """With `changed_rows`, only those and the marks about them are painted again."""
        before = self.image.size(), len(self._titles)
        self.image, self._titles = to_image(picture), titles
        if (self.image.size(), len(titles)) != before:
            self._arrange()
        elif changed_rows is not None:
            band = self.area(0, changed_rows.start, self.image.width(), len(changed_rows))
            self.viewport().update(band.adjusted(-8, -8, 8, 8).toAlignedRect())
            return
        self.redraw()

    def redraw(self) -> None:
        self.viewport().update()

    def move_mark(self, pixels: tuple[int, int, int, int] | None) -> None:
        """Paint again only where the mark that moves with the dot was, and where it is now."""
        if pixels == self._mark:
            return
        for place in (self._mark, pixels):
            if place is not None:
                self.viewport().update(self.area(*place).adjusted(-8, -8, 8, 8).toAlignedRect())
        self._mark = pixels

    def set_zoom(self, zoom: int) -> None:
        """0 fits the picture to the widget."""
        self._zoom = zoom
        self._arrange()
        self.redraw()

    def area(self, x: float, y: float, width: float = 1, height: float = 1) -> QRectF:
        panel, y = divmod(y, self._panel_size.height()) if self._titles else (0, y)
        corner = self._corner(int(panel)) + QPointF(x, y) * self.scale
        return QRectF(corner, QSizeF(width, height) * self.scale)

    def panel_areas(self) -> list[QRectF]:
        size = QSizeF(self._panel_size) * self.scale
        return [QRectF(self._corner(panel), size) for panel in range(self._panels)]

    def pixel_at(self, point: QPointF) -> tuple[int, int] | None:
        size = self._panel_size
        for panel in range(self._panels):
            offset = (point - self._corner(panel)) / self.scale
            x, y = math.floor(offset.x()), math.floor(offset.y())
            if 0 <= x < size.width() and 0 <= y < size.height():
                return x, y + panel * size.height()
        return None

    def draw_layer(self, painter: QPainter, image: QImage) -> None:
        """Paint an image of the picture's size over it."""
        size = QSizeF(self._panel_size)
        for panel, area in enumerate(self.panel_areas()):
            painter.drawImage(area, image, QRectF(QPointF(0, panel * size.height()), size))

    def draw_grid(self, painter: QPainter, step: int = 8) -> None:
        painter.setPen(_GRID)
        for area in self.panel_areas():
            left, top, right, bottom = area.left(), area.top(), area.right(), area.bottom()
            pitch = step * self.scale
            xs = np.arange(left + pitch, right - 1, pitch).tolist()
            ys = np.arange(top + pitch, bottom - 1, pitch).tolist()
            painter.drawLines([QLineF(x, top, x, bottom - 1) for x in xs])
            painter.drawLines([QLineF(left, y, right - 1, y) for y in ys])

    @property
    def _panels(self) -> int:
        return max(len(self._titles), 1)

    @property
    def _panel_size(self) -> QSize:
        return QSize(self.image.width(), max(self.image.height() // self._panels, 1))

    def _pitch(self, scale: float) -> QSizeF:
        gaps = QSizeF(_PANEL_GAP, _TITLE_HEIGHT) if self._titles else QSizeF(0, 0)
        return QSizeF(self._panel_size) * scale + gaps

    def _extent(self, scale: float, rows: int) -> QSize:
        pitch = self._pitch(scale)
        width = pitch.width() * math.ceil(self._panels / rows) - _PANEL_GAP * bool(self._titles)
        return QSize(math.ceil(width), math.ceil(pitch.height() * rows))

    def _corner(self, panel: int) -> QPointF:
        if panel not in self._corners:
            self._corners[panel] = self._place(panel)
        return self._corners[panel]

    def _place(self, panel: int) -> QPointF:
        spare = self.viewport().size() - self._extent(self.scale, self._rows)
        row, column = divmod(panel, math.ceil(self._panels / self._rows))
        if self._rows == 3:  # keep the three blocks of a bank of tiles together
            column, row = divmod(panel, self._rows)
        pitch, ratio = self._pitch(self.scale), self.devicePixelRatioF()
        x: float = max(spare.width(), 0) // 2 - self.horizontalScrollBar().value()
        y: float = max(spare.height(), 0) // 2 - self.verticalScrollBar().value()
        x += column * pitch.width()
        y += row * pitch.height() + _TITLE_HEIGHT * bool(self._titles)
        return QPointF(round(x * ratio) / ratio, round(y * ratio) / ratio)

    def _best_fit(self) -> tuple[float, int]:
        """The largest scale that fits, and its rows of panels. Failing that, one that scrolls."""
        room, ratio = self.maximumViewportSize(), self.devicePixelRatioF()
        grids = [rows for rows in (3, 2, 1, 6) if self._panels % rows == 0]
        for steps in range(int(MAX_ZOOM * ratio), 0, -1):
            for rows in grids:
                if (room - self._extent(steps / ratio, rows)).isValid():
                    return steps / ratio, rows
        narrow = [rows for rows in grids if self._extent(1 / ratio, rows).width() <= room.width()]
        return 1 / ratio, min(narrow, default=self._panels)

    def _arrange(self) -> None:
        self.scale, self._rows = self._best_fit()
        if self._zoom:
            ratio = self.devicePixelRatioF()
            self.scale = math.floor(self._zoom * ratio) / ratio
        extent, room = self._extent(self.scale, self._rows), self.maximumViewportSize()
        if not (room - extent).isValid():  # or scroll bars would keep each other needed
            room = self.viewport().size()
        excess = extent - room
        for bar, beyond, page in (
            (self.horizontalScrollBar(), excess.width(), room.width()),
            (self.verticalScrollBar(), excess.height(), room.height()),
        ):
            bar.setRange(0, max(beyond, 0))
            bar.setPageStep(page)
            bar.setSingleStep(16)
        self._corners.clear()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self._corners.clear()
        self.redraw()

    def minimumSizeHint(self) -> QSize:
        return QSize(80, 60)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), color("panel"))
            if self.image.isNull():
                return
            for panel, area in enumerate(self.panel_areas()):
                painter.setPen(color("border"))
                painter.drawRect(area.adjusted(-1, -1, 0, 0))
                if self._titles:
                    above = QRectF(
                        area.left(), area.top() - _TITLE_HEIGHT, area.width(), _TITLE_HEIGHT
                    )
                    draw_text(painter, above, self._titles[panel], "dim", font(10))
            self.draw_layer(painter, self.image)
            if self._overlay:
                self._overlay(painter)

    def keyPressEvent(self, event: QEvent) -> None:
        event.ignore()  # the arrow keys play the game

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._point_at(None)
        elif event.type() == QEvent.Type.DevicePixelRatioChange:
            self._arrange()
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
        steps = self._wheel.steps(event)
        if not steps:
            return
        under = (event.position() - self._corner(0)) / self.scale
        zoom = round(self.scale) + steps
        self.set_zoom(0 if zoom <= self._best_fit()[0] else min(zoom, MAX_ZOOM))
        corner: QPoint = (under * self.scale - event.position()).toPoint()
        self.horizontalScrollBar().setValue(corner.x())
        self.verticalScrollBar().setValue(corner.y())

    def _point_at(self, pixel: tuple[int, int] | None) -> None:
        if pixel != self.pointer:
            self.pointer = pixel
            self.hovered.emit(pixel)
