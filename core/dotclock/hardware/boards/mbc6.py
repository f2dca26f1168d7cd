"""MBC6: two ROM windows of 8 KiB and two RAM windows of 4 KiB, each with its own bank.

Its flash chip holds games from a network that is gone. Here the chip answers commands, but is
always blank.
"""

from typing import Annotated

from dotclock.hardware.record import Array, Record, Span, compiled

_IDENTIFYING, _REPORTING = 0x90, 0x80
_MAKER, _DEVICE, _READY = 0xC2, 0x81, 0x80


class Mbc6(Record):
    rom_banks: Annotated[Array[Annotated[int, Span(0, 0x7F)]], 2]
    ram_banks: Annotated[Array[Annotated[int, Span(0, 7)]], 2]
    shows_flash: Annotated[Array[bool], 2]
    flash_enabled: bool
    unlocked: Annotated[int, Span(0, 2)]  # bytes of the two that open a command
    flash_mode: Annotated[int, Span(0, 0xFF)]  # 0 while it shows its contents


@compiled
def write_mbc6(chip: Mbc6, address: int, value: int) -> None:
    """From $0400 to $7FFF."""
    if address >= 0x4000:
        window = address >> 13 & 1
        if chip.flash_enabled and chip.shows_flash[window]:
            command_flash(chip, chip.rom_banks[window] << 13 | address & 0x1FFF, value)
    elif address >= 0x2000 and address & 0x800:
        chip.shows_flash[address >> 12 & 1] = value == 8
    elif address >= 0x2000:
        chip.rom_banks[address >> 12 & 1] = value & 0x7F
    elif address < 0xC00:
        chip.ram_banks[address >> 11 & 1] = value & 7
    elif address < 0x1000:
        chip.flash_enabled = value & 1 != 0


@compiled
def command_flash(chip: Mbc6, offset: int, value: int) -> None:
    unlocked, chip.unlocked = chip.unlocked, 0
    if value == 0xF0:
        chip.flash_mode = 0
    elif unlocked == 0 and offset == 0x5555 and value == 0xAA:
        chip.unlocked = 1
    elif unlocked == 1 and offset == 0x2AAA and value == 0x55:
        chip.unlocked = 2
    elif unlocked == 2 and value != 0x80 and value != 0x60 and value != 0x77:
        chip.flash_mode = _IDENTIFYING if value == _IDENTIFYING else _REPORTING


@compiled
def read_flash(chip: Mbc6, address: int) -> int:
    if not chip.flash_enabled or chip.flash_mode == 0:
        return 0xFF
    if chip.flash_mode == _IDENTIFYING:
        return _DEVICE if address & 1 else _MAKER
    return _READY
