"""The console as scripts and the window use it."""

import copy
import os
from collections import Counter
from collections.abc import Iterator
from typing import Any, Self

from dotclock.analysis.questions import Analysis
from dotclock.analysis.what_if import Kept
from dotclock.arguments import ArgumentError, file_path, one_of, whole_number
from dotclock.breakpoints.breakpoint import Breakpoint
from dotclock.breakpoints.messages import Log, Message, has_messages
from dotclock.demo import demo_program
from dotclock.errors import DotclockError
from dotclock.formats.files import StrPath, read_file
from dotclock.formats.rom.rom import Rom, load_rom
from dotclock.formats.saves.cartridge_memory import Battery
from dotclock.formats.states.state import write_bess, write_state
from dotclock.formats.symbols.symbol_files import find_symbols, load_symbols
from dotclock.formats.symbols.symbols import Symbol, Symbols
from dotclock.hardware.joypad import Button
from dotclock.hardware.machine import Console, Machine
from dotclock.hardware.power import power_on
from dotclock.hardware.record import raw, size_of, view
from dotclock.hardware.traits import MODELS, Model
from dotclock.history.cursor import Timeline
from dotclock.history.edits import Edit
from dotclock.history.keyframes import Emulator
from dotclock.history.replayer import Progress
from dotclock.inspection.colors import Rgb
from dotclock.inspection.cpu_state import CpuState, cpu_state
from dotclock.inspection.memory import Address, Memory
from dotclock.inspection.moment import Moment
from dotclock.inspection.ppu_state import PpuState, ppu_state
from dotclock.inspection.screen import Line, finished_picture, picture_lines, picture_rgb
from dotclock.saving.session_files import load_state, save_session
from dotclock.session.search import Navigator
from dotclock.tracing.recorder import record_events, record_frames, record_trace
from dotclock.tracing.trace import FrameEvents, FrameTrace

_BYTES = bytes | bytearray | memoryview
_LARGEST_BOOT_ROM = 1 << 20
_TRACES_KEPT = 3


class GameBoy(Analysis):
    """A Game Boy that can stop after any dot and go back to any dot. For one thread at a time."""

    def __init__(
        self,
        rom: StrPath | bytes | bytearray | Rom | None = None,
        model: str | None = None,
        boot_rom: StrPath | bytes | None = None,
        *,
        member: str | None = None,
    ) -> None:
        """With no ROM, the demo. The model is "dmg", "cgb-c", "cgb-d", or the header's choice.

        `member` names one of several ROMs in a .zip.
        """
        self._rom, symbols = _load(rom, member)
        default = "cgb-d" if self._rom.cgb else "dmg"
        self._model = default if model is None else one_of("model", model, MODELS)
        if boot_rom is None or isinstance(boot_rom, _BYTES):
            self._boot_rom = None if boot_rom is None else bytes(boot_rom)
        else:
            self._boot_rom = read_file(file_path("boot_rom", boot_rom), _LARGEST_BOOT_ROM)
        try:
            timeline = Timeline(Emulator(self._power_on()))
        except DotclockError as error:
            name = "boot_rom" if isinstance(boot_rom, _BYTES) else boot_rom
            raise DotclockError(f"{name}: {error}") from None
        self._navigator = Navigator(timeline, symbols, has_messages(self._rom.data))
        self._traces: dict[int, FrameTrace] = {}
        self._battery = Battery(self._rom)

    def __repr__(self) -> str:
        return f"<GameBoy {self._model}, {self._rom.title or self._rom.name!r}, {self.position}>"

    @property
    def rom(self) -> Rom:
        return self._rom

    @property
    def model(self) -> str:
        return self._model

    @property
    def symbols(self) -> Symbols:
        """Those found beside the ROM. Set it to a path, or to other symbols."""
        return self._navigator.symbols

    @symbols.setter
    def symbols(self, symbols: Symbols | StrPath) -> None:
        if not isinstance(symbols, Symbols):
            symbols = load_symbols(file_path("symbols", symbols))
        self._navigator.symbols = symbols
        for breakpoint in self.breakpoints:
            breakpoint._rebind(symbols)

    def reset(self) -> None:
        """Switch off and on. The history starts again. Breakpoints and a battery's save stay."""
        console, old = self._power_on(), self._console.cartridge
        if self._rom.has_battery:
            view(console.cartridge.ram)[:] = view(old.ram)
            raw(console.cartridge.rtc)[:] = raw(old.rtc)
        self._restart(console)

    def copy(self) -> Self:
        """Another console at this dot with this history, and no breakpoints. It is cheap."""
        twin, own = object.__new__(type(self)), self._navigator
        vars(twin).update(vars(self))
        twin._navigator = Navigator(own.timeline.copy(), own.symbols, own.has_messages)
        twin._traces, twin._listener = dict(self._traces), None
        twin._battery = copy.copy(self._battery)
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.copy()

    # Looking.

    @property
    def screen(self) -> Rgb:
        """The last finished frame: (144, 160, 3) bytes of raw colour."""
        return picture_rgb(self._console, finished_picture(self._console))

    @property
    def lines(self) -> tuple[Line, ...]:
        """Mode 3 on each of the last finished frame's 144 lines."""
        return picture_lines(finished_picture(self._console))

    @property
    def finished_frame(self) -> int:
        """The number of the frame that `screen` and `lines` show."""
        return finished_picture(self._console).frame

    @property
    def cpu(self) -> CpuState:
        return cpu_state(self._console)

    @property
    def ppu(self) -> PpuState:
        return ppu_state(self._console)

    @property
    def buttons(self) -> frozenset[str]:
        """Those that are held."""
        return frozenset(b.name.lower() for b in Button if self._console.joypad.held & b)

    def peek(self, address: Address, bank: int | None = None) -> int:
        """The byte at an address, label or register name. No side effect, and never blocked."""
        return Memory(self._console, self.symbols).peek(address, bank)

    def snapshot(self) -> bytes:
        """Equal whenever the machine is in the same state."""
        return self._timeline.player.emulator.snapshot()

    def inspect(self) -> Moment:
        """Everything about this dot, in a form that never changes and any thread can read."""
        return Moment(self._timeline.player.emulator, self._model, self.symbols)

    def trace(self, frame: int | None = None) -> FrameTrace:
        """All that happens in a frame, by default the one that the beam is in."""
        frame = self.position.frame if frame is None else whole_number("frame", frame, 0)
        trace = self._traces.pop(frame, None)
        if trace is None:
            trace = record_trace(self._timeline.enter_frame(frame), frame)
        self._traces = {**dict(list(self._traces.items())[1 - _TRACES_KEPT :]), frame: trace}
        return trace

    def frame_events(self, first: int, count: int) -> Iterator[FrameEvents]:
        """The events of frame after frame, in the history or beyond it. The cursor stays."""
        return record_frames(self._timeline, _frames(first, count), record_events)

    def frame_traces(self, first: int, count: int) -> Iterator[FrameTrace]:
        """Like `frame_events`, with the whole trace of each frame."""
        return record_frames(self._timeline, _frames(first, count), record_trace)

    # Input and edits. In the past, each of these starts a new future.

    def press(self, button: str) -> None:
        """Hold "up", "down", "left", "right", "a", "b", "select" or "start"."""
        self._edit("press", button)

    def release(self, button: str) -> None:
        self._edit("release", button)

    def poke(self, address: Address, value: int, bank: int | None = None) -> Edit:
        """Write a byte, never blocked. A register or the mapper acts as if the CPU wrote it."""
        bank, address = Memory(self._console, self.symbols).locate(address, bank)
        return self._edit("poke", address, value, bank)

    def poke_palette(self, offset: int, value: int) -> Edit:
        """Write a byte of a CGB's palette RAM: 0-63 for the background, 64-127 for objects."""
        return self._edit("palette", offset, value)

    def set_register(self, name: str, value: int) -> Edit:
        """Set one of a f b c d e h l af bc de hl sp pc ime."""
        return self._edit("register", name, value)

    def undo(self, edit: Edit | Kept) -> None:
        """Take an edit or a kept what-if out of the history. The cursor stays at its clock."""
        if not isinstance(edit, Edit | Kept):
            raise ArgumentError(f"undo takes what a poke or a keep() returned, not {edit!r}.")
        edits = edit.edits if isinstance(edit, Kept) else (edit,)
        if missing := Counter(edits) - Counter(self.history.edits):
            raise ArgumentError(f"{next(iter(missing))} is not in the history.")
        with self._timeline.revising(self.clock):
            for each in edits:
                self.history._unrecord(each)
                self._forget_after(each.clock)

    def restore_future(self) -> None:
        """Bring back the future that an edit in the past replaced, and go to where they part."""
        if (branch := self.history.abandoned_at) is None:
            raise ArgumentError("No future has been replaced.")
        with self._timeline.revising(branch):
            self.history._swap_futures()
            self._forget_after(branch)

    # Breakpoints.

    def add_breakpoint(
        self,
        *,
        condition: str | None = None,
        bank: int | None = None,
        skip: int = 0,
        log: bool = False,
        enabled: bool = True,
        **trigger: Any,
    ) -> Breakpoint:
        """Stop `run` on the dot of an event, in either direction. Give one trigger:

        execute=, read=, write=, access=    an address, label, register name or range
        line=, dot=                         the beam; either or both
        mode=, object=, tile=               its start or its fetch; True for any
        interrupt=                          "vblank", "stat", "timer", "serial", "joypad" or True
        mode3_over=                         a number of dots
        lcd=                                "on", "off" or True
        window=, blocked=, ld_b_b=, illegal_opcode=    True

        A condition with no trigger is tried before every instruction.
        """
        breakpoint = Breakpoint(
            trigger,
            self.symbols,
            bank=bank,
            condition=condition,
            skip=skip,
            log=log,
            enabled=enabled,
        )
        breakpoint._check_bank(Memory(self._console, self.symbols))
        self._navigator.breakpoints.append(breakpoint)
        return breakpoint

    def remove_breakpoint(self, breakpoint: Breakpoint) -> None:
        if breakpoint not in self.breakpoints:
            raise ArgumentError(f"{breakpoint!r} is not one of this console's breakpoints.")
        self._navigator.breakpoints.remove(breakpoint)

    @property
    def breakpoints(self) -> tuple[Breakpoint, ...]:
        return tuple(self._navigator.breakpoints)

    @property
    def messages(self) -> tuple[Message, ...]:
        """The program's `ld d,d` messages and the hits of logging breakpoints, in order of time."""
        return self._navigator.log.messages()

    def clear_messages(self) -> None:
        self._navigator.log = Log()

    # Files. A load that fails leaves the console as it was.

    def save_state(self, path: StrPath) -> None:
        """Write the machine as it is on this dot."""
        write_state(file_path("path", path), self._console, self._rom, self._boot_rom)

    def save_session(self, path: StrPath) -> tuple[str, ...]:
        """Write the state with its history, bookmarks and breakpoints. Returns any warnings."""
        return save_session(self, file_path("path", path))

    def export_bess(self, path: StrPath) -> tuple[str, ...]:
        """Write a state for other emulators. Returns warnings of what BESS cannot hold."""
        return tuple(write_bess(file_path("path", path), self._console, self._rom))

    def load_state(
        self, path: StrPath, *, replay: bool = False, progress: Progress | None = None
    ) -> tuple[str, ...]:
        """Go to a state, session or BESS file, on the model that it names. Returns any warnings.

        If a session's past no longer leads to its saved dot, `replay` keeps the past instead.
        """
        return load_state(self, file_path("path", path), replay, progress)

    def load_battery(
        self, path: StrPath | None = None, *, real_time: bool = False
    ) -> tuple[str, ...]:
        """Read a .sav, by default any beside the ROM, and start a new history. Returns warnings.

        With `real_time`, the cartridge's clock gains the time since the file was written.
        """
        machine = Machine.from_buffer_copy(self.snapshot())
        path = None if path is None else file_path("path", path)
        warnings = self._battery.load(machine.cartridge, path, real_time)
        self._restart(machine)
        return warnings

    def save_battery(self, path: StrPath | None = None) -> None:
        """Write a .sav, by default the one last used or the one beside the ROM."""
        self._battery.save(
            self._console.cartridge, None if path is None else file_path("path", path)
        )

    def _power_on(self) -> Console:
        return power_on(self._rom, MODELS[self._model], self._boot_rom)

    def _restart(self, machine: Machine) -> None:
        """Start a new history from this state, which also decides the model."""
        emulator = Emulator(self._console)
        raw(emulator.console.writers)[:] = 0
        raw(emulator.console)[: size_of(Machine)] = raw(machine)[: size_of(Machine)]
        if (machine.model == Model.DMG) != (self._model == "dmg"):
            self._boot_rom = None  # it would not fit at the next reset
        self._model = next(name for name, model in MODELS.items() if model == machine.model)
        self._navigator.timeline = Timeline(emulator)
        self._forget_after(-1)

    def _edit(self, kind: str, target: int | str, value: int = 0, bank: int | None = None) -> Edit:
        self._traces = {n: trace for n, trace in self._traces.items() if trace.end < self.clock}
        in_the_past = self.clock < self.history.end
        edit = self._timeline.edit(Edit(self.clock, kind, target, value, bank))
        if in_the_past:
            self._navigator.forget_after(self.clock)
        return edit

    def _forget_after(self, clock: int) -> None:
        self._navigator.forget_after(clock)
        self._traces = {}


def _load(rom: StrPath | bytes | bytearray | Rom | None, member: str | None) -> tuple[Rom, Symbols]:
    if member is not None and (not isinstance(member, str) or isinstance(rom, Rom | None)):
        raise ArgumentError(f"member names a ROM in the .zip that is given, and {member!r} cannot.")
    if rom is None:
        program = demo_program()
        labels = (Symbol(name, *place) for name, place in program.symbols.items())
        return load_rom(program.rom), Symbols(labels)
    if not isinstance(rom, Rom):
        if not isinstance(rom, _BYTES | str | os.PathLike):
            raise ArgumentError(f"rom must be a path or bytes, not {type(rom).__name__}.")
        rom = load_rom(rom if isinstance(rom, _BYTES) else file_path("rom", rom), member)
    return rom, find_symbols(rom)


def _frames(first: int, count: int) -> range:
    first = whole_number("first", first, 0)
    return range(first, first + whole_number("count", count, 0))
