"""Pipeline: one dot's journey from OAM and VRAM to the LCD.

    OAM scan   background fetcher  >  BG FIFO   \\
                                                 > mixer > palette > LCD
    10 slots > object fetcher      >  OBJ FIFO  /
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize
from PySide6.QtGui import QPainter, QPen, QResizeEvent, QTransform

from dotclock import Moment
from dotclock.inspection import Activity, PpuState, Signal
from dotclock_debugger.theme import color, font, readable_on
from dotclock_debugger.views.language import STALLS, dropped_so_far
from dotclock_debugger.views.pipeline.fetch import (
    fetcher_pieces,
    object_fetcher_pieces,
    scan_pieces,
)
from dotclock_debugger.views.pipeline.output import (
    bg_fifo_pieces,
    lcd_pieces,
    mixed,
    mixer_pieces,
    object_fifo_pieces,
    palette_pieces,
)
from dotclock_debugger.views.pipeline.stage import TITLE, Piece, Stage
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import (
    CENTER,
    Scroller,
    draw_box,
    draw_text,
    elided,
    text_width,
)
from dotclock_debugger.widgets.legend import draw_shape
from dotclock_debugger.widgets.patchwork import Patch, Patchwork

_Rows = tuple[tuple[int, ...], ...]

# The diagram's sizes, before it is scaled to its dock.
_SCALES = 0.8, 1.6
_HEADLINE, _ROW, _GAP = 24, 118, 16
_WIDE = (196, 236, 224, 130, 62, 76)  # slots, fetchers, FIFOs, mixer, palette, LCD
_NARROW = (66, 190, 166, 92, 48, 52)
# In the order of choice. The last two have the mixer, the palette and the LCD on a second row.
_ARRANGEMENTS: tuple[_Rows, ...] = (
    (_WIDE,),
    (_NARROW,),
    (_WIDE[:3], _WIDE[3:]),
    (_NARROW[:3], _NARROW[3:]),
)


def _size(rows: _Rows) -> QSize:
    return QSize(sum(rows[0]) + _GAP * len(rows[0]), _HEADLINE + _ROW * len(rows))


class _Part(NamedTuple):
    pieces: Callable[[Moment, QRectF], Iterator[Piece]]
    shows: object  # they are worked out again only when this changes
    arrow: str = ""  # the ink of the arrow that leaves it
    arrow_drop: float = 0  # from the middle, as a share of the height


class PipelineView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.diagram = _Diagram(self)
        self.column.addWidget(Scroller(self.diagram))

    def refresh(self) -> None:
        self.diagram.setAccessibleDescription(self.sample.moment.sentence)
        self.diagram.refresh()


class _Diagram(Patchwork):
    def __init__(self, view: PipelineView) -> None:
        super().__init__("Pipeline")
        self._view = view
        self._scale = 1.0
        self._areas: list[QRectF] = []  # of the parts, before scaling
        self._patches_of: dict[int, tuple[_Part, list[Patch]]] = {}
        self._all_changed = Changed()
        self.setMinimumWidth(math.ceil(_size(_ARRANGEMENTS[-1]).width() * _SCALES[0]))

    def _fit(self, rows: _Rows) -> float:
        return min(self.width() / _size(rows).width(), self.height() / _size(rows).height())

    @property
    def _rows(self) -> _Rows:
        """The first that need not shrink, or else the one that shrinks least."""
        wide_enough = [it for it in _ARRANGEMENTS if _size(it).width() * _SCALES[0] <= self.width()]
        return max(wide_enough or _ARRANGEMENTS[-1:], key=lambda rows: min(self._fit(rows), 1))

    def refresh(self) -> None:
        selection = self._view.selector.selection
        moment = self._view.sample.moment
        if self._all_changed(self.size(), selection, moment.model, moment.cgb_mode):
            self._scale = min(max(self._fit(self._rows), _SCALES[0]), _SCALES[1])
            self._areas = self._lay_out()
            self._patches_of.clear()
            self.update()
        for number, part in enumerate(self._plan()):
            if number not in self._patches_of or self._patches_of[number][0][1:] != part[1:]:
                self._patches_of[number] = part, self._patches_for(part, self._areas[number])
        self.show_patches([patch for _, patches in self._patches_of.values() for patch in patches])

    def _patches_for(self, part: _Part, area: QRectF) -> list[Patch]:
        pieces = list(part.pieces(self._view.sample.moment, area))
        if part.arrow:
            y = area.center().y() + part.arrow_drop * area.height() + TITLE / 2
            pieces.append(
                Piece(QRectF(area.right() + 2, y - 5, _GAP - 3, 10), _draw_arrow, part.arrow)
            )
        scaled = QTransform.fromScale(self._scale, self._scale).mapRect
        return [
            Patch(scaled(piece.area).toAlignedRect(), piece.shows, partial(self._draw_piece, piece))
            for piece in pieces
        ]

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setMinimumHeight(math.ceil(_size(self._rows).height() * _SCALES[0]))
        self.refresh()

    def _draw_piece(self, piece: Piece, painter: QPainter) -> None:
        painter.scale(self._scale, self._scale)
        piece.draw(Stage(painter, self, self._view))
        painter.resetTransform()

    def _lay_out(self) -> list[QRectF]:
        """In the order of `_plan`."""
        width, rows = self.width() / self._scale, self._rows
        height = min((self.height() / self._scale - _HEADLINE) / len(rows), 1.4 * _ROW)
        columns = []
        for number, shares in enumerate(rows):
            room = width - 12 - _GAP * (len(shares) - 1) - _GAP * (len(rows) - 1)
            x, y = 6.0, _HEADLINE - 2 + number * height
            for share in shares:
                columns.append(QRectF(x, y, share * room / sum(shares), height - 2))
                x = columns[-1].right() + _GAP
        slots, fetchers, fifos, *rest = columns
        headline = QRectF(6, 1, width - 12, _HEADLINE - 6)
        return [headline, slots, *_halves(fetchers), *_halves(fifos), *rest]

    def _plan(self) -> list[_Part]:
        moment, trace = self._view.sample.moment, self._view.sample.trace
        ppu, output, colors = moment.ppu, moment.ppu.output, moment.video.mixer_palettes.tobytes()
        dropped = dropped_so_far(trace, moment)
        layer = "window" if ppu.window.active else "background"

        def lit(condition: object, ink: str) -> str:
            return ink if condition else "border"

        return [
            _Part(_headline_pieces, moment.sentence),
            _Part(
                partial(scan_pieces, dropped),
                (ppu.slots, ppu.scanning, ppu.stalled_for, dropped, not ppu.oam_dma),
                lit(ppu.stalled_for is not None, "objects"),
                0.25,
            ),
            _Part(
                fetcher_pieces,
                (ppu.fetcher, ppu.signals),
                lit(Signal.BG_PUSH in ppu.signals, layer),
            ),
            _Part(
                object_fetcher_pieces,
                (ppu.object_fetcher, ppu.stalled_for, ppu.activity, ppu.signals),
                lit(Signal.OBJECT_MERGE in ppu.signals, "objects"),
            ),
            _Part(bg_fifo_pieces, (ppu.held, ppu.bg_fifo, ppu.surplus, colors), lit(output, layer)),
            _Part(
                object_fifo_pieces,
                (ppu.obj_fifo, colors),
                lit(output and output.object, "objects"),
            ),
            _Part(mixer_pieces, (mixed(moment), colors), lit(output, "fetch")),
            _Part(
                palette_pieces,
                (mixed(moment), ppu.cut_off, colors),
                lit(output and output.x >= 0, "fetch"),
            ),
            _Part(lcd_pieces, (output, moment.drawn_pixels, moment.position.line, trace)),
        ]


def _headline_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    chip = QRectF(area.left(), area.top(), 74, area.height())
    yield Piece(chip, _draw_chip, *_state(moment.ppu))
    yield Piece(area.adjusted(chip.width() + 8, 0, 0, 0), _draw_sentence, moment.sentence)


def _draw_chip(stage: Stage, chip: QRectF, word: str, fill: str) -> None:
    draw_box(stage.painter, chip, fill, radius=chip.height() / 2)
    draw_text(stage.painter, chip, word, readable_on(color(fill)), font(10, bold=True), CENTER)


def _draw_sentence(stage: Stage, area: QRectF, sentence: str) -> None:
    face = font(12 if text_width(sentence, font()) <= area.width() else 10)
    draw_text(stage.painter, area, elided(sentence, face, area.width()), face=face)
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
        return "Scanning" if ppu.oam_dma is None else "Scan blind", "mode2"
    return "Resting", f"mode{ppu.mode:d}"


def _halves(area: QRectF) -> tuple[QRectF, QRectF]:
    upper = QRectF(area.left(), area.top(), area.width(), area.height() / 2 - 1)
    return upper, upper.translated(0, area.height() / 2 + 1)


def _draw_arrow(stage: Stage, area: QRectF, ink: str) -> None:
    painter, y = stage.painter, area.center().y()
    painter.setPen(QPen(color(ink), 2))
    painter.drawLine(QPointF(area.left() + 1, y), QPointF(area.right() - 7, y))
    draw_shape(painter, "right", QPointF(area.right() - 5, y), 4, ink, rim=False)
