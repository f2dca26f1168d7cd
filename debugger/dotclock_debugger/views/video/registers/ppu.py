"""The Registers view's page for the PPU, and what it teaches about each row."""

from functools import lru_cache

from dotclock import Moment
from dotclock.inspection import ADDRESSES, CGB_REGISTERS, bit_fields
from dotclock_debugger.views.video.registers.row import Groups, Row, counter, heading, register_tip

_TIPS = {
    "LCDC": "LCD control: which layers are on, and where they find their maps and tiles.",
    "STAT": "LCD status: the mode, and which of four sources may request the STAT interrupt.",
    "SCY": "The row of the map at the top of the screen. Each fetch reads it anew.",
    "SCX": "The column of the map at the left of the screen. Its low 3 bits count only at the "
    "start of a line.",
    "LY": "The line as the CPU reads it. It moves on a few dots before the line ends, can "
    "read as a mix of both numbers as it does, and is 0 for most of line 153.",
    "LYC": "Compared with LY all the time. A match can request the STAT interrupt.",
    "WY": "The window is armed for the rest of the frame once this has equalled LY.",
    "WX": "The window starts when the X counter equals this. 7 is the screen's left edge.",
    "DMA": "A write copies 160 bytes from this page to OAM.",
    "BGP": "The shade of each colour index of the background and the window.",
    "OBP0": "The shade of each colour index of objects whose flag bit 4 is 0.",
    "OBP1": "The shade of each colour index of objects whose flag bit 4 is 1.",
    "IF": "The interrupts that are requested.",
    "IE": "The interrupts that are enabled.",
    "KEY1": "The CPU's speed. A dot lasts as long at either.",
    "VBK": "The bank of VRAM that the CPU sees.",
    "HDMA5": "Starts a copy to VRAM, at once or a block of 16 bytes each HBlank.",
    "BCPS": "The byte of the background palettes that BCPD reads and writes.",
    "BCPD": "That byte of the background palettes. It is locked in mode 3.",
    "OCPS": "The byte of the object palettes that OCPD reads and writes.",
    "OCPD": "That byte of the object palettes. It is locked in mode 3.",
    "OPRI": "Which of two overlapping objects is in front.",
    "SVBK": "The bank of WRAM at $D000.",
}
_BIT_TIPS = {
    "LCDC.7": "Off stops the PPU and blanks the screen. Clear it only in VBlank.",
    "LCDC.6": "The tile map of the window.",
    "LCDC.5": "Lets the window start when WY and WX match.",
    "LCDC.4": "Where the background and window find tiles: from $8000, or signed from $9000.",
    "LCDC.3": "The tile map of the background.",
    "LCDC.2": "Tall objects use two tiles, and ignore bit 0 of the tile number.",
    "LCDC.1": "Off hides objects. A DMG then saves the dots of their fetches; a CGB does not.",
    "LCDC.0": "Off blanks the background and window, or in CGB mode puts objects in front.",
    "STAT.2": "Whether LY equals LYC. Read-only.",
    "STAT.1-0": "What the PPU is doing. Read-only.",
}
_SOURCE_TIP = "Lets this source drive the STAT line. Only the line's rising edge interrupts."


def ppu_groups(moment: Moment) -> Groups:
    groups = [
        _with_bits(moment, "LCDC"),
        _with_bits(moment, "STAT"),
        [_register(moment, name) for name in ("LY", "LYC", "SCY", "SCX", "WY", "WX")],
        [_register(moment, name) for name in ("BGP", "OBP0", "OBP1", "DMA", "IF", "IE")],
        _counters(moment),
    ]
    if moment.cgb_mode:
        groups.append([_register(moment, name) for name in CGB_REGISTERS])
    return groups


def _register(moment: Moment, name: str) -> Row:
    value = moment.ppu.registers.get(name)
    if value is None:
        value = moment.memory.peek(ADDRESSES[name])
    return _register_row(name, value, moment.cgb_mode)


@lru_cache(maxsize=256)
def _register_row(name: str, value: int, cgb_mode: bool) -> Row:
    address, fields = ADDRESSES[name], bit_fields(name, value, cgb_mode)
    if name in ("BGP", "OBP0", "OBP1"):
        note = "shades " + " ".join(str(field.value) for field in reversed(fields))
    elif name in ("IF", "IE"):
        note = " ".join(field.name for field in reversed(fields) if field.value) or "none"
    elif name in ("SCX", "SCY"):
        note = f"{value} = 8 x {fields[0].value} + {fields[1].value}"
    elif name in ("BCPS", "OCPS"):
        note = f"palette {fields[1].value}, colour {fields[2].value}"
    elif name in ("LCDC", "STAT", "BCPD", "OCPD"):
        note = f"%{value:08b}"
    else:
        note = fields[0].meaning if fields else f"${value:02X}00" if name == "DMA" else str(value)
    tip = register_tip(address, _TIPS[name], fields)
    return Row(name, "register", name, f"${value:02X}", note, tip, address)


def _with_bits(moment: Moment, name: str) -> list[Row]:
    return [_register(moment, name), *_bit_rows(name, moment.ppu.registers[name], moment.cgb_mode)]


@lru_cache(maxsize=256)
def _bit_rows(name: str, value: int, cgb_mode: bool) -> list[Row]:
    rows = []
    for field in bit_fields(name, value, cgb_mode):
        id = f"{name}.{field.bits}"
        tip = _BIT_TIPS.get(id, _SOURCE_TIP)
        rows.append(Row(id, "bit", field.name, field.meaning, field.bits, tip, ADDRESSES[name]))
    return rows


def _counters(moment: Moment) -> list[Row]:
    ppu, window = moment.ppu, moment.ppu.window
    locked = dict.fromkeys(lock.name.partition("_")[0] for lock in ppu.locks)
    counters = (
        ("X counter", "-" if ppu.x is None else ppu.x, "The screen column of the next pixel."),
        ("Slots", f"{len(ppu.slots)} of 10", "The objects that the OAM scan has chosen."),
        (
            "Window",
            "drawing" if window.active else "armed" if window.armed else "not armed",
            "Armed once WY has equalled LY in this frame; drawing once WX has matched too.",
        ),
        (
            "Win. row, tile",
            f"{window.row}, {window.column}",
            "The window's own counters: its row of pixels, and its column of tiles. The row moves "
            "only on lines where the window starts.",
        ),
        (
            "STAT line",
            "high" if ppu.stat_line else "low",
            "The enabled sources, ORed. While it is high, no other source can interrupt.",
        ),
        (
            "Locks",
            " ".join(locked).replace("PALETTE", "palettes") or "none",
            "What the CPU cannot reach now: writes are lost, and reads give $FF.",
        ),
    )
    title = heading("Inside the PPU", "State that no register shows.")
    return [title, *(counter(*it) for it in counters)]
