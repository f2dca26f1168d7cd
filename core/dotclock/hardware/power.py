"""Builds a console around a cartridge."""

from typing import Protocol

import numpy as np

from dotclock.errors import DotclockError
from dotclock.hardware.boards.mbc7 import DATA_OUT, ERASED
from dotclock.hardware.boot import skip_boot_rom, start_boot_rom
from dotclock.hardware.cartridge import ROM_BANK_SIZE, Cartridge, Mapper, map_banks
from dotclock.hardware.fast.accesses import closed_gates
from dotclock.hardware.machine import Console, Machine
from dotclock.hardware.ppu.lcd import CGB_WHITE
from dotclock.hardware.ppu.registers import SETTLED
from dotclock.hardware.ppu.timing import NEVER
from dotclock.hardware.record import attach, view
from dotclock.hardware.traits import Model, make_traits, set_speed
from dotclock.hardware.unset import scatter_noise

_DMG_BOOT_ROM_SIZE, _CGB_BOOT_ROM_SIZE = 256, 2304


class Board(Protocol):
    """What the machine needs to know of a cartridge."""

    @property
    def data(self) -> bytes: ...  # a power of two long, and at least 32 KiB
    @property
    def mapper(self) -> str: ...
    @property
    def ram_size(self) -> int: ...
    @property
    def has_clock(self) -> bool: ...
    @property
    def has_rumble(self) -> bool: ...


def power_on(
    board: Board, model: Model, boot_rom: bytes | None = None, ram_seed: int | None = None
) -> Console:
    """A console at clock 0, with noise if it has a seed. It keeps the bytes that it was given."""
    gb = Console()
    gb.model, gb.phase = model, 3
    configure(gb, board)
    _reset_mapper(gb.cartridge)
    view(gb.cartridge.ram)[: board.ram_size] = 0x0F if gb.cartridge.mapper == Mapper.MBC2 else 0xFF
    view(gb.probe.gates)[:] = closed_gates(board.has_clock, gb.cartridge.mapper)
    _reset(gb)

    tables = [np.frombuffer(data, np.uint8) for data in (board.data, boot_rom or b"")]
    vars(gb)["tables"] = tables
    attach(gb.rom, tables[0])
    attach(gb.boot_rom, tables[1])
    if boot_rom is None:
        skip_boot_rom(gb, board.data[gb.cartridge.low_bank * ROM_BANK_SIZE :][:ROM_BANK_SIZE])
    else:
        _check_boot_rom(boot_rom, model)
        start_boot_rom(gb)
    if ram_seed is not None:
        scatter_noise(gb, ram_seed)
    return gb


def configure(machine: Machine, board: Board) -> None:
    """Set all that follows from the model and the cartridge. A loaded state needs this too."""
    model, cartridge = Model(machine.model), machine.cartridge
    machine.ppu.models[0] = make_traits(model, double_speed=False)
    machine.ppu.models[1] = make_traits(model, double_speed=True)
    set_speed(machine.ppu, machine.ppu.double_speed)
    machine.apu.traits = machine.ppu.models[0]
    cartridge.mapper = Mapper[board.mapper.upper()]
    cartridge.last_rom_bank = len(board.data) // ROM_BANK_SIZE - 1
    cartridge.ram_size = board.ram_size
    cartridge.has_clock, cartridge.has_rumble = board.has_clock, board.has_rumble


def _reset_mapper(cartridge: Cartridge) -> None:
    cartridge.rom_select = cartridge.mapper != Mapper.WISDOM_TREE
    cartridge.ram_enabled = cartridge.mapper in (Mapper.NONE, Mapper.HUC1)
    if cartridge.mapper == Mapper.MBC6:
        view(cartridge.mbc6.rom_banks)[:] = 2, 3
    if cartridge.mapper == Mapper.MBC7:
        chip = cartridge.mbc7
        chip.x, chip.y, chip.word, chip.pins = ERASED, ERASED, 0xFFFF, DATA_OUT
    map_banks(cartridge)


def _reset(gb: Console) -> None:
    """What is not zero when the power comes on."""
    ppu, cgb = gb.ppu, gb.model != Model.DMG
    ppu.cgb_mode, ppu.priority_by_x = cgb, not cgb
    ppu.dma_address, ppu.hblank_dot = -1, NEVER
    ppu.seen.age = SETTLED
    for each in (ppu.registers, ppu.seen):
        each.obp0 = each.obp1 = 0 if cgb else 0xFF
    for picture in range(2):
        view(ppu.lcd.pictures[picture].pixels)[:] = CGB_WHITE if cgb else 0
    gb.oam_dma.page = 0 if cgb else 0xFF
    gb.vram_dma.length = 0x7F
    gb.serial.control = 0x03 if cgb else 0


def _check_boot_rom(boot_rom: bytes, model: Model) -> None:
    name, size = ("DMG", _DMG_BOOT_ROM_SIZE) if model == Model.DMG else ("CGB", _CGB_BOOT_ROM_SIZE)
    if len(boot_rom) != size:
        raise DotclockError(f"A {name} boot ROM has {size} bytes, and this has {len(boot_rom)}.")
