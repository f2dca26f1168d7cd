"""The instructions that led up to the cursor, found by replaying ever earlier stretches."""

import struct
from typing import NamedTuple

import numpy as np

from dotclock.breakpoints import Watch, WatchSet
from dotclock.formats.symbols import Symbols
from dotclock.hardware.probe.events import CpuRow
from dotclock.hardware.record import attach, dtype_of
from dotclock.history import Cursor, Replayer, Rows
from dotclock.inspection import (
    DOTS_PER_LINE,
    DOTS_PER_SECOND,
    HANDLERS,
    NOT_RECORDED,
    Kind,
    Position,
    read_events,
)
from dotclock.tracing.trace import instruction_text

MOST_INSTRUCTIONS = 100_000
_FURTHEST_BACK = 60 * DOTS_PER_SECOND  # only a CPU that sleeps or is locked gets this far
_ROOM = 1 << 13  # more than the events of one batch
_WATCHES = WatchSet(Watch(kind, stops=False) for kind in (Kind.EXECUTE, Kind.INTERRUPT))


class PastInstruction(NamedTuple):
    """On the dot that fetched its opcode, so with the registers that it found."""

    clock: int
    position: Position
    bank: int
    pc: int
    label: str | None
    text: str
    interrupt: str | None  # the one whose handler starts with it
    af: int
    bc: int
    de: int
    hl: int
    sp: int


class LastInstructions(NamedTuple):
    instructions: tuple[PastInstruction, ...]  # the oldest first
    short_because: str | None  # "power-on", "not recorded" or "asleep", if there are too few


def last_instructions(cursor: Cursor, symbols: Symbols, count: int) -> LastInstructions:
    run = cursor.run.copy()
    replayer = Replayer(run, cursor.replayer.emulator.copy())
    cpus = np.zeros(_ROOM, dtype_of(CpuRow))
    attach(replayer.console.probe.cpus, cpus)
    floor = max(cursor.floor, cursor.clock - _FURTHEST_BACK)
    found: list[PastInstruction] = []
    end, length = cursor.clock, 8 * DOTS_PER_LINE
    while len(found) < count and end > floor:
        start = max(end - length, floor)
        replayer.seek(start)
        batches = [
            (rows.copy(), cpus[: len(rows)].copy()) for rows in replayer.watch(end, _WATCHES)
        ]
        for batch in reversed(batches):
            if len(found) < count:
                found[:0] = _read(*batch, count - len(found), symbols)
        end, length = start, 2 * length
    at_power_on = floor == 0 and run.since_power_on
    if len(found) < count and at_power_on:  # no dot fetches the very first
        replayer.seek(0)
        found[:0] = _read(replayer.fetch_events(_WATCHES), cpus, 1, symbols)
    reason = "power-on" if at_power_on else NOT_RECORDED if floor == cursor.floor else "asleep"
    return LastInstructions(tuple(found), reason if len(found) < count else None)


def _read(rows: Rows, cpus: Rows, most: int, symbols: Symbols) -> list[PastInstruction]:
    """The last of a batch. An interrupt's event shares its dot with the handler's first fetch."""
    fetched = rows["kind"] == int(Kind.EXECUTE)
    handlers = {
        clock: HANDLERS.get(at) for clock, at in rows[~fetched][["clock", "address"]].tolist()
    }
    chosen = np.flatnonzero(fetched)[-most:]
    instructions = []
    for number, event in zip(chosen.tolist(), read_events(rows[chosen]), strict=True):
        bc, de, hl, f, a = struct.unpack(">HHHBB", cpus["registers"][number].tobytes())
        instructions.append(
            PastInstruction(
                event.clock,
                event.position,
                event.pc_bank,
                event.pc,
                symbols.describe(event.pc_bank, event.pc),
                instruction_text(event, symbols),
                handlers.get(event.clock),
                *(a << 8 | f, bc, de, hl),
                int(rows["sp"][number]),
            )
        )
    return instructions
