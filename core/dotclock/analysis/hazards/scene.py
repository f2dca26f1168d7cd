"""One frame as the searches for hazards see it."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import Redraw, TracedRedraw
from dotclock.analysis.hazards.report import Mark
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.record import raw
from dotclock.hardware.traits import Traits
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_LINE,
    LINES_PER_FRAME,
    Event,
    Kind,
    Lock,
    Mode,
    Outcome,
    Position,
    is_kind,
    read_events,
    read_stamp,
)
from dotclock.session import Session
from dotclock.tracing import FrameEvents, FrameTrace

Clocks = NDArray[np.int64]
Indices = NDArray[np.intp]  # of pixels, row by row, or of fetches
Culprit = tuple[int | None, int | None]  # an instruction's bank and address

USUAL_LINE = 2  # the first whose start owes nothing to the LCD having been turned on
_BEFORE_THE_LCD = vars(Ppu)["lcd"].offset  # bytes


class Start(NamedTuple):
    """What a frame's trace does not hold of the console before it."""

    register_stamps: NDArray[np.int64]  # by the low byte of the address
    interrupts_enabled: int
    interrupts_requested: int
    booting: bool
    traits: Traits
    ppu: Ppu


class Tally(NamedTuple):
    """An occurrence, which may stand for later ones of its frame."""

    mark: Mark
    times: int = 1
    shows: int | None = None  # of a write that splits a line, the first pixel with its value


class Tiles(NamedTuple):
    """The background and window fetches that reached the screen, and each one's first pixel."""

    fetches: Indices
    pixels: Indices


def note_start(console: Console, ppu: Ppu | None = None) -> Start:
    """If given a `ppu`, it copies the console's there, less the pictures that are most of it."""
    if ppu is None:
        ppu = Ppu.from_buffer_copy(console.ppu)
    else:
        raw(ppu)[:_BEFORE_THE_LCD] = raw(console.ppu)[:_BEFORE_THE_LCD]
    stamps, interrupts = np.frombuffer(bytes(console.writers.high), np.int64), console.interrupts
    return Start(stamps, interrupts.enable, interrupts.flags, console.booting, ppu.traits, ppu)


class Happenings:
    """What a survey tells of it as well as a trace does."""

    splits: Rows  # in the pixels that the LCD showed
    scans: Rows  # of the lines that show objects and drop one, and perhaps of some that drop none
    last_dots: NDArray[Any]  # of each line's last pixel
    redraw: Redraw

    def __init__(self, trace: FrameEvents, start: Start, clocks: range) -> None:
        self.trace, self.start = trace, start
        self.clocks = clocks  # what happens on others is not asked about
        # Most frames lack most of each, and bytes tell so sooner than numpy.
        self.kinds = trace.events["kind"].tobytes()
        self.outcomes = trace.events["outcome"].tobytes()

    def has(self, *kinds: Kind) -> bool:
        return any(map(self.kinds.__contains__, kinds))

    def events(self, *kinds: Kind) -> list[Event]:
        rows = self.trace.events
        return read_events(rows.compress(is_kind(rows, *kinds))) if self.has(*kinds) else []

    def mark(self, kind: str, line: int, dot: int, text: str, who: Culprit = (None, None)) -> Mark:
        position = Position(self.trace.frame, int(line), int(dot))
        return Mark(kind, position, self.clock_at(position.line, position.dot), text, *who)

    def clock_at(self, line: int, dot: int) -> int:
        return int(self.clocks_at(np.array(line * DOTS_PER_LINE + dot)))

    def clocks_at(self, dots: NDArray[np.int64]) -> Clocks:
        """Of dots that are counted through the frame."""
        return self.trace.start + dots

    @cached_property
    def writes(self) -> Rows:
        return self.trace.events.compress(is_kind(self.trace.events, Kind.WRITE))

    @cached_property
    def retried(self) -> NDArray[np.bool_]:
        """Which events are locked accesses that their instruction repeats until one gets through.

        That is the idiom `ld [hl], a`, `cp [hl]`, `jr nz`, which needs no look at STAT.
        """
        rows = self.trace.events
        retried = np.zeros(len(rows), np.bool_)
        if Outcome.LOCKED not in self.outcomes or not self.has(Kind.READ, Kind.WRITE):
            return retried
        accesses = np.flatnonzero(is_kind(rows, Kind.READ, Kind.WRITE))
        made = rows.take(accesses)
        makers = (made["pc_bank"].astype(np.int64) * 0x10000 + made["pc"]) * 0x100 + made["kind"]
        order = makers.argsort(kind="stable")  # each instruction's accesses, one after another
        before, access, after = (made.take(order + step, mode="clip") for step in (-1, 0, 1))
        locked = access["outcome"] == int(Outcome.LOCKED)
        through = (access["outcome"] == int(Outcome.DONE)) | locked & _confirms(access, after)
        repeated = locked & _repeats(before, access, np.roll(access, -1))
        repeated &= np.append(np.diff(makers[order]) == 0, False)
        ends = np.flatnonzero(through | ~repeated)  # of each series of tries
        retried[accesses[order]] = locked & through[ends[ends.searchsorted(np.arange(len(order)))]]
        return retried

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


class Scene(Happenings):
    trace: FrameTrace

    @cached_property
    def splits(self) -> Rows:  # type: ignore[override]
        return self.trace.splits if self.shown else self.trace.splits[:0]

    @cached_property
    def scans(self) -> Rows:  # type: ignore[override]
        scans, pixels = self.trace.scans, self.trace.pixels
        lines = np.unique(scans["line"][~scans["chosen"]])
        shown = pixels["drawn"][lines] & (
            pixels["lcdc"]["value"][lines] & int(Lcdc.OBJECTS_ON) != 0
        )
        return scans.compress(np.isin(scans["line"], lines[shown.any(axis=1)]))

    @cached_property
    def last_dots(self) -> NDArray[Any]:  # type: ignore[override]
        return self.trace.pixels["dot"][:, -1]

    @cached_property
    def redraw(self) -> Redraw:  # type: ignore[override]
        return TracedRedraw(self.trace, self.start.ppu)

    def clocks_at(self, dots: NDArray[np.int64]) -> Clocks:
        clocks: Clocks = self.trace.dots.ravel()["elapsed"][dots].astype(np.int64)
        return self.trace.start + clocks

    @cached_property
    def shown(self) -> bool:
        """Not the frame that turning the LCD on starts. Its first line has no mode 2."""
        first = self.trace.dots[0, :40]
        return bool((first["mode"] == Mode.OAM_SCAN).any() or not first["ran"].any())

    @cached_property
    def drawn(self) -> Indices:
        """The pixels that the LCD showed."""
        return np.flatnonzero(self.trace.pixels["drawn"]) if self.shown else np.empty(0, np.intp)

    @cached_property
    def tiles(self) -> Tiles:
        fetch = self.trace.pixels.ravel()["fetch"][self.drawn]
        starts = np.flatnonzero((fetch >= 0) & (np.diff(fetch, prepend=-1) != 0))
        return Tiles(fetch[starts].astype(np.intp), self.drawn[starts])

    def lock_edges(self, lock: Lock) -> tuple[Clocks, Clocks]:
        """The clocks on which a lock closes, also for the next frame's first line, and opens."""
        rows = self.trace.locks
        now, before = rows["value"] & int(lock) != 0, rows["detail"] & int(lock) != 0
        return self.each_line(rows["clock"][now & ~before]), rows["clock"][before & ~now]

    def each_line(self, clocks: Clocks) -> Clocks:
        """Something early in each visible line, and where it must fall beyond this frame's ends."""
        trace = self.trace
        if (usual := trace.clock_at(USUAL_LINE, 0)) is None:
            return clocks
        near = clocks[np.abs(clocks - usual) < DOTS_PER_LINE // 2]
        if not len(near):
            return clocks
        offset, last = int(near[0]) - usual, trace.dots[LINES_PER_FRAME - 1, -1]
        if offset < 0 and self.shown:
            return np.insert(clocks, 0, trace.start + offset)
        goes_on = offset >= 0 and last["ran"] and last["lcd_on"]
        return np.append(clocks, trace.end + 1 + offset) if goes_on else clocks


def scene_of(session: Session, trace: FrameTrace, clocks: range | None = None) -> Scene:
    """Unless `clocks` narrows it, all of the frame is asked about."""
    start = note_start(session.cursor.enter_frame(trace.frame).console)
    return Scene(trace, start, range(trace.start, trace.end + 1) if clocks is None else clocks)


def _alike(first: Rows, second: Rows, *columns: str) -> NDArray[np.bool_]:
    alike: NDArray[np.bool_] = np.all([first[name] == second[name] for name in columns], axis=0)
    return alike


def _repeats(before: Rows, access: Rows, again: Rows) -> NDArray[np.bool_]:
    """A read must come again at once, or be checking a write: a handler's next run is no retry."""
    checks = is_kind(before, Kind.WRITE) & _alike(before, access, "address")
    soon = again["clock"] - access["clock"] < DOTS_PER_LINE // 4
    retry = np.where(is_kind(access, Kind.WRITE), _alike(access, again, "value"), checks | soon)
    return _alike(access, again, "bank", "address", "detail") & retry.astype(np.bool_)


def _confirms(write: Rows, read: Rows) -> NDArray[np.bool_]:
    """The loop also ends when the lost byte turns out to be there already."""
    reads_back = is_kind(write, Kind.WRITE) & is_kind(read, Kind.READ)
    reads_back &= read["outcome"] == int(Outcome.DONE)
    return reads_back & _alike(write, read, "bank", "address", "value")


def blame(kind: str, event: Event, text: str, missed_by: int | None = None) -> Mark:
    """An occurrence at an event, and by the instruction under way."""
    return Mark(kind, event.position, event.clock, text, event.pc_bank, event.pc, missed_by)
