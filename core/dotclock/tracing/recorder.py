"""Replays frames on the spare console and records them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from dotclock.breakpoints import BLOCKED, LOCKABLE, Watch, WatchSet
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.lcd import Picture
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.ppu.signals import Signal
from dotclock.hardware.probe.banks import mapped_bank
from dotclock.hardware.probe.events import EventRow
from dotclock.hardware.probe.survey import Survey, survey_registers
from dotclock.hardware.probe.tables import DotRow, FetchRow, LineRow, PixelRow, ScanRow, SplitRow
from dotclock.hardware.probe.tracer import follow_registers, trace_scan
from dotclock.hardware.record import attach, dtype_of, raw, view
from dotclock.hardware.traits import Model
from dotclock.history import NO_EVENTS, Cursor, Edit, Replayer, Rows, mover
from dotclock.inspection import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    HEIGHT,
    LINES_PER_FRAME,
    WIDTH,
    Kind,
    Position,
    finished_picture,
    is_kind,
    read_events,
)
from dotclock.tracing.trace import POLLED, FrameEvents, FrameTrace

Recorded = TypeVar("Recorded", bound=FrameEvents)

_VRAM = (0x8000, 0x9FFF)
_VIDEO_WRITES = (
    _VRAM,
    (0xFE00, 0xFEFF),
    (0xFF0F, 0xFF0F),
    (0xFF40, 0xFF4F),
    (0xFF51, 0xFF55),
    (0xFF68, 0xFF6C),
    (0xFFFF, 0xFFFF),
)
_UNLISTED = {
    *(Kind.EXECUTE, Kind.READ, Kind.WRITE, Kind.DMA_WRITE, Kind.RETURN, Kind.MODE),
    *(Kind.MODE_3_END, Kind.OBJECT_FETCH, Kind.TILE_FETCH, Kind.FRAME, Kind.BEAM, Kind.EDIT),
    *(Kind.UNSET_READ, Kind.SUSPECT),
}
_SURVEYED_KINDS = (
    *(Kind.INTERRUPT, Kind.STAT_REQUEST, Kind.STAT_BLOCKED, Kind.STAT_WRITE_QUIRK, Kind.LCD_ON),
    *(Kind.OAM_CORRUPTION, Kind.ILLEGAL_OPCODE, Kind.STOP, Kind.UNSET_READ),
)


def _gaps(spans: tuple[tuple[int, int], ...]) -> list[tuple[int, int]]:
    edges = [0, *(edge for first, last in spans for edge in (first, last + 1)), 0x10000]
    return [(a, b - 1) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


_ACCESSES = (
    *(Watch(Kind.WRITE, span, stops=False) for span in _VIDEO_WRITES),
    *(Watch(Kind.WRITE, span, outcomes=BLOCKED, stops=False) for span in _gaps(_VIDEO_WRITES)),
    *(Watch(Kind.READ, span, stops=False) for span in LOCKABLE),
    *(Watch(Kind.READ, span, outcomes=BLOCKED, stops=False) for span in _gaps(LOCKABLE)),
)
_EVENT_WATCHES = (
    *(Watch(kind, stops=kind == Kind.LCD_ON) for kind in Kind if kind not in _UNLISTED),
    Watch(Kind.DMA_WRITE, stops=False),
    *_ACCESSES,
)
_SURVEYED = (
    *(Watch(kind, stops=kind == Kind.LCD_ON) for kind in _SURVEYED_KINDS),
    Watch(Kind.DMA_WRITE, _VRAM, stops=False),
    *_ACCESSES,
)
_EVENTS_ONLY = WatchSet(_EVENT_WATCHES)
_POLLS = [Watch(Kind.READ, (address, address), stops=False) for address in POLLED]
_EVERYTHING = WatchSet([*_EVENT_WATCHES, *_POLLS, Watch(Kind.EXECUTE, stops=False)])
_SPLIT, _MOST_SPLITS = dtype_of(SplitRow), HEIGHT * DOTS_PER_LINE // 2
_MOST_SCANS = (HEIGHT + 1) * OBJECTS + 1
_FETCHES_A_LINE = DOTS_PER_LINE // 6  # a fetch takes six dots
# One block, which the allocator can hand out again. Fresh pages cost as much as tracing does.
_TABLES = np.dtype(
    [
        ("dots", dtype_of(DotRow), DOTS_PER_FRAME),
        ("lines", dtype_of(LineRow), LINES_PER_FRAME),
        ("pixels", dtype_of(PixelRow), WIDTH * HEIGHT),
        ("fetches", dtype_of(FetchRow), HEIGHT * _FETCHES_A_LINE),
        ("scans", dtype_of(ScanRow), _MOST_SCANS),
    ],
    align=True,
)


def record_frames(
    cursor: Cursor, frames: range, record: Callable[[Replayer, int], Recorded]
) -> Iterator[Recorded]:
    """The cursor is free to move between two frames."""
    if frames:
        emulator = cursor.enter_frame(frames.start).emulator.copy()
        replayer = Replayer(cursor.run.copy(), emulator)
        for frame in frames:
            yield record(replayer, frame)


def record_events(replayer: Replayer, frame: int, watches: WatchSet = _EVENTS_ONLY) -> FrameEvents:
    """From just before the frame, or within it, to its last dot. A watch must stop at LCD_ON."""
    first, start = _first_dot(replayer, frame), replayer.console.clock + 1
    rows = _run_out(replayer, frame, watches)
    return FrameEvents(first, start, replayer.console.clock, rows)


class FrameSurvey(NamedTuple):
    """All but the events are good only until the console runs on."""

    events: FrameEvents
    survey: Survey
    splits: Rows
    scans: Rows  # of the lines whose slots are full, if they show objects
    picture: Picture


class SurveyRecorder:
    """Like `record_events` on the fast path, so with only the accesses and `_SURVEYED_KINDS`."""

    def __init__(self, replayer: Replayer, heeded: Watch | None = None) -> None:
        """`heeded` is one more watch, which reacts on the dot of each of its events."""
        self._heeded, self._watches = heeded, WatchSet(filter(None, (*_SURVEYED, heeded)))
        self._replayer, self._tracer = replayer, replayer.console.probe.tracer
        self._fetches = np.zeros(_FETCHES_A_LINE, dtype_of(FetchRow))
        self._scans = np.zeros(_MOST_SCANS, dtype_of(ScanRow))
        tables = {"fetches": self._fetches, "scans": self._scans}
        self._splits = _start_tracer(replayer.console, tables)
        raw(replayer.console.probe.survey)[:] = 0
        survey_registers(replayer.console)

    def record(self, frame: int) -> FrameSurvey:
        """The frames come one after another."""
        replayer, console, splits = self._replayer, self._replayer.console, self._tracer.splits
        first, start, survey = _first_dot(replayer, frame), console.clock + 1, console.probe.survey
        survey.doubtful = survey.unwritten_shown = survey.unwritten_fetched = False
        survey.unset_palette, survey.shifted_lines, self._tracer.scan_count = False, 0, 0
        if splits.count:
            splits.count, view(splits.latest)[:] = 0, 0
        try:
            survey.on = True
            rows = _run_out(replayer, frame, self._watches, self._heeded)
        finally:
            survey.on = False
        return FrameSurvey(
            FrameEvents(first, start, console.clock, rows),
            survey,
            self._splits[1 : splits.count + 1],
            self._scans[1 : self._tracer.scan_count + 1],
            finished_picture(console),
        )


def record_trace(replayer: Replayer, frame: int, instructions: bool = True) -> FrameTrace:
    """Like `record_events`, with every table. It is quicker without the instructions."""
    console, tracer = replayer.console, replayer.console.probe.tracer
    block = np.zeros((), _TABLES)
    tables = {name: block[name] for name in _TABLES.names or ()}
    first = _first_dot(replayer, frame)
    splits, tracer.frame = _start_tracer(console, tables), frame
    if console.ppu.signals & Signal.OBJECT_CHOSEN:
        trace_scan(console)  # the scan for line 0 starts at the end of the frame before
    try:
        tracer.on = True
        rows = _run_out(replayer, frame, _EVERYTHING if instructions else _EVENTS_ONLY)
    finally:
        tracer.on = False
    tables["fetches"] = tables["fetches"][1 : tracer.fetch_count + 1]
    tables["scans"] = tables["scans"][1 : tracer.scan_count + 1]
    tables["splits"] = splits[1 : tracer.splits.count + 1].copy()
    return FrameTrace(first, tracer.start, console.clock, rows, tables, console.model != Model.DMG)


def _start_tracer(console: Console, tables: dict[str, Rows]) -> Rows:
    """Returns the table of splits. The caller keeps them all alive."""
    tracer, splits = console.probe.tracer, np.empty(_MOST_SPLITS, _SPLIT)
    raw(tracer)[:], splits[0] = 0, 0
    for name, table in tables.items():
        attach(getattr(tracer, name), table)
    attach(tracer.splits.rows, splits)
    tracer.start, tracer.traced, tracer.registers_moving = console.clock + 1, console.clock, True
    follow_registers(console)
    return splits


def _first_dot(replayer: Replayer, frame: int) -> Position:
    ppu = replayer.console.ppu
    done = ppu.line * DOTS_PER_LINE + ppu.dot if ppu.frame == frame else -1
    return Position(frame, *divmod(done + 1, DOTS_PER_LINE))


def _pokes_video(edit: Edit) -> bool:
    return edit.kind == "poke" and any(a <= int(edit.target) <= b for a, b in _VIDEO_WRITES)


def _edit_row(console: Console, edit: Edit) -> bytes:
    """A moved write is still its instruction's. The probe sees neither it nor a poke."""
    ppu, address = console.ppu, int(edit.target)
    row = EventRow(clock=console.clock, frame=ppu.frame, line=ppu.line, dot=ppu.dot, mode=ppu.mode)
    row.address, row.value, row.bank = address, edit.value, mapped_bank(console, address)
    if edit.kind == "move":
        row.kind, (row.pc_bank, row.pc) = Kind.WRITE, mover(edit)
    else:
        row.kind, row.bank = Kind.EDIT, row.bank if edit.bank is None else edit.bank
        row.pc, row.pc_bank = console.cpu.instruction, mapped_bank(console, console.cpu.instruction)
    return bytes(row)


def _run_out(
    replayer: Replayer, frame: int, watches: WatchSet, heeded: Watch | None = None
) -> Rows:
    console, ppu, batches = replayer.console, replayer.console.ppu, []
    edits = replayer.run.edits_at(console.clock)

    def at_the_end() -> bool:
        last_dot = ppu.line == LINES_PER_FRAME - 1 and ppu.dot == DOTS_PER_LINE - 1
        return ppu.frame == frame and (last_dot or ppu.restarting)

    while not at_the_end():
        # Stopping short of the end allows for the dots that a first line skips.
        done = ppu.line * DOTS_PER_LINE + ppu.dot if ppu.frame == frame else -1
        dots = DOTS_PER_FRAME - 1 - done - (DOTS_PER_LINE if ppu.first_line else 0)
        # A move is made between two dots, and counts as the second one's.
        moved = [edit for edit in edits if edit.kind == "move"]
        for rows in replayer.watch(console.clock + (1 if moved else dots), watches):
            batches.append(rows.tobytes())
            if heeded and console.probe.stopping:
                for event in read_events(rows.compress(is_kind(rows, heeded.kind))):
                    heeded.react(event)
            if (edits := replayer.run.edits_at(console.clock)) or moved:
                pokes = filter(_pokes_video, edits)
                batches += (_edit_row(console, edit) for edit in (*moved, *pokes))
            if edits or at_the_end():
                break
    return np.frombuffer(b"".join(batches), NO_EVENTS.dtype)
