"""Each PPU register's value down the frame."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPen, QResizeEvent

from dotclock import FrameTrace
from dotclock.inspection import (
    ADDRESSES,
    HEIGHT,
    LINES_PER_FRAME,
    OBJECT_PALETTES,
    Kind,
    Mode,
    bit_fields,
    is_kind,
)
from dotclock.tracing import known_lines
from dotclock_debugger.theme import color, font, rgb
from dotclock_debugger.views.language import CGB_PALETTES
from dotclock_debugger.views.unrecorded import UNRECORDED_TIP, draw_unrecorded, frame_caption
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.backdrop import Backdrop
from dotclock_debugger.widgets.drawing import CENTER, RIGHT, Drawing, draw_text, text_width
from dotclock_debugger.widgets.legend import Key, Legend
from dotclock_debugger.widgets.pixels import Picture, to_image
from dotclock_debugger.widgets.text import tooltip

REGISTERS: tuple[str, ...] = (
    "LCDC",
    "STAT",
    "SCY",
    "SCX",
    "LYC",
    "WY",
    "WX",
    "BGP",
    "OBP0",
    "OBP1",
)
_STAT_ENABLES = 0x78
_LEFT, _TOP, _BOTTOM, _GAP, _TICK = 30, 32, 15, 3, 4
_TIGHT, _NARROW, _WIDE = 28, 36, 48  # a lane's width
_DMG_PALETTES = ("BGP", "OBP0", "OBP1")
_PALETTES = {name.replace(" ", ""): number for number, name in CGB_PALETTES.items()}
_MOST_PALETTES = 4
_DRAW_NOTHING = ("STAT", "LYC")
_KEYS = (
    Key("Write", "dim", "The register is written on this line.", "dash"),
    Key(
        "Write in mode 3",
        "error",
        "It is written while the line is being drawn. Points show the values.",
        "dash",
    ),
    Key("Bit set", "accent", "LCDC's bits 7 to 0, and STAT's interrupt sources."),
)


def _values(trace: FrameTrace, name: str) -> Picture:
    values = trace.register(ADDRESSES[name]).clip(0).astype(np.uint8)
    return values & np.uint8(_STAT_ENABLES) if name == "STAT" else values


@lru_cache(maxsize=len(REGISTERS) + len(_PALETTES))
def _writes(trace: FrameTrace, name: str) -> np.ndarray:
    events = trace.events.compress(is_kind(trace.events, Kind.WRITE, Kind.EDIT))
    if name not in _PALETTES:
        return events.compress(events["address"] == ADDRESSES[name])
    of_objects, number = divmod(_PALETTES[name], OBJECT_PALETTES)
    port = ADDRESSES["OCPD" if of_objects else "BCPD"]
    return events.compress((events["address"] == port) & (events["detail"] >> 3 == number))


def _mid_line(trace: FrameTrace, name: str) -> np.ndarray:
    writes = _writes(trace, name)
    return np.compress(writes["mode"] == int(Mode.DRAWING), writes)


def _seen(trace: FrameTrace, name: str, ran: np.ndarray) -> np.ndarray:
    """Every value that drew a pixel. Those at the lines' starts alone can be all the same."""
    written = _mid_line(trace, name)["value"] & (_STAT_ENABLES if name == "STAT" else 0xFF)
    return np.unique(np.concatenate([_values(trace, name)[ran], written])).astype(int)


def _changes(trace: FrameTrace, name: str, ran: np.ndarray) -> int:
    """How often it changes on the visible lines. What happens in VBlank draws nothing."""
    lines = ran[:HEIGHT]
    if name in _PALETTES:
        colors = trace.palettes[lines, _PALETTES[name]]
        return int(np.count_nonzero((colors[1:] != colors[:-1]).any(axis=(1, 2))))
    values, within = _values(trace, name)[:HEIGHT][lines], _mid_line(trace, name)
    written = within["value"] & (_STAT_ENABLES if name == "STAT" else 0xFF)
    split = written != _values(trace, name)[within["line"]]
    return int(np.count_nonzero(np.diff(values)) + np.count_nonzero(split))


class Chart(Drawing):
    def __init__(self, view: View) -> None:
        super().__init__("Registers down the frame")
        self._view = view
        self.names: tuple[str, ...] = REGISTERS
        self.varying: set[str] = set()
        self.ran = np.zeros(LINES_PER_FRAME, bool)  # the lines that the frame had
        self.backdrop = Backdrop(self, self._draw_lanes)
        self.setMinimumSize(240, 120)

    def lane(self, name: str) -> QRectF:
        """A register that changes during the frame gets more of the room."""
        room = self.width() - _LEFT - _GAP
        even = room / len(self.names)
        narrow = max(
            min(even, _TIGHT if even < _NARROW else _NARROW),
            room / (len(self.names) + 2 * len(self.varying)),
        )
        extra = (room - narrow * len(self.names)) / max(len(self.varying), 1)
        before = self.names[: self.names.index(name)]
        left = _LEFT + narrow * len(before) + extra * len(self.varying.intersection(before))
        width = narrow + extra * (name in self.varying)
        return QRectF(round(left), _TOP, round(width) - _GAP, self.height() - _TOP - _BOTTOM)

    def y_of(self, line: float) -> float:
        return _TOP + (self.height() - _TOP - _BOTTOM) * line / LINES_PER_FRAME

    def _line_at(self, y: float) -> int:
        line = (y - _TOP) * LINES_PER_FRAME / (self.height() - _TOP - _BOTTOM)
        return min(max(int(line), 0), LINES_PER_FRAME - 1)

    def draw(self, painter: QPainter) -> None:
        """The lanes once for each frame, and over them the cursor's line and its values."""
        sample = self._view.sample
        self.backdrop.paint(painter)
        for name in self.names:
            lane = self.lane(name)
            area = QRectF(lane.left() - _GAP, 15, lane.width() + 2 * _GAP, 15)
            if name in _PALETTES:
                colors = sample.moment.video.palettes[None, _PALETTES[name]]
                painter.drawImage(
                    area.adjusted(_GAP + _TICK + 1, 3, -_GAP - 1, -2), to_image(colors)
                )
            else:
                value = sample.moment.ppu.registers[name]
                draw_text(painter, area, f"${value:02X}", "text", font(11, mono=True), CENTER)
        painter.setPen(color("cursor"))
        y = self.y_of(sample.moment.position.line + 0.5)
        painter.drawLine(QLineF(_LEFT - 3, y, self.width() - _GAP, y))

    def _draw_lanes(self, painter: QPainter) -> None:
        for line in range(0, LINES_PER_FRAME, 16 if self.height() > 220 else 48):
            area = QRectF(0, self.y_of(line) - 7, _LEFT - 5, 14)
            draw_text(painter, area, str(line), "dim", font(10), RIGHT)
        pixels = next(filter(self._titles_fit, (10, 9)), 8)
        for name in self.names:
            lane, varies = self.lane(name), name in self.varying
            head = QRectF(lane.left() - _GAP, 1, lane.width() + 2 * _GAP, 15)
            ink = "text" if varies else "dim"
            draw_text(painter, head, name, ink, font(pixels, bold=varies), CENTER)
            self._draw_lane(painter, name, self._view.sample.trace)
        if missing := int(np.count_nonzero(~known_lines(self._view.sample.trace))):
            size = self.width() - _LEFT - _GAP, self.y_of(missing) - _TOP
            draw_unrecorded(painter, QRectF(_LEFT, _TOP, *size))

    def _titles_fit(self, size: int) -> bool:
        return all(
            text_width(name, font(size, bold=name in self.varying)) <= self.lane(name).width()
            for name in self.names
        )

    def _draw_lane(self, painter: QPainter, name: str, trace: FrameTrace) -> None:
        lane, ran, varies = self.lane(name), self.ran, name in self.varying
        painter.fillRect(lane, color("well"))
        plot = lane.adjusted(_TICK + 1, 0, -1, 0)
        painter.setOpacity(1 if varies else 0.45)
        if name in _PALETTES:
            plot.setBottom(self.y_of(HEIGHT))
            self._draw_cells(painter, plot, trace.palettes[:, _PALETTES[name]])
            scale = "0 … 3"
        elif name in ("LCDC", "STAT"):
            bits = np.unpackbits(_values(trace, name)[:, None], axis=1)[
                :, slice(1, 5) if name == "STAT" else slice(8)
            ]
            inks = np.array([rgb("well"), rgb("accent")], np.uint8)
            self._draw_cells(painter, plot, inks[bits * ran[:, None]])
            scale = "7 … 0" if name == "LCDC" else "6 … 3"
        elif name in _DMG_PALETTES:
            shades = 255 - 85 * (
                _values(trace, name)[:, None] >> np.array([0, 2, 4, 6], np.uint8) & 3
            )
            cells = np.where(ran[:, None, None], shades[..., None], rgb("well")).astype(np.uint8)
            self._draw_cells(painter, plot, cells)
            scale = "0 … 3"
        else:
            scale = self._draw_curve(painter, plot.adjusted(2, 0, -2, 0), name, trace)
        painter.setOpacity(1)
        painter.fillRect(lane.adjusted(0, self.y_of(HEIGHT) - _TOP, 0, 0), color("mode1", 130))
        foot = QRectF(lane.left() - _GAP, lane.bottom(), lane.width() + 2 * _GAP, _BOTTOM)
        if varies or lane.width() >= _NARROW - _GAP:
            draw_text(painter, foot, scale, "dim", font(9), CENTER)
        for ink, chosen in (("dim", _writes(trace, name)), ("error", _mid_line(trace, name))):
            left, pitch = lane.left(), self.y_of(1) - _TOP
            for line in set(chosen["line"].tolist()):
                painter.fillRect(
                    QRectF(left, _TOP + pitch * line, _TICK, max(pitch, 1.5)), color(ink)
                )

    def _draw_cells(self, painter: QPainter, plot: QRectF, cells: Picture) -> None:
        painter.drawImage(plot, to_image(cells))
        painter.setPen(color("well"))
        for x in np.linspace(plot.left(), plot.right(), cells.shape[1] + 1)[1:-1].tolist():
            painter.drawLine(QLineF(x, plot.top(), x, plot.bottom() - 1))

    def _draw_curve(self, painter: QPainter, plot: QRectF, name: str, trace: FrameTrace) -> str:
        """A scroll register wraps, so the scale starts after the widest gap between its values."""
        if not self.ran.any():
            return ""
        used = _seen(trace, name, self.ran)
        first = used[(np.diff(used, append=used[0] + 256).argmax() + 1) % len(used)]
        span = ((used - first) % 256).max()
        shares = (np.arange(256) - first) % 256 / span if span else np.full(256, 0.5)
        xs = (plot.left() + plot.width() * shares).tolist()  # by value
        written = _mid_line(trace, name)
        painter.setPen(color("error"))
        for value, line in set(written[["value", "line"]].tolist()):
            painter.drawPoint(QPointF(xs[value], self.y_of(line + 0.5)))
        lines = np.flatnonzero(self.ran)
        values = _values(trace, name)[lines]
        starts = np.flatnonzero(np.diff(values, prepend=-1))  # of each run of one value
        tops, bottoms = lines[starts], np.append(lines[starts[1:] - 1], lines[-1:]) + 1
        pitch = self.y_of(1) - _TOP
        points = [
            QPointF(xs[value], _TOP + pitch * line)
            for value, *ends in zip(
                *(it.tolist() for it in (values[starts], tops, bottoms)), strict=True
            )
            for line in ends
        ]
        painter.setPen(QPen(color("fetch" if span else "dim"), 1))
        painter.drawPolyline(points)
        return f"{first:02X}…{(first + span) % 256:02X}" if span else ""

    def tip_at(self, point: QPointF) -> str:
        name = next((name for name in self.names if self.lane(name).contains(point)), None)
        if name is None:
            return ""
        sample, line = self._view.sample, self._line_at(point.y())
        if not known_lines(sample.trace)[line]:
            return tooltip(UNRECORDED_TIP, f"Line {line}")
        if not self.ran[line]:
            return tooltip("This frame does not have it.", f"Line {line}")
        if name in _PALETTES:
            dots = (writes := _writes(sample.trace, name))["dot"][writes["line"] == line].tolist()
            note = f"Written at dot {', '.join(map(str, dots))}" if dots else "Not written here."
            return tooltip(note, f"Line {line}: palette {CGB_PALETTES[_PALETTES[name]]}")
        value, writes = (
            int(sample.trace.register(ADDRESSES[name])[line]),
            _writes(sample.trace, name),
        )
        fields = bit_fields(name, value, sample.moment.cgb_mode)
        notes = [f"{field.name}: {field.meaning}" for field in fields]
        notes += [
            f"Written at dot {write['dot']}: ${write['value']:02X}"
            for write in writes[writes["line"] == line]
        ]
        return tooltip(
            "\n".join(notes), f"Line {line}: {name} = ${value:02X} ({value}) at its first pixel"
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        line, sample = self._line_at(event.position().y()), self._view.sample
        dot = sample.moment.position.dot
        if event.buttons() & Qt.MouseButton.LeftButton and sample.trace.dots["ran"][line, dot]:
            self._view.controller.go_to(line, dot)


class RegisterChartView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart = Chart(self)
        self._changed, self._line_changed = Changed(), Changed()
        menu = self.add_menu("filter", "Registers", "Choose which get a lane.")
        self.only_written = menu.option("chart/written", "Only Those Written in This Frame")
        self.column.addWidget(self.chart, 1)
        self.column.addWidget(Legend(_KEYS))

    def refresh(self) -> None:
        chart, trace, cgb_mode = self.chart, self.sample.trace, self.sample.moment.cgb_mode
        if self._changed(trace, self.only_written.isChecked(), self.width()):
            chart.ran = trace.dots["ran"].any(axis=1) & known_lines(trace)
            names = [n for n in REGISTERS if not (cgb_mode and n in _DMG_PALETTES)]
            changes = {
                n: _changes(trace, n, chart.ran)
                for n in [*names, *_PALETTES]
                if cgb_mode or n in names
            }
            palettes = sorted(filter(changes.get, _PALETTES), key=lambda n: -changes[n])
            names += palettes[:_MOST_PALETTES]
            if self.only_written.isChecked():
                names = [n for n in names if len(_writes(trace, n))] or names
            chart.names = tuple(sorted(names, key=lambda n: -changes[n] * (n not in _DRAW_NOTHING)))
            chart.varying = {n for n in names if changes[n] and n not in _DRAW_NOTHING}
            room = self.width() - _LEFT - _WIDE * len(chart.varying)  # for those that are constant
            chart.names = chart.names[: len(chart.varying) + max(room // _TIGHT, 0)]
            chart.backdrop.invalidate()
        moment = self.sample.moment
        if self._line_changed(
            moment.position.line,
            [moment.ppu.registers[n] for n in REGISTERS],
            moment.video.palette_ram.tobytes(),
        ):
            chart.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()

    def caption(self) -> str:
        return (
            f"{frame_caption(self.sample.trace)}. Numbers at the cursor, lanes at each first pixel"
        )
