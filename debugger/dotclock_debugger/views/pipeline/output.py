"""The pipeline's right half: both FIFOs, the mixer, the palette and the LCD."""

from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from dotclock import Moment
from dotclock.inspection import (
    HEIGHT,
    OBJECT_PALETTES,
    RULES,
    WIDTH,
    FifoPixel,
    MixedPixel,
    Rule,
    to_rgb,
)
from dotclock_debugger.engine.selection import pick_pixel
from dotclock_debugger.theme import color, font, readable_on
from dotclock_debugger.views.language import palette_names
from dotclock_debugger.views.pipeline.stage import Piece, Stage, columns, draw_empty, headed, rows
from dotclock_debugger.widgets.drawing import (
    CENTER,
    RIGHT,
    draw_box,
    draw_mark,
    draw_text,
    text_width,
)

_DEPTH = 8
_LOUPE = 12  # pixels of the line that the LCD shows
_WRAPPED = CENTER | int(Qt.TextFlag.TextWordWrap)
_MIXER_TIP = "Takes a pixel from each FIFO, and lets one of them through."
_LCD_TIP = "The pixel that goes out on this dot. Below it, the last pixels of this line."
_INKS = {"background": "background", "window": "window", "object": "objects"}
_SURPLUS = "lost", "scx", "Fine scroll has held it up, so the next tile will overwrite it."
_INSERTED = "gap", "window", "X met WX and held the next tile back. A colour 0 fills the gap."
_SHORT_RULES = {
    Rule.NO_OBJECT: "No opaque object pixel",
    Rule.OBJECTS_OFF: "LCDC.1 hides objects",
    Rule.OBJECT_BEHIND: "The object's flag keeps it behind",
    Rule.TILE_IN_FRONT: "The map cell has priority",
    Rule.OVER_COLOR_0: "Colour 0 never covers an object",
    Rule.PRIORITY_OFF: "LCDC.0 is off, so objects win",
    Rule.OBJECT_IN_FRONT: "The object is in front",
}


def _palette(pixel: FifoPixel) -> int:
    return pixel.palette + OBJECT_PALETTES * (pixel.layer == "object")


def _fill(moment: Moment, pixel: FifoPixel) -> QColor:
    return QColor(*moment.video.mixer_palettes[_palette(pixel), pixel.color_index].tolist())


def _draw_swatch(stage: Stage, area: QRectF, fill: QColor, text: str) -> None:
    draw_box(stage.painter, area, fill, "border", radius=2)
    draw_text(stage.painter, area, text, readable_on(fill), font(12, mono=True, bold=True), CENTER)


def bg_fifo_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    ppu, tip = moment.ppu, "Background or window pixels. One leaves on each dot with no stall."
    pixels = (ppu.held, *ppu.bg_fifo) if ppu.held else ppu.bg_fifo
    return _fifo_pieces(moment, area, "BG FIFO", pixels, tip, ppu.surplus)


def object_fifo_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    tip = "Object pixels, which leave in step with those of the BG FIFO."
    return _fifo_pieces(moment, area, "OBJ FIFO", moment.ppu.obj_fifo, tip)


def _fifo_pieces(
    moment: Moment, area: QRectF, name: str, pixels: Sequence[FifoPixel], tip: str, surplus: int = 0
) -> Iterator[Piece]:
    tip += " The next to leave is on the right. Each holds a colour index, not yet a colour."
    heading, area = headed(area, name, tip, f"{len(pixels)} of {_DEPTH}")
    yield heading
    for place, cell in enumerate(reversed(columns(area, _DEPTH))):
        pixel = pixels[place] if place < len(pixels) else None
        if pixel is None:
            yield Piece(cell, draw_empty)
        elif place >= len(pixels) - surplus:
            yield Piece(cell, _draw_odd_pixel, pixel, _fill(moment, pixel), *_SURPLUS)
        elif pixel.inserted:
            yield Piece(cell, _draw_odd_pixel, pixel, _fill(moment, pixel), *_INSERTED)
        else:
            yield Piece(cell, _draw_fifo_pixel, pixel, _fill(moment, pixel))


def _draw_odd_pixel(
    stage: Stage, cell: QRectF, pixel: FifoPixel, fill: QColor, word: str, ink: str, tip: str
) -> None:
    draw_box(stage.painter, cell, color(ink, 60), ink)
    _draw_swatch(stage, cell.adjusted(0, 0, 0, -23), fill, str(pixel.color_index))
    draw_text(
        stage.painter, cell.adjusted(-1, cell.height() - 23, 1, 0), word, "text", font(9), CENTER
    )
    stage.spot(cell, f"{word.title()} pixel", tip)


def _draw_fifo_pixel(stage: Stage, cell: QRectF, pixel: FifoPixel, fill: QColor) -> None:
    painter = stage.painter
    draw_box(painter, cell, "card")
    swatch = QRectF(cell.left(), cell.top(), cell.width(), cell.height() - 23)
    if pixel.layer == "object" and pixel.color_index == 0:
        draw_text(painter, swatch, "0", "dim", font(12, mono=True), CENTER)
        stage.spot(cell, "Transparent", "Colour 0 of an object. A later object may replace it.")
        return
    _draw_swatch(stage, swatch, fill, str(pixel.color_index))
    source, flags = rows(QRectF(cell.left(), swatch.bottom() + 1, cell.width(), 21), 2)
    name = {"background": "BG", "window": "Win", "object": f"#{pixel.object}"}[pixel.layer]
    draw_text(painter, source, name, _INKS[pixel.layer], font(9, bold=True), CENTER)
    if stage.moment.cgb_mode or pixel.layer == "object":
        draw_text(
            painter, flags, f"p{pixel.palette}" + " P" * pixel.priority, "dim", font(9), CENTER
        )
    tip = (
        f"Colour index {pixel.color_index}\nPalette {palette_names(stage.moment)[_palette(pixel)]}"
    )
    tip += "\nP: the background's colours 1 to 3 go in front" * pixel.priority
    if pixel.object is None:
        stage.spot(cell, f"{pixel.layer.title()} pixel", tip)
        return
    stage.spot(cell, f"Pixel of object {pixel.object}", tip, stage.picker(pixel.object))
    if stage.selector.selection.object == pixel.object:
        painter.fillRect(
            QRectF(cell.left(), cell.bottom() - 2, cell.width(), 2), color("selection")
        )


def mixer_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    heading, area = headed(area, "Mixer", _MIXER_TIP)
    yield heading
    yield Piece(area, _draw_mixer, mixed(moment), moment.video.mixer_palettes.tobytes())


def mixed(moment: Moment) -> MixedPixel | None:
    """The dot's output without its place, so that a run of one colour is painted once."""
    return moment.ppu.output and moment.ppu.output._replace(x=0)


def _draw_mixer(stage: Stage, area: QRectF, output: MixedPixel | None, colors: bytes) -> None:
    painter = stage.painter
    draw_box(painter, area, "card")
    inner = area.adjusted(4, 4, -4, -4)
    upper = QRectF(inner.left(), inner.top(), inner.width(), 24)
    lower = upper.translated(0, inner.height() - 24)
    middle = inner.adjusted(0, 24, 0, -24)
    if output is None:
        draw_text(painter, middle, "Nothing to mix", "dim", font(10), _WRAPPED)
        return
    _draw_input(stage, upper, output.background, output.layer != "object")
    if output.object is not None:
        _draw_input(stage, lower, output.object, output.layer == "object")
    draw_text(painter, middle, _SHORT_RULES[output.rule], "text", font(10), _WRAPPED)
    number = None if output.object is None else output.object.object
    reason = RULES[output.rule].format(object=number, layer=output.background.layer)
    stage.spot(area, "Mixer", f"{_MIXER_TIP}\nThe {output.layer} wins: {reason}.")


def _draw_input(stage: Stage, area: QRectF, pixel: FifoPixel, wins: bool) -> None:
    ink = _INKS[pixel.layer]
    if wins:
        draw_box(stage.painter, area, color(ink, 60), ink)
    swatch = QRectF(area.left() + 3, area.top() + 3, 18, 18)
    _draw_swatch(stage, swatch, _fill(stage.moment, pixel), str(pixel.color_index))
    name = {"background": "BG", "window": "Window", "object": f"#{pixel.object}"}[pixel.layer]
    name = "Gap" if pixel.inserted else name
    text = area.adjusted(26, 0, -5, 0)
    draw_text(stage.painter, text, name, "text" if wins else "dim", font(10, bold=wins))
    verdict = "wins" if wins else "loses"
    if text_width(f"{name} {verdict}", font(10, bold=True)) <= text.width():
        draw_text(stage.painter, text, verdict, "dim", font(9), RIGHT)


def _winner(output: MixedPixel) -> FifoPixel:
    return output.object if output.layer == "object" and output.object else output.background


def palette_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    tip = (
        "Turns the winner's colour index into a colour. It comes last, so a write to a palette "
        "shows from the very next pixel."
    )
    heading, area = headed(area, "Palette", tip)
    yield heading
    output = mixed(moment)
    colors = output and moment.video.mixer_palettes[_palette(_winner(output))].tolist()
    yield Piece(area, _draw_palette, output, colors or [], moment.ppu.cut_off)


def _draw_palette(
    stage: Stage, area: QRectF, output: MixedPixel | None, colors: list[list[int]], cut_off: bool
) -> None:
    draw_box(stage.painter, area, "card")
    if cut_off:
        draw_text(stage.painter, area, "Cut off by STOP", "dim", font(10), _WRAPPED)
    if output is None or cut_off:
        return
    number = _palette(_winner(output))
    name, *entries = rows(area.adjusted(7, 2, -7, -5), 5, 3)
    draw_text(stage.painter, name, palette_names(stage.moment)[number], "text", font(10), CENTER)
    for index, entry in enumerate(entries):
        _draw_swatch(stage, entry, QColor(*colors[index]), str(index))
    draw_mark(stage.painter, entries[output.color_index], "fetch")


def lcd_pieces(moment: Moment, area: QRectF) -> Iterator[Piece]:
    heading, area = headed(area, "LCD", _LCD_TIP)
    yield heading
    line = moment.position.line
    count = max(moment.drawn_pixels - line * WIDTH, 0)
    last = moment.drawn[line, max(count - _LOUPE, 0) : count].tolist() if line < HEIGHT else []
    yield Piece(area, _draw_lcd, moment.ppu.output, line, last)


def _draw_lcd(
    stage: Stage, area: QRectF, output: MixedPixel | None, line: int, last: list[list[int]]
) -> None:
    painter, moment = stage.painter, stage.moment
    draw_box(painter, area, "card")
    inner = area.adjusted(5, 5, -5, -4)
    swatch = inner.adjusted(0, 0, 0, -32)
    label = QRectF(inner.left(), swatch.bottom() + 2, inner.width(), 16)
    if output is None or output.x < 0:
        text = "No pixel" if output is None else "Off screen"
        draw_text(painter, swatch, text, "dim", font(10), _WRAPPED)
    else:
        _draw_swatch(
            stage, swatch, QColor(*to_rgb(np.array(output.color), moment.cgb).tolist()), ""
        )
        draw_text(painter, label, f"x {output.x}", "text", font(11, mono=True, bold=True), CENTER)
        value = f"${output.color:04X}" if moment.cgb else f"shade {output.color}"
        x = output.x
        stage.spot(
            swatch,
            f"Pixel {x}, {line}: {value}",
            _LCD_TIP,
            lambda: stage.selector.select(pick_pixel(stage.trace, x, min(line, HEIGHT - 1))),
        )
    if last:
        strip = QRectF(inner.left(), inner.bottom() - 10, inner.width(), 10)
        painter.fillRect(strip.adjusted(-1, -1, 1, 1), color("border"))
        for cell, channels in zip(columns(strip, _LOUPE, 0)[-len(last) :], last, strict=True):
            painter.fillRect(cell, QColor(*channels))
