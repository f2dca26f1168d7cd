"""What sets off an effect's writes, and how long they keep the CPU."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.effects.facts import Timing, Wait
from dotclock.analysis.effects.reel import Chosen, Numbers
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.hardware.io import STAT
from dotclock.hardware.ppu.stat import Source
from dotclock.history import Rows
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, HEIGHT, INTERRUPTS, Kind, is_kind
from dotclock.registers import REGISTERS
from dotclock.tracing import FrameTrace

Clocks = NDArray[np.int64]

_BY_STAT = ("hblank", "lyc", "oam-scan", "stat")
_TRIGGERS = (*_BY_STAT, "vblank", "timer", "serial", "joypad", "polling", "none")
_NUMBERS = {name: number for number, name in enumerate(_TRIGGERS)}
_SOURCES = {
    Source.HBLANK: "hblank",
    Source.LYC: "lyc",
    Source.OAM_SCAN: "oam-scan",
    Source.VBLANK: "vblank",
}
_VECTORS = {vector: name for name, vector in INTERRUPTS.items()}
_RETURNS = (0xC0, 0xC8, 0xC9, 0xD0, 0xD8, 0xD9)
_NEAR = 3 * DOTS_PER_LINE  # a handler may wait out a line or two before it writes
_VBLANK = 11 * DOTS_PER_LINE
_LOOP = 128  # the most dots between two reads of one polling loop
_DISPATCH = 20
_NEARLY_ALL = 0.9
_NEVER = -(10**9)


class _Waits(NamedTuple):
    """For each of some writes."""

    wait: Numbers
    trigger: Numbers
    start: Clocks  # of the CPU's work for it
    end: Clocks
    poll: Numbers  # the last before it


class CpuActivity:
    """A frame's handlers, wakes and polling loops. Each list begins with one from long ago."""

    def __init__(self, trace: FrameTrace) -> None:
        self._trace, events = trace, trace.events
        requests = events.compress(is_kind(events, Kind.STAT_REQUEST))
        taken, woken = (events.compress(is_kind(events, k)) for k in (Kind.INTERRUPT, Kind.WAKE))
        self._entries = _after_never(taken["clock"])
        self._exits = _after_never(np.array(list(self._returns(taken)), np.int64))
        self._sources = np.array([0, *(self._source(row, requests) for row in taken)])
        self._wakes = _after_never(woken["clock"])
        self._halts = events["clock"][is_kind(events, Kind.HALT)]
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
        if by_stat:
            return self._stat_source(wake, requests)
        return _NUMBERS["vblank" if wake["line"] == HEIGHT and wake["dot"] < _DISPATCH else "none"]

    def of_dma(self, clocks: Clocks) -> tuple[Timing, Chosen]:
        busy = self._copying & self._marked(clocks - _DISPATCH, clocks + _DISPATCH)
        return Timing("hdma", Wait.HBLANK_DMA, None, int(busy.sum()) / DOTS_PER_FRAME), busy

    def of_writes(self, clocks: Clocks, hold_their_place: bool) -> tuple[Timing, Chosen]:
        """Also, for each dot from the frame's first, whether the CPU is at them."""
        waits = self._waits(clocks)
        number = int(np.bincount(waits.trigger).argmax())
        wait = Wait(int(np.bincount(waits.wait[waits.trigger == number]).argmax()))
        trigger, starts = _TRIGGERS[number], waits.start
        last_poll = self._polls[waits.poll]
        # What was polled before a handler began is the interrupted program's business.
        polls = (last_poll > starts + _DISPATCH) & (self._loops[waits.poll] < last_poll)
        usual = (waits.wait == wait) & (waits.trigger == number)
        agree = (waits.trigger == number) | ((last_poll > starts) & (wait == Wait.POLLING))
        agree |= (waits.wait == Wait.NONE) & (clocks < self._trace.start + _NEAR)  # not traced
        polls = usual if wait == Wait.POLLING else polls & usual
        polled = self._polled(waits.poll[polls]) if 2 * polls.sum() > usual.sum() else None
        if hold_their_place and wait == Wait.NONE:
            trigger, wait = "counting", Wait.COUNTING
            since_last = np.maximum(np.append(clocks[0], clocks[:-1]), clocks - _NEAR)
            starts = np.minimum(starts, since_last)
        elif hold_their_place and wait == Wait.LATE_IN_HANDLER and not polled:
            wait = Wait.COUNTING_IN_HANDLER
        busy = self._marked(starts, waits.end + 1) & self._awake
        entry = _last(self._entries, clocks)
        handling = clocks < self._exits[entry]
        agree |= handling & (self._sources[entry] == number)
        if wait == Wait.POLLING and not handling.any():  # handlers that break in are not its cost
            busy &= ~self._marked(self._entries - _DISPATCH, self._exits)
        mixed = bool(np.mean(agree) < _NEARLY_ALL)
        return Timing(trigger, wait, polled, int(busy.sum()) / DOTS_PER_FRAME, mixed), busy

    def follow_the_beam(self, clocks: Clocks) -> Chosen:
        """Which writes waited for a line. To poll STAT is only to wait for any blank."""
        waits, polls = self._waits(clocks), self._trace.polls
        asked = _after_never(polls["clock"][polls["address"] != STAT])
        just_asked = clocks - asked[_last(asked, clocks)] < _NEAR
        by_stat = waits.trigger < len(_BY_STAT)
        return np.asarray(by_stat | ((waits.wait == Wait.POLLING) & just_asked))

    def poll(self, clocks: Clocks) -> bool:
        """Whether most of these writes come just after a look at the PPU."""
        return bool(np.mean(clocks - self._polls[_last(self._polls, clocks)] < _NEAR) > 0.5)

    def _waits(self, clocks: Clocks) -> _Waits:
        entry, wake = _last(self._entries, clocks), _last(self._wakes, clocks)
        entered, woke, source = self._entries[entry], self._wakes[wake], self._sources[entry]
        handling, waker = clocks < self._exits[entry], self._wakers[wake]
        # What a handler polls is nothing to the program that it interrupts.
        poll = _last(self._polls, clocks)
        poll = np.where(handling, poll, self._own_polls[poll])
        near = np.where(clocks >= self._trace.start + HEIGHT * DOTS_PER_LINE, _VBLANK, _NEAR)
        answers = 4 * len(np.unique(entry)) >= np.count_nonzero(self._sources == source[0])
        ways = {  # whether each holds, with the trigger and the start that it gives
            Wait.HANDLER: (handling & (clocks - entered < near), source, entered - _DISPATCH),
            Wait.HALT: ((clocks - woke < near) & (waker != _NUMBERS["none"]), waker, woke),
            Wait.POLLING: (
                clocks - self._polls[poll] < near,
                _NUMBERS["polling"],
                self._loops[poll],
            ),
            Wait.LATE_IN_HANDLER: (handling, source, entered),
            Wait.AFTER_HANDLER: (answers & (clocks - self._exits[entry] < _LOOP), source, entered),
            Wait.NONE: (clocks >= 0, _NUMBERS["none"], clocks - _DISPATCH),
        }
        holds, triggers, starts = (list(column) for column in zip(*ways.values(), strict=True))
        start = np.select(holds, starts)
        end = np.where(handling, self._exits[entry], self._ends(clocks, start))
        return _Waits(
            np.select(holds, list(map(int, ways))), np.select(holds, triggers), start, end, poll
        )

    def _ends(self, clocks: Clocks, starts: Clocks) -> Clocks:
        """Outside a handler, the work goes on to a HALT or to the next write's, if one is near."""
        halt = np.append(self._halts, self._trace.end + _NEAR)[np.searchsorted(self._halts, clocks)]
        following = np.minimum(halt, np.append(starts[1:], self._trace.end + _NEAR))
        return np.where(following - clocks < DOTS_PER_LINE, np.maximum(following, clocks), clocks)

    def _polled(self, polls: Numbers) -> str | None:
        addresses = self._trace.polls["address"][polls[polls > 0] - 1]
        return REGISTERS[int(np.bincount(addresses).argmax())] if len(addresses) else None

    def _marked(self, starts: Clocks, ends: Clocks) -> Chosen:
        size = len(self._awake)
        edges = (
            np.bincount((edge - self._trace.start).clip(0, size), minlength=size + 1)
            for edge in (starts, ends)
        )
        marked: Chosen = np.cumsum(next(edges) - next(edges))[:size] > 0
        return marked


def _last(times: Clocks, clocks: Clocks) -> Numbers:
    return np.searchsorted(times, clocks, "right") - 1


def _after_never(clocks: Clocks) -> Clocks:
    return np.append(_NEVER, clocks).astype(np.int64)
