"""From a BESS file to a machine.

BESS holds none of the PPU's inner state. So the PPU is given the file's memory and registers and
run, with the CPU held still, until it reaches the line and mode that the file names.
"""

from typing import Any

import numpy as np

from dotclock.formats.document import DamageError
from dotclock.formats.rom import Rom
from dotclock.formats.saves import Save, put_save
from dotclock.formats.states.bess.blocks import Bess, Execution
from dotclock.formats.states.bess.mappers import restore_mbc7
from dotclock.hardware import io as ports
from dotclock.hardware.apu.apu import NR10, NR14, NR24, NR34, NR44, NR52, WAVE_RAM
from dotclock.hardware.apu.channel import TRIGGER
from dotclock.hardware.bus import IO, peek, poke
from dotclock.hardware.cpu.cpu import Sleep, set_pair
from dotclock.hardware.cpu.microcode import STEPS, A, B, D, F, H
from dotclock.hardware.machine import Console, Machine
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.power import power_on
from dotclock.hardware.ppu.lcd import HEIGHT, canvas
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME, DOTS_PER_LINE, FIRST_FETCH_DOT, LAST_LINE
from dotclock.hardware.record import Array, raw, view
from dotclock.hardware.run import run
from dotclock.hardware.serial import TRANSFER
from dotclock.hardware.tick import last_phase
from dotclock.hardware.traits import MODELS, Model, set_speed

_VIDEO = (ports.STAT, ports.SCY, ports.SCX, ports.LYC, *range(ports.BGP, ports.WX + 1), ports.LCDC)
_COLOR = (
    *(ports.KEY1, ports.VBK, *range(ports.HDMA1, ports.HDMA5), ports.RP),
    *(ports.BCPS, ports.OCPS, ports.OPRI, ports.SVBK, *range(0xFF72, 0xFF76)),
)
_COMPATIBILITY = 0x04  # in KEY0
_DOUBLE_SPEED = 0x80  # in KEY1


def bess_model(bess: Bess) -> str:
    """The nearest of our models."""
    if bess.model[:1] != b"C":
        return "dmg"
    if bess.model[1:2] == b"A" or bess.model[2:3] == b"E":
        return "cgb-e"
    return "cgb-d" if bess.model[2:3] == b"D" else "cgb-c"


def import_bess(bess: Bess, rom: Rom) -> tuple[Machine, list[str]]:
    """A machine, and notes on what had to be assumed. BESS has no clock, so that is arbitrary."""
    io = dict(enumerate(bess.io, IO))
    if not io[ports.BANK] & 1:
        raise DamageError("it was saved while the boot ROM was running")
    gb = power_on(rom, MODELS[bess_model(bess)])
    _restore_memory(gb, bess)
    _restore_video(gb, io)
    _move_beam(gb, io)
    _restore_cartridge(gb, bess)
    _restore_sound(gb, io)
    _restore_ports(gb, io)
    _restore_cpu(gb, bess)

    notes = []
    if bess.model.startswith(b"S"):
        notes.append("The state is of a Super Game Boy; it runs on a DMG.")
    if gb.ppu.on and gb.ppu.line < HEIGHT:
        notes.append(
            f"BESS cannot hold a mid-line position: the beam resumes at the start of mode "
            f"{gb.ppu.mode:d} on line {gb.ppu.line}. The lines above it were redrawn without their "
            "raster effects."
        )
    return Machine.from_buffer_copy(raw(gb)), notes


def _fill(target: Array[Any], data: bytes, size: int) -> None:
    """As the specification asks: what is missing is zero, and what is too much is ignored."""
    view(target)[:size] = np.frombuffer(data[:size].ljust(size, b"\0"), np.uint8)


def _restore_memory(gb: Console, bess: Bess) -> None:
    buffers, ppu, cgb = bess.buffers, gb.ppu, gb.model != Model.DMG
    _fill(gb.wram, buffers.wram, len(gb.wram) if cgb else 0x2000)
    _fill(ppu.vram, buffers.vram, len(ppu.vram) if cgb else 0x2000)
    _fill(ppu.oam, buffers.oam, OAM_SIZE)
    _fill(gb.hram, buffers.hram, 0x7F)
    for address, value in enumerate(bess.extra_oam or b"", 0xFEA0):
        poke(gb, address, value)
    for palettes, data in (
        (ppu.bg_palettes, buffers.bg_palettes),
        (ppu.object_palettes, buffers.object_palettes),
    ):
        if cgb and data:
            _fill(palettes.data, data, len(palettes.data))


def _restore_video(gb: Console, io: dict[int, int]) -> None:
    ppu = gb.ppu
    if gb.model != Model.DMG:
        gb.key0 = io[ports.KEY0]
        ppu.cgb_mode = not gb.key0 & _COMPATIBILITY
        ppu.priority_by_x = not ppu.cgb_mode
        if ppu.cgb_mode and io[ports.KEY1] & _DOUBLE_SPEED:
            set_speed(ppu, True)
            gb.apu.double_speed = True
            gb.phase = last_phase(gb)
        for address in _COLOR:
            poke(gb, address, io[address])
        gb.vram_dma.length = io[ports.HDMA5] & 0x7F
    for address in _VIDEO:
        poke(gb, address, io[address])
    gb.oam_dma.page = io[ports.DMA]


def _move_beam(gb: Console, io: dict[int, int]) -> None:
    ppu, cycle = gb.ppu, last_phase(gb) + 1
    line, mode = min(io[ports.LY], LAST_LINE), io[ports.STAT] & 3
    if not io[ports.LCDC] & Lcdc.LCD_ON:
        line, mode = 0, Mode.HBLANK
    elif line >= HEIGHT or (line == 0 and mode == Mode.VBLANK):  # line 153 mostly reads as 0
        line, mode = line or LAST_LINE, Mode.VBLANK
    elif mode == Mode.VBLANK:
        mode = Mode.OAM_SCAN

    gb.cpu.sleep = Sleep.LOCKED
    to_frame_start = DOTS_PER_FRAME - ppu.line * DOTS_PER_LINE - ppu.dot
    # A whole frame on the way gives the screen a picture.
    dots = to_frame_start + DOTS_PER_FRAME + line * DOTS_PER_LINE
    _run(gb, dots + -dots % cycle)
    while ppu.mode != mode and ppu.dot < DOTS_PER_LINE - 2 * cycle:
        _run(gb, cycle)
    # What those lines really cost is not in the file.
    view(ppu.lcd.pictures[ppu.lcd.finished].lines)[:] = 0
    view(canvas(ppu).lines)[: ppu.line + (ppu.dot >= FIRST_FETCH_DOT and not ppu.drawing)] = 0


def _run(gb: Console, dots: int) -> None:
    gb.probe.until = gb.clock + dots
    run(gb)
    gb.caught_up = gb.clock


def _restore_cartridge(gb: Console, bess: Bess) -> None:
    for address, value in bess.mapper_writes:
        poke(gb, address, value)
    put_save(gb.cartridge, Save(bess.buffers.cartridge_ram, bess.clock))
    if bess.mbc7 is not None:
        restore_mbc7(gb.cartridge.mbc7, bess.mbc7)


def _restore_sound(gb: Console, io: dict[int, int]) -> None:
    """The channels stay silent until the program next triggers them."""
    poke(gb, NR52, 0)
    view(gb.apu.wave.ram)[:] = [io[WAVE_RAM + index] for index in range(16)]
    poke(gb, NR52, io[NR52])
    for address in range(NR10, NR52):
        untriggered = ~TRIGGER if address in (NR14, NR24, NR34, NR44) else 0xFF
        poke(gb, address, io[address] & untriggered)


def _restore_ports(gb: Console, io: dict[int, int]) -> None:
    poke(gb, ports.P1, io[ports.P1])
    poke(gb, ports.SB, io[ports.SB])
    poke(gb, ports.SC, io[ports.SC] & ~TRANSFER)
    timer = gb.timer
    timer.divider, timer.tac = io[ports.DIV] << 8, io[ports.TAC] & 7
    timer.tima, timer.tma = io[ports.TIMA], io[ports.TMA]
    gb.ppu.requests = 0
    gb.interrupts.flags = gb.interrupts.latched = io[ports.IF] & 0x1F


def _restore_cpu(gb: Console, bess: Bess) -> None:
    cpu, saved = gb.cpu, bess.registers
    cpu.registers[A], cpu.registers[F] = saved.af >> 8, saved.af & 0xF0
    for high, value in ((B, saved.bc), (D, saved.de), (H, saved.hl)):
        set_pair(cpu, high, value)
    cpu.sp, cpu.ime, gb.interrupts.enable = saved.sp, saved.ime != 0, saved.ie
    if saved.execution == Execution.RUNNING:
        cpu.sleep, cpu.place = Sleep.AWAKE, peek(gb, saved.pc) * STEPS
        cpu.instruction, cpu.pc = saved.pc, (saved.pc + 1) & 0xFFFF
    else:
        cpu.sleep = Sleep.HALTED if saved.execution == Execution.HALTED else Sleep.STOPPED
        cpu.instruction, cpu.pc = (saved.pc - 1) & 0xFFFF, saved.pc
        cpu.place = STEPS - 1  # a plain fetch, for when it wakes
