"""What the assembler makes: a cartridge image that a Game Boy accepts, and its labels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dotclock import header
from dotclock.assembly.sections import Section

_BANK_SIZE = 0x4000
_ENTRY_POINT = 0x0100
_JUMP_PAST_HEADER = bytes([0x00, 0xC3]) + header.HEADER_END.to_bytes(2, "little")
_ROM_SIZE_ADDRESS = 0x0148
_MBC5 = 0x19

TITLE_LENGTH = 15
HEADER_FIELDS = {
    "title": 0x0134,
    "cgb": 0x0143,
    "sgb": 0x0146,
    "type": 0x0147,
    "ram": 0x0149,
    "destination": 0x014A,
    "licensee": 0x014B,
    "version": 0x014C,
}


class Label(NamedTuple):
    bank: int
    address: int


@dataclass(frozen=True)
class Program:
    rom: bytes = field(repr=False)
    symbols: Mapping[str, Label] = field(repr=False)

    def symbol_file(self) -> str:
        """The labels as the text of an RGBDS .sym file."""
        ordered = sorted(self.symbols.items(), key=lambda item: item[1])
        return "".join(f"{bank:02x}:{address:04x} {name}\n" for name, (bank, address) in ordered)


def build_rom(sections: list[Section], fields: Mapping[str, bytes]) -> bytes:
    """Lay placed sections out in a power of two of banks, and complete the header."""
    sections = [section for section in sections if section.region.is_rom]
    size_code = max([1, *(section.bank for section in sections)]).bit_length() - 1
    rom = bytearray(2 * _BANK_SIZE << size_code)

    def put(offset: int, data: bytes | bytearray) -> None:
        rom[offset : offset + len(data)] = data

    # A section that covers the entry point overwrites this jump.
    put(_ENTRY_POINT, _JUMP_PAST_HEADER)
    for section in sections:
        put(section.bank * _BANK_SIZE + section.address % _BANK_SIZE, section.data)

    if not any(rom[header.LOGO_ADDRESS : header.LOGO_ADDRESS + len(header.LOGO)]):
        put(header.LOGO_ADDRESS, header.LOGO)
    if size_code and not rom[HEADER_FIELDS["type"]]:
        rom[HEADER_FIELDS["type"]] = _MBC5  # without a mapper the other banks are out of reach
    for name, data in fields.items():
        put(HEADER_FIELDS[name], data)
    rom[_ROM_SIZE_ADDRESS] = size_code
    rom[header.HEADER_CHECKSUM_ADDRESS] = header.header_checksum(rom)
    put(header.GLOBAL_CHECKSUM_ADDRESS, header.global_checksum(rom).to_bytes(2, "big"))
    return bytes(rom)
