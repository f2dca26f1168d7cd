"""Lists that are remembered for a ROM, in one JSON file that several windows may have open."""

import json
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from dotclock.errors import DotclockError
from dotclock.formats import DamageError, StrPath, expect, parse_json
from dotclock.saving.user_folder import breakpoints_path, read_kept, write_kept
from dotclock.session import Session

T = TypeVar("T")


@dataclass(frozen=True)
class KeptList(Generic[T]):
    key: str  # in the file
    read: Callable[[object], T]  # raises `DotclockError`
    dump: Callable[[T], Any]
    identity: Callable[[T], str] = str  # the same in every window, for what is one entry

    def read_all(self, entries: object, problems: list[str]) -> list[T]:
        """The good entries. Each of the others adds to `problems`."""
        items = []
        for number, entry in enumerate(expect(entries, list, self.key), 1):
            try:
                items.append(self.read(entry))
            except DotclockError as error:
                problems.append(f"entry {number} of the {self.key} is left out: {error}")
        return items

    def load(self, session: Session, path: StrPath | None = None) -> tuple[list[T], list[str]]:
        """Also returns warnings."""
        path = Path(path or breakpoints_path(session.rom))
        _, items, problems = self._read_file(path)
        self.start_from(session, items)
        return items, [f"{path}: {problem}" for problem in problems]

    def start_from(self, session: Session, items: Iterable[T]) -> None:
        """The next `save` changes the file by how its items differ from these."""
        session.remembered = {**session.remembered, self.key: set(map(self.identity, items))}

    def save(self, session: Session, items: Iterable[T], path: StrPath | None = None) -> list[str]:
        """What other windows have added or removed meanwhile stays so. Returns warnings."""
        path = Path(path or breakpoints_path(session.rom))
        ours = {self.identity(item): item for item in items}
        if not ours and not os.path.lexists(path):
            return []
        document, stored, problems = self._read_file(path)
        theirs = {self.identity(item): item for item in stored}
        before = session.remembered.get(self.key, set())
        removed = before - theirs.keys() if self.key in document and not problems else set()
        merged = [item for name, item in ours.items() if name not in removed]
        merged += [item for name, item in theirs.items() if name not in ours and name not in before]
        document |= {"rom": session.rom.name, self.key: list(map(self.dump, merged))}
        text = json.dumps(document, indent=2)
        warnings = write_kept(path, text.encode(), understood=not problems)
        self.start_from(session, ours.values())
        return warnings

    def _read_file(self, path: Path) -> tuple[dict[str, Any], list[T], list[str]]:
        document: dict[str, Any] = {}
        problems: list[str] = []
        try:
            if (data := read_kept(path)) is not None:
                document = parse_json(data)
            return document, self.read_all(document.get(self.key, []), problems), problems
        except DamageError as error:
            return document, [], [f"the remembered {self.key} cannot be used: {error}"]
