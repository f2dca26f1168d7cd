"""One frame as the searches for hazards see it."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.debug.events import Event, Kind, Lock, read_event
from dotclock.debug.hazards.report import Mark
from dotclock.debug.player import Rows
from dotclock.debug.position import DOTS_PER_LINE, LINES_PER_FRAME, Position
from dotclock.debug.ppu_state import Mode
from dotclock.debug.stamps import boot_stamp, read_stamp
from dotclock.debug.trace import FrameTrace
from dotclock.hardware.machine import Console
from dotclock.hardware.record import view
from dotclock.hardware.traits import Traits

Clocks = NDArray[np.int64]
Culprit = tuple[int | None, int | None]  # an instruction's bank and address

_USUAL_LINE = 2  # the first whose start owes nothing to the LCD having been turned on


class Start(NamedTuple):
    """What a frame's trace does not hold of the console before it."""

    register_stamps: NDArray[np.int64]  # by the low byte of the address
    interrupts_enabled: int
    interrupts_requested: int
    boot_stamp: int | None  # no later than this, a write was the boot ROM's; None while it runs
    traits: Traits


def note_start(console: Console) -> Start:
    return Start(
        view(console.writers.high).copy(),
        console.interrupts.enable,
        console.interrupts.flags,
        None if console.booting else boot_stamp(console),
        Traits.from_buffer_copy(console.ppu.models[console.ppu.double_speed]),
    )


class Scene:
    def __init__(self, trace: FrameTrace, start: Start) -> None:
        self.trace, self.start = trace, start

    def events(self, *kinds: Kind) -> list[Event]:
        rows = self.trace.events
        return list(map(read_event, rows[np.isin(rows["kind"], kinds)]))

    @cached_property
    def writes(self) -> Rows:
        return self.trace.events[self.trace.events["kind"] == Kind.WRITE]

    def last_write(self, register: int, clock: int) -> Any:
        """The row of the frame's last write to a register before a clock, or None."""
        rows = self.writes
        found = np.flatnonzero((rows["address"] == register) & (rows["clock"] < clock))
        return rows[found[-1]] if len(found) else None

    def writer(self, register: int, clock: int) -> Culprit:
        """Who had last written a register by then, in this frame or before it."""
        if (row := self.last_write(register, clock)) is not None:
            return int(row["pc_bank"]), int(row["pc"])
        return self.culprit(self.start.register_stamps[register & 0xFF])

    def culprit(self, stamp: int) -> Culprit:
        writer = read_stamp(stamp, self.trace.frame)
        return (None, None) if writer is None else (writer.bank, writer.pc)

    def mark(self, kind: str, line: int, dot: int, text: str, who: Culprit = (None, None)) -> Mark:
        clock = self.trace.start + int(self.trace.dots["elapsed"][line, dot])
        return Mark(kind, Position(self.trace.frame, int(line), int(dot)), clock, text, *who)

    @cached_property
    def shown(self) -> bool:
        """Not the frame that turning the LCD on starts. Its first line has no mode 2."""
        first = self.trace.dots[0, :40]
        return bool((first["mode"] == Mode.OAM_SCAN).any() or not first["ran"].any())

    def lock_edges(self, lock: Lock) -> tuple[Clocks, Clocks]:
        """The clocks on which a lock closes, also for the next frame's first line, and opens."""
        rows = self.trace.locks
        now, before = rows["value"] & int(lock) != 0, rows["detail"] & int(lock) != 0
        return self.each_line(rows["clock"][now & ~before]), rows["clock"][before & ~now]

    def each_line(self, clocks: Clocks) -> Clocks:
        """Something early in each visible line, and where it must fall beyond this frame's ends."""
        trace = self.trace
        if (usual := trace.clock_at(_USUAL_LINE, 0)) is None:
            return clocks
        near = clocks[np.abs(clocks - usual) < DOTS_PER_LINE // 2]
        if not len(near):
            return clocks
        offset, last = int(near[0]) - usual, trace.dots[LINES_PER_FRAME - 1, -1]
        if offset < 0 and self.shown:
            return np.insert(clocks, 0, trace.start + offset)
        goes_on = offset >= 0 and last["ran"] and last["lcd_on"]
        return np.append(clocks, trace.end + 1 + offset) if goes_on else clocks


def blame(kind: str, event: Event, text: str, missed_by: int | None = None) -> Mark:
    """An occurrence at an event, and by the instruction under way."""
    return Mark(kind, event.position, event.clock, text, event.pc_bank, event.pc, missed_by)
