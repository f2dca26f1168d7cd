"""The CPU's state before each instruction, a batch at a time, from a scratch copy.

An interrupt gives two steps: the instruction that it puts off, and the handler's first. Emulators
log either or both. Gameboy Doctor's own logs have only the former.
"""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple, TextIO

import numpy as np

from dotclock.arguments import Progress
from dotclock.breakpoints import Watch, WatchSet
from dotclock.formats import FIELDS, States, format_states
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.cpu.microcode import STEPS, Access
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.events import CpuRow
from dotclock.hardware.record import attach, dtype_of
from dotclock.history import NO_EVENTS, Replayer, Rows
from dotclock.inspection import DOTS_PER_SECOND, Kind, is_kind
from dotclock.session import Session

LONGEST_SLEEP = 60 * DOTS_PER_SECOND  # after which the CPU is taken to sleep for good

_WATCHES = WatchSet(
    Watch(kind, stops=False) for kind in (Kind.EXECUTE, Kind.READ, Kind.WRITE, Kind.INTERRUPT)
)
_ROOM = 1 << 13  # more than the events of one batch
_CARRIED = 8  # events, which is more than an instruction and a dispatch have together
_LOG_ORDER = [7, 6, 0, 1, 2, 3, 4, 5]  # A F B C D E H L, as places in `CpuRow.registers`


class Role(IntEnum):
    PLAIN = 0
    PUT_OFF = 1  # by an interrupt, so it does not run now
    HANDLER = 2  # a handler's first instruction


class Steps(NamedTuple):
    states: States
    roles: np.ndarray
    fetches: Rows  # each one's event. One that is put off has the dispatch's first push.
    events: Rows  # all of the batch, after the last few of the one before


def word(state: bytes, name: str) -> int:
    return int.from_bytes(state[FIELDS[name]])


def run_steps(session: Session, fixed_ly: bool, until: int | None = None) -> Iterator[Steps]:
    """From the cursor, which stays. With no `until`, for as long as the CPU goes on."""
    replayer = session.scratch_replayer()
    console, all_cpus = replayer.console, np.zeros(_ROOM, dtype_of(CpuRow))
    console.meddling.fixed_ly = fixed_ly
    attach(console.probe.cpus, all_cpus)
    events, cpus = NO_EVENTS, all_cpus[:0]
    for rows in _batches(replayer, until):
        carried = min(len(events), _CARRIED)
        events = _joined(events[-_CARRIED:], rows)
        cpus = _joined(cpus[-_CARRIED:], all_cpus[: len(rows)])
        yield _steps(events, cpus, carried)


def print_log(
    stream: TextIO, session: Session, dots: int, fixed_ly: bool, progress: Progress | None = None
) -> None:
    """As Gameboy Doctor's own logs are."""
    for steps in run_steps(session, fixed_ly, session.clock + dots):
        stream.write(format_states(steps.states[steps.roles != Role.HANDLER]))
        if progress is not None and len(steps.events):
            progress((int(steps.events["clock"][-1]) - session.clock) / dots)


def _batches(replayer: Replayer, until: int | None) -> Iterator[Rows]:
    console = replayer.console
    if _has_just_fetched(console):
        yield replayer.fetch_events(WatchSet([Watch(Kind.EXECUTE)]))
    awake = max([console.clock, *(edit.clock for edit in replayer.run.edits)])
    for rows in replayer.watch(2**62 if until is None else until, _WATCHES):
        yield rows
        if len(rows):
            awake = max(awake, console.clock)
        elif console.cpu.sleep == Sleep.LOCKED or (
            until is None and console.clock - awake > LONGEST_SLEEP
        ):
            return


def _has_just_fetched(console: Console) -> bool:
    fetched = console.clock == 0 or console.transfer.access >= Access.FETCH
    return fetched and console.cpu.place % STEPS == 0


def _joined(first: Rows, second: Rows) -> Rows:
    """Far faster than `np.concatenate`, which copies field by field."""
    return np.frombuffer(first.tobytes() + second.tobytes(), first.dtype)


def _steps(events: Rows, cpus: Rows, first: int) -> Steps:
    roles = np.where(is_kind(events, Kind.EXECUTE), int(Role.PLAIN), -1)
    roles[:first] = -1
    # A dispatch pushes twice, and then INTERRUPT comes on the dot of the handler's first fetch.
    taken = np.flatnonzero(is_kind(events[first:], Kind.INTERRUPT)) + first
    roles[taken + 1] = Role.HANDLER
    pushes = taken[taken >= 2] - 2
    roles[pushes] = Role.PUT_OFF
    chosen = np.flatnonzero(roles >= 0)
    fetches, roles = events.take(chosen), roles[chosen]
    stack, put_off = fetches["sp"].copy(), np.flatnonzero(roles == Role.PUT_OFF)
    stack[put_off] = stack[put_off + 1] + 2
    cpu = cpus.take(chosen).view(np.uint8).reshape(-1, 16)
    words = np.stack([stack, fetches["pc"]], axis=1).astype(">u2").view(np.uint8)
    states = np.ascontiguousarray(np.hstack([cpu[:, _LOG_ORDER], words, cpu[:, 8:12]]))
    return Steps(states, roles, fetches, events)
