"""Palettes: their colours now, and on every line of the frame."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QResizeEvent

from dotclock.analysis.origin import PALETTES
from dotclock.inspection import ADDRESSES, HEIGHT, OBJECT_PALETTES
from dotclock.tracing import known_lines
from dotclock_debugger.theme import color, font, readable_on
from dotclock_debugger.views.byte_menu import Bytes, byte_items
from dotclock_debugger.views.language import palette_names
from dotclock_debugger.views.unrecorded import UNRECORDED_TIP, draw_unrecorded
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import CENTER, RIGHT, Drawing, Scroller, draw_mark, draw_text
from dotclock_debugger.widgets.fields import Items
from dotclock_debugger.widgets.pixels import to_image
from dotclock_debugger.widgets.text import tooltip

_ROW = 20
_LEFT = 32
_HEADING = 32


class PalettesView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart = _Chart(self)
        self.column.addWidget(Scroller(self.chart))
        self._changed = Changed()

    def refresh(self) -> None:
        moment = self.sample.moment
        colors = moment.video.palettes.tobytes()
        if self._changed(self.sample.trace, moment.position.line, colors, self.selector.selection):
            self.chart.fit()
            self.chart.update()


class _Chart(Drawing):
    def __init__(self, view: PalettesView) -> None:
        super().__init__("Palettes")
        self._view = view
        self.strips: dict[int, QRectF] = {}

    @property
    def _columns(self) -> int:
        count = len(palette_names(self._view.sample.moment))
        return min(count, 4)

    @property
    def _swatches_height(self) -> int:
        return _ROW * math.ceil(len(palette_names(self._view.sample.moment)) / self._columns) + 4

    def fit(self) -> None:
        self.setMinimumSize(260, self._swatches_height + _HEADING + HEIGHT + 6)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.fit()

    def draw(self, painter: QPainter) -> None:
        names, columns = palette_names(self._view.sample.moment), self._columns
        rows, width = math.ceil(len(names) / columns), (self.width() - 8) // columns
        for place, (number, name) in enumerate(names.items()):
            column, row = divmod(place, rows)
            area = QRectF(4 + column * width, 4 + row * _ROW, width - 2, _ROW - 3)
            self._draw_palette(painter, area, number, name)
        self._draw_strips(painter, names)

    def _draw_palette(self, painter: QPainter, area: QRectF, number: int, name: str) -> None:
        moment = self._view.sample.moment
        roomy = area.width() >= 100 or not moment.cgb_mode
        label = QRectF(area.left(), area.top(), 34 if roomy else 17, area.height())
        draw_text(painter, label, name if roomy else _short(name), "dim", font(11), RIGHT)
        width = min((area.width() - label.width() - 6) // 4, 40)
        edit = partial(self._view.context.edits.requested.emit, "palette", number)
        for index, channels in enumerate(moment.video.palettes[number].tolist()):
            swatch = QRectF(label.right() + 5 + index * width, area.top(), width, area.height())
            fill = QColor(*channels)
            painter.fillRect(swatch.adjusted(-1, -1, 1, 1), color("border"))
            painter.fillRect(swatch.adjusted(0, 0, -1, 0), fill)
            unused = number >= OBJECT_PALETTES and index == 0
            draw_text(
                painter, swatch, "-" if unused else str(index), readable_on(fill), font(9), CENTER
            )
            if moment.cgb_mode:
                low, high = moment.video.palette_ram[8 * number + 2 * index :][:2].tolist()
                tip = f"${high:02X}{low:02X}: {_channels(channels)}"
            else:
                value = moment.ppu.registers[name]
                tip = f"{name} is ${value:02X}, which gives shade {value >> 2 * index & 3}"
            tip += "\nAn object's colour 0 is transparent." * unused
            self.spot(
                painter,
                swatch,
                f"{name}, colour {index}",
                tip,
                None,
                edit,
                partial(self._menu, number, name, index),
            )

    def _menu(self, number: int, name: str, index: int) -> Items:
        if not self._view.sample.moment.cgb_mode:
            return byte_items(self._view, Bytes(name, ADDRESSES[name]))
        palette = Bytes("The Whole Palette", PALETTES + 8 * number, 8)
        return byte_items(self._view, Bytes("This Colour", palette.address + 2 * index, 2), palette)

    def _draw_strips(self, painter: QPainter, names: dict[int, str]) -> None:
        sample, top = self._view.sample, self._swatches_height
        heading = QRectF(8, top, self.width() - 8, 18)
        draw_text(painter, heading, "Line by line, at each line's first pixel", "dim", font(11))
        top += _HEADING
        scale = max((self.height() - top - 4) // HEIGHT, 1)
        pitch = (self.width() - _LEFT - 4) // len(names)
        width = max((pitch - max(pitch // 7, 2)) // 4 * 4, 4)
        self.strips = {}
        for place, (number, name) in enumerate(names.items()):
            strip = self.strips[number] = QRectF(_LEFT + place * pitch, top, width, HEIGHT * scale)
            painter.drawImage(strip, to_image(sample.trace.palettes[:, number]))
            short = name if pitch > 40 else _short(name)
            label = QRectF(strip.left() - 2, top - 13, width + 4, 12)
            draw_text(painter, label, short, "dim", font(9), CENTER)
        if missing := np.count_nonzero(~known_lines(sample.trace)[:HEIGHT]):
            draw_unrecorded(painter, QRectF(_LEFT, top, pitch * len(names), int(missing) * scale))
        for line in range(0, HEIGHT, 16):
            label = QRectF(0, top + line * scale - 5, _LEFT - 5, 12)
            draw_text(painter, label, str(line), "dim", font(10), RIGHT)
        if (line := sample.moment.position.line) < HEIGHT:
            row = QRectF(_LEFT - 3, top + line * scale, pitch * len(names) + 3, scale)
            painter.fillRect(row.adjusted(0, -1, 0, 1), color("well", 170))
            painter.fillRect(row, color("cursor"))
        selection = self._view.selector.selection
        if selection.object is not None:
            used = OBJECT_PALETTES + sample.moment.video.objects[selection.object].palette
            draw_mark(painter, self.strips[used], "selection", dashed=True)

    def _color_at(self, point: QPointF) -> tuple[int, int, int] | None:
        """The line, palette and colour index."""
        for number, strip in self.strips.items():
            if strip.adjusted(0, 0, 2, -0.5).contains(point):
                offset = point - strip.topLeft()
                index = min(int(offset.x() * 4 / strip.width()), 3)
                return int(offset.y() * HEIGHT / strip.height()), number, index
        return None

    def tip_at(self, point: QPointF) -> str:
        if (found := self._color_at(point)) is None:
            return super().tip_at(point)
        line, number, index = found
        sample = self._view.sample
        title = f"Line {line}: {palette_names(sample.moment)[number]}, colour {index}"
        if not known_lines(sample.trace)[line]:
            return tooltip(UNRECORDED_TIP, title)
        channels = sample.trace.palettes[line, number, index].tolist()
        tip = _channels(channels) if sample.moment.cgb else f"Shade {3 - channels[0] // 0x55}"
        return tooltip(tip, title)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        found = self._color_at(event.position())
        if found and event.buttons() & Qt.MouseButton.LeftButton:
            self._view.controller.go_to(found[0], self._view.sample.moment.position.dot)


def _short(name: str) -> str:
    return name[0] + name[-1]


def _channels(channels: list[int]) -> str:
    red, green, blue = (channel >> 3 for channel in channels)
    return f"red {red}, green {green}, blue {blue}, of 31"
