"""Judges the probe's suspects while a program runs, to find the first sure sign of a crash."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from dotclock.analysis.hazards.crashes.leads import instruction_of, of_jump, of_return, stacked_by
from dotclock.analysis.hazards.crashes.places import NOP, RST_38, Places
from dotclock.assembly import Flow
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.bus import HRAM
from dotclock.hardware.probe.suspects import (
    BELOW_HRAM,
    BELOW_WRAM,
    DEAD_ENDS,
    ENTRY_POINT,
    SEVERAL_BANKS,
    WRAM,
    Suspicion,
    key_of,
)
from dotclock.hardware.record import view
from dotclock.history import Replayer
from dotclock.inspection import DOTS_PER_FRAME, Event, Kind
from dotclock.session import Session
from dotclock.wording import Sentence

_SLIDE = 16  # bytes of `nop` before a dead end
_NEAR = 32  # bytes. A push that is further from any return address is taken to be filling memory.
_PATIENCE = 60 * DOTS_PER_FRAME  # for a variable to be read after the stack has run over it
_RESTART = Watch(Kind.EXECUTE, (ENTRY_POINT, ENTRY_POINT + 1), stops=False)
_PUSHES = Suspicion.PUSH, Suspicion.CALL


class Symptom(NamedTuple):
    clock: int
    suspicion: Suspicion
    text: Sentence  # empty if the jump or return that is under way says it all

    @property
    def of_stack(self) -> bool:
        return self.suspicion in _PUSHES


@dataclass(frozen=True)
class Guard:
    """What it acquits is kept in the console's probe, so a new guard need not judge that again."""

    session: Session
    replayer: Replayer
    symptoms: list[Symptom] = field(default_factory=list, compare=False)
    doubts: list[int] = field(default_factory=list, compare=False)  # the clocks of unusual leads

    def watch(self) -> Watch:
        suspects, symbols = self.replayer.console.probe.suspects, self.session.linked
        if suspects.symbols != id(symbols):
            suspects.symbols = id(symbols)
            variables, banks = view(suspects.variables), view(suspects.banks)
            variables[:], banks[:], view(suspects.acquitted)[:] = False, 0, 0
            for _, bank, address in symbols.labels:
                if address >= WRAM:
                    variables[address - WRAM] = True
                elif address >> 14 == 1 and bank:
                    alone = banks[address & 0x3FFF] in (0, bank) and bank < SEVERAL_BANKS
                    banks[address & 0x3FFF] = bank if alone else SEVERAL_BANKS
        return Watch(Kind.SUSPECT, in_boot_rom=False, react=self)

    def stand_down(self) -> None:
        """Acquit everything, until the next `watch`."""
        suspects = self.replayer.console.probe.suspects
        suspects.symbols, view(suspects.acquitted)[:] = 0, 0xFF

    def __call__(self, event: Event) -> str | None:
        console, suspicion = self.replayer.console, Suspicion(event.value)
        if (text := self.judge(suspicion, event.address)) is not None:
            self.symptoms.append(Symptom(event.clock, suspicion, text))
            self.stand_down()
            return "crash"
        byte, bit = divmod(key_of(console, suspicion, event.address), 8)
        console.probe.suspects.acquitted[byte] |= 1 << bit
        return None

    def judge(self, suspicion: Suspicion, address: int) -> Sentence | None:
        places = Places(self.session, self.replayer.console)
        if suspicion == Suspicion.LOCK_UP:
            return Sentence("The CPU locks up at ", places.name(address), ".")
        if suspicion == Suspicion.FETCH:
            empty = _runs_into(places, address)
            return (
                Sentence(f"The CPU runs into {empty} at ", places.bare(address), ".")
                if empty
                else None
            )
        if suspicion in _PUSHES:
            return self._overflow(places, suspicion, address)
        slot = (places.console.cpu.sp - 2) & 0xFFFF
        lead = (
            of_return(places, slot) if suspicion == Suspicion.RETURN else of_jump(places, address)
        )
        if lead and lead.unusual:
            self.doubts.append(places.console.clock)
        return Sentence() if lead and lead.certain else None

    def _overflow(self, places: Places, suspicion: Suspicion, address: int) -> Sentence | None:
        sp = places.console.cpu.sp
        if address + 1 in (WRAM, HRAM):
            memory = "work RAM" if address < WRAM else "HRAM"
            text = Sentence(f"The stack runs out of {memory}.")
            return text if _stack_came_from(places, address + 1) else None
        store = instruction_of(places, places.memory.writer(address))
        if not (places.labels(address) or (store and store.operand_address == address)):
            return None
        calls = places.code.call_stack if suspicion == Suspicion.PUSH else ()
        if suspicion == Suspicion.PUSH and not (calls and calls[0].stack_address - sp < _NEAR):
            return None
        if (reader := self._reader(address)) is None:
            return None
        reads = Sentence(", which ", places.name(reader[1], reader[0]), " then reads.")
        return Sentence("The stack runs over ", places.name(address), reads)

    def _reader(self, address: int) -> tuple[int, int] | None:
        """The instruction that reads the byte as a variable, after the stack has written it."""
        ahead = Replayer(self.replayer.run.copy(), self.replayer.emulator.copy())
        kinds, spoilt = (Kind.READ, Kind.WRITE), False
        watches = WatchSet(
            [_RESTART, *(Watch(kind, (address, address), stops=False) for kind in kinds)]
        )
        places = Places(self.session, self.replayer.console)
        for rows in ahead.watch(ahead.console.clock + _PATIENCE, watches):
            for kind, sp, bank, pc in rows[["kind", "sp", "pc_bank", "pc"]].tolist():
                if kind == Kind.EXECUTE:
                    return None
                if kind == Kind.WRITE:
                    spoilt = address - sp in (0, 1)
                elif spoilt and sp != address + 1:  # else it is popped
                    named = places.code.line(pc, bank).instruction.operand_address == address
                    if named or address < sp:
                        return bank, pc
        return None


def _stack_came_from(places: Places, bottom: int) -> bool:
    """Whether SP has grown out of the memory that starts at `bottom`, or was put where it is."""
    top = places.console.cpu.sp + 1
    if top >= bottom and stacked_by(places, top):
        return True
    slots = range(bottom, top + (BELOW_WRAM if bottom == WRAM else BELOW_HRAM))
    return any(each and each.flow is Flow.CALL for each in map(partial(stacked_by, places), slots))


def _runs_into(places: Places, address: int) -> str | None:
    opcode = places.memory.peek(address)
    if address in DEAD_ENDS and opcode == NOP:
        slides = places.console.cpu.instruction == address - 1 and not any(
            places.before(address, _SLIDE)
        )
        return "padding" if slides else None
    if (empty := places.emptiness(address)) or opcode != RST_38:
        return empty
    unused = places.emptiness(0x38) or places.memory.peek(0x38) == RST_38
    return "an `rst $38` that has no routine" if unused else None
