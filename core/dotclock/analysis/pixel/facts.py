"""What went into a pixel: registers, bytes, rows of tiles, and the objects that met there."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dotclock.analysis.writes import Write
from dotclock.hardware.ppu.fifo import Attribute, color_at
from dotclock.inspection import Position


class Input(NamedTuple):
    """A register as it had reached the part that used it."""

    value: int
    write: Write | None  # None if nothing has written it


class Read(NamedTuple):
    """A byte that the PPU read, and the registers in force as it formed the address."""

    bank: int
    address: int
    value: int
    position: Position
    clock: int | None
    write: Write | None
    lost: Write | None  # a later write in this frame, before the read, that a lock swallowed
    lcdc: Input | None = None
    scx: Input | None = None  # both only for the background
    scy: Input | None = None
    glitched: bool = False  # the value is not the one at the address: LCDC.4 changed on a CGB
    skipped: bool = False  # nor is it if a CGB's window kept it from being read


class TileRow(NamedTuple):
    """One fetch of eight pixels, and the column that this pixel is."""

    layer: str
    tile: Read  # the map cell, or an object's byte 2
    attributes: Read | None  # an object's flags, or in CGB mode the map cell's attributes
    low: Read
    high: Read
    y: int  # the pixel row in the map, or in the object
    wx: Input | None  # both only for the window
    wy: Input | None
    column: int  # from the left as it is drawn

    @property
    def flags(self) -> int:
        return 0 if self.attributes is None else self.attributes.value

    @property
    def bit(self) -> int:
        """Of each plane."""
        return self.column if self.flags & Attribute.FLIP_X else 7 - self.column

    @property
    def color_index(self) -> int:
        return color_at(self.low.value, self.high.value, 7 - self.bit)


class Contender(NamedTuple):
    """An object that covers the pixel. The outcome is one of:

    won           it is the pixel
    lost          it reached the mixer, and the rule went against it
    outranked     another object's pixel had the place in the FIFO
    transparent   its colour here is 0
    not fetched   objects were off when the pipeline came to it
    dropped       the line had ten already
    """

    object: int
    outcome: str
    y: Read | None  # None if the scan came before the frame's first dot
    x: Read | None
    row: TileRow | None  # None if it was never fetched


@dataclass(frozen=True)
class Facts:
    """All that is known of one pixel."""

    x: int
    y: int
    position: Position  # of the dot on which it left the FIFO
    clock: int
    layer: str  # "background", "window" or "object"
    object: int | None  # its index in OAM, if the layer is "object"
    rule: str  # the mixer's: the name of a `Rule`, in lower case
    color_index: int
    palette: int  # 0-7 in CGB mode; else 1 for OBP1 and 0 for the others
    shade: int | None  # what BGP, OBP0 or OBP1 made of the index; None in CGB mode
    color: int | None  # BGR555 from a CGB's palette RAM; None on a DMG
    rgb: tuple[int, int, int]

    # Of the layer that won. They are None for a pixel that no fetch brought.
    map_address: int | None  # also None for an object
    tile: int | None
    tile_bank: int | None
    low_address: int | None
    high_address: int | None

    background: TileRow | None  # or the window, also under an object; None if it is of no fetch
    background_layer: str  # "background" or "window"
    inserted: bool  # it is the colour 0 that fills the gap where X met WX
    fine_scroll: int  # the dots for which SCX held up the line's first pixel
    objects: tuple[Contender, ...]  # those that were fetched first, in that order
    lcdc: Input  # at the mixer
    dmg_palette: Input | None
    priority_by_x: bool  # among objects; else by OAM index
    cut_off: bool  # STOP kept the PPU from its palettes
    # By input: "low", "high", "palette" and "lcdc"; "map", "attributes", and "scx" and "scy" or
    # "wx" and "wy"; an object's "y", "x", "tile" and "flags"; a CGB's "color_low" and
    # "color_high". One that played no part is left out, and one that nothing wrote is None.
    writes: Mapping[str, Write | None]
    lost_color: Write | None  # like `Read.lost`, for either byte of a CGB's colour
    since_power_on: bool  # else writes are only known since a state was loaded
