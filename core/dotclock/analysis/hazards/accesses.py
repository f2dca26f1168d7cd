"""The errors: what the CPU or a DMA did at a time when it must not."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Happenings, Scene, blame
from dotclock.hardware.bus import IO, OAM
from dotclock.hardware.io import HDMA5
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    Event,
    Kind,
    Lock,
    Outcome,
    name_place,
    read_events,
)
from dotclock.registers import REGISTERS
from dotclock.wording import counted

# By `Event.category` and kind.
_LOCKED = {
    ("vram", Kind.WRITE): (catalog.VRAM_WRITE_LOST, Lock.VRAM_WRITE),
    ("vram", Kind.READ): (catalog.VRAM_READ_BLOCKED, Lock.VRAM_READ),
    ("dma", Kind.DMA_WRITE): (catalog.VRAM_DMA_LOST, Lock.VRAM_WRITE),
    ("oam", Kind.WRITE): (catalog.OAM_WRITE_LOST, Lock.OAM_WRITE),
    ("oam", Kind.READ): (catalog.OAM_READ_BLOCKED, Lock.OAM_READ),
    ("palette", Kind.WRITE): (catalog.PALETTE_WRITE_LOST, Lock.PALETTE_WRITE),
    ("palette", Kind.READ): (catalog.PALETTE_READ_BLOCKED, Lock.PALETTE_READ),
}
LOCKS = {kind: lock for (_, access), (kind, lock) in _LOCKED.items() if access != Kind.DMA_WRITE}


def find_errors(scene: Scene) -> Iterator[Mark]:
    yield from _locked_out(scene)
    yield from _bus_conflicts(scene)
    for event in scene.events(Kind.LCD_OFF, Kind.OAM_CORRUPTION, Kind.ILLEGAL_OPCODE):
        if event.kind == Kind.ILLEGAL_OPCODE:
            yield blame(catalog.ILLEGAL_OPCODE, event, f"${event.value:02X} is no instruction.")
        elif event.kind == Kind.OAM_CORRUPTION:
            text = f"${event.address:04X} is on the bus during the OAM scan."
            yield blame(catalog.OAM_CORRUPTION, event, text)
        elif event.position.line < HEIGHT:
            done = event.position.line * DOTS_PER_LINE + event.position.dot
            late, early = done + 1, HEIGHT * DOTS_PER_LINE - done
            miss = _miss(late, early, "VBlank ends", "VBlank begins")
            text = f"LCDC.7 is cleared in mode {event.value}, {miss}."
            yield blame(catalog.LCD_OFF_OUTSIDE_VBLANK, event, text, min(late, early))


def lost_accesses(scene: Happenings) -> Iterator[tuple[Event, Mark]]:
    """Each with a mark that as yet lacks its words."""
    rows = scene.trace.events
    if Outcome.LOCKED not in scene.outcomes:
        return
    locked = rows["outcome"] == int(Outcome.LOCKED)
    unusable = (rows["address"] >= OAM + OAM_SIZE) & (rows["address"] < IO)  # nothing to lose
    for event in read_events(rows[locked & ~unusable & ~scene.retried]):
        mark = blame(_LOCKED[event.category, event.kind][0], event, "")
        if event.kind == Kind.DMA_WRITE:
            bank, pc = scene.writer(HDMA5, event.clock)
            mark = mark._replace(bank=bank, pc=pc)
        yield event, mark


def _locked_out(scene: Scene) -> Iterator[Mark]:
    edges = cache(scene.lock_edges)
    for event, mark in lost_accesses(scene):
        _, lock = _LOCKED[event.category, event.kind]
        closes, opens = edges(lock)
        closed, opened = closes[closes <= event.clock], opens[opens > event.clock]
        late = event.clock - int(closed[-1]) + 1 if len(closed) else None
        early = int(opened[0]) - event.clock if len(opened) else None
        miss = _miss(late, early, "the last free dot", "the lock opens")
        missed_by = min(filter(None, (late, early)), default=None)
        yield mark._replace(text=f"{_access(event)} comes {miss}.", missed_by=missed_by)


def _bus_conflicts(scene: Scene) -> Iterator[Mark]:
    """Only the first of each DMA, since the rest are what comes of it."""
    trace, over = scene.trace, -1
    for event in read_events(trace.events[trace.events["outcome"] == Outcome.DMA_CONFLICT]):
        if event.clock >= over:
            later = trace.dots.ravel()[event.position.line * DOTS_PER_LINE + event.position.dot :]
            free = np.flatnonzero(later["ran"] & ~later["oam_dma"])
            over = trace.start + int(later["elapsed"][free[0]]) if len(free) else trace.end + 1
            early = over - event.clock if len(free) else None
            when = f"{counted(early, 'dot')} before the DMA ends" if early else "during the DMA"
            yield blame(catalog.DMA_BUS_CONFLICT, event, f"{_access(event)} comes {when}.", early)


def _access(event: Event) -> str:
    place = REGISTERS.get(event.address) or name_place(event.bank, event.address)
    if event.kind == Kind.READ:
        return f"The read of {place}"
    action = "copy" if event.kind == Kind.DMA_WRITE else "write"
    return f"The {action} of ${event.value:02X} to {place}"


def _miss(late: int | None, early: int | None, end: str, beginning: str) -> str:
    if late is not None and (early is None or late <= early):
        return f"{counted(late, 'dot')} after {end}"
    return "under the lock" if early is None else f"{counted(early, 'dot')} before {beginning}"
