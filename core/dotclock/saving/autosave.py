"""Keeps a game's .sav up to date while the user moves about in its history."""

import os
from pathlib import Path

from dotclock.formats import read_file, tagged_paths, write_file
from dotclock.formats.saves import MAX_FILE_SIZE, get_save
from dotclock.history import Edit
from dotclock.session import Session

REWOUND_SUFFIX = ".rewound"


class Autosave:
    """The file follows the end of the history, wherever the cursor is.

    After a jump (a new future, a loaded state, a what-if in the past) the file is left alone until
    the game itself writes to its RAM, and what it held is then kept in `.sav.rewound`.

    Once another program or window writes the file, it keeps that, and `path` becomes a new one.
    """

    def __init__(self, session: Session, path: Path | None = None) -> None:
        """Make it once the save is loaded. With no `path`, the file is the one beside the ROM."""
        self._session = session
        self.path = path or session.rom.beside(".sav") if session.rom.has_battery else None
        self._future = session.tree.future
        self._known = self._on_disk = _ram(session)  # RAM like `_known` holds no new progress
        self._edits, self._end = _edits(session), session.run.end  # as of the last look
        self._looked_at: object = None
        self._latest = session

    def jumped(self) -> None:
        """Call after loading a state or resetting: what the RAM holds now is no new progress."""
        if self.path is not None:
            self._future, self._known = self._session.tree.future, _ram(self._present())

    def save(self, *, closing: bool = False) -> bool:
        """Write the file if there is new progress, and say whether there was."""
        if self.path is None:
            return False
        session, run = self._session, self._session.run
        if session.tree.future != self._future:
            self._future, parted, branch = (
                session.tree.future,
                session.tree.parted_at,
                session.copy(),
            )
            branch.moves.seek(run.end if parted is None else max(parted, run.oldest.clock))
            self._known = _ram(branch)
        elif any(run.start <= it.clock < self._end for it in _edits(session) ^ self._edits):
            self.jumped()  # a what-if was kept or undone in the past, which changes the end
        self._edits, self._end = _edits(session), run.end
        present = self._present()
        ram = _ram(present)
        # A cartridge's clock changes all the time, so by itself it is written only at the end.
        if ram == self._known and not (closing and session.rom.has_clock and ram == self._on_disk):
            return False
        if session.battery.has_other_writer(self.path):
            if ram == self._known:
                return False
            self.path = next(it for it in tagged_paths(self.path, "own") if not os.path.lexists(it))
        if self._known != self._on_disk and os.path.lexists(self.path):
            rewound = self.path.with_name(self.path.name + REWOUND_SUFFIX)
            write_file(rewound, read_file(self.path, MAX_FILE_SIZE))
        self._write(present, self.path)
        return True

    def save_as(self, path: Path) -> None:
        """Write another file, and go on with that one."""
        self._write(self._present(), path)

    def _write(self, present: Session, path: Path) -> None:
        present.battery.save(present.console.cartridge, path)
        self.path = path
        self._known = self._on_disk = _ram(present)

    def _present(self) -> Session:
        session, run = self._session, self._session.run
        if session.clock == run.end:
            return session
        if self._looked_at != (key := (session.tree.future, run.end, _edits(session))):
            self._looked_at, self._latest = key, session.copy()
            self._latest.moves.seek(run.end)
        return self._latest


def _edits(session: Session) -> set[Edit]:
    return {edit for edit in session.run.edits if not edit.is_button}


def _ram(session: Session) -> bytes:
    return get_save(session.console.cartridge, 0).ram
