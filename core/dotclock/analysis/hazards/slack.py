"""How much later each write that was in time could have come."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.hazards.report import Slack
from dotclock.analysis.hazards.scene import Clocks, Scene
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, BGP, LCDC, OBP0, OBP1, OCPD, SCX, SCY, WX
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    Kind,
    Lock,
    Outcome,
    Position,
    Signal,
    is_kind,
)
from dotclock.registers import REGISTERS
from dotclock.tracing import FrameTrace

Chosen = NDArray[np.bool_]  # among the frame's writes
_Key = tuple[str, bool, int, int]  # a target, whether in VBlank, and an instruction

_FIRST_PUSH_WITHIN = 32  # dots, even when the window starts the first fetch over


class SlackMeter:
    """Keeps the closest write of each instruction, frame after frame."""

    def __init__(self) -> None:
        self._closest: dict[_Key, tuple[int, int, Position]] = {}  # dots to spare, clock, position
        self._counts: Counter[_Key] = Counter()

    def measure(self, scene: Scene) -> None:
        for target, rows, due in timely_writes(scene):
            self._note(scene.trace, target, rows, due)

    def results(self) -> list[Slack]:
        """Tightest first, and as yet without labels."""
        found = []
        for key, (dots, clock, position) in sorted(self._closest.items(), key=lambda item: item[1]):
            target, vblank, bank, pc = key
            period, count = "VBlank" if vblank else "HBlank", self._counts[key]
            found.append(Slack(bank, pc, None, target, period, dots, count, position, clock))
        return found

    def _note(self, trace: FrameTrace, target: str, rows: Rows, due: Clocks) -> None:
        spare = due - rows["clock"] - 1
        # What is due in line 0 is the end of VBlank's work.
        vblank = (rows["line"] >= HEIGHT) | (due < trace.start + DOTS_PER_LINE // 2)
        order = np.argsort(spare, kind="stable")
        places = (rows["pc_bank"].astype(np.int64) << 17 | vblank << 16 | rows["pc"])[order]
        _, firsts, counts = np.unique(places, return_index=True, return_counts=True)
        at = order[firsts]
        closest = rows.take(at)[["pc_bank", "pc", "clock", "line", "dot"]].tolist()
        for (bank, pc, clock, line, dot), in_vblank, dots, count in zip(
            closest, vblank[at].tolist(), spare[at].tolist(), counts.tolist(), strict=True
        ):
            key = target, in_vblank, bank, pc
            self._counts[key] += count
            if key not in self._closest or dots < self._closest[key][0]:
                self._closest[key] = dots, clock, Position(trace.frame, line, dot)


def timely_writes(scene: Scene) -> Iterator[tuple[str, Rows, Clocks]]:
    """For each target, the writes that were in time, and for each the first clock too late."""
    trace, writes, clocks = scene.trace, scene.writes, scene.clocks
    in_time = trace.dots["lcd_on"][writes["line"], writes["dot"]]
    in_time &= (writes["clock"] >= clocks.start) & (writes["clock"] < clocks.stop)
    in_time &= writes["outcome"] == int(Outcome.DONE)
    turned_off = trace.events["clock"][is_kind(trace.events, Kind.LCD_OFF)]
    for target, chosen, deadlines in _deadlines(scene):
        if not len(deadlines):
            continue
        rows = writes.compress(chosen & in_time & (writes["clock"] < deadlines[-1]))
        due = deadlines[deadlines.searchsorted(rows["clock"], "right")]
        comes = turned_off.searchsorted(rows["clock"]) == turned_off.searchsorted(due)
        yield target, rows.compress(comes), due[comes]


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
    early = trace.dots["signals"][lines, FIRST_FETCH_DOT : FIRST_FETCH_DOT + _FIRST_PUSH_WITHIN]
    fetched = FIRST_FETCH_DOT + (early & int(Signal.BG_PUSH) != 0).argmax(axis=1)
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
