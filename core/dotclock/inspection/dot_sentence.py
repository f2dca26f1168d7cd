"""Plain words for each dot: what the PPU does on it, or why no pixel comes out."""

from collections.abc import Iterator

from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.machine import Console
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.locks import vram_locked
from dotclock.hardware.ppu.mixer import Rule
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.timing import (
    DOTS_PER_LINE,
    FIRST_FETCH_DOT,
    LAST_LINE,
    LINES_PER_FRAME,
    LY_DOT,
    MODE_3_DOT,
    SCAN_DOT,
    SHORT_LINE_JUMP_DOT,
)
from dotclock.hardware.probe.splits import dmg_palette
from dotclock.hardware.traits import Model
from dotclock.inspection.ppu import Fetch, MixedPixel, ObjectFetch, PpuState
from dotclock.registers import REGISTERS

# Why the mixer chose as it did, given the object's number and the other layer's name.
RULES = {
    Rule.NO_OBJECT: "no object has an opaque pixel here",
    Rule.OBJECTS_OFF: "LCDC.1 hides object {object}",
    Rule.OBJECT_BEHIND: "object {object} has its priority flag set, so it stays behind",
    Rule.TILE_IN_FRONT: "the map cell's priority attribute puts it in front of object {object}",
    Rule.OVER_COLOR_0: "the {layer} has colour 0 here",
    Rule.PRIORITY_OFF: "LCDC.0 is off, so objects are always in front",
    Rule.OBJECT_IN_FRONT: "nothing gives the {layer} priority",
}


def describe_dot(console: Console, ppu: PpuState) -> str:
    """What the PPU does comes first, and then whatever makes this dot unusual."""
    parts = _doing(console, ppu), *_quirks(console, ppu), *_asides(console, ppu)
    return " ".join(f"{part}." for part in parts)


def _doing(console: Console, ppu: PpuState) -> str:
    line, dot, first_line = console.ppu.line, console.ppu.dot, console.ppu.first_line
    if not ppu.on:
        opened = "" if ppu.locks else " and its memory is open to the CPU"
        return f"The LCD is off, so the PPU does nothing{opened}"
    if console.ppu.restarting:
        return "The LCD is turned on, and the PPU starts on line 0 with the next dot"
    if ppu.activity != Activity.IDLE:
        return _drawing(ppu, console.ppu.cgb_mode)
    if ppu.scanning is not None:
        return _scanning(ppu, (line + (dot >= SCAN_DOT)) % LINES_PER_FRAME)
    if ppu.mode == Mode.VBLANK:
        left = _dots((LINES_PER_FRAME - line) * DOTS_PER_LINE - dot)
        return f"VBlank: nothing is drawn, and the next frame begins in {left}"
    if Signal.VBLANK_REQUEST in ppu.signals:
        return "The last visible line ends, and the PPU requests the VBlank interrupt"
    if first_line and dot < FIRST_FETCH_DOT:
        return "The first line after the LCD is turned on has no OAM scan, and STAT shows mode 0"
    if ppu.mode == Mode.DRAWING:
        return "The line is over before all of its pixels are out, and STAT still shows mode 3"
    following = "VBlank" if line == HEIGHT - 1 else f"line {line + 1}"
    left = _dots(DOTS_PER_LINE - dot - (LY_DOT - SHORT_LINE_JUMP_DOT) * first_line)
    return f"HBlank: all 160 pixels are out, and {following} begins in {left}"


def _dots(count: int) -> str:
    return "1 dot" if count == 1 else f"{count} dots"


def _asides(console: Console, ppu: PpuState) -> Iterator[str]:
    line, dot = console.ppu.line, console.ppu.dot
    black = ", and the PPU draws black without its palettes" if ppu.cut_off and ppu.on else ""
    if console.speed_switch_wait:
        yield f"The CPU waits for its speed to switch{black}"
    elif console.cpu.sleep == Sleep.STOPPED:
        yield f"STOP holds the CPU until a button is pressed{black}"
    if dma := ppu.oam_dma:
        doing = "is paused with the CPU at" if dma.paused else "copies"
        yield f"OAM DMA {doing} byte {dma.offset + 1} of {OAM_SIZE}, and holds OAM"
    if ppu.vram_dma:
        lost = ", and loses most of its bytes to mode 3" if vram_locked(console.ppu, True) else ""
        yield f"VRAM DMA holds up the CPU{lost}"
    if not ppu.on or console.ppu.restarting:
        return
    if ppu.activity != Activity.IDLE and dot < MODE_3_DOT:
        yield f"The chip runs two dots ahead of STAT, which shows mode {ppu.mode:d} until dot 80"
    elif ppu.scanning is not None and dot >= SCAN_DOT:
        yield "The chip runs two dots ahead of STAT, which shows mode 2 from dot 0"
    elif line == LAST_LINE and ppu.registers["LY"] == 0:
        yield "This is line 153, but LY already reads 0"
    if ppu.registers["STAT"] & 3 != ppu.mode:
        yield "For this one dot between mode 1 and mode 2, a read of STAT gives mode 0"
    if ppu.activity == Activity.PIXEL and console.ppu.lcd.warming_up:
        yield "The LCD does not show the first frame after it is turned on"
    if ppu.activity == Activity.PIXEL and console.model != Model.DMG and not console.ppu.cgb_mode:
        yield "In compatibility mode the DMG palette's shade picks the colour from palette RAM"


def _quirks(console: Console, ppu: PpuState) -> Iterator[str]:
    """Of the pipeline, where its parts would otherwise seem to disagree."""
    if Signal.LATCHES_PUSHED in ppu.signals:
        yield "The window is disabled as it starts, so the BG FIFO takes what the fetcher held"
    elif Signal.READ_SKIPPED in ppu.signals:
        yield "The window makes the fetcher skip this read, and keep an earlier byte"
    elif Signal.TILE_SELECT_GLITCH in ppu.signals:
        yield "LCDC.4 changes under the fetcher's read, so it gets another byte"
    if ppu.object_fetcher and ppu.activity != Activity.OBJECT_FETCH:
        yield f"LCDC.1 ended the stall for object {ppu.object_fetcher.object}, but not its fetch"
    if ppu.activity == Activity.FIRST_FETCH and ppu.obj_fifo:
        yield "The OBJ FIFO holds leftovers of the last line"
    if ppu.activity == Activity.PIXEL and not console.ppu.cgb_mode:
        name = REGISTERS[dmg_palette(console.ppu)]
        if (used := getattr(console.ppu.seen, name.lower())) != ppu.registers[name]:
            yield f"A write to {name} is still on its way, and this pixel gets ${used:02X}"


def _scanning(ppu: PpuState, line: int) -> str:
    start = f"OAM scan for line {line}: object {ppu.scanning}"
    if Signal.OBJECT_CHOSEN in ppu.signals:
        fate = f"takes slot {len(ppu.slots)} of 10"
    elif Signal.OBJECT_DROPPED in ppu.signals:
        fate = "is dropped because all 10 slots are taken"
    else:
        fate = ""
    if ppu.oam_dma:
        blind = f"{start} cannot be read, so it is judged by the last Y that was"
        return f"{blind}, and {fate or 'gets no slot'}" if ppu.scan_compares else blind
    if fate:
        return f"{start} is on it, {'and' if Signal.OBJECT_CHOSEN in ppu.signals else 'but'} {fate}"
    return f"{start} is not on it" if ppu.scan_compares else f"{start}'s Y and X are read"


def _drawing(ppu: PpuState, cgb_mode: bool) -> str:
    if ppu.output is not None:
        return _pixel(ppu, ppu.output, cgb_mode)
    if ppu.activity == Activity.FINE_SCROLL:
        return "Stalled for fine scroll: the FIFO stands still. Pan Docs says a pixel is discarded"
    if ppu.activity == Activity.OBJECT_FETCH and ppu.object_fetcher is not None:
        return f"Stalled for object {ppu.object_fetcher.object}: {_object_step(ppu.object_fetcher)}"
    step = _step(ppu.fetcher)
    if ppu.activity == Activity.OBJECT_WAIT:
        return f"Stalled for object {ppu.stalled_for}, which waits while the fetcher {step}"
    if Signal.WINDOW_START in ppu.signals:
        return f"Stalled: the window starts and empties the BG FIFO, and the fetcher {step}"
    if ppu.activity == Activity.WINDOW_FETCH:
        return f"Stalled for the window's first tile: the fetcher {step}"
    return f"No pixel yet: the BG FIFO is empty, and the line's first fetch {step}"


def _pixel(ppu: PpuState, pixel: MixedPixel, cgb_mode: bool) -> str:
    if pixel.x < 0:
        start = f"Pixel {pixel.x} is shifted out left of the screen"
        if ppu.surplus:
            return f"{start}. After fine scroll, the next tile overwrites the last {ppu.surplus}"
        return f"{start}, where nothing shows"
    number = None if pixel.object is None else pixel.object.object
    source = f"object {number}" if pixel.layer == "object" else f"the {pixel.layer}"
    text = f"Pixel {pixel.x} comes from {source}, with colour {pixel.color_index}"
    if pixel.layer != "object" and pixel.background.inserted:
        text = f"Pixel {pixel.x} is an extra colour 0 that no fetch brought, because X met WX"
    elif pixel.layer != "object" and pixel.color_index != pixel.background.color_index:
        text += " because LCDC.0 blanks it"
    elif cgb_mode:
        winner = pixel.object if pixel.layer == "object" and pixel.object else pixel.background
        text += f" of palette {winner.palette}"
    if pixel.object is not None:
        text += ": " + RULES[pixel.rule].format(object=number, layer=pixel.background.layer)
    if Signal.PIXEL_INSERTED in ppu.signals:
        text += "; X meets WX, so an extra pixel of colour 0 follows"
    return text


def _step(fetch: Fetch) -> str:
    if fetch.step == FetchStep.TILE_ADDRESS:
        return f"addresses the map at ${fetch.map_address:04X}"
    if fetch.step == FetchStep.TILE:
        return f"reads tile number ${fetch.tile:02X} from ${fetch.map_address:04X}"
    if fetch.step == FetchStep.PUSH:
        return "holds its tile until the BG FIFO is empty"
    return _plane_step(fetch)


def _object_step(fetch: ObjectFetch) -> str:
    if fetch.step == ObjectStep.OAM_ADDRESS:
        return "its fetch addresses OAM"
    if fetch.step == ObjectStep.OAM:
        read = f"tile number ${fetch.tile:02X} and flags ${fetch.flags:02X}"
        if fetch.oam_address is None:
            return f"its fetch gets the bytes where OAM DMA is writing, as {read}"
        return f"its fetch reads {read}"
    return f"its fetch {_plane_step(fetch)}"


def _plane_step(fetch: Fetch | ObjectFetch) -> str:
    high = fetch.high_address is not None
    name, byte = ("high", fetch.high) if high else ("low", fetch.low)
    address = fetch.high_address if high else fetch.low_address
    if byte is None:
        return f"addresses the {name} byte at ${address:04X}"
    return f"reads the {name} byte ${byte:02X} from ${address:04X}"
