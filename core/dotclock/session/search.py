"""Runs and steps in both directions, with the breakpoints and the log looking on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dotclock.breakpoints.breakpoint import LD_B_B, Breakpoint
from dotclock.breakpoints.conditions import compile_condition
from dotclock.breakpoints.messages import LD_D_D, Log, read_message
from dotclock.breakpoints.watches import Program, Watch, WatchSet
from dotclock.formats.symbols.symbols import Symbols
from dotclock.hardware.cpu.cpu import Sleep
from dotclock.history.cursor import Hit, Timeline
from dotclock.history.replayer import Progress
from dotclock.inspection.code import Call, Code
from dotclock.inspection.cpu_state import cpu_state
from dotclock.inspection.events import Event, Kind
from dotclock.inspection.position import DOTS_PER_FRAME, Position, position_of

# How long a step waits for what it is looking for: ten seconds of emulated time.
PATIENCE = 600 * DOTS_PER_FRAME

_LAST_RESTART = 0x38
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
    "history start", or "limit" (what a step was waiting for did not come).
    """

    reason: str
    clock: int
    position: Position
    breakpoints: tuple[Breakpoint, ...] = ()
    event: Event | None = None  # what met the breakpoint or ended the step

    def __str__(self) -> str:
        if self.breakpoints and self.event is not None:
            return f"Breakpoint ({self.breakpoints[0]}) at {self.event}"
        return f"Stopped at {self.position}: {self.reason}"


class Navigator:
    def __init__(self, timeline: Timeline, symbols: Symbols, has_messages: bool) -> None:
        self.timeline = timeline
        self.symbols = symbols
        self.has_messages = has_messages
        self.breakpoints: list[Breakpoint] = []
        self.log = Log()
        self._met_entry = False  # the cursor is at clock 0, and a run has stopped there
        self._last_set: tuple[object, WatchSet] = (None, WatchSet())

    def forget_after(self, clock: int) -> None:
        """What came after this dot is not going to happen."""
        self.log.forget_after(clock)
        self._met_entry &= clock >= 0
        for breakpoint in self.breakpoints:
            breakpoint._forget_after(clock)

    def travel(
        self, dots: int, goals: Sequence[Watch], breakpoints: bool, progress: Progress | None
    ) -> Stop:
        """Go this far in either direction, unless a goal or a breakpoint comes first."""
        timeline = self.timeline
        target, was_locked = timeline.console.clock + dots, self._is_locked()
        if dots < 0:
            floor, moves = max(target, timeline.floor), timeline.console.clock > 0
            hits = timeline.backward(floor, self._watches(goals, breakpoints, False), progress)
            if not hits and moves and breakpoints:
                hits = self._entry(goals)
            return self._stop(hits, "done" if floor == target else "history start")
        if dots and breakpoints and not self._met_entry and (hits := self._entry(goals)):
            return self._stop(hits, "done")
        hits = timeline.forward(target, self._watches(goals, breakpoints, True), progress)
        return self._stop(hits, "illegal opcode" if self._is_locked() > was_locked else "done")

    def find(
        self, goal: Watch, breakpoints: bool, progress: Progress | None, backwards: bool = False
    ) -> Stop:
        """Go to the nearest event of a kind, but give up when none comes."""
        needs_cpu = goal.kind in (Kind.EXECUTE, Kind.RETURN) and not backwards
        if needs_cpu and self._is_locked():
            return self._stop([], "illegal opcode")
        goals = [goal, _LOCKS_UP] if needs_cpu else [goal]
        return self.search(-PATIENCE if backwards else PATIENCE, goals, breakpoints, progress)

    def search(
        self, dots: int, goals: Sequence[Watch], breakpoints: bool, progress: Progress | None
    ) -> Stop:
        """Like `travel`, where going the whole way is a failure."""
        stop = self.travel(dots, goals, breakpoints, progress)
        return replace(stop, reason="limit") if stop.reason == "done" and not stop.event else stop

    def count(self, kind: Kind, count: int, breakpoints: bool, progress: Progress | None) -> Stop:
        """Go on to the `count`th event of a kind, or back if `count` is negative."""
        left, stop = abs(count), self._stop([], "done")

        def counted(event: Event) -> str | None:
            nonlocal left
            left -= 1
            return None if left else "done"

        while left:
            before = left
            if count < 0:
                stop = self.find(
                    Watch(kind, stops=False, react=counted), breakpoints, progress, True
                )
            else:
                goal = Watch(kind, countdown=left - 1)
                stop = self.find(goal, breakpoints, progress)
                if stop.reason == "limit":
                    left = self._last_set[1].countdown(goal) + 1
            if stop.reason != "limit" or left == before:
                break
        return stop

    def step_over(self, progress: Progress | None) -> Stop:
        """Go to the next instruction at this depth: calls and interrupts run to their end."""
        outer = {(call.stack_address, call.address) for call in self._calls()}
        if cpu_state(self.timeline.console).state == "interrupted":
            outer.discard((self.timeline.console.cpu.sp, self.timeline.console.cpu.instruction))
        stop = self.find(Watch(Kind.EXECUTE), True, progress)
        entered = [c for c in self._calls() if (c.stack_address, c.address) not in outer]
        if stop.reason != "done" or not entered:
            return stop
        call = entered[-1]
        back = Watch(Kind.EXECUTE, condition=self._above(call.stack_address))
        if call.target is None or call.target > _LAST_RESTART:
            # Only an RST is likely to pop its return address and go elsewhere, as a jump table.
            back = replace(back, addresses=(call.return_address, call.return_address))
        return self.find(back, True, progress)

    def step_out(self, progress: Progress | None) -> Stop:
        calls = self._calls()
        depth = calls[0].stack_address if calls else self.timeline.console.cpu.sp
        return self.find(Watch(Kind.RETURN, condition=self._above(depth)), True, progress)

    def _entry(self, goals: Sequence[Watch]) -> list[Hit]:
        """At clock 0. A step's own goal is not met by the instruction that it starts from."""
        if self.timeline.console.clock:
            return []
        asked = [goal for goal in goals if goal in UNTIL.values()]
        return self.timeline.entry(self._watches(asked, True, False))

    def _calls(self) -> tuple[Call, ...]:
        return Code(self.timeline.console, self.symbols).call_stack

    def _above(self, stack_address: int) -> Program:
        return compile_condition(f"sp > {stack_address + 1}", self.symbols)

    def _is_locked(self) -> bool:
        return self.timeline.console.cpu.sleep == Sleep.LOCKED

    def _stop(self, hits: list[Hit], otherwise: str) -> Stop:
        console = self.timeline.console
        where = console.clock, position_of(console.ppu)
        met = [hit for hit in hits if isinstance(hit.reason, Breakpoint)]
        self._met_entry = console.clock == 0 and (bool(hits) or self._met_entry)
        if met:
            breakpoints = tuple(b for b in self.breakpoints if any(h.reason is b for h in met))
            return Stop("breakpoint", *where, breakpoints, met[0].event)
        if hits:
            return Stop(str(hits[0].reason), *where, event=hits[0].event)
        return Stop(otherwise, *where)

    def _watches(self, goals: Sequence[Watch], breakpoints: bool, forwards: bool) -> WatchSet:
        """Without `breakpoints`, a move forwards still logs. The last set is kept for reuse."""
        chosen = [
            b for b in self.breakpoints if b.enabled and (breakpoints or (b.log and forwards))
        ]
        messages = self.has_messages and forwards
        key = (tuple(goals), [(b, b.log, b._watches) for b in chosen], messages)
        if key != self._last_set[0] or any(goal.countdown for goal in goals):
            watches = [*goals, *(watch for b in chosen for watch in b._armed(self._note))]
            if messages:
                opcode = (LD_D_D, LD_D_D)
                watches.append(Watch(Kind.EXECUTE, values=opcode, react=self._note_message))
            self._last_set = key, WatchSet(watches)
        return self._last_set[1]

    def _note(self, event: Event, breakpoint: Breakpoint) -> None:
        self.log.add(event, breakpoint)

    def _note_message(self, event: Event) -> None:
        if (text := read_message(self.timeline.console, self.symbols)) is not None:
            self.log.add(event, None, text)
