"""The ROMs that were opened last."""

import os
from pathlib import Path

from dotclock.formats import file_identity
from dotclock_debugger.settings import Settings

_KEPT = 10

Entry = tuple[Path, str | None]  # with the member, of an archive of several ROMs


class Recent:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def entries(self) -> list[Entry]:
        """The newest comes first, and each file once however its path was spelled."""
        entries = []
        stored: list[object] = self._settings.get("recent", [])
        for entry in stored:
            match entry:
                case [str(path), str() | None as member]:
                    entries.append((Path(path), member))
        return _each_once(entries)

    def add(self, path: Path, member: str | None) -> None:
        entries = _each_once(
            [(Path(os.path.realpath(path.parent), path.name), member), *self.entries()]
        )
        self._settings.set("recent", [[str(path), member] for path, member in entries[:_KEPT]])

    def clear(self) -> None:
        self._settings.remove("recent")


def _each_once(entries: list[Entry]) -> list[Entry]:
    found: dict[object, Entry] = {}
    for path, member in entries:
        found.setdefault((file_identity(path), member), (path, member))
    return list(found.values())
