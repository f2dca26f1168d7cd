"""The PPU's insides on one dot, as plain values."""

from typing import NamedTuple

from dotclock.hardware.bus import OAM
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.io import LCDC, WX, read_io
from dotclock.hardware.machine import Console
from dotclock.hardware.oam_dma import oam_dma_source
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE, FetchStep
from dotclock.hardware.ppu.fifo import Attribute, background_depth, color_at, object_depth
from dotclock.hardware.ppu.lcd import HEIGHT
from dotclock.hardware.ppu.mixer import Rule
from dotclock.hardware.ppu.objects import ObjectStep
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.signals import Activity, Mode, Signal
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.ppu.timing import FIRST_VISIBLE_X, LAST_X
from dotclock.hardware.ppu.window import output_was_inserted
from dotclock.hardware.probe.events import Lock
from dotclock.hardware.probe.watch import TILES_PER_BANK, current_locks, dma_locks
from dotclock.registers import REGISTERS


class FifoPixel(NamedTuple):
    color_index: int  # an object's 0 is transparent
    layer: str  # "background", "window" or "object"
    palette: int  # 0-7 in CGB mode; else 1 for OBP1 and 0 for the others
    priority: bool  # the flag or attribute that puts the background in front
    object: int | None = None  # its index in OAM
    inserted: bool = False  # a colour 0 that no fetch brought, where X met WX


class Slot(NamedTuple):
    object: int
    x: int  # as in OAM, so 8 more than on the screen
    row: int  # of the object, before any flip
    fetched: bool
    missed: bool = False  # it lies right of the screen, or LCDC.1 was clear as the pixels came by


class Fetch(NamedTuple):
    """The background fetcher. What this fetch has not got to yet is None."""

    step: FetchStep
    running: bool  # False outside mode 3, when the rest is left over from the last line
    for_window: bool
    map_address: int | None
    tile: int | None  # the number in the map
    attributes: int | None
    tile_index: int | None  # 0-383 in the order of VRAM, and bank 1 from 384
    bank: int | None
    low_address: int | None
    low: int | None
    high_address: int | None
    high: int | None


class ObjectFetch(NamedTuple):
    step: ObjectStep
    slot: int
    object: int
    tile: int | None
    flags: int | None
    tile_index: int | None
    bank: int | None
    low_address: int | None
    low: int | None
    high_address: int | None
    high: int | None
    oam_address: int | None = None  # of its tile and flags; None if OAM DMA has a hand in them


class MixedPixel(NamedTuple):
    x: int  # negative left of the screen
    background: FifoPixel
    object: FifoPixel | None
    rule: Rule
    layer: str  # the one that won
    color_index: int
    color: int  # a DMG's shade, or BGR555


class WindowState(NamedTuple):
    armed: bool  # WY has matched in this frame
    active: bool
    row: int
    column: int


class OamDmaState(NamedTuple):
    source: int  # of the byte that is being copied
    offset: int  # of that byte in OAM
    paused: bool  # it shares the CPU's clock, which HALT and STOP hold


class VramDmaState(NamedTuple):
    source: int  # of the next byte
    destination: int


class PpuState(NamedTuple):
    on: bool
    mode: Mode
    activity: Activity
    signals: tuple[Signal, ...]
    registers: dict[str, int]  # LCDC to WX, as the CPU would read them
    x: int | None  # on the screen, of the next pixel; None outside mode 3
    scanning: int | None  # the object that the OAM scan is looking at
    scan_compares: bool  # it has read that object's Y, and decides on this dot
    slots: tuple[Slot, ...]
    fetcher: Fetch
    object_fetcher: ObjectFetch | None
    stalled_for: int | None  # the object that holds up the pixels
    bg_fifo: tuple[FifoPixel, ...]  # the next to leave comes first
    obj_fifo: tuple[FifoPixel, ...]
    output: MixedPixel | None  # what left the FIFOs on this dot
    window: WindowState
    stat_sources: tuple[Source, ...]  # those that are high, enabled or not
    stat_line: bool
    locks: tuple[Lock, ...]  # the PPU's, and those of OAM DMA
    oam_dma: OamDmaState | None
    vram_dma: VramDmaState | None  # while the CPU waits for it
    cut_off: bool  # STOP keeps the PPU from its palettes, so its pixels are black
    held: FifoPixel | None  # fine scroll keeps it at the BG FIFO's exit; `bg_fifo` is behind it
    surplus: int  # how many of the BG FIFO's last pixels the next tile is due to overwrite


def ppu_state(console: Console) -> PpuState:
    ppu, scan = console.ppu, console.ppu.scan
    activity = Activity(ppu.activity if ppu.on else Activity.IDLE)
    running = activity != Activity.IDLE
    stalled = activity in (Activity.OBJECT_WAIT, Activity.OBJECT_FETCH)
    scanning = ppu.on and not running and (scan.dots_left > 0 or ppu.mode == Mode.OAM_SCAN)
    slots = tuple(_slot(ppu, number, 0 if scanning else ppu.x) for number in range(scan.count))
    locks = current_locks(ppu) | dma_locks(console)
    asleep, dma = console.cpu.sleep in (Sleep.HALTED, Sleep.STOPPED), console.vram_dma
    oam_dma = OamDmaState(oam_dma_source(console), ppu.dma_address, asleep)
    vram_dma = VramDmaState(dma.source, 0x8000 | dma.destination & 0x1FFF)
    queue = _bg_fifo(ppu) if running else ()
    holding = activity == Activity.FINE_SCROLL and len(queue) > 0
    return PpuState(
        on=ppu.on,
        mode=Mode(ppu.mode),
        activity=activity,
        signals=tuple(signal for signal in Signal if ppu.signals & signal),
        registers={REGISTERS[at]: read_io(console, at) for at in range(LCDC, WX + 1)},
        x=ppu.x - FIRST_VISIBLE_X if ppu.drawing else None,
        scanning=scan.entry if scanning else None,
        scan_compares=scanning and scan.dots_left % 2 == 0,
        slots=slots if scanning or ppu.line < HEIGHT else (),
        fetcher=_fetch(ppu, running),
        object_fetcher=_object_fetch(ppu) if running else None,
        stalled_for=scan.slots[ppu.object_fetcher.slot].object if stalled else None,
        bg_fifo=queue[1:] if holding else queue,
        obj_fifo=_object_fifo(ppu) if running else (),
        output=_output(ppu) if activity in (Activity.PIXEL, Activity.OFF_SCREEN) else None,
        window=WindowState(ppu.window.armed, ppu.window.active, ppu.window.row, ppu.window.column),
        stat_sources=tuple(source for source in Source if ppu.stat.sources & source),
        stat_line=ppu.stat.high,
        locks=tuple(lock for lock in Lock if locks & lock),
        oam_dma=oam_dma if ppu.dma_address >= 0 else None,
        vram_dma=vram_dma if dma.copying else None,
        cut_off=ppu.cut_off,
        held=queue[0] if holding else None,
        surplus=min(ppu.bg_fifo.surplus, len(queue)),
    )


def _slot(ppu: Ppu, number: int, next_x: int) -> Slot:
    slot, fetcher = ppu.scan.slots[number], ppu.object_fetcher
    begun = slot.fetched or (
        ppu.drawing and fetcher.step != ObjectStep.IDLE and fetcher.slot == number
    )
    missed = not begun and not next_x <= slot.x <= LAST_X
    return Slot(slot.object, slot.x, slot.row, slot.fetched, missed)


def tile_index(offset: int) -> int:
    """Of the tile that holds a byte of `Ppu.vram`."""
    bank, offset = divmod(offset, VRAM_BANK_SIZE)
    return bank * TILES_PER_BANK + (offset >> 4)


def _planes(low_at: int, low: int, high_at: int, high: int, steps: int) -> list[int | None]:
    """From `tile_index` to `high`, `steps` after the one that forms the low plane's address."""
    values = (
        (0, tile_index(low_at)),
        (0, low_at // VRAM_BANK_SIZE),
        (0, 0x8000 + low_at % VRAM_BANK_SIZE),
        (1, low),
        (2, 0x8000 + high_at % VRAM_BANK_SIZE),
        (3, high),
    )
    return [value if steps >= needed else None for needed, value in values]


def _fetch(ppu: Ppu, running: bool) -> Fetch:
    it = ppu.fetcher
    has_tile = running and it.step >= FetchStep.TILE
    steps = it.step - FetchStep.LOW_ADDRESS if running else -1
    return Fetch(
        FetchStep(it.step),
        running,
        running and it.for_window,
        0x8000 + it.map_address if running else None,
        it.tile if has_tile else None,
        it.attributes if has_tile and ppu.cgb_mode else None,
        *_planes(it.low_address, it.low, it.high_address, it.high, steps),
    )


def _object_fetch(ppu: Ppu) -> ObjectFetch | None:
    it = ppu.object_fetcher
    if it.step == ObjectStep.IDLE:
        return None
    has_tile, steps = it.step >= ObjectStep.OAM, it.step - ObjectStep.LOW_ADDRESS
    number = ppu.scan.slots[it.slot].object
    own = 4 * number + 2
    steered = ppu.dma_address >= 0 or (
        has_tile and (ppu.oam[own], ppu.oam[own + 1]) != (it.tile, it.flags)
    )
    return ObjectFetch(
        ObjectStep(it.step),
        it.slot,
        number,
        it.tile if has_tile else None,
        it.flags if has_tile else None,
        *_planes(it.low_address, it.low, it.high_address, it.high, steps),
    )._replace(oam_address=None if steered else OAM + own)


def _background_pixel(ppu: Ppu, color: int, inserted: bool) -> FifoPixel:
    fifo = ppu.bg_fifo
    layer = "window" if fifo.from_window else "background"
    priority = bool(fifo.attributes & Attribute.PRIORITY)
    palette = fifo.attributes & Attribute.CGB_PALETTE
    return FifoPixel(color, layer, palette, priority, inserted=inserted)


def _object_pixel(ppu: Ppu, color: int, flags: int, number: int) -> FifoPixel:
    palette = flags & Attribute.CGB_PALETTE if ppu.cgb_mode else flags >> 4 & 1
    return FifoPixel(color, "object", palette, bool(flags & Attribute.PRIORITY), number)


def _bg_fifo(ppu: Ppu) -> tuple[FifoPixel, ...]:
    fifo = ppu.bg_fifo
    return tuple(
        _background_pixel(ppu, color_at(fifo.low, fifo.high, n), fifo.inserted)
        for n in range(background_depth(fifo))
    )


def _object_fifo(ppu: Ppu) -> tuple[FifoPixel, ...]:
    fifo = ppu.object_fifo
    pixels = (fifo.pixels[(ppu.x + n) & 7] for n in range(object_depth(fifo, ppu.x)))
    return tuple(_object_pixel(ppu, pixel.color, pixel.flags, pixel.object) for pixel in pixels)


def _output(ppu: Ppu) -> MixedPixel:
    output, pixel = ppu.output, ppu.output.object
    background = _background_pixel(ppu, output.background, output_was_inserted(ppu))
    return MixedPixel(
        ppu.x - 1 - FIRST_VISIBLE_X,
        background,
        _object_pixel(ppu, pixel.color, pixel.flags, pixel.object) if pixel.color else None,
        Rule(output.rule),
        "object" if output.rule >= Rule.OVER_COLOR_0 else background.layer,
        output.color_index,
        output.color,
    )
