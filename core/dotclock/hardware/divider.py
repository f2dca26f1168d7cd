"""What the divider's bits clock: TIMA, the link port and the APU's frame sequencer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dotclock.hardware.apu.apu import advance, prepare_sequencer, step_sequencer
from dotclock.hardware.cartridge import advance_clock
from dotclock.hardware.record import compiled, inlined
from dotclock.hardware.serial import clock_serial, serial_tap
from dotclock.hardware.timer import count_tima, tap

if TYPE_CHECKING:
    from dotclock.hardware.machine import Console


@compiled
def catch_up(gb: Console) -> None:
    """The APU and the cartridge's clock interrupt nobody, so they run only when it matters."""
    dots = gb.clock - gb.caught_up
    gb.caught_up = gb.clock
    advance(gb.apu, gb.speaker, dots)
    if gb.cartridge.has_clock:
        advance_clock(gb.cartridge, dots)


@inlined
def sequencer_tap(gb: Console) -> int:
    return 1 << 13 if gb.apu.double_speed else 1 << 12


@inlined
def set_divider(gb: Console, value: int) -> None:
    """Edges count whatever causes them, so a write to DIV can clock all three."""
    changed, fallen = gb.timer.divider ^ value, gb.timer.divider & ~value
    gb.timer.divider = value
    if fallen & tap(gb.timer):
        count_tima(gb.timer)
    if fallen & serial_tap(gb.serial):
        clock_serial(gb.serial, gb.interrupts)
    if changed & sequencer_tap(gb):
        clock_sequencer(gb, fallen & sequencer_tap(gb) != 0)


@compiled
def clock_sequencer(gb: Console, falling: bool) -> None:
    catch_up(gb)
    if falling:
        step_sequencer(gb.apu)
    else:
        prepare_sequencer(gb.apu)
