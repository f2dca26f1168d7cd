"""One plain sentence for each dot: what the PPU does on it, or why no pixel comes out."""

from dotclock.hardware.ppu.fetcher import FetchStep
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.mixer import Rule
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, LINES_PER_FRAME
from dotclock.inspection.position import Position
from dotclock.inspection.ppu import Fetch, MixedPixel, ObjectFetch, PpuState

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


def describe_dot(ppu: PpuState, position: Position, cgb_mode: bool) -> str:
    if not ppu.on:
        return "The LCD is off, so the PPU does nothing and its memory is open to the CPU."
    if Signal.LCD_ON in ppu.signals:
        return "The LCD is turned on, and the PPU starts on line 0 with the next dot."
    if ppu.activity != Activity.IDLE:
        return _drawing(ppu, cgb_mode) + "."
    if ppu.scanning is not None:
        return _scanning(ppu, position) + "."
    if ppu.mode == Mode.VBLANK:
        left = (LINES_PER_FRAME - position.line) * DOTS_PER_LINE - position.dot
        return f"VBlank: nothing is drawn, and the next frame begins in {_dots(left)}."
    if Signal.VBLANK_REQUEST in ppu.signals:
        return "The last visible line ends, and the PPU requests the VBlank interrupt."
    if not ppu.slots and position.line == 0 and position.dot < 80:
        return "The first line after the LCD is turned on has no OAM scan, and STAT shows mode 0."
    following = "VBlank" if position.line == HEIGHT - 1 else f"line {position.line + 1}"
    left = DOTS_PER_LINE - position.dot
    return f"HBlank: all 160 pixels are out, and {following} begins in {_dots(left)}."


def _dots(count: int) -> str:
    return "1 dot" if count == 1 else f"{count} dots"


def _scanning(ppu: PpuState, position: Position) -> str:
    early = position.dot > DOTS_PER_LINE // 2
    line = (position.line + early) % LINES_PER_FRAME
    start = f"OAM scan for line {line}: object {ppu.scanning}"
    if Signal.OBJECT_CHOSEN in ppu.signals:
        return f"{start} is on it, and takes slot {len(ppu.slots)} of 10"
    if Signal.OBJECT_DROPPED in ppu.signals:
        return f"{start} is on it, but is dropped because all 10 slots are taken"
    return f"{start} is not on it" if ppu.scan_compares else f"{start}'s Y and X are read"


def _drawing(ppu: PpuState, cgb_mode: bool) -> str:
    if ppu.output is not None:
        return _pixel(ppu, ppu.output, cgb_mode)
    if ppu.activity == Activity.FINE_SCROLL:
        return "No pixel: one is thrown away, which is how SCX scrolls by less than a tile"
    if ppu.object_fetcher is not None:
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
        return f"Pixel {pixel.x} is shifted out left of the screen, where nothing shows"
    number = None if pixel.object is None else pixel.object.object
    source = f"object {number}" if pixel.layer == "object" else f"the {pixel.layer}"
    text = f"Pixel {pixel.x} comes from {source}, with colour {pixel.color_index}"
    if pixel.layer != "object" and pixel.color_index != pixel.background.color_index:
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
        return f"its fetch reads tile number ${fetch.tile:02X} and flags ${fetch.flags:02X}"
    return f"its fetch {_plane_step(fetch)}"


def _plane_step(fetch: Fetch | ObjectFetch) -> str:
    high = fetch.high_address is not None
    name, byte = ("high", fetch.high) if high else ("low", fetch.low)
    address = fetch.high_address if high else fetch.low_address
    if byte is None:
        return f"addresses the {name} byte at ${address:04X}"
    return f"reads the {name} byte ${byte:02X} from ${address:04X}"
