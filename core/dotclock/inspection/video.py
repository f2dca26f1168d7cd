"""VRAM, OAM and the palettes, decoded."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import whole_number
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.ppu.fifo import Attribute
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.ppu.registers import Lcdc, Registers, Seen
from dotclock.hardware.probe.watch import TILES_PER_BANK
from dotclock.hardware.record import view
from dotclock.hardware.traits import Model
from dotclock.inspection.colors import Rgb, frozen, to_rgb

Bytes = NDArray[np.uint8]

MAP_ADDRESSES = (0x9800, 0x9C00)
OBJECT_PALETTES = 8  # where they start in a table of palettes


class TileMap(NamedTuple):
    address: int
    numbers: Bytes  # [32, 32]
    attributes: Bytes  # all 0 outside CGB mode
    tile_indices: NDArray[np.intp]  # 0-383 in the order of VRAM, and bank 1 from 384
    color_indices: Bytes  # [256, 256]
    rgb: Rgb


class OamObject(NamedTuple):
    number: int
    y: int  # as in OAM, so 16 more than on the screen
    x: int  # 8 more
    tile: int
    flags: int
    bank: int
    palette: int  # 0-7 in CGB mode, else 0 for OBP0 and 1 for OBP1
    flip_x: bool
    flip_y: bool
    priority: bool  # it goes behind the background's colours 1 to 3
    color_indices: Bytes  # [8 or 16, 8], flipped as it is drawn; 0 is transparent
    rgb: Rgb


def decode_palettes(ram: Bytes, dmg_palettes: Bytes, cgb: bool, cgb_mode: bool) -> Rgb:
    """[16, 4] colours from palette RAM and BGP, OBP0 and OBP1: eight for tiles, eight for objects.

    Outside CGB mode BGP is number 0, OBP0 is 8 and OBP1 is 9, and the others repeat them.
    """
    colors = np.ascontiguousarray(ram).view("<u2").reshape(*ram.shape[:-1], 16, 4) & 0x7FFF
    if cgb_mode:
        return to_rgb(colors, cgb)
    shades = dmg_palettes[..., None] >> np.array([0, 2, 4, 6], np.uint8) & 3
    if cgb:
        used = colors[..., [0, OBJECT_PALETTES, OBJECT_PALETTES + 1], :]
        shades = np.take_along_axis(used, shades, -1)
    return to_rgb(shades[..., [0] * 8 + [1, 2] * 4, :], cgb)


class Video:
    """Of a console that no longer changes."""

    def __init__(self, console: Console) -> None:
        ppu = self._ppu = console.ppu
        self._cgb = console.model != Model.DMG
        self.banks = 2 if self._cgb else 1
        self.vram: Bytes = frozen(view(ppu.vram).reshape(2, VRAM_BANK_SIZE))
        self.oam: Bytes = frozen(view(ppu.oam)[: 4 * OBJECTS])
        self.palette_ram: Bytes = frozen(
            np.concatenate([view(ppu.bg_palettes.data), view(ppu.object_palettes.data)])
        )

    @cached_property
    def palettes(self) -> Rgb:
        """See `decode_palettes`."""
        return self._palettes(self._ppu.registers)

    @cached_property
    def mixer_palettes(self) -> Rgb:
        """As this dot's pixel met them, since a write takes a dot or two to arrive."""
        return self._palettes(self._ppu.seen)

    def _palettes(self, registers: Registers | Seen) -> Rgb:
        dmg = np.array([registers.bgp, registers.obp0, registers.obp1], np.uint8)
        return frozen(decode_palettes(self.palette_ram, dmg, self._cgb, self._ppu.cgb_mode))

    @cached_property
    def tiles(self) -> Bytes:
        """Colour indices by bank, tile, row and column: [2, 384, 8, 8]."""
        planes = self.vram[:, : 16 * TILES_PER_BANK].reshape(2, TILES_PER_BANK, 8, 2, 1)
        bits = np.unpackbits(planes, axis=-1)
        return frozen(bits[..., 0, :] | bits[..., 1, :] << np.uint8(1))

    def tile_map(self, number: int, tiles_at_8000: bool | None = None) -> TileMap:
        """Map 0 is at $9800 and map 1 at $9C00. By default LCDC.4 says where the tiles are."""
        address = MAP_ADDRESSES[whole_number("A map's number", number, 0, 1)]
        found = self._cells(address, 0x400, tiles_at_8000).reshape(3, 32, 32)
        (numbers, attributes), indices = found[:2].astype(np.uint8), found[2]

        cells = self.tiles.reshape(-1, 8, 8)[indices]
        for flag, axis in ((Attribute.FLIP_Y, 1), (Attribute.FLIP_X, 2)):
            flipped = attributes & int(flag) != 0
            cells[flipped] = np.flip(cells[flipped], axis)
        entries = cells + 4 * (attributes & int(Attribute.CGB_PALETTE))[..., None, None]
        entries = entries.transpose(0, 2, 1, 3).reshape(256, 256)
        rgb = self.palettes.reshape(-1, 3).take(entries, axis=0)
        return TileMap(address, numbers, attributes, indices, (entries & 3).astype(np.uint8), rgb)

    def tile_of_cell(self, address: int) -> int:
        """As in `TileMap.tile_indices`."""
        address = whole_number("A map cell's address", address, MAP_ADDRESSES[0], 0x9FFF)
        return int(self._cells(address, 1, None)[2, 0])

    def _cells(self, address: int, count: int, tiles_at_8000: bool | None) -> NDArray[np.intp]:
        """Their tile numbers, their attributes, and the tiles that those come to."""
        numbers, attributes = self.vram[:, address - 0x8000 :][:, :count].astype(np.intp)
        attributes *= self._ppu.cgb_mode
        if tiles_at_8000 is None:
            tiles_at_8000 = bool(self._ppu.registers.lcdc & Lcdc.TILES_AT_8000)
        indices = numbers + 0x100 * ((numbers < 0x80) & (not tiles_at_8000))
        indices += TILES_PER_BANK * (attributes & int(Attribute.BANK) != 0)
        return np.stack([numbers, attributes, indices])

    @cached_property
    def objects(self) -> tuple[OamObject, ...]:
        return tuple(
            self._object(n, *row) for n, row in enumerate(self.oam.reshape(-1, 4).tolist())
        )

    def _object(self, number: int, y: int, x: int, tile: int, flags: int) -> OamObject:
        cgb_mode = self._ppu.cgb_mode
        bank = int(cgb_mode and flags & Attribute.BANK != 0)
        palette = flags & Attribute.CGB_PALETTE if cgb_mode else flags >> 4 & 1
        flip_x, flip_y = bool(flags & Attribute.FLIP_X), bool(flags & Attribute.FLIP_Y)
        if self._ppu.registers.lcdc & Lcdc.TALL_OBJECTS:
            pixels = self.tiles[bank, tile & 0xFE : (tile | 1) + 1].reshape(16, 8)
        else:
            pixels = self.tiles[bank, tile]
        pixels = pixels[:: -1 if flip_y else 1, :: -1 if flip_x else 1]
        rgb = self.palettes[OBJECT_PALETTES + palette].take(pixels, axis=0)
        priority = bool(flags & Attribute.PRIORITY)
        return OamObject(
            number, y, x, tile, flags, bank, palette, flip_x, flip_y, priority, pixels, rgb
        )
