"""Loading states, and sessions: a state with the history that led to it.

A session holds the machine twice, at the start of its history and at the cursor. Loading replays
the log from the one to the other, which rebuilds the keyframes and who wrote each byte.
"""

from typing import Any, NamedTuple

from dotclock.arguments import Progress
from dotclock.demo import demo_program
from dotclock.errors import DotclockError
from dotclock.formats import DamageError, StrPath, expect, expect_integer, reporting_damage
from dotclock.formats.rom import Rom, load_rom
from dotclock.formats.states import OwnState, dump_machine, read_state, write_state
from dotclock.hardware.machine import Console, Machine
from dotclock.history import Bookmark, Edit, checked
from dotclock.inspection import DOTS_PER_SECOND
from dotclock.saving.breakpoint_files import dump_breakpoints, read_breakpoints
from dotclock.session import Session

REACH_MINUTES = 30  # of history on either side of the cursor; it bounds the time that a load takes
_REACH = REACH_MINUTES * 60 * DOTS_PER_SECOND

# A past that does not lead to the cursor would show something false, so it is one or the other.
PAST_DIFFERS = (
    "The session opens on its dot, without its past: it was made by a version of dotclock that "
    "emulates differently. That past, with its bookmarks, can be replayed on this version instead."
)
_DOT_DIFFERS = (
    "The session was made by a version of dotclock that emulates differently. This is its replay, "
    "which does not arrive at the very state that was saved."
)
_NO_BOOT_ROM = (
    "The session opens on its dot, without its past: that starts in a boot ROM which is not loaded."
)


class _Past(NamedTuple):
    start: Machine
    end: int
    edits: list[Edit]
    bookmarks: list[Bookmark]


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


def save_session(session: Session, path: StrPath) -> tuple[str, ...]:
    history, cursor = session.history, session.clock
    start = _first_machine(session)
    end = min(history.end, cursor + _REACH)
    bookmarks = [mark for mark in history.bookmarks if start.clock <= mark.clock <= end]
    past = {
        "start": dump_machine(start),
        "end": end,
        "edits": [edit._asdict() for edit in history.edits if start.clock <= edit.clock <= end],
        "bookmarks": [mark._asdict() for mark in bookmarks],
        "breakpoints": dump_breakpoints(session),
    }
    write_state(path, session.console, session.rom, session.boot_rom, past)
    return tuple(
        f"The bookmark {mark.name!r} is left out: it is over {REACH_MINUTES} minutes away."
        for mark in history.bookmarks
        if mark not in bookmarks
    )


def _first_machine(session: Session) -> Console:
    """The oldest keyframe within reach. One after the boot is better: it needs no boot ROM."""
    emulator, cursor = session.cursor.replayer.emulator.copy(), session.clock
    keyframes = [k for k in session.history.keyframes if cursor - _REACH <= k.clock <= cursor]
    keyframes = keyframes or [session.history.keyframe_before(cursor)]
    first_mark = min((mark.clock for mark in session.history.bookmarks), default=cursor)
    for keyframe in keyframes:
        emulator.restore(keyframe)
        if not emulator.console.booting and keyframe.clock <= first_mark:
            return emulator.console
    emulator.restore(keyframes[0])
    return emulator.console


def load_state(
    session: Session, path: StrPath, replay: bool, progress: Progress | None
) -> tuple[str, ...]:
    """All the work is done on a twin, so an error or a cancelled replay changes nothing."""
    file = read_state(path)
    machine, notes = file.restore(session.rom, session.boot_rom)
    twin = session.copy()
    twin.restart(machine)
    breakpoints = session.lookout.breakpoints
    if isinstance(file, OwnState) and file.session is not None:
        with reporting_damage(path):
            breakpoints = read_breakpoints(file.session.get("breakpoints"))
            past = _read_past(twin, file, file.session)
        if past.start.booting and not file.has_boot_rom(session.boot_rom):
            _keep_future(twin, machine, past)
            notes.append(_NO_BOOT_ROM)
        elif not _replay(twin, past, progress):
            if not replay:
                _keep_future(twin, machine, past)
            notes.append(_DOT_DIFFERS if replay else PAST_DIFFERS)
    session.take_run(twin)
    session.lookout.breakpoints = breakpoints
    session.lookout.forget_after(-1)
    session.lookout.log = twin.lookout.log
    return tuple(notes)


def _replay(session: Session, past: _Past, progress: Progress | None) -> bool:
    """Give `session`, which stands at the cursor, the history. Returns whether that leads there."""
    cursor, wanted = session.clock, session.snapshot()
    _begin(session, past)
    session.moves.step(cursor - past.start.clock, progress=progress)
    return session.snapshot() == wanted


def _keep_future(session: Session, machine: Machine, past: _Past) -> None:
    edits = [edit for edit in past.edits if edit.clock > machine.clock]  # it has the others
    bookmarks = [mark for mark in past.bookmarks if mark.clock >= machine.clock]
    _begin(session, _Past(machine, past.end, edits, bookmarks))


def _begin(session: Session, past: _Past) -> None:
    session.restart(past.start)
    session.history.set_log(past.edits, past.end)
    for bookmark in past.bookmarks:
        session.history.add_bookmark(*bookmark)
    session.cursor.rebuild(past.start.clock)


def _read_past(session: Session, file: OwnState, past: dict[str, Any]) -> _Past:
    """`session` stands at its cursor."""
    cursor = session.clock
    start: Machine = file.read_machine(past.get("start"), session.rom, "session.start")
    expect_integer(start.clock, max(cursor - 2 * _REACH, 0), cursor, "session.start.clock")
    end = expect_integer(past.get("end"), cursor, cursor + _REACH, "session.end")
    edits = _read_edits(past.get("edits"), session.console, start.clock, end)
    bookmarks = []
    for entry in expect(past.get("bookmarks"), list, "session.bookmarks"):
        mark = expect(entry, dict, "a bookmark")
        clock = expect_integer(mark.get("clock"), start.clock, end, "a bookmark's clock")
        bookmarks.append(Bookmark(clock, expect(mark.get("name"), str, "a bookmark's name")))
    return _Past(start, end, edits, bookmarks)


def _read_edits(entries: object, console: Console, start: int, end: int) -> list[Edit]:
    edits: list[Edit] = []
    for number, entry in enumerate(expect(entries, list, "session.edits")):
        where = f"session.edits[{number}]"
        values = expect(entry, dict, where)
        if values.keys() != set(Edit._fields) or type(values["target"]) not in (int, str):
            raise DamageError(f"{where} is not an edit")
        expect_integer(values["clock"], edits[-1].clock if edits else start, end, f"{where}.clock")
        try:
            edits.append(checked(Edit(**values), console))
        except DotclockError as error:
            raise DamageError(f"{where}: {error}") from None
    return edits
