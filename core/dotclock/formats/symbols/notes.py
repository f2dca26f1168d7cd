"""The names and comments that a user gives to addresses. They are stored as a .sym."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from dotclock.errors import DotclockError
from dotclock.formats.symbols.symbols import Symbol, Symbols
from dotclock.formats.text import decode_text, excerpt
from dotclock.registers import register_address

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.#@]{0,255}")
_LINE = re.compile(rf"(?:; )?([0-9A-F]+):([0-9A-F]{{4}})(?: ({_NAME.pattern}))?(?: ; (.*))?")
_HEADING = "; dotclock names and comments, version 1"


class Note(NamedTuple):
    name: str = ""
    comment: str = ""


@dataclass(frozen=True)
class Notes:
    by_place: Mapping[tuple[int, int], Note] = field(default_factory=dict)  # bank and address

    def at(self, bank: int, address: int) -> Note:
        return self.by_place.get((bank, address), Note())

    def with_note(self, bank: int, address: int, note: Note, symbols: Symbols) -> Self:
        """An empty note removes the one that is there. `symbols` holds the names that are taken."""
        name, comment = note.name.strip(), " ".join(note.comment.split())
        if bank < 0:
            raise DotclockError("The boot ROM is no part of the cartridge, so it takes no names.")
        if name and not _NAME.fullmatch(name):
            rule = "start with a letter or _, and go on with letters, digits, _ or ."
            raise DotclockError(f"{excerpt(name)} cannot be a name: {rule}")
        if name != self.at(bank, address).name and (name in symbols or register_address(name)):
            raise DotclockError(f"{name} is the name of another place already.")
        notes = {**self.by_place, (bank, address): Note(name, comment)}
        return type(self)({place: note for place, note in notes.items() if any(note)})

    def over(self, symbols: Symbols) -> Symbols:
        names = [Symbol(note.name, *place) for place, note in self.by_place.items() if note.name]
        if not names:
            return symbols
        labels = [*names, *symbols.labels]
        return Symbols(
            labels, constants=symbols.values(), warnings=symbols.warnings, paths=symbols.paths
        )

    def symbol_file(self, symbols: Symbols | None = None) -> str:
        """With the linker's `symbols` too, it can take the place of the linker's file."""
        lines = [
            "; " * (not name)
            + f"{bank:02X}:{address:04X}"
            + f" {name}" * bool(name)
            + f" ; {comment}" * bool(comment)
            for (bank, address), (name, comment) in sorted(self.by_place.items())
        ]
        for name, linked, address in symbols.labels if symbols else ():
            prefix = "" if linked is None else "BOOT:" if linked < 0 else f"{linked:02X}:"
            lines.append(f"{prefix}{address:04X} {name}")
        return "\n".join([_HEADING, *lines, ""])


def parse_notes(data: bytes) -> Notes:
    found = filter(None, map(_LINE.fullmatch, decode_text(data).lines))
    return Notes({(int(it[1], 16), int(it[2], 16)): Note(it[3] or "", it[4] or "") for it in found})
