"""The one selection that every view lights up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from dotclock import FrameTrace, Moment
from dotclock.analysis.hazards import Mark
from dotclock.inspection import TILES_PER_BANK, Layer, OamObject
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.sample import Sample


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
    """`selection` is what was `picked`, as it is at the cursor. So no two views can disagree."""

    changed = Signal()

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._controller = controller
        self.picked = self.selection = Selection()
        self._past: object = None  # in which it was picked
        self._blamed: tuple[Mark, object] | None = None  # with the past that it was found in
        controller.sample_changed.connect(self._follow_cursor)
        controller.playback.running_changed.connect(self._drop_pixel)

    def select(self, selection: Selection) -> None:
        if selection != self.picked or selection != self.selection:
            self.picked = self.selection = selection
            sample = self._controller.sample
            self._past = sample and sample.past
            self.changed.emit()

    def blame(self, mark: Mark) -> None:
        """Call before the cursor goes to a hazard. Its instruction may have run long before."""
        sample = self._controller.sample
        self._blamed = mark, sample and sample.past

    def culprit(self, sample: Sample) -> tuple[int, int] | None:
        """The bank and address of that instruction, while the cursor is on the hazard's dot."""
        if self._blamed is None:
            return None
        mark, past = self._blamed
        if mark.bank is None or mark.pc is None:
            return None
        here = (mark.clock, past) == (sample.moment.clock, sample.past)
        return (mark.bank, mark.pc) if here else None

    def clear(self) -> None:
        self._blamed = None
        self.select(Selection())

    def _drop_pixel(self) -> None:
        """A pixel belongs to one frame, which a running game leaves behind."""
        if self._controller.playback.running and self.picked.kind == "pixel":
            self.clear()

    def _follow_cursor(self) -> None:
        picked, sample = self.picked, self._controller.sample
        assert sample is not None
        moment = sample.moment
        if picked.kind == "object" and picked.object is not None:
            self.selection = pick_object(moment.video.objects[picked.object])
        elif picked.kind == "cell" and picked.cell is not None:
            self.selection = pick_cell(moment, picked.cell)
        elif picked.pixel is not None and picked.frame == sample.trace.frame:
            self.selection = pick_pixel(sample.trace, *picked.pixel)
        elif picked.pixel is not None:
            as_picked = self._past == sample.past
            on_screen = as_picked and picked.frame == moment.finished_frame
            self.selection = picked if on_screen else Selection()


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


def pick_object(entry: OamObject) -> Selection:
    return Selection("object", object=entry.number, tile=entry.bank * TILES_PER_BANK + entry.tile)


def pick_cell(moment: Moment, cell: int) -> Selection:
    return Selection("cell", cell=cell, tile=moment.video.tile_of_cell(cell))
