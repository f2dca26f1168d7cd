"""Palettes: their colours now, and on every line of the frame."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from dotclock import FrameTrace
from dotclock.analysis.origin import PALETTES
from dotclock.inspection import ADDRESSES, HEIGHT, OBJECT_PALETTES, Layer
from dotclock.tracing import known_lines
from dotclock_debugger.theme import color, font, readable_on
from dotclock_debugger.views.byte_menu import Bytes, byte_items
from dotclock_debugger.views.folding import Folding
from dotclock_debugger.views.language import palette_names
from dotclock_debugger.views.unrecorded import UNRECORDED_TIP, draw_unrecorded
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import (
    CENTER,
    RIGHT,
    Drawing,
    Scroller,
    draw_fold,
    draw_mark,
    draw_text,
    text_width,
)
from dotclock_debugger.widgets.fields import Items
from dotclock_debugger.widgets.pixels import to_image
from dotclock_debugger.widgets.text import tooltip

_ROW = 20
_LEFT = 28
_HEADING = 30
_STRIPS_HEIGHT = _HEADING + HEIGHT + 4
_ROOMY_STRIP = 20  # with less, the strips of unused palettes are folded away
_BESIDE = 148  # the width of the swatches where they stand beside the strips


class PalettesView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.chart = _Chart(self)
        self.column.addWidget(Scroller(self.chart))
        menu = self.add_menu("eye", "Show", "Choose whether every palette has a strip.")
        self.folding = Folding[int](self, menu, "palettes/fold", "Palettes")
        self._changed = Changed()

    def refresh(self) -> None:
        moment, trace, selected = self.sample.moment, self.sample.trace, self.chart.selected
        colors, folds = moment.video.palettes.tobytes(), self.folding.option.isChecked()
        if self._changed(trace, moment.position.line, colors, selected, folds):
            used = _in_use(trace) | {selected}
            self.chart.unused = self.folding.unused(palette_names(moment), used.__contains__)
            self.chart.update()


def _in_use(trace: FrameTrace) -> set[int]:
    """The palettes that colour a pixel of the frame, or that change during it."""
    pixels, colors = trace.pixels, trace.palettes
    numbers = pixels["palette"] + OBJECT_PALETTES * (pixels["layer"] == int(Layer.OBJECT))
    drawn = np.bincount(numbers[pixels["drawn"]], minlength=colors.shape[1]) > 0
    return set(np.flatnonzero(drawn | (colors != colors[0]).any(axis=(0, 2, 3))).tolist())


class _Chart(Drawing):
    def __init__(self, view: PalettesView) -> None:
        super().__init__("Palettes")
        self._view = view
        self.strips: dict[int, QRectF] = {}
        self.unused: frozenset[int] = frozenset()
        self.setMinimumSize(260, _STRIPS_HEIGHT)

    @property
    def selected(self) -> int | None:
        """The palette of the selected object."""
        number, video = self._view.selector.selection.object, self._view.sample.moment.video
        return None if number is None else OBJECT_PALETTES + video.objects[number].palette

    def draw(self, painter: QPainter) -> None:
        """The swatches are above the strips, or beside them in a dock that is too low for that."""
        names = palette_names(self._view.sample.moment)
        rows, rest = math.ceil(len(names) / 4), QRectF(self.rect())
        if _ROW * rows + 4 + _STRIPS_HEIGHT <= self.height():
            room = self.width()
            rest.setTop(_ROW * rows + 4)
        else:
            rows, room = min(len(names), 8), max(_BESIDE, self.width() // 3)
            rest.setLeft(room)
        width = (room - 4) // math.ceil(len(names) / rows)
        for place, (number, name) in enumerate(names.items()):
            column, row = divmod(place, rows)
            area = QRectF(2 + column * width, 4 + row * _ROW, width, _ROW - 3)
            self._draw_palette(painter, area, number, name)
        self._draw_strips(painter, rest, self._draw_heading(painter, rest, names))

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

    def _draw_heading(
        self, painter: QPainter, room: QRectF, names: dict[int, str]
    ) -> dict[int, str]:
        """Returns the palettes that get a strip."""
        line, option = (
            QRectF(room.left() + 6, room.top(), room.width() - 12, 16),
            self._view.folding.option,
        )
        crowded = room.width() - _LEFT < _ROOMY_STRIP * len(names)
        if crowded and 0 < len(self.unused) < len(names):
            link = QRectF(line.right() - 84, line.top(), 84, line.height())
            draw_fold(painter, link, len(self.unused), option.isChecked(), RIGHT)
            self.spot(painter, link, option.text(), option.statusTip(), option.toggle)
            line.setRight(link.left() - 4)
            if option.isChecked():
                names = {number: it for number, it in names.items() if number not in self.unused}
        headings = ("Line by line, at each line's first pixel", "Line by line")
        fitting = (it for it in headings if text_width(it, font(11)) <= line.width())
        draw_text(painter, line, next(fitting, ""), "dim", font(11))
        return names

    def _draw_strips(self, painter: QPainter, room: QRectF, names: dict[int, str]) -> None:
        sample, left, top = self._view.sample, room.left() + _LEFT, room.top() + _HEADING
        scale = max((room.bottom() - top - 4) // HEIGHT, 1)
        pitch = (room.right() - left - 2) // len(names)
        width = max((pitch - max(pitch // 7, 1)) // 4 * 4, 4)
        self.strips = {}
        for place, (number, name) in enumerate(names.items()):
            strip = self.strips[number] = QRectF(left + place * pitch, top, width, HEIGHT * scale)
            painter.drawImage(strip, to_image(sample.trace.palettes[:, number]))
            label = QRectF(strip.center().x() - pitch / 2, top - 13, pitch, 12)
            texts = (name, _short(name))
            text = next((it for it in texts if text_width(it, font(9)) + 2 <= pitch), name[-1])
            ink = "objects" if number >= OBJECT_PALETTES else "background"
            draw_text(painter, label, text, ink, font(9), CENTER)
        if missing := np.count_nonzero(~known_lines(sample.trace)[:HEIGHT]):
            draw_unrecorded(painter, QRectF(left, top, pitch * len(names), int(missing) * scale))
        for line in range(0, HEIGHT, 16):
            label = QRectF(room.left(), top + line * scale - 5, _LEFT - 5, 12)
            draw_text(painter, label, str(line), "dim", font(10), RIGHT)
        if (line := sample.moment.position.line) < HEIGHT:
            row = QRectF(left - 3, top + line * scale, pitch * len(names) + 3, scale)
            painter.fillRect(row.adjusted(0, -1, 0, 1), color("well", 170))
            painter.fillRect(row, color("cursor"))
        if (selected := self.selected) is not None and selected in self.strips:
            draw_mark(painter, self.strips[selected], "selection", dashed=True)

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
        super().mousePressEvent(event)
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
