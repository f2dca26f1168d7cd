"""Memory as the CPU sees it, and bank by bank."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dotclock.arguments import ArgumentError, whole_number
from dotclock.errors import DotclockError
from dotclock.formats.sources import symbol_in_source
from dotclock.formats.symbols import Symbols, is_switched
from dotclock.hardware.cartridge import RAM_BANK_SIZE, ROM_BANK_SIZE, bank_size, ram_offset
from dotclock.hardware.machine import Console
from dotclock.hardware.memory import rom_offset
from dotclock.hardware.probe.banks import (
    BOOT_BANK,
    mapped_bank,
    peek_bank,
    vram_offset,
    without_echo,
    wram_offset,
)
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.hardware.record import Array, table_bytes, view
from dotclock.hardware.traits import Model
from dotclock.inspection.stamps import Writer, read_stamp
from dotclock.registers import register_address
from dotclock.wording import Sentence, Span

Address = int | str  # a number, a label, a register's name, "Main+$1C", "$FF43" or "2:$4000"

_OFFSET = re.compile(r"(?P<base>[^+]+)\+\s*(?:(?:\$|0x)(?P<hex>[0-9A-Fa-f]+)|(?P<decimal>\d{1,5}))")


class Region(NamedTuple):
    name: str
    start: int
    size: int
    banks: range


class Place(NamedTuple):
    bank: int | None  # None: whichever is mapped
    address: int


def locate(where: Address, symbols: Symbols, bank: int | None = None) -> Place:
    """A label brings its own bank, unless `bank` gives another."""
    own_bank = None
    if isinstance(where, str):
        own_bank, where = _look_up(where.strip(), symbols)
    address = whole_number("An address", where, 0, 0xFFFF)
    return Place(own_bank if bank is None else whole_number("bank", bank, -1, 0x1FF), address)


def name_place(bank: int, address: int, label: str | None = None) -> Sentence:
    """As in `Main+$1C ($016C)`, or `02:$4000` where banks switch."""
    if bank == BOOT_BANK:
        place = f"boot ROM ${address:04X}"
    else:
        banked = is_switched(address) and (bank or address < 0x8000)
        place = f"{bank:02X}:${address:04X}" if banked else f"${address:04X}"
    return Sentence(Span(f"{label} ({place})" if label else place, address=(bank, address)))


def _look_up(name: str, symbols: Symbols) -> Place:
    symbol = symbols.get(name)
    if symbol is None and register_address(name) is None:
        try:
            symbol = symbol_in_source(name, symbols)
        except DotclockError as error:
            raise ArgumentError(str(error)) from None
    if symbol is not None:
        if symbol.bank is None or not (is_switched(symbol.address) or symbol.bank < 0):
            return Place(None, symbol.address)
        # Linkers for cartridges and consoles that cannot switch call the only bank there is 0.
        lowest = 1 if symbol.address >> 14 == 1 or symbol.address >> 12 == 0xD else symbol.bank
        return Place(max(symbol.bank, lowest), symbol.address)
    if (address := register_address(name)) is not None:
        return Place(None, address)
    if found := _OFFSET.fullmatch(name):
        base = _look_up(found["base"].strip(), symbols)
        offset = int(found["hex"], 16) if found["hex"] else int(found["decimal"])
        return Place(base.bank, base.address + offset)
    bank, colon, digits = name.rpartition(":")
    if colon or digits.lower().startswith(("$", "0x")):
        try:
            return Place(_hexadecimal(bank) if colon else None, _hexadecimal(digits))
        except ValueError:
            pass
    raise ArgumentError(f"{name!r} is not a label, a register, or an address such as $FF43.")


def _hexadecimal(text: str) -> int:
    return int(text.strip().removeprefix("$"), 16)


def banked_cell(console: Console, bank: int, address: int) -> tuple[Array[int], Array[int], int]:
    """For RAM below $FE00: the array that holds a byte, that of its stamp, and its index."""
    writers = console.writers
    if address >= 0xC000:
        return console.wram, writers.wram, wram_offset(bank, address)
    if address >= 0xA000:
        offset = ram_offset(console.cartridge, bank, address)
        return console.cartridge.ram, writers.cartridge_ram, offset
    return console.ppu.vram, writers.vram, vram_offset(bank, address)


class Memory:
    """Reading has no side effect, and no lock gets in its way."""

    def __init__(self, console: Console, symbols: Symbols) -> None:
        self._console = console
        self._symbols = symbols

    @property
    def regions(self) -> tuple[Region, ...]:
        """The parts of the address space that hold something on this console and cartridge."""
        console = self._console
        cgb, ram = console.model != Model.DMG, console.cartridge.ram_size
        rom_banks = len(console.rom) // bank_size(console.cartridge, ROM_BANK_SIZE)
        ram_banks = -(-ram // bank_size(console.cartridge, RAM_BANK_SIZE))
        regions = (
            Region("ROM0", 0x0000, ROM_BANK_SIZE, range(1)),
            Region("ROMX", 0x4000, ROM_BANK_SIZE, range(1, rom_banks)),
            Region("VRAM", 0x8000, 0x2000, range(2 if cgb else 1)),
            Region("SRAM", 0xA000, min(ram, RAM_BANK_SIZE), range(ram_banks)),
            Region("WRAM0", 0xC000, 0x1000, range(1)),
            Region("WRAMX", 0xD000, 0x1000, range(1, 8 if cgb else 2)),
            Region("OAM", 0xFE00, 0xA0, range(1)),
            Region("I/O", 0xFF00, 0x80, range(1)),
            Region("HRAM", 0xFF80, 0x80, range(1)),
        )
        return tuple(region for region in regions if region.size)

    def bank_at(self, address: int) -> int:
        """The bank that is mapped there, numbered as in symbol files; -1 for the boot ROM."""
        return mapped_bank(self._console, whole_number("An address", address, 0, 0xFFFF))

    def locate(self, where: Address, bank: int | None = None) -> Place:
        """Resolve a name, and check that the bank exists."""
        place = locate(where, self._symbols, bank)
        if place.bank is not None and not self.has_bank(place.bank, place.address):
            raise ArgumentError(f"There is no bank {place.bank} at ${place.address:04X}.")
        return place

    def has_bank(self, bank: int, address: int) -> bool:
        address = without_echo(address)
        if bank < 0:
            return address < len(self._console.boot_rom)
        if address < 0x8000:  # some mappers can put any bank in either half
            return bank < self.regions[1].banks.stop
        below = [r for r in self.regions if r.start <= address < r.start + 0x2000]
        return bool(below) and bank in below[-1].banks

    def file_offset(self, where: Address, bank: int | None = None) -> int | None:
        """Of a byte of the cartridge's ROM, or else None."""
        bank, address = self.locate(where, bank)
        bank = self._bank(bank, address)
        return None if address >= 0x8000 or bank < 0 else rom_offset(self._console, bank, address)

    def peek(self, where: Address, bank: int | None = None) -> int:
        bank, address = self.locate(where, bank)
        return peek_bank(self._console, ANY_BANK if bank is None else bank, address)

    def read(self, where: Address, count: int, bank: int | None = None) -> bytes:
        """`count` bytes, or as many as there are before $10000."""
        bank, address = self.locate(where, bank)
        return b"".join(self._bytes(bank, page) for page in _pages(address, count))

    def _bytes(self, bank: int | None, page: range) -> bytes:
        console, start = self._console, page.start
        if start >> 13 == 4 or 0xC000 <= start < 0xFE00:
            data, _, index = banked_cell(console, self._bank(bank, start), start)
            return bytes(memoryview(data)[index : index + len(page)])
        flash = start >= ROM_BANK_SIZE and bank is None and any(console.cartridge.mbc6.shows_flash)
        if start < 0x8000 and not flash and (mapped := self._bank(bank, start)) != BOOT_BANK:
            return table_bytes(console.rom, rom_offset(console, mapped, start), len(page))
        chosen = ANY_BANK if bank is None else bank
        return bytes([peek_bank(console, chosen, address) for address in page])

    def _bank(self, bank: int | None, address: int) -> int:
        return mapped_bank(self._console, address) if bank is None else bank

    def writer(self, where: Address, bank: int | None = None) -> Writer | None:
        """Who last wrote a byte, or started the DMA that did. None if nothing has."""
        return self.writers(where, 1, bank)[0]

    def writers(self, where: Address, count: int, bank: int | None = None) -> list[Writer | None]:
        """`writer` for each of the bytes that `read` gives."""
        bank, address = self.locate(where, bank)
        frame = self._console.ppu.frame
        return [
            read_stamp(stamp, frame) if stamp else None
            for page in _pages(address, count)
            for stamp in self._stamps(bank, page)
        ]

    def _stamps(self, bank: int | None, page: range) -> list[int]:
        console, address, length = self._console, page.start, len(page)
        if address < 0x8000 or (address >> 13 == 5 and not console.cartridge.ram_size):
            return [0] * length
        if address >= 0xFE00:
            stamps = console.writers.high if address >= 0xFF00 else console.writers.oam
            index = address & 0xFF
        else:
            _, stamps, index = banked_cell(console, self._bank(bank, address), address)
        return list(view(stamps)[index : index + length].tolist())


def _pages(address: int, count: int) -> Iterator[range]:
    """A stretch of addresses, cut so that each piece lies in one array."""
    end = min(address + whole_number("count", count, 0), 0x10000)
    while address < end:
        yield range(address, min(end, (address | 0xFF) + 1))
        address = (address | 0xFF) + 1
