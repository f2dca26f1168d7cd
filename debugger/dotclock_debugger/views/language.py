"""The words, colours and shapes that mean the same in every view."""

import math

from dotclock import FrameTrace, Moment
from dotclock.inspection import ADDRESSES, OBJECT_PALETTES, TILES_PER_BANK, Activity, Event
from dotclock_debugger.widgets.legend import Key

LINE_SLOTS = 10  # objects on a line

MODEL_NAMES = {
    None: ("From the Header", "A Game Boy Color if the cartridge asks for one, else a Game Boy."),
    "dmg": ("Game Boy (DMG)", "The original, with four shades."),
    "cgb-c": ("Game Boy Color (CGB-C)", "An early revision, which reads SCY at each fetch step."),
    "cgb-d": ("Game Boy Color (CGB-D)", "A later revision, which latches SCY for a whole fetch."),
    "cgb-e": ("Game Boy Color (CGB-E)", "The last revision, which draws like the CGB-D."),
}

MODE_NAMES = ("HBlank", "VBlank", "OAM scan", "Drawing")
_MODE_TIPS = (
    "The line is drawn. The CPU may use VRAM and OAM until the next one.",
    "The ten lines between frames. The CPU may use VRAM and OAM throughout.",
    "80 dots in which the PPU picks up to ten objects for the line. OAM is locked.",
    "172 dots or more in which the pixels go out. VRAM and OAM are locked.",
)
MODES = tuple(Key(f"{n} {MODE_NAMES[n]}", f"mode{n}", _MODE_TIPS[n]) for n in range(4))

LAYERS = (  # in the order of `Layer`
    Key("Background", "background", "The scrolling tile map."),
    Key("Window", "window", "The second tile map, which covers the first from WX, WY onwards."),
    Key("Objects", "objects", "The 40 movable pictures in OAM."),
)

CAUSES = {  # of stalls, by their names in `FrameTrace.penalties`
    "scx": Key("Fine scroll", "scx", "The pixels stand still for SCX mod 8 dots."),
    "window": Key("Window", "window", "Its start empties the BG FIFO, and costs 6 dots."),
    "objects": Key(
        "Objects", "objects", "Each waits up to 5 dots for the background fetch, then takes 6."
    ),
}
STALLS = {
    Activity.FINE_SCROLL: "scx",
    Activity.WINDOW_FETCH: "window",
    Activity.OBJECT_WAIT: "objects",
    Activity.OBJECT_FETCH: "objects",
}

EVENTS = {  # by `Event.category`
    "register": Key("Register", "register", "A write to a register of the PPU.", "square"),
    "palette": Key("Palette", "palette", "A write to a palette.", "down"),
    "vram": Key("VRAM", "vram", "A write to tiles or maps.", "bar"),
    "oam": Key("OAM", "oam", "A write to an object.", "up"),
    "interrupt": Key("Interrupt", "interrupt", "Requested, taken or blocked.", "diamond"),
    "dma": Key(
        "DMA", "dma", "The start of an OAM DMA, or a block of VRAM DMA. Stripes: it runs.", "right"
    ),
    "halt": Key("HALT", "halt", "The CPU goes to sleep, or wakes.", "dash"),
    "ppu": Key("PPU", "fetch", "The window starts, an object is dropped, and the like.", "left"),
}

WRITES = {  # by address. A write to any other register has the key of its category.
    ADDRESSES[name]: Key(name, f"to_{name.lower()}", f"A write to {name}.", shape)
    for shape, names in (
        ("square", "SCX SCY LCDC STAT LYC WX WY"),
        ("down", "BGP OBP0 OBP1 BCPD OCPD"),
    )
    for name in names.split()
}

HAZARDS = {  # by `Mark.severity`
    "warning": Key("Warning", "warning", "A hazard that may be meant.", "plus"),
    "error": Key("Error", "error", "A lost write, or another bug.", "cross"),
}

FETCHING = Key("Being fetched", "fetch", "What the PPU reads on this dot.", "outline")
SELECTED = Key("Selected", "selection", "Click to select, Esc to clear.", "dashed")

DMG_PALETTES = {0: "BGP", OBJECT_PALETTES: "OBP0", OBJECT_PALETTES + 1: "OBP1"}
CGB_PALETTES = {n: f"{'OBJ' if n >= OBJECT_PALETTES else 'BG'} {n % 8}" for n in range(16)}


def timing_legend_rows(height: int) -> int:
    """The same under the frame timeline and the mode 3 chart keeps their lines level."""
    return 3 if height >= 280 else 2 if height >= 210 else 1


def event_key(event: Event) -> Key:
    own = WRITES.get(event.address) if event.category in ("register", "palette") else None
    return own or EVENTS[event.category]


def palette_names(moment: Moment) -> dict[int, str]:
    """The palettes in use, by their place in `Video.palettes`."""
    return CGB_PALETTES if moment.cgb_mode else DMG_PALETTES


def tile_place(tile: int, moment: Moment) -> str:
    bank, index = divmod(tile, TILES_PER_BANK)
    return f"${0x8000 + 16 * index:04X}" + (f" in bank {bank}" if moment.cgb else "")


def dropped_so_far(trace: FrameTrace, moment: Moment) -> list[int]:
    """The objects that this line's scan has passed over, as far as it has got."""
    ppu = moment.ppu
    dropped = trace.dropped(moment.position.line) if len(ppu.slots) == LINE_SLOTS else None
    scanned = math.inf if ppu.scanning is None else ppu.scanning + ppu.scan_compares
    return [number for number in dropped or () if number < scanned]


def fetched_tile(moment: Moment) -> int | None:
    return (moment.ppu.object_fetcher or moment.ppu.fetcher).tile_index
