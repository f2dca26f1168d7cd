"""Whether the place that a program goes to looks like one that it means to go to."""

from collections.abc import Iterator
from itertools import islice

from dotclock.assembly import Flow, Instruction
from dotclock.hardware.cartridge import ROM_BANK_SIZE
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.suspects import ENTRY_POINT, WRAM, stamp_of
from dotclock.inspection import Code, Memory, name_place
from dotclock.session import Session
from dotclock.wording import Sentence

NOP, RST_38, JP_HL = 0x00, 0xFF, 0xE9
_VRAM, _CARTRIDGE_RAM = 0x8000, 0xA000
_PADDING, _LONGEST_DELAY = 8, 256  # bytes. A shorter run of `nop` may be there to pass the time.
_LOOK_AHEAD = 40  # instructions
# Opcodes, by the length of their instruction.
_CALLS = {1: b"\xc7\xcf\xd7\xdf\xe7\xef\xf7", 3: b"\xcd\xc4\xcc\xd4\xdc"}
_JUMPS_AND_RETURNS = {1: b"\xc9\xd9\xe9", 2: b"\x18", 3: b"\xc3"}


class Places:
    """The console's addresses, with the banks that are mapped now."""

    def __init__(self, session: Session, console: Console) -> None:
        self.session, self.console = session, console
        self.memory, self.code = Memory(console, session.symbols), Code(console, session.symbols)

    def name(self, address: int, bank: int | None = None) -> Sentence:
        bank = self.memory.bank_at(address) if bank is None else bank
        return name_place(bank, address, self.session.symbols.describe(bank, address))

    def bare(self, address: int) -> Sentence:
        """The address with no label, for padding, which is no part of the routine above it."""
        return name_place(self.memory.bank_at(address), address)

    def going_to(self, address: int) -> Sentence:
        if empty := self.emptiness(address):
            return Sentence("goes to ", self.bare(address), f", which is {empty}.")
        return Sentence("goes to ", self.name(address), ".")

    def labels(self, address: int, bank: int | None = None) -> tuple[str, ...]:
        """Only the linker's labels. Users name few places, so a missing name proves nothing."""
        return self.session.linked.at(
            self.memory.bank_at(address) if bank is None else bank, address
        )

    def before(self, address: int, count: int, bank: int | None = None) -> bytes:
        count = min(count, address % ROM_BANK_SIZE)
        return self.memory.read(address - count, count, bank)

    def is_unwritten(self, address: int) -> bool:
        """A cartridge's RAM may come from a save, and a state does not say who wrote its bytes."""
        known = self.session.run.since_power_on and not _CARTRIDGE_RAM <= address < WRAM
        return known and address >= _VRAM and stamp_of(self.console, address) == 0

    def emptiness(self, address: int) -> str | None:
        """Words for what is at the address, such as "padding", or None if it could be code."""
        if self.is_unwritten(address):
            return "memory that nothing has written"
        filler = self.memory.peek(address)
        if filler not in (NOP, RST_38):
            return None
        count = _LONGEST_DELAY if filler == NOP and ENTRY_POINT <= address < _VRAM else _PADDING
        if any(it != filler for it in self.memory.read(address, min(count, 0x10000 - address))):
            return None
        return "padding" if address < _VRAM else f"memory that is filled with ${filler:02X}"

    def is_entry(self, address: int) -> bool:
        """It has a label, or begins a bank, or follows a jump, a return or a call."""
        follows = self.follows_call(address) or self._follows(address, _JUMPS_AND_RETURNS)
        return bool(self.labels(address)) or address == ROM_BANK_SIZE or follows

    def follows_call(self, address: int) -> bool:
        return self._follows(address, _CALLS)

    def _follows(self, address: int, opcodes: dict[int, bytes]) -> bool:
        before = self.before(address, 3)[::-1]
        return any(opcode in opcodes.get(length, b"") for length, opcode in enumerate(before, 1))

    def looks_like_code(self, address: int) -> bool:
        data = b""
        for instruction in islice(self.straight_on(address), _LOOK_AHEAD):
            data += instruction.data[:1]
            if instruction.flow is Flow.ILLEGAL or data.endswith((bytes(4), b"\xff")):
                return False
        return True

    def straight_on(self, address: int, bank: int | None = None) -> Iterator[Instruction]:
        """The instructions from the address to the first that always jumps or returns."""
        while address <= 0xFFFF:
            yield (instruction := self.code.line(address, bank).instruction)
            if leaves(instruction):
                return
            address += instruction.length


def leaves(instruction: Instruction) -> bool:
    return instruction.flow in (Flow.JUMP, Flow.RETURN) and not instruction.conditional
