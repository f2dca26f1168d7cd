"""The warnings about the picture. Each rests on pixels that were really put out."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.debug.events import Kind
from dotclock.debug.hazards.report import Mark
from dotclock.debug.hazards.scene import Scene
from dotclock.debug.plain import counted
from dotclock.debug.position import DOTS_PER_LINE, HEIGHT, WIDTH
from dotclock.debug.ppu_state import Layer, Mode
from dotclock.debug.provenance import name_place
from dotclock.debug.stamps import own_writes, read_stamp
from dotclock.debug.video import OBJECT_PALETTES
from dotclock.hardware.io import BGP, DMA, LCDC, OBP0, OBP1, SCX, SCY
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.registers import REGISTERS

Indices = NDArray[np.intp]  # of pixels, row by row, or of fetches

_WX_OF_LAST_PIXEL = LAST_X - 1


class _Tiles(NamedTuple):
    """The background and window fetches that reached the screen, and each one's first pixel."""

    fetches: Indices
    pixels: Indices


def find_in_picture(scene: Scene, since_power_on: bool) -> Iterator[Mark]:
    pixels = scene.trace.pixels.ravel()
    if not scene.shown or not pixels["drawn"].any():
        return
    fetch = np.where(pixels["drawn"], pixels["fetch"], -1)
    starts = np.flatnonzero((fetch >= 0) & (np.diff(fetch, prepend=-1) != 0))
    tiles = _Tiles(fetch[starts], starts)
    yield from _mid_line_writes(scene, tiles)
    yield from _dropped_objects(scene)
    yield from _oam_dma(scene)
    yield from _window_edges(scene, tiles)
    yield from _inserted_pixels(scene, tiles)
    yield from _window_starts(scene, tiles)
    if since_power_on:
        yield from _unwritten_vram(scene)


def _at_pixel(scene: Scene, kind: str, pixel: int, text: str, stamp: int = 0) -> Mark:
    line, x = divmod(int(pixel), WIDTH)
    return scene.mark(kind, line, scene.trace.pixels["dot"][line, x], text, scene.culprit(stamp))


def _mid_line_writes(scene: Scene, tiles: _Tiles) -> Iterator[Mark]:
    """A write counts if one line's pixels used the values from both before and after it."""
    trace, seen = scene.trace, set()
    for kind, name, settings, pixels in _uses(scene, tiles):
        values, lines = settings["value"], pixels // WIDTH
        if name == "LCDC":
            values = values | int(Lcdc.LCD_ON)
        for at in np.flatnonzero((values[1:] != values[:-1]) & (lines[1:] == lines[:-1])) + 1:
            stamp = int(settings["stamp"][at])
            writer = read_stamp(stamp, trace.frame)
            if stamp in seen or writer is None or writer.pc is None:
                continue
            seen.add(stamp)
            last = at + 1 if at + 1 < len(values) and settings["stamp"][at + 1] == stamp else at
            change = f"from ${values[at - 1]:02X} to ${values[last]:02X}"  # past a DMG's blend
            text = f"{name} changes {change} at pixel ({pixels[at] % WIDTH}, {lines[at]})."
            yield scene.mark(kind, *writer.position[1:], text, (writer.bank, writer.pc))


def _uses(scene: Scene, tiles: _Tiles) -> Iterator[tuple[str, str, NDArray[Any], Indices]]:
    """For each register, its `Setting` at each use in the order of time, and the pixel."""
    fetches, pixels = scene.trace.fetches, scene.trace.pixels.ravel()

    def at_each_read(register: str, chosen: _Tiles) -> tuple[NDArray[Any], Indices]:
        steps = [fetches[f"for_{s}"][register][chosen.fetches] for s in ("tile", "low", "high")]
        return np.stack(steps, axis=1).ravel(), chosen.pixels.repeat(len(steps))

    scrolls = fetches["layer"][tiles.fetches] == Layer.BACKGROUND
    background = _Tiles(tiles.fetches[scrolls], tiles.pixels[scrolls])
    if SCX in scene.written:
        scx = fetches["for_tile"]["scx"][background.fetches]
        yield "mid-line-scroll", "SCX", scx, background.pixels
    if SCY in scene.written:
        yield "mid-line-scroll", "SCY", *at_each_read("scy", background)
    drawn = np.flatnonzero(pixels["drawn"])
    if LCDC in scene.written:
        yield "mid-line-lcdc", "LCDC", pixels["lcdc"][drawn], drawn
        yield "mid-line-lcdc", "LCDC", *at_each_read("lcdc", tiles)
    palettes = [register for register in (BGP, OBP0, OBP1) if register in scene.written]
    if palettes and not scene.trace.lines["cgb_mode"].any():
        of_object = pixels["layer"] == Layer.OBJECT
        used = np.where(of_object, OBP0 + pixels["palette"].astype(np.intp), BGP)[drawn]
        for register in palettes:
            users = drawn[used == register]
            yield "mid-line-palette", REGISTERS[register], pixels["dmg_palette"][users], users


def _dropped_objects(scene: Scene) -> Iterator[Mark]:
    """One for each line. An object that would not be seen anyway is no loss."""
    trace = scene.trace
    scans = trace.scans
    on_screen = _on_screen(scans)
    lost = ~scans["chosen"] & ~scans["during_dma"] & on_screen
    for line in np.unique(scans["line"][lost]).tolist():
        row, here = trace.pixels[line], scans["line"] == line
        if not (row["drawn"] & (row["lcdc"]["value"] & int(Lcdc.OBJECTS_ON) != 0)).any():
            continue
        numbers = scans["object"][lost & here].tolist()
        text = f"Line {line} loses object{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}."
        if wasted := int(np.count_nonzero(here & scans["chosen"] & ~on_screen)):
            text += f" Objects off to the side take {counted(wasted, 'slot')}."
        yield scene.mark("objects-dropped", line, scans["y"]["dot"][lost & here][0], text)


def _oam_dma(scene: Scene) -> Iterator[Mark]:
    """Only where it meets an object. The lines beside it tell of those that it hides."""
    trace = scene.trace
    running = trace.dots["oam_dma"][:HEIGHT]
    if not running.any():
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
            mark = scene.mark("oam-dma-while-drawing", first, dot, f"It runs during {lines}.")
            bank, pc = scene.writer(DMA, mark.clock)
            yield mark._replace(bank=bank, pc=pc)


def _on_screen(scans: NDArray[Any]) -> NDArray[np.bool_]:
    x: NDArray[np.uint8] = scans["x"]["value"]
    return (x > 0) & (x < FIRST_VISIBLE_X + WIDTH)


def _window_edges(scene: Scene, tiles: _Tiles) -> Iterator[Mark]:
    """On the lines that the window covers from the left edge."""
    trace = scene.trace
    at_edge = (tiles.pixels % WIDTH == 0) & (trace.fetches["layer"][tiles.fetches] == Layer.WINDOW)
    settings = trace.fetches["wx"][tiles.fetches[at_edge]].tolist()
    for pixel, (stamp, wx) in zip(tiles.pixels[at_edge].tolist(), settings, strict=True):
        line = pixel // WIDTH
        if wx == 0 and (fine := int(trace.penalties["scx"][line])):
            text = f"SCX shifts the window on line {line} by {counted(fine, 'pixel')}."
            yield _at_pixel(scene, "window-wx-0", pixel, text, stamp)
        elif wx == _WX_OF_LAST_PIXEL:
            text = f"The window covers line {line} from its left edge."
            yield _at_pixel(scene, "window-wx-166", pixel, text, stamp)


def _inserted_pixels(scene: Scene, tiles: _Tiles) -> Iterator[Mark]:
    trace = scene.trace
    inserted = trace.pixels["drawn"] & (trace.pixels["fetch"] < 0) & trace.dots["ran"][:HEIGHT, :1]
    for pixel in np.flatnonzero(inserted).tolist():
        line, x = divmod(pixel, WIDTH)
        if not trace.pixels["background_index"][line, x:].any():
            continue  # all that it shifts is colour 0 as well
        after = min(int(np.searchsorted(tiles.pixels, pixel)) + 1, len(tiles.pixels) - 1)
        stamp = trace.fetches["wx"]["stamp"][tiles.fetches[after]]
        text = f"Pixel ({x}, {line}) comes from no tile."
        yield _at_pixel(scene, "window-pixel-inserted", pixel, text, stamp)


def _window_starts(scene: Scene, tiles: _Tiles) -> Iterator[Mark]:
    trace = scene.trace
    starts = trace.events[trace.events["kind"] == Kind.WINDOW_START]
    counts: Counter[int] = Counter()
    for clock, line, dot in starts[["clock", "line", "dot"]].tolist():
        counts[line] += 1
        if counts[line] == 2:
            text = f"The window starts again on line {line}."
            yield scene.mark("window-restarted", line, dot, text, scene.writer(LCDC, clock))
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
        yield _at_pixel(scene, "window-missed", tiles.pixels[at], text, stamp)


def _unwritten_vram(scene: Scene) -> Iterator[Mark]:
    """One for the frame. The boot ROM's own picture is none, nor is what a blank palette hides."""
    trace = scene.trace
    fetches, pixels = trace.fetches, trace.pixels.ravel()
    reads = {"tile": "map cell", "attributes": "attributes", "low": "tile", "high": "tile"}
    unwritten = {
        name: ~own_writes(fetches[name]["stamp"])
        & (fetches[name]["dot"] >= 0)
        & (fetches[name]["address"] < 0xA000)
        for name in reads
    }
    own_picture = ~unwritten["tile"] | own_writes(fetches["for_tile"]["lcdc"]["stamp"])
    suspect = np.append(np.logical_or.reduce(list(unwritten.values())) & own_picture, False)
    if not suspect.any():
        return
    is_object = pixels["layer"] == Layer.OBJECT
    fetch = np.where(is_object, pixels["object_fetch"], pixels["fetch"])
    blanked = (pixels["lcdc"]["value"] & int(Lcdc.BG_ON) == 0) & ~trace.lines["cgb_mode"].any()
    found = np.flatnonzero(pixels["drawn"] & suspect[fetch] & (is_object | ~blanked))
    blank = (trace.palettes == trace.palettes[:, :, :1]).all(axis=(2, 3))
    palette = pixels["palette"][found] + OBJECT_PALETTES * is_object[found]
    if len(found := found[~blank[found // WIDTH, palette]]):
        row, (line, x) = fetch[found[0]], divmod(int(found[0]), WIDTH)
        name = next(name for name in reads if unwritten[name][row])
        place = name_place(int(fetches[name]["bank"][row]), int(fetches[name]["address"][row]))
        first = f"the first is ({x}, {line}), from the {reads[name]} at {place}"
        yield _at_pixel(
            scene, "unwritten-vram", found[0], f"{counted(len(found), 'pixel')}; {first}."
        )
