"""Each PPU register's value down the frame."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dotclock import FrameTrace
from dotclock.analysis.origin import PALETTES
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
from dotclock_debugger.theme import font, rgb
from dotclock_debugger.views.byte_menu import Bytes, byte_items
from dotclock_debugger.views.charts import add_exports
from dotclock_debugger.views.language import CGB_PALETTES
from dotclock_debugger.views.timelines.line_chart import LINES, LineChart
from dotclock_debugger.views.unrecorded import UNRECORDED_TIP, draw_unrecorded, frame_caption
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.chart import Axis, Table
from dotclock_debugger.widgets.drawing import CENTER, draw_text, text_width
from dotclock_debugger.widgets.fields import Items
from dotclock_debugger.widgets.legend import Key, Legend
from dotclock_debugger.widgets.pixels import Picture, to_image
from dotclock_debugger.widgets.series import Bars, Cells, Curve, Series, steps
from dotclock_debugger.widgets.text import tooltip

_DMG_PALETTES = ("BGP", "OBP0", "OBP1")
REGISTERS = ("LCDC", "STAT", "SCY", "SCX", "LYC", "WY", "WX", *_DMG_PALETTES)
_STAT_ENABLES = 0x78
_BITS = {"LCDC": "76543210", "STAT": "6543"}
_TOP, _GAP, _TICK = 32, 3, 4
_TIGHT, _NARROW, _WIDE = 28, 36, 48  # a lane's width
_TICK_ROOM = 24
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
_kept = lru_cache(maxsize=len(REGISTERS) + len(_PALETTES))  # one frame's


@_kept
def _values(trace: FrameTrace, name: str) -> Picture:
    values = trace.register(ADDRESSES[name]).clip(0).astype(np.uint8)
    return values & np.uint8(_STAT_ENABLES) if name == "STAT" else values


@_kept
def _writes(trace: FrameTrace, name: str) -> np.ndarray:
    events = trace.events.compress(is_kind(trace.events, Kind.WRITE, Kind.EDIT))
    if name not in _PALETTES:
        return events.compress(events["address"] == ADDRESSES[name])
    of_objects, number = divmod(_PALETTES[name], OBJECT_PALETTES)
    port = ADDRESSES["OCPD" if of_objects else "BCPD"]
    return events.compress((events["address"] == port) & (events["detail"] >> 3 == number))


@_kept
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


def _cells(trace: FrameTrace, name: str, ran: np.ndarray) -> Picture:
    """For each line, a palette's colours or a register's bits."""
    if name in _PALETTES:
        return trace.palettes[:, _PALETTES[name]]
    values = _values(trace, name)[:, None]
    if name in _BITS:
        bits = values >> np.array(list(_BITS[name]), np.uint8) & 1
        inks: Picture = np.array([rgb("well"), rgb("accent")], np.uint8)[bits * ran[:, None]]
        return inks
    shades = 255 - 85 * (values >> np.array([0, 2, 4, 6], np.uint8) & 3)
    return np.where(ran[:, None, None], shades[..., None], rgb("well")).astype(np.uint8)


def _scale(used: np.ndarray, left: float, width: float) -> tuple[np.ndarray, dict[float, str]]:
    """The x of each of the 256 values, and the ticks.

    A scroll register wraps, so the scale starts after the widest gap between its values.
    """
    if len(used) < 2:
        return np.full(256, left + width / 2), {}
    first = int(used[(np.diff(used, append=used[0] + 256).argmax() + 1) % len(used)])
    span = int(((used - first) % 256).max())
    xs, room = left + (np.arange(256) - first) % 256 * width / span, _TICK_ROOM * span / width
    step = 1 << int(room).bit_length()
    inner = [n for n in range(-first % step, span, step) if room <= n <= span - room]
    values = [(first + n) % 256 for n in (0, *inner, span)]
    return xs, {float(xs[value]): f"{value:02X}" for value in values}


def _head(lane: QRectF, top: int) -> QRectF:
    return QRectF(lane.left() - _GAP, top, lane.width() + 2 * _GAP, 15)


class RegisterChart(LineChart):
    """The lanes share one chart, whose x is in the widget's own units."""

    def __init__(self, view: View) -> None:
        super().__init__(view, "Registers down the frame", Axis(0, 1, marks={}), _TOP)
        self.names: tuple[str, ...] = ()
        self.lanes: dict[str, QRectF] = {}
        self.varying: set[str] = set()
        self.ran = np.zeros(LINES_PER_FRAME, bool)  # the lines that the frame had
        self.decorate, self.overlay, self.menu = self._draw_titles, self._draw_values, self._menu
        self.readout, self.tip, self.table = self._readout, self._tip, self._table
        self.picked.connect(lambda _, line: self.go_to(int(line)))
        self.setMinimumSize(240, 120)

    def show_lanes(self, names: Sequence[str], varying: set[str]) -> None:
        """A register that changes during the frame gets more of the room."""
        left, room = self.frame.left(), self.frame.width() + _GAP
        even = room / len(names)
        tight = min(even, _TIGHT if even < _NARROW else _NARROW)
        narrow = max(tight, room / (len(names) + 2 * len(varying)))
        extra = (room - narrow * len(names)) / max(len(varying), 1)
        self.names, self.lanes, self.varying = tuple(names), {}, varying
        for name in names:
            width = narrow + extra * (name in varying)
            self.lanes[name] = QRectF(round(left), 0, round(width) - _GAP, LINES_PER_FRAME)
            left += width
        self._plot_lanes(self.view.sample.trace)

    def _titles_fit(self, size: int) -> bool:
        return all(
            text_width(name, font(size, bold=name in self.varying)) <= lane.width()
            for name, lane in self.lanes.items()
        )

    def _plot_lanes(self, trace: FrameTrace) -> None:
        """Whatever has one ink is one series, since each costs about the same whatever its size."""
        cells, ticks = list[Series](), dict[float, str]()
        curves: dict[str, list[np.ndarray]] = defaultdict(list)  # each has x and y
        boxes: dict[str, list[tuple[float, ...]]] = defaultdict(list)
        for name, lane in self.lanes.items():
            left, width, varies = lane.left() + _TICK + 1, lane.width() - 6, name in self.varying
            within = set(_mid_line(trace, name)[["value", "line"]].tolist())
            if name in _BITS or name in _PALETTES or name in _DMG_PALETTES:
                picture, labels = _cells(trace, name, self.ran), _BITS.get(name, "0123")
                area, pitch = QRectF(left, 0, width, len(picture)), width / len(labels)
                cells.append(Cells(picture, area, 1 if varies else 0.45))
                for n, label in enumerate(labels):
                    x = int(left + n * pitch)
                    boxes["well"].append((x - 1, x, 0, LINES_PER_FRAME))
                    if pitch >= 10 or n in (0, len(labels) - 1):
                        ticks[left + (n + 0.5) * pitch] = label
            else:
                edge = 8 if width >= 2 * _TICK_ROOM else 3  # keeps a tick from the next lane's
                xs, marks = _scale(_seen(trace, name, self.ran), left + edge, width - 2 * edge)
                ticks |= marks if width >= _TICK_ROOM else {}
                places = np.append(np.where(self.ran, xs[_values(trace, name)], np.nan), np.nan)
                points = steps(np.arange(LINES_PER_FRAME + 2), places)[::-1]
                curves["fetch" if varies else "dim"].append(np.array(points))
                boxes["error"] += [(xs[at] - 1, xs[at] + 1, y, y + 1) for at, y in within]
            written = set(_writes(trace, name)["line"].tolist())
            for ink, lines in (("dim", written), ("error", {line for _, line in within})):
                boxes[ink] += [(lane.left(), lane.left() + _TICK, y, y + 1) for y in lines]
        lefts, rights = np.array([(it.left(), it.right()) for it in self.lanes.values()]).T
        self.set_axes(Axis(self.frame.left(), self.frame.right(), marks=ticks), LINES)
        bars = {
            ink: Bars(ink, *np.reshape(boxes[ink], (-1, 4)).T) for ink in ("well", "dim", "error")
        }
        self.plot(
            Bars("well", lefts, rights, 0, LINES_PER_FRAME),
            *cells,
            bars.pop("well"),
            *(Curve(ink, *np.hstack(parts)) for ink, parts in curves.items()),
            Bars("mode1", lefts, rights, HEIGHT, LINES_PER_FRAME, alpha=130),
            *bars.values(),
        )

    def _draw_titles(self, painter: QPainter) -> None:
        size = next(filter(self._titles_fit, (10, 9)), 8)
        for name, lane in self.lanes.items():
            ink, face = (
                "text" if name in self.varying else "dim",
                font(size, bold=name in self.varying),
            )
            draw_text(painter, _head(lane, 1), name, ink, face, CENTER)
        if not self.ran[0] and (missing := np.count_nonzero(~known_lines(self.view.sample.trace))):
            draw_unrecorded(painter, self.band(int(missing)))

    def _draw_values(self, painter: QPainter) -> None:
        moment = self.view.sample.moment
        for name, lane in self.lanes.items():
            head = _head(lane, 15)
            if name in _PALETTES:
                colors = to_image(moment.video.palettes[None, _PALETTES[name]])
                painter.drawImage(head.adjusted(_GAP + _TICK + 1, 3, -_GAP - 1, -2), colors)
            else:
                value = f"${moment.ppu.registers[name]:02X}"
                draw_text(painter, head, value, "text", font(11, mono=True), CENTER)
        self.draw_cursor(painter)

    def _name_at(self, x: float) -> str:
        return next((name for name, lane in self.lanes.items() if x < lane.right() + 2), "")

    def _readout(self, x: float, y: float) -> str:
        name, line = self._name_at(x), int(y)
        if not (name and self.ran[line]):
            return f"Line {line}"
        if name in _PALETTES:
            return f"Line {line}: palette {CGB_PALETTES[_PALETTES[name]]}"
        value = self.view.sample.trace.register(ADDRESSES[name])[line]
        return f"Line {line}: {name} = ${value:02X} ({value})"

    def _tip(self, x: float, y: float) -> str:
        sample, name, line, title = self.view.sample, self._name_at(x), int(y), self._readout(x, y)
        if not known_lines(sample.trace)[line]:
            return tooltip(UNRECORDED_TIP, title)
        if not (name and self.ran[line]):
            return tooltip("This frame does not have it.", title) if name else ""
        writes = (writes := _writes(sample.trace, name))[writes["line"] == line]
        notes = [f"Written at dot {write['dot']}: ${write['value']:02X}" for write in writes]
        if name in _PALETTES:
            return tooltip("\n".join(notes) or "Not written here.", title)
        value = int(sample.trace.register(ADDRESSES[name])[line])
        fields = [
            f"{it.name}: {it.meaning}" for it in bit_fields(name, value, sample.moment.cgb_mode)
        ]
        return tooltip("\n".join(fields + notes), f"{title} at its first pixel")

    def _menu(self, x: float, y: float) -> Items:
        items = self.line_items(x, y)
        if (name := self._name_at(x)) in _PALETTES:
            return items | byte_items(self.view, Bytes(name, PALETTES + 8 * _PALETTES[name], 8))
        return items | (byte_items(self.view, Bytes(name, ADDRESSES[name])) if name else {})

    def _table(self) -> Table:
        """A palette is four colours as RRGGBB, on the lines that are drawn."""
        trace = self.view.sample.trace

        def cell(name: str, line: int) -> int | str | None:
            if name not in _PALETTES:
                return int(trace.register(ADDRESSES[name])[line])
            return (
                trace.palettes[line, _PALETTES[name]].tobytes().hex(" ", 3)
                if line < HEIGHT
                else None
            )

        lines = np.flatnonzero(self.ran).tolist()
        return ("line", *self.lanes), [(n, *(cell(name, n) for name in self.lanes)) for n in lines]


class RegisterChartView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart, legend = RegisterChart(self), Legend(_KEYS)
        self._changed, self._line_changed = Changed(), Changed()
        menu = self.add_menu("filter", "Registers", "Choose which get a lane.")
        self.only_written = menu.option("chart/written", "Only Those Written in This Frame")
        add_exports(self, self.chart, "registers", legend)
        self.chart.resized.connect(self.refresh)
        self.column.addWidget(self.chart, 1)
        self.column.addWidget(legend)

    def refresh(self) -> None:
        chart, trace, cgb_mode = self.chart, self.sample.trace, self.sample.moment.cgb_mode
        if self._changed(trace, self.only_written.isChecked(), chart.frame.width()):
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
            names.sort(key=lambda n: -changes[n] * (n not in _DRAW_NOTHING))
            varying = {n for n in names if changes[n] and n not in _DRAW_NOTHING}
            room = int(chart.frame.width()) + _GAP - _WIDE * len(varying)  # for the constant ones
            chart.show_lanes(names[: len(varying) + max(room // _TIGHT, 0)], varying)
        moment = self.sample.moment
        if self._line_changed(
            moment.position.line,
            [moment.ppu.registers[n] for n in REGISTERS],
            moment.video.palette_ram.tobytes(),
        ):
            chart.update()

    def caption(self) -> str:
        return (
            f"{frame_caption(self.sample.trace)}. Numbers at the cursor, lanes at each first pixel"
        )
