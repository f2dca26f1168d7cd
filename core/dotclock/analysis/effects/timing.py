"""What sets off an effect's writes, and how long they keep the CPU."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.ppu.stat import Source
from dotclock.history import Rows
from dotclock.inspection import DOTS_PER_LINE, INTERRUPTS, Kind, is_kind
from dotclock.registers import REGISTERS
from dotclock.tracing import FrameTrace

Clocks = NDArray[np.int64]

TRIGGERS = {
    "hblank": "the mode 0 interrupt",
    "lyc": "the LYC interrupt",
    "oam-scan": "the mode 2 interrupt",
    "vblank": "the VBlank interrupt",
    "timer": "the timer's interrupt",
    "serial": "the serial interrupt",
    "joypad": "the joypad's interrupt",
    "stat": "a STAT interrupt",
    "polling": "",
    "counting": "",
    "hdma": "",
    "none": "",
}
_NUMBERS = {name: number for number, name in enumerate(TRIGGERS)}
_SOURCES = {
    Source.HBLANK: "hblank",
    Source.LYC: "lyc",
    Source.OAM_SCAN: "oam-scan",
    Source.VBLANK: "vblank",
}
_VECTORS = {vector: name for name, vector in INTERRUPTS.items()}
_RETURNS = (0xC0, 0xC8, 0xC9, 0xD0, 0xD8, 0xD9)
_NEAR = 3 * DOTS_PER_LINE  # a handler may wait out a line or two before it writes
_LOOP = 128  # the most dots between two reads of one polling loop
_DISPATCH = 20
_REGULAR = 6  # writes, which cannot all fall right by chance
_NEVER = -(10**9)


class Timing(NamedTuple):
    trigger: str
    phrase: str
    busy: NDArray[np.bool_]  # for each dot from the frame's first, whether the CPU is at it


class _Way(NamedTuple):
    """One in which writes can be timed."""

    holds: NDArray[np.bool_]  # for each write
    trigger: NDArray[np.intp] | int
    start: Clocks  # of the CPU's work for it
    words: str


class CpuActivity:
    """A frame's handlers, wakes and polling loops. Each list begins with one from long ago."""

    def __init__(self, trace: FrameTrace) -> None:
        self._trace, events = trace, trace.events
        requests = events.compress(is_kind(events, Kind.STAT_REQUEST))
        taken, woken = (events.compress(is_kind(events, k)) for k in (Kind.INTERRUPT, Kind.WAKE))
        self._entries = _after_never(taken["clock"])
        self._exits = _after_never(np.array(list(self._returns(taken)), np.int64))
        self._sources = np.array([0, *(self._source(row, requests) for row in taken)])
        self._wakes, self._halts = (
            _after_never(woken["clock"]),
            events["clock"][is_kind(events, Kind.HALT)],
        )
        self._wakers = np.array([0, *(self._waker(row, requests) for row in woken)])
        self._polls = polls = _after_never(trace.polls["clock"])
        again = np.append([False, False], np.diff(trace.polls["pc"]) == 0)[: len(polls)]
        again &= np.diff(polls, prepend=polls[0]) <= _LOOP
        self._loops = np.maximum.accumulate(np.where(again, _NEVER, polls))  # where each began
        outside = polls >= self._exits[_last(self._entries, polls)]
        self._own_polls = np.maximum.accumulate(np.arange(len(polls)) * outside)
        dots = trace.dots.ravel()
        self._awake = dots["sleep"][dots["ran"]] == int(Sleep.AWAKE)
        self._copying = dots["vram_dma"][dots["ran"]]

    def _returns(self, taken: Rows) -> list[int]:
        """A handler ends with the return that takes its own address off the stack."""
        rows, by_sp = self._trace.instructions, defaultdict[int, list[int]](list)
        after = rows[1:][np.isin(rows["value"][:-1], _RETURNS)]
        for sp, clock in zip(after["sp"].tolist(), after["clock"].tolist(), strict=True):
            by_sp[sp].append(clock)
        ends, entries = [], list(zip(taken["sp"].tolist(), taken["clock"].tolist(), strict=True))
        for number, (sp, clock) in enumerate(entries):
            later = (at for other, at in entries[number + 1 :] if other >= sp)
            limit = next(later, self._trace.end + _DISPATCH) - _DISPATCH
            ends.append(min(next((at for at in by_sp[sp + 2] if at > clock), limit), limit))
        return ends

    def _source(self, taken: np.void, requests: Rows) -> int:
        name = _VECTORS.get(int(taken["address"]), "stat")
        return self._stat_source(taken, requests) if name == "stat" else _NUMBERS[name]

    def _stat_source(self, event: np.void, requests: Rows) -> int:
        """A request from the frame before is not in the trace, but STAT may allow only one."""
        last = int(np.searchsorted(requests["clock"], event["clock"], "right")) - 1
        enabled = self._trace.dots["stat_enabled"][event["line"], event["dot"]]
        bits = int(requests["value"][last] if last >= 0 else enabled)
        names = [name for source, name in _SOURCES.items() if bits & source]
        return _NUMBERS[names[0] if len(names) == 1 or (names and last >= 0) else "stat"]

    def _waker(self, wake: np.void, requests: Rows) -> int:
        following = int(np.searchsorted(self._entries, wake["clock"]))
        if (
            following < len(self._entries)
            and self._entries[following] - wake["clock"] < 2 * _DISPATCH
        ):
            return int(self._sources[following])
        by_stat = (np.abs(requests["clock"] - wake["clock"]) < _DISPATCH).any()
        return self._stat_source(wake, requests) if by_stat else _NUMBERS["counting"]

    def of_dma(self, clocks: Clocks) -> Timing:
        busy = self._copying & self._marked(clocks - _DISPATCH, clocks + _DISPATCH)
        return Timing("hdma", "through HBlank DMA", busy)

    def of_writes(self, clocks: Clocks) -> Timing:
        entry, wake = _last(self._entries, clocks), _last(self._wakes, clocks)
        entered, woke, source = self._entries[entry], self._wakes[wake], self._sources[entry]
        handling = clocks < self._exits[entry]
        # What a handler polls is nothing to the program that it interrupts.
        poll = np.where(
            handling, _last(self._polls, clocks), self._own_polls[_last(self._polls, clocks)]
        )
        polled, previous = self._polls[poll], np.append(clocks[0], clocks[:-1])
        answers = 4 * len(np.unique(entry)) >= np.count_nonzero(self._sources == source[0])
        regular = len(clocks) >= _REGULAR
        ways = (  # the most telling first
            _Way(handling & (clocks - entered < _NEAR), source, entered - _DISPATCH, "from {}"),
            _Way(clocks - woke < _NEAR, self._wakers[wake], woke, "after a HALT that {} ends"),
            _Way(
                clocks - polled < _NEAR,
                _NUMBERS["polling"],
                self._loops[poll],
                "in a loop that polls {}",
            ),
            _Way(
                handling,
                source,
                entered,
                "counting cycles from {}" if regular else "long after {} began",
            ),
            _Way(answers & (clocks - self._exits[entry] < _LOOP), source, entered, "just after {}"),
            _Way(
                np.full(len(clocks), regular),
                _NUMBERS["counting"],
                np.maximum(previous, clocks - _NEAR),
                "with no wait for the beam, so by counting cycles",
            ),
            _Way(
                clocks >= 0, _NUMBERS["none"], clocks - _DISPATCH, "wherever the beam happens to be"
            ),
        )
        holds = [way.holds for way in ways]
        way = np.select(holds, list(range(len(ways))))
        triggers = np.select(holds, [it.trigger for it in ways])
        starts = np.select(holds, [it.start for it in ways])
        number, usual = divmod(int(np.bincount(triggers * len(ways) + way).argmax()), len(ways))
        trigger = list(TRIGGERS)[number]
        phrase = ways[usual].words.format(TRIGGERS[trigger] or self._polled(poll[way == usual]))
        waits = (polled > starts) & (self._loops[poll] < polled)
        if usual < 2 and 2 * np.count_nonzero(waits) > len(clocks):
            phrase += f", once it has polled {self._polled(poll[waits])}"
        ends = np.where(handling, self._exits[entry], self._ends(clocks, starts))
        return Timing(trigger, phrase, self._marked(starts, ends + 1) & self._awake)

    def _ends(self, clocks: Clocks, starts: Clocks) -> Clocks:
        """Outside a handler, the work goes on to a HALT or to the next write's, if one is near."""
        halt = np.append(self._halts, self._trace.end + _NEAR)[np.searchsorted(self._halts, clocks)]
        following = np.minimum(halt, np.append(starts[1:], self._trace.end + _NEAR))
        return np.where(following - clocks < DOTS_PER_LINE, np.maximum(following, clocks), clocks)

    def _polled(self, polls: NDArray[np.intp]) -> str:
        addresses = self._trace.polls["address"][polls[polls > 0] - 1]
        return REGISTERS[int(np.bincount(addresses).argmax())] if len(addresses) else ""

    def _marked(self, starts: Clocks, ends: Clocks) -> NDArray[np.bool_]:
        size = len(self._awake)
        edges = (
            np.bincount((it - self._trace.start).clip(0, size), minlength=size + 1)
            for it in (starts, ends)
        )
        marked: NDArray[np.bool_] = np.cumsum(next(edges) - next(edges))[:size] > 0
        return marked


def _last(times: Clocks, clocks: Clocks) -> NDArray[np.intp]:
    return np.searchsorted(times, clocks, "right") - 1


def _after_never(clocks: Clocks) -> Clocks:
    return np.append(_NEVER, clocks).astype(np.int64)
