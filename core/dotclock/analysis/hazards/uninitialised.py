"""Pictures that depend on what memory held when the power came on.

The bytes that nothing has written get other contents on scratch consoles. If a picture then
differs, halving finds a byte that it takes, and a watch finds the instruction that read that byte.
A scratch console that differs only in such bytes rests until the true run next uses one of them.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import Difference, Trial, first_to_differ
from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Indices, blame
from dotclock.analysis.hazards.unset_uses import ANY_BYTE, UnsetUses, byte_set
from dotclock.arguments import ArgumentError, Progress
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import DMA, HDMA5, OBP0, OCPD
from dotclock.hardware.machine import Console
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.probe.banks import without_echo
from dotclock.hardware.traits import traits
from dotclock.hardware.unset import Noisy, noise, noisy_memories
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_FRAME,
    Event,
    Kind,
    Mode,
    Position,
    is_kind,
    name_place,
    position_of,
    read_events,
)
from dotclock.registers import REGISTERS
from dotclock.session import Session

Bytes = NDArray[np.uint8]

_MOST = 6  # findings
_SETTLING_FRAMES = 8
_SEEDS = range(2, 10)  # to try, when the first has shown nothing
_LATE_STARTS = (16, 256)  # frames before a difference
_READ_BY_THE_PPU = (OAM, OBP0, OCPD)
_READS = (
    Watch(Kind.UNSET_READ, stops=False),
    *(Watch(Kind.WRITE, (register, register), stops=False) for register in (DMA, HDMA5)),
)
_READERS = {0: "it is read", DMA: "OAM DMA copies it", HDMA5: "VRAM DMA copies it"}


def find_uninitialised(
    session: Session,
    start: int,
    frame: int,
    until: int,
    uses: UnsetUses | None,
    progress: Progress | None,
) -> Iterator[tuple[Mark, Difference, int | None]]:
    """In the pictures from `frame` to the clock `until`, by what was unset on the clock `start`.

    Each comes with a seed that shows it, if one is found. Without `uses`,
    any byte may be used at any time.
    """
    uses = uses or UnsetUses(until)
    if not session.run.since_power_on or start >= until or not uses.next(start, ANY_BYTE):
        return
    search = _Search(session, start, frame, uses)
    suspects = search.unset
    for _ in range(_MOST):
        if not (found := search.run(search.patterns, suspects, start, until, progress)):
            return
        number, difference = found
        mark, difference, alike = search.culprit(search.patterns[number], suspects, difference)
        yield mark, difference, search.seed_that_shows(alike, number, difference)
        suspects, progress = suspects[~np.isin(suspects, alike)], None


class _Search:
    """A byte is known by its place among all the noisy memories in a row."""

    def __init__(self, session: Session, start: int, frame: int, uses: UnsetUses) -> None:
        self._session, self._start, self._frame, self._uses = session, start, frame, uses
        self._reader = session.scratch_replayer()
        self._reader.seek(start)
        self._origin = position_of(self._reader.console.ppu)
        self._memories = memories = noisy_memories(self._reader.console)
        self._starts = [0, *accumulate(len(memory.stamps) for memory in memories)]
        self._banks = np.concatenate([np.full(len(it.stamps), it.bank) for it in memories])
        self._addresses = np.concatenate([_addresses(it) for it in memories])
        self._reads: dict[int, Event] = {}  # the first of each byte
        self._dma_starts: dict[int, Event] = {}
        self._watches = WatchSet(_READS)
        seed = session.run.ram_seed
        self.unset = np.flatnonzero(np.concatenate([_unset(it, seed) for it in memories]))
        random = np.concatenate([noise(0 if seed else 1, memory) for memory in memories])
        self.patterns = [random, ~random, np.concatenate([_objects(it) for it in memories])]
        if seed is not None:
            self.patterns.append(np.zeros_like(random))

    def run(
        self,
        patterns: list[Bytes],
        places: Indices,
        start: int,
        until: int,
        progress: Progress | None = None,
    ) -> tuple[int, Difference] | None:
        """The first difference that any of the patterns makes in these places, with its number."""
        trials = (self._trial(pattern, places, start) for pattern in patterns)
        needed = {number: trial for number, trial in enumerate(trials) if trial}
        clocks = range(start, until + 1)
        return first_to_differ(self._reader.run, needed, clocks, self._frame, progress)

    def seed_that_shows(self, places: Indices, number: int, seen: Difference) -> int | None:
        """One whose noise in these places gives another picture than no noise does, as early."""
        own = self._session.run.ram_seed
        if own is None and number == 0:
            return 1
        if own is not None:  # the true run is then no measure for any other seed
            return own if self.run(self.patterns[-1:], places, self._start, seen.clock) else None
        patterns = [np.concatenate([noise(seed, it) for it in self._memories]) for seed in _SEEDS]
        found = self.run(patterns, places, self._start, seen.clock)
        return found and _SEEDS[found[0]]

    def _trial(self, pattern: Bytes, places: Indices, start: int) -> Trial | None:
        """It begins no sooner than it must. None if no such byte is used again."""
        stretch = self._uses.next(start, byte_set(self._banks[places], self._addresses[places]))
        return stretch and Trial(
            max(start, stretch.start),
            partial(self._fill, pattern, places),
            stretch.end,
            settling=_SETTLING_FRAMES,
            keyframe=stretch.keyframe,
            level=_level,
            sequel=self._sequel,
        )

    def _sequel(self, truth: Console, twin: Console) -> Trial | None:
        pattern, differs = np.zeros_like(self.patterns[0]), np.zeros(self._starts[-1], np.bool_)
        for (ours, first), (theirs, _) in zip(self._placed(truth), self._placed(twin), strict=True):
            part = slice(first, first + len(ours.stamps))
            pattern[part], differs[part] = theirs.copies[0], ours.copies[0] != theirs.copies[0]
        return self._trial(pattern, np.flatnonzero(differs), truth.clock)

    def _placed(self, console: Console) -> Iterator[tuple[Noisy, int]]:
        """Each memory with its first place. The object palettes go if a boot ROM ends CGB mode."""
        firsts = {it[:2]: at for it, at in zip(self._memories, self._starts, strict=False)}
        return ((memory, firsts[memory[:2]]) for memory in noisy_memories(console))

    def _fill(self, pattern: Bytes, places: Indices, console: Console) -> None:
        for memory, first in self._placed(console):
            own = places[(places >= first) & (places < first + len(memory.stamps))]
            own = own[memory.stamps[own - first] == 0]
            for cells in memory.copies:
                cells[own - first] = pattern[own] & memory.bits

    def culprit(
        self, pattern: Bytes, suspects: Indices, seen: Difference
    ) -> tuple[Mark, Difference, Indices]:
        """Also returns the bytes that are read in the same way, which are the same bug."""
        start = self._latest_start(pattern, suspects, seen)
        likely = [*self._reads]
        for memory, first in zip(self._memories, self._starts, strict=False):
            likely += (
                range(first, first + len(memory.stamps))
                if memory.address in _READ_BY_THE_PPU
                else ()
            )
        is_likely = np.isin(suspects, likely)
        order, tried = np.concatenate([suspects[is_likely], suspects[~is_likely]]), {}

        def differs(count: int) -> bool:
            if found := self.run([pattern], order[:count], start, seen.clock):
                tried[count] = found[1]
            return found is not None

        most = int(is_likely.sum()) if differs(int(is_likely.sum())) else len(order)
        count = bisect_left(range(most), True, 1, key=differs)
        place, seen = int(order[count - 1]), tried.get(count) or seen
        number = bisect_right(self._starts, place) - 1
        memory, first = self._memories[number], self._starts[number]
        name = self._name(memory, place - first)
        if memory.address not in _READ_BY_THE_PPU and (read := self._reads.get(place)):
            text = f"Nothing has written {name} when {_READERS[read.detail]}."
            who = read.pc_bank, read.pc
            alike = [at for at, it in self._reads.items() if (it.pc_bank, it.pc) == who]
            return blame(catalog.UNINITIALISED, read, text), seen, np.array(alike)
        use = "the PPU reads" if memory.address in _READ_BY_THE_PPU else "is used"
        whole = np.arange(first, first + len(memory.stamps))
        mark = self._at_first_pixel(seen, f"Nothing has written {name}, which {use}.")
        return mark, seen, np.array([place]) if memory.address == OBP0 else whole

    def _latest_start(self, pattern: Bytes, suspects: Indices, seen: Difference) -> int:
        """Halving takes a dozen trials. They are short if late noise gives the same picture."""
        starts = [seen.clock - frames * DOTS_PER_FRAME for frames in _LATE_STARTS]
        starts = [start for start in starts if start > self._start]
        for clock in (*reversed(starts), seen.clock):
            self._follow_reads(clock)
        for start in starts:
            _, late = self.run([pattern], suspects, start, seen.clock) or (0, None)
            if late and late.clock == seen.clock and np.array_equal(late.without, seen.without):
                return start
        return self._start

    def _follow_reads(self, until: int) -> None:
        reader = self._reader
        while reader.console.clock < until:
            stretch = self._uses.next(reader.console.clock, ANY_BYTE)
            if stretch is None or stretch.start >= until:
                return
            if stretch.keyframe and stretch.start > reader.console.clock:
                reader.emulator.restore(stretch.keyframe)
            for rows in reader.watch(min(stretch.end, until), self._watches, until <= stretch.end):
                self._note_reads(rows)

    def _note_reads(self, rows: Rows) -> None:
        wanted = is_kind(rows, Kind.WRITE)
        places = rows["bank"].astype(np.intp) << 16 | rows["address"]
        wanted[np.unique(places, return_index=True)[1]] = True
        for event in read_events(rows.compress(wanted)):
            if event.kind == Kind.WRITE:
                self._dma_starts[event.address] = event
            elif (place := self._place(event)) is not None and place not in self._reads:
                by = self._dma_starts.get(event.detail, event)
                self._reads[place] = event._replace(pc=by.pc, pc_bank=by.pc_bank)

    def _place(self, read: Event) -> int | None:
        for memory, first in zip(self._memories, self._starts, strict=False):
            offset = without_echo(read.address) - memory.address
            if (
                memory.bank == read.bank
                and 0 <= offset < len(memory.stamps)
                and memory.address != OCPD
            ):
                return first + offset
        return None

    def _name(self, memory: Noisy, offset: int) -> str:
        address = memory.address + offset
        if memory.address == OCPD:
            return f"colour {offset // 2 % 4} of object palette {offset // 8}"
        if memory.address == OAM:
            return f"${address:04X} (object {offset // 4} in OAM)"
        label = self._session.symbols.describe(memory.bank, address)
        return REGISTERS.get(address) or name_place(memory.bank, address, label)

    def _at_first_pixel(self, seen: Difference, text: str) -> Mark:
        position = Position(seen.frame, int(seen.changed.any(axis=1).argmax()), 0)
        with suppress(ArgumentError):  # a frame with the LCD off may lack that line
            return Mark(
                catalog.UNINITIALISED, position, self._session.cursor.clock_at(position), text
            )
        return Mark(catalog.UNINITIALISED, self._origin, self._start, text)


def _level(truth: Console, twin: Console) -> None:
    """Also what the scan has found in unset OAM, if no object will be drawn from that."""
    ppu = truth.ppu
    hidden = not (ppu.registers.lcdc & Lcdc.OBJECTS_ON or traits(ppu).fetches_disabled_objects)
    if hidden or not (ppu.drawing or ppu.scan.dots_left or ppu.mode == Mode.OAM_SCAN):
        twin.ppu.scan, twin.ppu.object_fetcher = ppu.scan, ppu.object_fetcher
    for ours, theirs in zip(noisy_memories(truth), noisy_memories(twin), strict=True):
        for source, cells in zip(ours.copies, theirs.copies, strict=True):
            np.copyto(cells, source, where=ours.stamps == 0)


def _addresses(memory: Noisy) -> Indices:
    return memory.address + np.arange(len(memory.stamps)) * (memory.address != OCPD)


def _unset(memory: Noisy, seed: int | None) -> NDArray[np.bool_]:
    """Cartridge RAM that came from a save is set, although nothing has written it."""
    unset: NDArray[np.bool_] = memory.stamps == 0
    if memory.address == 0xA000:
        fresh = memory.bits & (0xFF if seed is None else noise(seed, memory))
        unset &= bool((memory.copies[0] == fresh)[unset].all())
    return unset


def _objects(memory: Noisy) -> Bytes:
    """Wherever this is taken for OAM, it puts the first 40 tiles on the screen. Noise may not."""
    number = np.arange(len(memory.stamps) // 4 + 1) % 64
    entries = np.stack([24 + number // 8 * 24, 16 + number % 8 * 18, number, number % 2 * 0x11], 1)
    return entries.astype(np.uint8).ravel()[: len(memory.stamps)]
