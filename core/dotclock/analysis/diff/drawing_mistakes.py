"""Mistakes of drawing, by kind and by what the report says. Each bends steps of the `Sketch`.

A list holds ways to make one mistake that need not be told apart.
"""

from collections.abc import Callable, Mapping
from itertools import permutations

import numpy as np

from dotclock.analysis.diff.footage import PICTURE_DOTS
from dotclock.analysis.diff.sketch import INDEX, LINES, Bend, Bends, Sketch, Values, X, has
from dotclock.hardware.ppu.fifo import Attribute
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.inspection import HEIGHT, WIDTH

Table = Mapping[str, Mapping[str, Bends | list[Bends]]]

_STILL = 8  # frames


def _off(s: Sketch, values: Values) -> Values:
    return np.zeros_like(values)


def _on(s: Sketch, values: Values) -> Values:
    return np.ones_like(values)


def _other(s: Sketch, values: Values) -> Values:
    return np.logical_not(values)


def _always(value: int) -> Bend:
    return lambda s, values: np.full_like(values, value)


def _without(bits: int) -> Bend:
    return lambda s, values: values & ~bits


def _plus(amount: int) -> Bend:
    return lambda s, values: values + amount


def _nudged(amount: int) -> Bend:
    """Only in a picture that stays. One that moves may just be of a frame that we do not have."""
    return lambda s, values: values + amount * (s.footage.lasts[s.frames] >= _STILL)


def _bits_swapped(low: int) -> Bend:
    return lambda s, values: values & ~(3 << low) | values << 1 & 2 << low | values >> 1 & 1 << low


def _first_ten(ranks: Values, among: Values) -> Values:
    chosen: Values = among & (np.where(among, ranks, np.inf).argsort().argsort() < 10)
    return chosen


def _on_screen(s: Sketch) -> Values:
    return np.logical_and(s.left > -8, s.left < WIDTH)


def _has_shade(s: Sketch, opaque: Values) -> Values:
    palette = s.each(np.where(has(s.flags, Attribute.DMG_PALETTE), s.obp1, s.obp0))
    return s.shade(palette, s.object_color) != 0  # type: ignore[no-any-return]


def _gives_way(s: Sketch, opaque: Values) -> Values:
    covered = (s.solid & s.may_hide).take(s.object_place)
    return np.logical_and(opaque, ~(covered & s.each(has(s.flags, Attribute.PRIORITY))))


def _lcdc_0(s: Sketch, _: Values) -> Values:
    return s.control(Lcdc.BG_ON)


def _white_without_background(s: Sketch, colors: Values) -> Values:
    return np.where(s.bg_on | s.object_wins, colors, 0x7FFF) if s.cgb_mode else colors


def _below_wy(s: Sketch, _: Values) -> Values:
    return s.ly - s.here(s.wy)


def _restarted(s: Sketch, _: Values) -> Values:
    last_hidden = np.maximum.accumulate(np.where(s.window_shown, -1, LINES), axis=1)
    return s.here(LINES - last_hidden - 1)


def _either_axis(wrap: Callable[[Values], Values]) -> list[Bends]:
    across: Bends = {"map_x": lambda s, _: wrap(X + s.scx)}
    down: Bends = {"map_y": lambda s, _: wrap(s.ly + s.scy)}
    return [across, down, {**across, **down}]


def _blank_beyond(across: bool, down: bool) -> Bend:
    def blank(s: Sketch, values: Values) -> Values:
        beyond = across & (X + s.scx > 255) | down & (s.ly + s.scy > 255)
        return np.where(beyond & ~s.in_window, 0, values)

    return blank


def _drawn_on(dot: Bend) -> Bends:
    return {"dot": dot, "unchanged": _off}


def _shifted(right: int, down: int) -> Bends:
    return {
        "ly": lambda s, ly: (ly - down).clip(0, HEIGHT - 1),
        "mixed": lambda s, colors: np.roll(colors, right, axis=2),
        "vacant": lambda s, _: (s.ly != s.rows - down) | (right > X) | (WIDTH + right <= X),
    }


def _channels(order: tuple[int, ...]) -> Bends:
    def swap(s: Sketch, colors: Values) -> object:
        channels = ((colors >> 5 * source & 31) << 5 * to for to, source in enumerate(order))
        return sum(channels) if s.footage.cgb else colors

    return {"mixed": swap}


_FLIP_X, _FLIP_Y = int(Attribute.FLIP_X), int(Attribute.FLIP_Y)
_FROM_WY: Bends = {"armed": lambda s, _: s.wy <= LINES}
_EARLY = "Each line is drawn at once, before or as its mode 3 begins"
_MIDWAY = "Each line is drawn at once, during its mode 3"
_LATE = "Each line is drawn at once, after its mode 3"
USUAL_BENDS: Table = {
    "inverted-shades": {
        "Light and dark are swapped": [
            {"mixed": lambda s, colors: colors ^ (0x7FFF if s.footage.cgb else 3)},
            {"entry": lambda s, entry: entry ^ 3 * (s.footage.cgb and not s.cgb_mode)},
        ],
    },
    "swapped-channels": {"Red and blue are swapped": _channels((2, 1, 0))},
    "swapped-planes": {
        "The two planes are swapped": dict.fromkeys(
            ("tile_color", "object_color"), _bits_swapped(0)
        ),
    },
    "object-limit": {"A line has no limit of ten objects": {"chosen": lambda s, _: s.on_line}},
    "object-priority": {
        "The object with the lower index wins, whatever its X": {"rank": lambda s, _: INDEX},
        "The object with the lower X wins": {"rank": lambda s, _: s.left * 64 + INDEX},
        "The object with the higher index wins": {"rank": lambda s, _: -INDEX},
    },
    "bg-priority": {
        "An object's priority flag is ignored": {"behind": _off},
        "Objects are always in front": {"hidden": _off},
        "Colour 0 hides an object too": {"solid": _on},
        "Priority goes by the shade after BGP": {"solid": lambda s, _: s.bg_shade != 0},
    },
    "window-line": {
        "The window's row is LY - WY": [
            {"window_y": _below_wy},
            {"window_y": _below_wy, **_FROM_WY},
        ],
        "The window's row is LY": {"window_y": lambda s, _: s.ly},
        "The window's row counts on while it is hidden": [
            {"counted": lambda s, _: s.armed & s.window_on},
            {"counted": lambda s, _: s.armed},
        ],
    },
    "window-x": {"The window starts at WX, and not 7 pixels before": {"edge": _plus(7)}},
    "tile-addressing": {
        "Tile numbers are always unsigned, from $8000": {"unsigned": _on},
        "Tile numbers from $9000 are unsigned": {
            "tile_address": lambda s, _: s.tile * 16 + 0x1000 * ~s.unsigned
        },
        "With LCDC.4 clear, tile numbers are unsigned, from $8800": {
            "tile_address": lambda s, _: s.tile * 16 + 0x800 * ~s.unsigned
        },
    },
    "tall-object-tile": {
        "An 8 x 16 object keeps bit 0 of its tile": [
            {"first_tile": lambda s, _: s.object_tile},
            {"object_plane": lambda s, plane: plane | s.object_tile << 4},
        ],
    },
    "tall-object-flip": {
        "Each tile of an 8 x 16 object is flipped in its own place": {
            "object_row": lambda s, row: row & 7 | s.ly - s.top & 8
        },
    },
    "fine-scroll": {
        "SCX's low three bits are ignored": {"scx": _without(7)},
        "SCY's low three bits are ignored": {"scy": _without(7)},
        "The background scrolls by whole tiles": dict.fromkeys(("scx", "scy"), _without(7)),
    },
    "wrapping": {
        "The background runs on past the map's edge": _either_axis(lambda place: place),
    },
    "lcdc-0": {
        "LCDC.0 is ignored": dict.fromkeys(("bg_on", "may_hide"), _on),
        "LCDC.0 does not hide the window": {"bg_on": lambda s, on: on | s.in_window},
        "LCDC.0 hides the background in CGB mode": {"bg_on": _lcdc_0},
    },
    "tile-bank": {
        "A map cell's bank is ignored": {"attributes": _without(8)},
        "All tiles come from bank 0": dict.fromkeys(("attributes", "flags"), _without(8)),
    },
    "object-bank": {"An object's bank is ignored": {"flags": _without(8)}},
    "cgb-priority": {"A map cell's priority is ignored": {"in_front": _off}},
    "cgb-attributes": {
        "A map cell's X flip is ignored": {"attributes": _without(_FLIP_X)},
        "A map cell's Y flip is ignored": {"attributes": _without(_FLIP_Y)},
        "A map cell's flips are ignored": {"attributes": _without(_FLIP_X | _FLIP_Y)},
        "A map cell's palette is ignored": {"attributes": _without(7)},
        "The map's attributes are ignored": {"attributes": _off},
    },
    "object-flip": {
        "An object's X flip is ignored": {"flags": _without(_FLIP_X)},
        "An object's Y flip is ignored": {"flags": _without(_FLIP_Y)},
        "An object's flips are ignored": {"flags": _without(_FLIP_X | _FLIP_Y)},
    },
    "object-palette": {"All objects have the first palette": {"object_palette": _off}},
    "shift": {
        "The picture is one pixel to the right": _shifted(1, 0),
        "The picture is one pixel to the left": _shifted(-1, 0),
        "The picture is one line too low": _shifted(0, 1),
        "The picture is one line too high": _shifted(0, -1),
    },
}
RARER_BENDS: Table = {
    "whole-line": {
        _EARLY: [_drawn_on(_always(dot)) for dot in (80, 0, 76, 84)],
        _MIDWAY: [
            _drawn_on(lambda s, dots: dots),
            *(_drawn_on(_plus(dots)) for dots in (-4, 4, 8, 16, 80)),
        ],
        _LATE: [
            _drawn_on(lambda s, _: 79 + s.footage.mode3[s.frames[:, 0, 0], :, None]),
            *(_drawn_on(_always(dot)) for dot in (248, 252, 256, 369, 455)),
        ],
    },
    "whole-frame": {
        "Writes during the frame do not show line by line, as if it were drawn at once": [
            {"when": _always(PICTURE_DOTS), "unchanged": _off},
            {"when": _off, "unchanged": _off},
        ],
    },
    "object-limit": {
        "Objects off the sides take no slot": {
            "chosen": lambda s, _: _first_ten(INDEX, s.on_line & _on_screen(s))
        },
        "The ten are chosen by X": {
            "chosen": lambda s, _: _first_ten(s.left * 64 + INDEX, s.on_line)
        },
        "The last ten in OAM are chosen": {"chosen": lambda s, _: _first_ten(-INDEX, s.on_line)},
        "The limit of ten is for the whole frame": {
            "chosen": lambda s, _: s.on_line & _first_ten(INDEX, (s.top > -16) & (s.top < HEIGHT))
        },
        "The limit is off by one": [
            {"chosen": lambda s, _: s.on_line & (s.on_line.cumsum(axis=2) <= 9)},
            {"chosen": lambda s, _: s.on_line & (s.on_line.cumsum(axis=2) <= 11)},
        ],
    },
    "object-priority": {
        "At the same X, the higher index wins": {"rank": lambda s, _: s.left * 64 - INDEX},
        "The object with the higher X wins": [
            {"rank": lambda s, _: -s.left * 64 - INDEX},
            {"rank": lambda s, _: -s.left * 64 + INDEX},
        ],
    },
    "bg-priority": {
        "An object behind the background lets a lower one show": {"opaque": _gives_way},
        "An object with the priority flag is not drawn": [
            {"hidden": lambda s, hidden: hidden | s.behind},
            {"opaque": lambda s, opaque: opaque & ~s.each(has(s.flags, Attribute.PRIORITY))},
        ],
        "Objects are always behind colours 1 to 3": {"behind": _on},
        "The priority flag is inverted": {"behind": _other},
        "The window hides no object": {"solid": lambda s, solid: solid & ~s.in_window},
    },
    "object-transparency": {
        "An object's colour 0 is drawn": {"opaque": _on},
        "An object's shade 0 is transparent": [
            {"opaque": _has_shade},
            {"opaque": lambda s, opaque: opaque & _has_shade(s, opaque)},
        ],
    },
    "window-enable": {
        "The window is not drawn": {"window_on": _off},
        "LCDC.5 is ignored": {"window_on": _on},
    },
    "object-enable": {
        "Objects are not drawn": {"objects_on": _off},
        "LCDC.1 is ignored": {"objects_on": _on},
    },
    "object-size": {"Objects are always 8 x 8": {"height": _always(8)}},
    "tile-map": {
        "The window takes its map from LCDC.3": {"window_map": lambda s, _: s.bg_map},
        "The window's map is always the same one": [{"window_map": _off}, {"window_map": _on}],
        "The background's map is always at $9800": {"bg_map": _off},
        "The two maps are swapped": dict.fromkeys(("bg_map", "window_map"), _other),
    },
    "window-y": {
        "The window shows wherever LY is at least WY": _FROM_WY,
        "WY is ignored": {"wy": _off},
        "The window starts a line late": {"wy": _nudged(1)},
    },
    "window-line": {
        "The window's row starts again when it is switched on again": {"window_y": _restarted},
        "The window's row starts at 1": {"window_y": _plus(1)},
        "SCY scrolls the window": [
            {"window_y": lambda s, y: y + s.scy},
            {"window_y": lambda s, _: s.map_y},
        ],
    },
    "window-x": {
        "The window is a pixel to one side": [{"edge": _plus(1)}, {"edge": _plus(-1)}],
        "WX is ignored": {"edge": _off},
        "A WX below 7 counts as 7": {"edge": lambda s, edge: edge.clip(0)},
        "A WX below 7 hides the window": {"edge": lambda s, edge: edge & 0xFF},
        "The window's column is the screen's": {"window_x": lambda s, _: X},
        "SCX scrolls the window": [
            {"window_x": lambda s, x: x + s.scx},
            {"window_x": lambda s, x: x + (s.scx & 7)},
        ],
    },
    "tile-addressing": {
        "Tile numbers are always signed": {"unsigned": _off},
        "LCDC.4 is inverted": {"unsigned": _other},
        "Signed tile numbers count from $8800": {
            "tile_address": lambda s, address: address - 0x800 * ~s.unsigned
        },
        "The window ignores LCDC.4": {"unsigned": lambda s, unsigned: unsigned | s.in_window},
        "Objects follow LCDC.4": {
            "first_tile": lambda s, tile: np.where(
                s.control(Lcdc.TILES_AT_8000), tile, (tile ^ 0x80) + 0x80
            )
        },
    },
    "tall-object-tile": {
        "Both halves of an 8 x 16 object have one tile": {"object_row": _without(8)},
        "An 8 x 16 object's two tiles are swapped": {"object_row": lambda s, r: r ^ s.height - 8},
        "An 8 x 8 object loses bit 0 of its tile too": {"first_tile": _without(1)},
    },
    "tall-object-flip": {
        "An 8 x 16 object's tiles change places, but are not flipped": {
            "object_row": lambda s, row: np.where(s.height > 8, row & 8 | s.ly - s.top & 7, row)
        },
        "An 8 x 16 object is flipped as if it had 8 rows": {
            "object_row": lambda s, row: row - (s.height - 8) * has(s.flags, _FLIP_Y)
        },
    },
    "object-flip": {"An object's two flips are swapped": {"flags": _bits_swapped(5)}},
    "object-position": {
        "8 is not taken from an object's X": {"left": _plus(8)},
        "16 is not taken from an object's Y": {"top": _plus(16)},
        "An object's X and Y are used as they are": {"left": _plus(8), "top": _plus(16)},
        "An object that is partly off the left or the top is not drawn": [
            {"opaque": lambda s, opaque: opaque & s.each(s.left >= 0)},
            {"top": lambda s, top: top & 0xFF},
            {"top": lambda s, top: top & 0xFF, "left": lambda s, left: left & 0xFF},
        ],
        "Objects are a pixel out of place": [
            {name: _nudged(amount)} for name in ("left", "top") for amount in (1, -1)
        ],
    },
    "object-palette": {
        "OBP0 and OBP1 are swapped": {"flags": lambda s, flags: flags ^ 0x10},
        "Objects have the background's palettes": {
            **dict.fromkeys(("obp0", "obp1"), lambda s, _: s.bgp),
            "object_entry": lambda s, entry: entry - 32 * s.cgb_mode,
        },
        "In CGB mode, flag 4 chooses the palette": {
            "object_palette": lambda s, _: s.winner_flags >> 4 & 1
        },
        "OBP0 and OBP1 are not applied": {"object_shade": lambda s, _: s.winner_color},
    },
    "bg-palette": {
        "BGP is not applied": {"bg_shade": lambda s, _: s.bg_color},
        "No palette is applied": {
            "bg_shade": lambda s, _: s.bg_color,
            "object_shade": lambda s, _: s.winner_color,
        },
        "A palette has colour 0 in its highest two bits": {
            "bg_shade": lambda s, _: s.shade(s.bgp, s.bg_color ^ 3),
            "object_shade": lambda s, _: s.shade(s.obp, s.winner_color ^ 3),
        },
        "Shades 1 and 2 are swapped": {"entry": _bits_swapped(0)},
    },
    "fine-scroll": {
        "The column within a tile ignores SCX": {"map_x": lambda s, x: x & ~7 | X & 7},
        "The row within a tile ignores SCY": {"map_y": lambda s, y: y & ~7 | s.ly & 7},
        "SCX's low three bits scroll the wrong way": {"scx": lambda s, scx: scx - 2 * (scx & 7)},
        "Fine scroll does not carry into the next tile": [
            {"map_x": lambda s, x: (X & ~7) + (s.scx & ~7) & 0xFF | x & 7},
            {"map_y": lambda s, y: (s.ly & ~7) + (s.scy & ~7) & 0xFF | y & 7},
        ],
    },
    "scroll": {
        "Scrolling is ignored": [{"scx": _off}, {"scy": _off}, {"scx": _off, "scy": _off}],
        "SCX and SCY are subtracted": dict.fromkeys(("scx", "scy"), lambda s, scroll: -scroll),
        "The background is a pixel out of place": [
            {name: _nudged(amount)} for name in ("scx", "scy") for amount in (1, -1)
        ],
    },
    "wrapping": {
        "Beyond the map's edge there is nothing": [
            {step: _blank_beyond(*axes)}
            for step in ("tile_color", "bg_shade", "tile")
            for axes in ((True, False), (False, True), (True, True))
        ],
        "The map's last pixel is repeated beyond its edge": _either_axis(
            lambda place: place.clip(0, 255)
        ),
        "The map's last tile is repeated beyond its edge": _either_axis(
            lambda place: (place & ~7).clip(0, 248) | place & 7
        ),
        "The map wraps at 255, and not at 256": _either_axis(lambda place: place % 255),
        "X runs on into the next row, and from the last to the first": {
            "map_x": lambda s, _: X + s.scx,
            "cell": lambda s, cell: s.map | cell & 0x3FF,
        },
    },
    "lcdc-0": {
        "A clear LCDC.0 gives white, whatever BGP": {"bg_shade": lambda s, v: v * s.bg_on},
        "LCDC.0 blanks the background in CGB mode": [
            {"bg_on": _lcdc_0, "attributes": lambda s, bits: bits * s.bg_on},
            {"bg_on": _lcdc_0, "colors": _white_without_background},
        ],
    },
    "cgb-attributes": {
        "The window's attributes are ignored": {"attributes": lambda s, bits: bits * ~s.in_window},
        "The attributes are read from bank 0": {"attributes": lambda s, _: s.tile * s.cgb_mode},
        "A map cell's two flips are swapped": {"attributes": _bits_swapped(5)},
    },
    "swapped-planes": {
        "The planes of the background are swapped": {"tile_color": _bits_swapped(0)},
        "The planes of objects are swapped": {"object_color": _bits_swapped(0)},
    },
    "bit-order": {
        "Bit 0 is taken as the leftmost pixel": [
            dict.fromkeys(names, lambda s, bit: 7 - bit)
            for names in (["tile_bit", "object_bit"], ["tile_bit"], ["object_bit"])
        ],
    },
    "swapped-channels": {
        "The channels are in another order": [*map(_channels, [*permutations(range(3))][1:-1])],
        "A colour's two bytes are swapped": {"palettes": lambda s, word: word.byteswap()},
    },
    "shift": {
        "The picture is a pixel out of place both ways": [_shifted(1, 1), _shifted(-1, -1)],
    },
}
