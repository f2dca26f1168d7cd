"""The mappers beyond MBC5: how each takes a write, and what it puts at $A000."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.boards.camera import read_camera, write_camera
from dotclock.hardware.boards.huc3 import COMMAND, RESPONSE, SEMAPHORE, run_huc3_command
from dotclock.hardware.boards.mbc6 import write_mbc6
from dotclock.hardware.boards.mbc7 import read_mbc7, write_mbc7
from dotclock.hardware.boards.mmm01 import ENABLE, write_mmm01
from dotclock.hardware.cartridge import CAMERA_REGISTERS, Mapper, map_banks, ram_index
from dotclock.hardware.record import compiled

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

_INFRARED, _NO_LIGHT = 0x0E, 0xC0
_MBC7_OPEN = 0x40


@compiled
def write_rare_mapper(gb: Console, address: int, value: int) -> None:
    cartridge, mapper, register = gb.cartridge, gb.cartridge.mapper, address >> 13
    if mapper == Mapper.WISDOM_TREE:
        cartridge.rom_select = address & 0xFF
    elif mapper == Mapper.MMM01:
        write_mmm01(cartridge.mmm01, register, value)
        cartridge.ram_enabled = cartridge.mmm01.registers[ENABLE] & 0x0F == 0x0A
    elif mapper == Mapper.MBC6 and address >= 0x400:
        write_mbc6(cartridge.mbc6, address, value)
    elif register == 0:
        cartridge.selected = value if mapper == Mapper.HUC1 else value & 0x0F
        cartridge.ram_enabled = cartridge.selected == 0x0A
        if mapper == Mapper.HUC1:
            cartridge.ram_enabled = value != _INFRARED
    elif register == 1:
        cartridge.rom_select = value & (0x3F if mapper == Mapper.CAMERA else 0x7F)
    elif register == 2 and mapper == Mapper.MBC7:
        cartridge.mode = value == _MBC7_OPEN
    elif register == 2:
        cartridge.ram_select = value & 15
        cartridge.mode = mapper == Mapper.CAMERA and value & CAMERA_REGISTERS != 0
    map_banks(cartridge)


@compiled
def read_rare_ram(gb: Console, address: int) -> int:
    cartridge, mapper, selected = gb.cartridge, gb.cartridge.mapper, gb.cartridge.selected
    readable = cartridge.ram_enabled
    if mapper == Mapper.MBC7:
        is_open = readable and cartridge.mode and address < 0xB000
        return read_mbc7(cartridge.mbc7, address >> 4 & 15) if is_open else 0xFF
    if mapper == Mapper.CAMERA:
        if cartridge.mode:
            return read_camera(cartridge.camera, address & 0x7F, gb.clock)
        if gb.clock < cartridge.camera.busy_until:
            return 0
        readable = True
    elif selected == _INFRARED and (mapper == Mapper.HUC1 or mapper == Mapper.HUC3):
        return _NO_LIGHT
    elif mapper == Mapper.HUC3:
        if selected == RESPONSE:
            return 0x80 | cartridge.huc3.command & 0x70 | cartridge.huc3.result
        readable = readable or selected == 0  # the semaphore reads as ready, like the open bus
    return cartridge.ram[ram_index(cartridge, address)] if readable and cartridge.ram_size else 0xFF


@compiled
def write_rare_ram(gb: Console, address: int, value: int) -> None:
    cartridge, mapper, selected = gb.cartridge, gb.cartridge.mapper, gb.cartridge.selected
    if mapper == Mapper.MBC7:
        if cartridge.ram_enabled and cartridge.mode and address < 0xB000:
            write_mbc7(gb, address >> 4 & 15, value)
    elif mapper == Mapper.CAMERA and cartridge.mode:
        write_camera(gb, address & 0x7F, value)
    elif mapper == Mapper.HUC3 and selected == COMMAND:
        cartridge.huc3.command = value & 0x7F
    elif mapper == Mapper.HUC3 and selected == SEMAPHORE and not value & 1:
        run_huc3_command(cartridge.huc3)
    elif cartridge.ram_enabled and cartridge.ram_size and gb.clock >= cartridge.camera.busy_until:
        cartridge.ram[ram_index(cartridge, address)] = value
