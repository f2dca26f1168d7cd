"""The cartridge's mapper and RAM. ROM bytes stay outside the machine's state."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.boards.camera import Camera
from dotclock.hardware.boards.huc3 import Huc3, advance_huc3
from dotclock.hardware.boards.mbc6 import Mbc6
from dotclock.hardware.boards.mbc7 import Mbc7
from dotclock.hardware.boards.mmm01 import Mmm01, mmm01_ram_bank, mmm01_rom_bank
from dotclock.hardware.record import Array, Byte, Record, Span, compiled, inlined
from dotclock.hardware.rtc import Rtc, advance_rtc, latch_rtc, write_rtc

ROM_BANK_SIZE = 0x4000
RAM_BANK_SIZE = 0x2000
MAX_RAM = 0x20000
CAMERA_REGISTERS = 0x10  # a RAM bank
_FIRST_CLOCK_REGISTER = 8


class Mapper(IntEnum):
    NONE = 0
    MBC1 = 1
    MBC1M = 2  # a multicart: the bank register's top bit is not wired
    MBC2 = 3
    MBC3 = 4
    MBC30 = 5
    MBC5 = 6
    # `rare_mappers.py` takes the accesses of the rest.
    MMM01 = 7
    HUC1 = 8
    HUC3 = 9
    MBC6 = 10
    MBC7 = 11
    CAMERA = 12
    WISDOM_TREE = 13


Bank = Annotated[int, Span(0, 0x1FF)]


class Cartridge(Record):
    mapper: Mapper
    last_rom_bank: Bank
    ram_size: Annotated[int, Span(0, MAX_RAM)]  # a power of two, or 0
    has_clock: bool
    has_rumble: bool

    # The mapper's registers.
    ram_enabled: bool
    rom_select: Bank
    ram_select: Annotated[int, Span(0, 15)]  # on MBC1 also the ROM bank's top bits
    mode: bool  # on MBC1, the top bits reach $0000 and RAM too. MBC7, Camera: registers show.
    selected: Byte  # what a HuC1 or a HuC3 shows at $A000

    # What they map.
    low_bank: Bank
    high_bank: Bank
    ram_bank: Annotated[int, Span(0, 15)]

    rtc: Rtc
    mmm01: Mmm01
    huc3: Huc3
    mbc6: Mbc6
    mbc7: Mbc7
    camera: Camera
    ram: Annotated[Array[Byte], MAX_RAM]


@compiled
def map_banks(cartridge: Cartridge) -> None:
    mapper = cartridge.mapper
    low, high, ram = 0, cartridge.rom_select, cartridge.ram_select
    if high == 0 and mapper < Mapper.MBC5:
        high = 1
    if Mapper.MBC1 <= mapper <= Mapper.MBC1M:
        bits = 5 if mapper == Mapper.MBC1 else 4
        high = ram << bits | high & ((1 << bits) - 1)
        low = ram << bits if cartridge.mode else 0
        ram = ram if cartridge.mode else 0
    elif mapper == Mapper.MMM01:
        low, high = mmm01_rom_bank(cartridge.mmm01, False), mmm01_rom_bank(cartridge.mmm01, True)
        ram = mmm01_ram_bank(cartridge.mmm01)
    elif mapper == Mapper.WISDOM_TREE:
        low, high = 2 * high, 2 * high + 1
    elif cartridge.has_rumble:
        ram &= 7  # bit 3 drives the motor
    cartridge.low_bank = low & cartridge.last_rom_bank
    cartridge.high_bank = high & cartridge.last_rom_bank
    cartridge.ram_bank = ram


@compiled
def write_mapper(cartridge: Cartridge, address: int, value: int) -> None:
    mapper, register = cartridge.mapper, address >> 13
    if mapper == Mapper.NONE:
        return
    if mapper == Mapper.MBC2:
        if register < 2 and address & 0x100:
            cartridge.rom_select = value & 0x0F
        elif register < 2:
            cartridge.ram_enabled = value & 0x0F == 0x0A
    elif register == 0:
        cartridge.ram_enabled = (value if mapper == Mapper.MBC5 else value & 0x0F) == 0x0A
    elif register == 1 and mapper == Mapper.MBC5:
        if address & 0x1000:
            cartridge.rom_select = cartridge.rom_select & 0xFF | (value & 1) << 8
        else:
            cartridge.rom_select = cartridge.rom_select & 0x100 | value
    elif register == 1:
        width = 0x1F if mapper <= Mapper.MBC1M else 0x7F if mapper == Mapper.MBC3 else 0xFF
        cartridge.rom_select = value & width
    elif register == 2:
        cartridge.ram_select = value & (3 if mapper <= Mapper.MBC1M else 15)
    else:
        if cartridge.has_clock:  # any value latches it, though programs write 0 and then 1
            latch_rtc(cartridge.rtc)
        cartridge.mode = value & 1 != 0
    map_banks(cartridge)


@inlined
def rom_bank(cartridge: Cartridge, address: int) -> int:
    if address < ROM_BANK_SIZE:
        return cartridge.low_bank
    if cartridge.mapper == Mapper.MBC6:
        return cartridge.mbc6.rom_banks[address >> 13 & 1] & (2 * cartridge.last_rom_bank + 1)
    return cartridge.high_bank


@inlined
def ram_bank(cartridge: Cartridge, address: int) -> int:
    if cartridge.mapper == Mapper.MBC6:
        return cartridge.mbc6.ram_banks[address >> 12 & 1]
    return cartridge.ram_bank


@inlined
def bank_size(cartridge: Cartridge, usual: int) -> int:
    """MBC6's banks of ROM and of RAM are half as large."""
    return usual >> 1 if cartridge.mapper == Mapper.MBC6 else usual


@compiled
def advance_clock(cartridge: Cartridge, dots: int) -> None:
    if cartridge.mapper == Mapper.HUC3:
        advance_huc3(cartridge.huc3, dots)
    else:
        advance_rtc(cartridge.rtc, dots)


@inlined
def clock_selected(cartridge: Cartridge) -> bool:
    is_mbc3 = Mapper.MBC3 <= cartridge.mapper <= Mapper.MBC30
    return is_mbc3 and cartridge.ram_bank >= _FIRST_CLOCK_REGISTER


@inlined
def ram_offset(cartridge: Cartridge, bank: int, address: int) -> int:
    """Where in `ram` an address falls. Banks that the chip lacks mirror those that it has."""
    size = bank_size(cartridge, RAM_BANK_SIZE)
    return (bank * size + (address & (size - 1))) & (cartridge.ram_size - 1) & (MAX_RAM - 1)


@inlined
def ram_index(cartridge: Cartridge, address: int) -> int:
    return ram_offset(cartridge, ram_bank(cartridge, address), address)


@inlined
def ram_open(cartridge: Cartridge) -> bool:
    registers = cartridge.mapper == Mapper.MBC7 or (
        cartridge.mapper == Mapper.CAMERA and cartridge.mode
    )
    hidden = registers or clock_selected(cartridge)
    return cartridge.ram_enabled and cartridge.ram_size != 0 and not hidden


@compiled
def open_clock_register(cartridge: Cartridge) -> int:
    """The clock's register that answers at $A000, or -1."""
    unit = cartridge.ram_bank - _FIRST_CLOCK_REGISTER
    return unit if cartridge.ram_enabled and cartridge.has_clock and 0 <= unit < 5 else -1


@compiled
def read_ram(cartridge: Cartridge, address: int) -> int:
    if ram_open(cartridge):
        unwired = 0xF0 if cartridge.mapper == Mapper.MBC2 else 0
        return cartridge.ram[ram_index(cartridge, address)] | unwired
    unit = open_clock_register(cartridge)
    return cartridge.rtc.latched[unit] if unit >= 0 else 0xFF


@compiled
def write_ram(cartridge: Cartridge, address: int, value: int) -> None:
    unit = open_clock_register(cartridge)
    if ram_open(cartridge):
        wired = 0x0F if cartridge.mapper == Mapper.MBC2 else 0xFF
        cartridge.ram[ram_index(cartridge, address)] = value & wired
    elif unit >= 0:
        write_rtc(cartridge.rtc, unit, value)
