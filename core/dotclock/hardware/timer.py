"""The divider, and TIMA, which counts the falling edges of one of its bits."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.interrupts import Interrupt, Interrupts
from dotclock.hardware.record import Byte, Record, Span, Word, compiled, constants, inlined

DIVIDER_STEP = 4  # in an M-cycle
_TAPS = constants([0, 0, 0, 0, 1 << 9, 1 << 3, 1 << 5, 1 << 7])  # by TAC


class Reload(IntEnum):
    """TIMA reads 0 for one M-cycle after it overflows, and follows TMA during the next."""

    NONE = 0
    DUE = 1
    LOADING = 2


class Timer(Record):
    divider: Word  # DIV is its high byte
    tima: Byte
    tma: Byte
    tac: Annotated[int, Span(0, 7)]
    reload: Reload


@inlined
def tap(timer: Timer) -> int:
    """The divider's bit that clocks TIMA, or 0 while the timer is off."""
    return _TAPS[timer.tac]


@inlined
def count_tima(timer: Timer) -> None:
    timer.tima = (timer.tima + 1) & 0xFF
    if timer.tima == 0:
        timer.reload = Reload.DUE


@inlined
def reload_tima(timer: Timer, interrupts: Interrupts) -> None:
    """At the start of each M-cycle."""
    if timer.reload == Reload.DUE:
        timer.reload = Reload.LOADING
        timer.tima = timer.tma
        interrupts.flags |= Interrupt.TIMER
    else:
        timer.reload = Reload.NONE


@compiled
def write_tima(timer: Timer, value: int) -> None:
    if timer.reload != Reload.LOADING:
        timer.tima = value
        timer.reload = Reload.NONE


@compiled
def write_tma(timer: Timer, value: int) -> None:
    timer.tma = value
    if timer.reload == Reload.LOADING:
        timer.tima = value


@compiled
def write_tac(timer: Timer, value: int) -> None:
    """Moving from a bit that is high to one that is low is a falling edge too."""
    was_high = timer.divider & tap(timer)
    timer.tac = value & 7
    if was_high and not timer.divider & tap(timer):
        count_tima(timer)
