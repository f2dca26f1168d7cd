"""Try a change on a scratch copy, see the frame drawn again, and keep it or drop it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import differing
from dotclock.analysis.keep_in_rom import color_name, find_rom_edit, tile_name
from dotclock.analysis.origin import edited_cell
from dotclock.analysis.writes import Writes
from dotclock.arguments import ArgumentError, Progress, file_path, whole_number
from dotclock.errors import DotclockError
from dotclock.formats import StrPath, read_tiles
from dotclock.formats.rom import RomEdit
from dotclock.hardware.bus import IO, OAM
from dotclock.hardware.io import BCPD, BGP, OBP0, OBP1, OCPD
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.probe.watch import TILES_PER_BANK
from dotclock.history import Edit, checked, moved_write
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    MAP_ADDRESSES,
    OBJECT_PALETTES,
    Address,
    Event,
    Kind,
    Lock,
    Moment,
    Rgb,
    frozen,
    name_place,
)
from dotclock.registers import REGISTERS
from dotclock.session import Session, adopt
from dotclock.tracing import FrameTrace
from dotclock.wording import counted, plain

_VRAM, _VRAM_END = 0x8000, 0x9FFF


class LineChange(NamedTuple):
    line: int
    old: int  # mode 3's length
    new: int


@dataclass(frozen=True, eq=False)
class Preview:
    frame: int
    changes: tuple[str, ...]
    before: Rgb
    after: Rgb
    changed: NDArray[np.bool_]  # [144, 160]
    line_changes: tuple[LineChange, ...]
    overwritten: tuple[str, ...]  # if nothing changes: the program's writes that undo the edits
    trace: FrameTrace  # of the frame with the changes

    def __str__(self) -> str:
        pixels = counted(int(np.count_nonzero(self.changed)), "pixel")
        lengths = counted(len(self.line_changes), "line length")
        return " ".join([f"Frame {self.frame}: {pixels} and {lengths} changed.", *self.overwritten])

    def to_dict(self) -> dict[str, Any]:
        """The changed pixels are pairs of x and y."""
        names = ("frame", "changes", "line_changes", "overwritten")
        pixels = np.argwhere(self.changed)[:, ::-1].tolist()
        return {**{name: plain(getattr(self, name)) for name in names}, "changed": pixels}


class Kept(NamedTuple):
    """Changes that are now in the history. `GameBoy.undo` takes them out again."""

    changes: tuple[str, ...]
    edits: tuple[Edit, ...]


class _Change(NamedTuple):
    text: str
    edits: tuple[Edit, ...]


class WhatIf:
    """Changes at the dot where the cursor was when it was made. The console is not touched.

    The buttons and edits that the history holds for later dots still happen, also after `keep`.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._base = session.copy()
        self._changes: dict[object, _Change] = {}  # by what they set, so a new try replaces the old
        self._moved_in: int | None = None
        self._scratch: Session | None = None

    @property
    def changes(self) -> tuple[str, ...]:
        return tuple(change.text for change in self._changes.values())

    @property
    def frame(self) -> int:
        """The one that is drawn again: that of a moved write, else the beam's or the next."""
        position = self._base.cursor.position
        usual = position.frame + (position.line >= HEIGHT)
        return usual if self._moved_in is None else self._moved_in

    def poke(self, address: Address, value: int, bank: int | None = None) -> None:
        """Set a register, or a byte of any memory but ROM."""
        bank, address = self._base.memory.locate(address, bank)
        edit = self._poke(address, value, bank)
        self._set((bank, address), f"{_name(address, bank)} = ${edit.value:02X}", edit)

    def set_object(
        self,
        number: int,
        *,
        y: int | None = None,
        x: int | None = None,
        tile: int | None = None,
        flags: int | None = None,
    ) -> None:
        """Y and X are as in OAM: 16 and 8 more than on the screen."""
        start = OAM + 4 * whole_number("An object's number", number, 0, OBJECTS - 1)
        fields = enumerate({"Y": y, "X": x, "tile": tile, "flags": flags}.items())
        edits = {name: self._poke(start + at, v) for at, (name, v) in fields if v is not None}
        for name, edit in edits.items():
            value = edit.value if name in ("Y", "X") else f"${edit.value:02X}"
            self._set((None, edit.target), f"Object {number}'s {name} = {value}", edit)

    def set_map_cell(
        self, address: int, *, tile: int | None = None, attributes: int | None = None
    ) -> None:
        address = whole_number("A map cell's address", address, MAP_ADDRESSES[0], _VRAM_END)
        if attributes is not None and not self._base.console.ppu.cgb_mode:
            raise ArgumentError("Map cells have attributes only in CGB mode.")
        fields = enumerate({"tile": tile, "attributes": attributes}.items())
        edits = {name: self._poke(address, v, bank) for bank, (name, v) in fields if v is not None}
        for name, edit in edits.items():
            text = f"Map cell ${address:04X}'s {name} = ${edit.value:02X}"
            self._set((edit.bank, address), text, edit)

    def set_tile_pixel(self, tile: int, x: int, y: int, color_index: int, bank: int = 0) -> None:
        """Tiles count from 0 at $8000 to 383."""
        tile = whole_number("tile", tile, 0, TILES_PER_BANK - 1)
        x, y = whole_number("x", x, 0, 7), whole_number("y", y, 0, 7)
        index, edits = whole_number("A colour index", color_index, 0, 3), []
        for plane in range(2):
            address = _VRAM + 16 * tile + 2 * y + plane
            others = self._copy().memory.peek(address, bank) & ~(0x80 >> x)
            edits.append(self._poke(address, others | (index >> plane & 1) << 7 - x, bank))
        name = tile_name(tile, bank)
        self._set((name, x, y), f"Pixel ({x}, {y}) of {name} = colour {index}", *edits)

    def import_tiles(self, path: StrPath) -> None:
        """Take each tile that differs from a picture that `GameBoy.export_tiles` wrote."""
        video = self.inspect().video
        ours = video.tiles[: video.banks]
        theirs = read_tiles(file_path("path", path), ours)
        for bank, tile in np.argwhere((ours != theirs).any(axis=(2, 3))).tolist():
            planes = np.packbits([theirs[bank, tile] >> plane & 1 for plane in range(2)], axis=-1)
            data, name = planes.T.ravel().tolist(), tile_name(tile, bank)
            edits = (self._poke(_VRAM + 16 * tile + n, byte, bank) for n, byte in enumerate(data))
            self._set(name, f"{name.capitalize()} is imported", *edits)

    def set_color(self, palette: int, color_index: int, color: int) -> None:
        """Palettes count as in `Video.palettes`. The colour is BGR555 in CGB mode, else a shade."""
        palette = whole_number("A palette", palette, 0, 2 * OBJECT_PALETTES - 1)
        index = whole_number("A colour index", color_index, 0, 3)
        if not self._base.console.ppu.cgb_mode:
            register = BGP if palette < OBJECT_PALETTES else (OBP0, OBP1)[palette & 1]
            shade = whole_number("A shade", color, 0, 3)
            self.poke(
                register,
                self._copy().memory.peek(register) & ~(3 << 2 * index) | shade << 2 * index,
            )
            return
        color = whole_number("A colour", color, 0, 0x7FFF)
        offset, clock = 8 * palette + 2 * index, self._base.clock
        edits = (Edit(clock, "palette", offset + n, color >> 8 * n & 0xFF) for n in range(2))
        name = color_name(palette, index).capitalize()
        self._set(name, f"{name} = ${color:04X}", *edits)

    def move_write(self, event: Event, dot: int) -> None:
        """Have a register write from a trace land on another dot of its line.

        The instruction keeps its place and its time, so nothing after it moves.
        """
        if not isinstance(event, Event):
            raise ArgumentError(f"Give a write from a trace's event_list, not {event!r}.")
        frame, line, own_dot = event.position
        trace = self._base.trace(frame)
        if event.kind != Kind.WRITE or event.address < IO or event not in trace.event_list:
            raise ArgumentError(f"This is not one of the history's register writes: {event}")
        name = _name(event.address, None)
        if any(edit.kind == "move" for edit in self._base.run.edits_at(event.clock - 1)):
            raise ArgumentError(f"This write to {name} has been moved already. Undo that first.")
        clock = trace.clock_at(line, dot)
        if clock is None:
            lacks = "has no" if trace.recorded(line, dot) else "is not recorded on"
            raise ArgumentError(f"Line {line} of frame {frame} {lacks} dot {dot}.")
        if dot == own_dot:
            self._changes.pop(event, None)
            self._scratch = None
            return
        if event.address in (BCPD, OCPD) and trace.dots["locks"][line, dot] & Lock.PALETTE_WRITE:
            raise ArgumentError(f"On dot {dot} the PPU holds the palettes, so the write is lost.")
        self._moved_in = frame + (line >= HEIGHT)
        text = f"The write to {name} on line {line} moves from dot {own_dot} to {dot}"
        self._set(event, text, *moved_write(event, clock))

    def preview(self) -> Preview:
        """The whole frame with and without the changes. Its dots before them stay as they were."""
        old, new = self._base.trace(self.frame), self._copy().trace(self.frame)
        before, after = frozen(old.picture()), frozen(new.picture())
        changed = frozen(differing(before, after))
        lines = tuple(
            LineChange(line, int(old.mode3[line]), int(new.mode3[line]))
            for line in np.flatnonzero(old.mode3 != new.mode3).tolist()
        )
        undone = () if changed.any() or lines else self._overwritten(new)
        return Preview(self.frame, self.changes, before, after, changed, lines, undone, new)

    def inspect(self) -> Moment:
        """The scratch copy on the dot of the changes, with them made."""
        return self._copy().inspect()

    def keep(self) -> Kept:
        """Put the changes into the console's history, and start afresh."""
        self._check_is_in_history()
        kept, base = Kept(self.changes, self._edits()), self._copy()
        self._session.insert(kept.edits)
        self._base = base
        self.drop()
        return kept

    def keep_in_rom(self, *, everywhere: bool = False, progress: Progress | None = None) -> RomEdit:
        """Change the bytes of the ROM that the game made these from, and start afresh.

        It raises and changes nothing unless a replay shows just these changes. With `everywhere`,
        other tiles, cells, objects or colours that come from the same bytes may change too.
        """
        self._check_is_in_history()
        session, base, edits = self._session, self._base, self._edits()
        if any(edit.kind == "move" for edit in edits):
            raise DotclockError("A moved write is a matter of timing, which no byte of ROM holds.")
        painted = {cell for edit in edits if (cell := edited_cell(edit, base.console))}
        twin = find_rom_edit(session, base, self._copy(), painted, everywhere, progress)
        base = twin.copy()
        twin.moves.seek(session.clock, progress)
        adopt(session, twin)
        self._base = base
        self.drop()
        return session.rom.edits[-1]

    def drop(self) -> None:
        self._changes, self._moved_in, self._scratch = {}, None, None

    def _check_is_in_history(self) -> None:
        run = self._session.run
        too_old = any(edit.clock < run.oldest.clock for edit in self._edits())
        if too_old or run.shared_with(self._base.run) is None:
            raise DotclockError("The dot of these changes is no longer in the history.")

    def _poke(self, address: int, value: int, bank: int | None = None) -> Edit:
        return checked(Edit(self._base.clock, "poke", address, value, bank), self._base.console)

    def _set(self, what: object, text: str, *edits: Edit) -> None:
        self._changes.pop(what, None)
        self._changes[what] = _Change(text, edits)
        self._scratch = None

    def _edits(self) -> tuple[Edit, ...]:
        return tuple(edit for change in self._changes.values() for edit in change.edits)

    def _copy(self) -> Session:
        if self._scratch is None:
            scratch = self._base.copy()
            scratch.insert(self._edits())
            self._scratch = scratch
        return self._scratch

    def _overwritten(self, trace: FrameTrace) -> tuple[str, ...]:
        later, notes = self._copy().copy(), {}
        later.moves.seek(trace.clock_at(HEIGHT - 1, DOTS_PER_LINE - 1) or trace.end)
        for change in self._changes.values():
            if (edit := change.edits[0]).kind == "poke":
                write = Writes(later.cursor, later.symbols).last_write(edit.target, edit.bank)
                if write is not None and write.pc is not None:
                    name = _name(int(edit.target), edit.bank)
                    notes[name] = f"{name} is afterwards {write.text}."
        return tuple(notes.values())


def _name(address: int, bank: int | None) -> str:
    return REGISTERS.get(address) or name_place(bank or 0, address)
