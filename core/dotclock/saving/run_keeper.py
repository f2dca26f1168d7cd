"""A run kept on disk as it is played, so that it outlives a crash or a kill.

Each window has a session file for its ROM, and holds that file's lock. Closing removes both, so a
file whose lock is free was left by a window that did not close.
"""

import os
import secrets
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Protocol

from dotclock.errors import DotclockError
from dotclock.formats import MIB
from dotclock.formats.rom import Rom
from dotclock.formats.states import read_state
from dotclock.saving.state_files import save_session
from dotclock.saving.user_folder import make_folder, recovery_path
from dotclock.session import Session
from dotclock.wording import counted

MOST_RUNS, MOST_BYTES = 20, 128 * MIB  # of those that were left, for all ROMs together
_LATEST_BRANCHES = 2  # and all with a bookmark. Each takes as long to write as the run itself.
_DECLINED = ".declined.dcsession"


class Lock(Protocol):
    """One that the end of its process frees, such as Qt's `QLockFile`."""

    def tryLock(self, timeout: int, /) -> bool: ...
    def unlock(self) -> None: ...


class LeftRun(NamedTuple):
    path: Path
    fits: bool  # the ROM as it is now
    text: str  # for the user

    @property
    def declined(self) -> bool:
        """A window that offered it has closed since."""
        return self.path.name.endswith(_DECLINED)


class RunKeeper:
    """For one thread at a time."""

    def __init__(self, lock_at: Callable[[str], Lock]) -> None:
        self._lock_at, self._token = lock_at, secrets.token_hex(4)
        self._own: tuple[Path, Lock] | None = None
        self._offered: list[LeftRun] = []

    def open(self, rom: Rom) -> list[LeftRun]:
        """The runs that were left of this ROM, those that hold the user's input first."""
        own = recovery_path(rom, self._token)
        if self._own and self._own[0] != own:
            self.leave()
        prefix = own.name.partition(".")[0]
        read = [_read(path, rom) for path in self._pruned(own.parent) if prefix in path.name]
        read.sort(key=lambda pair: (pair[1].declined, not pair[0]))
        self._offered = [run for _, run in read]
        return self._offered

    def write(self, session: Session, restored: LeftRun | None = None) -> None:
        """The file of a run that the session has `restored` is then needed no more."""
        path = recovery_path(session.rom, self._token)
        make_folder(path.parent)
        if self._own is None:
            self._own = path, self._lock_at(f"{path}.lock")
            self._own[1].tryLock(0)
        twin, latest = session.copy(), list(session.tree.aside)[-_LATEST_BRANCHES:]
        twin.tree.aside = {
            id: aside
            for id, aside in twin.tree.aside.items()
            if aside.run.bookmarks or id in latest
        }
        save_session(twin, path, with_breakpoints=False)  # they are remembered anyway
        with suppress(OSError):
            if restored is not None:
                restored.path.unlink()

    def leave(self, keep: bool = False) -> None:
        """With `keep`, the run is left as a crash would leave it."""
        for run in () if keep else self._offered:
            with suppress(OSError):
                os.replace(run.path, run.path if run.declined else run.path.with_suffix(_DECLINED))
        if self._own is not None:
            with suppress(OSError):
                if not keep:
                    self._own[0].unlink()
            self._own[1].unlock()
        self._own, self._offered = None, []

    def _pruned(self, folder: Path) -> Iterator[Path]:
        """The files that were left, the newest first. Those beyond the limits are removed."""
        found, size = [], 0
        for path in folder.glob("*.dcsession"):
            if (lock := self._lock_at(f"{path}.lock")).tryLock(0):
                lock.unlock()
                with suppress(OSError):
                    found.append((path.stat().st_mtime, path.stat().st_size, path))
        for number, (_, own_size, path) in enumerate(sorted(found, reverse=True)):
            if (size := size + own_size) <= MOST_BYTES and number < MOST_RUNS:
                yield path
            else:
                with suppress(OSError):
                    path.unlink()


def _read(path: Path, rom: Rom) -> tuple[bool, LeftRun]:
    """Also whether the user did anything in it."""
    try:
        file, ended = read_state(path), time.localtime(path.stat().st_mtime)
    except (DotclockError, OSError) as error:
        return False, LeftRun(path, False, f"An interrupted run cannot be restored. {error}")
    stored = file.session or {}
    marks = len(listed) if isinstance(listed := stored.get("bookmarks"), list) else 0
    text = f"A run of this game was interrupted on {time.strftime('%d %b at %H:%M', ended)}"
    text += f", with {counted(marks, 'bookmark')}." if marks else "."
    if not file.is_for(rom):
        text += f" It is for another build, patch or mapper, and stays in {path.parent}."
    has_input = bool(marks or stored.get("edits") or stored.get("branches"))
    return has_input, LeftRun(path, file.is_for(rom), text)
