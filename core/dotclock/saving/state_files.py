"""Saving and loading states and sessions.

Both hold the machine at the cursor, and again at the start of a past: a state's goes back a frame
or two, and a session's is its whole run. Loading replays the log from the one to the other, which
rebuilds the keyframes and who wrote each byte.
"""

from collections import Counter
from typing import Any

from dotclock.arguments import LAST_CLOCK, Progress
from dotclock.demo import demo_program
from dotclock.errors import DotclockError
from dotclock.formats import DamageError, StrPath, expect, expect_integer, reporting_damage
from dotclock.formats.rom import Rom, load_rom, read_edits
from dotclock.formats.states import OwnState, dump_machine, read_state, write_state
from dotclock.history import MOST_BRANCHES, Aside
from dotclock.inspection import DOTS_PER_FRAME, finished_picture
from dotclock.saving.breakpoint_files import (
    borrow_breakpoints,
    borrow_watches,
    dump_breakpoints,
    read_breakpoints,
    read_watches,
)
from dotclock.saving.stored_runs import REACH_MINUTES, RunReader, dump_run, dump_stretch
from dotclock.session import Session, enter_branch, same_but_for_pixels, set_rom_edits
from dotclock.wording import counted

_LONGEST_PAST = 4 * DOTS_PER_FRAME  # of a state
_NO_BOOT_ROM = "starts in a boot ROM which is not loaded"
_FRAME_DIFFERS = (
    "The state was saved by a version of dotclock that emulates differently, so it opens without "
    "the dots before it."
)


def find_rom_of_state(path: StrPath) -> Rom | None:
    """The ROM to open a state, session or BESS file with. None stands for the demo."""
    file = read_state(path)
    if rom := file.find_rom():
        return rom
    if isinstance(file, OwnState) and file.is_for(load_rom(demo_program().rom)):
        return None
    name = f" ({file.rom_name!r})" if isinstance(file, OwnState) else ""
    raise DotclockError(
        f"{path}: the ROM that it was made from{name} is not beside it, or has changed; "
        "open that ROM first, or give it along with --state"
    )


def save_state(session: Session, path: StrPath) -> None:
    run, clock = session.run, session.clock
    # From the frame on the screen, unless turning the LCD on has cut many short since.
    frame = max(finished_picture(session.console).frame, session.cursor.position.frame - 2)
    frame = max(frame, run.oldest.position.frame)
    start = session.cursor.enter_frame(frame).console  # after the edits of its own dot
    past = dump_stretch(start, (e for e in run.edits if start.clock < e.clock <= clock), clock)
    write_state(path, session.console, session.rom, run.boot_rom, past=past)


def save_session(session: Session, path: StrPath, with_breakpoints: bool = True) -> tuple[str, ...]:
    stored, lost = dump_run(session.run, session.clock)
    if with_breakpoints:
        stored |= {"breakpoints": dump_breakpoints(session), "watches": session.lookout.watched}
    stored["branches"] = []
    for name, run, clock, state in session.tree.aside.values():
        branch, marks = dump_run(run, clock)
        machine = None if state is None else dump_machine(run.emulator(state).console)
        stored["branches"].append({"name": name, "clock": clock, "machine": machine, **branch})
        lost += marks
    write_state(path, session.console, session.rom, session.run.boot_rom, session=stored)
    return tuple(
        f"The bookmark {mark.name!r} is left out: it is over {REACH_MINUTES} minutes away."
        for mark in lost
    )


def load_state(
    session: Session, path: StrPath, replay: bool, progress: Progress | None
) -> tuple[str, ...]:
    """All the work is done on a twin, so an error or a cancelled replay changes nothing.

    The file's past is replayed with its own edits of the ROM. The session's others go on top.
    """
    file = read_state(path)
    machine, notes = file.restore(session.rom, session.run.boot_rom)
    twin, breakpoints, problems = session.copy(), None, list[str]()
    watched = None
    leaving = session.leaving("Before a state was loaded")
    twin.enter(twin.new_run(machine), leaving)
    with reporting_damage(path):
        if isinstance(file, OwnState):
            set_rom_edits(twin, read_edits(file.rom_edits, len(session.rom.data)), None)
        if isinstance(file, OwnState) and file.session is not None:
            if "breakpoints" in file.session:
                breakpoints = read_breakpoints(file.session["breakpoints"], problems)
            if "watches" in file.session:
                watched = read_watches(file.session["watches"], problems)
            notes += _load_runs(twin, RunReader(twin, file), file.session, replay, progress)
        elif isinstance(file, OwnState) and file.past is not None:
            notes += _load_past(twin, RunReader(twin, file), file.past)
    if newer := list((Counter(session.rom.edits) - Counter(twin.rom.edits)).elements()):
        set_rom_edits(twin, (*twin.rom.edits, *newer), progress)
        notes.append(f"The ROM keeps {counted(len(newer), 'edit')} that the file does not have.")
    session.take_over(twin)
    if breakpoints is not None:
        borrow_breakpoints(session, breakpoints)
    if watched is not None:
        borrow_watches(session, watched)
    session.lookout.forget_after(-1)
    session.lookout.log = twin.lookout.log
    return (*notes, *(f"{path}: {problem}" for problem in problems))


def _load_past(session: Session, reader: RunReader, stored: dict[str, Any]) -> list[str]:
    """The session stands on the saved dot, and stays there."""
    past, clock, twin = reader.stretch(stored, session.clock, "past"), session.clock, session.copy()
    expect_integer(past.start, clock - _LONGEST_PAST, clock, "past.start.clock")
    expect_integer(past.end, clock, clock, "past.end")
    if not reader.can_start(past):
        return []
    enter_branch(twin, Aside("", past, clock, None), None, None)
    if not same_but_for_pixels(twin.snapshot(), session.snapshot()):
        return [_FRAME_DIFFERS]
    session.take_over(twin)
    return []


def _load_runs(
    session: Session,
    reader: RunReader,
    stored: dict[str, Any],
    replay: bool,
    progress: Progress | None,
) -> list[str]:
    """The session stands on the saved dot. A branch is replayed only when it is entered."""
    clock, notes = session.clock, []
    run = reader.run(stored, clock, "session", True)
    if run.model != session.model:
        raise DamageError(f"session.start.model is not {session.model}")
    branches = expect(stored.get("branches", []), list, "session.branches")
    expect_integer(len(branches), 0, MOST_BRANCHES + 1, "the number of branches")
    for number, entry in enumerate(branches):
        aside = _read_branch(session, reader, entry, f"session.branches[{number}]")
        if reader.can_start(aside.run):
            session.tree.add(aside)
        else:
            notes.append(f"The branch {aside.name!r} is left out: it {_NO_BOOT_ROM}.")
    if reader.can_start(run):
        saved = Aside("", run, clock, session.run.oldest)
        return [*notes, *enter_branch(session, saved, None, progress, replay)]
    session.run.set_log((edit for edit in run.edits if edit.clock > clock), run.end)
    for bookmark in run.take_bookmarks(clock, run.end):
        session.run.add_bookmark(*bookmark)
    return [*notes, f"The session opens on its dot, without its past: that {_NO_BOOT_ROM}."]


def _read_branch(session: Session, reader: RunReader, entry: object, where: str) -> Aside:
    stored = expect(entry, dict, where)
    clock = expect_integer(stored.get("clock"), 0, LAST_CLOCK, f"{where}.clock")
    values, state = stored.get("machine"), None
    run = reader.run(stored, clock, where, values is not None)
    if values is not None:
        machine = reader.machine(values, f"{where}.machine")
        expect_integer(machine.clock, clock, clock, f"{where}.machine.clock")
        state = session.new_run(machine).oldest
    return Aside(expect(stored.get("name"), str, f"{where}.name"), run, clock, state)
