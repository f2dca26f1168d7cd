"""The PPU in the middle of a sprint: it is brought up to the CPU, which then need not stop.

Raster effects write the scroll registers and the palettes on every line, or many times in one. Such
a write requests nothing and changes no mode, so all that matters is which dot first sees it.
"""

from dotclock.hardware import io
from dotclock.hardware.fast.pace import cycles_done, end_in
from dotclock.hardware.fast.quiet import dots_on_this_ly, unchanged_dots
from dotclock.hardware.fast.surveying import move_ppu
from dotclock.hardware.fast.tiles import draw
from dotclock.hardware.io import store_video
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.traits import traits


@inlined
def ppu_lag(gb: Console) -> int:
    """In dots, as the CPU's M-cycle begins."""
    return (cycles_done(gb.pace) << gb.pace.shift) - gb.pace.ppu_dots


@inlined
def bring_ppu(gb: Console, into_cycle: int) -> None:
    ppu, pace, dots = gb.ppu, gb.pace, ppu_lag(gb) + into_cycle
    if ppu.drawing and cycles_done(pace) < pace.quiet:  # only for a write, so not in a survey
        pace.ppu_dots += dots
        ppu.dot += draw(ppu, dots)
    else:
        move_ppu(gb, dots)
        pace.quiet = pace.ppu_dots + unchanged_dots(ppu) >> pace.shift
        pace.same_ly = pace.ppu_dots + dots_on_this_ly(ppu) >> pace.shift


@compiled
def look_again(gb: Console) -> None:
    """The CPU wants to see the PPU, which may have changed since it last ran."""
    bring_ppu(gb, 0)


@inlined
def is_scroll(address: int) -> bool:
    return address == io.SCY or address == io.SCX


@inlined
def is_raster_register(address: int) -> bool:
    return is_scroll(address) or io.BGP <= address <= io.OBP1


@inlined
def write_in_passing(gb: Console, address: int, value: int) -> bool:
    """Returns whether it could. A palette under the beam needs `deliver_writes`, and so `tick`."""
    ppu, pace, middle = gb.ppu, gb.pace, 1 << gb.pace.shift >> 1
    if ppu.drawing or cycles_done(pace) >= pace.quiet:
        if is_scroll(address):  # only the first half of a dot uses these
            bring_ppu(gb, middle + traits(ppu).write_delay)
        else:
            look_again(gb)
            if ppu.drawing:
                return False
    awaits_hblank = ppu.seen.stat & Source.HBLANK != 0 or gb.vram_dma.per_hblank
    if address == io.SCX and awaits_hblank and value & 7 < ppu.seen.scx & 7:
        end_in(pace, 1)  # it comes sooner than was reckoned
    store_video(ppu.registers, address, value)
    store_video(ppu.seen, address, value)
    return True
