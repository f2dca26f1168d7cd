"""The warnings about the picture. Each rests on pixels that were really put out."""

from collections import Counter
from collections.abc import Iterator
from functools import reduce
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Happenings, Scene, Tiles
from dotclock.hardware.io import DMA, LCDC
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    OBJECT_PALETTES,
    WIDTH,
    Kind,
    Layer,
    Mode,
    name_place,
    own_writes,
)
from dotclock.wording import counted

_WX_OF_LAST_PIXEL = LAST_X - 1
_DMA_PROBE = 16  # a look at one dot in so many meets any OAM DMA that reaches mode 2 or 3


def find_in_picture(scene: Scene, since_power_on: bool) -> Iterator[Mark]:
    if not len(scene.drawn):
        return
    yield from find_dropped_objects(scene)
    yield from _oam_dma(scene)
    yield from _window_edges(scene, scene.tiles)
    yield from _inserted_pixels(scene, scene.tiles)
    yield from _window_starts(scene, scene.tiles)
    if since_power_on:
        yield from _unwritten_vram(scene)


def _at_pixel(scene: Scene, kind: str, pixel: int, text: str, stamp: int = 0) -> Mark:
    line, x = divmod(int(pixel), WIDTH)
    return scene.mark(kind, line, scene.trace.pixels["dot"][line, x], text, scene.culprit(stamp))


def lost_objects(scans: Rows) -> NDArray[np.bool_]:
    """An object that would not be seen anyway is no loss."""
    lost: NDArray[np.bool_] = ~scans["chosen"] & ~scans["during_dma"] & _on_screen(scans)
    return lost


def find_dropped_objects(scene: Happenings) -> Iterator[Mark]:
    """One for each line."""
    scans = scene.scans
    wasting = Counter(scans["line"][scans["chosen"] & ~_on_screen(scans)].tolist())
    lost = scans.compress(lost_objects(scans))
    rows = zip(
        lost["line"].tolist(), lost["y"]["dot"].tolist(), lost["object"].tolist(), strict=True
    )
    for line, group in groupby(rows, itemgetter(0)):
        _, dots, numbers = zip(*group, strict=True)
        text = f"Line {line} loses object{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}."
        if wasted := wasting[line]:
            text += f" Objects off to the side take {counted(wasted, 'slot')}."
        yield scene.mark(catalog.OBJECTS_DROPPED, line, dots[0], text)


def _oam_dma(scene: Scene) -> Iterator[Mark]:
    """Only where it meets an object. The lines beside it tell of those that it hides."""
    trace = scene.trace
    running = trace.dots["oam_dma"][:HEIGHT]
    if not running[:, ::_DMA_PROBE].any():
        return
    enabled = (trace.pixels["lcdc"]["value"] & int(Lcdc.OBJECTS_ON)).any(axis=1)
    busy = trace.dots["mode"][:HEIGHT] >= Mode.OAM_SCAN
    dots = np.flatnonzero(running & busy & enabled[:, None])
    scans = trace.scans[trace.scans["chosen"] & _on_screen(trace.scans)]
    tops = scans["line"] - scans["row"]
    ends = tops + np.where(scans["lcdc"]["value"] & int(Lcdc.TALL_OBJECTS), 16, 8)
    for run in np.split(dots, np.flatnonzero(np.diff(dots) > DOTS_PER_LINE) + 1):
        if not len(run):
            return
        (first, dot), last = divmod(int(run[0]), DOTS_PER_LINE), run[-1] // DOTS_PER_LINE
        if ((tops <= last) & (ends > first)).any():
            lines = f"line {first}" if first == last else f"lines {first} to {last}"
            mark = scene.mark(catalog.OAM_DMA_WHILE_DRAWING, first, dot, f"It runs during {lines}.")
            bank, pc = scene.writer(DMA, mark.clock)
            yield mark._replace(bank=bank, pc=pc)


def _on_screen(scans: NDArray[Any]) -> NDArray[np.bool_]:
    x: NDArray[np.uint8] = scans["x"]["value"]
    return (x > 0) & (x < FIRST_VISIBLE_X + WIDTH)


def _window_edges(scene: Scene, tiles: Tiles) -> Iterator[Mark]:
    """On the lines that the window covers from the left edge."""
    trace = scene.trace
    at_edge = (tiles.pixels % WIDTH == 0) & (trace.fetches["layer"][tiles.fetches] == Layer.WINDOW)
    settings = trace.fetches["wx"][tiles.fetches[at_edge]].tolist()
    for pixel, (stamp, wx) in zip(tiles.pixels[at_edge].tolist(), settings, strict=True):
        line = pixel // WIDTH
        if wx == 0 and (fine := int(trace.penalties["scx"][line])):
            text = f"SCX shifts the window on line {line} by {counted(fine, 'pixel')}."
            yield _at_pixel(scene, catalog.WINDOW_WX_0, pixel, text, stamp)
        elif wx == _WX_OF_LAST_PIXEL:
            text = f"The window covers line {line} from its left edge."
            yield _at_pixel(scene, catalog.WINDOW_WX_166, pixel, text, stamp)


def _inserted_pixels(scene: Scene, tiles: Tiles) -> Iterator[Mark]:
    trace = scene.trace
    for pixel in scene.drawn[trace.pixels.ravel()["inserted"][scene.drawn]].tolist():
        line, x = divmod(pixel, WIDTH)
        if not trace.pixels["background_index"][line, x:].any():
            continue  # all that it shifts is colour 0 as well
        after = min(int(np.searchsorted(tiles.pixels, pixel)) + 1, len(tiles.pixels) - 1)
        stamp = trace.fetches["wx"]["stamp"][tiles.fetches[after]]
        text = f"Pixel ({x}, {line}) comes from no tile."
        yield _at_pixel(scene, catalog.WINDOW_PIXEL_INSERTED, pixel, text, stamp)


def _window_starts(scene: Scene, tiles: Tiles) -> Iterator[Mark]:
    trace = scene.trace
    starts = trace.events[trace.events["kind"] == Kind.WINDOW_START]
    counts: Counter[int] = Counter()
    for clock, line, dot in starts[["clock", "line", "dot"]].tolist():
        counts[line] += 1
        if counts[line] == 2:
            text = f"The window starts again on line {line}."
            yield scene.mark(catalog.WINDOW_RESTARTED, line, dot, text, scene.writer(LCDC, clock))
    if len(starts) or not trace.dots["ran"][0, 0] or trace.pixels["from_window"].any():
        return
    fetches, lines = trace.fetches, tiles.pixels // WIDTH
    lcdc, wx, wy = (
        table[tiles.fetches]
        for table in (fetches["for_tile"]["lcdc"], fetches["wx"], fetches["wy"])
    )
    due = (lcdc["value"] & int(Lcdc.WINDOW_ON) != 0) & (wy["value"] < lines)
    due &= wx["value"] < _WX_OF_LAST_PIXEL
    if due.any() and len(whole_lines := np.setdiff1d(lines[due], lines[~due])):
        at = int(np.searchsorted(lines, whole_lines[0]))
        text = f"WY is {wy['value'][at]}, and there is no window from line {lines[at]} on."
        stamp = max(lcdc["stamp"][at], wy["stamp"][at])
        yield _at_pixel(scene, catalog.WINDOW_MISSED, tiles.pixels[at], text, stamp)


def _unwritten(reads: NDArray[Any]) -> NDArray[np.bool_]:
    unwritten = ~own_writes(reads["stamp"])
    at = np.flatnonzero(unwritten)
    unwritten[at] = (reads["dot"][at] >= 0) & (reads["address"][at] < 0xA000)
    return unwritten


def _unwritten_vram(scene: Scene) -> Iterator[Mark]:
    """One for the frame. The boot ROM's own picture is none, nor is what a blank palette hides."""
    trace = scene.trace
    fetches, pixels = trace.fetches, trace.pixels.ravel()
    reads = {"tile": "map cell", "attributes": "attributes", "low": "tile", "high": "tile"}
    if not trace.lines["cgb_mode"].any():
        del reads["attributes"]
    unwritten = {name: _unwritten(fetches[name]) for name in reads}
    suspect = reduce(np.logical_or, unwritten.values())
    if not suspect.any():
        return
    own_picture = ~unwritten["tile"] | own_writes(fetches["for_tile"]["lcdc"]["stamp"])
    suspect = np.append(suspect & own_picture, False)
    is_object = pixels["layer"] == int(Layer.OBJECT)
    fetch = np.where(is_object, pixels["object_fetch"], pixels["fetch"])
    found = scene.drawn[suspect.take(fetch)[scene.drawn]]
    if "attributes" not in reads:
        found = found[is_object[found] | (pixels["lcdc"]["value"][found] & int(Lcdc.BG_ON) != 0)]
    if not len(found):
        return
    blank = (trace.palettes == trace.palettes[:, :, :1]).all(axis=(2, 3))
    palette = pixels["palette"][found] + OBJECT_PALETTES * is_object[found]
    if len(found := found[~blank[found // WIDTH, palette]]):
        row, (line, x) = fetch[found[0]], divmod(int(found[0]), WIDTH)
        name = next(name for name in reads if unwritten[name][row])
        place = name_place(int(fetches[name]["bank"][row]), int(fetches[name]["address"][row]))
        first = f"the first is ({x}, {line}), from the {reads[name]} at {place}"
        yield _at_pixel(
            scene, catalog.UNWRITTEN_VRAM, found[0], f"{counted(len(found), 'pixel')}; {first}."
        )
