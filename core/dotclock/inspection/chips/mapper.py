"""The cartridge's mapper on one dot: what was written to it, and what it therefore maps."""

from collections.abc import Iterator
from typing import NamedTuple

from dotclock.hardware.boards.huc3 import COMMAND, DAYS, MINUTES, RESPONSE, SEMAPHORE, huc3_number
from dotclock.hardware.cartridge import (
    Cartridge,
    Mapper,
    clock_selected,
    open_clock_register,
    ram_bank,
    ram_offset,
    ram_open,
    rom_bank,
)
from dotclock.hardware.machine import Console

_NAMES = {
    Mapper.NONE: "No mapper",
    Mapper.HUC1: "HuC1",
    Mapper.HUC3: "HuC3",
    Mapper.CAMERA: "Game Boy Camera",
    Mapper.WISDOM_TREE: "Wisdom Tree",
}
_CLOCK_UNITS = ("seconds", "minutes", "hours", "days", "flags")
_INFRARED = 0x0E
_HUC3_PORTS = {
    COMMAND: "clock: command",
    RESPONSE: "clock: response",
    SEMAPHORE: "clock: semaphore",
}
_QUARTERS = [range(start, start + 0x2000) for start in range(0, 0x8000, 0x2000)]
_LOW_HALF, _HIGH_HALF, _RAM = range(0x4000), range(0x4000, 0x8000), range(0xA000, 0xC000)


class MapperRegister(NamedTuple):
    name: str
    addresses: range  # a write to any of them sets it
    value: int  # the bits that the chip keeps; 0 or 1 for a switch


class Mapping(NamedTuple):
    addresses: range
    shows: str  # such as "ROM bank 5", "RAM bank 0", "RAM, disabled" or "clock: hours"
    bank: int | None


class MapperState(NamedTuple):
    name: str
    registers: tuple[MapperRegister, ...]
    mappings: tuple[Mapping, ...]
    clock: str | None  # the running time of an MBC3's or a HuC3's, as "day 3, 14:05:09"
    rumble: bool | None  # whether the motor runs, if there is one


def mapper_state(console: Console) -> MapperState:
    cartridge = console.cartridge
    mapper = Mapper(cartridge.mapper)
    return MapperState(
        _NAMES.get(mapper, mapper.name),
        tuple(MapperRegister(name, at, int(value)) for name, at, value in _registers(cartridge)),
        tuple(_mappings(cartridge)),
        _clock(cartridge),
        bool(cartridge.ram_select & 8) if cartridge.has_rumble else None,
    )


def _registers(cartridge: Cartridge) -> list[tuple[str, range, int]]:
    first, second, third, fourth = _QUARTERS
    enable = "RAM enable", first, cartridge.ram_enabled
    rom, ram = ("ROM bank", second, cartridge.rom_select), ("RAM bank", third, cartridge.ram_select)
    match cartridge.mapper:
        case Mapper.MBC1 | Mapper.MBC1M:
            upper = "RAM bank or upper ROM bits", third, cartridge.ram_select
            return [enable, rom, upper, ("Banking mode", fourth, cartridge.mode)]
        case Mapper.MBC2:
            return [
                ("RAM enable (address bit 8 clear)", _LOW_HALF, cartridge.ram_enabled),
                ("ROM bank (address bit 8 set)", _LOW_HALF, cartridge.rom_select),
            ]
        case Mapper.MBC3 | Mapper.MBC30:
            return [enable, rom, ("RAM bank or clock register", third, cartridge.ram_select)]
        case Mapper.MBC5:
            low = "ROM bank, low byte", range(0x2000, 0x3000), cartridge.rom_select & 0xFF
            high = "ROM bank, bit 8", range(0x3000, 0x4000), cartridge.rom_select >> 8
            return [enable, low, high, ram]
        case Mapper.MMM01:
            names = ("RAM enable and mapping", "ROM bank", "RAM bank", "Mode and masks")
            return list(zip(names, _QUARTERS, bytes(cartridge.mmm01.registers), strict=True))
        case Mapper.HUC1 | Mapper.HUC3:
            return [("What $A000 shows", first, cartridge.selected), rom, ram]
        case Mapper.MBC6:
            chip = cartridge.mbc6
            return [
                ("RAM enable", range(0x400), cartridge.ram_enabled),
                ("RAM bank A", range(0x400, 0x800), chip.ram_banks[0]),
                ("RAM bank B", range(0x800, 0xC00), chip.ram_banks[1]),
                ("Flash enable", range(0xC00, 0x1000), chip.flash_enabled),
                ("ROM bank A", range(0x2000, 0x2800), chip.rom_banks[0]),
                ("Flash at A", range(0x2800, 0x3000), chip.shows_flash[0]),
                ("ROM bank B", range(0x3000, 0x3800), chip.rom_banks[1]),
                ("Flash at B", range(0x3800, 0x4000), chip.shows_flash[1]),
            ]
        case Mapper.MBC7:
            return [enable, rom, ("Second RAM enable", third, cartridge.mode)]
        case Mapper.CAMERA:
            bank = "RAM bank or camera", third, cartridge.mode << 4 | cartridge.ram_select
            return [enable, rom, bank]
        case Mapper.WISDOM_TREE:
            return [("32 KiB bank (by address)", range(0x8000), cartridge.rom_select)]
    return []


def _mappings(cartridge: Cartridge) -> Iterator[Mapping]:
    is_mbc6 = cartridge.mapper == Mapper.MBC6
    for addresses in (_LOW_HALF, *(_QUARTERS[2:] if is_mbc6 else [_HIGH_HALF])):
        window = addresses.start >> 13 & 1
        if is_mbc6 and addresses.start and cartridge.mbc6.shows_flash[window]:
            yield Mapping(addresses, "flash", None)
        else:
            bank = rom_bank(cartridge, addresses.start)
            yield Mapping(addresses, f"ROM bank {bank}", bank)
    for addresses in (_RAM[:0x1000], _RAM[0x1000:]) if is_mbc6 else [_RAM]:
        if (port := _instead_of_ram(cartridge)) is not None:
            yield Mapping(addresses, port, None)
            continue
        # A bank that the chip lacks mirrors one that it has.
        bank = ram_offset(cartridge, ram_bank(cartridge, addresses.start), 0) // len(addresses)
        yield Mapping(
            addresses, f"RAM bank {bank}" + ", read-only" * (not ram_open(cartridge)), bank
        )


def _instead_of_ram(cartridge: Cartridge) -> str | None:
    """None if reads reach the RAM."""
    mapper, selected = cartridge.mapper, cartridge.selected
    if mapper == Mapper.MBC7:
        return "tilt and EEPROM" if cartridge.ram_enabled and cartridge.mode else "disabled"
    if mapper == Mapper.CAMERA:
        return "camera" if cartridge.mode else None
    if mapper in (Mapper.HUC1, Mapper.HUC3) and selected == _INFRARED:
        return "infrared"
    if mapper == Mapper.HUC3 and selected in _HUC3_PORTS:
        return _HUC3_PORTS[selected]
    if clock_selected(cartridge):
        unit = open_clock_register(cartridge)
        return f"clock: {_CLOCK_UNITS[unit]}" if unit >= 0 else "nothing"
    if not cartridge.ram_size:
        return "no RAM"
    readable = cartridge.ram_enabled or (mapper == Mapper.HUC3 and selected == 0)
    return None if readable else "RAM, disabled"


def _clock(cartridge: Cartridge) -> str | None:
    if cartridge.mapper == Mapper.HUC3:
        hours, minutes = divmod(huc3_number(cartridge.huc3, MINUTES), 60)
        return f"day {huc3_number(cartridge.huc3, DAYS)}, {hours:02}:{minutes:02}"
    if not cartridge.has_clock:
        return None
    seconds, minutes, hours, days, flags = bytes(cartridge.rtc.counters)
    time = f"day {(flags & 1) << 8 | days}, {hours:02}:{minutes:02}:{seconds:02}"
    return time + ", halted" * bool(flags & 0x40)
