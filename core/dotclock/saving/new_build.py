"""Carrying a debugging run over to a new build of its program."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from dotclock.arguments import ArgumentError
from dotclock.formats.saves.cartridge_memory import get_save, put_save
from dotclock.hardware.machine import Machine
from dotclock.history.edits import BUTTON_KINDS
from dotclock.history.replayer import Progress
from dotclock.saving.breakpoint_files import dump_breakpoints, read_breakpoints

if TYPE_CHECKING:
    from dotclock.gameboy import GameBoy


def carry_breakpoints(old: GameBoy, new: GameBoy) -> None:
    """Each follows its labels, or idles until they are back."""
    new._navigator.breakpoints = read_breakpoints(dump_breakpoints(old))
    new.symbols = new.symbols


def replay(old: GameBoy, new: GameBoy, progress: Progress | None = None) -> str | None:
    """Play `old`'s buttons on a `new` that has not run, up to `old`'s frame, line and dot.

    It starts from the save that `old` started from. Edits of memory are left out, since their
    addresses may have moved. The result is None, or why it did not get there.
    """
    if old.history._oldest.clock != new.clock:
        return "The buttons cannot be replayed: the history does not reach back to power-on."
    first = old.copy()
    first.seek(new.clock)
    machine = Machine.from_buffer_copy(new.snapshot())
    put_save(machine.cartridge, get_save(first._console.cartridge, 0))
    new._restart(machine)
    new.history._edits[:] = [e for e in old.history.edits if e.kind in BUTTON_KINDS]
    new.history._reach(old.history.end)
    new._timeline.rebuild(new.clock)
    new.step(dots=old.clock - new.clock, progress=progress)
    with suppress(ArgumentError):
        new.seek(new.clock_at(old.position))
        return None
    return f"The new build has no {old.position}, so the cursor is at the same time instead."
