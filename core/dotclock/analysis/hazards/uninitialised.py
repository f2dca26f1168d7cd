"""Pictures that depend on what memory held when the power came on.

The bytes that nothing has written get other contents on scratch consoles. If a picture then
differs, halving finds a byte that it takes, and a watch finds the instruction that read that byte.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import Difference, Trial, run_trials
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Indices, blame
from dotclock.arguments import ArgumentError, Progress
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import DMA, HDMA5, OBP0, OCPD
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.banks import without_echo
from dotclock.hardware.unset import Noisy, noise, noisy_memories
from dotclock.inspection import (
    DOTS_PER_FRAME,
    Event,
    Kind,
    Position,
    name_place,
    position_of,
    read_events,
)
from dotclock.registers import REGISTERS
from dotclock.session import Session

Bytes = NDArray[np.uint8]

_MOST = 6  # findings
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
    used_until: int | None,
    progress: Progress | None,
) -> Iterator[tuple[Mark, Difference]]:
    """In the pictures from `frame` to the clock `until`, by what was unset on the clock `start`.

    `used_until` is the last clock on which the run uses an unset byte, if that is known.
    """
    over = until if used_until is None else used_until
    if not session.run.since_power_on or start >= min(over, until):
        return
    search = _Search(session, start, frame, over)
    suspects = search.unset
    for _ in range(_MOST):
        trials = [search.trial(pattern, suspects, start) for pattern in search.patterns]
        results = run_trials(session.run, trials, until, frame, progress)
        found = [(it, pattern) for it, pattern in zip(results, search.patterns, strict=True) if it]
        if not found:
            return
        difference, pattern = min(found, key=lambda each: each[0].clock)
        mark, difference, alike = search.culprit(pattern, suspects, difference)
        yield mark, difference
        suspects, progress = np.setdiff1d(suspects, alike), None


class _Search:
    """A byte is known by its place among all the noisy memories in a row."""

    def __init__(self, session: Session, start: int, frame: int, over: int) -> None:
        self._session, self._start, self._frame, self._over = session, start, frame, over
        self._reader = session.scratch_replayer()
        self._reader.seek(start)
        self._origin = position_of(self._reader.console.ppu)
        self._memories = memories = noisy_memories(self._reader.console)
        self._starts = [0, *accumulate(len(memory.stamps) for memory in memories)]
        self._reads: dict[int, Event] = {}  # the first of each byte
        self._dma_starts: dict[int, Event] = {}
        self._watches = WatchSet(_READS)
        seed = session.run.ram_seed
        self.unset = np.flatnonzero(np.concatenate([_unset(it, seed) for it in memories]))
        random = np.concatenate([noise(0 if seed else 1, memory) for memory in memories])
        self.patterns = [random, ~random, np.concatenate([_objects(it) for it in memories])]
        if seed is not None:
            self.patterns.append(np.zeros_like(random))

    def trial(self, pattern: Bytes, places: Indices, start: int) -> Trial:
        return Trial(start, partial(self._fill, pattern, places), self._over, level=_copy_unset)

    def _fill(self, pattern: Bytes, places: Indices, console: Console) -> None:
        for memory, first in zip(noisy_memories(console), self._starts, strict=False):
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
            trial = self.trial(pattern, order[:count], start)
            (tried[count],) = run_trials(self._reader.run, [trial], seen.clock, self._frame)
            return tried[count] is not None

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
            return blame("uninitialised", read, text), seen, np.array(alike)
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
            trial = self.trial(pattern, suspects, start)
            (late,) = run_trials(self._reader.run, [trial], seen.clock, self._frame)
            if late and late.clock == seen.clock and np.array_equal(late.without, seen.without):
                return start
        return self._start

    def _follow_reads(self, until: int) -> None:
        for rows in self._reader.watch(until, self._watches, shortcut=True):
            _, firsts = np.unique(rows[["kind", "bank", "address", "pc"]], return_index=True)
            for event in read_events(rows[np.sort(firsts)]):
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
            return Mark("uninitialised", position, self._session.cursor.clock_at(position), text)
        return Mark("uninitialised", self._origin, self._start, text)


def _copy_unset(truth: Console, twin: Console) -> None:
    for ours, theirs in zip(noisy_memories(truth), noisy_memories(twin), strict=True):
        for source, cells in zip(ours.copies, theirs.copies, strict=True):
            np.copyto(cells, source, where=ours.stamps == 0)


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
