"""STOP, which does one of several things (Pan Docs, "Using the STOP Instruction")."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.divider import catch_up, set_divider
from dotclock.hardware.joypad import low_lines
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.record import compiled
from dotclock.hardware.traits import traits

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

SPEED_SWITCH_CYCLES = 0x8000  # that the CPU halts for, while its new clock settles


@compiled
def execute_stop(gb: Console) -> None:
    cpu, ppu = gb.cpu, gb.ppu
    pending = gb.interrupts.sampled != 0
    if not pending:
        cpu.pc = (cpu.pc + 1) & 0xFFFF  # the byte after STOP is skipped
    if low_lines(gb.joypad):
        cpu.sleep = Sleep.AWAKE if pending else Sleep.HALTED
        return
    set_divider(gb, 0)
    if gb.speed_switch_armed:
        switch_speed(gb)
        cpu.sleep = Sleep.AWAKE if pending else Sleep.HALTED
        gb.speed_switch_wait = 0 if pending else SPEED_SWITCH_CYCLES
    # The locks freeze as they are, so outside mode 3 the PPU never gets its palettes back.
    keeps_palettes = traits(ppu).cgb and ppu.mode == Mode.DRAWING
    ppu.cut_off = cpu.sleep != Sleep.AWAKE and not keeps_palettes


@compiled
def switch_speed(gb: Console) -> None:
    catch_up(gb)
    gb.speed_switch_armed = False
    gb.ppu.double_speed = gb.apu.double_speed = not gb.ppu.double_speed
    gb.phase = 1 if gb.ppu.double_speed else 3
