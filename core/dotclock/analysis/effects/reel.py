"""The frames around the cursor: each one's writes, and all that the PPU held as it began.

Every byte that goes into the picture is a *cell*, with a number: VRAM's two banks, then OAM,
palette RAM and the registers. So one piece of code follows a scroll register, a colour or a tile.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import VRAM, join_rows, make_cues
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, BGP, DMA, HDMA5, LCDC, OBP0, OBP1, OCPD, SCX, SCY, WX, WY
from dotclock.hardware.machine import Console
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.history import Replayer, Rows
from dotclock.inspection import HEIGHT, WIDTH, Kind, Mode, Outcome, finished_picture, stamp_place
from dotclock.registers import REGISTERS
from dotclock.session import Session
from dotclock.tracing import record_events

Numbers = NDArray[np.intp]
Chosen = NDArray[np.bool_]
Recorded = TypeVar("Recorded")

OAM_CELLS, COLOR_CELLS, REGISTER_CELLS, CELLS = 0x4000, 0x4100, 0x4180, 0x4190
DMG_PALETTES = (BGP, OBP0, OBP1)
FOLLOWED = (LCDC, SCY, SCX, WY, WX, *DMG_PALETTES)
POKED = -(2**31)  # the place of a write that no instruction made
_PALETTE_RAM = 64
_FIRST_PIXEL_DOT = 92  # at the earliest
_KEPT = 320  # frames on each side of those last asked for

_WRITE = np.dtype(
    [
        ("clock", np.int64),
        ("frame", np.int64),
        ("place", np.int32),  # the instruction's bank and address. For a DMA, the one that began it
        ("line", np.int16),
        ("dot", np.int16),
        ("shows", np.int16),  # the first line that is mostly drawn after it
        ("cell", np.uint16),
        ("value", np.uint8),
        ("before", np.uint8),
        ("copied", np.bool_),  # by a DMA
        ("drawing", np.bool_),  # it comes while its line's pixels go out
    ]
)
_WRITTEN = ((VRAM, 0x9FFF), (OAM, OAM + OAM_SIZE - 1), (LCDC, WX), (HDMA5, HDMA5))
_WATCHES = WatchSet(
    [
        *(Watch(Kind.WRITE, span, stops=False) for span in (*_WRITTEN, (BCPD, BCPD), (OCPD, OCPD))),
        Watch(Kind.DMA_WRITE, stops=False),
        Watch(Kind.LCD_ON),
    ]
)


def cell_of(register: int) -> int:
    return REGISTER_CELLS + register - LCDC


_SIZES = {VRAM: OAM_CELLS, OAM: COLOR_CELLS - OAM_CELLS, BCPD: _PALETTE_RAM, OCPD: _PALETTE_RAM}
_SIZES |= dict.fromkeys(range(LCDC, LCDC + CELLS - REGISTER_CELLS), 1)
_ADDRESSES = np.repeat(list(_SIZES), list(_SIZES.values()))  # by cell, as a cue names it
_INDICES = np.concatenate([np.arange(size) for size in _SIZES.values()])


def addresses_of(cells: Any) -> list[int]:
    """Each register's, with one for all of VRAM, one for OAM and one for each palette RAM."""
    return list(np.unique(_ADDRESSES[cells]).tolist())


def names_of(addresses: Sequence[int]) -> tuple[str, ...]:
    memories = {VRAM: "VRAM", OAM: "OAM"}
    return tuple(sorted(memories.get(address) or REGISTERS[address] for address in addresses))


def cues_of(clocks: Any, cells: Any, values: Any) -> Rows:
    return make_cues(clocks, _ADDRESSES[cells], _INDICES[cells], values)


def channels_of(colors: Numbers) -> Numbers:
    """Red, green and blue, along one more axis."""
    return np.asarray(colors[..., None] >> np.array([0, 5, 10]) & 31)


def shades_of(palettes: NDArray[np.integer]) -> Numbers:
    """The four of a DMG's palette, along one more axis."""
    return np.asarray(palettes[..., None] >> np.arange(0, 8, 2) & 3)


def changing(writes: Rows) -> Rows:
    return writes.compress(writes["value"] != writes["before"])


def on_screen(writes: Rows) -> Rows:
    """Those that are in time for some pixel of their own frame."""
    return writes.compress((writes["shows"] < HEIGHT) | writes["drawing"])


class Take(NamedTuple):
    """One frame."""

    start: int  # its first clock
    shown: bool
    state: NDArray[np.uint8]  # by cell, just before it
    writes: Rows


class Reel:
    """Frames in a row. `now` is the index of the one that is asked about."""

    def __init__(self, takes: Sequence[Take], frames: range, frame: int) -> None:
        self.takes, self.frames, self.now = takes, frames, frame - frames.start
        self._by_line: dict[int, Numbers] = {}

    @cached_property
    def writes(self) -> Rows:
        return join_rows([take.writes for take in self.takes])

    @cached_property
    def shown(self) -> Chosen:
        return np.array([take.shown for take in self.takes])

    @cached_property
    def _cells(self) -> NDArray[np.uint16]:
        return self.writes["cell"].copy()

    def writes_to(self, cells: Any) -> Rows:
        if len(cells) == 1:
            return self.writes.compress(self._cells == cells[0])
        wanted = np.zeros(CELLS, np.bool_)
        wanted[cells] = True
        return self.writes.compress(wanted.take(self._cells))

    def index_of(self, writes: Rows) -> Numbers:
        return np.asarray(writes["frame"] - self.frames.start)

    def states(self, cells: Any) -> NDArray[np.uint8]:
        """By frame and cell."""
        return np.array([take.state[cells] for take in self.takes])

    def by_line(self, cell: int) -> Numbers:
        """By frame and line: its value for most of that line."""
        if cell not in self._by_line:
            writes = self.writes_to([cell])
            values = np.full((len(self.takes), HEIGHT + 1), -1, np.intp)
            values[:, 0] = self.states(cell)
            values[self.index_of(writes), writes["shows"].clip(0, HEIGHT)] = writes["value"]
            latest = np.maximum.accumulate((values >= 0) * np.arange(HEIGHT + 1), axis=1)
            self._by_line[cell] = np.take_along_axis(values, latest, axis=1)[:, :HEIGHT]
        return self._by_line[cell]


class Archive:
    """Records each frame once, so that the next question about the same run costs little."""

    def __init__(self, session: Session, frame: int) -> None:
        self.session, self.frame, run = session, frame, session.run
        self._first = min(frame, run.regular_keyframe(session.cursor.floor).position.frame + 1)
        self.shelf = _shelf(run.forks, run.edits, session.rom.data)

    def frames(self, before: int, after: int) -> range:
        return range(max(self._first, self.frame - before), self.frame + after + 1)

    def reel(self, frames: range) -> Reel:
        return Reel(self.fetch("takes", frames, _record_takes), frames, self.frame)

    def fetch(
        self, key: Hashable, frames: range, record: Callable[[Replayer, range], list[Recorded]]
    ) -> list[Recorded]:
        """`record` starts just before some frames, and returns something for each."""
        near = range(frames.start - _KEPT, frames.stop + _KEPT)
        known = {frame: kept for frame, kept in self.shelf.get(key, {}).items() if frame in near}
        missing = np.array([frame for frame in frames if frame not in known], np.int64)
        for gap in np.split(missing, np.flatnonzero(np.diff(missing) > 1) + 1):
            if len(gap):
                batch = range(int(gap[0]), int(gap[-1]) + 1)
                recorded = record(self.session.scratch_replayer(batch.start), batch)
                known.update(zip(batch, recorded, strict=True))
        self.shelf[key] = known
        return [known[frame] for frame in frames]


@lru_cache(maxsize=1)
def _shelf(*run: Hashable) -> dict[Hashable, Any]:
    """What is known of the run that these name. It outlasts the copies that the window asks on."""
    return {}


def _record_takes(replayer: Replayer, frames: range) -> list[Take]:
    takes: list[Take] = []
    for first in range(0, len(frames), 64):  # numpy is quicker on many, and they must fit in memory
        console, heads, batches = replayer.console, [], list[Rows]()
        starters = [stamp_place(console.writers.high[port & 0xFF]) for port in (DMA, HDMA5)]
        for frame in frames[first : first + 64]:
            state, recorded = _state(console), record_events(replayer, frame, _WATCHES)
            picture = finished_picture(console)
            heads.append((recorded.start, picture.shown and picture.frame == frame, state))
            batches += recorded.events, recorded.copies
        rows = join_rows(batches)
        rows = rows.take(np.argsort(rows["clock"], kind="stable"))
        writes = _as_writes(rows, starters, console.ppu.cgb_mode)
        _note_before(writes, np.array([state for *_, state in heads]), frames[first])
        edges = np.searchsorted(writes["clock"], [start for start, *_ in heads[1:]])
        takes += (
            Take(*head, own) for head, own in zip(heads, np.split(writes, edges), strict=True)
        )
    return takes


def _state(console: Console) -> NDArray[np.uint8]:
    ppu, registers = console.ppu, bytearray(CELLS - REGISTER_CELLS)
    for register in FOLLOWED:
        registers[register - LCDC] = getattr(ppu.registers, REGISTERS[register].lower())
    parts: Any = ppu.vram, ppu.oam, ppu.bg_palettes.data, ppu.object_palettes.data, registers
    return np.frombuffer(b"".join(parts), np.uint8)


def _as_writes(rows: Rows, starters: list[tuple[int, int]], cgb_mode: bool) -> Rows:
    """The events that reached a cell. `starters` began the last DMAs before them."""
    address, kind = rows["address"].astype(np.intp), rows["kind"].copy()
    cells = np.where(address < OAM, rows["bank"] * VRAM_BANK_SIZE + address - VRAM, -1)
    in_oam = (address >= OAM) & (address < OAM + OAM_SIZE)
    cells[in_oam] = address[in_oam] - OAM + OAM_CELLS
    for register in FOLLOWED:
        if not (cgb_mode and register in DMG_PALETTES):
            cells[address == register] = cell_of(register)
    for port, first in ((BCPD, COLOR_CELLS), (OCPD, COLOR_CELLS + _PALETTE_RAM)):
        through = (address == port) & (kind == int(Kind.WRITE)) & bool(cgb_mode)
        cells[through] = first + rows["detail"][through]

    places = rows["pc_bank"].astype(np.int32) << 16 | rows["pc"]
    copied = kind == int(Kind.DMA_WRITE)
    for register, (bank, pc) in zip((DMA, HDMA5), starters, strict=True):
        own = np.flatnonzero(copied & ((address >= OAM) == (register == DMA)))
        starts = np.flatnonzero(address == register)
        places[own] = np.append(bank << 16 | pc, places[starts])[starts.searchsorted(own)]
    places[kind == int(Kind.EDIT)] = POKED

    writes = np.zeros(len(rows), _WRITE)
    for name in ("clock", "frame", "line", "dot", "value"):
        writes[name] = rows[name]
    writes["place"], writes["cell"], writes["copied"] = places, cells, copied
    writes["drawing"] = (rows["mode"] == int(Mode.DRAWING)) & (rows["dot"] > _FIRST_PIXEL_DOT)
    writes["shows"] = rows["line"] + (rows["dot"] > _FIRST_PIXEL_DOT + WIDTH // 2)
    arrived = (rows["outcome"] == int(Outcome.DONE)) & (kind != int(Kind.LCD_ON))
    return writes.compress(arrived & (cells >= 0))


def _note_before(writes: Rows, states: NDArray[np.uint8], first_frame: int) -> None:
    order = np.argsort(writes["cell"], kind="stable")
    cells, frames = writes["cell"][order], writes["frame"][order] - first_frame
    again = (np.diff(cells, prepend=CELLS) == 0) & (np.diff(frames, prepend=-1) == 0)
    earlier = np.roll(writes["value"][order], 1)
    writes["before"][order] = np.where(again, earlier, states[frames, cells])
