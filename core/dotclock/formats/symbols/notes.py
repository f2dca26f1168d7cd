"""The names and comments that a user gives to addresses. They are stored as a .sym."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from dotclock.errors import DotclockError
from dotclock.formats.symbols.symbols import Symbol, Symbols, is_switched
from dotclock.formats.text import decode_text, excerpt
from dotclock.registers import ADDRESSES

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.#@]{0,255}")
_CPU_REGISTER = re.compile(r"[a-fhl]|af|bc|de|hl|sp|pc", re.I)
_PLACE = r"(?:\$?(?P<bank>[0-9a-f]{1,8})\s*:\s*|(?=\$|\w{4}\b))(?:\$|0x)?(?P<address>[0-9a-f]{1,4})"
_LINE = re.compile(rf"{_PLACE}\s+(?P<name>{_NAME.pattern})\s*(?:;(?P<comment>.*))?", re.I | re.A)
_NAMELESS = re.compile(rf";?\s*{_PLACE}(?P<name>)\s*;(?P<comment>.*)", re.I | re.A)
_MOST_WARNINGS = 100
_HEADING = "; dotclock names and comments, version 1"


class Note(NamedTuple):
    name: str = ""
    comment: str = ""


@dataclass(frozen=True)
class Notes:
    by_place: Mapping[tuple[int, int], Note] = field(default_factory=dict)  # bank and address
    warnings: tuple[str, ...] = ()  # of the file that they were read from
    is_whole: bool = True  # writing them again would lose nothing of that file

    def at(self, bank: int, address: int) -> Note:
        return self.by_place.get((bank, address), Note())

    def with_note(self, bank: int, address: int, note: Note, symbols: Symbols) -> Self:
        """An empty note removes the one that is there. `symbols` holds the names that are taken."""
        name, comment = note.name.strip(), " ".join(note.comment.split())
        comment = comment.encode(errors="ignore").decode()  # half of a surrogate pair is no text
        if bank < 0:
            raise DotclockError("The boot ROM is no part of the cartridge, so it takes no names.")
        if name and not _NAME.fullmatch(name):
            rule = "start with a letter or _, and go on with at most 255 letters, digits, _ or ."
            raise DotclockError(f"{excerpt(name)} cannot be a name: {rule}")
        if name != self.at(bank, address).name:
            if symbols.get(name) == (name, bank, address):
                name = ""  # the linker has given it that one
            elif name in symbols:
                raise DotclockError(f"{name} is the name of another place already.")
            elif name.removeprefix("r") in ADDRESSES or _CPU_REGISTER.fullmatch(name):
                raise DotclockError(f"{name} is the name of a register already.")
        notes = {**self.by_place, (bank, address): Note(name, comment)}
        return type(self)({place: note for place, note in notes.items() if any(note)})

    def over(self, symbols: Symbols) -> Symbols:
        names = [Symbol(note.name, *place) for place, note in self.by_place.items() if note.name]
        if not names:
            return symbols
        labels = [*names, *symbols.labels]
        return Symbols(
            labels,
            constants=symbols.values(),
            warnings=symbols.warnings,
            paths=symbols.paths,
            sizes=symbols.sizes,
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


def parse_notes(data: bytes, source: str = "names") -> Notes:
    """The file may have been edited by hand."""
    notes: dict[tuple[int, int], Note] = {}
    warnings = [] if data.strip() else [f"{source}: the file is empty"]
    lines, guessed = decode_text(data)
    has_remarks = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith(";") and not _NAMELESS.fullmatch(line):
            has_remarks |= line != _HEADING
        elif line and (problem := _add_line(notes, line)):
            warnings.append(f"{source}, line {number}: skipped: {problem}")
    return Notes(notes, tuple(warnings[:_MOST_WARNINGS]), not (warnings or has_remarks or guessed))


def _add_line(notes: dict[tuple[int, int], Note], line: str) -> str | None:
    """The result is why it could not be added."""
    if not (found := _LINE.fullmatch(line) or _NAMELESS.fullmatch(line)):
        return f"expected BANK:ADDRESS NAME ; COMMENT, found {excerpt(line)}"
    bank, address = int(found["bank"] or "0", 16), int(found["address"], 16)
    if found["bank"] is None and is_switched(address):
        return f"${address:04X} needs its bank, as in 01:{address:04X}"
    note = Note(found["name"], (found["comment"] or "").strip())
    if notes.setdefault((bank, address), note) != note:
        return f"an earlier line is for {bank:02X}:{address:04X} too"
    return None
