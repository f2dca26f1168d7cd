"""STOP, which does one of several things (Pan Docs, "Using the STOP Instruction")."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.apu.apu import change_speed
from dotclock.hardware.cpu.cpu import Sleep, start_instruction
from dotclock.hardware.divider import catch_up, set_divider
from dotclock.hardware.joypad import low_lines
from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.record import compiled
from dotclock.hardware.traits import set_speed, traits

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console

# A speed switch halts the CPU for one M-cycle of the fast clock, resets the divider, and then
# waits this many M-cycles, or for an interrupt (AGE speed-switch).
SETTLING_CYCLES = 0x8000


@compiled
def execute_stop(gb: Console, next_opcode: int) -> None:
    cpu, ppu = gb.cpu, gb.ppu
    pending = gb.interrupts.sampled != 0
    if not pending:
        cpu.pc = (cpu.pc + 1) & 0xFFFF  # the byte after STOP is skipped
    if low_lines(gb.joypad):
        cpu.sleep = Sleep.AWAKE if pending else Sleep.HALTED
        return
    # The locks freeze as they are, so outside mode 3 the PPU never gets its palettes back.
    ppu.cut_off = not (traits(ppu).cgb and ppu.mode == Mode.DRAWING)
    if not gb.speed_switch_armed:
        set_divider(gb, 0)
        return
    cpu.sleep = Sleep.HALTED
    if pending:  # the CPU runs straight through the switch (DocBoy stop_key1_joypad0_interrupt1)
        cpu.sleep, ppu.cut_off = Sleep.AWAKE, False
        start_instruction(cpu, cpu.ime, cpu.pc, next_opcode)
        cpu.pc = (cpu.pc + 1) & 0xFFFF
    gb.speed_switch_wait = SETTLING_CYCLES + 1
    if not ppu.double_speed:
        set_speed(ppu, True)
        gb.phase = -2  # the fast clock starts a dot late, which shifts the CPU against the PPU


@compiled
def count_speed_switch(gb: Console) -> None:
    """At the end of each M-cycle of the wait."""
    gb.speed_switch_wait -= 1
    if gb.speed_switch_wait != SETTLING_CYCLES:
        return
    # The reset overtakes a carry that has far to ripple (AGE spsw-tima, DocBoy speed_switch).
    if gb.timer.divider & traits(gb.ppu).quick_divider_bits == 0:
        gb.timer.divider &= gb.timer.divider - 1
    set_divider(gb, 0)
    catch_up(gb)
    gb.speed_switch_armed = False
    set_speed(gb.ppu, not gb.apu.double_speed)
    change_speed(gb.apu, gb.ppu.double_speed)
    gb.phase = 1 if gb.ppu.double_speed else 3
