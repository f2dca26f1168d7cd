"""The ways to move the cursor: running, stepping and seeking."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from dotclock.arguments import (
    ArgumentError,
    Progress,
    dot_number,
    line_number,
    one_of,
    whole_number,
)
from dotclock.breakpoints import Lookout, Program, Trigger, Watch, compile_condition
from dotclock.formats.symbols import Symbols
from dotclock.history import SPAN, Bookmark, Cursor
from dotclock.inspection import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    LINES_PER_FRAME,
    Call,
    Code,
    Kind,
    Position,
    cpu_state,
)
from dotclock.session.line_steps import LineSteps, leaving
from dotclock.session.sound import Sound
from dotclock.session.stops import UNTIL, Search, Stop

_LAST_RESTART = 0x38
_UNITS = {"frames": DOTS_PER_FRAME, "lines": DOTS_PER_LINE, "dots": 1}
_COUNTED = {"instructions": Kind.EXECUTE, "modes": Kind.MODE}


class Moves:
    """`GameBoy` says what each does."""

    def __init__(self, cursor: Cursor, lookout: Lookout, symbols: Symbols, sound: Sound) -> None:
        self._cursor, self._lookout, self._symbols, self._sound = cursor, lookout, symbols, sound
        self._search = Search(cursor, lookout, symbols)

    def run(self, length: int | None, until: str | None, progress: Progress | None = None) -> Stop:
        goals = [] if until is None else [UNTIL[one_of("until", _spelled(until), UNTIL)]]
        if length is None and not goals and not self._lookout.breakpoints:
            raise ArgumentError("Say how long to run, as in run(frames=60).")
        with self._sound.plugged_into(self._cursor.console.speaker):
            if length is None:
                return self._search.within(SPAN, goals, True, progress)
            return self._search.travel(length, goals, True, progress)

    def step(self, dots: int, breakpoints: bool = False, progress: Progress | None = None) -> Stop:
        return self._search.travel(dots, [], breakpoints, progress)

    def step_any(
        self,
        length: int | None,
        counts: Mapping[str, int | None],
        breakpoints: bool,
        progress: Progress | None,
    ) -> Stop:
        """By a length, or by a count of instructions, lines of source or modes."""
        counted = [(name, count) for name, count in counts.items() if count is not None]
        if not counted:
            return self.step(1 if length is None else length, breakpoints, progress)
        if len(counted) > 1 or length is not None:
            raise ArgumentError(
                "A step of instructions, source lines or modes takes no other length."
            )
        name, count = counted[0]
        count = whole_number(name, count)
        if name == "source_lines":
            return self._by_lines(LineSteps.into, count, breakpoints, progress)
        move = partial(self._search.count, _COUNTED[name], count, breakpoints, progress)
        return self._timed(move) if name == "instructions" else move()

    def step_over(self, progress: Progress | None, source_lines: int | None = None) -> Stop:
        if source_lines is not None:
            return self._by_lines(LineSteps.over, source_lines, True, progress)
        return self._timed(partial(self._over_instruction, progress))

    def step_out(self, progress: Progress | None, source_lines: int | None = None) -> Stop:
        if source_lines is not None:
            return self._by_lines(LineSteps.out, source_lines, True, progress)
        if calls := self._calls():
            goals = leaving(calls[0], self._symbols)
        else:
            goals = [Watch(Kind.RETURN, condition=self._above(self._cursor.console.cpu.sp))]
        return self._timed(partial(self._search.find, goals, True, progress))

    def run_to_source(self, source: str, breakpoints: bool, progress: Progress | None) -> Stop:
        goals = Trigger({"source": source}, self._symbols).watches
        return self._timed(partial(self._search.find, goals, breakpoints, progress))

    def _by_lines(
        self,
        step: Callable[[LineSteps, bool], Stop],
        count: int,
        breakpoints: bool,
        progress: Progress | None,
    ) -> Stop:
        steps = LineSteps(self._cursor, self._search, self._symbols, breakpoints, progress)
        count = whole_number("source_lines", count)
        return self._timed(partial(steps.repeat, partial(step, steps), count))

    def _timed(self, move: Callable[[], Stop]) -> Stop:
        """A step across a switch of speed has no count of cycles."""
        clock, fast = self._cursor.clock, self._cursor.console.ppu.double_speed
        stop = move()
        if fast != self._cursor.console.ppu.double_speed:
            return stop
        return replace(stop, cycles=round((stop.clock - clock) / (2 if fast else 4)))

    def _over_instruction(self, progress: Progress | None) -> Stop:
        """Go to the next instruction at this depth: calls and interrupts run to their end."""
        outer = {(call.stack_address, call.address) for call in self._calls()}
        if cpu_state(self._cursor.console).state == "interrupted":
            outer.discard((self._cursor.console.cpu.sp, self._cursor.console.cpu.instruction))
        stop = self._search.find(Watch(Kind.EXECUTE), True, progress)
        entered = [c for c in self._calls() if (c.stack_address, c.address) not in outer]
        if stop.reason != "done" or not entered:
            return stop
        call = entered[-1]
        back = Watch(Kind.EXECUTE, condition=self._above(call.stack_address))
        if call.target is None or call.target > _LAST_RESTART:
            # Only an RST is likely to pop its return address and go elsewhere, as a jump table.
            back = replace(back, addresses=(call.return_address, call.return_address))
        return self._search.find(back, True, progress)

    def run_to(
        self, line: int | None, dot: int, breakpoints: bool, progress: Progress | None
    ) -> Stop:
        lines = (0, LINES_PER_FRAME - 1) if line is None else (line_number(line),) * 2
        there = Watch(Kind.BEAM, lines, (dot_number(dot),) * 2)
        return self._search.find(there, breakpoints, progress)

    def clock_at(self, position: Position) -> int:
        if not isinstance(position, tuple | list) or len(position) != 3:
            raise ArgumentError(f"A position is a frame, a line and a dot, not {position!r}.")
        frame, line, dot = position
        frame = whole_number("frame", frame, 0)
        return self._cursor.clock_at(Position(frame, line_number(line), dot_number(dot)))

    def seek(self, clock: int | Bookmark | Position, progress: Progress | None = None) -> Stop:
        if isinstance(clock, Position):
            clock = self.clock_at(clock)
        clock = whole_number("clock", clock.clock if isinstance(clock, Bookmark) else clock, 0)
        self._cursor.seek(min(clock, self._cursor.run.end), progress)
        return self.step(clock - self._cursor.clock, False, progress)

    def _calls(self) -> tuple[Call, ...]:
        return Code(self._cursor.console, self._symbols).call_stack

    def _above(self, stack_address: int) -> Program:
        return compile_condition(f"sp > {stack_address + 1}", self._symbols)


def length_in_dots(**amounts: int | None) -> int | None:
    lengths = [whole_number(u, n) * _UNITS[u] for u, n in amounts.items() if n is not None]
    return whole_number("The length in dots", sum(lengths)) if lengths else None


def _spelled(until: object) -> object:
    return until.replace(", ", ",") if isinstance(until, str) else until
