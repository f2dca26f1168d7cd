"""The history as a strip of film: drag along it to go to any moment."""

from functools import lru_cache, partial
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QImage, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QDockWidget

from dotclock.history import KEYFRAME_INTERVAL, Bookmark
from dotclock.inspection import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    DOTS_PER_SECOND,
    HEIGHT,
    WIDTH,
    time_text,
)
from dotclock_debugger.engine.missed_vblanks import MissedVBlanks
from dotclock_debugger.engine.query import PAST, Query
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.timelines.history.preview import Preview
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.drawing import Drawing, draw_box, draw_text
from dotclock_debugger.widgets.fields import Items, pop_up
from dotclock_debugger.widgets.legend import draw_shape
from dotclock_debugger.widgets.pixels import Picture, to_image
from dotclock_debugger.widgets.wheel import Wheel

_MARGIN = 8
_TICK = 12  # the height of a missed VBlank's
_REACH = 5  # within which the pointer is on a bookmark
_MOST_THUMBNAILS = 600
_TICK_SECONDS = (1, 2, 5, 10, 30, 60, 120, 300)
_TICK_ROOM = 80
_ALIKE = 14  # of 255: the mean difference between two sketches of one scene
_NARROWEST = 8 * DOTS_PER_FRAME


class Filmstrip(Drawing):
    def __init__(self, view: View) -> None:
        super().__init__("History slider")
        self._view = view
        self.preview = Preview()
        self.preview.setParent(self)
        self.preview.hide()
        self.thumbnails: dict[int, QImage] = {}  # by keyframe
        self._small: dict[int, QImage] = {}
        self._sketches: dict[int, bytes] = {}
        self._past_changed = Changed()
        self._fetching = Query[dict[int, Picture]](view.controller, PAST)
        self._fetching.changed.connect(self._keep)
        self._grip: tuple[float, int] | None = None  # where a drag began, and the clock then
        self._hovered: int | None = None
        self.missed = MissedVBlanks(view.controller)
        self.missed.changed.connect(self.update)
        self.missed.changed.connect(view.outdated)  # to look at the next stretch
        self._wheel = Wheel()
        self._zoomed: range | None = None
        self.setMinimumSize(200, 24)
        self.setMaximumHeight(HEIGHT // 2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    @property
    def _field(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_MARGIN, 3, -_MARGIN, -3)

    @property
    def span(self) -> range:
        """The clocks in sight. A part of the history moves along so that it holds the cursor."""
        whole, part, clock = self._view.sample.history, self._zoomed, self._view.sample.moment.clock
        if part is None or len(part) >= len(whole):
            return whole
        start = part.start if clock in part else clock - len(part) // 2
        start = min(max(start, whole.start), whole.stop - len(part))
        self._zoomed = range(start, start + len(part))
        return self._zoomed

    def zoom(self, factor: float) -> None:
        """About the cursor. A factor of 0 shows the whole history again."""
        span, clock = self.span, self._view.sample.moment.clock
        length = max(int(len(span) / factor), _NARROWEST) if factor else 0
        start = clock - (clock - span.start) * length // len(span)
        shorter = 0 < length < len(self._view.sample.history)
        self._zoomed = range(start, start + length) if shorter else None
        self._view.outdated.emit()

    def x_of(self, clock: int) -> float:
        span, field = self.span, self._field
        share = min(max(clock - span.start, 0) / max(span.stop - 1 - span.start, 1), 1)
        return field.left() + field.width() * share

    def _clock_at(self, x: float) -> int:
        span, field = self.span, self._field
        return self._within(
            span.start + int((span.stop - span.start) * (x - field.left()) / field.width())
        )

    def _within(self, clock: int) -> int:
        span = self._view.sample.history
        return min(max(clock, span.start), span.stop - 1)

    @property
    def _cell_count(self) -> int:
        field = self._field
        return max(round(field.width() / (field.height() * WIDTH / HEIGHT + 1)), 1)

    def _cells(self) -> list[int]:
        """The keyframe for each picture's width of the strip."""
        span, count = self.span, self._cell_count
        middles = (span[len(span) * (2 * n + 1) // (2 * count)] for n in range(count))
        return [clock // KEYFRAME_INTERVAL for clock in middles]

    def fetch_thumbnails(self) -> None:
        sample = self._view.sample
        if self._past_changed(sample.past) or len(self.thumbnails) > _MOST_THUMBNAILS:
            self.thumbnails, self._small, self._sketches = {}, {}, {}
            self._fetching.clear()
        keys = set(self._cells())
        if self._hovered is not None:
            keys.add(self._hovered)
        if missing := keys - self.thumbnails.keys():
            self._fetching.want(
                missing,
                lambda task: {
                    key: task.gb.history.thumbnail(key * KEYFRAME_INTERVAL) for key in missing
                },
            )

    def _keep(self) -> None:
        if pictures := self._fetching.result:
            self.thumbnails |= {key: to_image(picture) for key, picture in pictures.items()}
            self._sketches |= {key: _sketch(picture) for key, picture in pictures.items()}
            if self._hovered in pictures:
                self.preview.image = self.thumbnails[self._hovered]
                self.preview.update()
            self.update()

    def scenes(self) -> list[tuple[QRectF, int]]:
        """Each stretch in which the picture stays much the same, with its first keyframe."""
        field, cells, sketches = self._field, self._cells(), self._sketches
        starts: list[tuple[int, int]] = []  # each with its x
        for number, key in enumerate(cells):
            if key in sketches and not (
                starts and _is_alike(sketches[starts[-1][1]], sketches[key])
            ):
                starts.append((round(field.left() + field.width() * number / len(cells)), key))
        return [
            (QRectF(left, field.top(), right - left - 1, field.height()), key)
            for (left, key), (right, _) in pairwise([*starts, (int(field.right()), 0)])
        ]

    def _draw_scenes(self, painter: QPainter) -> None:
        """A scene's picture stands once, at its start, and its colours trail after it."""
        field, smooth = self._field, Qt.TransformationMode.SmoothTransformation
        painter.fillRect(field, color("card"))
        width = round(field.width() / self._cell_count) - 1
        for area, key in self.scenes():
            painter.fillRect(area, _mean_color(self._sketches[key]))
            painter.fillRect(area, color("panel", 150))
            if key not in self._small:
                height = round(area.height() * self.devicePixelRatioF())
                self._small[key] = self.thumbnails[key].scaledToHeight(height, smooth)
            painter.drawImage(
                QRectF(area.topLeft(), QSizeF(width, area.height())), self._small[key]
            )
            self._draw_times(painter, area.adjusted(width + 4, 0, 0, 0))

    def _draw_times(self, painter: QPainter, area: QRectF) -> None:
        span, field = self.span, self._field
        least = len(span) / DOTS_PER_SECOND * _TICK_ROOM / field.width()
        step = next((s for s in _TICK_SECONDS if s >= least), _TICK_SECONDS[-1]) * DOTS_PER_SECOND
        first, last = self._clock_at(area.left()), self._clock_at(area.right() - _TICK_ROOM / 2)
        top, height = area.top(), area.height()
        for clock in range(first - first % step + step, last, step):
            x = round(self.x_of(clock))
            painter.fillRect(QRectF(x, top, 1, height), color("text", 90))
            label = QRectF(x + 4, top, _TICK_ROOM, height)
            draw_text(painter, label, time_text(clock).partition(".")[0], "text", font(11))

    def draw(self, painter: QPainter) -> None:
        sample, field = self._view.sample, self._field
        self._draw_scenes(painter)
        draw_box(painter, field.adjusted(-1, -1, 0, 1), None, "border", radius=0)
        x = round(self.x_of(sample.moment.clock))
        painter.fillRect(field.adjusted(x - field.left(), 0, 0, 0), color("panel", 130))
        painter.fillRect(QRectF(field.left(), field.bottom(), x - field.left(), 2), color("accent"))
        if sample.parted_at is not None and sample.parted_at in self.span:
            branch = self.x_of(sample.parted_at)
            painter.fillRect(
                QRectF(branch, field.bottom(), field.right() - branch, 2), color("fetch")
            )
            self._draw_pin(painter, branch, "fetch", "diamond")
        for late in {round(self.x_of(it)) for it in self.missed.clocks if it in self.span}:
            painter.fillRect(QRectF(late - 1, field.bottom() - _TICK, 2, _TICK), color("error"))
        for bookmark in self._bookmarks:
            self._draw_pin(painter, self.x_of(bookmark.clock), "selection", "down")
        draw_box(painter, QRectF(x - 3, 0, 7, self.height()), "cursor", "well", radius=3)

    def _draw_pin(self, painter: QPainter, x: float, ink: str, shape: str) -> None:
        painter.fillRect(QRectF(round(x) - 2, 3, 4, self.height() - 4), color("well"))
        painter.fillRect(QRectF(round(x) - 1, 3, 2, self.height() - 4), color(ink))
        draw_shape(painter, shape, QPointF(round(x), 6), 6.5, ink)

    @property
    def _bookmarks(self) -> list[Bookmark]:
        return [
            it for it in self._view.sample.bookmarks if not self._zoomed or it.clock in self.span
        ]

    def _missed_at(self, x: float) -> int | None:
        near = (
            it for it in self.missed.clocks if it in self.span and abs(self.x_of(it) - x) <= _REACH
        )
        return min(near, key=lambda it: abs(self.x_of(it) - x), default=None)

    def _bookmark_at(self, x: float) -> Bookmark | None:
        near = [(abs(self.x_of(mark.clock) - x), mark) for mark in self._bookmarks]
        return min(near)[1] if near and min(near)[0] <= _REACH else None

    def _show_preview(self, x: float) -> None:
        bookmark, branch = self._bookmark_at(x), self._view.sample.parted_at
        preview, window = self.preview, self.window()
        preview.text = bookmark.name if bookmark else time_text(self._clock_at(x))
        if not bookmark and self._missed_at(x) is not None:
            preview.text += ": it missed a VBlank. Click the tick to profile it."
        if not bookmark and branch is not None and abs(self.x_of(branch) - x) <= _REACH:
            preview.text = "The new future starts here"
        self._hovered = (bookmark.clock if bookmark else self._clock_at(x)) // KEYFRAME_INTERVAL
        preview.image = self.thumbnails.get(self._hovered, preview.image)
        self.fetch_thumbnails()
        preview.setParent(window)
        corner = self.mapToGlobal(QPoint(int(x) - preview.width() // 2, -preview.height() - 4))
        corner = window.mapFromGlobal(corner)
        preview.move(min(max(corner.x(), 0), window.width() - preview.width()), max(corner.y(), 0))
        preview.setVisible(not isinstance(window, QDockWidget))  # a floating one has no room
        preview.raise_()
        preview.update()

    def _seek(self, clock: int) -> None:
        # While the game ran on, the start of the history may have moved.
        self._view.controller.move(lambda gb: gb.seek(max(clock, gb.history.start)), key="cursor")

    def _profile(self, vblank: int) -> None:
        self._seek(vblank)
        self._view.context.profile.missed.emit(vblank)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self.preview.hide()
        if bookmark := self._bookmark_at(event.position().x()):
            self._view.controller.seek(bookmark.clock)
        elif event.position().y() >= self._field.bottom() - _TICK and (
            late := self._missed_at(event.position().x())
        ):
            self._profile(late)
        else:
            self._grip = event.position().x(), self._view.sample.moment.clock
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, keys = event.position().x(), Qt.KeyboardModifier
        if self._grip is None:
            self._show_preview(x)
            return
        start, clock = self._grip
        if event.modifiers() & (keys.ShiftModifier | keys.ControlModifier):
            unit = DOTS_PER_LINE if event.modifiers() & keys.ShiftModifier else 1
            self._seek(self._within(clock + round(x - start) * unit))
        elif self._field.left() < x < self._field.right():
            # Whole frames, so that the beam stays on its line and dot.
            frames = round((self._clock_at(x) - clock) / DOTS_PER_FRAME)
            self._seek(self._within(clock + frames * DOTS_PER_FRAME))
        else:
            self._seek(self._clock_at(x))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._grip = None

    def leaveEvent(self, event: QEvent) -> None:
        self._hovered = None
        self.preview.hide()

    def resizeEvent(self, event: QEvent) -> None:
        self._small = {}
        self.fetch_thumbnails()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not (steps := self._wheel.steps(event)):
            return
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(2.0**steps)
        else:
            self._view.controller.step(frames=-steps)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        history = self._view.context.history
        items: Items = {"Bookmark the Cursor": partial(history.add_bookmark)}
        if bookmark := self._bookmark_at(event.pos().x()):
            items["Rename This Bookmark…"] = partial(history.rename_bookmark, bookmark)
            items["Delete This Bookmark"] = partial(history.remove_bookmark, bookmark)
        if (late := self._missed_at(event.pos().x())) is not None:
            items["Go to This Missed VBlank"] = partial(self._seek, late)
            items["Profile This Missed VBlank"] = partial(self._profile, late)
        self.preview.hide()
        pop_up(self, event.globalPos(), items)


def _sketch(picture: Picture) -> bytes:
    """The mean colour of each 16 x 16 pixels, in which a moving object hardly counts."""
    blocks = picture[::2, ::2].reshape(HEIGHT // 16, 8, WIDTH // 16, 8, 3)
    return np.asarray(blocks.mean(axis=(1, 3)), np.uint8).tobytes()


@lru_cache(maxsize=_MOST_THUMBNAILS)
def _mean_color(sketch: bytes) -> QColor:
    return QColor(*np.frombuffer(sketch, np.uint8).reshape(-1, 3).mean(axis=0).astype(int).tolist())


@lru_cache(maxsize=_MOST_THUMBNAILS)
def _is_alike(first: bytes, second: bytes) -> bool:
    one, other = (np.frombuffer(it, np.uint8).astype(int) for it in (first, second))
    return bool(np.abs(one - other).mean() < _ALIKE)
