"""Each kind of hazard: what happens, and the usual remedy."""

from typing import NamedTuple


class Hazard(NamedTuple):
    severity: str  # "error" or "warning"
    title: str
    explanation: str
    remedy: str
    dangerous: bool = False  # it locks up a console or can harm one, whatever the picture shows


_VRAM_REMEDY = (
    "Do it in VBlank or with the LCD off, or wait for mode 0 or 1 just before. In an HBlank "
    "handler, write first and calculate afterwards: objects and the window shorten HBlank."
)
_OAM_REMEDY = "Keep a copy of OAM in work RAM, and send it with OAM DMA in VBlank."
_PALETTE_REMEDY = "Do it in VBlank, or early in HBlank with the colours ready in registers."
_MID_LINE_REMEDY = (
    "Unless the effect is meant, write in HBlank or VBlank. With an LYC interrupt, set LYC a line "
    "earlier and wait for mode 0."
)

HAZARDS = {
    "vram-write-lost": Hazard(
        "error",
        "VRAM write lost",
        "The PPU holds VRAM during mode 3, so the byte keeps its old value.",
        _VRAM_REMEDY,
    ),
    "vram-read-blocked": Hazard(
        "error",
        "VRAM read blocked",
        "The PPU holds VRAM during mode 3, so the CPU gets $FF.",
        _VRAM_REMEDY,
    ),
    "vram-dma-lost": Hazard(
        "error",
        "VRAM DMA bytes lost",
        "VRAM DMA does not wait for the PPU, so what it copies during mode 3 never arrives.",
        "Start a general DMA early in VBlank or make it shorter. Start an HBlank DMA outside "
        "mode 0.",
    ),
    "oam-write-lost": Hazard(
        "error",
        "OAM write lost",
        "The PPU holds OAM during modes 2 and 3, so the byte keeps its old value.",
        _OAM_REMEDY,
    ),
    "oam-read-blocked": Hazard(
        "error",
        "OAM read blocked",
        "The PPU holds OAM during modes 2 and 3, so the CPU gets $FF.",
        _OAM_REMEDY,
    ),
    "palette-write-lost": Hazard(
        "error",
        "Palette write lost",
        "The PPU holds palette RAM during mode 3. The byte is lost, and the index still moves on.",
        _PALETTE_REMEDY,
    ),
    "palette-read-blocked": Hazard(
        "error",
        "Palette read blocked",
        "The PPU holds palette RAM during mode 3, so the CPU gets $FF.",
        _PALETTE_REMEDY,
    ),
    "lcd-off-outside-vblank": Hazard(
        "error",
        "LCD turned off outside VBlank",
        "The panel stops with one line still driven, which can damage a DMG's screen.",
        "Wait until LY is 144 to 152 before clearing LCDC.7, with interrupts off.",
        dangerous=True,
    ),
    "oam-corruption": Hazard(
        "error",
        "OAM corrupted",
        "On a DMG an address in $FE00-$FEFF during mode 2 spoils a row of OAM. A 16-bit increment "
        "or decrement is enough, with no read or write.",
        "While the LCD is drawing, keep BC, DE, HL and SP out of $FE00-$FEFF when they count.",
    ),
    "dma-bus-conflict": Hazard(
        "error",
        "CPU on a bus that OAM DMA holds",
        "For 160 M-cycles the DMA has OAM and the bus of its source. The CPU reads the wrong "
        "bytes, even as instructions, and its writes go astray.",
        "Start the DMA from HRAM with interrupts off, and wait there for all 160 M-cycles.",
    ),
    "illegal-opcode": Hazard(
        "error",
        "Illegal opcode",
        "The CPU locks up until the power goes off.",
        "Step back to see how it got there: most often a wrong ROM bank or an unbalanced stack.",
        dangerous=True,
    ),
    "stat-blocked": Hazard(
        "warning",
        "STAT interrupt swallowed",
        "The STAT sources share one line, and only its rising edge interrupts. A source that "
        "rises while another is still high is lost. The instruction is the one that enabled them.",
        "Enable one source at a time, and switch between them in the handler.",
    ),
    "stat-spurious": Hazard(
        "warning",
        "Spurious STAT interrupt",
        "On a DMG a write to STAT enables every source for a moment. That requested an interrupt, "
        "and the handler ran for it.",
        "Clear IF's bit 1 after the write, with interrupts off, or set STAT while the LCD is off.",
    ),
    "objects-dropped": Hazard(
        "warning",
        "Objects dropped",
        "A line shows the first ten objects in OAM that its Y meets, even if they are off to the "
        "side.",
        "Hide unused objects by Y, not by X. Rotate the order in OAM so that none stays hidden.",
    ),
    "oam-dma-while-drawing": Hazard(
        "warning",
        "OAM DMA while the PPU draws",
        "The PPU cannot read OAM during the DMA, so objects on those lines vanish or are wrong.",
        "Start the DMA in VBlank, at least two lines before its end.",
    ),
    "mid-line-scroll": Hazard(
        "warning",
        "Scroll write in visible pixels",
        "Part of the line is fetched with the old value and the rest with the new one.",
        _MID_LINE_REMEDY,
    ),
    "mid-line-palette": Hazard(
        "warning",
        "Palette write in visible pixels",
        "Part of the line has the old shades and the rest the new ones. Models differ by a dot.",
        _MID_LINE_REMEDY,
    ),
    "mid-line-lcdc": Hazard(
        "warning",
        "LCDC write in visible pixels",
        "Part of the line is drawn with the old value and the rest with the new one.",
        _MID_LINE_REMEDY,
    ),
    "window-wx-0": Hazard(
        "warning",
        "Window at WX 0 with fine scroll",
        "At WX 0 the window starts before SCX's low bits are dropped, so it moves with them.",
        "Use WX 7 for the left edge.",
    ),
    "window-wx-166": Hazard(
        "warning",
        "Window at WX 166",
        "On a DMG the window then covers the whole of the next line, not one pixel of this one.",
        "Hide the window with WX 167 or more, and skip 166 when it slides in or out.",
    ),
    "window-pixel-inserted": Hazard(
        "warning",
        "Pixel inserted at WX",
        "X met WX and started no window, because WX had moved or, on a DMG, because the window "
        "was armed and then disabled. A pixel of colour 0 slips in, and shifts the rest.",
        "Write WX in HBlank. To hide the window for part of a frame, set WX to 167 or more.",
    ),
    "window-restarted": Hazard(
        "warning",
        "Window started twice in a line",
        "Each start takes the window's next row and its first column, so rows are skipped.",
        "Change LCDC.5 and WX in HBlank.",
    ),
    "window-missed": Hazard(
        "warning",
        "Window missed its line",
        "The window is enabled with WY above the beam, but it is armed only while LY equals WY. "
        "It stays away for the rest of the frame.",
        "Set WY and LCDC.5 in VBlank, and hide the window on other lines with WX 167 or more.",
    ),
    "unwritten-vram": Hazard(
        "warning",
        "Drawn from VRAM that was never written",
        "The picture relies on what was left in VRAM: the boot ROM's zeros and logo, or whatever a "
        "flash cartridge's menu put there.",
        "Load or clear each tile, map cell and attribute that can be seen before showing it.",
    ),
    "uninitialised": Hazard(
        "warning",
        "Picture depends on memory that was never set",
        "RAM, OAM and the object palettes hold noise when the power comes on. Most emulators start "
        "with a constant, so this looks right there and wrong on hardware.",
        "Clear work RAM, HRAM and OAM at the start, and set each palette before showing objects. "
        "`--ram-seed 1` starts with noise, as hardware does.",
    ),
    "header-refused": Hazard(
        "warning",
        "Header that real hardware refuses",
        "The boot ROM checks the header's logo and checksum, and locks up if either is wrong.",
        "Run `rgbfix -v` on the ROM as the last step of the build.",
        dangerous=True,
    ),
}
