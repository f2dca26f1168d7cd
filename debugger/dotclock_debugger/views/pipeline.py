"""Pipeline: one dot's journey from OAM and VRAM to the LCD.

    OAM scan   background fetcher  >  BG FIFO   \\
                                                 > mixer > palette > LCD
    10 slots > object fetcher      >  OBJ FIFO  /
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPen, QResizeEvent, QTransform

from dotclock.debug.ppu_state import Activity, PpuState, Signal
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.theme import color, font, readable_on
from dotclock_debugger.views.language import STALLS
from dotclock_debugger.views.pipeline_fetch import draw_fetcher, draw_object_fetcher, draw_slots
from dotclock_debugger.views.pipeline_output import (
    draw_bg_fifo,
    draw_lcd,
    draw_mixer,
    draw_object_fifo,
    draw_palette,
)
from dotclock_debugger.views.pipeline_stage import TITLE, Stage
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.drawing import CENTER, Drawing, Scroller, Spot, draw_box, draw_text
from dotclock_debugger.widgets.legend import draw_shape

_Rows = tuple[tuple[int, ...], ...]

# The diagram's sizes, before it is scaled to its dock.
_SCALES = 0.8, 1.6
_HEADLINE, _ROW, _GAP = 24, 124, 16
_WIDTHS = (196, 236, 224, 130, 62, 76)  # slots, fetchers, FIFOs, mixer, palette, LCD
_ONE_ROW: _Rows = (_WIDTHS,)
_TWO_ROWS: _Rows = (_WIDTHS[:3], _WIDTHS[3:])


def _size(rows: _Rows) -> QSize:
    return QSize(sum(rows[0]) + _GAP * len(rows[0]), _HEADLINE + _ROW * len(rows))


class _Part(NamedTuple):
    """Painted again only when what it shows has changed, which keeps a dot step quick."""

    area: QRectF
    draw: Callable[[Stage, QRectF], None]
    shows: object
    arrow: str = ""  # the ink of the arrow that leaves it
    arrow_drop: float = 0  # from the middle


class PipelineView(View):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.diagram = _Diagram(self)
        self.column.addWidget(Scroller(self.diagram))

    def refresh(self) -> None:
        self.diagram.setAccessibleDescription(self.sample.moment.sentence)
        self.diagram.refresh()


class _Diagram(Drawing):
    def __init__(self, view: PipelineView) -> None:
        super().__init__("Pipeline")
        self._view = view
        self._parts: list[_Part] = []
        self._part_spots: dict[int, list[Spot]] = {}
        self._scale = 1.0
        self._all_changed = Changed()
        self.setMinimumWidth(math.ceil(_size(_TWO_ROWS).width() * _SCALES[0]))

    def _fit(self, rows: _Rows) -> float:
        return min(self.width() / _size(rows).width(), self.height() / _size(rows).height())

    @property
    def _rows(self) -> _Rows:
        """A narrow dock gets the mixer, the palette and the LCD on a second row."""
        too_narrow = self.width() < _size(_ONE_ROW).width() * _SCALES[0]
        return (
            _TWO_ROWS
            if too_narrow or self._fit(_ONE_ROW) < min(self._fit(_TWO_ROWS), 1)
            else _ONE_ROW
        )

    def refresh(self) -> None:
        moment = self._view.sample.moment
        self._scale = min(max(self._fit(self._rows), _SCALES[0]), _SCALES[1])
        before, self._parts = self._parts, self._plan()
        selection, colors = self._view.controller.selection, moment.video.palettes.tobytes()
        if self._all_changed(self._view.sample.trace, selection, colors, self.size()):
            self.update()
            return
        for old, part in zip(before, self._parts, strict=True):
            if old != part:
                self.update(self._reach(part))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setMinimumHeight(math.ceil(_size(self._rows).height() * _SCALES[0]))
        self.refresh()

    def draw(self, painter: QPainter) -> None:
        painter.scale(self._scale, self._scale)
        stage = Stage(painter, self, self._view.sample, self._view.controller)
        for number, part in enumerate(self._parts):
            if self.exposed.intersects(self._reach(part)):
                self.spots = self._part_spots[number] = []
                part.draw(stage, part.area)
                if part.arrow:
                    _draw_arrow(painter, part.area.translated(0, part.arrow_drop), part.arrow)
        self.spots = [spot for spots in self._part_spots.values() for spot in spots]

    def _reach(self, part: _Part) -> QRect:
        """Its place in the widget, with its arrow."""
        area = part.area.adjusted(0, 0, _GAP - 2, 0)
        return QTransform.fromScale(self._scale, self._scale).mapRect(area).toAlignedRect()

    def _plan(self) -> list[_Part]:
        width, rows = self.width() / self._scale, self._rows
        height = min((self.height() / self._scale - _HEADLINE) / len(rows), 1.4 * _ROW)
        columns = []
        for number, shares in enumerate(rows):
            room = width - 12 - _GAP * (len(shares) - 1) - _GAP * (len(rows) - 1)
            x, y = 6.0, _HEADLINE - 2 + number * height
            for share in shares:
                columns.append(QRectF(x, y, share * room / sum(shares), height - 2))
                x = columns[-1].right() + _GAP
        slots, fetchers, fifos, mixer, palette, lcd = columns
        (fetcher, object_fetcher), (bg_fifo, object_fifo) = _halves(fetchers), _halves(fifos)

        moment = self._view.sample.moment
        ppu, output = moment.ppu, moment.ppu.output
        layer = "window" if ppu.window.active else "background"
        mixed = output and output._replace(x=0)

        def lit(condition: object, ink: str) -> str:
            return ink if condition else "border"

        return [
            _Part(QRectF(6, 1, width - 12, _HEADLINE - 6), _draw_headline, moment.sentence),
            _Part(
                slots,
                draw_slots,
                (ppu.slots, ppu.scanning, ppu.stalled_for, moment.position.line),
                lit(ppu.stalled_for is not None, "objects"),
                slots.height() / 4,
            ),
            _Part(fetcher, draw_fetcher, ppu.fetcher, lit(Signal.BG_PUSH in ppu.signals, layer)),
            _Part(
                object_fetcher,
                draw_object_fetcher,
                (ppu.object_fetcher, ppu.stalled_for),
                lit(Signal.OBJECT_MERGE in ppu.signals, "objects"),
            ),
            _Part(bg_fifo, draw_bg_fifo, ppu.bg_fifo, lit(output, layer)),
            _Part(
                object_fifo,
                draw_object_fifo,
                ppu.obj_fifo,
                lit(output and output.object, "objects"),
            ),
            _Part(mixer, draw_mixer, mixed, lit(output, "fetch")),
            _Part(palette, draw_palette, mixed, lit(output and output.x >= 0, "fetch")),
            _Part(lcd, draw_lcd, (output, moment.drawn_pixels, moment.position.line)),
        ]


def _draw_headline(stage: Stage, area: QRectF) -> None:
    word, fill = _state(stage.ppu)
    chip = QRectF(area.left(), area.top(), 74, area.height())
    draw_box(stage.painter, chip, fill, radius=area.height() / 2)
    draw_text(stage.painter, chip, word, readable_on(color(fill)), font(10, bold=True), CENTER)
    area, sentence = area.adjusted(chip.width() + 8, 0, 0, 0), stage.moment.sentence
    shown = QFontMetricsF(font()).elidedText(sentence, Qt.TextElideMode.ElideRight, area.width())
    draw_text(stage.painter, area, shown)
    stage.spot(area, "This dot", sentence)


def _state(ppu: PpuState) -> tuple[str, str]:
    """The headline's word, and its colour."""
    if not ppu.on:
        return "LCD off", "card"
    if ppu.activity in STALLS:
        return "Stalled", STALLS[ppu.activity]
    if ppu.activity == Activity.PIXEL:
        return "Pixel out", "fetch"
    if ppu.activity != Activity.IDLE:
        return "Filling", "mode3"
    if ppu.scanning is not None:
        return "Scanning", "mode2"
    return "Resting", f"mode{ppu.mode:d}"


def _halves(area: QRectF) -> tuple[QRectF, QRectF]:
    upper = QRectF(area.left(), area.top(), area.width(), area.height() / 2 - 1)
    return upper, upper.translated(0, area.height() / 2 + 1)


def _draw_arrow(painter: QPainter, source: QRectF, ink: str) -> None:
    y = source.center().y() + TITLE / 2
    painter.setPen(QPen(color(ink), 2))
    painter.drawLine(QPointF(source.right() + 3, y), QPointF(source.right() + _GAP - 8, y))
    draw_shape(painter, "right", QPointF(source.right() + _GAP - 6, y), 4, ink, rim=False)
