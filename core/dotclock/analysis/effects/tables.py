"""The table that an effect's values come from: all that one instruction reads in many frames."""

from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from dotclock.analysis.effects.curves import stretch_around
from dotclock.analysis.effects.facts import Table
from dotclock.analysis.effects.groups import Group
from dotclock.analysis.effects.raster import Raster
from dotclock.analysis.effects.reel import COLOR_CELLS, Numbers
from dotclock.analysis.experiment import join_rows
from dotclock.analysis.origin import TableFinder
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.memory import rom_offset
from dotclock.hardware.probe.condition import Op
from dotclock.hardware.probe.events import CpuRow
from dotclock.hardware.record import attach, dtype_of
from dotclock.history import Replayer
from dotclock.inspection import (
    DOTS_PER_FRAME,
    HEIGHT,
    LINES_PER_FRAME,
    Event,
    Kind,
    Memory,
    read_events,
)

_MOST_EVENTS = 8192  # between two pauses of a replay
_BLOCK = 16  # frames for which the reading instruction is taken to be the same
_GAP = 8  # bytes between two reads of one table
_WIDER = 32  # frames on each side
_BC, _DE, _HL = 0, 1, 2
_POINTERS = {0x0A: _BC, 0x1A: _DE}  # by opcode
_POPS, _THROUGH_C, _DIRECT, _DIRECT_HIGH = (0xC1, 0xD1, 0xE1, 0xF1), 0xF2, 0xFA, 0xF0


class Tables:
    def __init__(self, raster: Raster) -> None:
        self._raster, self._session = raster, raster.archive.session

    @cached_property
    def _finder(self) -> TableFinder:
        return TableFinder(self._session, self._raster.trace.start)

    def of(self, group: Group) -> Table | None:
        if group.cells[0] < COLOR_CELLS or (read := self._reader(group)) is None:
            return None
        raster, reads = self._raster, self._all_reads(read, group)
        if len(now := np.unique(reads.get(raster.trace.frame, []))) < 2:
            return None
        # What is further off than this frame's steps is another table, or the other of two buffers.
        every = _addresses(reads)
        step = int(np.median(np.diff(now)))
        pieces = np.split(every, np.flatnonzero(np.diff(every) > max(4 * step, _GAP)) + 1)
        table = max(pieces, key=lambda piece: np.isin(now, piece).sum())
        if len(table) < 2 or 2 * np.isin(now, table).sum() < len(now):
            return None
        if self._serves_line_0(group, read.bank, int(table[0]) - step, reads):
            table = np.append(table[0] - step, table)
        firsts = np.diff([addresses[0] for addresses in reads.values()])
        first, bank = int(table[0]), read.bank
        label, beyond = self._session.symbols.nearest(bank, first) or (None, 0)
        return Table(
            bank=bank,
            address=first,
            length=int(np.ptp(table) + np.gcd.reduce(np.diff(table))),
            offset=rom_offset(self._session.console, bank, first) if first < 0x8000 else None,
            label=self._session.symbols.describe(bank, first) if label and beyond <= 0xFF else None,
            whole=bool((firsts > 0).any() == (firsts < 0).any()),
        )

    def _all_reads(self, read: Event, group: Group) -> dict[int, Numbers]:
        """Replaying is costly, so it looks further only while that may show more of the table."""
        raster = self._raster
        nearest = self._reads(read, group, raster.near.frames)
        if len({addresses.tobytes() for addresses in nearest.values()}) <= 1:
            return nearest
        wider = self._reads(read, group, raster.archive.frames(_WIDER, _WIDER))
        seen = _addresses(wider)
        if np.ptp(seen) == np.ptp(_addresses(nearest)) and np.diff(seen).max(initial=0) <= _GAP:
            return wider
        follows_far = group.reel is not raster.near
        return self._reads(read, group, group.frames if follows_far else raster.far_frames)

    def _serves_line_0(
        self, group: Group, bank: int, address: int, reads: dict[int, Numbers]
    ) -> bool:
        """Whether the byte before a table that stands still is what other code sets for line 0."""
        now = reads[self._raster.trace.frame]
        still = all(addresses[0] == now[0] == now.min() for addresses in reads.values())
        lacks_one = len(now) < len(group.band) + (group.band.stop == group.lines[-1])
        if group.band.start or not (still and lacks_one) or address >> 12 != now[0] >> 12:
            return False
        byte = Memory(self._session.console, self._session.symbols).peek(address, bank or None)
        return bool(byte in group.raster.near.by_line(group.cells[0])[:, 0])

    def _reader(self, group: Group) -> Event | None:
        """Of the first instruction in the loop that writes different values."""
        writes, raster = group.writes, self._raster
        _, firsts, counts = np.unique(writes["place"], return_index=True, return_counts=True)
        for first in np.sort(firsts[2 * counts > counts.max()])[:4]:
            own = writes.compress(writes["place"] == writes["place"][first])
            if len(own) >= 3 and own["place"][0] in group.changes["place"]:
                readers = raster.archive.shelf.setdefault("readers", {})
                key = int(own["place"][0]), group.family, raster.trace.frame // _BLOCK
                if key not in readers:
                    events = raster.scene.writes.compress(
                        np.isin(raster.scene.writes["clock"], own["clock"])
                    )
                    readers[key] = self._finder.reader_of(read_events(events))
                reader: Event | None = readers[key]
                return reader
        return None

    def _reads(self, read: Event, group: Group, frames: range) -> dict[int, Numbers]:
        """By frame, the addresses that it reads in the effect's loop, if it reads any."""
        key = read.pc_bank, read.pc, read.bank, read.address >> 12 if read.bank else 0
        recorded = self._raster.archive.fetch(key, frames, partial(_record_reads, read))
        wanted = np.zeros(LINES_PER_FRAME, np.bool_)
        wanted[max(group.lines[0] - 2, 0) : group.lines[-1] + 1] = True
        # The loop may go on through the table, above and below the lines where it changes a value.
        lines_now = recorded[frames.index(self._raster.trace.frame)][0]
        wanted[lines_now] = True
        loop = stretch_around(wanted[:HEIGHT], group.lines[0], gap=2)
        wanted = np.isin(np.arange(LINES_PER_FRAME), loop)
        wanted[HEIGHT:] = loop.start <= 1  # line 0 gets its value in VBlank
        wanted |= np.count_nonzero(~wanted[lines_now]) <= 1  # the first, read before the wait
        found = {
            frame: addresses[wanted[lines]]
            for frame, (lines, addresses) in zip(frames, recorded, strict=True)
        }
        return {frame: addresses for frame, addresses in found.items() if len(addresses)}


def _addresses(reads: dict[int, Numbers]) -> Numbers:
    return np.unique(np.concatenate(list(reads.values())))


def _record_reads(read: Event, replayer: Replayer, frames: range) -> list[tuple[Numbers, Numbers]]:
    """It watches the instruction, since a watch on the table would slow all the code near that."""
    in_its_bank = (Op.NUMBER, read.address), (Op.BANK, 0), (Op.NUMBER, read.bank), (Op.EQUAL, 0)
    watch = Watch(
        Kind.EXECUTE, (read.pc, read.pc), bank=read.pc_bank, condition=in_its_bank, stops=False
    )
    cpus, console = np.zeros(_MOST_EVENTS, dtype_of(CpuRow)), replayer.console
    attach(console.probe.cpus, cpus)
    end = console.clock + len(frames) * DOTS_PER_FRAME
    batches = [
        (rows.copy(), cpus[: len(rows)].copy()) for rows in replayer.watch(end, WatchSet([watch]))
    ]
    rows, states = (join_rows(column) for column in zip(*batches, strict=True))
    pairs = states["registers"].copy().view(">u2").reshape(-1, 4).astype(np.intp)
    opcodes, operands = rows["value"], rows["detail"].astype(np.intp)
    addresses = np.select(
        [
            *(opcodes == opcode for opcode in _POINTERS),
            np.isin(opcodes, _POPS),
            opcodes == _THROUGH_C,
            opcodes == _DIRECT,
            opcodes == _DIRECT_HIGH,
        ],
        [
            *(pairs[:, pair] for pair in _POINTERS.values()),
            rows["sp"],
            0xFF00 | pairs[:, _BC],
            operands,
            0xFF00 | operands,
        ],
        pairs[:, _HL],
    )
    edges = rows["frame"].searchsorted([*frames, frames.stop])
    lines = rows["line"].astype(np.intp)
    return [(lines[a:b], addresses[a:b]) for a, b in pairwise(edges)]
