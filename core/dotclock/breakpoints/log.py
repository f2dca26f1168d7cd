"""The log: a program's own messages, and the hits of breakpoints that only log."""

from bisect import bisect_left
from typing import NamedTuple

from dotclock.breakpoints.breakpoint import Breakpoint
from dotclock.breakpoints.program_messages import MessageReader
from dotclock.formats.symbols import Symbols
from dotclock.hardware.machine import Console
from dotclock.inspection import Event, Position

MAX_MESSAGES = 10_000  # the oldest make way


class Message(NamedTuple):
    clock: int
    position: Position
    text: str  # from the ROM, so never to be read as markup
    pc: int
    bank: int
    breakpoint: Breakpoint | None  # None for the program's own

    def __str__(self) -> str:
        return f"{self.position}: {self.text}"


class Log:
    """Passing the same dot again adds nothing."""

    def __init__(self) -> None:
        self._entries: dict[tuple[int, int, int], Message] = {}
        self._zeroes: list[int] = []  # the clocks of the messages that held a ZEROCLKS

    @property
    def is_empty(self) -> bool:
        return not self._entries

    def messages(self) -> tuple[Message, ...]:
        return tuple(sorted(self._entries.values(), key=lambda message: message.clock))

    def add(self, event: Event, breakpoint: Breakpoint | None, text: str | None = None) -> None:
        text = event.text if text is None else text
        message = Message(event.clock, event.position, text, event.pc, event.pc_bank, breakpoint)
        self._entries[event.clock, id(breakpoint), event.address] = message
        if len(self._entries) > MAX_MESSAGES:
            del self._entries[next(iter(self._entries))]

    def read(self, console: Console, symbols: Symbols, event: Event) -> None:
        """Add the message of the `ld d,d` that has just been fetched, if it has one."""
        earlier = bisect_left(self._zeroes, event.clock)
        reader = MessageReader(console, symbols, self._zeroes[earlier - 1] if earlier else 0)
        if (text := reader.text()) is not None:
            self.add(event, None, text)
        if reader.zeroed_at == event.clock and event.clock not in self._zeroes[earlier:][:1]:
            self._zeroes.insert(earlier, event.clock)
            del self._zeroes[:-MAX_MESSAGES]

    def forget_after(self, clock: int) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if key[0] <= clock}
        del self._zeroes[bisect_left(self._zeroes, clock + 1) :]
