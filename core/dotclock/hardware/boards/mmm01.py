"""MMM01: a menu in the last 32 KiB fences off one game, for which it then acts as an MBC1."""

from typing import Annotated

from dotclock.hardware.record import Array, Byte, Record, compiled, inlined

ENABLE, ROM, RAM, MODE = range(4)
MAPPED = MODE_LOCKED = MULTIPLEXED = 0x40  # in ENABLE, RAM and MODE


class Mmm01(Record):
    registers: Annotated[Array[Byte], 4]


@inlined
def rom_mask(chip: Mmm01) -> int:
    """The bits of the ROM bank that choose the game."""
    return chip.registers[MODE] >> 1 & 0x1E


@inlined
def ram_mask(chip: Mmm01) -> int:
    return chip.registers[ENABLE] >> 4 & 3


@compiled
def write_mmm01(chip: Mmm01, register: int, value: int) -> None:
    mapped = chip.registers[ENABLE] & MAPPED != 0
    if register == ENABLE:
        writable = 0x0F if mapped else 0x7F
    elif register == ROM:
        writable = (0x1F if mapped else 0x7F) & ~rom_mask(chip)
    elif register == RAM:
        writable = (0x03 if mapped else 0x7F) & ~ram_mask(chip)
    else:
        writable = (0x01 if mapped else 0x7D) & ~int(chip.registers[RAM] & MODE_LOCKED != 0)
    chip.registers[register] = chip.registers[register] & ~writable | value & writable


@compiled
def mmm01_rom_bank(chip: Mmm01, upper: bool) -> int:
    registers = chip.registers
    if not registers[ENABLE] & MAPPED:
        return 0x1FF if upper else 0x1FE
    low, middle = registers[ROM] & 0x1F, registers[ROM] >> 5 & 3
    if registers[MODE] & MULTIPLEXED:
        middle = registers[RAM] & (3 if upper or registers[MODE] & 1 else ram_mask(chip))
    low = low | int(low & ~rom_mask(chip) == 0) if upper else low & rom_mask(chip)
    return (registers[RAM] >> 4 & 3) << 7 | middle << 5 | low


@compiled
def mmm01_ram_bank(chip: Mmm01) -> int:
    registers = chip.registers
    low = registers[RAM] & (3 if registers[MODE] & 1 else ram_mask(chip))
    return registers[RAM] & 0x0C | (
        registers[ROM] >> 5 & 3 if registers[MODE] & MULTIPLEXED else low
    )
