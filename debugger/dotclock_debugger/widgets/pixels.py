"""Pixel art, scaled by whole numbers of device pixels and never smoothed."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, QSize, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from dotclock_debugger.theme import color, font
from dotclock_debugger.widgets.drawing import CENTER, draw_fold, draw_text, elided
from dotclock_debugger.widgets.wheel import Wheel

Picture = NDArray[np.uint8]  # (height, width, 3 or 4)

MAX_ZOOM = 16
ZOOMS = {"0": "Fit"} | {str(zoom): f"{zoom} x" for zoom in (1, 2, 3, 4, 6, 8)}
_LARGE_ENOUGH = 2  # a scale beyond which nothing need make way for the picture
_PANEL_GAP = 6
_TITLE_HEIGHT = 15
_TITLE_WIDTH = 76  # at the least
_NOWHERE = QPointF(-1e6, -1e6)  # where a folded panel is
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
    """Each pixel takes the red, green, blue and any alpha that its kind numbers."""
    height, width = kinds.shape
    image = QImage(kinds.tobytes(), width, height, width, QImage.Format.Format_Indexed8)
    image.setColorTable([QColor(*ink).rgba() for ink in inks])
    formats = QImage.Format
    opaque = all(len(ink) == 3 for ink in inks)
    return image.convertToFormat(
        formats.Format_RGB32 if opaque else formats.Format_ARGB32_Premultiplied
    )


def halo(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The pixels that touch `mask` from outside, in its last two axes."""
    margins = [(0, 0)] * (mask.ndim - 2) + [(1, 1)] * 2
    wide = np.pad(mask, margins)
    rows = wide[..., :-2, :] | wide[..., 1:-1, :] | wide[..., 2:, :]
    return (rows[..., :-2] | rows[..., 1:-1] | rows[..., 2:]) & ~mask


class _Grid(NamedTuple):
    """A way to lay the panels out."""

    scale: float
    rows: int
    panels: tuple[int, ...]
    foldable: bool = False  # a row under the panels has the link that folds and unfolds
    fits: bool = True

    @property
    def comfort(self) -> float:
        return min(self.scale, _LARGE_ENOUGH) * self.fits


class PixelCanvas(QAbstractScrollArea):
    """Shows a picture as large as fits, or at a chosen zoom with scroll bars.

    A picture with titles is a stack of equally high panels, which are laid out in whichever grid
    shows them largest. The unused ones are folded away if the others are too small. `overlay`
    paints on top, where `area` says that any pixels are.
    """

    hovered = Signal(object)  # (x, y), or None off the picture
    clicked = Signal(int, int)
    double_clicked = Signal(int, int)
    fold_clicked = Signal()

    def __init__(self, name: str, overlay: Callable[[QPainter], None] | None = None) -> None:
        super().__init__()
        self.image = QImage()
        self.pointer: tuple[int, int] | None = None
        self._titles: Sequence[str] = ()
        self._unused: frozenset[int] = frozenset()
        self._folds = True
        self._grid = _Grid(1.0, 1, (0,))
        self._corners: dict[int, QPointF] = {}  # by panel, until anything moves
        self._overlay = overlay
        self._zoom = 0
        self._wheel = Wheel()
        self._mark: tuple[int, int, int, int] | None = None
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.viewport().setMouseTracking(True)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def scale(self) -> float:
        """Widget units to a pixel of the picture."""
        return self._grid.scale

    @property
    def folded(self) -> frozenset[int]:
        return self._unused.difference(self._grid.panels)

    def set_unused(self, panels: frozenset[int], folds: bool) -> None:
        if (panels, folds) != (self._unused, self._folds):
            self._unused, self._folds = panels, folds
            self._arrange()
            self.redraw()

    def set_picture(
        self,
        picture: Picture | QImage,
        titles: Sequence[str] = (),
        changed_rows: range | None = None,
        reach: int = 8,
    ) -> None:
        """With `changed_rows`, only those are painted again, and marks within `reach` of them."""
        before = self.image.size(), len(self._titles)
        self.image = picture if isinstance(picture, QImage) else to_image(picture)
        self._titles = titles
        if (self.image.size(), len(titles)) != before:
            self._arrange()
        elif changed_rows is not None:
            width, height = self.image.width(), self._panel_size.height()
            for top in range(changed_rows.start // height * height, changed_rows.stop, height):
                first, end = max(changed_rows.start, top), min(changed_rows.stop, top + height)
                band = self.area(0, first, width, end - first)
                self.viewport().update(band.adjusted(-reach, -reach, reach, reach).toAlignedRect())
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
        return [QRectF(self._corner(panel), size) for panel in self._grid.panels]

    def pixel_at(self, point: QPointF) -> tuple[int, int] | None:
        size = self._panel_size
        for panel in self._grid.panels:
            offset = (point - self._corner(panel)) / self.scale
            x, y = math.floor(offset.x()), math.floor(offset.y())
            if 0 <= x < size.width() and 0 <= y < size.height():
                return x, y + panel * size.height()
        return None

    def draw_layer(self, painter: QPainter, image: QImage) -> None:
        """Paint an image of the picture's size over it."""
        size = QSizeF(self._panel_size)
        for panel, area in zip(self._grid.panels, self.panel_areas(), strict=True):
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
        size = QSizeF(self._panel_size) * scale
        if not self._titles:
            return size
        return size.expandedTo(QSizeF(_TITLE_WIDTH, 0)) + QSizeF(_PANEL_GAP, _TITLE_HEIGHT)

    def _extent(self, grid: _Grid) -> QSize:
        pitch, columns = self._pitch(grid.scale), math.ceil(len(grid.panels) / grid.rows)
        width = pitch.width() * columns - _PANEL_GAP * bool(self._titles)
        height = pitch.height() * grid.rows + _TITLE_HEIGHT * grid.foldable
        return QSize(math.ceil(width), math.ceil(height))

    def _corner(self, panel: int) -> QPointF:
        if panel not in self._corners:
            self._corners[panel] = self._place(panel) if panel in self._grid.panels else _NOWHERE
        return self._corners[panel]

    def _place(self, panel: int) -> QPointF:
        grid, place = self._grid, self._grid.panels.index(panel)
        spare = self.viewport().size() - self._extent(grid)
        row, column = divmod(place, math.ceil(len(grid.panels) / grid.rows))
        if grid.rows == 3:  # keep the three blocks of a bank of tiles together
            column, row = divmod(place, grid.rows)
        pitch, ratio = self._pitch(self.scale), self.devicePixelRatioF()
        x: float = max(spare.width(), 0) // 2 - self.horizontalScrollBar().value()
        y: float = max(spare.height(), 0) // 2 - self.verticalScrollBar().value()
        x += column * pitch.width()
        y += row * pitch.height() + _TITLE_HEIGHT * bool(self._titles)
        return QPointF(round(x * ratio) / ratio, round(y * ratio) / ratio)

    @property
    def fold_area(self) -> QRectF:
        """Of the link under the panels. It is empty if there is nothing to gain by folding."""
        if not self._grid.foldable:
            return QRectF()
        bottom = max(area.bottom() for area in self.panel_areas())
        return QRectF(self.viewport().width() / 2 - 50, bottom + 1, 100, _TITLE_HEIGHT - 1)

    def _largest(self, room: QSize, panels: tuple[int, ...], foldable: bool) -> _Grid:
        """The largest that fits. Failing that, one that scrolls."""
        ratio, count = self.devicePixelRatioF(), len(panels)
        choices = [rows for rows in (3, 2, 1, 4, 5, 6) if rows <= count]
        choices.sort(key=lambda rows: count % rows != 0)  # a full grid looks best
        for steps in range(int(MAX_ZOOM * ratio), 0, -1):
            grids = [_Grid(steps / ratio, rows, panels, foldable) for rows in choices]
            for grid in grids:
                if (room - self._extent(grid)).isValid():
                    return grid
        narrow = [grid.rows for grid in grids if self._extent(grid).width() <= room.width()]
        return _Grid(1 / ratio, min(narrow, default=count), panels, foldable, fits=False)

    def _best_fit(self, room: QSize) -> _Grid:
        every = tuple(range(self._panels))
        whole = self._largest(room, every, False)
        used = tuple(panel for panel in every if panel not in self._unused)
        if used in (every, ()):
            return whole
        folded = self._largest(room, used, True)
        if whole.fits and folded.comfort <= whole.comfort:
            return whole
        return folded if self._folds else self._largest(room, every, True)

    def comfort_within(self, room: QSize) -> float:
        """The scale that the picture would have, as far as more is better. 0 if it would scroll."""
        return self._best_fit(room).comfort

    def _arrange(self) -> None:
        room, ratio = self.maximumViewportSize(), self.devicePixelRatioF()
        self._grid = self._best_fit(room)
        if self._zoom:
            self._grid = self._grid._replace(scale=math.floor(self._zoom * ratio) / ratio)
        extent = self._extent(self._grid)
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

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            exposed = QRectF(event.rect())
            if self.image.hasAlphaChannel() or not any(
                it.contains(exposed) for it in self.panel_areas()
            ):
                painter.fillRect(self.viewport().rect(), color("panel"))
                if self.image.isNull():
                    return
                self._draw_frames(painter)
            self.draw_layer(painter, self.image)
            if self._overlay:
                self._overlay(painter)

    def _draw_frames(self, painter: QPainter) -> None:
        for panel, area in zip(self._grid.panels, self.panel_areas(), strict=True):
            painter.setPen(color("border"))
            painter.drawRect(area.adjusted(-1, -1, 0, 0))
            if self._titles:
                width = max(area.width(), _TITLE_WIDTH)
                above = QRectF(area.left(), area.top() - _TITLE_HEIGHT, width, _TITLE_HEIGHT)
                title = elided(self._titles[panel], font(10), width)
                draw_text(painter, above, title, "dim", font(10))
        if self._grid.foldable:
            draw_fold(painter, self.fold_area, len(self._unused), self._folds, CENTER)

    def keyPressEvent(self, event: QEvent) -> None:
        event.ignore()  # the arrow keys play the game

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QPaintEvent):  # as in `Drawing`
            self.paintEvent(event)
            return True
        if event.type() == QEvent.Type.Leave:
            self._point_at(None)
        elif event.type() == QEvent.Type.DevicePixelRatioChange:
            self._arrange()
        return super().viewportEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(self.pixel_at(event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if pixel := self.pixel_at(event.position()):
            self.clicked.emit(*pixel)
        elif self.fold_area.contains(event.position()):
            self.fold_clicked.emit()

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
        under = (event.position() - self._corner(self._grid.panels[0])) / self.scale
        zoom = round(self.scale) + steps
        fitting = self._best_fit(self.maximumViewportSize()).scale
        self.set_zoom(0 if zoom <= fitting else min(zoom, MAX_ZOOM))
        corner: QPoint = (under * self.scale - event.position()).toPoint()
        self.horizontalScrollBar().setValue(corner.x())
        self.verticalScrollBar().setValue(corner.y())

    def _point_at(self, pixel: tuple[int, int] | None) -> None:
        if pixel != self.pointer:
            self.pointer = pixel
            self.hovered.emit(pixel)
