"""Frame timeline: all 456 x 154 dots, coloured by mode, with the events marked."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPen, QResizeEvent

from dotclock.analysis.hazards import Mark
from dotclock.analysis.profile import Shares
from dotclock.inspection import (
    CATEGORIES,
    DOTS_PER_LINE,
    HEIGHT,
    LINES_PER_FRAME,
    NOT_RECORDED,
    Event,
    read_events,
)
from dotclock.tracing import dot_column, first_position
from dotclock_debugger.engine.frame_profile import OTHER_INK
from dotclock_debugger.engine.sample import Marking
from dotclock_debugger.theme import color, font, rgb
from dotclock_debugger.views.charts import add_exports
from dotclock_debugger.views.language import (
    CAUSES,
    EVENTS,
    HAZARDS,
    MODES,
    STALLS,
    WRITES,
    timing_legend_rows,
)
from dotclock_debugger.views.links import blame
from dotclock_debugger.views.timelines.line_chart import LineChart
from dotclock_debugger.views.timelines.marks import categories, draw_marks, event_tip
from dotclock_debugger.views.unrecorded import draw_unrecorded, frame_caption
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.chart import Axis
from dotclock_debugger.widgets.drawing import CENTER, draw_mark, draw_text
from dotclock_debugger.widgets.legend import Key, Legend
from dotclock_debugger.widgets.pixels import to_image, to_indexed_image
from dotclock_debugger.widgets.text import tooltip
from dotclock_debugger.widgets.tools import ToolButton

_REACH = 5  # widget units within which the pointer is on a mark
_FEW_MARKS = 200  # so few that they can be larger without hiding each other
_MOST_LISTED = 6
_FAINT = 0.15  # the marks that are not those of the effect pointed at
_STRIPES = np.arange(DOTS_PER_LINE) % 8 < 4
_KEYS = WRITES | {CATEGORIES.index(name): key for name, key in EVENTS.items()}
_HAS_KEY = np.isin(np.arange(0x10000), list(WRITES))
_REGISTER, _PALETTE = CATEGORIES.index("register"), CATEGORIES.index("palette")
_FILLS = {
    "stalls": "Mode 3 Shows Its Stalls",
    "picture": "Mode 3 Shows Its Pixels",
    "plain": "Mode 3 Is Plain",
    "routines": "Each Dot Shows the Routine That Ran",
}


class FrameTimelineView(View):
    updates_a_second = 30

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.plot = LineChart(self, "Frame timeline", Axis(0, DOTS_PER_LINE))
        self.plot.decorate, self.plot.overlay = self._draw_frame, self._draw_cursor
        self.plot.tip = self.tip_at
        self.plot.readout = lambda dot, line: f"Line {int(line)}, dot {int(dot)}"
        self._image = QImage()
        self.legend = Legend()
        add_exports(self, self.plot, "frame", self.legend)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.legend)
        menu = self.add_menu("filter", "Events", "Choose which events are marked.")
        self.filters = {
            category: menu.option(f"frame/{category}", key.text, category != "ppu", key.tip)
            for category, key in EVENTS.items()
        }
        self.hazard_filters = {
            severity: menu.option(
                f"frame/{severity}", f"Hazard: {key.text}", severity == "error", key.tip
            )
            for severity, key in HAZARDS.items()
        }
        menu = self.add_menu("chip", "Registers", "Choose whose writes are marked.")
        self.register_filters = {
            address: menu.option(f"frame/{key.text}", key.text, True, key.tip)
            for address, key in WRITES.items()
        }
        self.fill = self.add_menu("eye", "Show", "What colours the dots.").choice(
            "frame/fill", _FILLS
        )
        tip = "The wheel zooms, and the right button pans."
        self.tools.append(ToolButton("fit", "Show the Whole Frame", tip, self.plot.show_all))
        self.marked = np.zeros(0, bool)  # for each of the trace's events
        self._layers: dict[Key, NDArray[np.intp]] = {}  # the events of each key that is in use
        self.hazards: list[Mark] = []
        self._shares: Shares | None = None
        self._dot = 0  # where the cursor is drawn
        self._changed, self._line_changed = Changed(), Changed()
        self.plot.picked.connect(self._pick)
        self.playback.running_changed.connect(self.plot.update)

    def caption(self) -> str:
        return frame_caption(self.sample.trace)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.legend.set_rows(timing_legend_rows(self.height()))

    def refresh(self) -> None:
        trace = self.sample.trace
        shown = [category for category, option in self.filters.items() if option.isChecked()]
        severities = [name for name, option in self.hazard_filters.items() if option.isChecked()]
        hazards = self.context.hazards.of(self.sample) if severities else ()
        self.marking = Marking.FRAME if "warning" in severities else Marking.LINE
        hidden = [it for it, option in self.register_filters.items() if not option.isChecked()]
        by_routine = self.fill.value == "routines" and not self.playback.running
        self._shares = self.context.profile.of(trace) if by_routine else None
        if self._changed(
            trace,
            self._shares and self._shares.profile,
            hidden,
            self.context.effects.lit,
            shown,
            severities,
            hazards,
            self.fill.value,
            self.selector.selection,
        ):
            self._choose_marks(shown, hidden)
            self.hazards = [mark for mark in hazards if mark.severity in severities]
            self._image = self._paint_dots()
            keys = [MODES[mode] for mode in (2, 3, 0, 1)]
            if self._shares is not None:
                inks = self.context.profile.inks.items()
                keys = [Key(label, ink, "The dots of its own instructions.") for label, ink in inks]
                keys.append(Key("Others", OTHER_INK, "The Profile view lists them all."))
            keys += CAUSES.values() if self.fill.value == "stalls" else ()
            keys += self._layers
            self.legend.set_keys(keys + [HAZARDS[severity] for severity in severities])
            self.plot.plot()
        at = self.sample.moment.position
        if self._line_changed(at.line):
            self.plot.update()
        elif at.dot != self._dot:
            first, last = sorted((self._dot, at.dot))
            swept = self.plot.area(first, 0, last + 1 - first, LINES_PER_FRAME)
            self.plot.update(swept.adjusted(-_REACH, -_REACH, _REACH, _REACH).toAlignedRect())
        self._dot = at.dot

    def _choose_marks(self, shown: list[str], hidden: list[int]) -> None:
        trace = self.sample.trace
        kinds = categories(trace)
        accesses = (kinds == _REGISTER) | (kinds == _PALETTE)
        # Each event's key is that of its register if that has one, or else that of its category.
        addresses = trace.events["address"]
        groups = np.where(accesses & _HAS_KEY.take(addresses), addresses, kinds)
        self.marked = np.array([*(it in shown for it in CATEGORIES), False]).take(kinds)
        for address in hidden:
            self.marked &= groups != address
        groups[~self.marked] = -1
        present = set(groups.tolist())
        self._layers = {
            key: (groups == it).nonzero()[0] for it, key in _KEYS.items() if it in present
        }

    def _paint_dots(self) -> QImage:
        trace, selection = self.sample.trace, self.selector.selection
        dots = trace.dots
        inks = [*(rgb(key.ink) for key in MODES), rgb("lcd_off"), rgb("selection"), rgb("dma")]
        kinds = dot_column(trace, "mode").copy()
        kinds[~dot_column(trace, "lcd_on")] = 4
        if self.filters["dma"].isChecked():
            kinds[(dot_column(trace, "oam_dma") | dot_column(trace, "vram_dma")) & _STRIPES] = 6
        if self.fill.value == "stalls":
            for activity, cause in STALLS.items():
                kinds[dot_column(trace, "activity") == int(activity)] = len(inks)
                inks.append(rgb(cause))
        if selection.object is not None:
            kinds[dots["ran"] & (dots["object"] == selection.object)] = 5
        lit = selection.screen_pixels(trace) if selection.kind != "object" else None
        if lit is None and self._shares is None and self.fill.value != "picture":
            return to_indexed_image(kinds, inks)
        picture = np.array(inks, np.uint8).take(kinds, axis=0)
        if self._shares is not None:
            given, routines = self.context.profile.inks, self._shares.profile.routines
            colors = np.array([rgb(given.get(it.label, OTHER_INK)) for it in routines], np.uint8)
            owners = self._owners(self._shares)
            picture[owners >= 0] = colors[owners[owners >= 0]]
        if self.fill.value == "picture":
            drawn = trace.pixels["drawn"]
            colors = (trace.picture()[drawn] + np.array(rgb("mode3"), np.uint16)) // 2
            picture[np.nonzero(drawn)[0], trace.pixels["dot"][drawn]] = colors
        if lit is not None:
            picture[np.nonzero(lit)[0], trace.pixels["dot"][lit]] = rgb("selection")
        return to_image(picture)

    def _owners(self, shares: Shares) -> NDArray[np.intp]:
        """For each line and dot, the index of its routine, or -1."""
        ran = self.sample.trace.dots["ran"]
        owners, places = np.full(ran.size, -1), np.flatnonzero(ran)
        count = min(len(places), len(shares.owners))
        owners[places[-count:]] = shares.owners[-count:]
        return owners.reshape(ran.shape)

    def _places(self, lines: NDArray[Any], dots: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        """Where dots are in the widget."""
        unit = self.plot.area(0, 0, 1, 1)
        return unit.center().x() + dots * unit.width(), unit.center().y() + lines * unit.height()

    def _event_places(self) -> tuple[NDArray[Any], NDArray[Any]]:
        return self._places(self.sample.trace.events["line"], self.sample.trace.events["dot"])

    def _hazard_places(self, marks: list[Mark]) -> tuple[NDArray[Any], NDArray[Any]]:
        return self._places(*np.array([mark.position[1:] for mark in marks]).reshape(-1, 2).T)

    def _draw_frame(self, painter: QPainter) -> None:
        trace = self.sample.trace
        painter.save()
        painter.setClipRect(self.plot.frame)
        painter.drawImage(self.plot.area(0, 0, DOTS_PER_LINE, LINES_PER_FRAME), self._image)
        painter.restore()
        if not trace.recorded():
            _, line, dot = first_position(trace)
            draw_unrecorded(painter, self.plot.area(0, 0, DOTS_PER_LINE, line))
            draw_unrecorded(painter, self.plot.area(0, line, dot, 1))
        elif not dot_column(trace, "lcd_on").any():
            draw_text(painter, self.plot.frame, "The LCD is off", "dim", font(14), CENTER)
        xs, ys = (it.astype(int) for it in self._event_places())
        radius = int(min(max(self.plot.area(0, 0, 1, 1).height(), 2), 5))
        radius += int(np.count_nonzero(self.marked) < _FEW_MARKS)
        effect = self.context.effects.lit
        lit = np.isin(trace.events["clock"], effect.clocks) if effect else self.marked
        for bright in (False, True) if effect else (True,):
            painter.setOpacity(1 if bright else _FAINT)
            size = radius + (bright and effect is not None)
            for key, chosen in reversed(self._layers.items()):
                at = chosen[lit[chosen] == bright] if effect else chosen
                draw_marks(painter, key, xs[at].tolist(), ys[at].tolist(), size)
        for severity, key in HAZARDS.items():
            if marks := [mark for mark in self.hazards if mark.severity == severity]:
                xs, ys = (it.astype(int) for it in self._hazard_places(marks))
                draw_marks(painter, key, xs.tolist(), ys.tolist(), radius + 2)

    def _hazards_near(self, dot: float, line: float) -> list[Mark]:
        point, (xs, ys) = self.plot.point(dot, line), self._hazard_places(self.hazards)
        distances = np.hypot(xs - point.x(), ys - point.y())
        return [self.hazards[at] for at in distances.argsort()[:1] if distances[at] <= _REACH]

    def _draw_cursor(self, painter: QPainter) -> None:
        plot, at, frame = self.plot, self.sample.moment.position, self.plot.frame
        painter.setClipRect(frame)
        here = plot.area(at.dot, at.line, 1, 1)
        if not self.playback.running:  # veil what has yet to happen
            rest_of_line = QRectF(here.topRight(), plot.point(DOTS_PER_LINE, at.line + 1))
            below = QRectF(plot.point(0, at.line + 1), plot.point(DOTS_PER_LINE, LINES_PER_FRAME))
            for area in (rest_of_line, below):
                painter.fillRect(area, color("panel", 70))
        selection = self.selector.selection
        if selection.pixel and selection.pixel[1] < HEIGHT:
            x, y = selection.pixel
            if (pixel := self.sample.trace.pixels[y, x])["drawn"]:
                area = plot.area(int(pixel["dot"]), y, 1, 1).adjusted(-2, -2, 2, 2)
                draw_mark(painter, area, "selection", dashed=True)
        x, y = int(here.center().x()), int(here.center().y())
        painter.setPen(QPen(color("cursor", 140), 1, Qt.PenStyle.SolidLine))
        painter.drawLine(QLineF(frame.left(), y, frame.right(), y))
        painter.drawLine(QLineF(x, frame.top(), x, frame.bottom()))
        draw_mark(painter, here.adjusted(-1, -1, 1, 1), "cursor")

    def _events_near(self, dot: float, line: float) -> list[Event]:
        point, (xs, ys) = self.plot.point(dot, line), self._event_places()
        distances = np.hypot(xs - point.x(), ys - point.y())
        near = np.flatnonzero(self.marked & (distances <= _REACH))
        nearest = near[np.argsort(distances[near], kind="stable")][:_MOST_LISTED]
        return read_events(self.sample.trace.events[nearest])

    def _pick(self, dot: float, line: float, dragging: bool) -> None:
        if not dragging and (marks := self._hazards_near(dot, line)):
            blame(self, marks[0])
            self.controller.seek(marks[0].clock)
        elif not dragging and (events := self._events_near(dot, line)):
            self.controller.seek(events[0].clock)
        else:
            self.controller.go_to(int(line), int(dot))

    def tip_at(self, dot: float, line: float) -> str:
        row = self.sample.trace.dots[int(line), int(dot)]
        state = f"mode {MODES[row['mode']].text}" if row["lcd_on"] else "LCD off"
        if not row["ran"]:
            known = self.sample.trace.recorded(int(line), int(dot))
            state = "not in this frame" if known else NOT_RECORDED
        elif row["object"] >= 0:
            state = f"stalled for object {row['object']}"
        elif row["x"] >= 0:
            state = f"pixel {row['x']} goes out"
        state += ", OAM DMA" * bool(row["oam_dma"]) + ", VRAM DMA" * bool(row["vram_dma"])
        if (shares := self._shares) and (owner := self._owners(shares)[int(line), int(dot)]) >= 0:
            state += f"; {shares.profile.routines[owner].label}"
        lines = [
            f"Line {event.position.line}, dot {event.position.dot}: "
            + event_tip(event, self.sample)
            for event in sorted(self._events_near(dot, line))
        ]
        lines += [f"{mark.severity.title()}: {mark.text}" for mark in self._hazards_near(dot, line)]
        return tooltip("\n".join(lines), f"Line {int(line)}, dot {int(dot)}: {state}")
