"""Asks the compiled probe for events. Breakpoints, steps and traces are all lists of watches."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from dotclock.hardware.bus import OAM
from dotclock.hardware.cpu.microcode import Access
from dotclock.hardware.fast.accesses import NOT_PLAIN, WRITES, closed_gates
from dotclock.hardware.machine import Console
from dotclock.hardware.probe.banks import ECHO, ECHO_DISTANCE
from dotclock.hardware.probe.condition import Op, Operation
from dotclock.hardware.probe.events import ANY_BANK, KINDS, WatchRow
from dotclock.hardware.probe.probe import Probe
from dotclock.hardware.probe.suspects import DEAD_ENDS
from dotclock.hardware.probe.watch import TILES_PER_BANK
from dotclock.hardware.record import attach, dtype_of, view
from dotclock.inspection import LINES_PER_FRAME, Event, Kind, Outcome

Program = tuple[tuple[Op, int], ...]
Bounds = tuple[int, int]  # both ends included

EVERYWHERE: Bounds = (0, 0xFFFF)
BLOCKED = (Outcome.LOCKED, Outcome.DMA_CONFLICT)
LOCKABLE = ((0x8000, 0x9FFF), (0xFE00, 0xFEFF), (0xFF69, 0xFF69), (0xFF6B, 0xFF6B))
_ANY_VALUE: Bounds = (0, 2**62)
_LINES = np.arange(LINES_PER_FRAME)
_VECTORS = [0x00, 0x40, 0x48, 0x50, 0x58, 0x60]  # a dispatch that is cancelled goes to the first
_FETCHES = 1 << Access.FETCH
_GATES = {Kind.WRITE: WRITES, Kind.EXECUTE: _FETCHES, Kind.RETURN: _FETCHES}


@dataclass(frozen=True)
class Watch:
    kind: Kind
    addresses: Bounds = EVERYWHERE
    values: Bounds = _ANY_VALUE
    bank: int | None = None
    outcomes: tuple[Outcome, ...] = tuple(Outcome)
    condition: Program = ()
    countdown: int = 0  # matches to let pass. A `WatchSet` that has one serves a single run.
    stops: bool = True  # end the compiled run, so that the machine is on the event's dot
    in_boot_rom: bool = True
    # Hears of each event, and returns a reason if the run is to end there.
    react: Callable[[Event], object] = lambda event: "done"


class WatchSet:
    """Watches in the form that the probe reads."""

    def __init__(self, watches: Iterable[Watch] = ()) -> None:
        self.watches = tuple(sorted(watches, key=lambda watch: watch.kind))
        self.kinds = frozenset(watch.kind for watch in self.watches)
        program: list[tuple[Op, int]] = []
        rows = []
        for watch in self.watches:
            rows.append(_row(watch, len(program) if watch.condition else -1))
            program += [*watch.condition, (Op.END, 0)]
        self._rows = np.frombuffer(bytearray().join(rows), dtype_of(WatchRow))
        self._program = np.array([(number, op) for op, number in program], dtype_of(Operation))

    def countdown(self, watch: Watch) -> int:
        """The matches that one of the watches has yet to let pass."""
        return int(self._rows["countdown"][self.watches.index(watch)])

    def arm(self, console: Console) -> None:
        """The caller keeps the set alive for as long as the console runs with it."""
        probe = console.probe
        attach(probe.watches, self._rows)
        attach(probe.program, self._program)
        kinds = [int(watch.kind) for watch in self.watches]
        view(probe.first_watch)[:] = np.searchsorted(kinds, np.arange(KINDS + 1))
        probe.wanted = sum(1 << kind for kind in self.kinds)
        probe.active = bool(self.watches)
        view(probe.gates)[:] = _closed_gates(console.cartridge.has_clock, console.cartridge.mapper)
        for flags in (probe.opcodes, probe.tile_numbers):
            view(flags)[:] = False
        view(probe.lines_to_beam)[:] = LINES_PER_FRAME - _LINES
        for watch in self.watches:
            _close(watch, probe)


_closed_gates = functools.cache(closed_gates)


def _row(watch: Watch, condition: int) -> WatchRow:
    return WatchRow(
        lowest_value=watch.values[0],
        highest_value=watch.values[1],
        countdown=watch.countdown,
        condition=condition,
        first_address=watch.addresses[0],
        last_address=watch.addresses[1],
        bank=ANY_BANK if watch.bank is None else watch.bank,
        outcomes=sum(1 << outcome for outcome in watch.outcomes),
        stops=watch.stops,
        in_boot_rom=watch.in_boot_rom,
    )


def _close(watch: Watch, probe: Probe) -> None:
    """Keep the fast path from what the watch must see."""
    gates = view(probe.gates)
    if watch.kind == Kind.BEAM:
        first, last = watch.addresses
        ahead = view(probe.lines_to_beam)[: last + 1]
        ahead[:] = np.minimum(ahead, (first - _LINES[: last + 1]).clip(0))
    elif watch.kind == Kind.TILE_FETCH:
        tiles = np.arange(2 * TILES_PER_BANK)[watch.values[0] : watch.values[1] + 1]
        view(probe.tile_numbers)[tiles % TILES_PER_BANK & 0xFF] = True
    elif watch.kind == Kind.INTERRUPT:
        gates[_VECTORS] |= _FETCHES
    elif watch.kind == Kind.EXECUTE and watch.values != _ANY_VALUE:
        view(probe.opcodes)[watch.values[0] : watch.values[1] + 1] = True
    elif watch.kind == Kind.SUSPECT:
        gates[list(DEAD_ENDS)] |= _FETCHES
    elif watch.kind == Kind.UNSET_READ:
        gates[0xC000:] |= NOT_PLAIN
    elif watch.kind == Kind.READ or watch.kind in _GATES:
        bits = _GATES.get(watch.kind, 1 << Access.READ)
        first, last = watch.addresses
        if Outcome.DONE not in watch.outcomes:  # the fast path makes no access that a DMA blocks
            for low, high in LOCKABLE:
                gates[max(first, low) : min(last, high) + 1] |= bits
        else:
            gates[first : last + 1] |= bits
            mirrored = max(first + ECHO_DISTANCE, ECHO)
            gates[mirrored : min(last + 1 + ECHO_DISTANCE, OAM)] |= bits
        if watch.kind == Kind.READ:  # a fetch that a lock blocks counts as a read
            gates[0x8000:0xA000] |= _FETCHES
