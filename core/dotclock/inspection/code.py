"""The program as text: disassembly with labels, and the call stack."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import whole_number
from dotclock.assembly import Flow, Instruction, disassemble
from dotclock.formats.symbols import Symbols
from dotclock.hardware.bus import HRAM
from dotclock.hardware.machine import Console
from dotclock.hardware.memory import wram_index
from dotclock.hardware.probe.banks import peek_bank
from dotclock.hardware.probe.events import ANY_BANK
from dotclock.hardware.record import view
from dotclock.inspection.memory import Address, Memory, locate
from dotclock.inspection.position import Position
from dotclock.inspection.stamps import pushed_together, read_stamp

LONGEST_INSTRUCTION = 3
_LEAD_IN = 12  # bytes, over which a disassembly that starts out of step finds its feet
_ADD_SP, _PROLOGUE = 0xE8, 8  # and the instructions among which a function has it
_DEEPEST_STACK = 512  # bytes


class CodeLine(NamedTuple):
    bank: int
    address: int
    labels: tuple[str, ...]
    instruction: Instruction


class Call(NamedTuple):
    """A call or an interrupt that has not returned yet."""

    bank: int
    address: int  # of the call, or of the instruction that the interrupt put off
    label: str | None  # that place, as "Main+$1C"
    target: int | None  # what was called; None for an interrupt
    return_address: int
    stack_address: int  # where the return address lies


class Code:
    def __init__(self, console: Console, symbols: Symbols) -> None:
        self._console, self._symbols = console, symbols
        self._memory = Memory(console, symbols)

    def line(self, where: Address, bank: int | None = None) -> CodeLine:
        chosen, address = self._memory.locate(where, bank)

        def bank_of(place: int) -> int:
            beside = _same_part(place, address)
            return chosen if chosen is not None and beside else self._memory.bank_at(place)

        def read(place: int) -> int:
            return peek_bank(self._console, ANY_BANK if chosen is None else bank_of(place), place)

        def label(place: int) -> str | None:
            return next(iter(self._symbols.at(bank_of(place), place)), None)

        labels = self._symbols.at(bank_of(address), address)
        return CodeLine(bank_of(address), address, labels, disassemble(read, address, label))

    def listing(
        self,
        where: Address | None = None,
        count: int = 16,
        bank: int | None = None,
        before: int = 0,
    ) -> tuple[CodeLine, ...]:
        """`count` instructions from an address or from PC, after up to `before` earlier ones."""
        bank, address = self._memory.locate(
            self._console.cpu.instruction if where is None else where, bank
        )
        lines = self._leading_to(address, bank, whole_number("before", before, 0, 0x10000))
        end = len(lines) + whole_number("count", count, 0)
        start = address
        while len(lines) < end and address <= 0xFFFF:
            lines.append(self.line(address, bank if _same_part(address, start) else None))
            address += lines[-1].instruction.length
        return tuple(lines)

    def _leading_to(self, address: int, bank: int | None, count: int) -> list[CodeLine]:
        """Code cannot be read backwards, so this is a reading that arrives at `address`."""
        if count == 0:
            return []
        first = max(address - count * LONGEST_INSTRUCTION - _LEAD_IN, 0)
        arriving: dict[int, CodeLine | None] = {address: None}
        for place in range(address - 1, first - 1, -1):
            line = self.line(place, bank if _same_part(place, address) else None)
            following = place + line.instruction.length
            hides_label = any(self._symbols.at(line.bank, n) for n in range(place + 1, following))
            if following in arriving and not hides_label:
                arriving[place] = line
        lines, place = [], min(arriving)
        while (next_line := arriving[place]) is not None:
            lines.append(next_line)
            place += next_line.instruction.length
        return lines[-count:]

    def describe(self, where: Address, bank: int | None = None) -> str:
        """A place as "Main+$1C", or failing a label as "$0150" or "02:$4000"."""
        bank, address = locate(where, self._symbols, bank)
        bank = self._memory.bank_at(address) if bank is None else bank
        number = f"{bank:02X}:${address:04X}" if bank > 0 else f"${address:04X}"
        return self._symbols.describe(bank, address) or number

    @property
    def call_stack(self) -> tuple[Call, ...]:
        """The innermost first. A word on the stack counts if a call or an interrupt wrote it."""
        calls, sp = list[tuple[Position, Call]](), self._console.cpu.sp
        stamps = self._stack_stamps(sp)
        for offset in np.flatnonzero(pushed_together(stamps[:-1], stamps[1:])).tolist():
            writer = read_stamp(stamps[offset], self._console.ppu.frame)
            if writer and (call := self._call_at(sp + offset, writer.bank, writer.pc)):
                inner = [each for each in calls if each[0] >= writer.position]
                routine = self._routine(inner[-1][1] if inner else None)
                if (
                    routine
                    and routine == self._routine(call)
                    and self._makes_room(call.return_address, call.bank, 1)
                ):
                    continue  # it returned just before its caller made room for locals
                # If older calls lie below it, either they are stale or it is another stack's.
                starts = filter(None, (call.target, routine and routine[1]))
                bank = routine[0] if routine else call.bank
                if inner == calls or any(self._makes_room(at, bank, _PROLOGUE) for at in starts):
                    calls = [*inner, (writer.position, call)]
        return tuple(call for _, call in calls)

    def _routine(self, call: Call | None) -> tuple[int, int] | None:
        """The bank and the address of the label above a call, or above PC."""
        address = call.address if call else self._console.cpu.instruction
        bank = call.bank if call else self._memory.bank_at(address)
        nearest = self._symbols.nearest(bank, address)
        return (bank, address - nearest[1]) if nearest else None

    def _makes_room(self, address: int, bank: int, count: int) -> bool:
        """A function of C moves SP past its locals, and what earlier calls left there stays."""
        lines = self.listing(address, count, bank if address >> 14 == 1 and bank > 0 else None)
        codes = (line.instruction.data for line in lines)
        return any(code[0] == _ADD_SP and code[1] >= 0x80 for code in codes)

    def _stack_stamps(self, sp: int) -> NDArray[np.int64]:
        console = self._console
        if sp >= HRAM:
            return view(console.writers.high)[sp & 0xFF : 0xFF]
        if not 0xC000 <= sp < 0xE000:
            return np.empty(0, np.int64)
        stamps, switched = view(console.writers.wram), wram_index(console, 0xD000)
        start, end = sp - 0xC000, sp - 0xC000 + _DEEPEST_STACK
        upper = stamps[switched : switched + 0x1000][max(start - 0x1000, 0) : max(end - 0x1000, 0)]
        return np.concatenate([stamps[:0x1000][start:end], upper])

    def _call_at(self, stack_address: int, bank: int | None, pc: int | None) -> Call | None:
        if bank is None or pc is None:
            return None
        word = int.from_bytes(self._memory.read(stack_address, 2), "little")
        instruction = self.line(pc, bank if pc < 0x8000 else None).instruction
        called = instruction.flow is Flow.CALL and word == (pc + instruction.length) & 0xFFFF
        if not called and word != pc:
            return None
        target = instruction.target if called else None
        return Call(bank, pc, self._symbols.describe(bank, pc), target, word, stack_address)


def _same_part(address: int, other: int) -> bool:
    """Whether one bank number serves both addresses."""
    shift = 14 if address < 0x8000 else 13 if address < 0xC000 else 12
    return address >> shift == other >> shift
