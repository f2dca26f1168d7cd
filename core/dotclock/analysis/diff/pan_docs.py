"""For each kind of mistake: its page and section in Pan Docs, and what the hardware does."""

import re

from dotclock.analysis.diff.result import Cause

_SECTIONS = {
    "OAM: Selection priority": {
        "object-limit": "A line has the first ten objects in OAM that are on it, whatever their X.",
    },
    "OAM: Drawing priority": {
        "object-priority": "The lower X wins, then the lower index; in CGB mode, the index alone.",
        "object-transparency": "An object's colour 0, before any palette, shows what is under it.",
    },
    "OAM: Byte 3 — Attributes/Flags": {
        "bg-priority": "Flag 7 of the winning object puts it behind the tiles' colours 1 to 3.",
        "object-flip": "Flag 5 flips an object from left to right, and flag 6 from top to bottom.",
        "object-palette": "Flag 4 chooses OBP0 or OBP1; in CGB mode, flags 0-2 an object palette.",
        "object-bank": "In CGB mode, flag 3 takes an object's tile from VRAM bank 1.",
    },
    "OAM: Byte 2 — Tile Index": {
        "tall-object-tile": "An 8 x 16 object ignores bit 0 of its tile: the even tile is on top.",
        "tall-object-flip": "An 8 x 16 object flips as a whole, so its two tiles change places.",
    },
    "OAM: Object Attribute Memory (OAM)": {
        "object-position": "An object starts at X - 8 and Y - 16, which may be off the screen.",
    },
    "Window: Window rendering criteria": {
        "window-line": "The window counts its own rows, from 0, on the lines where it is drawn.",
        "window-y": "The window may show from the line where LY equals WY to the frame's end.",
        "window-x": "The window's first column is at WX - 7, and SCX does not scroll it.",
    },
    "LCDC: FF40 — LCDC: LCD control": {
        "tile-map": "LCDC.3 gives the background, and LCDC.6 the window, the map at $9C00.",
        "window-enable": "The window is drawn on the lines where LCDC.5 is set.",
        "object-enable": "Objects are drawn on the lines where LCDC.1 is set.",
        "object-size": "Objects are 8 x 16 on the lines where LCDC.2 is set.",
    },
    "LCDC: LCDC.0 — BG and Window enable/priority": {
        "lcdc-0": "A clear LCDC.0 turns the background and the window into colour 0. In CGB mode "
        "they stay, and all objects are in front of them.",
    },
    "Tile_Data: VRAM Tile Data": {
        "tile-addressing": "With LCDC.4 clear, the tile numbers of the background and the window "
        "are signed, from $9000. With it set, and for objects, they are unsigned, from $8000.",
    },
    "Tile_Data: Data format": {
        "swapped-planes": "A row's first byte has the colours' low bits, and its second the high.",
        "bit-order": "Bit 7 of each plane is the leftmost pixel.",
    },
    "Scrolling: FF42\N{EN DASH}FF43 — SCY, SCX: Background viewport Y position, X position": {
        "fine-scroll": "SCX and SCY scroll by pixels: their low three bits move within a tile.",
        "scroll": "The screen's pixel (x, y) is the map's (x + SCX, y + SCY).",
        "wrapping": "The map is 256 pixels each way, and both X and Y wrap around.",
    },
    "Tile_Maps: BG Map Attributes (CGB Mode only)": {
        "cgb-attributes": "VRAM bank 1 gives each cell of both maps a palette, a bank and flips.",
        "tile-bank": "Bit 3 of a map cell's attributes takes its tile from VRAM bank 1.",
    },
    "Tile_Maps: BG-to-OBJ Priority in CGB Mode": {
        "cgb-priority": "Bit 7 of a cell's attributes puts its colours 1 to 3 before all objects.",
    },
    "Rendering: PPU modes": {
        "whole-line": "The PPU reads its registers and memory as each pixel is made, in mode 3.",
        "whole-frame": "The PPU draws line by line, and a program may change anything between two.",
        "shift": "Mode 3 puts out 160 pixels, from x = 0, on each of lines 0 to 143.",
    },
    "Palettes: LCD Monochrome Palettes": {
        "inverted-shades": "Shade 0 is the lightest, and shade 3 the darkest.",
        "bg-palette": "BGP gives each colour a shade, with colour 0 in its lowest two bits.",
    },
    "Palettes: LCD Color Palettes (CGB only)": {
        "swapped-channels": "A colour is low byte first, with red in bits 0-4 and blue in 10-14.",
        "unscaled-color": "A channel goes up to 31, so for eight bits use c << 3 | c >> 2.",
        "palette-lock": "In mode 3 a write to BCPD or OCPD is lost, and a read gives $FF.",
    },
    "Accessing_VRAM_and_OAM: Accessing VRAM and OAM": {
        "vram-lock": "In mode 3 a write to VRAM is lost, and a read gives $FF.",
        "oam-lock": "In modes 2 and 3 a write to OAM is lost, and a read gives $FF.",
    },
    "OAM_DMA_Transfer: OAM DMA Transfer": {
        "instant-dma": "OAM DMA takes 160 M-cycles, and keeps the PPU from OAM and the CPU from "
        "its source's bus meanwhile.",
    },
    "CGB_Registers: Bit 7 = 1 — HBlank DMA": {
        "instant-hblank-dma": "With bit 7 of HDMA5 set, 16 bytes are copied in each HBlank.",
    },
    "OAM_Corruption_Bug: OAM Corruption Bug": {
        "oam-bug": "On a DMG, an address in $FE00-$FEFF on the bus in mode 2 spoils a row of OAM.",
    },
    "Power_Up_Sequence: Power-Up Sequence": {
        "power-on-memory": "The boot ROM leaves its logo in VRAM, and RAM starts as noise. So if "
        "the program reads RAM that it never wrote, the fault is its own.",
    },
}


def cause(kind: str, text: str) -> Cause:
    place = next(place for place, rules in _SECTIONS.items() if kind in rules)
    page, section = place.split(": ", 1)
    anchor = re.sub(r"[^\w -]", "", section.lower()).replace(" ", "-")
    url = f"https://gbdev.io/pandocs/{page}.html#{anchor}"
    return Cause(kind, f"{text}.", _SECTIONS[place][kind], section, url)
