"""Runs beside a CPU log until a line differs. Only a block of each side is held at a time."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from dotclock.analysis.diff.log_diff import TIMED, Executed, LogDiff, Mismatch
from dotclock.analysis.diff.steps import Role, Steps, run_steps, word
from dotclock.analysis.writes import Write, Writes
from dotclock.arguments import Progress
from dotclock.breakpoints import WatchSet
from dotclock.formats import FIELDS, Block, CpuLog, States
from dotclock.formats.symbols import Symbols
from dotclock.hardware.boot import ENTRY_POINT
from dotclock.hardware.io import LY
from dotclock.inspection import Kind, is_kind, name_place, read_events
from dotclock.session import Session
from dotclock.tracing import instruction_text

_HALT = 0x76
_VRAM = 0x8000  # below it is the ROM, which nothing writes
_MODELS = {0x01: "dmg", 0x11: "cgb-d"}  # by what the boot ROM leaves in A
_REMEMBERED = 3


class _Step(NamedTuple):
    batch: Steps
    at: int

    @property
    def state(self) -> bytes:
        return bytes(self.batch.states[self.at])

    @property
    def role(self) -> int:
        return int(self.batch.roles[self.at])

    @property
    def clock(self) -> int:
        return int(self.batch.fetches["clock"][self.at])


class _Ours:
    """Our steps, with the last few that have been passed."""

    def __init__(self, batches: Iterator[Steps], fields: list[str], tick: Progress) -> None:
        self._batches, self._tick = batches, tick
        self.logged = np.zeros(16, np.uint8)  # a mask of the bytes that their lines have
        for name in fields:
            self.logged[FIELDS[name]] = 0xFF
        self.next: _Step | None = None
        self.passed = deque[_Step](maxlen=_REMEMBERED)
        self.unlogged = False  # the last one passed had no line

    def ahead(self) -> States:
        """Empty once the CPU has stopped for good."""
        while self.next is None:
            if (batch := next(self._batches, None)) is None:
                return np.empty((0, 16), np.uint8)
            self._tick(0)
            self.next = _Step(batch, 0) if len(batch.states) else None
        return self.next.batch.states[self.next.at :]

    def advance(self, count: int, unlogged: bool = False) -> None:
        if count and self.next is not None:
            batch, end = self.next.batch, self.next.at + count
            self.passed += (_Step(batch, at) for at in range(end - min(count, _REMEMBERED), end))
            self.next = _Step(batch, end) if end < len(batch.states) else None
            self.unlogged = unlogged

    def may_go_unlogged(self, theirs: bytes) -> bool:
        """One of an interrupt's two steps may, but not both."""
        if (step := self.next) is None or step.role == Role.PLAIN:
            return False
        elsewhere = word(theirs, "PC") != word(step.state, "PC")
        return elsewhere and (step.role == Role.PUT_OFF or not self.unlogged)

    def may_be_repeated(self, theirs: bytes) -> bool:
        """Many emulators write a line for each step that they spend in HALT."""
        last = [step.state for step in self.passed][-2:]
        halted = any(state[FIELDS["PCMEM"]][0] == _HALT for state in last)
        return halted and theirs == (np.frombuffer(last[-1], np.uint8) & self.logged).tobytes()

    def starts_late(self, theirs: bytes) -> bool:
        """A log that is written after each instruction has no line for the first."""
        at_entry = [word(state.tobytes(), "PC") for state in self.ahead()[:1]] == [ENTRY_POINT]
        return at_entry and word(theirs, "PC") == ENTRY_POINT + 1


def model_of_log(log: CpuLog) -> str | None:
    """The one that its first line shows, if that is at the cartridge's entry point."""
    if log.morepork and log.morepork.model:
        return log.morepork.model
    at_entry = word(log.first_state, "PC") in (ENTRY_POINT, ENTRY_POINT + 1)
    return _MODELS.get(word(log.first_state, "A")) if at_entry else None


def diff_log(
    session: Session, log: CpuLog, fixed_ly: bool, progress: Progress | None = None
) -> LogDiff:
    """From the cursor, which stays."""

    def tick(_: float) -> None:
        if progress is not None:
            progress(log.file.fraction)

    ours, agreed = _Ours(run_steps(session, fixed_ly), log.fields, tick), 0
    notes = tuple(log.morepork.doubts(session.rom.data, session.model) if log.morepork else ())
    if ours.starts_late(log.first_state):
        ours.advance(1)
    with closing(log.blocks()) as blocks:
        for block in blocks:
            tick(0)
            count = _follow(ours, block.states)
            agreed += count
            if count < len(block.states):
                mismatch = _mismatch(ours, block, count, session, log.fields)
                writes = _last_writes(session, fixed_ly, mismatch, tick)
                mismatch = mismatch._replace(last_writes=writes)
                return LogDiff(session.model, fixed_ly, agreed, mismatch, notes)
    return LogDiff(session.model, fixed_ly, agreed, None, (*notes, *log.left_out()))


def _follow(ours: _Ours, theirs: States) -> int:
    """How many of their lines agree."""
    done = 0
    while done < len(theirs):
        ahead, line = ours.ahead()[: len(theirs) - done], theirs[done].tobytes()
        if count := _agreeing(ahead, theirs[done : done + len(ahead)], ours.logged):
            ours.advance(count)
            done += count
        elif ours.may_be_repeated(line):
            done += _agreeing(theirs[done:], theirs[done], ours.logged)
        elif ours.may_go_unlogged(line):
            ours.advance(1, unlogged=True)
        else:
            break
    return done


def _agreeing(first: States, second: States, logged: States) -> int:
    differs = ((first ^ second) & logged != 0).ravel()
    return int(differs.argmax()) // first.shape[1] if differs.any() else len(first)


def _mismatch(ours: _Ours, block: Block, at: int, session: Session, logged: list[str]) -> Mismatch:
    step, last = ours.next, ours.passed[-1] if ours.passed else None
    ran = next((it for it in reversed(ours.passed) if it.role != Role.PUT_OFF), None)
    handlers = (it for it in (step, last if ours.unlogged else None) if it)
    vector = next((word(it.state, "PC") for it in handlers if it.role == Role.HANDLER), None)
    latest = step or last
    if step is not None and step.role == Role.PUT_OFF:
        latest = step._replace(at=step.at + 1)
    return Mismatch(
        int(block.numbers[at]),
        block.states[at].tobytes(),
        step.state if step else None,
        latest.clock if latest else session.clock,
        ran and _executed(ran, step or ran, session.symbols),
        vector,
        logged,
        {},
    )


def _last_writes(
    session: Session, fixed_ly: bool, found: Mismatch, tick: Progress
) -> dict[int, Write | None]:
    """Of the bytes that were read just before the line, and of a wrong one at its PC."""
    accesses = found.before.accesses if found.before else ()
    wanted = [(read.clock - 1, read.address) for read in accesses if read.kind == Kind.READ]
    wanted += [(found.clock, address) for address in found.wrong_code[:1]]
    twin, writes = session.copy(), {}
    twin.console.meddling.fixed_ly = fixed_ly
    for clock, address in wanted:
        if address >= _VRAM and address not in (*TIMED, LY):
            for _ in twin.cursor.replayer.watch(clock, WatchSet()):
                tick(0)
            writes[address] = Writes(twin.cursor, twin.symbols).last_write(address, None)
    return writes


def _executed(step: _Step, following: _Step, symbols: Symbols) -> Executed:
    (fetch,) = read_events(step.batch.fetches[step.at : step.at + 1])
    rows = following.batch.events
    rows = rows[rows["clock"] > fetch.clock]
    others = ~is_kind(rows, Kind.READ, Kind.WRITE) | (rows["pc"] != fetch.pc)
    accesses = read_events(rows[np.cumsum(others) == 0])
    text = instruction_text(fetch, Symbols())
    place = name_place(fetch.pc_bank, fetch.pc, symbols.describe(fetch.pc_bank, fetch.pc))
    return Executed(step.state, fetch.clock, fetch.position, place, text, tuple(accesses))
