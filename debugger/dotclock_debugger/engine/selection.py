"""The one selection that every view lights up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from dotclock import FrameTrace
from dotclock.inspection import TILES_PER_BANK, Layer


@dataclass(frozen=True)
class Selection:
    """What the user picked, with what that is made from: a map cell also names its tile."""

    kind: str = ""  # the field below that was picked; empty for nothing
    pixel: tuple[int, int] | None = None  # x, y on the screen
    frame: int | None = None  # that the pixel was picked in
    object: int | None = None  # index in OAM
    cell: int | None = None  # address in a tile map
    tile: int | None = None  # 0-383 in the order of VRAM, and bank 1 from 384

    def screen_pixels(self, trace: FrameTrace) -> NDArray[np.bool_] | None:
        """Where a frame shows the picked object, cell or tile."""
        pixels = trace.pixels
        if self.kind == "object":
            found = pixels["object"] == self.object
        elif self.kind in ("cell", "tile") and len(trace.fetches):
            if self.kind == "cell":
                fetches = trace.fetches["tile"]["address"] == self.cell
            else:
                fetches = fetched_tiles(trace) == self.tile
            found = (fetches[pixels["fetch"]] & (pixels["fetch"] >= 0)) | (
                fetches[pixels["object_fetch"]] & (pixels["object_fetch"] >= 0)
            )
        else:
            return None
        shown: NDArray[np.bool_] = found & pixels["drawn"]
        return shown


class Selector(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.selection = Selection()

    def select(self, selection: Selection) -> None:
        if selection != self.selection:
            self.selection = selection
            self.changed.emit()

    def clear(self) -> None:
        self.select(Selection())


def fetched_tiles(trace: FrameTrace) -> NDArray[np.intp]:
    """The tile of each of a trace's fetches, or -1 if the fetch ended before it had one."""
    low = trace.fetches["low"]
    tiles: NDArray[np.intp] = (low["address"].astype(int) - 0x8000) // 16 + TILES_PER_BANK * low[
        "bank"
    ].astype(int)
    tiles[low["dot"] < 0] = -1
    return tiles


def pick_pixel(trace: FrameTrace, x: int, y: int) -> Selection:
    """A pixel, with the object or map cell and the tile that it shows."""
    pixel = trace.pixels[y, x]
    is_object = pixel["layer"] == Layer.OBJECT
    fetch = int(pixel["object_fetch" if is_object else "fetch"])
    if not pixel["drawn"] or fetch < 0:
        return Selection("pixel", (x, y), trace.frame)
    return Selection(
        "pixel",
        (x, y),
        trace.frame,
        object=int(pixel["object"]) if is_object else None,
        cell=None if is_object else int(trace.fetches[fetch]["tile"]["address"]),
        tile=int(fetched_tiles(trace)[fetch]),
    )
