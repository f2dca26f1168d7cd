"""All that a program prints: its debug messages, and what it sends over the serial port."""

from collections.abc import Iterator
from typing import NamedTuple

from dotclock.breakpoints import LD_D_D, MessageReader, Watch, WatchSet
from dotclock.hardware.io import SC
from dotclock.hardware.serial import OWN_CLOCK, TRANSFER
from dotclock.inspection import Event, Kind, Position, read_events
from dotclock.session import Session

_LONGEST_LINE = 1024
_WATCHES = WatchSet([Watch(Kind.EXECUTE, values=(LD_D_D, LD_D_D)), Watch(Kind.WRITE, (SC, SC))])


class Printed(NamedTuple):
    clock: int
    position: Position
    source: str  # "message" or "serial"
    text: str


def printed(session: Session, dots: int) -> Iterator[Printed]:
    """From the cursor on, on a copy. A line of serial text comes when it ends."""
    replayer = session.scratch_replayer()
    console, start, zeroed_at = replayer.console, session.clock, session.clock
    sent: list[tuple[Event, int]] = []
    for rows in replayer.watch(start + dots, _WATCHES):
        for event in read_events(rows):
            if event.kind == Kind.EXECUTE:
                reader = MessageReader(console, session.symbols, zeroed_at)
                text, zeroed_at = reader.text(), reader.zeroed_at
                if text is not None:
                    yield Printed(event.clock, event.position, "message", text)
            elif event.value & TRANSFER and event.value & OWN_CLOCK:
                sent.append((event, console.serial.data))
                if console.serial.data == ord("\n") or len(sent) == _LONGEST_LINE:
                    yield _line(sent)
                    sent = []
    if sent:
        yield _line(sent)


def _line(sent: list[tuple[Event, int]]) -> Printed:
    text = bytes(byte for _, byte in sent).rstrip(b"\r\n").decode(errors="backslashreplace")
    shown = "".join(c if c.isprintable() else f"\\x{ord(c):02x}" for c in text)
    return Printed(sent[0][0].clock, sent[0][0].position, "serial", shown)
