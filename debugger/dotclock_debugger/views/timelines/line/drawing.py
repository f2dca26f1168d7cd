"""Draws the line timeline's lanes, and takes its clicks and drags."""

from itertools import pairwise
from typing import TypeVar

from PySide6.QtCore import QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QFont, QMouseEvent, QPainter, QResizeEvent, QWheelEvent

from dotclock.analysis.hazards import Mark
from dotclock.inspection import DOTS_PER_LINE, HEIGHT, REGISTERS, Event, Kind, name_address
from dotclock.tracing import first_position
from dotclock_debugger.theme import color, font, readable_on
from dotclock_debugger.views.language import HAZARDS, event_key
from dotclock_debugger.views.links import blame
from dotclock_debugger.views.timelines.line.lanes import EVENT_LANE, Lane
from dotclock_debugger.views.timelines.line.picture import paint_lanes
from dotclock_debugger.views.timelines.line.rows import LEAST_ROW, Row, fewest_rows, lay_out
from dotclock_debugger.views.timelines.marks import draw_marks, event_tip
from dotclock_debugger.views.unrecorded import UNRECORDED_TIP, draw_unrecorded
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.backdrop import Backdrop
from dotclock_debugger.widgets.drawing import (
    CENTER,
    RIGHT,
    UNCLIPPED,
    Drawing,
    draw_box,
    draw_fold,
    draw_mark,
    draw_text,
    elided,
    text_width,
)
from dotclock_debugger.widgets.text import tooltip
from dotclock_debugger.widgets.wheel import NOTCH

_NAMES, _VALUES, _RULER = 90, 112, 14  # the margins around the lanes
_TAG, _NUMBER = 28, 24  # the widths of the cursor's number, and of one on the ruler
LEAST_DOTS = 24
_LEAST_LABEL = 15  # the width of a stretch that may have words in it
FOLD_AREA = QRectF(0, 0, _NAMES - 6, _RULER - 1)
_MARK = 5  # the radius of a hazard's
_REACH = 5  # widget units within which the pointer is on a mark

_FOLD_TIP = "No frame that was on show has used these lanes. Each comes back as soon as one does."

M = TypeVar("M", Event, Mark)


class LineDrawing(Drawing):
    background = None
    fold_clicked = Signal()

    def __init__(self, view: View) -> None:
        super().__init__("Line timeline")
        self._view = view
        self.lanes: list[Lane] = []
        self.events: list[Event] = []
        self.hazards: list[Mark] = []
        self.first, self.count = 0.0, float(DOTS_PER_LINE)  # the dots in view
        self._backdrop = Backdrop(self, self._draw_lanes, self._draw_names)
        self._names_changed = Changed()
        self._rows: list[Row] = []
        self._unused, self._folds = 0, True
        self._dot = 0  # the cursor
        self._values: list[str] = []  # each row's, at the cursor
        self._grip = 0.0
        self._dragged: tuple[Event, int] | None = None  # a write, and the dot it is over
        self.setMinimumWidth(360)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)

    def set_line(
        self, lanes: list[Lane], events: list[Event], unused: frozenset[str], folds: bool
    ) -> None:
        used = [lane for lane in lanes if lane.name not in unused]
        self.lanes, self.events = used if folds else lanes, events
        self._unused, self._folds = len(lanes) - len(used), folds
        self.setMinimumHeight(fewest_rows(self.lanes) * LEAST_ROW + _RULER + 2)
        self._lay_out()
        if self._names_changed([lane.name for lane in self.lanes], self._unused, folds):
            self._backdrop.invalidate()
        self._backdrop.renew(self._field.toRect())

    def set_hazards(self, hazards: list[Mark]) -> None:
        self.hazards = hazards
        self._backdrop.renew(self._field.toRect())

    def move_cursor(self, dot: int) -> None:
        reach, width, height = _TAG + _NUMBER, int(self._pitch) + 2, self.height()
        for x in (self.x_of(self._dot), self.x_of(dot)) if dot != self._dot else ():
            self.update(int(x) - reach, 0, width + 2 * reach, _RULER + 1)
            self.update(int(x) - 2, 0, width + 4, height)
        self._dot = dot
        self._read_values()

    def _read_values(self) -> None:
        before, self._values = self._values, [self._value(row, self._dot) for row in self._rows]
        for row, old, new in zip(self._rows, before, self._values, strict=False):
            if old != new:
                self.update(_beside(row).toAlignedRect().adjusted(-2, 0, 0, 0))  # a j overhangs

    def _value(self, row: Row, dot: int) -> str:
        if row.name == EVENT_LANE:
            return next((_short(e) for e in self.events if e.position.dot == dot), "")
        return row.value(dot)

    def show_dots(self, first: float, count: float) -> None:
        self.count = min(max(count, LEAST_DOTS), DOTS_PER_LINE)
        self.first = min(max(first, 0), DOTS_PER_LINE - self.count)
        self._backdrop.invalidate()

    # Geometry

    @property
    def _field(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_NAMES, _RULER, -_VALUES, -2)

    @property
    def _pitch(self) -> float:
        return (self.width() - _NAMES - _VALUES) / self.count

    @property
    def _font(self) -> QFont:
        return font(10 if self._rows[0].area.height() < 17 else 11)

    def x_of(self, dot: float) -> float:
        return _NAMES + (dot - self.first) * self._pitch

    def _dot_at(self, x: float) -> int:
        return int(min(max(self.first + (x - _NAMES) / self._pitch, 0), DOTS_PER_LINE - 1))

    def lane_areas(self) -> list[tuple[Lane, QRectF]]:
        return [strip for row in self._rows for strip in row.lanes]

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.lanes:
            self._lay_out()

    def _lay_out(self) -> None:
        self._rows = lay_out(self.lanes, self._field)
        self._read_values()

    def _lane_at(self, y: float) -> Lane | None:
        return next((lane for lane, area in self.lane_areas() if y <= area.bottom() + 1), None)

    def _event_at(self, point: QPointF) -> Event | None:
        return self._nearest(self.events, EVENT_LANE, point)

    def _hazard_at(self, point: QPointF) -> Mark | None:
        return self._nearest(self.hazards, self.lanes[0].name, point)

    def _nearest(self, marks: list[M], lane_name: str, point: QPointF) -> M | None:
        def distance(mark: M) -> float:
            return abs(self.x_of(mark.position.dot + 0.5) - point.x())

        lane = self._lane_at(point.y())
        if lane is None or lane.name != lane_name:
            return None
        return min((mark for mark in marks if distance(mark) <= _REACH), key=distance, default=None)

    # Painting: the lanes once for each line, and the cursor over them.

    def draw(self, painter: QPainter) -> None:
        self._backdrop.paint(painter)
        areas, face = self.lane_areas(), self._font
        for row, text in zip(self._rows, self._values, strict=True):
            if text and self.exposed.intersects((beside := _beside(row)).toAlignedRect()):
                draw_text(painter, beside, elided(text, face, beside.width()), "text", face)
        self._draw_ruler(painter)
        painter.setClipRect(self._field.adjusted(0, -_RULER, 0, 0))
        self._draw_selection(painter, areas)
        for mark in self.hazards:
            place = [int(self.x_of(mark.position.dot + 0.5))], [int(areas[0][1].center().y())]
            draw_marks(painter, HAZARDS[mark.severity], *place, _MARK)
        self._draw_cursor(painter, self._dot, "cursor")
        if self._dragged:
            self._draw_cursor(painter, self._dragged[1], "changed")

    def _draw_names(self, painter: QPainter) -> None:
        if self._unused:
            draw_fold(painter, FOLD_AREA, self._unused, self._folds, RIGHT)
        for row in self._rows:
            name = QRectF(0, row.area.top(), _NAMES - 6, row.area.height())
            draw_text(painter, name, row.name, "dim", self._font, RIGHT | UNCLIPPED)

    def _draw_lanes(self, painter: QPainter) -> None:
        field, lanes = self._field, self.lane_areas()
        painter.setClipRect(field)
        whole = QRectF(self.x_of(0), field.top(), DOTS_PER_LINE * self._pitch, field.height())
        painter.drawImage(whole, paint_lanes(lanes, field))
        for lane, area in lanes:
            if lane.name == EVENT_LANE:
                self._draw_events(painter, area)
            elif area.height() >= LEAST_ROW - 1 and any(it.labelled for it in lane.looks.values()):
                self._draw_labels(painter, lane, area)
        if self._unrecorded > self.first:
            field.setRight(min(self.x_of(self._unrecorded), field.right()))
            draw_unrecorded(painter, field)

    @property
    def _unrecorded(self) -> int:
        """How many of the line's first dots come before the history."""
        sample = self._view.sample
        whole = sample.trace.recorded(sample.moment.position.line)
        return 0 if whole else first_position(sample.trace).dot

    def _draw_ruler(self, painter: QPainter) -> None:
        if (exposed := self.exposed.intersected(QRect(0, 0, self.width(), _RULER))).isEmpty():
            return
        pitch, origin, bounds = self._pitch, self.x_of(0), exposed.boundingRect()
        tags = [self._tag(dot) for dot in (self._dot, self._dragged[1] if self._dragged else -1)]
        step = next((step for step in (1, 2, 4, 8, 20, 40) if step * pitch >= 36), 80)
        first = max(self.first, (bounds.left() - _NUMBER - 4 - origin) / pitch)
        end = min(self.first + self.count, (bounds.right() + 1 - origin) / pitch + 1)
        for dot in range(-int(-first // step) * step, int(end), step):
            area = QRectF(round(origin + dot * pitch), 0, _NUMBER + 3, _RULER)
            painter.fillRect(int(area.left()), 4, 1, _RULER - 4, color("border"))
            if not any(map(area.intersects, tags)):  # half a number would read as another
                draw_text(painter, area.adjusted(3, 0, 0, 0), str(dot), "dim", font(10))

    def _tag(self, dot: int) -> QRectF:
        """Where a cursor's number is. It is empty for a dot out of view."""
        field, left = self._field, self.x_of(dot + 0.5) - _TAG / 2
        if not self.first <= dot < self.first + self.count:
            return QRectF()
        return QRectF(round(min(max(left, field.left()), field.right() - _TAG)), 0, _TAG, _RULER)

    def _draw_labels(self, painter: QPainter, lane: Lane, area: QRectF) -> None:
        face, origin, pitch = self._font, self.x_of(0), self._pitch
        top, height, most = area.top(), area.height(), round(area.right())
        for start, end, look in lane.stretches((_LEAST_LABEL - 1) / pitch):
            left = max(round(origin + start * pitch), _NAMES)
            right = min(round(origin + end * pitch), most)
            if not look.labelled or right - left < _LEAST_LABEL:
                continue
            if lane is self.lanes[0]:
                left, right = self._clear_of_hazards(left, right)
            if text := _fitting(look.text, face, right - left - 2):
                pen = readable_on(color(look.ink)) if isinstance(look.ink, str) else color("text")
                box = QRectF(left, top, right - left, height)
                draw_text(painter, box, text, pen, face, CENTER | UNCLIPPED)

    def _clear_of_hazards(self, left: int, right: int) -> tuple[int, int]:
        """The widest part of a mode's stretch that has no mark on it."""
        xs = sorted(int(self.x_of(mark.position.dot + 0.5)) for mark in self.hazards)
        gaps = (
            (max(before + _MARK + 1, left), min(after - _MARK, right))
            for before, after in pairwise([left - _MARK - 1, *xs, right + _MARK])
        )
        return max(gaps, key=lambda gap: gap[1] - gap[0])

    def _draw_events(self, painter: QPainter, area: QRectF) -> None:
        face = self._font
        xs = [self.x_of(event.position.dot + 0.5) for event in self.events]
        for event, x, following in zip(self.events, xs, [*xs[1:], area.right()], strict=False):
            radius = int(min(area.height() // 2, 5))
            draw_marks(painter, event_key(event), [int(x)], [int(area.center().y())], radius)
            room = QRectF(x + radius + 3, area.top(), following - x - 2 * radius - 3, area.height())
            if room.width() > 16:
                text = _fitting(_short(event), face, room.width())
                draw_text(painter, room, text, "dim", face)

    def _draw_selection(self, painter: QPainter, areas: list[tuple[Lane, QRectF]]) -> None:
        selection, sample = self._view.selector.selection, self._view.sample
        line = sample.moment.position.line
        rows = {lane.name: area for lane, area in areas}
        found: list[tuple[str, int, int]] = []
        if selection.object is not None:
            dots = sample.trace.dots[line]
            stalled = (dots["ran"] & (dots["object"] == selection.object)).nonzero()[0]
            found += [("Stall", stalled[0], stalled[-1])] if len(stalled) else []
        if selection.pixel and selection.pixel[1] == line < HEIGHT:
            pixel = sample.trace.pixels[line, selection.pixel[0]]
            found += [("Pixel out", pixel["dot"], pixel["dot"])] if pixel["drawn"] else []
        if effect := self._view.context.effects.lit:
            dots = [it.position.dot for it in self.events if it.clock in effect.clocks]
            found += [(EVENT_LANE, dot - 3, dot + 3) for dot in dots]
        for name, first, last in found:
            left, right = self.x_of(int(first)), self.x_of(int(last) + 1)
            area = QRectF(left, rows[name].top(), right - left, rows[name].height())
            draw_mark(painter, area, "selection", dashed=True)

    def _draw_cursor(self, painter: QPainter, dot: int, ink: str) -> None:
        field, left = self._field, round(self.x_of(dot))
        width = max(round(self.x_of(dot + 1)) - left, 1)
        painter.fillRect(QRectF(left, field.top(), width, field.height()), color(ink, 70))
        for x in (left - 1, left + width) if width > 4 else (left + width // 2,):
            painter.fillRect(QRectF(x, field.top(), 1, field.height()), color(ink))
        if not (tag := self._tag(dot)).isEmpty():
            draw_box(painter, tag, ink)
            draw_text(painter, tag, str(dot), "on_color", font(10, bold=True), CENTER)

    # The mouse

    def tip_at(self, point: QPointF) -> str:
        if self._unused and FOLD_AREA.contains(point):
            return tooltip(_FOLD_TIP)
        lane = self._lane_at(point.y())
        if lane is None:
            return ""
        if mark := self._hazard_at(point):
            return tooltip(mark.text, f"{mark.severity.title()} on dot {mark.position.dot}")
        if event := self._event_at(point):
            return tooltip(event_tip(event, self._view.sample), f"Dot {event.position.dot}")
        if self._field.contains(point) and self._dot_at(point.x()) < self._unrecorded:
            return tooltip(UNRECORDED_TIP, lane.name)
        stretch = lane.at(self._dot_at(point.x())) if self._field.contains(point) else None
        if stretch is None:
            return tooltip(lane.tip, lane.name)
        dots = (
            f"Dots {stretch.start} to {stretch.end - 1}"
            if stretch.end > stretch.start + 1
            else f"Dot {stretch.start}"
        )
        look = stretch.look
        return tooltip(f"{dots}. {look.detail}\n{lane.tip}", f"{lane.name}: {look.text}")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grip = event.position().x()
        if self._unused and FOLD_AREA.contains(event.position()):
            self.fold_clicked.emit()
        if (
            event.button() != Qt.MouseButton.LeftButton
            or not _NAMES <= self._grip <= self._field.right()
        ):
            return
        if mark := self._hazard_at(event.position()):
            blame(self._view, mark)
            self._view.controller.seek(mark.clock)
        elif found := self._event_at(event.position()):
            self._view.controller.seek(found.clock)
            if _is_movable(found):
                self._dragged = found, found.position.dot
        else:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = event.position().x()
        if self._dragged:
            if abs(x - self._grip) > _REACH or self._dragged[1] != self._dragged[0].position.dot:
                self._dragged = self._dragged[0], self._dot_at(x)
                self.update()
        elif event.buttons() & Qt.MouseButton.LeftButton:
            if self._grip >= _NAMES:
                line = self._view.sample.moment.position.line
                self._view.controller.go_to(line, self._dot_at(x))
        elif event.buttons():
            self.show_dots(self.first + (self._grip - x) / self._pitch, self.count)
            self._grip = x
        else:
            found = self._event_at(event.position())
            movable = found and _is_movable(found)
            self.setCursor(Qt.CursorShape.SizeHorCursor if movable else Qt.CursorShape.CrossCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dragged, self._dragged = self._dragged, None
        if dragged and dragged[1] != dragged[0].position.dot:
            self._view.context.edits.write_dragged.emit(*dragged)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.position().x() < _NAMES:
            event.ignore()  # over the names, the wheel scrolls the dock
            return
        share = (event.position().x() - _NAMES) / self._field.width()
        count = min(
            max(self.count * 0.8 ** (event.angleDelta().y() / NOTCH), LEAST_DOTS), DOTS_PER_LINE
        )
        sideways = event.angleDelta().x() / NOTCH * count / 10
        self.show_dots(self.first + share * (self.count - count) - sideways, count)


def _beside(row: Row) -> QRectF:
    return QRectF(row.area.right() + 6, row.area.top() - 2, _VALUES - 6, row.area.height() + 4)


def _is_movable(event: Event) -> bool:
    return event.kind == Kind.WRITE and event.address in REGISTERS


def _fitting(text: str, face: QFont, width: float) -> str:
    """All of `text`, or else its first word, or else nothing."""
    if text_width(text, face) <= width:
        return text
    word = text.partition(" ")[0]
    return word if text_width(word, face) <= width else ""


def _short(event: Event) -> str:
    if event.kind in (Kind.WRITE, Kind.EDIT):
        edit = " (edit)" * (event.kind == Kind.EDIT)
        return f"{name_address(event.address)} ${event.value:02X}{edit}"
    return event.brief
