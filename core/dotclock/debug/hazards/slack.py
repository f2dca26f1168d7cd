"""How much later each write that was in time could have come."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dotclock.debug.events import Kind, Lock, Outcome
from dotclock.debug.hazards.report import Slack
from dotclock.debug.hazards.scene import Clocks, Scene
from dotclock.debug.position import DOTS_PER_LINE, HEIGHT, Position
from dotclock.debug.ppu_state import Signal
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, BGP, LCDC, OBP0, OBP1, OCPD, SCX, SCY, WX
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.registers import REGISTERS

Chosen = NDArray[np.bool_]  # among the frame's writes


def measure_slack(scene: Scene, clocks: range) -> Iterator[Slack]:
    """The closest write of each instruction in this frame, as yet without a label."""
    trace, writes = scene.trace, scene.writes
    counts_here = trace.dots["lcd_on"][writes["line"], writes["dot"]]
    counts_here &= (writes["clock"] >= clocks.start) & (writes["clock"] < clocks.stop)
    turned_off = trace.events["clock"][trace.events["kind"] == Kind.LCD_OFF]
    for target, chosen, deadlines in _deadlines(scene):
        rows = writes[chosen & counts_here & (writes["outcome"] == Outcome.DONE)]
        following = np.searchsorted(deadlines, rows["clock"], "right")
        rows, following = rows[following < len(deadlines)], following[following < len(deadlines)]
        due = deadlines[following]
        comes = np.searchsorted(turned_off, rows["clock"]) == np.searchsorted(turned_off, due)
        rows, spare = rows[comes], (due - rows["clock"] - 1)[comes]
        # What is due in line 0 is the end of VBlank's work.
        vblank = (rows["line"] >= HEIGHT) | (due[comes] < trace.start + DOTS_PER_LINE // 2)
        order = np.argsort(spare, kind="stable")
        places = (rows["pc_bank"].astype(np.int64) << 17 | vblank << 16 | rows["pc"])[order]
        _, firsts, counts = np.unique(places, return_index=True, return_counts=True)
        for at, count in zip(order[firsts].tolist(), counts.tolist(), strict=True):
            bank, pc, clock, line, dot = rows[["pc_bank", "pc", "clock", "line", "dot"]][at].item()
            period = "VBlank" if vblank[at] else "HBlank"
            position = Position(trace.frame, line, dot)
            yield Slack(bank, pc, None, target, period, int(spare[at]), count, position, clock)


def _deadlines(scene: Scene) -> Iterator[tuple[str, Chosen, Clocks]]:
    """For each target, the writes to it, and the first clock of each line that is too late."""
    trace, writes, traits = scene.trace, scene.writes, scene.start.traits
    address, cgb_mode = writes["address"], bool(trace.lines["cgb_mode"].any())
    memories = (
        ("VRAM", address >> 13 == 0x8000 >> 13, Lock.VRAM_WRITE),
        ("OAM", (address >= OAM) & (address < OAM + OAM_SIZE), Lock.OAM_WRITE),
        ("palette RAM", (address == BCPD) | (address == OCPD), Lock.PALETTE_WRITE),
    )
    for name, chosen, lock in memories:
        if chosen.any():
            yield name, chosen, scene.lock_edges(lock)[0]

    # A line's first fetch is thrown away, so the one that matters starts as that is pushed. A
    # fetch comes before the CPU's turn in its dot, and a pixel after it.
    lines = np.flatnonzero(trace.pixels["drawn"][:, -1])
    fetched = (trace.dots["signals"][lines] & int(Signal.BG_PUSH) != 0).argmax(axis=1)
    registers = dict.fromkeys((LCDC, SCY, SCX, WX), fetched - traits.write_delay)
    if not cgb_mode:
        shown = trace.pixels["dot"][lines, 0] + 1 - traits.palette_delay
        registers |= dict.fromkeys((BGP, OBP0, OBP1), shown)
    elapsed, last_dots = trace.dots["elapsed"], trace.pixels["dot"][lines, -1]
    for register, dots in registers.items():
        if (chosen := address == register).any():
            firsts, lasts = (
                trace.start + elapsed[lines, d].astype(np.int64) for d in (dots, last_dots)
            )
            clocks = writes["clock"]
            in_a_line = np.searchsorted(firsts, clocks, "right") > np.searchsorted(lasts, clocks)
            yield REGISTERS[register], chosen & ~in_a_line, scene.each_line(firsts)
