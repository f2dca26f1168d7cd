"""Every instruction and every access of a run, recorded a stretch at a time as it is asked for."""

from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from dotclock.analysis.origin.flow import REGISTER_NAMES, result_masks
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.bus import OAM
from dotclock.hardware.cpu.microcode import PREFIXED
from dotclock.hardware.io import BCPD, OCPD
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.banks import ECHO, ECHO_DISTANCE, mapped_bank, peek_bank, without_echo
from dotclock.history import NO_EVENTS, Edit, Replayer, Rows
from dotclock.inspection import DOTS_PER_FRAME, Event, Kind, Outcome, is_kind, read_events
from dotclock.session import Session

PALETTES = 0x10000  # palette RAM has no address, so its 128 bytes are given these
STRETCH = DOTS_PER_FRAME

_PREFIX = 0xCB
_KEPT = 6
_KINDS = (Kind.EXECUTE, Kind.READ, Kind.WRITE, Kind.DMA_WRITE)
_EVERYTHING = WatchSet(Watch(kind, stops=False) for kind in _KINDS)


class Cell(NamedTuple):
    """A byte of memory."""

    bank: int
    address: int


def cell_at(bank: int, address: int) -> Cell:
    return Cell(bank, without_echo(address))


def value_at(console: Console, cell: Cell) -> int:
    if cell.address < PALETTES:
        return peek_bank(console, *cell)
    side, index = divmod(cell.address - PALETTES, 64)
    return (console.ppu.bg_palettes, console.ppu.object_palettes)[side].data[index]


def routine_of(instruction: Event) -> int:
    prefixed = instruction.value == _PREFIX
    return PREFIXED + (instruction.detail & 0xFF) if prefixed else instruction.value


class Stretch:
    """The dots after `start`, up to `end`."""

    def __init__(self, replayer: Replayer, start: int, end: int) -> None:
        self.start, self.end = start, end
        replayer.seek(start)
        self.console: Console = replayer.emulator.copy().console  # as it was at the start
        batches, self._edits = [], list[tuple[Edit, Cell | None]]()
        replayer.exact = True
        for rows in replayer.watch(end, _EVERYTHING):
            batches.append(rows.tobytes())
            edits = replayer.run.edits_at(replayer.console.clock)
            self._edits += ((edit, edited_cell(edit, replayer.console)) for edit in edits)
        replayer.exact = False
        rows = np.frombuffer(b"".join(batches), NO_EVENTS.dtype)
        self._instructions = run = rows.compress(is_kind(rows, Kind.EXECUTE))
        self._clocks = np.ascontiguousarray(run["clock"])
        routines = np.where(
            run["value"] == _PREFIX, PREFIXED + (run["detail"] & 0xFF), run["value"]
        )
        self._sets, self._setters = result_masks()[routines], dict[int, np.ndarray]()
        self._every = np.arange(len(run))
        self._accesses = rows.compress(is_kind(rows, Kind.READ, Kind.WRITE))
        self._access_clocks = np.ascontiguousarray(self._accesses["clock"])
        writes = is_kind(rows, Kind.WRITE, Kind.DMA_WRITE) & (rows["outcome"] == int(Outcome.DONE))
        self._writes = stores = rows.compress(writes)
        address = stores["address"].astype(np.intp)
        address -= ECHO_DISTANCE * ((address >= ECHO) & (address < OAM))
        self._by_cell: dict[Cell, tuple[np.ndarray, np.ndarray]] = {}
        self._cells = stores["bank"].astype(np.intp) << 17 | address
        ports = ((address == BCPD) | (address == OCPD)) & self.console.ppu.cgb_mode
        self._colors = np.where(ports, PALETTES + 64 * (address == OCPD) + stores["detail"], -1)

    def instruction_before(self, clock: int, register: int | None = None) -> Event | Edit | None:
        """The last that began before a clock, or else the last to set a register."""
        rows = self._every
        if register is not None:
            if register not in self._setters:
                self._setters[register] = np.flatnonzero(self._sets >> register & 1)
            rows = self._setters[register]
        count = int(np.searchsorted(rows, np.searchsorted(self._clocks, clock)))
        found = read_events(self._instructions[rows[count - 1 : count]]) if count else []
        for edit, _ in reversed(self._edits):
            named = edit.kind == "register" and register in REGISTER_NAMES.get(str(edit.target), ())
            if named and (found[0].clock if found else -1) < edit.clock <= clock:
                return edit
        return found[0] if found else None

    def accesses_after(self, clock: int, count: int) -> list[Event]:
        first = int(np.searchsorted(self._access_clocks, clock, "right"))
        return read_events(self._accesses[first : first + count])

    def reads_like(self, read: Event) -> Rows:
        """All that its instruction makes, in the order of time."""
        rows = self._accesses
        own = (rows["pc"] == read.pc) & (rows["pc_bank"] == read.pc_bank)
        return rows.compress(own & is_kind(rows, Kind.READ))

    def is_written(self, addresses: range, first: int, last: int) -> bool:
        rows = self._writes
        inside = (rows["address"] >= addresses.start) & (rows["address"] < addresses.stop)
        return bool((inside & (rows["clock"] >= first) & (rows["clock"] <= last)).any())

    def write_to(self, cell: Cell, after: int, until: int, last: bool) -> Event | Edit | None:
        """The first or the last that arrived from one clock to another, both included."""
        if cell not in self._by_cell:
            cells = self._colors if cell.address >= PALETTES else self._cells
            own = self._writes[cells == cell.bank << 17 | cell.address]
            self._by_cell[cell] = own, np.ascontiguousarray(own["clock"])
        rows, clocks = self._by_cell[cell]
        rows = rows[clocks.searchsorted(after) : clocks.searchsorted(until, "right")]
        found: list[Event | Edit] = [*read_events(rows[-1:] if last else rows[:1])]
        found += (it for it, where in self._edits if where == cell and after <= it.clock <= until)
        ordered = sorted(found, key=lambda it: it.clock)
        return ordered[-1 if last else 0] if found else None

    def source_of(self, copy: Event) -> Cell:
        """The byte that a DMA copied."""
        rows = self._writes
        row = rows[(rows["clock"] == copy.clock) & (rows["address"] == copy.address)][0]
        return cell_at(int(row["source_bank"]), copy.detail)


class Recording:
    def __init__(self, session: Session, origin: int = 0) -> None:
        """Stretches start at whole frames from the clock `origin`."""
        self.first, self.replayed = session.run.oldest.clock, 0
        self._replayer = session.scratch_replayer()
        self._origin = origin
        self._kept = OrderedDict[int, Stretch]()

    def at(self, clock: int) -> Stretch:
        """The one that holds a clock, which must come after `first`."""
        start = clock - 1 - (clock - 1 - self._origin) % STRETCH
        if start not in self._kept:
            self.replayed += 1
            self._kept[start] = Stretch(self._replayer, max(start, self.first), start + STRETCH)
            if len(self._kept) > _KEPT:
                self._kept.popitem(last=False)
        self._kept.move_to_end(start)
        return self._kept[start]

    def accesses(self, instruction: Event, count: int) -> list[Event]:
        """Its reads and writes. They may fall into the next stretch."""
        stretch = self.at(instruction.clock + 1)
        found = stretch.accesses_after(instruction.clock, count)
        if len(found) < count:
            found += self.at(stretch.end + 1).accesses_after(instruction.clock, count - len(found))
        return [event for event in found if event.pc == instruction.pc]


def edited_cell(edit: Edit, console: Console) -> Cell | None:
    if edit.kind == "palette":
        return Cell(0, PALETTES + int(edit.target))
    if edit.kind not in ("poke", "move"):
        return None
    address, named = int(edit.target), edit.kind == "poke" and edit.bank is not None
    return cell_at(edit.bank or 0 if named else mapped_bank(console, address), address)
