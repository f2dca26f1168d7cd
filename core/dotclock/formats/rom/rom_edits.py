"""The user's changes to a ROM. They are held in memory, and stored in states and sessions."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from dotclock.formats.document import expect, expect_bytes, expect_integer
from dotclock.header import HEADER_CHECKSUM_ADDRESS, header_checksum
from dotclock.wording import counted

_BYTES_SHOWN = 4


@dataclass(frozen=True)
class RomEdit:
    """One change to the ROM, which is undone as a whole."""

    name: str  # what was changed, if more is known than the bytes
    parts: tuple[tuple[int, bytes], ...]  # each a file offset, and the new bytes from there on

    def __str__(self) -> str:
        (offset, data), *others = self.parts
        if others or len(data) > _BYTES_SHOWN:
            size = sum(len(data) for _, data in self.parts)
            place = f"{counted(size, 'byte')} of ROM from ${offset:X}"
        else:
            place = f"ROM ${offset:X} = {data.hex(' ').upper()}"
        return f"{self.name} ({place})" if self.name else place

    def to_dict(self) -> dict[str, Any]:
        parts = [{"offset": offset, "data": data.hex()} for offset, data in self.parts]
        return {"name": self.name, "parts": parts}


def edited(rom: bytes, edits: Iterable[RomEdit]) -> bytes:
    """The header's checksum follows an edit of the header, or a boot ROM would lock up."""
    result = bytearray(rom)
    for edit in edits:
        before = header_checksum(result)
        for offset, data in edit.parts:
            result[offset : offset + len(data)] = data
        if (after := header_checksum(result)) != before:
            result[HEADER_CHECKSUM_ADDRESS] = after
    return bytes(result)


def read_edits(entries: object, rom_size: int) -> tuple[RomEdit, ...]:
    """From a list of what `to_dict` gives. Raises `DamageError`."""

    def read_part(entry: object) -> tuple[int, bytes]:
        part = expect(entry, dict, "a part of a ROM edit")
        data = expect_bytes(part.get("data"), "a ROM edit's data")
        last = rom_size - len(data)
        return expect_integer(part.get("offset"), 0, last, "a ROM edit's offset"), data

    def read_edit(entry: object) -> RomEdit:
        edit = expect(entry, dict, "a ROM edit")
        parts = expect(edit.get("parts"), list, "a ROM edit's parts")
        expect_integer(len(parts), 1, rom_size, "the number of a ROM edit's parts")
        name = expect(edit.get("name"), str, "a ROM edit's name")
        return RomEdit(name, tuple(map(read_part, parts)))

    return tuple(map(read_edit, expect(entries, list, "rom.edits")))
