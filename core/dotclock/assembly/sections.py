"""Sections: runs of code or data, and where in memory each goes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from dotclock.assembly.errors import Line, LineError, blame
from dotclock.assembly.text import split, string
from dotclock.assembly.values import Deferred, Value, check_range
from dotclock.header import HEADER_END


class Region(NamedTuple):
    name: str
    start: int
    end: int
    banks: range

    @property
    def is_rom(self) -> bool:
        return self.start < 0x8000


REGIONS = {
    region.name: region
    for region in (
        Region("ROM0", 0x0000, 0x4000, range(1)),
        Region("ROMX", 0x4000, 0x8000, range(1, 512)),
        Region("VRAM", 0x8000, 0xA000, range(2)),
        Region("SRAM", 0xA000, 0xC000, range(16)),
        Region("WRAM0", 0xC000, 0xD000, range(1)),
        Region("WRAMX", 0xD000, 0xE000, range(1, 8)),
        Region("OAM", 0xFE00, 0xFEA0, range(1)),
        Region("HRAM", 0xFF80, 0xFFFF, range(1)),
    )
}


@dataclass(eq=False)
class Section:
    name: str
    region: Region
    line: Line
    fixed_address: int | None = None
    fixed_bank: int | None = None
    alignment: int = 1
    data: bytearray = field(default_factory=bytearray)  # in RAM, only its length counts
    bank: int = 0  # these two are set by place()
    address: int = 0

    @property
    def end(self) -> int:
        return self.address + len(self.data)

    def address_of(self, offset: int, name: str) -> Value:
        if self.fixed_address is not None:
            return self.fixed_address + offset
        return Deferred(lambda: self.address + offset, f"the address of {name}", self, offset)

    def append(self, data: bytes) -> None:
        self.data += data
        if (self.fixed_address or self.region.start) + len(self.data) > self.region.end:
            raise LineError(f'section "{self.name}" runs past the end of {self.region.name}')


def parse_section(text: str, line: Line, constant: Callable[[str], int]) -> Section:
    """Read `"name", REGION[address], BANK[n], ALIGN[bits]`."""
    parts = split(text)
    options = [re.fullmatch(r"(\w+)\s*(?:\[(.*)\])?", part) for part in parts[1:]]
    if not options or not options[0] or options[0][1].upper() not in REGIONS:
        raise LineError(f"a section needs a name and one of {', '.join(REGIONS)}")
    region = REGIONS[options[0][1].upper()]
    section = Section(string(parts[0]), region, line)
    for option in options[1:]:
        if not option or option[1].upper() not in ("BANK", "ALIGN") or not option[2]:
            raise LineError("a section's options are BANK[number] and ALIGN[bits]")
        number = constant(option[2])
        if option[1].upper() == "BANK":
            section.fixed_bank = check_range(number, region.banks[0], region.banks[-1], "the bank")
        else:
            section.alignment = 1 << check_range(number, 0, 16, "the alignment")
    if options[0][2] is not None:
        section.fixed_address = address = constant(options[0][2])
        if not region.start <= address < region.end:
            raise LineError(f"${address:04X} is outside {region.name}")
        if address % section.alignment:
            raise LineError(f"${address:04X} does not have the alignment asked for")
    return section


def place(sections: list[Section]) -> None:
    """Give each section a bank and an address: the most constrained first, then in source order."""
    placed: dict[tuple[str, int], list[Section]] = {}
    for section in sorted(sections, key=lambda s: (s.fixed_address is None, s.fixed_bank is None)):
        with blame(section.line):
            _place(section, placed)


def _place(section: Section, placed: dict[tuple[str, int], list[Section]]) -> None:
    region = section.region
    obstacle = None
    for bank in region.banks if section.fixed_bank is None else [section.fixed_bank]:
        section.bank = bank
        neighbours = placed.setdefault((region.name, bank), [])
        if section.fixed_address is not None:
            starts = [section.fixed_address]
        else:
            lowest = max(region.start, HEADER_END)  # clear of the vectors and the header
            starts = sorted({lowest, *(max(lowest, other.end) for other in neighbours)})
        for start in starts:
            section.address = start + -start % section.alignment
            obstacle = next((other for other in neighbours if _overlap(section, other)), None)
            if obstacle is None and section.end <= region.end:
                neighbours.append(section)
                return
    if section.fixed_address is not None and obstacle is not None:
        raise LineError(f'section "{section.name}" overlaps section "{obstacle.name}"')
    raise LineError(f'{region.name} has no room for section "{section.name}"')


def _overlap(one: Section, other: Section) -> bool:
    return max(one.address, other.address) < min(one.end, other.end)
