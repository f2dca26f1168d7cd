"""The ROMs that were opened last."""

from pathlib import Path

from dotclock_debugger.settings import Settings

_KEPT = 10


class Recent:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    def entries(self) -> list[tuple[Path, str | None]]:
        """Each with its member, if it is an archive of several ROMs. The newest comes first."""
        entries = []
        stored: list[object] = self._settings.get("recent", [])
        for entry in stored:
            match entry:
                case [str(path), str() | None as member]:
                    entries.append((Path(path), member))
        return entries

    def add(self, path: Path, member: str | None) -> None:
        entries = list(dict.fromkeys([(path, member), *self.entries()]))[:_KEPT]
        self._settings.set("recent", [[str(path), member] for path, member in entries])

    def clear(self) -> None:
        self._settings.remove("recent")
