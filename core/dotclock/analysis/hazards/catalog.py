"""One row for each kind of hazard: its words, its flags, and how its cause is taken away."""

from enum import Enum, auto
from typing import Any, NamedTuple

from dotclock.breakpoints import LOCKABLE
from dotclock.hardware.io import BCPD, BGP, LCDC, OBP0, OBP1, OCPD, SCX, SCY
from dotclock.hardware.meddling import Pardon


class Pardoned(NamedTuple):
    """A whole console runs beside the true one, with a rule lifted."""

    pardon: Pardon
    addresses: tuple[int, int] = (0, 0xFFFF)


class Refilled(Enum):
    """The same, with other contents in the memory that nothing has written."""

    VRAM = auto()
    RAM = auto()


class Redrawn(Enum):
    """The frame is drawn again, as `remedies` says."""

    WHOLE_LINES = auto()
    ALL_OBJECTS = auto()
    READABLE_OAM = auto()
    ARMED_WINDOW = auto()
    HIDDEN_WINDOW = auto()
    UNSCROLLED_WINDOW = auto()
    NO_INSERTED_PIXEL = auto()


class Hazard(NamedTuple):
    severity: str  # "error" or "warning"
    title: str
    explanation: str
    remedy: str
    experiment: Pardoned | Refilled | Redrawn | None = None
    registers: tuple[int, ...] = ()  # whose writes it is about
    late: bool = False  # it is a write that came too late, so its instruction has no slack
    dangerous: bool = False  # it locks up a console or can harm one, whatever the picture shows
    fatal: bool = False  # the program ends there, so it is listed first


HAZARDS: dict[str, Hazard] = {}


def _row(kind: str, *fields: Any, **flags: Any) -> str:
    HAZARDS[kind] = Hazard(*fields, **flags)
    return kind


_VRAM, _OAM = (Pardoned(Pardon.LOCK, addresses) for addresses in LOCKABLE[:2])
_PALETTES = Pardoned(Pardon.LOCK, (BCPD, OCPD))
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

CRASH = _row(
    "crash",
    "error",
    "Crash",
    "The program has lost its way, or its stack has overwritten other memory. This instruction "
    "began it.",
    "Step on from there to see it go wrong.",
    dangerous=True,
    fatal=True,
)
VRAM_WRITE_LOST = _row(
    "vram-write-lost",
    "error",
    "VRAM write lost",
    "The PPU holds VRAM during mode 3, so the byte keeps its old value.",
    _VRAM_REMEDY,
    _VRAM,
    late=True,
)
VRAM_READ_BLOCKED = _row(
    "vram-read-blocked",
    "error",
    "VRAM read blocked",
    "The PPU holds VRAM during mode 3, so the CPU gets $FF.",
    _VRAM_REMEDY,
    _VRAM,
)
VRAM_DMA_LOST = _row(
    "vram-dma-lost",
    "error",
    "VRAM DMA bytes lost",
    "VRAM DMA does not wait for the PPU, so what it copies during mode 3 never arrives.",
    "Start a general DMA early in VBlank or make it shorter. Start an HBlank DMA outside mode 0.",
    Pardoned(Pardon.VRAM_DMA),
    late=True,
)
OAM_WRITE_LOST = _row(
    "oam-write-lost",
    "error",
    "OAM write lost",
    "The PPU holds OAM during modes 2 and 3, so the byte keeps its old value.",
    _OAM_REMEDY,
    _OAM,
    late=True,
)
OAM_READ_BLOCKED = _row(
    "oam-read-blocked",
    "error",
    "OAM read blocked",
    "The PPU holds OAM during modes 2 and 3, so the CPU gets $FF.",
    _OAM_REMEDY,
    _OAM,
)
PALETTE_WRITE_LOST = _row(
    "palette-write-lost",
    "error",
    "Palette write lost",
    "The PPU holds palette RAM during mode 3. The byte is lost, and the index still moves on.",
    _PALETTE_REMEDY,
    _PALETTES,
    late=True,
)
PALETTE_READ_BLOCKED = _row(
    "palette-read-blocked",
    "error",
    "Palette read blocked",
    "The PPU holds palette RAM during mode 3, so the CPU gets $FF.",
    _PALETTE_REMEDY,
    _PALETTES,
)
LCD_OFF_OUTSIDE_VBLANK = _row(
    "lcd-off-outside-vblank",
    "error",
    "LCD turned off outside VBlank",
    "The panel stops with one line still driven, which can damage a DMG's screen.",
    "Wait until LY is 144 to 152 before clearing LCDC.7, with interrupts off.",
    dangerous=True,
)
OAM_CORRUPTION = _row(
    "oam-corruption",
    "error",
    "OAM corrupted",
    "On a DMG an address in $FE00-$FEFF during mode 2 spoils a row of OAM. A 16-bit increment "
    "or decrement is enough, with no read or write.",
    "While the LCD is drawing, keep BC, DE, HL and SP out of $FE00-$FEFF when they count.",
    Pardoned(Pardon.OAM_BUG),
)
DMA_BUS_CONFLICT = _row(
    "dma-bus-conflict",
    "error",
    "CPU on a bus that OAM DMA holds",
    "For 160 M-cycles the DMA has OAM and the bus of its source. The CPU reads the wrong "
    "bytes, even as instructions, and its writes go astray.",
    "Start the DMA from HRAM with interrupts off, and wait there for all 160 M-cycles.",
    Pardoned(Pardon.DMA_BUS),
)
ILLEGAL_OPCODE = _row(
    "illegal-opcode",
    "error",
    "Illegal opcode",
    "The CPU locks up until the power goes off.",
    "Step back to see how it got there: most often a wrong ROM bank or an unbalanced stack.",
    dangerous=True,
    fatal=True,
)
STAT_BLOCKED = _row(
    "stat-blocked",
    "warning",
    "STAT interrupt swallowed",
    "The STAT sources share one line, and only its rising edge interrupts. A source that "
    "rises while another is still high is lost. The instruction is the one that enabled them.",
    "Enable one source at a time, and switch between them in the handler.",
    Pardoned(Pardon.STAT_BLOCKING),
)
STAT_SPURIOUS = _row(
    "stat-spurious",
    "warning",
    "Spurious STAT interrupt",
    "On a DMG a write to STAT enables every source for a moment. That requested an interrupt, "
    "and the handler ran for it.",
    "Clear IF's bit 1 after the write, with interrupts off, or set STAT while the LCD is off.",
    Pardoned(Pardon.STAT_QUIRK),
)
OBJECTS_DROPPED = _row(
    "objects-dropped",
    "warning",
    "Objects dropped",
    "A line shows the first ten objects in OAM that its Y meets, even if they are off to the side.",
    "Hide unused objects by Y, not by X. Rotate the order in OAM so that none stays hidden.",
    Redrawn.ALL_OBJECTS,
)
OAM_DMA_WHILE_DRAWING = _row(
    "oam-dma-while-drawing",
    "warning",
    "OAM DMA while the PPU draws",
    "The PPU cannot read OAM during the DMA, so objects on those lines vanish or are wrong.",
    "Start the DMA in VBlank, at least two lines before its end.",
    Redrawn.READABLE_OAM,
)
MID_LINE_SCROLL = _row(
    "mid-line-scroll",
    "warning",
    "Scroll write in visible pixels",
    "Part of the line is fetched with the old value and the rest with the new one.",
    _MID_LINE_REMEDY,
    Redrawn.WHOLE_LINES,
    registers=(SCX, SCY),
    late=True,
)
MID_LINE_PALETTE = _row(
    "mid-line-palette",
    "warning",
    "Palette write in visible pixels",
    "Part of the line has the old shades and the rest the new ones. Models differ by a dot.",
    _MID_LINE_REMEDY,
    Redrawn.WHOLE_LINES,
    registers=(BGP, OBP0, OBP1),
    late=True,
)
MID_LINE_LCDC = _row(
    "mid-line-lcdc",
    "warning",
    "LCDC write in visible pixels",
    "Part of the line is drawn with the old value and the rest with the new one.",
    _MID_LINE_REMEDY,
    Redrawn.WHOLE_LINES,
    registers=(LCDC,),
    late=True,
)
WINDOW_WX_0 = _row(
    "window-wx-0",
    "warning",
    "Window at WX 0 with fine scroll",
    "At WX 0 the window starts before SCX's low bits are dropped, so it moves with them.",
    "Use WX 7 for the left edge.",
    Redrawn.UNSCROLLED_WINDOW,
)
WINDOW_WX_166 = _row(
    "window-wx-166",
    "warning",
    "Window at WX 166",
    "On a DMG the window then covers the whole of the next line, not one pixel of this one.",
    "Hide the window with WX 167 or more, and skip 166 when it slides in or out.",
    Redrawn.HIDDEN_WINDOW,
)
WINDOW_PIXEL_INSERTED = _row(
    "window-pixel-inserted",
    "warning",
    "Pixel inserted at WX",
    "X met WX and started no window, because WX had moved or, on a DMG, because the window "
    "was armed and then disabled. A pixel of colour 0 slips in, and shifts the rest.",
    "Write WX in HBlank. To hide the window for part of a frame, set WX to 167 or more.",
    Redrawn.NO_INSERTED_PIXEL,
)
WINDOW_RESTARTED = _row(
    "window-restarted",
    "warning",
    "Window started twice in a line",
    "Each start takes the window's next row and its first column, so rows are skipped.",
    "Change LCDC.5 and WX in HBlank.",
)
WINDOW_MISSED = _row(
    "window-missed",
    "warning",
    "Window missed its line",
    "The window is enabled with WY above the beam, but it is armed only while LY equals WY. "
    "It stays away for the rest of the frame.",
    "Set WY and LCDC.5 in VBlank, and hide the window on other lines with WX 167 or more.",
    Redrawn.ARMED_WINDOW,
)
UNWRITTEN_VRAM = _row(
    "unwritten-vram",
    "warning",
    "Drawn from VRAM that was never written",
    "The picture relies on what was left in VRAM: the boot ROM's zeros and logo, or whatever a "
    "flash cartridge's menu put there.",
    "Load or clear each tile, map cell and attribute that can be seen before showing it.",
    Refilled.VRAM,
)
UNINITIALISED = _row(
    "uninitialised",
    "warning",
    "Picture depends on memory that was never set",
    "RAM, OAM and the object palettes hold noise when the power comes on. Most emulators start "
    "with a constant, so this looks right there and wrong on hardware.",
    "Clear work RAM, HRAM and OAM at the start, and set each palette before showing objects. "
    "`--ram-seed 1` starts with noise, as hardware does.",
    Refilled.RAM,
)
HEADER_REFUSED = _row(
    "header-refused",
    "warning",
    "Header that real hardware refuses",
    "The boot ROM checks the header's logo and checksum, and locks up if either is wrong.",
    "Run `rgbfix -v` on the ROM as the last step of the build.",
    dangerous=True,
)
