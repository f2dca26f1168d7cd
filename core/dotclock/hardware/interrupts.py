"""IF and IE, and the latch through which the CPU sees them."""

from enum import IntEnum
from typing import Annotated

from dotclock.hardware.record import Byte, Record, Span, compiled, inlined


class Interrupt(IntEnum):
    VBLANK = 0x01
    STAT = 0x02
    TIMER = 0x04
    SERIAL = 0x08
    JOYPAD = 0x10


Sources = Annotated[int, Span(0, 0x1F)]


class Interrupts(Record):
    flags: Sources
    enable: Byte
    latched: Sources  # IF in the middle of this M-cycle, which is what a read returns
    sampled: Sources  # the same for IF & IE: a later request waits for the next M-cycle
    held_low: Sources  # by a write to IF, whose strobe lasts into the next dot


@inlined
def sample(interrupts: Interrupts) -> None:
    interrupts.latched = interrupts.flags
    interrupts.sampled = interrupts.flags & interrupts.enable


@compiled
def acknowledge(interrupts: Interrupts) -> int:
    """Clear the most urgent request and return its vector.

    The choice is made after PC's high byte is pushed. If that push lands on IE and disables the
    request, the CPU goes to $0000 (mooneye ie_push).
    """
    for number in range(5):
        if interrupts.sampled >> number & 1:
            interrupts.flags &= ~(1 << number)
            return 0x40 + 8 * number
    return 0
