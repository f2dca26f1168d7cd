"""Carrying a debugging run over to a new build of its program."""

from contextlib import suppress

from dotclock.arguments import ArgumentError, Progress
from dotclock.formats.saves import get_save, put_save
from dotclock.hardware.machine import Machine
from dotclock.saving.breakpoint_files import dump_breakpoints, read_breakpoints
from dotclock.session import Session


def carry_breakpoints(old: Session, new: Session) -> None:
    """Each follows its labels, or idles until they are back."""
    new.lookout.breakpoints = read_breakpoints(dump_breakpoints(old))
    new.lookout.follow(new.symbols)


def replay(old: Session, new: Session, progress: Progress | None = None) -> str | None:
    """Play `old`'s buttons on a `new` that has not run, up to `old`'s frame, line and dot.

    It starts from the save that `old` started from. Edits of memory are left out, since their
    addresses may have moved. The result is None, or why it did not get there.
    """
    if old.history.oldest.clock != new.clock:
        return "The buttons cannot be replayed: the history does not reach back to power-on."
    machine = Machine.from_buffer_copy(new.snapshot())
    put_save(machine.cartridge, get_save(old.cursor.enter_frame(0).console.cartridge, 0))
    new.restart(machine)
    new.history.set_log((edit for edit in old.history.edits if edit.is_button), old.history.end)
    new.cursor.rebuild(new.clock)
    new.moves.step(old.clock - new.clock, progress=progress)
    with suppress(ArgumentError):
        new.moves.seek(old.cursor.position)
        return None
    return f"The new build has no {old.cursor.position}, so the cursor is at the same time instead."
