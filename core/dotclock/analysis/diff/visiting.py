"""Compares a CPU log with a game that is open, and takes the cursor to the difference."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from dotclock.analysis.diff.log_diff import LogDiff, Mismatch
from dotclock.analysis.diff.log_matching import diff_log, model_of_log
from dotclock.analysis.diff.steps import Role, run_steps
from dotclock.arguments import Progress
from dotclock.formats import FIELDS, CpuLog
from dotclock.hardware.io import LY
from dotclock.history import Edit
from dotclock.inspection import Kind, is_kind
from dotclock.session import Session, open_session

MOST_EDITS = 20_000

# The registers that a read can reach, where that is not just A and F: ld r, [hl].
_LOADED = {0x46 + 8 * number: name for number, name in enumerate("BCDEHL")}
_EDITED = (
    "The cursor is in a run where an edit follows each read of LY, to give the result of $90. "
    "Beyond this line, LY is the hardware's again."
)
_UNREACHED = (
    "The cursor has not moved. The window's LY is the hardware's, and its run cannot be made to "
    "follow this log that far."
)


def visit_log(session: Session, log: CpuLog, progress: Progress) -> LogDiff:
    """From power-on, with LY fixed if the log then agrees for longer.

    The cursor goes to the instruction before the line. If the history does not hold the run that
    was compared, it is set aside as a branch.
    """
    start = _at_power_on(session, model_of_log(log))
    found = diff_log(start, log, False, progress)
    if found.mismatch and found.mismatch.follows_ly:
        found = max(found, diff_log(start, log, True, progress), key=lambda it: it.agreed)
    if (mismatch := found.mismatch) is None:
        return found
    edits = _ly_edits(start, mismatch.clock, progress) if found.fixed_ly else iter(())
    added = list(islice(edits, MOST_EDITS + 1))
    twin = _with_run(session, start, added, mismatch.clock) if len(added) <= MOST_EDITS else None
    if twin is None or not _arrives(twin, mismatch, progress):
        before = mismatch.before and mismatch.before._replace(clock=None)
        return replace(
            found, mismatch=mismatch._replace(before=before), notes=(*found.notes, _UNREACHED)
        )
    session.take_over(twin)
    return replace(found, notes=(*found.notes, _EDITED)) if added else found


def _at_power_on(session: Session, model: str | None) -> Session:
    if model is not None and model[:3] != session.model[:3]:
        other = open_session(session.rom, model, ram_seed=session.run.ram_seed)
        other.set_symbols(session.symbols)
        run = None
    else:
        other, run = session.copy(), session.run.played_again()
    saved = session.console.cartridge if session.rom.has_battery else None
    other.enter(run or other.switched_on(saved), None)
    return other


def _ly_edits(start: Session, until: int, progress: Progress) -> Iterator[Edit]:
    """Those that give the true machine the registers of one whose LY is fixed."""
    waiting: list[tuple[int, int]] = []  # the clock of each read, and its instruction's opcode
    seen, opcode = -1, 0
    for steps in run_steps(start, True, until):
        progress(0)
        events, runs = steps.events, steps.roles != Role.PUT_OFF
        clocks, states = steps.fetches["clock"][runs], steps.states[runs]
        opcodes = [opcode, *steps.fetches["value"][runs].tolist()]
        reads = events["clock"][is_kind(events, Kind.READ) & (events["address"] == LY)]
        fresh = reads[reads > seen].tolist()
        waiting += ((clock, opcodes[np.searchsorted(clocks, clock)]) for clock in fresh)
        seen, opcode = max([seen, *fresh]), opcodes[-1]
        while waiting and (at := np.searchsorted(clocks, waiting[0][0])) < len(clocks):
            for name in _LOADED.get(waiting.pop(0)[1], "AF"):
                value = int(states[at, FIELDS[name].start])
                yield Edit(int(clocks[at]), "register", name.lower(), value)


def _with_run(session: Session, start: Session, added: list[Edit], until: int) -> Session:
    twin, run = session.copy(), session.run
    as_played = run.since_power_on and run.start == 0 and run.edits == start.run.edits
    if added or not as_played or session.model != start.model:
        again = start.run.copy()
        edits = (edit for edit in (*again.edits, *added) if edit.clock <= until)
        again.set_log(sorted(edits, key=lambda edit: edit.clock), 0)
        twin.enter(again, twin.leaving("Before the log was compared"))
    return twin


def _arrives(twin: Session, mismatch: Mismatch, progress: Progress) -> bool:
    """Go to the instruction before the line, and check that the CPU is as it was there."""
    twin.moves.seek(mismatch.clock, progress)
    if (before := mismatch.before) is None or before.clock is None:
        return True
    twin.moves.seek(before.clock, progress)
    return next(run_steps(twin, False)).states[:1].tobytes() == before.state
