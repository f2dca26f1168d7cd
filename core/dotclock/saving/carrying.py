"""Carrying a session's breakpoints and runs over to a new build, or to another model."""

from dotclock.arguments import ArgumentError, Progress
from dotclock.formats.rom import RomEdit
from dotclock.formats.saves import get_save, put_save
from dotclock.hardware.power import power_on
from dotclock.hardware.traits import MODELS
from dotclock.header import HEADER_CHECKSUM_ADDRESS, HEADER_END
from dotclock.history import Aside, Bookmark, Branch, Run
from dotclock.inspection import Position
from dotclock.saving.breakpoint_files import dump_breakpoints, read_breakpoints
from dotclock.session import Session, adopt, enter_branch, set_rom_edits

_NEIGHBOURS = 8  # bytes on each side of an edit, which tell that its place has not moved


def carry_breakpoints(old: Session, new: Session) -> None:
    """Each follows its labels, or idles until they are back."""
    new.lookout.breakpoints = read_breakpoints(dump_breakpoints(old))
    new.lookout.follow(new.symbols)
    new.lookout.watched = list(old.lookout.watched)


def carry_rom_edits(old: Session, new: Session) -> list[RomEdit]:
    """Make the edits whose bytes have stayed in place. Returns those that the new build lacks."""
    before, edited, after = (
        data[:HEADER_CHECKSUM_ADDRESS].ljust(HEADER_END, b"\0") + data[HEADER_END:]
        for data in (old.rom.unedited, old.rom.data, new.rom.data)
    )

    def is_as_in(rom: bytes, edit: RomEdit) -> bool:
        places = (
            slice(max(offset - _NEIGHBOURS, 0), min(offset + len(data) + _NEIGHBOURS, len(rom)))
            for offset, data in edit.parts
        )
        return all(rom[place] == after[place] for place in places)

    fitting = [edit for edit in old.rom.edits if is_as_in(before, edit)]
    set_rom_edits(new, fitting, None)
    return [edit for edit in old.rom.edits if edit not in fitting and not is_as_in(edited, edit)]


def carry_history(old: Session, new: Session, name: str | None) -> list[str]:
    """Give a session the branches of the one that it replaces.

    With a `name`, the current run becomes one too. Another build can only play their buttons
    again, so it loses those that began with a state: the result warns of their bookmarks.
    """
    lost: list[Bookmark] = []
    for aside in filter(None, (*old.tree.aside.values(), old.leaving(name) if name else None)):
        if (old.rom.data, old.rom.board) == (new.rom.data, new.rom.board):
            new.tree.add(aside)
        elif run := _same_buttons(aside.run, new):
            new.tree.add(Aside(aside.name, run, aside.clock, None))
        else:
            lost += aside.run.bookmarks
    new.tree.review()
    return [
        f"The bookmark {mark.name!r} is gone: its run began with a state of the last build."
        for mark in lost
    ]


def replay_buttons(
    session: Session, old: Run, clock: int, position: Position, progress: Progress | None = None
) -> str | None:
    """Play an old run's buttons on the session's build and model, up to a frame, line and dot.

    The result is None, or why it did not get there.
    """
    if (run := _same_buttons(old, session)) is None:
        return "The buttons cannot be replayed: the run does not reach back to power-on."
    twin, problem = session.copy(), None
    worth_keeping = session.run.edits or session.run.bookmarks
    leaving = session.leaving("Before the replay") if worth_keeping else None
    enter_branch(twin, Aside("", run, clock, None), leaving, progress)
    try:
        twin.moves.seek(position)
    except ArgumentError:
        problem = f"This run has no {position}, so the cursor is at the same time instead."
    adopt(session, twin)
    return problem


def replay_branch(session: Session, branch: Branch, progress: Progress | None) -> str | None:
    """As `replay_buttons`, to where a branch's cursor was. The branch stays."""
    if (aside := session.tree.aside.get(branch.id)) is None or aside.state is None:
        return "That branch is no longer in the history."
    return replay_buttons(session, aside.run, aside.clock, aside.state.position, progress)


def _same_buttons(old: Run, session: Session) -> Run | None:
    """It starts from the save that `old` started from, and has its bookmarks.

    Edits of memory are left out, since their addresses may have moved.
    """
    if old.power_on is None:
        return None
    machine = power_on(
        session.rom, MODELS[session.model], session.run.boot_rom, session.run.ram_seed
    )
    if session.rom.has_battery:
        put_save(machine.cartridge, get_save(old.emulator(old.power_on).console.cartridge, 0))
    run = session.new_run(machine)
    run.set_log(old.buttons, old.end)
    for bookmark in old.bookmarks:
        run.add_bookmark(*bookmark)
    return run
