"""Tells what a group of writes is, from what it does in all the frames that it lasts."""

from itertools import groupby

import numpy as np

from dotclock.analysis.effects.facts import (
    Colors,
    Contents,
    Fact,
    Form,
    Reading,
    Rewrite,
    Steps,
    WindowPart,
    WindowParts,
    WithinLine,
)
from dotclock.analysis.effects.groups import FAMILIES, Family, Group, changes_by_frame
from dotclock.analysis.effects.reel import (
    CELLS,
    COLOR_CELLS,
    OAM_CELLS,
    REGISTER_CELLS,
    Numbers,
    addresses_of,
    cell_of,
    changing,
    channels_of,
    shades_of,
)
from dotclock.analysis.effects.scrolling import read_scrolling
from dotclock.hardware.io import BGP
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.history import Rows
from dotclock.inspection import HEIGHT, Layer
from dotclock.registers import REGISTERS

ALL_COLORS = 56  # that a CGB's palettes hold: 8 of 4, and 8 of 3
_FEW = 3  # changes
_WINDOW_BITS = Lcdc.WINDOW_ON | Lcdc.WINDOW_MAP


def read_group(group: Group) -> Reading:
    if group.family not in (Family.WINDOW, Family.OAM) and (reading := _within_a_line(group)):
        return reading
    if group.family in (Family.SCX, Family.SCY):
        return read_scrolling(group)
    if group.family == Family.PALETTE:
        return _shades(group) if group.cells[0] >= REGISTER_CELLS else _colors(group)
    readers = {Family.LCDC: _lcdc, Family.WINDOW: _window, Family.OAM: _objects}
    return readers.get(group.family, _stream)(group)


def contents_of(cells: Numbers) -> Contents:
    cells = np.unique(cells)
    family, is_register = FAMILIES[cells], cells >= REGISTER_CELLS
    return Contents(
        registers=tuple(REGISTERS[address] for address in addresses_of(cells[is_register])),
        tiles=len(np.unique(cells[family == Family.TILES] // 16)),
        map_cells=len(np.unique(cells[family == Family.MAP] & 0x1FFF)),
        colors=len(np.unique(cells[(family == Family.PALETTE) & ~is_register] // 2)),
        objects=len(np.unique(cells[family == Family.OAM] // 4)),
    )


def _register(cell: int) -> str:
    return REGISTERS[addresses_of([cell])[0]]


def _flipped(changes: Rows) -> int:
    return int(np.bitwise_or.reduce(changes["value"] ^ changes["before"]))


def _within_a_line(group: Group) -> Reading | None:
    """One write a line that lands among the pixels is merely late. A second shows intent."""
    changes = group.near_changes
    if group.cells[0] < REGISTER_CELLS or not changes["drawing"].any():
        return None
    changes = changes.compress(np.isin(changes["cell"], group.cells))
    keys = (changes["frame"] * HEIGHT + changes["line"]) * CELLS + changes["cell"]
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    inside = np.bincount(which, changes["drawing"]).astype(np.intp)
    if 2 * counts[(counts > 1) & (inside > 0)].sum() <= len(changes):
        return None
    cell = int(changes["cell"][inside[which].argmax()])
    pixels = group.raster.trace.pixels[np.unique(group.writes["line"][group.writes["drawing"]])]
    plain = len(np.unique(pixels["color_index"][pixels["layer"] != Layer.OBJECT])) == 1
    fact = WithinLine(
        register=_register(cell),
        most=int(inside.max()),
        bits=_flipped(changes),
        cgb_mode=group.raster.scene.start.ppu.cgb_mode,
        alone=plain and cell == cell_of(BGP),
    )
    return Reading(Form.MID_LINE, (fact,))


def _steps(group: Group, cell: int) -> Steps:
    values = group.reel.by_line(cell)[group.reel.now]
    lines = [line for line in group.lines.tolist() if line and values[line] != values[line - 1]]
    above = max(group.foreign_lines[group.foreign_lines < group.lines[0]], default=0)
    steps = tuple((int(line), int(values[line])) for line in (above, *lines))
    bits = _flipped(group.changes.compress(group.changes["cell"] == cell))
    return Steps(_register(cell), steps, bits, group.raster.scene.start.ppu.cgb_mode)


def _lcdc(group: Group) -> Reading:
    steps = _steps(group, group.cells[0])
    if not steps.bits & ~_WINDOW_BITS:
        switches_map = (steps,) if steps.bits & Lcdc.WINDOW_MAP else ()
        return Reading(Form.WINDOW_SWITCH, (*_window(group).facts, *switches_map))
    if group.usual_changes <= _FEW:
        return Reading(Form.SPLIT, (steps,))
    heights = set(np.diff(group.tops)[:-1].tolist())
    interleaved = steps.bits == Lcdc.BG_MAP and heights in ({1}, {2}, {4})
    return Reading(Form.INTERLEAVED_MAPS if interleaved else Form.LCDC_BY_LINE, (steps,))


def _window(group: Group) -> Reading:
    """From the pixels, since WX says little without WY and LCDC.5."""
    drawn = group.raster.trace.pixels["from_window"]
    edges = np.where(drawn.any(axis=1), drawn.argmax(axis=1), -1)  # by line
    shaped = group.usual_changes > _FEW
    parts = []
    for _, same in groupby(range(HEIGHT), lambda line: edges[line] >= 0 if shaped else edges[line]):
        lines = list(same)
        xs = edges[lines].tolist()
        if xs[0] >= 0:
            parts.append(WindowPart(lines[0], lines[-1], min(xs), max(xs)))
    form = Form.WINDOW_SHAPE if shaped else Form.WINDOW_SWITCH
    return Reading(form, (WindowParts(tuple(parts)),))


def _shades(group: Group) -> Reading:
    facts: tuple[Fact, ...] = tuple(_steps(group, cell) for cell in group.cells)
    if group.usual_changes < _FEW:
        return Reading(Form.PALETTE_SPLIT, facts)
    old, new = group.changes["before"], group.changes["value"]
    jumps = abs(shades_of(new) - shades_of(old)).max(axis=1)
    gentle = np.median(jumps) <= 1 and len(np.unique(new)) > 2
    return Reading(Form.GRADIENT if gentle else Form.SHADE_BANDS, facts)


def lead_color(group: Group) -> Numbers:
    """By frame, line and channel: the colour that it changes most often."""
    low = int(np.bincount(group.changes["cell"] & 0xFFFE).argmax())
    words = group.reel.by_line(low) | group.reel.by_line(low + 1) << 8
    return channels_of(words)


def _colors(group: Group) -> Reading:
    now = changing(group.writes)
    cells = now["cell"] if len(now) else group.cells
    # A burst of writes that runs on into the next line is one change.
    shown_from, written_on = np.unique(now["shows"].clip(0, HEIGHT - 1)), np.unique(now["line"])
    fact = Colors(
        colors=tuple(np.unique((cells - COLOR_CELLS) // 2).tolist()),
        lines=tuple(min(shown_from, written_on, key=len).tolist()),
        shown=len(np.unique(group.raster.trace.pixels["color"])),
    )
    count = len(np.unique(group.cells // 2))
    if group.usual_changes < _FEW:
        return Reading(Form.PALETTE_SPLIT, (fact,))
    if count >= 16 or (count >= 8 and fact.shown > ALL_COLORS):
        return Reading(Form.HIGH_COLOR, (fact,))
    steps = abs(np.diff(lead_color(group), axis=1)).max(axis=2)
    gentle = steps.any() and np.median(steps[steps > 0]) <= 4
    return Reading(Form.GRADIENT if gentle else Form.COLOR_BANDS, (fact,))


def _rewrite(group: Group) -> Rewrite:
    now = changing(group.writes)
    return Rewrite(contents_of(now["cell"]), int(changes_by_frame(now)[1].max(initial=0)))


def _objects(group: Group) -> Reading:
    changes, reuse = group.changes, group.raster.reuse
    fact = reuse if reuse.again else _rewrite(group)
    ys = changes.compress((changes["cell"] - OAM_CELLS) % 4 == 0)
    old, new = (ys[name].astype(np.intp) - 16 for name in ("before", "value"))
    was_drawn = (old > -8) & (old <= ys["line"])
    lies_ahead = (new + 8 > ys["shows"]) & (new < HEIGHT)
    lowered = ys.compress(was_drawn & lies_ahead & (new > old))
    if not len(lowered):
        return Reading(Form.OBJECTS_CHANGED, (fact,))
    twice = changes_by_frame(lowered)[1].max() == 1
    return Reading(Form.OBJECTS_TWICE if twice else Form.OBJECTS_AGAIN, (fact,))


def _stream(group: Group) -> Reading:
    form = Form.TILE_STREAM if group.family == Family.TILES else Form.MAP_STREAM
    return Reading(form, (_rewrite(group),))
