"""Switching on: with the user's boot ROM, or straight to the state that Nintendo's leaves."""

import numpy as np

from dotclock.hardware.apu.apu import after_boot
from dotclock.hardware.boot_palettes import Choice, choose_palettes
from dotclock.hardware.cpu.microcode import STEPS
from dotclock.hardware.interrupts import Interrupt
from dotclock.hardware.io import SPARE_OPRI
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.palettes import PaletteRam
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.ppu.timing import DOTS_PER_LINE, LAST_LINE
from dotclock.hardware.record import view
from dotclock.hardware.timer import DIVIDER_STEP
from dotclock.hardware.traits import Model
from dotclock.header import LOGO, LOGO_ADDRESS

ENTRY_POINT = 0x0100

# Divider, line and dot at the end of the M-cycle that fetches the cartridge's first opcode.
_DMG_MOMENT = (0xABCC, LAST_LINE, 399)
_CGB_MOMENT = (0x1EA0, 144, 167)
_COMPATIBILITY_MOMENT = (0x267C, 148, 355)  # DocBoy boot_div and boot_ppu_phase

_REGISTERED_SIGN = bytes.fromhex("3C 42 B9 A5 B9 A5 42 3C")
_LAST_VRAM_DMA = (0xD430, 0x99D0)  # where clearing the logo ends (DocBoy hdma_transfer_write)


def start_boot_rom(gb: Console) -> None:
    gb.booting = True
    gb.timer.divider = DIVIDER_STEP  # it leaves reset an M-cycle before the CPU
    gb.cpu.place = STEPS - 1  # a plain fetch, from $0000


def skip_boot_rom(gb: Console, rom: bytes) -> None:
    ppu, cpu = gb.ppu, gb.cpu
    if gb.model == Model.DMG:
        flags = 0xB0 if rom[0x014D] else 0x80  # left by the sum that checks the header
        registers, moment = [0x00, 0x13, 0x00, 0xD8, 0x01, 0x4D, flags, 0x01], _DMG_MOMENT
        _map_logo(gb)
    else:
        registers, moment = _leave_cgb_boot_rom(gb, rom)
    view(cpu.registers)[:8] = registers
    cpu.sp = 0xFFFE
    cpu.instruction, cpu.pc, cpu.place = ENTRY_POINT, ENTRY_POINT + 1, rom[ENTRY_POINT] * STEPS
    gb.timer.divider, ppu.line, ppu.dot = moment
    gb.interrupts.flags = gb.interrupts.latched = Interrupt.VBLANK
    after_boot(gb.apu)

    ppu.on = ppu.vblank = True
    ppu.mode = Mode.VBLANK
    ppu.ly = 0 if ppu.line == LAST_LINE else ppu.line
    ppu.stat.lyc_flag = ppu.ly == 0
    ppu.stat.sources = Source.VBLANK | (Source.LYC if ppu.stat.lyc_flag else 0)
    for each in (ppu.registers, ppu.seen):
        each.lcdc, each.bgp = 0x91, 0xFC
    _draw_logo(gb, rom)


def _leave_cgb_boot_rom(gb: Console, rom: bytes) -> tuple[list[int], tuple[int, int, int]]:
    """Returns the CPU's registers and the moment, which both depend on the header."""
    ppu, choice = gb.ppu, choose_palettes(rom)
    gb.vram_dma.source, gb.vram_dma.destination = _LAST_VRAM_DMA
    _fill_palettes(ppu.bg_palettes, (0x7FFF,) * 32)
    if rom[0x0143] & 0x80:
        ppu.object_palettes.index = 0x81
        if rom[0x0143] & 0x0C == 0x04:  # the byte goes to KEY0 as it is (DocBoy mode_cgb_flag)
            ppu.cgb_mode, gb.key0 = False, rom[0x0143]
        registers, (divider, line, dot) = [0x00, 0x00, 0xFF, 0x56, 0x00, 0x0D], _CGB_MOMENT
    else:
        registers, (divider, line, dot) = (
            _enter_compatibility_mode(gb, choice),
            _COMPATIBILITY_MOMENT,
        )
        divider += DIVIDER_STEP * choice.load_cycles
        line, dot = divmod(line * DOTS_PER_LINE + dot + 4 * choice.load_cycles, DOTS_PER_LINE)
    return [*registers, 0x80, 0x11], (divider + DIVIDER_STEP * choice.search_cycles, line, dot)


def _enter_compatibility_mode(gb: Console, choice: Choice) -> list[int]:
    """Returns the registers B to L."""
    ppu = gb.ppu
    ppu.cgb_mode, ppu.priority_by_x = False, True
    gb.key0, gb.spare[SPARE_OPRI], gb.joypad.select, gb.serial.control = 0x04, 1, 0x30, 0
    _fill_palettes(ppu.bg_palettes, choice.background)
    _fill_palettes(ppu.object_palettes, choice.objects)
    if choice.maps_logo:
        _map_logo(gb)
    high, low = (0x99, 0x1A) if choice.maps_logo else (0x00, 0x7C)
    return [choice.title_sum, 0x00, 0x00, 0x08, high, low]


def _fill_palettes(ram: PaletteRam, colors: tuple[int, ...]) -> None:
    view(ram.data)[: 2 * len(colors)] = np.array(colors, "<u2").view(np.uint8)
    ram.index = 0x80 | 2 * len(colors) & 0x3F


def _draw_logo(gb: Console, rom: bytes) -> None:
    """The header's logo at twice its size in tiles 1 to 24, and the registered sign in tile 25."""
    vram = view(gb.ppu.vram)
    bits = np.unpackbits(np.frombuffer(rom, np.uint8, len(LOGO), LOGO_ADDRESS))
    vram[0x0010:0x0190:2] = np.packbits(bits.repeat(2)).repeat(2)
    vram[0x0190:0x01A0:2] = list(_REGISTERED_SIGN)


def _map_logo(gb: Console) -> None:
    vram = view(gb.ppu.vram)
    vram[0x1904:0x1911] = [*range(1, 13), 25]
    vram[0x1924:0x1930] = range(13, 25)
