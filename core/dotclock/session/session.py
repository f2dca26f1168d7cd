"""An open game: its cartridge and model, its history with the cursor, and its breakpoints."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Self

from dotclock.arguments import ArgumentError, whole_number
from dotclock.breakpoints import Breakpoint, Lookout, has_messages, make_breakpoint
from dotclock.formats import StrPath
from dotclock.formats.rom import Rom
from dotclock.formats.saves import Battery
from dotclock.formats.symbols import Symbols
from dotclock.hardware.cartridge import Cartridge
from dotclock.hardware.machine import Console, Machine
from dotclock.hardware.power import power_on
from dotclock.hardware.record import raw, size_of, view
from dotclock.hardware.traits import MODELS, Model
from dotclock.history import Cursor, Edit, Emulator, History
from dotclock.inspection import Memory, Moment
from dotclock.session.moves import Moves
from dotclock.session.sound import Sound
from dotclock.tracing import FrameTrace, record_trace

_TRACES_KEPT = 3


class Session:
    def __init__(self, rom: Rom, model: str, boot_rom: bytes | None, symbols: Symbols) -> None:
        self.rom, self.model, self.boot_rom, self.symbols = rom, model, boot_rom, symbols
        self.cursor = Cursor(Emulator(power_on(rom, MODELS[model], boot_rom)))
        self.lookout = Lookout(has_messages(rom.data))
        self.battery = Battery(rom)
        self.sound = Sound()
        self._traces: dict[int, FrameTrace] = {}

    @property
    def console(self) -> Console:
        return self.cursor.console

    @property
    def history(self) -> History:
        return self.cursor.history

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
        twin = copy.copy(self)
        twin.take_run(self)
        twin.lookout, twin.sound = Lookout(self.lookout.has_messages), Sound()
        twin.battery = copy.copy(self.battery)
        return twin

    def take_run(self, other: Self) -> None:
        """Go on from another's dot, with a copy of its history."""
        self.model, self.boot_rom, self.cursor = other.model, other.boot_rom, other.cursor.copy()
        self._traces = dict(other._traces)

    def set_symbols(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self.lookout.follow(symbols)

    def add_breakpoint(self, settings: Mapping[str, Any]) -> Breakpoint:
        breakpoint, trigger = make_breakpoint(settings, self.symbols)
        trigger.check_bank(self.memory)
        self.lookout.breakpoints[breakpoint] = trigger
        return breakpoint

    def snapshot(self) -> bytes:
        return self.cursor.replayer.emulator.snapshot()

    def inspect(self) -> Moment:
        return Moment(self.cursor.replayer.emulator.copy().console, self.model, self.symbols)

    def trace(self, frame: int | None = None) -> FrameTrace:
        frame = self.cursor.position.frame if frame is None else whole_number("frame", frame, 0)
        trace = self._traces.pop(frame, None) or record_trace(self.cursor.enter_frame(frame), frame)
        self._traces = {**dict(list(self._traces.items())[1 - _TRACES_KEPT :]), frame: trace}
        return trace

    # Starting again

    def restart(self, machine: Machine) -> None:
        """Start a new history from this state, which also decides the model."""
        emulator = Emulator(self.console)
        raw(emulator.console.writers)[:] = 0
        raw(emulator.console)[: size_of(Machine)] = raw(machine)[: size_of(Machine)]
        if (machine.model == Model.DMG) != (self.model == "dmg"):
            self.boot_rom = None  # it would not fit at the next reset
        self.model = next(name for name, model in MODELS.items() if model == machine.model)
        self.cursor = Cursor(emulator)
        self.forget_after(-1)

    def reset(self, saved: Cartridge | None) -> None:
        """Switch off and on, with the RAM and the clock of a cartridge."""
        console = power_on(self.rom, MODELS[self.model], self.boot_rom)
        if saved is not None:
            view(console.cartridge.ram)[:] = view(saved.ram)
            raw(console.cartridge.rtc)[:] = raw(saved.rtc)
        self.restart(console)

    def load_battery(self, path: StrPath | None, real_time: bool) -> tuple[str, ...]:
        machine = Machine.from_buffer_copy(self.snapshot())
        warnings = self.battery.load(machine.cartridge, path, real_time)
        self.restart(machine)
        return warnings

    # Changing the log of edits

    def edit(self, kind: str, target: int | str, value: int = 0, bank: int | None = None) -> Edit:
        """In the past, this starts a new future."""
        self._traces = {n: trace for n, trace in self._traces.items() if trace.end < self.clock}
        in_the_past = self.clock < self.history.end
        edit = self.cursor.edit(Edit(self.clock, kind, target, value, bank))
        if in_the_past:
            self.lookout.forget_after(self.clock)
        return edit

    def insert(self, edits: Sequence[Edit]) -> None:
        """Add edits anywhere, and leave the later ones in place."""
        if edits:
            with self.cursor.revising(self.clock):
                self.forget_after(min(edit.clock for edit in edits))
                self.history.insert(edits)

    def undo(self, edits: Sequence[Edit]) -> None:
        if missing := Counter(edits) - Counter(self.history.edits):
            raise ArgumentError(f"{next(iter(missing))} is not in the history.")
        with self.cursor.revising(self.clock):
            for edit in edits:
                self.history.unrecord(edit)
                self.forget_after(edit.clock)

    def restore_future(self) -> None:
        if (branch := self.history.abandoned_at) is None:
            raise ArgumentError("No future has been replaced.")
        with self.cursor.revising(branch):
            self.history.swap_futures()
            self.forget_after(branch)

    def forget_after(self, clock: int) -> None:
        self.lookout.forget_after(clock)
        self._traces = {}
