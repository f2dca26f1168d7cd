"""Finds where a move stops, in either direction: at its goal, a breakpoint or its end."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dotclock.arguments import Progress
from dotclock.breakpoints import LD_B_B, Breakpoint, Lookout, Watch, WatchSet
from dotclock.formats.symbols import Symbols
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.history import Cursor, Hit
from dotclock.inspection import DOTS_PER_FRAME, Event, Kind, Position, position_of
from dotclock.wording import counted

# How long a step waits for what it is looking for: ten seconds of emulated time.
PATIENCE = 600 * DOTS_PER_FRAME

_LOCKS_UP = Watch(Kind.ILLEGAL_OPCODE, react=lambda event: "illegal opcode")
UNTIL = {
    "ld b,b": Watch(
        Kind.EXECUTE, values=(LD_B_B, LD_B_B), in_boot_rom=False, react=lambda event: "ld b,b"
    ),
    "illegal opcode": _LOCKS_UP,
}


@dataclass(frozen=True)
class Stop:
    """Why the cursor came to rest, and where.

    The reason is "done", "breakpoint", "ld b,b", "illegal opcode" (the CPU locked up on the way),
    "crash", "history start", or "limit" (what a step was waiting for did not come).
    """

    reason: str
    clock: int
    position: Position
    breakpoints: tuple[Breakpoint, ...] = ()
    event: Event | None = None  # what met the breakpoint or ended the step
    # The M-cycles that a step of instructions or lines took; negative if it went back.
    cycles: int | None = field(default=None, compare=False)

    def __str__(self) -> str:
        if self.breakpoints and self.event is not None:
            return f"Breakpoint ({self.breakpoints[0]}) at {self.event}"
        if self.reason == "done" and self.cycles is not None:
            verb = "went back" if self.cycles < 0 else "took"
            return f"The step {verb} {counted(abs(self.cycles), 'M-cycle')}, to {self.position}"
        return f"Stopped at {self.position}: {self.reason}"


class Search:
    def __init__(self, cursor: Cursor, lookout: Lookout, symbols: Symbols) -> None:
        self._cursor, self._lookout, self._symbols = cursor, lookout, symbols

    def travel(
        self, dots: int, goals: Sequence[Watch], breakpoints: bool, progress: Progress | None
    ) -> Stop:
        """Go this far in either direction, unless a goal or a breakpoint comes first."""
        cursor = self._cursor
        target, was_locked = cursor.clock + dots, self._is_locked()
        if dots < 0:
            floor, moves = max(target, cursor.floor), cursor.clock > 0
            hits = cursor.backward(floor, self._watches(goals, breakpoints, False), progress)
            if not hits and moves and breakpoints:
                hits = self._entry(goals)
            return self._stop(hits, "done" if floor == target else "history start")
        if dots and breakpoints and not self._lookout.met_entry and (hits := self._entry(goals)):
            return self._stop(hits, "done")
        hits = cursor.forward(target, self._watches(goals, breakpoints, True), progress)
        return self._stop(hits, "illegal opcode" if self._is_locked() > was_locked else "done")

    def find(
        self,
        goal: Watch | Sequence[Watch],
        breakpoints: bool,
        progress: Progress | None,
        backwards: bool = False,
    ) -> Stop:
        """Go to the nearest event of a kind, but give up when none comes."""
        goals = [goal] if isinstance(goal, Watch) else list(goal)
        needs_cpu = goals[0].kind in (Kind.EXECUTE, Kind.RETURN) and not backwards
        if needs_cpu and self._is_locked():
            return self._stop([], "illegal opcode")
        goals = [*goals, _LOCKS_UP] if needs_cpu else goals
        return self.within(-PATIENCE if backwards else PATIENCE, goals, breakpoints, progress)

    def within(
        self, dots: int, goals: Sequence[Watch], breakpoints: bool, progress: Progress | None
    ) -> Stop:
        """Like `travel`, where going the whole way is a failure."""
        stop = self.travel(dots, goals, breakpoints, progress)
        return replace(stop, reason="limit") if stop.reason == "done" and not stop.event else stop

    def count(self, kind: Kind, count: int, breakpoints: bool, progress: Progress | None) -> Stop:
        """Go on to the `count`th event of a kind, or back if `count` is negative."""
        left, stop = abs(count), self._stop([], "done")

        def tally(event: Event) -> str | None:
            nonlocal left
            left -= 1
            return None if left else "done"

        while left:
            before = left
            if count < 0:
                stop = self.find(Watch(kind, stops=False, react=tally), breakpoints, progress, True)
            else:
                goal = Watch(kind, countdown=left - 1)
                stop = self.find(goal, breakpoints, progress)
                if stop.reason == "limit":
                    left = self._lookout.last_watches.countdown(goal) + 1
            if stop.reason != "limit" or left == before:
                break
        return stop

    def _entry(self, goals: Sequence[Watch]) -> list[Hit]:
        """At clock 0. A step's own goal is not met by the instruction that it starts from."""
        if self._cursor.clock:
            return []
        asked = [goal for goal in goals if goal in UNTIL.values()]
        return self._cursor.entry(self._watches(asked, True, False))

    def _is_locked(self) -> bool:
        return self._cursor.console.cpu.sleep == Sleep.LOCKED

    def _stop(self, hits: list[Hit], otherwise: str) -> Stop:
        console = self._cursor.console
        where = console.clock, position_of(console.ppu)
        met = [hit for hit in hits if isinstance(hit.reason, Breakpoint)]
        self._lookout.met_entry = console.clock == 0 and (bool(hits) or self._lookout.met_entry)
        if met:
            breakpoints = tuple(
                b for b in self._lookout.breakpoints if any(h.reason is b for h in met)
            )
            return Stop("breakpoint", *where, breakpoints, met[0].event)
        if hits:
            return Stop(str(hits[0].reason), *where, event=hits[0].event)
        return Stop(otherwise, *where)

    def _watches(self, goals: Sequence[Watch], breakpoints: bool, forwards: bool) -> WatchSet:
        reading = (self._cursor.console, self._symbols) if forwards else None
        return self._lookout.watches(goals, breakpoints, reading)
