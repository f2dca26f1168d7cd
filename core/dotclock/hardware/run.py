"""The one entry point into compiled code."""

from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.divider import catch_up
from dotclock.hardware.fast.quiet import (
    cpu_undisturbed,
    dots_on_this_ly,
    dots_without_block,
    dots_without_request,
    quiet_divider_cycles,
    quiet_dots,
    vram_dma_undisturbed,
)
from dotclock.hardware.fast.skip import skip_divider, skip_oam_dma, skip_vram_dma
from dotclock.hardware.fast.sprint import sprint
from dotclock.hardware.fast.surveying import move_ppu
from dotclock.hardware.interrupts import sample
from dotclock.hardware.jit.loader import Entry
from dotclock.hardware.machine import Console
from dotclock.hardware.oam_dma import OAM_SIZE, oam_dma_running
from dotclock.hardware.ppu.registers import settled
from dotclock.hardware.ppu.timing import SCAN_DOT
from dotclock.hardware.probe.probe import (
    observe,
    only_instructions_watched,
    unobserved_dots,
    watches_ppu,
    worth_observing,
)
from dotclock.hardware.probe.watch import remember
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.redraw import redraw
from dotclock.hardware.tick import cpu_runs, last_phase, tick


@inlined
def hurry(gb: Console) -> bool:
    """Between two M-cycles, take the fast path. Returns whether another may follow at once.

    It always leaves a dot for `tick`, which rewrites all that describes a single dot.
    """
    if not settled(gb.ppu) or not cpu_undisturbed(gb):
        return False
    quiet = dots = quiet_dots(gb.ppu)
    if gb.vram_dma.copying:
        dots = quiet if vram_dma_undisturbed(gb) and only_instructions_watched(gb) else 0
    elif not (gb.probe.active and watches_ppu(gb)):
        dots = max(quiet, min(dots_without_request(gb.ppu), dots_without_block(gb)))
    shift = 1 if gb.ppu.double_speed else 2  # from M-cycles to dots
    if dots >> shift <= 0:
        return False
    dots = min(dots, gb.probe.until - gb.clock - 1)
    if gb.probe.active:
        dots = min(dots, unobserved_dots(gb))
    cycles = min(dots >> shift, quiet_divider_cycles(gb))
    if oam_dma_running(gb):
        cycles = min(cycles, OAM_SIZE - 1 - gb.ppu.dma_address)
    if cycles <= 0:
        return False
    gb.pace.barred, gb.pace.shift, gb.pace.ppu_dots = False, shift, 0
    awake, first_dot = gb.cpu.sleep == Sleep.AWAKE, gb.ppu.dot
    if cpu_runs(gb):
        cycles = sprint(gb, cycles, quiet >> shift, dots_on_this_ly(gb.ppu) >> shift)
        if cycles == 0:
            return False
    else:
        sample(gb.interrupts)
        if gb.vram_dma.copying:
            cycles = skip_vram_dma(gb, cycles)
    if gb.vram_dma.per_hblank and awake and gb.ppu.on:
        last_middle = first_dot + (cycles << shift) - (1 << shift >> 1)
        if last_middle >= SCAN_DOT:  # `watch_hblank` would have seen HBlank end
            gb.vram_dma.saw_hblank = False
    if oam_dma_running(gb):
        skip_oam_dma(gb, cycles)
    move_ppu(gb, (cycles << shift) - gb.pace.ppu_dots)
    end = gb.clock + (cycles << shift)
    if gb.cpu.sleep != Sleep.STOPPED:
        skip_divider(gb, cycles, shift)
    gb.clock = end
    if gb.probe.active:
        remember(gb)
    return not gb.pace.barred


@compiled
def _run(gb: Console) -> int:
    """Run until `probe.until` and return 0, or until the probe gives a reason to stop."""
    if gb.meddling.scripted:
        redraw(gb)
        return 0
    gb.caught_up = gb.clock
    reason = 0
    while gb.clock < gb.probe.until and reason == 0:
        if gb.phase == last_phase(gb) and not gb.probe.exact and hurry(gb):
            continue
        tick(gb)
        if gb.probe.active and worth_observing(gb):
            reason = observe(gb)
    catch_up(gb)
    return reason


run = Entry(_run)
