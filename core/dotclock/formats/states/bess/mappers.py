"""A mapper's state as BESS holds it: the writes that bring it back, and MBC7's own block."""

import struct

from dotclock.hardware.boards.mbc7 import CLOCK, DATA_IN, DATA_OUT, SELECT, Mbc7
from dotclock.hardware.cartridge import CAMERA_REGISTERS, Cartridge, Mapper

Writes = tuple[tuple[int, int], ...]

MBC7_BLOCK = struct.Struct("<2B4H")
_PINS = (DATA_OUT, DATA_IN, CLOCK, SELECT)  # bits 1 to 4 of the block's flags


def mapper_writes(cartridge: Cartridge) -> Writes:
    enable = (0x0000, 0x0A if cartridge.ram_enabled else 0)
    rom, ram = (0x2000, cartridge.rom_select & 0xFF), (0x4000, cartridge.ram_select)
    match Mapper(cartridge.mapper):
        case Mapper.NONE:
            return ()
        case Mapper.MBC1 | Mapper.MBC1M:
            return enable, rom, ram, (0x6000, int(cartridge.mode))
        case Mapper.MBC2:
            return enable, (0x0100, rom[1])
        case Mapper.MBC3 | Mapper.MBC30:
            return enable, rom, ram
        case Mapper.MBC5:
            return enable, rom, (0x3000, cartridge.rom_select >> 8), ram
        case Mapper.MMM01:  # each before the one that locks it
            first, *others = cartridge.mmm01.registers
            return (0x2000, others[0]), (0x6000, others[2]), (0x4000, others[1]), (0x0000, first)
        case Mapper.HUC1 | Mapper.HUC3:
            return (0x0000, cartridge.selected), rom, ram
        case Mapper.MBC6:
            chip = cartridge.mbc6
            places = 0x0400, 0x0800, 0x0C00, 0x2000, 0x3000, 0x2800, 0x3800
            flash = (8 * shown for shown in chip.shows_flash)
            values = *chip.ram_banks, int(chip.flash_enabled), *chip.rom_banks, *flash
            return enable, *zip(places, values, strict=True)
        case Mapper.MBC7:
            return enable, rom, (0x4000, 0x40 * cartridge.mode)
        case Mapper.CAMERA:
            settings = list(enumerate(cartridge.camera.registers, 0xA000))[1:]
            bank = 0x4000, cartridge.ram_select | CAMERA_REGISTERS * cartridge.mode
            return enable, rom, (0x4000, CAMERA_REGISTERS), *settings, bank
        case Mapper.WISDOM_TREE:
            return ((rom[1], 0),)


def encode_mbc7(chip: Mbc7) -> bytes:
    pins = sum(2 << bit for bit, pin in enumerate(_PINS) if chip.pins & pin)
    flags = chip.latch_ready | pins | chip.writable << 5
    return MBC7_BLOCK.pack(flags, chip.bits_due, chip.command, chip.word, chip.x, chip.y)


def restore_mbc7(chip: Mbc7, block: bytes) -> None:
    flags, bits_due, command, chip.word, chip.x, chip.y = MBC7_BLOCK.unpack(block)
    chip.bits_due, chip.command = min(bits_due, 16), command & 0x7FF
    chip.latch_ready, chip.writable = bool(flags & 1), bool(flags & 0x20)
    chip.pins = sum(pin for bit, pin in enumerate(_PINS) if flags & 2 << bit)
