"""What the Screen can draw over a frame, from that frame's trace."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from dotclock import FrameTrace
from dotclock.inspection import HEIGHT, WIDTH, name_address
from dotclock.tracing import describe_landing
from dotclock_debugger.engine.selection import Selection
from dotclock_debugger.theme import color, font, rgb
from dotclock_debugger.views.language import CAUSES, LAYERS, STALLS
from dotclock_debugger.widgets.drawing import draw_mark, draw_text
from dotclock_debugger.widgets.legend import Key
from dotclock_debugger.widgets.pixels import PixelCanvas, halo, to_indexed_image


class Overlay(NamedTuple):
    text: str
    tip: str
    keys: tuple[Key, ...]


OVERLAYS = {
    "layers": Overlay("Layers", "Tints each pixel by the layer that it came from.", LAYERS),
    "boxes": Overlay(
        "Object Boxes",
        "Frames each object where the OAM scan found it, and marks rows that were dropped.",
        (
            Key("Object", "objects", "Where the OAM scan found it.", "outline"),
            Key("Dropped rows", "error", "Rows left out, since their line had ten objects."),
        ),
    ),
    "stalls": Overlay(
        "Stalls", "Marks each pixel that had to wait, by the cause.", tuple(CAUSES.values())
    ),
    "writes": Overlay(
        "Mid-line Writes",
        "Marks where each write during mode 3 lands, and where it first shows.",
        (
            Key("Register write lands", "register", "The next pixel to go out after the write."),
            Key("Palette write lands", "palette", "It shows there too, if that pixel uses it."),
            Key("First shows", "fetch", "The first pixel that was fetched with the new value."),
        ),
    ),
}


class Overlays:
    """One frame's overlays, worked out once and painted many times."""

    def __init__(self, trace: FrameTrace, shown: list[str], selection: Selection) -> None:
        self._tints: list[QImage] = []
        self._boxes: list[tuple[int, int, int, int]] = []  # object, x, y, height
        self._show_boxes = "boxes" in shown
        self._selection = selection
        if "layers" in shown:
            layers = np.where(trace.pixels["drawn"], trace.pixels["layer"] + 1, 0)
            self._tint(layers, [key.ink for key in LAYERS], 130)
        if "stalls" in shown:
            self._tint_stalls(trace)
        if self._show_boxes or selection.object is not None:
            self._find_boxes(trace)
        if "writes" in shown:
            self._tint_writes(trace)
        if selection.kind != "object" and (lit := selection.screen_pixels(trace)) is not None:
            self._tint(lit.astype(int), ["selection"], 90)
            self._tint(halo(lit).astype(int), ["selection"], 255)

    def draw(self, painter: QPainter, canvas: PixelCanvas) -> None:
        for tint in self._tints:
            canvas.draw_layer(painter, tint)
        for number, x, y, height in self._boxes:
            area = canvas.area(x, y, 8, height)
            if self._show_boxes:
                painter.setPen(color("objects"))
                painter.setBrush(color("objects", 0))
                painter.drawRect(area.adjusted(0, 0, -1, -1))
                if canvas.scale >= 3:
                    tag = QRectF(area.left(), area.top(), 7 * len(str(number)), 10)
                    painter.fillRect(tag, color("objects"))
                    draw_text(painter, tag.translated(1, 0), str(number), "on_color", font(9))
            if number == self._selection.object:
                draw_mark(painter, area, "selection", dashed=True)

    def _tint(self, kinds: np.typing.NDArray[np.intp], inks: list[str], alpha: int) -> None:
        """Kind 0 stays clear, and the others take the inks in turn."""
        colors = [(0, 0, 0, 0), *((*rgb(ink), alpha) for ink in inks)]
        self._tints.append(to_indexed_image(kinds.astype(np.uint8), colors))

    def _tint_stalls(self, trace: FrameTrace) -> None:
        dots = trace.dots[:HEIGHT]
        pixels_out = np.cumsum(dots["ran"] & (dots["x"] >= 0), axis=1)
        kinds = np.zeros((HEIGHT, WIDTH), np.intp)
        for kind, activity in enumerate(STALLS, 1):
            stalled = dots["activity"] == activity
            kinds[np.nonzero(stalled)[0], pixels_out[stalled].clip(0, WIDTH - 1)] = kind
        self._tint(kinds, list(STALLS.values()), 255)

    def _tint_writes(self, trace: FrameTrace) -> None:
        kinds = np.zeros((HEIGHT, WIDTH), np.intp)
        for event, _ in trace.mid_line_writes:
            if (shown := trace.first_shown(event)) is not None:
                kinds[event.position.line, shown] = 3
        for event, x in trace.mid_line_writes:
            kinds[event.position.line, x] = 2 if event.category == "palette" else 1
        kinds[halo(kinds > 0)] = 4
        self._tint(kinds, ["register", "palette", "fetch", "well"], 255)

    def _find_boxes(self, trace: FrameTrace) -> None:
        """An object that moves in mid-frame gets a box for each place."""
        scans = trace.scans[trace.scans["line"] < HEIGHT]
        xs, ys = scans["x"]["value"].astype(int) - 8, scans["y"]["value"].astype(int) - 16
        heights = np.where(scans["lcdc"]["value"] & 0x04, 16, 8)
        columns = (scans["object"], xs, ys, heights)
        self._boxes = sorted(set(zip(*(column.tolist() for column in columns), strict=True)))
        if self._show_boxes:
            dropped = np.zeros((HEIGHT, WIDTH), np.intp)
            for line, x in zip(scans["line"][~scans["chosen"]], xs[~scans["chosen"]], strict=True):
                dropped[line, max(x, 0) : x + 8] = 1
            self._tint(dropped, ["error"], 200)


def write_near(trace: FrameTrace, x: int, y: int) -> str:
    """The mid-line write whose mark is on or beside a pixel, in words. Nothing if there is none."""
    found = []
    for event, lands in trace.mid_line_writes:
        if event.position.line == y:
            shows = trace.first_shown(event)
            distance = min(abs(mark - x) for mark in (lands, shows) if mark is not None)
            found.append(
                (distance, f"{name_address(event.address)}: {describe_landing(lands, shows)}")
            )
    distance, text = min(found, default=(0, ""))
    return text if distance <= 1 else ""


def spotlight(lit: NDArray[np.bool_]) -> QImage:
    """Dims every other pixel, and marks the lines that have any at both edges."""
    kinds = (~lit).astype(np.uint8)
    kinds[lit.any(axis=1), :1] = kinds[lit.any(axis=1), -1:] = 2
    return to_indexed_image(kinds, [(0, 0, 0, 0), (*rgb("panel"), 190), (*rgb("selection"), 255)])
