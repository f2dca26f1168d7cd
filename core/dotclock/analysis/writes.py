"""Who wrote a byte: from a stamp to an instruction, its label, and a clock to go back to."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dotclock.breakpoints import Watch, WatchSet
from dotclock.formats.symbols import Symbols
from dotclock.hardware.bus import OAM
from dotclock.hardware.ppu.timing import LY_DOT
from dotclock.hardware.probe.banks import vram_offset
from dotclock.hardware.probe.writers import BANK_SHIFT
from dotclock.history import Cursor
from dotclock.inspection import (
    DOTS_PER_FRAME,
    Address,
    Event,
    Kind,
    Memory,
    Position,
    beam_dots,
    name_place,
    position_of,
    read_events,
    read_stamp,
)
from dotclock.tracing import FrameTrace, first_position
from dotclock.wording import Sentence, Span, plain

_LONGEST_REPLAY = 240 * DOTS_PER_FRAME
# From one of these dots to the next, the beam moves on by one each clock.
_LANDMARKS = WatchSet(
    [Watch(Kind.FRAME, stops=False), Watch(Kind.BEAM, (0, 0), (LY_DOT, LY_DOT), stops=True)]
)


@dataclass(frozen=True)
class Write:
    """The last write to a byte. For one that a DMA copied, it is the write that started the DMA."""

    position: Position
    clock: int | None  # None once it has left the history
    bank: int | None  # of the instruction. None, like `pc`, for the user's edit.
    pc: int | None
    label: str | None
    dma: str | None = None  # "OAM DMA" or "VRAM DMA"
    source_bank: int | None = None  # of the byte that it copied
    source_address: int | None = None
    source_label: str | None = None
    origin: "Write | None" = None  # of that byte; None if it is ROM, or was never written

    @property
    def frame(self) -> int:
        return self.position.frame

    @property
    def line(self) -> int:
        return self.position.line

    @property
    def dot(self) -> int:
        return self.position.dot

    @property
    def author(self) -> str:
        if self.bank is None or self.pc is None:
            return "your edit"
        return name_place(self.bank, self.pc, self.label)

    @property
    def text(self) -> Sentence:
        """This write alone, without its origin."""
        who, when = self.author, Span(str(self.position), self.clock)
        gone = ", before the history" if self.clock is None else ""
        if self.source_bank is None or self.source_address is None:
            return Sentence("written by ", who, " at ", when, gone)
        source = name_place(self.source_bank, self.source_address, self.source_label)
        dma = f" by the {self.dma} that "
        return Sentence("copied from ", source, dma, who, " started at ", when, gone)

    def __str__(self) -> str:
        return (
            str(self.text) if self.origin is None else f"{self.text}; that byte was {self.origin}"
        )

    def to_dict(self) -> dict[str, Any]:
        return dict(plain(self))


class Writes:
    """Reads the stamps of a history as it stands. A trace spares it work within that frame."""

    def __init__(self, cursor: Cursor, symbols: Symbols, trace: FrameTrace | None = None):
        console, run = cursor.console, cursor.run
        self._cursor, self._symbols, self._trace = cursor, symbols, trace
        self._frame = console.ppu.frame if trace is None else trace.frame
        self._known: dict[tuple[int, int, int, str], Write | None] = {}
        known = {k.position: k.clock for k in run.keyframes}
        known[position_of(console.ppu)] = console.clock
        if trace is not None:
            known[first_position(trace)] = trace.start
        self._landmarks = sorted(known.items())

    def last_write(self, where: Address, bank: int | None) -> Write | None:
        console = self._cursor.console
        memory, writers = Memory(console, self._symbols), console.writers
        bank, address = memory.locate(where, bank)
        if address >> 8 == OAM >> 8:
            at = address & 0xFF
            return self.write(writers.oam[at], writers.oam_source[at], writers.oam_origin[at], True)
        if 0x8000 <= address < 0xA000:
            at = vram_offset(memory.bank_at(address) if bank is None else bank, address)
            return self.write(writers.vram[at], writers.vram_source[at], writers.vram_origin[at])
        writer = memory.writer(address, bank)
        return None if writer is None else Write(*self._signature(*writer))

    def write(
        self, stamp: int, source: int = 0, origin: int = 0, in_oam: bool = False
    ) -> Write | None:
        """From the numbers that `Writers` keeps of a byte."""
        key = stamp, source, origin, "OAM DMA" if in_oam else "VRAM DMA"
        if key not in self._known:
            self._known[key] = self._read(*key)
        return self._known[key]

    def attempt(self, event: Event) -> Write:
        """A write from a trace, whether it arrived or not."""
        return Write(*self._signature(event.position, event.pc_bank, event.pc))

    def _read(self, stamp: int, source: int, origin: int, dma: str) -> Write | None:
        if (writer := read_stamp(stamp, self._frame)) is None:
            return None
        if not source:
            return Write(*self._signature(*writer))
        bank, address = divmod(source - 1, 1 << BANK_SHIFT)
        label = self._symbols.describe(bank, address)
        return Write(*self._signature(*writer), dma, bank, address, label, self.write(origin))

    def _signature(
        self, position: Position, bank: int | None, pc: int | None
    ) -> tuple[Position, int | None, int | None, int | None, str | None]:
        label = None if bank is None or pc is None else self._symbols.describe(bank, pc)
        return position, self.clock_at(position), bank, pc, label

    def clock_at(self, position: Position) -> int | None:
        """Only turning the LCD on puts the beam out of step, so a replay is seldom needed."""
        trace = self._trace
        if trace and position.frame == trace.frame and (clock := trace.clock_at(*position[1:])):
            return clock
        index = bisect_right(self._landmarks, position, key=lambda landmark: landmark[0])
        if index == 0:
            return None
        before, *after = self._landmarks[index - 1 : index + 1]
        if before[0] != position and not (after and _lead(*before) == _lead(*after[0])):
            run = self._cursor.run
            if after and before[1] < run.start and after[0][1] - before[1] > _LONGEST_REPLAY:
                return None  # a bookmark holds the stretch's start, and the rest is long gone
            for landmark in self._replay(before[1]):
                self._landmarks.append(landmark)
                if landmark[0] > position:
                    break
                before = landmark
            self._landmarks.sort()
        return beam_dots(position) - _lead(*before)

    def _replay(self, clock: int) -> Iterator[tuple[Position, int]]:
        spare = self._cursor.spare
        spare.load(self._cursor.run.keyframe_before(clock))
        spare.advance(clock)
        while True:
            for rows in spare.watch(spare.console.clock + DOTS_PER_FRAME, _LANDMARKS):
                yield from ((event.position, event.clock) for event in read_events(rows))


def _lead(position: Position, clock: int) -> int:
    """The dots that the beam has skipped so far."""
    return beam_dots(position) - clock
