"""The registers at $FF00-$FF7F and $FFFF."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.apu.apu import read_register, write_register
from dotclock.hardware.divider import catch_up, sequencer_tap, set_divider
from dotclock.hardware.joypad import low_lines, set_joypad
from dotclock.hardware.meddling import FIXED_LY, Pardon, waived
from dotclock.hardware.oam_dma import OAM_SIZE, copy_oam_byte, source_byte, start_oam_dma
from dotclock.hardware.ppu.palettes import write_palette
from dotclock.hardware.ppu.ppu import write_lcdc
from dotclock.hardware.ppu.registers import Registers, write_stat
from dotclock.hardware.ppu.status import read_ly, read_stat
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.serial import write_serial_control
from dotclock.hardware.timer import write_tac, write_tima, write_tma
from dotclock.hardware.traits import traits
from dotclock.hardware.vram_dma import read_vram_dma, start_in_hblank, write_vram_dma

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

P1, SB, SC = 0xFF00, 0xFF01, 0xFF02
DIV, TIMA, TMA, TAC = range(0xFF04, 0xFF08)
IF, IE = 0xFF0F, 0xFFFF
LCDC, STAT, SCY, SCX, LY, LYC, DMA, BGP, OBP0, OBP1, WY, WX, KEY0, KEY1 = range(0xFF40, 0xFF4E)
VBK, BANK, HDMA1, HDMA5, RP = 0xFF4F, 0xFF50, 0xFF51, 0xFF55, 0xFF56
BCPS, BCPD, OCPS, OCPD, OPRI = range(0xFF68, 0xFF6D)
SVBK, PCM12, PCM34 = 0xFF70, 0xFF76, 0xFF77

SPARE_RP, SPARE_OPRI, SPARE_FF72 = range(3)  # places in `Machine.spare`
_COMPATIBILITY = 0x04  # in KEY0


@inlined
def is_sound(address: int) -> bool:
    return 0xFF10 <= address < LCDC or PCM12 <= address <= PCM34


@inlined
def is_palette_data(address: int) -> bool:
    return address | 2 == OCPD


@compiled
def read_io(gb: Console, address: int) -> int:
    """Has no side effect. The APU must have caught up."""
    if LCDC <= address <= WX:
        return read_video(gb, address)
    if address == P1:
        return 0xC0 | gb.joypad.select | low_lines(gb.joypad) ^ 0x0F
    if address == SB:
        return gb.serial.data
    if address == SC:
        return gb.serial.control | (0x7C if gb.ppu.cgb_mode else 0x7E)
    if address == DIV:
        return gb.timer.divider >> 8
    if address == TIMA:
        return gb.timer.tima
    if address == TMA:
        return gb.timer.tma
    if address == TAC:
        return 0xF8 | gb.timer.tac
    if address == IF:
        return 0xE0 | gb.interrupts.flags
    if address == IE:
        return gb.interrupts.enable
    if is_sound(address) and (address < LCDC or traits(gb.ppu).cgb):
        return read_register(gb.apu, address)
    return read_color(gb, address) if traits(gb.ppu).cgb else 0xFF


@inlined
def read_video(gb: Console, address: int) -> int:
    registers = gb.ppu.registers
    if address == LY:
        return FIXED_LY if gb.meddling.fixed_ly else read_ly(gb.ppu)
    if address == STAT:
        return read_stat(gb.ppu)
    if address == LCDC:
        return registers.lcdc
    if address == SCY:
        return registers.scy
    if address == SCX:
        return registers.scx
    if address == LYC:
        return registers.lyc
    if address == DMA:
        return gb.oam_dma.page
    if address == BGP:
        return registers.bgp
    if address == OBP0:
        return registers.obp0
    if address == OBP1:
        return registers.obp1
    return registers.wy if address == WY else registers.wx


@compiled
def read_color(gb: Console, address: int) -> int:
    """The CGB's own registers. Compatibility mode hides most of them."""
    ppu = gb.ppu
    palettes = ppu.object_palettes if address & 2 else ppu.bg_palettes
    if address == VBK:
        return 0xFE | gb.vram_bank
    if address | 2 == OCPS:
        return 0x40 | palettes.index
    if 0xFF72 <= address <= 0xFF75 and (ppu.cgb_mode or address != 0xFF74):
        return gb.spare[SPARE_FF72 + address - 0xFF72] | (0x8F if address == 0xFF75 else 0)
    if not ppu.cgb_mode:
        return 0xFF
    if address == KEY1:
        return (0xFE if ppu.double_speed else 0x7E) | int(gb.speed_switch_armed)
    if address == HDMA5:
        return read_vram_dma(gb.vram_dma)
    if address == RP:
        return 0x3E | gb.spare[SPARE_RP]
    if is_palette_data(address):
        return palettes.data[palettes.index & 0x3F]
    if address == OPRI:
        return 0xFE | gb.spare[SPARE_OPRI]
    return 0xF8 | gb.wram_bank if address == SVBK else 0xFF


@compiled
def write_io(gb: Console, address: int, value: int, locked: bool) -> None:
    """`locked` says that the PPU holds the palettes."""
    if LCDC <= address <= WX:
        write_video(gb, address, value)
    elif address == P1:
        set_joypad(gb.joypad, gb.interrupts, gb.joypad.held, value)
    elif address == SB:
        gb.serial.data = value
    elif address == SC:
        write_serial_control(gb.serial, value, gb.ppu.cgb_mode)
    elif address == DIV:
        set_divider(gb, 0)
    elif address == TIMA:
        write_tima(gb.timer, value)
    elif address == TMA:
        write_tma(gb.timer, value)
    elif address == TAC:
        write_tac(gb.timer, value)
    elif address == IF:
        gb.interrupts.flags = value & 0x1F
        gb.interrupts.held_low = ~value & 0x1F
    elif address == IE:
        gb.interrupts.enable = value
    elif is_sound(address):
        catch_up(gb)
        write_register(gb.apu, address, value, gb.timer.divider & sequencer_tap(gb) != 0)
    elif address == BANK:
        if gb.booting and value:
            gb.booting = False
            gb.ppu.cgb_mode = gb.ppu.cgb_mode and not gb.key0 & _COMPATIBILITY
    elif traits(gb.ppu).cgb:
        write_color(gb, address, value, locked)


@inlined
def write_video(gb: Console, address: int, value: int) -> None:
    if address == DMA:
        start_oam_dma(gb.oam_dma, value)
        if waived(gb, Pardon.OAM_DMA_TIME):
            copy_oam_at_once(gb)
        return
    gb.ppu.seen.age = 0
    if address == LCDC:
        write_lcdc(gb.ppu, value)
    elif address == STAT:
        write_stat(gb.ppu, value)
    else:
        store_video(gb.ppu.registers, address, value)


@compiled
def copy_oam_at_once(gb: Console) -> None:
    for index in range(OAM_SIZE):
        gb.ppu.dma_address = index
        copy_oam_byte(gb, source_byte(gb))
    gb.ppu.dma_address, gb.oam_dma.starting = -1, 0


@inlined
def store_video(registers: Registers, address: int, value: int) -> None:
    if address == SCY:
        registers.scy = value
    elif address == SCX:
        registers.scx = value
    elif address == LYC:
        registers.lyc = value
    elif address == BGP:
        registers.bgp = value
    elif address == OBP0:
        registers.obp0 = value
    elif address == OBP1:
        registers.obp1 = value
    elif address == WY:
        registers.wy = value
    elif address == WX:
        registers.wx = value


@compiled
def write_color(gb: Console, address: int, value: int, locked: bool) -> None:
    ppu = gb.ppu
    palettes = ppu.object_palettes if address & 2 else ppu.bg_palettes
    if address | 2 == OCPS:
        palettes.index = value & 0xBF
    elif 0xFF72 <= address <= 0xFF75:
        gb.spare[SPARE_FF72 + address - 0xFF72] = value
    elif not ppu.cgb_mode:
        return
    elif is_palette_data(address):
        write_palette(palettes, value, locked)
    elif address == VBK:
        gb.vram_bank = value & 1
    elif address == SVBK:
        gb.wram_bank = value & 7
    elif HDMA1 <= address <= HDMA5:
        if address == HDMA5 and waived(gb, Pardon.HBLANK_WAIT):
            value &= 0x7F
        write_vram_dma(gb.vram_dma, address - HDMA1 + 1, value)
        start_in_hblank(gb)
    elif address == KEY1:
        gb.speed_switch_armed = value & 1 != 0
    elif address == RP:
        gb.spare[SPARE_RP] = value & 0xC1
    elif address == KEY0 and gb.booting:
        gb.key0 = value
    elif address == OPRI:
        gb.spare[SPARE_OPRI] = value & 1
        if gb.booting:  # later the register still holds the bit, but the PPU ignores it
            ppu.priority_by_x = value & 1 != 0
