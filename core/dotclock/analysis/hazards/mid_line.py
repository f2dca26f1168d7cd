"""Register writes that split a line: its pixels used the values from both before and after."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Indices, Scene, Tiles
from dotclock.hardware.io import BGP, LCDC, OBP0, OBP1, SCX, SCY
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    WIDTH,
    Layer,
    by_instruction,
    read_events,
    stamp_dots,
    stamp_places,
)
from dotclock.registers import REGISTERS
from dotclock.tracing import describe_landing, landing_pixels

_SHOWS = ", and first shows at pixel "


class _Uses(NamedTuple):
    """Each time that a register went into a pixel, in the order of time."""

    kind: str
    register: int
    values: NDArray[np.uint8]
    stamps: NDArray[np.int64]
    pixels: Indices


def find_mid_line_writes(scene: Scene, grouped: bool) -> Iterator[tuple[Mark, int]]:
    """Each with the writes that it stands for: one, or if `grouped` all of its instruction's.

    A demo can make thousands in a frame, and a long check wants only the first and their number.
    """
    elapsed, seen = scene.trace.dots.ravel()["elapsed"], np.empty(0, np.int64)
    for uses in _all_uses(scene):
        values, stamps, lines = uses.values, uses.stamps, uses.pixels // WIDTH
        splits = np.flatnonzero((values[1:] != values[:-1]) & (lines[1:] == lines[:-1])) + 1
        if not len(splits):
            continue
        splits = splits[np.sort(np.unique(stamps[splits], return_index=True)[1])]
        splits = splits[by_instruction(stamps[splits])]
        splits = splits[~np.isin(stamps[splits], seen)] if len(seen) else splits
        seen = np.append(seen, stamps[splits])
        clocks = scene.trace.start + elapsed[stamp_dots(stamps[splits])].astype(np.int64)
        splits = splits[(clocks >= scene.clocks.start) & (clocks < scene.clocks.stop)]
        groups = stamp_places(stamps[splits]) if grouped else splits
        _, firsts, counts = np.unique(groups, return_index=True, return_counts=True)
        for at, count in zip(splits[firsts].tolist(), counts.tolist(), strict=True):
            yield _mark(scene, uses, at), count


def _mark(scene: Scene, uses: _Uses, at: int) -> Mark:
    kind, register, values, stamps, pixels = uses
    stamp, (line, x) = int(stamps[at]), divmod(int(pixels[at]), WIDTH)
    last = at + 1 if at + 1 < len(values) and stamps[at + 1] == stamp else at  # past a DMG's blend
    change = f"from ${values[at - 1]:02X} to ${values[last]:02X}"
    written = divmod(int(stamp_dots(stamps[at])), DOTS_PER_LINE)
    text = f"{REGISTERS[register]} changes {change} on line {line}{_SHOWS}{x}."
    return scene.mark(kind, *written, text, scene.culprit(stamp))


def without_landing(mark: Mark) -> Mark:
    change, shows, _ = mark.text.partition(_SHOWS)
    return mark._replace(text=f"{change}.") if shows else mark


def with_landing(scene: Scene, mark: Mark) -> Mark:
    """Name the two pixels that the Screen's overlay marks. It is slow, so it is a step apart."""
    change, shows, _ = mark.text.partition(_SHOWS)
    if shows:
        writes, (_, line, dot) = scene.writes, mark.position
        rows = writes[(writes["line"] == line) & (writes["dot"] == dot)]
        landings = landing_pixels(scene.trace.dots, rows)
        for event, lands in zip(read_events(rows), landings, strict=True):
            if lands >= 0:
                where = describe_landing(lands, scene.trace.first_shown(event))
                return mark._replace(text=f"{change}: {where}.")
    return mark


def _all_uses(scene: Scene) -> Iterator[_Uses]:
    trace, written, drawn = scene.trace, _written_mid_line(scene), scene.drawn
    if not written or not len(drawn):
        return
    fetches, pixels, tiles = trace.fetches, trace.pixels.ravel(), scene.tiles

    def by_fetches(kind: str, register: int, chosen: Tiles, *steps: str) -> _Uses:
        settings = [fetches[f"for_{step}"][REGISTERS[register].lower()] for step in steps]
        values, stamps = (
            np.stack([each[column][chosen.fetches] for each in settings], axis=1).ravel()
            for column in ("value", "stamp")
        )
        return _Uses(kind, register, values, stamps, chosen.pixels.repeat(len(steps)))

    def by_pixels(kind: str, register: int, settings: NDArray[Any], users: Indices) -> _Uses:
        return _Uses(kind, register, settings["value"][users], settings["stamp"][users], users)

    scrolls = fetches["layer"][tiles.fetches] == int(Layer.BACKGROUND)
    background = Tiles(tiles.fetches[scrolls], tiles.pixels[scrolls])
    if SCX in written:
        yield by_fetches("mid-line-scroll", SCX, background, "tile")
    if SCY in written:
        yield by_fetches("mid-line-scroll", SCY, background, "tile", "low", "high")
    if LCDC in written:
        for uses in (
            by_pixels("mid-line-lcdc", LCDC, pixels["lcdc"], drawn),
            by_fetches("mid-line-lcdc", LCDC, tiles, "tile", "low", "high"),
        ):
            yield uses._replace(values=uses.values | np.uint8(Lcdc.LCD_ON))
    palettes = sorted(written & {BGP, OBP0, OBP1})
    if palettes and not trace.lines["cgb_mode"].any():
        of_object = pixels["layer"] == int(Layer.OBJECT)
        used = np.where(of_object, OBP0 + pixels["palette"].astype(np.uint16), BGP)[drawn]
        for register in palettes:
            users = drawn[used == register]
            yield by_pixels("mid-line-palette", register, pixels["dmg_palette"], users)


def _written_mid_line(scene: Scene) -> set[int]:
    """The addresses written late enough in a line to split it, and before its last pixel."""
    writes = scene.writes
    visible = writes.compress((writes["line"] < HEIGHT) & (writes["address"] >= LCDC))
    last_dots = scene.trace.pixels["dot"][visible["line"], -1]
    cut_short = ~scene.trace.pixels["drawn"][visible["line"], -1]
    inside = (visible["dot"] >= FIRST_FETCH_DOT) & ((visible["dot"] <= last_dots) | cut_short)
    return set(visible["address"][inside].tolist())
