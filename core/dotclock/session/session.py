"""An open game: its cartridge and model, its history with the cursor, and its breakpoints."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Self

from dotclock.arguments import ArgumentError, Progress, whole_number
from dotclock.breakpoints import Breakpoint, Lookout, has_messages, make_breakpoint
from dotclock.formats import StrPath
from dotclock.formats.rom import Rom
from dotclock.formats.saves import Battery
from dotclock.formats.sources import SourceLine, Sources, SourceSymbols, places_named, places_near
from dotclock.formats.symbols import Note, Notes, Symbols
from dotclock.hardware.cartridge import Cartridge
from dotclock.hardware.machine import Console, Machine
from dotclock.hardware.power import power_on
from dotclock.hardware.record import raw, size_of, view
from dotclock.hardware.traits import MODELS, Model
from dotclock.history import Aside, Cursor, Edit, Emulator, History, Replayer, Run, Tree
from dotclock.inspection import Address, Memory, Moment
from dotclock.session.moves import Moves
from dotclock.session.sound import Sound
from dotclock.tracing import FrameTrace, record_trace

MAX_BREAKPOINTS = 4096
_TRACES_KEPT = 3


class Session:
    def __init__(
        self, rom: Rom, model: str, boot_rom: bytes | None, symbols: Symbols, ram_seed: int | None
    ) -> None:
        self.rom, self.notes = rom, Notes()
        self.linked = symbols  # without the user's names
        self.sources = Sources(rom, symbols, places_near(rom.path))
        self.symbols: Symbols = SourceSymbols(symbols, self.sources)
        emulator = Emulator(power_on(rom, MODELS[model], boot_rom, ram_seed))
        self._plant(Tree(Run(emulator, boot_rom, ram_seed)), emulator)
        self.lookout = Lookout(has_messages(rom.data))
        self.remembered: dict[str, set[str]] = {}  # see saving/kept_lists.py
        self.battery = Battery(rom)
        self.sound = Sound()
        self.crash_sign = 0  # the clock at which the last crash showed, maybe long after its cause
        self._traces: dict[int, FrameTrace] = {}

    def _plant(self, tree: Tree, emulator: Emulator) -> None:
        self.tree, self.run, self.history = tree, tree.run, History(tree)
        self.cursor = Cursor(emulator, tree)

    @property
    def model(self) -> str:
        return self.run.model

    @property
    def emulator(self) -> Emulator:
        return self.cursor.replayer.emulator

    @property
    def console(self) -> Console:
        return self.cursor.console

    @property
    def clock(self) -> int:
        return self.cursor.clock

    @property
    def memory(self) -> Memory:
        return Memory(self.console, self.symbols)

    @property
    def moves(self) -> Moves:
        return Moves(self.cursor, self.lookout, self.symbols, self.sound)

    def copy(self) -> Self:
        """A scratch copy: the same dot and history, with no breakpoints and no sound."""
        twin: Self = copy.copy(self)
        twin._plant(self.tree.copy(), self.emulator.copy())
        twin.lookout, twin.sound = Lookout(self.lookout.has_messages), Sound()
        twin.battery, twin._traces = copy.copy(self.battery), dict(self._traces)
        return twin

    def scratch_replayer(self, frame: int | None = None) -> Replayer:
        """At the cursor, or just before a frame. Running it changes nothing in the session."""
        emulator = self.emulator if frame is None else self.cursor.enter_frame(frame).emulator
        return Replayer(self.run.copy(), emulator.copy())

    def take_over(self, twin: Self) -> None:
        """Go on from where a copy has got to. Work that may fail or be cancelled is done there."""
        shared = self.run.shared_with(twin.run)
        if twin.rom is not self.rom:
            self.set_rom(twin.rom)
        self.tree.become(twin.tree)
        self.cursor = Cursor(twin.emulator, self.tree)
        self.forget_after(-1 if shared is None else shared)

    def follow(self, twin: Self, progress: Progress | None = None) -> None:
        """Go to a copy's dot, and into its run if that is another. This run loses nothing."""
        if twin.tree.future != self.tree.future:
            why = twin.tree.branches[-1].name if twin.tree.branches else "Before the new run"
            self.enter(twin.run.copy(), self.leaving(why))
        self.moves.seek(twin.clock, progress)

    def set_rom(self, rom: Rom) -> None:
        """The same cartridge with other edits. Its runs must follow: see `rom_editing.py`."""
        self.rom, self.sources = rom, Sources(rom, self.linked, self.sources.places)
        self.lookout.has_messages = has_messages(rom.data)

    def set_symbols(self, symbols: Symbols) -> None:
        self.linked, self.sources = symbols, Sources(self.rom, symbols, self.sources.places)
        self.set_notes(self.notes)

    def set_notes(self, notes: Notes) -> None:
        self.notes, self.symbols = notes, SourceSymbols(notes.over(self.linked), self.sources)
        self.lookout.follow(self.symbols)

    def name(self, where: Address, bank: int | None, note: Note) -> None:
        if not all(isinstance(text, str) for text in note):
            raise ArgumentError(f"A name and a comment must be text, not {tuple(note)!r}.")
        bank, address = self._place(where, bank)
        self.set_notes(self.notes.with_note(bank, address, note, self.symbols))

    def look_for_sources(self, places: StrPath | Sequence[StrPath]) -> None:
        self.sources = Sources(self.rom, self.linked, places_named(places))
        self.set_notes(self.notes)

    def source_at(self, where: Address, bank: int | None = None) -> SourceLine | None:
        bank, address = self._place(where, bank)
        return self.sources.at(bank, address, self.memory)

    def why_no_source(self, where: Address, bank: int | None = None) -> str | None:
        bank, address = self._place(where, bank)
        return None if self.source_at(address, bank) else self.sources.why_not_at(bank, address)

    def _place(self, where: Address, bank: int | None) -> tuple[int, int]:
        """The bank and the address. The mapped bank stands in for one that is not named."""
        bank, address = self.memory.locate(where, bank)
        return self.memory.bank_at(address) if bank is None else bank, address

    def add_breakpoint(self, settings: Mapping[str, Any]) -> Breakpoint:
        if len(self.lookout.breakpoints) >= MAX_BREAKPOINTS:
            raise ArgumentError(f"There can be at most {MAX_BREAKPOINTS:,} breakpoints.")
        breakpoint, trigger = make_breakpoint(settings, self.symbols)
        trigger.check_bank(self.memory)
        self.lookout.breakpoints[breakpoint] = trigger
        return breakpoint

    def snapshot(self) -> bytes:
        return self.emulator.snapshot()

    def inspect(self) -> Moment:
        return Moment(self.emulator.copy().console, self.model, self.symbols)

    def trace(self, frame: int | None = None) -> FrameTrace:
        frame = self.cursor.position.frame if frame is None else whole_number("frame", frame, 0)
        trace = self._traces.pop(frame, None) or record_trace(self.cursor.enter_frame(frame), frame)
        self._traces = {**dict(list(self._traces.items())[1 - _TRACES_KEPT :]), frame: trace}
        return trace

    # Other runs

    def new_run(self, machine: Machine) -> Run:
        """One that starts from this state, which also decides the model."""
        fits = (machine.model == Model.DMG) == (self.model == "dmg")
        boot_rom = self.run.boot_rom if fits else None
        emulator = Emulator(power_on(self.rom, Model(machine.model), boot_rom))
        raw(emulator.console.writers)[:] = 0
        raw(emulator.console)[: size_of(Machine)] = raw(machine)[: size_of(Machine)]
        return Run(emulator, boot_rom, self.run.ram_seed)

    def leaving(self, name: str) -> Aside | None:
        """The run as a branch, unless nothing has happened in it."""
        empty = not (self.run.end or self.run.edits or self.run.bookmarks)
        return None if empty else self.tree.leaving(name, self.emulator)

    def enter(self, run: Run, leaving: Aside | None) -> None:
        """Put the cursor at the start of another run."""
        self.tree.replace(run, leaving)
        self.cursor = Cursor(run.emulator(run.oldest), self.tree)
        self.cursor.replayer.load(run.oldest)
        self.forget_after(-1)

    def switched_on(self, saved: Cartridge | None) -> Run:
        """A run from power-on, with the RAM and the clock of a cartridge."""
        console = power_on(self.rom, MODELS[self.model], self.run.boot_rom, self.run.ram_seed)
        if saved is not None:
            view(console.cartridge.ram)[:] = view(saved.ram)
            raw(console.cartridge.rtc)[:] = raw(saved.rtc)
            raw(console.cartridge.huc3)[:] = raw(saved.huc3)
        return self.new_run(console)

    def reset(self) -> None:
        saved = self.console.cartridge if self.rom.has_battery else None
        self.enter(self.switched_on(saved), self.leaving("Before the reset"))

    def load_battery(self, path: StrPath | None, real_time: bool) -> tuple[str, ...]:
        machine = Machine.from_buffer_copy(self.snapshot())
        warnings = self.battery.load(machine.cartridge, path, real_time)
        self.enter(self.new_run(machine), self.leaving("Before the save was loaded"))
        return warnings

    # Changing the log of edits

    def edit(self, kind: str, target: int | str, value: int = 0, bank: int | None = None) -> Edit:
        """In the past, this starts a new future."""
        self._traces = {n: trace for n, trace in self._traces.items() if trace.end < self.clock}
        in_the_past = self.clock < self.run.end
        edit = self.cursor.edit(Edit(self.clock, kind, target, value, bank))
        if in_the_past:
            self.lookout.forget_after(self.clock)
        return edit

    def insert(self, edits: Sequence[Edit]) -> None:
        """Add edits anywhere, and leave the later ones in place."""
        if edits:
            with self.cursor.revising(self.clock):
                self.forget_after(min(edit.clock for edit in edits))
                self.run.insert(edits)

    def undo(self, edits: Sequence[Edit]) -> None:
        if missing := Counter(edits) - Counter(self.run.edits):
            raise ArgumentError(f"{next(iter(missing))} is not in the history.")
        with self.cursor.revising(self.clock):
            for edit in edits:
                self.run.unrecord(edit)
                self.forget_after(edit.clock)

    def forget_after(self, clock: int) -> None:
        self.lookout.forget_after(clock)
        self._traces = {}
