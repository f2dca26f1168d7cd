"""Follows a run's calls and returns, and gives each of its dots to one routine."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.assembly import OPCODES, Flow
from dotclock.breakpoints import LOCKABLE, Watch, WatchSet
from dotclock.formats.symbols import Symbols
from dotclock.hardware.bus import OAM
from dotclock.history import NO_EVENTS, Replayer, Rows
from dotclock.inspection import (
    DOTS_PER_FRAME,
    HANDLERS,
    Code,
    Kind,
    Memory,
    beam_dots,
    cpu_state,
    is_kind,
    name_place,
    position_of,
)

Place = tuple[int, int]

HALT, DISPATCH, DMA, TOP = range(4)  # the owners that are no routine
_NAMES = "HALT", "Interrupt dispatch", "VRAM DMA", "Outside any call"
_DISPATCH_CYCLES = 5
_LOOK_AHEAD = 64  # dots, since a dispatch is known only when it is over
_CALLS = [it.code[0] for it in OPCODES.values() if it.flow is Flow.CALL]
_JP_HL = 0xE9
_KINDS = (
    Kind.EXECUTE,
    Kind.RETURN,
    Kind.INTERRUPT,
    Kind.HALT,
    Kind.STOP,
    Kind.WAKE,
    Kind.DMA_WRITE,
    Kind.VBLANK_REQUEST,
)
_WATCHES = WatchSet(
    [
        *(Watch(kind, stops=False) for kind in _KINDS),
        *(Watch(Kind.WRITE, addresses, stops=False) for addresses in LOCKABLE),
        Watch(Kind.FRAME),
    ]
)


class Page(NamedTuple):
    """A frame, or the part of one that the run covers."""

    frame: int
    start: int  # the clock before its first dot
    owners: NDArray[np.intp]  # of each dot
    totals: Counter[int]  # by owner, with what it calls
    calls: Counter[int]
    events: Rows


class _Level(NamedTuple):
    """A call or an interrupt that has not returned."""

    sp: int
    entry: Place | None
    callers: frozenset[int]  # back to the nearest interrupt
    passed: tuple[int, ...] = ()  # the routine that was called, and those that it has jumped on to

    @property
    def waiting(self) -> frozenset[int]:
        """The routines whose totals grow while this level runs."""
        return self.callers.union(self.passed)


def _back_to_recent_call(replayer: Replayer, symbols: Symbols) -> None:
    """The stack does not say which routines a call has jumped through, but the last frame does."""
    console, memory = replayer.console, Memory(replayer.console, symbols)
    code = Code(console, symbols)
    slots = [call.stack_address for call in code.call_stack]
    if code.line(console.cpu.instruction).instruction.flow is Flow.RETURN:  # it may have popped
        slots.append((console.cpu.sp - 1) & 0xFFFF)
    writers = map(memory.writer, slots)
    now = beam_dots(position_of(console.ppu))
    ages = [now - beam_dots(writer.position) for writer in writers if writer]
    if recent := [age for age in ages if age < DOTS_PER_FRAME]:
        replayer.seek(max(console.clock - max(recent) - _LOOK_AHEAD, replayer.run.oldest.clock))


class Ledger:
    def __init__(self, replayer: Replayer, symbols: Symbols) -> None:
        self.labels: list[str] = list(_NAMES)
        self.places: list[Place | None] = [None] * len(_NAMES)
        self._replayer, self._symbols, console = replayer, symbols, replayer.console
        self.start = console.clock
        _back_to_recent_call(replayer, symbols)
        self._owners: dict[tuple[Place | None, int], int] = {}
        self._by_label: dict[str, int] = {}
        self._stack, memory = [_Level(0x10000, None, frozenset())], Memory(console, symbols)
        for call in reversed(Code(console, symbols).call_stack):
            entry = None if call.target is None else (memory.bank_at(call.target), call.target)
            self._push(call.stack_address, entry, entry and (call.bank, call.address))
        cpu = cpu_state(console)
        self._asleep = cpu.state in ("halted", "stopped")
        self._cycle = 2 if console.ppu.double_speed else 4
        self._last = np.zeros(1, NO_EVENTS.dtype)  # the instruction under way
        self._last[["pc_bank", "pc", "sp"]] = memory.bank_at(cpu.pc), cpu.pc, cpu.sp
        if cpu.state != "interrupted":
            self._last["value"] = memory.peek(cpu.pc, None)
        if self._last["value"][0] in _CALLS:  # it may have pushed some of its two bytes
            length = OPCODES[bytes([self._last["value"][0]])].length
            self._last["sp"] += int(np.clip(cpu.cycle - length + 1, 0, 2))
            self._stack = [it for it in self._stack if it.sp >= self._last["sp"][0]]

    def pages(self, until: int) -> Iterator[Page]:
        replayer, console = self._replayer, self._replayer.console
        start, frame, held = console.clock, console.ppu.frame, NO_EVENTS
        replayer.exact = True
        while start < until:
            batches, end = [held.tobytes()], self.start if start < self.start else until
            for rows in replayer.watch(end + _LOOK_AHEAD, _WATCHES):
                batches.append(rows.tobytes())
                if console.ppu.frame != frame:
                    end = min(end, console.clock - 1)
                    break
            batches += (rows.tobytes() for rows in replayer.watch(end + _LOOK_AHEAD, _WATCHES))
            rows = np.frombuffer(b"".join(batches), NO_EVENTS.dtype)
            if end > start:
                page = self._page(frame, start, end, rows)
                if start >= self.start:
                    yield page
            start, frame, held = end, console.ppu.frame, rows[rows["clock"] > end]

    def _page(self, frame: int, start: int, end: int, ahead: Rows) -> Page:
        rows = ahead[: np.searchsorted(ahead["clock"], end, "right")]
        run = np.concatenate([self._last, rows.compress(is_kind(rows, Kind.EXECUTE))])
        self._last, calls = run[-1:], Counter[int]()
        levels, level_of = self._follow(run, rows, calls)
        keys = level_of << 32 | (run["pc_bank"].astype(np.intp) + 1) << 16 | run["pc"]
        kinds, kind_of = np.unique(keys, return_inverse=True)
        owners = [
            self._owner(levels[key >> 32].entry, ((key >> 16 & 0xFFFF) - 1, key & 0xFFFF))
            for key in kinds.tolist()
        ]
        dots = np.repeat(kind_of, np.diff(np.concatenate([[start], run["clock"][1:], [end]])))
        idle = self._idle(start, end, ahead, calls)
        totals, spent = Counter[int](), np.bincount(dots[idle < 0], minlength=len(kinds))
        for key, owner, count in zip(kinds.tolist(), owners, spent.tolist(), strict=True):
            for each in levels[key >> 32].waiting | {owner}:
                totals[each] += count
        totals.update(dict(enumerate(np.bincount(idle[idle >= 0]).tolist())))
        return Page(
            frame, start, np.where(idle < 0, np.array(owners)[dots], idle), totals, calls, rows
        )

    def _follow(
        self, run: Rows, rows: Rows, calls: Counter[int]
    ) -> tuple[list[_Level], NDArray[np.intp]]:
        """The innermost level at each instruction. The stack pointer says which have ended."""
        fetched = np.isin(run["clock"], rows["clock"][is_kind(rows, Kind.INTERRUPT)])
        returned = np.isin(run["clock"], rows["clock"][is_kind(rows, Kind.RETURN)])
        pushed = np.diff(run["sp"].astype(np.intp), prepend=0) + 2 * fetched == -2
        called = pushed & np.roll(np.isin(run["value"], _CALLS), 1)
        jumped = np.roll(run["value"] == _JP_HL, 1)  # which is how SDCC's functions may return
        unwinds, places = fetched | returned | called | jumped, run[["pc_bank", "pc"]]
        turns = np.flatnonzero(unwinds[1:] | (np.diff(self._labels_above(run)) != 0)) + 1
        self._pass_to(places[0].item())
        levels = [self._stack[-1]]
        for turn in turns.tolist():
            sp, place, before = int(run["sp"][turn]), places[turn].item(), places[turn - 1].item()
            outer = sp + 2 * int(fetched[turn]) + 2 * int(called[turn])
            while unwinds[turn] and self._stack[-1].sp < outer <= 0xFFFF:
                self._stack.pop()
            if called[turn]:
                target = self._target(run[turn - 1]) if fetched[turn] else place
                calls[self._push(outer - 2, target, before)] += 1
            if fetched[turn]:
                calls[self._push(sp, place, None)] += 1
            owner = self._pass_to(place)
            if not (fetched[turn] or called[turn] or returned[turn]):
                entered = owner != self._owner(levels[-1].entry, before)
                calls[owner] += entered and self.places[owner] == place  # by a jump or a fall
            levels.append(self._stack[-1])
        return levels, np.searchsorted(turns, np.arange(len(run)), "right")

    def _labels_above(self, run: Rows) -> NDArray[np.intp]:
        """For each instruction, a number that changes where its routine's label does."""
        places = (run["pc_bank"].astype(np.intp) + 1) << 16 | run["pc"]
        each, which = np.unique(places, return_inverse=True)
        owners = [self._owner(None, ((it >> 16) - 1, it & 0xFFFF)) for it in each.tolist()]
        return np.array(owners)[which]

    def _pass_to(self, place: Place) -> int:
        """A routine that jumps to another goes on until that returns, or jumps back to it."""
        level = self._stack[-1]
        owner, passed = self._owner(level.entry, place), level.passed
        if level.entry is not None and passed[-1] != owner:
            earlier = passed[: passed.index(owner)] if owner in passed else passed
            self._stack[-1] = level._replace(passed=(*earlier, owner))
        return owner

    def _target(self, call: np.void) -> Place:
        """Of a call that an interrupt follows at once, so that its target is not fetched yet."""
        address = int(call["value"]) & 0x38 if call["value"] & 7 == 7 else int(call["detail"])
        near = address >> 14 == call["pc"] >> 14
        memory = Memory(self._replayer.console, self._symbols)
        return int(call["pc_bank"]) if near else memory.bank_at(address), address

    def _push(self, sp: int, entry: Place | None, caller: Place | None) -> int:
        outer, owner = self._stack[-1], self._owner(entry, entry) if entry else TOP
        callers = outer.waiting | {self._owner(outer.entry, caller)} if caller else frozenset()
        self._stack.append(_Level(sp, entry, callers, (owner,) if entry else ()))
        return owner

    def _idle(self, start: int, end: int, rows: Rows, calls: Counter[int]) -> NDArray[np.intp]:
        """For each dot HALT, DISPATCH or DMA, or -1 if an instruction runs."""
        idle, cycle = np.full(end - start, -1, np.intp), self._cycle
        asleep = start if self._asleep else None
        copies = is_kind(rows, Kind.DMA_WRITE) & (rows["address"] < OAM)
        chosen = is_kind(rows, Kind.INTERRUPT, Kind.HALT, Kind.STOP, Kind.WAKE)
        chosen |= copies & (rows["address"] % 16 == 15)
        last_copy = None
        for clock, kind, value in rows[chosen][["clock", "kind", "value"]].tolist():
            inside = clock <= end
            if kind == Kind.INTERRUPT:
                idle[max(clock - _DISPATCH_CYCLES * cycle - start, 0) : clock - start] = DISPATCH
                calls[DISPATCH] += inside
            elif kind == Kind.DMA_WRITE:  # 32 dots a block, and an M-cycle to wind up
                idle[max(clock - 32 - start, 0) : clock + cycle - start] = DMA
                calls[DMA] += inside and last_copy != clock - 32
                last_copy = clock
            elif inside and kind == Kind.WAKE:
                idle[(start if asleep is None else asleep) - start : clock - start] = HALT
                asleep = None
            elif inside:
                asleep, cycle = clock, 6 - cycle if kind == Kind.STOP and value else cycle
                calls[HALT] += 1
        if asleep is not None:
            idle[asleep - start :] = HALT
        self._asleep, self._cycle = asleep is not None, cycle
        return idle

    def _owner(self, entry: Place | None, place: Place) -> int:
        """By the label above it, unless the call went to a place that has none."""
        key = entry, (place[0] + 1) << 16 | place[1]
        if (found := self._owners.get(key)) is None:
            found = self._owners[key] = self._name(entry, place)
        return found

    def _name(self, entry: Place | None, place: Place) -> int:
        symbols, near = self._symbols, self._symbols.nearest(*place)
        above = entry and symbols.nearest(*entry)
        if near and not (above and above[1] and above[0] == near[0]):
            label = near[0][0] + near[0][1:].partition(".")[0]
            label = label if label in symbols else near[0]
            start = place[0], symbols[label].address
        elif entry is None:
            return TOP
        else:
            handler = HANDLERS.get(entry[1]) if entry[0] == 0 else None
            label, start = str(name_place(*entry)), entry
            label += f" ({handler} handler)" if handler else ""
        if label not in self._by_label:
            self._by_label[label] = len(self.labels)
            self.labels.append(label)
            self.places.append(start)
        return self._by_label[label]
