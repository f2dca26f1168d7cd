"""The timer on one dot: its registers, and what they add up to."""

from typing import NamedTuple

from dotclock.hardware.io import DIV, TAC, read_io
from dotclock.hardware.machine import Console
from dotclock.hardware.timer import DIVIDER_STEP, Reload, tap
from dotclock.inspection.position import DOTS_PER_SECOND
from dotclock.inspection.register_bits import Register, decode_register
from dotclock.registers import REGISTERS


class TimerState(NamedTuple):
    """The last three are None while the timer is off."""

    registers: dict[str, Register]  # DIV to TAC
    divider: int  # all 16 bits; DIV is its high byte
    hertz: float | None  # of TIMA's counting
    overflow_hertz: float | None
    cycles_to_request: int | None  # M-cycles, if no register is written meanwhile


def timer_state(console: Console) -> TimerState:
    timer = console.timer
    registers = {
        REGISTERS[address]: decode_register(REGISTERS[address], read_io(console, address))
        for address in range(DIV, TAC + 1)
    }
    if not (period := 2 * tap(timer)):  # in steps of the divider
        return TimerState(registers, timer.divider, None, None, None)
    hertz = DOTS_PER_SECOND * (2 if console.ppu.double_speed else 1) / period
    to_overflow = (0x100 - timer.tima) * period - timer.divider % period
    # The request comes with the reload, an M-cycle after the overflow.
    cycles = 1 if timer.reload == Reload.DUE else -(-to_overflow // DIVIDER_STEP) + 1
    return TimerState(registers, timer.divider, hertz, hertz / (0x100 - timer.tma), cycles)
