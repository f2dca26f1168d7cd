"""Draws whole lines by the plain rules, in named steps that a mistake can bend.

It is not the PPU, and only says what a mistake would change: the other pixels are the true ones.
Arrays have three axes: the frames, some lines of each, and the line's pixels or OAM's objects.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.colors import UNKNOWN
from dotclock.analysis.diff.footage import OAM_AT, PALETTES_AT, REGISTER_AT, Footage
from dotclock.hardware import io
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.ppu.fifo import Attribute
from dotclock.hardware.ppu.oam_scan import OBJECTS, SLOTS
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.inspection import DOTS_PER_LINE, HEIGHT, OBJECT_PALETTES, WIDTH

Values = NDArray[Any]
Bend = Callable[["Sketch", Values], Any]  # from a step's value to a mistaken one
Bends = Mapping[str, Bend]  # by step

X = np.arange(WIDTH, dtype=np.int16)
LINES = np.arange(HEIGHT, dtype=np.int16)[:, None]
INDEX = np.arange(OBJECTS, dtype=np.int16)
FIRST_PIXEL_DOT = 92  # with no fine scroll, and no object in the way
_NO_OBJECT = 1 << 30


def has(bits: Values, bit: int) -> Values:
    found: Values = bits & int(bit) != 0
    return found


class Step:
    """A value that is worked out when it is first needed. Most fit 16 bits, which is quick."""

    def __init__(self, rule: Callable[[Sketch], Any], dtype: type = np.int16) -> None:
        self.rule, self.dtype = rule, dtype

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, sketch: Sketch, owner: type) -> Values:
        return sketch.work_out(self)


class Sketch:
    def __init__(self, footage: Footage, frames: Values, rows: Values) -> None:
        """`frames` are indices in the footage, and `rows` has the lines to draw of each."""
        self.footage, self.cgb_mode, self.plain = footage, footage.cgb_mode, self
        self.frames = frames[:, None, None]
        self.rows = rows.astype(np.int16)[..., None]
        self.bends: list[Bends] = []
        self.known: dict[str, tuple[Values, set[str]]] = {}  # each with the steps behind it
        self._used: set[str] = set()

    def bent(self, bends: Bends) -> Sketch:
        """A copy, which keeps the work that stays valid. If no value changes, the sketch itself."""
        twin = Sketch(self.footage, self.frames[:, 0, 0], self.rows[..., 0])
        twin.plain, twin.bends = self.plain, [*self.bends, bends]
        twin.known = {name: each for name, each in self.known.items() if each[1].isdisjoint(bends)}
        same = (np.array_equal(getattr(self, name), getattr(twin, name)) for name in bends)
        return self if all(same) else twin

    def work_out(self, step: Step) -> Values:
        if step.name not in self.known:
            outer, self._used = self._used, {step.name}
            value = step.rule(self)
            for bends in self.bends:
                value = bends[step.name](self, value) if step.name in bends else value
            value = np.asarray(value)
            value = value if value.dtype == bool else value.astype(step.dtype, copy=False)
            self.known[step.name], self._used = (value, self._used), outer
        value, used = self.known[step.name]
        self._used |= used
        return value

    def every(self, register: int) -> Values:
        """Its value on all 144 lines."""
        return self.footage.read(self.frames, REGISTER_AT[register], self.when)

    def here(self, every_line: Values) -> Values:
        return np.take_along_axis(every_line, self.ly, axis=1)

    def read(self, places: Values | int) -> Values:
        return self.footage.read(self.frames, places, self.dots)

    def control(self, bit: Lcdc) -> Values:
        return has(self.here(self.lcdc), bit)

    def each(self, values: Values) -> Values:
        """A row for each object that has a slot, which is the shape of the steps of its pixels."""
        found: Values = np.broadcast_to(values, self.chosen.shape)[self.chosen][:, None]
        return found

    def shade(self, palette: Values, color: Values) -> Values:
        return color if self.cgb_mode else palette >> 2 * color & 3

    # When each line is drawn.
    dot = Step(lambda s: np.full((len(s.frames), HEIGHT, 1), FIRST_PIXEL_DOT))
    when = Step(lambda s: LINES * np.int32(DOTS_PER_LINE) + s.dot, np.int32)
    ly = Step(lambda s: s.rows)
    dots = Step(lambda s: s.here(s.when), np.int32)
    lcdc = Step(lambda s: s.every(io.LCDC))

    # The window, over all lines, since it remembers.
    wx = Step(lambda s: s.every(io.WX))
    wy = Step(lambda s: s.every(io.WY))
    window_on = Step(lambda s: has(s.lcdc, Lcdc.WINDOW_ON))
    armed = Step(lambda s: np.logical_or.accumulate(s.window_on & (s.wy == LINES), axis=1))
    edge = Step(lambda s: s.wx - 7)
    window_shown = Step(lambda s: s.armed & s.window_on & (s.edge < WIDTH))
    counted = Step(lambda s: s.window_shown)
    window_y = Step(lambda s: s.here(np.cumsum(s.counted, axis=1, dtype=np.int16) - s.counted))
    window_x = Step(lambda s: X - s.here(s.edge))
    in_window = Step(lambda s: s.here(s.window_shown) & (s.here(s.edge) <= X))
    window_map = Step(lambda s: s.control(Lcdc.WINDOW_MAP))

    # The background, and the tiles of both.
    scx = Step(lambda s: s.read(REGISTER_AT[io.SCX]))
    scy = Step(lambda s: s.read(REGISTER_AT[io.SCY]))
    map_x = Step(lambda s: X + s.scx & 0xFF)
    map_y = Step(lambda s: s.ly + s.scy & 0xFF)
    bg_map = Step(lambda s: s.control(Lcdc.BG_MAP))
    x = Step(lambda s: np.where(s.in_window, s.window_x & 0xFF, s.map_x))
    y = Step(lambda s: np.where(s.in_window, s.window_y & 0xFF, s.map_y))
    map = Step(lambda s: np.where(s.in_window, s.window_map, s.bg_map) * np.int16(0x400) + 0x1800)
    cell = Step(lambda s: s.map + (s.y >> 3 << 5) + (s.x >> 3) & 0x1FFF)
    tile = Step(lambda s: s.read(s.cell))
    attributes = Step(lambda s: s.read(VRAM_BANK_SIZE + s.cell) if s.cgb_mode else 0 * s.rows)
    unsigned = Step(lambda s: s.control(Lcdc.TILES_AT_8000))
    tile_address = Step(lambda s: np.where(s.unsigned, s.tile, (s.tile ^ 0x80) + 0x80) << 4)
    tile_row = Step(lambda s: _flipped(s.y & 7, s.attributes, Attribute.FLIP_Y, 7))
    tile_bit = Step(lambda s: _flipped(~s.x & 7, s.attributes, Attribute.FLIP_X, 7))
    plane = Step(lambda s: _bank(s.attributes) + (s.tile_address + 2 * s.tile_row & 0x1FFF))
    tile_color = Step(lambda s: _color(s.read(s.plane), s.read(s.plane + 1), s.tile_bit))

    # The objects.
    oam = Step(lambda s: s.read(OAM_AT + np.arange(4 * OBJECTS, dtype=np.int16)))
    top = Step(lambda s: s.oam[..., 0::4] - 16)
    left = Step(lambda s: s.oam[..., 1::4] - 8)
    object_tile = Step(lambda s: s.oam[..., 2::4])
    flags = Step(lambda s: s.oam[..., 3::4])
    height = Step(lambda s: np.where(s.control(Lcdc.TALL_OBJECTS), 16, 8))
    on_line = Step(lambda s: (s.top <= s.ly) & (s.ly < s.top + s.height))
    chosen = Step(lambda s: s.on_line & (s.on_line.cumsum(axis=2) <= SLOTS))
    rank = Step(lambda s: s.left * OBJECTS * s.footage.priority_by_x + INDEX)  # the lowest wins
    object_row = Step(lambda s: _flipped(s.ly - s.top, s.flags, Attribute.FLIP_Y, s.height - 1))
    first_tile = Step(lambda s: s.object_tile & ~(s.height >> 4))
    object_plane = Step(lambda s: 16 * s.first_tile + 2 * s.object_row)
    object_bit = Step(lambda s: _flipped(7 - X[:8], s.each(s.flags), Attribute.FLIP_X, 7))
    object_color = Step(lambda s: _object_color(s))
    object_x = Step(lambda s: s.each(s.left) + X[:8])
    object_place = Step(lambda s: s.each(_line_starts(s)) + s.object_x.clip(0, WIDTH - 1), np.intp)
    opaque = Step(lambda s: s.object_color != 0)
    winner = Step(lambda s: _winner(s), np.int32)  # of each pixel: its rank, flags and colour
    winner_color = Step(lambda s: s.winner & 3)
    winner_flags = Step(lambda s: s.winner >> 2 & 0xFF)

    # The mixer and the palettes.
    bg_on = Step(lambda s: s.control(Lcdc.BG_ON) | s.cgb_mode)
    bg_color = Step(lambda s: s.tile_color * s.bg_on)
    solid = Step(lambda s: s.bg_color != 0)
    behind = Step(lambda s: has(s.winner_flags, Attribute.PRIORITY))
    in_front = Step(lambda s: has(s.attributes, Attribute.PRIORITY))
    may_hide = Step(lambda s: s.control(Lcdc.BG_ON) | (not s.cgb_mode))
    hidden = Step(lambda s: (s.behind | s.in_front) & s.solid & s.may_hide)
    objects_on = Step(lambda s: s.control(Lcdc.OBJECTS_ON))
    object_wins = Step(lambda s: (s.winner != _NO_OBJECT) & s.objects_on & ~s.hidden)
    bgp = Step(lambda s: s.read(REGISTER_AT[io.BGP]))
    obp0 = Step(lambda s: s.read(REGISTER_AT[io.OBP0]))
    obp1 = Step(lambda s: s.read(REGISTER_AT[io.OBP1]))
    bg_shade = Step(lambda s: s.shade(s.bgp, s.bg_color))
    bg_entry = Step(lambda s: 4 * (s.attributes & 7) + s.bg_shade)
    object_palette = Step(lambda s: s.winner_flags & 7 if s.cgb_mode else s.winner_flags >> 4 & 1)
    obp = Step(lambda s: np.where(s.object_palette, s.obp1, s.obp0))
    object_shade = Step(lambda s: s.shade(s.obp, s.winner_color))
    object_entry = Step(lambda s: 4 * (OBJECT_PALETTES + s.object_palette) + s.object_shade)
    entry = Step(lambda s: np.where(s.object_wins, s.object_entry, s.bg_entry))
    palettes = Step(
        lambda s: s.read(PALETTES_AT + X[:128:2]) | s.read(PALETTES_AT + X[1:128:2]) << 8
    )
    colors = Step(lambda s: _colors(s))

    # What the PPU does beyond these rules stays, wherever the mistake changes nothing.
    unchanged = Step(lambda s: s.colors == s.plain.bent({"ly": lambda *_: s.ly}).colors)
    truth = Step(lambda s: s.footage.colors[s.frames[..., 0], s.ly[..., 0]])
    mixed = Step(lambda s: np.where(s.unchanged, s.truth, s.colors))
    vacant = Step(lambda s: False)
    picture = Step(lambda s: np.where(s.vacant, UNKNOWN, s.mixed) if s.vacant.any() else s.mixed)


def _flipped(values: Values, flags: Values, bit: Attribute, last: Values | int) -> Values:
    flips = has(flags, bit)
    return np.where(flips, last - values, values) if flips.any() else values


def _bank(flags: Values) -> Values:
    return has(flags, Attribute.BANK) * np.int16(VRAM_BANK_SIZE)


def _color(low: Values, high: Values, bit: Values) -> Values:
    return low >> bit & 1 | (high >> bit & 1) << 1


def _object_color(s: Sketch) -> Values:
    plane = s.each((s.object_plane & 0x1FFF) + _bank(s.flags) * s.cgb_mode)
    low, high = (s.footage.read(s.each(s.frames), plane + n, s.each(s.dots)) for n in (0, 1))
    return _color(low, high, s.object_bit)


def _line_starts(s: Sketch) -> Values:
    return WIDTH * np.arange(s.rows.size).reshape(s.rows.shape)


def _winner(s: Sketch) -> Values:
    winners = np.full(s.rows.size * WIDTH, _NO_OBJECT, np.int32)
    shown = s.opaque & (s.object_x >= 0) & (s.object_x < WIDTH)
    pixels = s.each(s.rank.astype(np.int32) << 10 | s.flags << 2) | s.object_color
    np.minimum.at(winners, s.object_place[shown], pixels[shown])
    return winners.reshape(*s.rows.shape[:2], WIDTH)


def _colors(s: Sketch) -> Values:
    if not s.footage.cgb:
        return s.entry & 3
    places = _line_starts(s) // WIDTH * s.palettes.shape[2] + s.entry
    return np.asarray(s.palettes.take(places) & 0x7FFF)
