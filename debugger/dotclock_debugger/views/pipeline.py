"""Pipeline: one dot's journey from OAM and VRAM to the LCD.

    OAM scan   background fetcher  >  BG FIFO   \\
                                                 > mixer > palette > LCD
    10 slots > object fetcher      >  OBJ FIFO  /
"""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPen

from dotclock.debug.ppu_state import Activity, PpuState, Signal
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.theme import color, font
from dotclock_debugger.views import pipeline_fetch, pipeline_output
from dotclock_debugger.views.language import STALLS
from dotclock_debugger.views.pipeline_stage import TITLE, Stage
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.drawing import CENTER, Drawing, Scroller, draw_box, draw_text
from dotclock_debugger.widgets.legend import draw_shape

# The diagram is drawn at least this large, and then scaled to its dock.
_WIDTH, _HEIGHT = 1020, 148
_SCALES = 0.8, 1.6
_HEADLINE = 24
_GAP = 16
_SHARES = (196, 236, 224, 130, 62, 76)  # slots, fetchers, FIFOs, mixer, palette, LCD


class PipelineView(View):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.diagram = _Diagram(self)
        self.column.addWidget(Scroller(self.diagram))

    def refresh(self) -> None:
        self.diagram.setAccessibleDescription(self.sample.moment.sentence)
        self.diagram.update()


class _Diagram(Drawing):
    def __init__(self, view: PipelineView) -> None:
        super().__init__("Pipeline")
        self._view = view
        self.setMinimumSize(int(_WIDTH * _SCALES[0]), int(_HEIGHT * _SCALES[0]))

    def draw(self, painter: QPainter) -> None:
        scale = min(self.width() / _WIDTH, self.height() / _HEIGHT, _SCALES[1])
        width, height = self.width() / scale, min(self.height() / scale, 1.3 * _HEIGHT)
        painter.scale(scale, scale)
        stage = Stage(painter, self, self._view.sample, self._view.controller)
        ppu = stage.ppu
        self._draw_headline(stage, QRectF(6, 1, width - 12, _HEADLINE - 6))

        stretch = (width - 12 - _GAP * (len(_SHARES) - 1)) / sum(_SHARES)
        columns, x = [], 6.0
        for share in _SHARES:
            columns.append(QRectF(x, _HEADLINE - 2, share * stretch, height - _HEADLINE - 2))
            x += share * stretch + _GAP
        slots, fetchers, fifos, mixer, palette, lcd = columns
        fetcher, object_fetcher = _halves(fetchers)
        bg_fifo, object_fifo = _halves(fifos)

        pipeline_fetch.draw_slots(stage, slots)
        pipeline_fetch.draw_fetcher(stage, fetcher)
        pipeline_fetch.draw_object_fetcher(stage, object_fetcher)
        pipeline_output.draw_fifos(stage, bg_fifo, object_fifo)
        pipeline_output.draw_mixer(stage, mixer)
        pipeline_output.draw_palette(stage, palette)
        pipeline_output.draw_lcd(stage, lcd)

        output = ppu.output
        layer = "window" if ppu.window.active else "background"
        for source, lit, ink in (
            (
                object_fetcher.translated(-object_fetcher.width() - _GAP, 0),
                ppu.stalled_for is not None,
                "objects",
            ),
            (fetcher, Signal.BG_PUSH in ppu.signals, layer),
            (object_fetcher, Signal.OBJECT_MERGE in ppu.signals, "objects"),
            (bg_fifo, output is not None, layer),
            (object_fifo, output is not None and output.object is not None, "objects"),
            (mixer, output is not None, "fetch"),
            (palette, output is not None and output.x >= 0, "fetch"),
        ):
            _draw_arrow(painter, source, ink if lit else "border")

    def _draw_headline(self, stage: Stage, area: QRectF) -> None:
        word, fill, ink = _state(stage.ppu)
        chip = QRectF(area.left(), area.top(), 74, area.height())
        draw_box(stage.painter, chip, fill, radius=area.height() / 2)
        draw_text(stage.painter, chip, word, ink, font(10, bold=True), CENTER)
        area, sentence = area.adjusted(chip.width() + 8, 0, 0, 0), stage.moment.sentence
        shown = QFontMetricsF(font(12)).elidedText(
            sentence, Qt.TextElideMode.ElideRight, area.width()
        )
        draw_text(stage.painter, area, shown, "text", font(12))
        self.spot(stage.painter, area, "This dot", sentence)


def _state(ppu: PpuState) -> tuple[str, str, str]:
    """The headline's word, with its fill and ink."""
    if not ppu.on:
        return "LCD off", "card", "dim"
    if ppu.activity in STALLS:
        return "Stalled", STALLS[ppu.activity], "on_color"
    if ppu.activity == Activity.PIXEL:
        return "Pixel out", "fetch", "on_color"
    if ppu.activity != Activity.IDLE:
        return "Filling", "mode3", "text"
    if ppu.scanning is not None:
        return "Scanning", "mode2", "text"
    return "Resting", f"mode{ppu.mode:d}", "text"


def _halves(area: QRectF) -> tuple[QRectF, QRectF]:
    upper = QRectF(area.left(), area.top(), area.width(), area.height() / 2 - 1)
    return upper, upper.translated(0, area.height() / 2 + 1)


def _draw_arrow(painter: QPainter, source: QRectF, ink: str) -> None:
    y = source.center().y() + TITLE / 2
    painter.setPen(QPen(color(ink), 2))
    painter.drawLine(QPointF(source.right() + 3, y), QPointF(source.right() + _GAP - 8, y))
    draw_shape(painter, "right", QPointF(source.right() + _GAP - 6, y), 4, ink, rim=False)
