"""The console as scripts and the window use it: a face over a session and the analyses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis import FrameTiming, Kept, WhatIf, Write, Writes, frame_timings
from dotclock.analysis.compare import Comparison, compare_run
from dotclock.analysis.diff import Diff, DiffOptions, Theirs, diff
from dotclock.analysis.effects import Effect, find_effects
from dotclock.analysis.hazards import Report, check_frames, find_hazards, run_to_crash
from dotclock.analysis.origin import Origin, find_origin, find_palette_origin
from dotclock.analysis.pixel import Explanation, explain_pixel
from dotclock.analysis.profile import Profile, Shares, frame_shares, missed_vblanks, profile_run
from dotclock.analysis.variables import (
    Value,
    ValueHistory,
    check_expression,
    evaluate,
    read_value,
    value_history,
)
from dotclock.arguments import LAST_CLOCK, ArgumentError, Progress, file_path, whole_number
from dotclock.breakpoints import Breakpoint, Log, Message
from dotclock.formats import StrPath, write_tiles
from dotclock.formats.rom import Rom, RomEdit, sparing_rom, write_patch, write_rom
from dotclock.formats.sources import SourceLine
from dotclock.formats.states import write_bess
from dotclock.formats.symbols import Note, Symbols, load_symbols
from dotclock.hardware.boards.mbc7 import Tilt
from dotclock.hardware.joypad import Button
from dotclock.history import Bookmark, Branch, Edit, History
from dotclock.inspection import (
    Address,
    CpuState,
    Line,
    Moment,
    Position,
    PpuState,
    Rgb,
    cpu_state,
    finished_picture,
    picture_lines,
    picture_rgb,
    ppu_state,
)
from dotclock.saving import load_state, save_session, save_state
from dotclock.session import (
    Buttons,
    RomSource,
    Session,
    Stop,
    add_rom_edit,
    edit_of_bytes,
    edit_of_code,
    length_in_dots,
    open_session,
    restore_future,
    switch_to,
    undo_rom_edit,
)
from dotclock.tracing import (
    MOST_INSTRUCTIONS,
    FrameEvents,
    FrameTrace,
    LastInstructions,
    last_instructions,
    record_events,
    record_frames,
    record_trace,
)


class GameBoy:
    """A Game Boy that can stop after any dot and go back to any dot. For one thread at a time.

    Each method's example starts from here, on the demo cartridge:

    >>> gb = GameBoy(model="dmg")  # or GameBoy("game.gb")
    >>> print(gb.go_to(line=0, frame=60).position)
    frame 60, line 0, dot 0
    """

    def __init__(
        self,
        rom: RomSource | Session = None,
        model: str | None = None,
        boot_rom: StrPath | bytes | None = None,
        *,
        member: str | None = None,
        mapper: str | None = None,
        ram_seed: int | None = None,
        patch: StrPath | Sequence[StrPath] | None = None,
        sources: StrPath | Sequence[StrPath] | None = None,
    ) -> None:
        """With no ROM, the demo. The model is "dmg", "cgb-c", "cgb-d", "cgb-e" or the header's.

        `member` names one of several ROMs in a .zip. With a `ram_seed`, memory starts with noise
        wherever hardware does, and the same noise each time. `sources` names the folders of
        the program's source, if that is not near the ROM. `patch` is an IPS, BPS or UPS file, a
        .zip that holds one, or a list of them to apply in order. `mapper` overrides a header that
        is wrong: "mbc5", or with its parts, "mbc5+ram+battery".
        """
        if not isinstance(rom, Session):  # the debugger opens its own, and works with the parts too
            rom = open_session(rom, model, boot_rom, member, ram_seed, patch, mapper)
        self._session = rom
        if sources is not None:
            rom.look_for_sources(sources)

    def __repr__(self) -> str:
        return f"<GameBoy {self.model}, {self.rom.title or self.rom.name!r}, {self.position}>"

    @property
    def rom(self) -> Rom:
        return self._session.rom

    @property
    def model(self) -> str:
        return self._session.model

    @property
    def symbols(self) -> Symbols:
        """Those found beside the ROM. Set it to a path, or to other symbols."""
        return self._session.symbols

    @symbols.setter
    def symbols(self, symbols: Symbols | StrPath) -> None:
        if not isinstance(symbols, Symbols):
            symbols = load_symbols(file_path("symbols", symbols))
        self._session.set_symbols(symbols)

    def name(
        self, address: Address, name: str = "", comment: str = "", *, bank: int | None = None
    ) -> None:
        """Give an address a name, which works as a label, and a comment. Neither removes both."""
        self._session.name(address, bank, Note(name, comment))

    def reset(self) -> None:
        """Switch off and on. The run is set aside. Breakpoints and a battery's save stay."""
        self._session.reset()

    def copy(self) -> Self:
        """Another console at this dot with this history, and no breakpoints. It is cheap."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _session=self._session.copy())
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self.copy()

    # Moving. A `progress` function hears the fraction done, and can raise to end a long move.

    @property
    def clock(self) -> int:
        """Dots since the start."""
        return self._session.clock

    @property
    def position(self) -> Position:
        return self._session.cursor.position

    @property
    def history(self) -> History:
        return self._session.history

    def run(
        self,
        frames: int | None = None,
        *,
        lines: int | None = None,
        dots: int | None = None,
        until: str | None = None,
        progress: Progress | None = None,
    ) -> Stop:
        """Run for this long, whether the LCD is on or not, or until a breakpoint.

        A negative length runs backwards. `until` is "ld b,b", "illegal opcode", or "crash", which
        goes back to the instruction that began one. With no length, it gives up after ten minutes
        of emulated time.

        >>> gb.run(frames=2).position.frame
        62
        """
        length = length_in_dots(frames=frames, lines=lines, dots=dots)
        if until == "crash":
            return run_to_crash(self._session, length, progress)
        return self._session.moves.run(length, until, progress)

    def run_back(self, *, progress: Progress | None = None) -> Stop:
        """Run backwards to the last breakpoint, or failing one to the start of the history."""
        return self._session.moves.step(-LAST_CLOCK, True, progress)

    def step(
        self,
        dots: int | None = None,
        *,
        lines: int | None = None,
        frames: int | None = None,
        instructions: int | None = None,
        modes: int | None = None,
        source_lines: int | None = None,
        breakpoints: bool = False,
        progress: Progress | None = None,
    ) -> Stop:
        """Go exactly this far, backwards if it is negative. By default, one dot.

        A step of instructions ends on the dot that fetches an opcode, and one of modes on a
        mode's first dot. One of source lines goes into calls, and past code that has no source.

        >>> print(gb.step(dots=-1).position)
        frame 59, line 153, dot 455
        """
        length = length_in_dots(frames=frames, lines=lines, dots=dots)
        counts = {"instructions": instructions, "modes": modes, "source_lines": source_lines}
        return self._session.moves.step_any(length, counts, breakpoints, progress)

    def step_over(
        self, *, source_lines: int | None = None, progress: Progress | None = None
    ) -> Stop:
        """Go to the next instruction, running any call or interrupt to its end.

        With `source_lines`, go so many lines instead, backwards if it is negative.
        """
        return self._session.moves.step_over(progress, source_lines)

    def step_out(
        self, *, source_lines: int | None = None, progress: Progress | None = None
    ) -> Stop:
        """Run until this routine or interrupt handler has returned.

        With `source_lines` 1, go on to a caller that has source. With -1, go back to its line.
        """
        return self._session.moves.step_out(progress, source_lines)

    def run_to(
        self,
        line: int | None = None,
        dot: int = 0,
        *,
        source: str | None = None,
        breakpoints: bool = False,
        progress: Progress | None = None,
    ) -> Stop:
        """Go on to the next time that the beam is there. With no line, any line will do.

        With a `source` such as "main.c:24", go on to the next time that that line begins.

        >>> gb.run_to(line=100, dot=120).reason, gb.ppu.mode == 3
        ('done', True)
        """
        if source is not None:
            if line is not None or dot:
                raise ArgumentError("Run to a place of the beam or to a line of source, not both.")
            return self._session.moves.run_to_source(source, breakpoints, progress)
        return self._session.moves.run_to(line, dot, breakpoints, progress)

    def go_to(self, line: int, dot: int = 0, frame: int | None = None) -> Stop:
        """Go to a dot of this frame or of another, backwards or forwards."""
        return self.seek(Position(self.position.frame if frame is None else frame, line, dot))

    def clock_at(self, position: Position) -> int:
        """The clock of a position. Raises if it has left the history, or its frame skipped it."""
        return self._session.moves.clock_at(position)

    def seek(self, clock: int | Bookmark | Position, *, progress: Progress | None = None) -> Stop:
        """Go to any dot of the history, or run on to a later one. No breakpoint stops it."""
        return self._session.moves.seek(clock, progress)

    def add_bookmark(self, name: str | None = None) -> Bookmark:
        """Mark this dot. It stays within reach however old it gets."""
        return self.history.add_bookmark(self.clock, str(self.position) if name is None else name)

    def listen(self, rate: int | None) -> None:
        """From now on `run` makes sound at this many samples a second. None ends it."""
        self._session.sound.listen(rate)

    def take_samples(self) -> NDArray[np.int16]:
        """The sound since the last call, ten seconds at most, as rows of left and right."""
        return self._session.sound.take()

    # Looking.

    @property
    def screen(self) -> Rgb:
        """The last finished frame: (144, 160, 3) bytes of raw colour."""
        return picture_rgb(self._session.console, finished_picture(self._session.console))

    @property
    def lines(self) -> tuple[Line, ...]:
        """Mode 3 on each of the last finished frame's 144 lines."""
        return picture_lines(finished_picture(self._session.console))

    @property
    def finished_frame(self) -> int:
        """The number of the frame that `screen` and `lines` show."""
        return finished_picture(self._session.console).frame

    @property
    def cpu(self) -> CpuState:
        return cpu_state(self._session.console)

    @property
    def ppu(self) -> PpuState:
        return ppu_state(self._session.console)

    @property
    def buttons(self) -> frozenset[str]:
        """Those that are held."""
        console = self._session.console
        held = [button.name for button in Button if console.joypad.held & button]
        held += [way.name for way in Tilt if console.cartridge.mbc7.tilt & way]
        return frozenset(map(str.lower, held))

    def peek(self, address: Address, bank: int | None = None) -> int:
        """The byte at an address, label or register name. No side effect, and never blocked.

        >>> gb.peek("WY") == gb.peek(0xFF4A)
        True
        """
        return self._session.memory.peek(address, bank)

    def source_at(self, address: Address, bank: int | None = None) -> SourceLine | None:
        """The line of the program's source that an instruction was made from, if that is sure."""
        return self._session.source_at(address, bank)

    def why_no_source(self, address: Address, bank: int | None = None) -> str | None:
        """Why `source_at` has no line for an instruction. None if it has one."""
        return self._session.why_no_source(address, bank)

    def evaluate(self, expression: str) -> int | float:
        """A variable, read by its size or its C type, or any expression over variables.

        >>> gb.evaluate("hBoatX + 8")
        44
        """
        return evaluate(self.inspect(), expression)

    def value(self, expression: str) -> Value:
        """The same with its type, place and parts, or with the reason why it is not known."""
        return read_value(self.inspect(), expression)

    def value_history(
        self,
        expression: str,
        start: int | None = None,
        end: int | None = None,
        *,
        progress: Progress | None = None,
    ) -> ValueHistory:
        """Its changes between two clocks, by default in all the history."""
        check_expression(self.inspect(), expression)
        first, last = self.history.start, self.history.end
        start = first if start is None else whole_number("start", start, first, last)
        end = last if end is None else whole_number("end", end, start, last)
        return value_history(self._session, expression, start, end, progress)

    @property
    def watches(self) -> tuple[str, ...]:
        """The expressions of the Watch view, which a session stores. It can be set."""
        return tuple(self._session.lookout.watched)

    @watches.setter
    def watches(self, expressions: Sequence[str]) -> None:
        is_list = isinstance(expressions, list | tuple)
        if not is_list or not all(isinstance(text, str) for text in expressions):
            raise ArgumentError(f"watches must be a list of expressions, not {expressions!r}.")
        self._session.lookout.watched = list(dict.fromkeys(map(str.strip, expressions)))

    def snapshot(self) -> bytes:
        """Equal whenever the machine is in the same state."""
        return self._session.snapshot()

    def inspect(self) -> Moment:
        """Everything about this dot, in a form that never changes and any thread can read."""
        return self._session.inspect()

    def trace(self, frame: int | None = None) -> FrameTrace:
        """All that happens in a frame, by default the one that the beam is in.

        >>> int(gb.trace().mode3[140])
        178
        """
        return self._session.trace(frame)

    def last_instructions(self, count: int = 100) -> LastInstructions:
        """Those that led here, ending with the one under way. The cursor stays."""
        count = whole_number("count", count, 0, MOST_INSTRUCTIONS)
        return last_instructions(self._session.cursor, self.symbols, count)

    def frame_events(self, first: int, count: int) -> Iterator[FrameEvents]:
        """The events of frame after frame, in the history or beyond it. The cursor stays."""
        return record_frames(self._session.cursor, _frames(first, count), record_events)

    def frame_traces(self, first: int, count: int) -> Iterator[FrameTrace]:
        """Like `frame_events`, with the whole trace of each frame."""
        return record_frames(self._session.cursor, _frames(first, count), record_trace)

    # Analysis.

    def explain(
        self, x: int, y: int, frame: int | None = None, *, beam: bool = False
    ) -> Explanation:
        """Why a pixel of the last finished frame, or of another, looks as it does.

        With `beam`, the pixel is this frame's if the beam has passed it, as in `Moment.drawn`.

        >>> gb.explain(80, 100).layer
        'background'
        """
        return explain_pixel(self._session, x, y, frame, beam)

    def last_write(self, address: Address, bank: int | None = None) -> Write | None:
        """Who last wrote a byte or a register, however long ago. None if nothing has."""
        return Writes(self._session.cursor, self.symbols).last_write(address, bank)

    def origin(
        self,
        address: Address,
        bank: int | None = None,
        *,
        count: int = 1,
        progress: Progress | None = None,
    ) -> Origin:
        """Where a byte's value came from, as it is at the cursor. With `count`, several bytes'.

        >>> gb.origin(0x8010).how
        'copied'
        """
        return find_origin(self._session, address, bank, count, progress)

    def palette_origin(
        self, offset: int, *, count: int = 1, progress: Progress | None = None
    ) -> Origin:
        """The same for a CGB's palette RAM, counted as in `poke_palette`."""
        return find_palette_origin(self._session, offset, count, progress)

    def effects(self, frame: int | None = None, *, over: int = 0) -> list[Effect]:
        """The raster effects of the last finished frame, or of another, from the top down.

        `over` adds what is made from frame to frame, in so many frames up to that one.
        """
        return find_effects(self._session, frame, over)

    def profile(
        self, frames: int = 1, *, first: int | None = None, progress: Progress | None = None
    ) -> Profile:
        """The routines that `run(frames)` would spend its dots in, from here or frame `first`.

        >>> gb.profile(frames=2).routines[0].label
        'SeaHBlank'
        """
        return profile_run(self._session, frames, progress, first)

    def frame_profile(self, frame: int | None = None) -> Shares:
        """The routine that ran on each dot of a frame, by default the beam's."""
        frame = self.position.frame if frame is None else whole_number("frame", frame, 0)
        return frame_shares(self._session, frame)

    def missed_vblanks(self, start: int | None = None, end: int | None = None) -> list[int]:
        """The clocks of the VBlanks that the program was late for, by default in all history."""
        last = self.history.end
        start = self.history.start if start is None else whole_number("start", start, 0)
        end = last if end is None else whole_number("end", end, 0)
        return missed_vblanks(self._session, min(start, last), min(end, last))

    def timings(
        self,
        frames: int = 300,
        *,
        first: int | None = None,
        quick: bool = False,
        progress: Progress | None = None,
    ) -> list[FrameTiming]:
        """Each frame's longest mode 3 and tightest slack, by default up to the beam's frame.

        Only frames that the history holds to their end are listed. `quick` leaves out most of
        those that would need a trace.
        """
        count = whole_number("frames", frames, 0)
        start = self.position.frame - count if first is None else whole_number("first", first, 0)
        return frame_timings(self._session, range(start, start + count), quick, progress)

    def hazards(self, frame: int | None = None) -> Report:
        """The raster bugs and the slack of a whole frame, by default the beam's."""
        return find_hazards(self._session, frame)

    def check(
        self,
        frames: int,
        buttons: Buttons = None,
        progress: Progress | None = None,
        *,
        first: int | None = None,
    ) -> Report:
        """The hazards of what `run(frames)` would do, from here or from frame `first`.

        It runs on a copy. Any `buttons` take the place of the input that the history holds, and
        their frames count from the start of the check.

        >>> gb.check(frames=10).errors
        ()
        """
        return check_frames(self._session, frames, buttons, progress, first)

    def what_if(self) -> WhatIf:
        """A scratch copy at this dot, to try changes on."""
        return WhatIf(self._session)

    def compare(self, model: str, progress: Progress | None = None) -> Comparison:
        """This run from power-on to the cursor, against the same buttons on another model."""
        return compare_run(self._session, model, self.clock, progress)

    def diff(
        self,
        theirs: Theirs,
        exact: bool = False,
        *,
        frames: int | None = None,
        fixed_ly: bool = False,
        seek: bool = False,
        signals: Mapping[str, str] | None = None,
        progress: Progress | None = None,
    ) -> Diff:
        """Where another emulator goes wrong, from its file or from an array like `screen`.

        The run is compared from its start. With `frames` it is compared from the cursor, and a
        picture or a waveform is looked for in that many frames. `exact` accepts no colour
        correction, `seek` takes the cursor to the difference, and `signals` gives a waveform's
        name for each of ours.

        >>> gb.diff(gb.screen).same  # or gb.diff("theirs.png")
        True
        """
        options = DiffOptions(exact, frames, fixed_ly, seek, signals)
        return diff(self._session, theirs, options, progress)

    # Input and edits. In the past, each of these starts a new future.

    def press(self, button: str) -> None:
        """Hold "up", "down", "left", "right", "a", "b", "select" or "start".

        "tilt_left" and the like tilt an MBC7 cartridge.
        """
        self._session.edit("press", button)

    def release(self, button: str) -> None:
        self._session.edit("release", button)

    def poke(self, address: Address, value: int, bank: int | None = None) -> Edit:
        """Write a byte, never blocked. A register or the mapper acts as if the CPU wrote it.

        >>> edit = gb.poke("hBoatX", 80)
        >>> gb.undo(edit)
        >>> gb.peek("hBoatX")
        36
        """
        bank, address = self._session.memory.locate(address, bank)
        return self._session.edit("poke", address, value, bank)

    def poke_palette(self, offset: int, value: int) -> Edit:
        """Write a byte of a CGB's palette RAM: 0-63 for the background, 64-127 for objects."""
        return self._session.edit("palette", offset, value)

    def set_register(self, name: str, value: int) -> Edit:
        """Set one of a f b c d e h l af bc de hl sp pc ime."""
        return self._session.edit("register", name, value)

    def edit_rom(
        self, offset: int | str, data: bytes, *, progress: Progress | None = None
    ) -> RomEdit:
        """Change the ROM in memory, at a file offset or a label, and replay the run to this dot.

        >>> edit = gb.edit_rom(0x7FF0, b"hi")
        >>> gb.rom.data[0x7FF0:0x7FF2]
        b'hi'
        """
        return add_rom_edit(self._session, edit_of_bytes(self._session, offset, data), progress)

    def edit_code(
        self,
        address: Address,
        source: str,
        bank: int | None = None,
        *,
        progress: Progress | None = None,
    ) -> RomEdit:
        """As `edit_rom`, with instructions. The rest of one that they cut into becomes `nop`."""
        edit = edit_of_code(self._session, address, source, bank)
        return add_rom_edit(self._session, edit, progress)

    @property
    def rom_edits(self) -> tuple[RomEdit, ...]:
        """The oldest first."""
        return self.rom.edits

    def undo(self, edit: Edit | Kept | RomEdit, *, progress: Progress | None = None) -> None:
        """Take back an edit, a kept what-if or an edit of the ROM. The cursor keeps its clock."""
        if isinstance(edit, RomEdit):
            undo_rom_edit(self._session, edit, progress)
        elif isinstance(edit, Edit | Kept):
            self._session.undo(edit.edits if isinstance(edit, Kept) else (edit,))
        else:
            raise ArgumentError(f"undo takes what a poke or a keep() returned, not {edit!r}.")

    def restore_future(self) -> None:
        """Bring back the future that an edit in the past replaced, and go to where they part."""
        restore_future(self._session)

    def switch_to(self, branch: Branch, *, progress: Progress | None = None) -> tuple[str, ...]:
        """Return to one of `history.branches`, and set this run aside. Returns any warnings."""
        return switch_to(self._session, branch, progress)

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
        source=                             a line such as "main.c:24", which follows its statement
        change=                             a variable or a range of RAM, when a write changes it
        line=, dot=                         the beam; either or both
        mode=, object=, tile=               its start or its fetch; True for any
        interrupt=                          "vblank", "stat", "timer", "serial", "joypad" or True
        mode3_over=                         a number of dots
        lcd=                                "on", "off" or True
        window=, blocked=, ld_b_b=, illegal_opcode=    True

        A condition with no trigger is tried before every instruction.

        >>> wave = gb.add_breakpoint(write="SCX", condition="line == 100")
        >>> gb.run(frames=5).position.line
        100
        """
        options = {"condition": condition, "bank": bank, "skip": skip}
        return self._session.add_breakpoint(trigger | options | {"log": log, "enabled": enabled})

    def remove_breakpoint(self, breakpoint: Breakpoint) -> None:
        if breakpoint not in self.breakpoints:
            raise ArgumentError(f"{breakpoint!r} is not one of this console's breakpoints.")
        del self._session.lookout.breakpoints[breakpoint]

    @property
    def breakpoints(self) -> tuple[Breakpoint, ...]:
        return tuple(self._session.lookout.breakpoints)

    @property
    def messages(self) -> tuple[Message, ...]:
        """The program's `ld d,d` messages and the hits of logging breakpoints, in order of time."""
        return self._session.lookout.log.messages()

    def clear_messages(self) -> None:
        self._session.lookout.log = Log()

    # Files. A load that fails leaves the console as it was.

    def save_state(self, path: StrPath) -> None:
        """Write the machine as it is on this dot, with the past of its frame and the last."""
        save_state(self._session, file_path("path", path))

    def save_session(self, path: StrPath) -> tuple[str, ...]:
        """Write the state with its history, bookmarks and breakpoints. Returns any warnings."""
        return save_session(self._session, file_path("path", path))

    def save_patch(self, path: StrPath) -> None:
        """Write a .bps or .ips that makes the ROM's file into what `save_rom` writes."""
        write_patch(file_path("path", path), self.rom)

    def save_rom(self, path: StrPath) -> None:
        """Write a new ROM with the patches and the edits, and with its checksums mended."""
        write_rom(file_path("path", path), self.rom)

    def export_tiles(self, path: StrPath) -> None:
        """Write every tile as an indexed PNG, which `WhatIf.import_tiles` reads back."""
        video = self.inspect().video
        write_tiles(sparing_rom(file_path("path", path), self.rom), video.tiles[: video.banks])

    def export_bess(self, path: StrPath) -> tuple[str, ...]:
        """Write a state for other emulators. Returns warnings of what BESS cannot hold."""
        return tuple(write_bess(file_path("path", path), self._session.console, self.rom))

    def load_state(
        self, path: StrPath, *, replay: bool = False, progress: Progress | None = None
    ) -> tuple[str, ...]:
        """Go to a state, session or BESS file, on the model that it names. Returns any warnings.

        The run so far is set aside. If a session's past no longer leads to its saved dot, that
        past is a branch too, or with `replay` the saved dot is.
        """
        return load_state(self._session, file_path("path", path), replay, progress)

    def load_battery(
        self, path: StrPath | None = None, *, real_time: bool = False
    ) -> tuple[str, ...]:
        """Read a .sav, by default any beside the ROM, and start a new run. Returns warnings.

        With `real_time`, the cartridge's clock gains the time since the file was written.
        """
        return self._session.load_battery(_optional_path(path), real_time)

    def save_battery(self, path: StrPath | None = None) -> tuple[str, ...]:
        """Write a .sav, by default the one last used or the one beside the ROM. Can warn."""
        return self._session.battery.save(self._session.console.cartridge, _optional_path(path))


def _optional_path(path: StrPath | None) -> StrPath | None:
    return None if path is None else file_path("path", path)


def _frames(first: int, count: int) -> range:
    first = whole_number("first", first, 0)
    return range(first, first + whole_number("count", count, 0))
