"""The link port, with nothing plugged in: it shifts in ones, and only under its own clock."""

from typing import Annotated

from dotclock.hardware.interrupts import Interrupt, Interrupts
from dotclock.hardware.record import Byte, Record, Span, compiled, inlined

TRANSFER, FAST, OWN_CLOCK = 0x80, 0x02, 0x01
EDGES = 16  # of the port's clock in a transfer, two for each bit


class Serial(Record):
    data: Byte
    control: Byte
    edges: Annotated[int, Span(0, EDGES - 1)]


@inlined
def serial_tap(serial: Serial) -> int:
    """The divider's bit whose fall flips the port's clock, or 0 with no transfer under way."""
    if serial.control & (TRANSFER | OWN_CLOCK) != TRANSFER | OWN_CLOCK:
        return 0
    return 1 << 2 if serial.control & FAST else 1 << 7


@compiled
def clock_serial(serial: Serial, interrupts: Interrupts) -> None:
    serial.edges = (serial.edges + 1) % EDGES
    if serial.edges & 1 == 0:
        serial.data = (serial.data << 1 | 1) & 0xFF
    if serial.edges == 0:
        serial.control &= ~TRANSFER
        interrupts.flags |= Interrupt.SERIAL


@compiled
def write_serial_control(serial: Serial, value: int, cgb_mode: bool) -> None:
    """A write returns the clock to rest, which shifts a bit that was half sent (DocBoy
    serial_abort_last_bit_interrupt)."""
    if serial.edges & 1:
        serial.data = (serial.data << 1 | 1) & 0xFF
    serial.control = value & (TRANSFER | OWN_CLOCK | (FAST if cgb_mode else 0))
    serial.edges = 0
