"""Steps by the lines of the user's source: into, over and out, in either direction.

A step ends where a line is entered. What a macro makes belongs to the line that calls it, and a
line that loops on itself is entered once.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from dotclock.arguments import Progress
from dotclock.breakpoints import RAM_FOR_CODE, Watch, compile_condition
from dotclock.errors import DotclockError
from dotclock.formats.sources import SourceLine, rom_place, sources_of
from dotclock.formats.symbols import Symbols
from dotclock.history import Cursor
from dotclock.inspection import Call, Code, Event, Kind, Memory, cpu_state
from dotclock.session.stops import Search, Stop


class _Visit(NamedTuple):
    """The same line in another call of a function is another visit."""

    line: SourceLine | None
    sp: int


class LineSteps:
    def __init__(
        self,
        cursor: Cursor,
        search: Search,
        symbols: Symbols,
        breakpoints: bool,
        progress: Progress | None,
    ) -> None:
        sources = sources_of(symbols)
        assert sources is not None
        if not sources.spans:
            raise DotclockError(f"There are no lines to step by. {sources.read().lack}")
        self._cursor, self._search, self._symbols, self._sources = cursor, search, symbols, sources
        self._breakpoints, self._progress = breakpoints, progress

    def repeat(self, step: Callable[[bool], Stop], count: int) -> Stop:
        stop = self._search.travel(0, [], False, None)
        for _ in range(abs(count)):
            if (stop := step(count < 0)).reason != "done":
                break
        return stop

    def into(self, backwards: bool) -> Stop:
        return self._whole_line(self._next, backwards)

    def over(self, backwards: bool) -> Stop:
        return self._whole_line(self._next_at_this_depth, backwards)

    def out(self, backwards: bool) -> Stop:
        """To the caller's line: just after the call, or backwards to where that line began."""
        if not (calls := self._calls()):
            raise DotclockError("This code was not called, so there is nothing to step out to.")
        if backwards:
            return self._rewind_line(self._find(True, calls[0]), self._next)
        for call in calls:  # a call to another bank returns through code that has no source
            stop = self._search.find(leaving(call, self._symbols), True, self._progress)
            if stop.reason != "done" or self._line() is not None:
                return stop
        return stop

    def _whole_line(self, move: Callable[[bool, bool], Stop], backwards: bool) -> Stop:
        if backwards:
            return self._rewind_line(move(True, False), move)
        return move(False, not self._is_lone_instruction())

    def _rewind_line(self, stop: Stop, move: Callable[[bool, bool], Stop]) -> Stop:
        """From the last turn of a line that loops, to its first."""
        if stop.reason != "done" or self._is_lone_instruction():
            return stop
        here, breakpoints, self._breakpoints = self._here(), self._breakpoints, False
        move(True, True)
        first = self._find(False, only=here)
        self._breakpoints = breakpoints
        if first.clock > stop.clock:
            self._cursor.seek(stop.clock, None)
        return first if first.clock < stop.clock else stop

    def _next(self, backwards: bool, leaving_line: bool) -> Stop:
        return self._find(backwards, but=self._here() if leaving_line else None)

    def _next_at_this_depth(self, backwards: bool, leaving_line: bool) -> Stop:
        here = self._here() if leaving_line else None
        outer, function = self._calls(), self._function_start()
        stop = self._find(backwards, but=here)
        while stop.reason == "done":
            calls = self._calls()
            entered = [call for call in calls if call not in outer]
            now = self._function_start()
            if not backwards and now != function and now == self._offset() and calls == outer:
                entered, outer = list(calls[:1]), calls[1:]  # a tail call, which is a jump
            if not entered:
                break
            stop = self._find(backwards, entered[-1], here)
        return stop

    def _find(
        self,
        backwards: bool,
        outside: Call | None = None,
        but: _Visit | None = None,
        only: _Visit | None = None,
    ) -> Stop:
        """Go to the nearest entry of a line."""
        tests = [f"sp > {outside.stack_address + 1}"] if outside else []
        if only:
            goals = self._entries([*tests, f"sp == {only.sp}"], lambda line: line == only.line)
        elif but:
            goals = self._entries([*tests, f"sp == {but.sp}"], lambda line: line != but.line)
            goals += self._entries([*tests, f"sp != {but.sp}"], lambda line: True)
        else:
            goals = self._entries(tests, lambda line: True)
        if backwards:  # the search reads the events afterwards, so nothing needs to stop for them
            goals = [replace(goal, stops=False) for goal in goals]
        return self._search.find(goals, self._breakpoints, self._progress, backwards)

    def _entries(self, tests: list[str], wanted: Callable[[SourceLine], bool]) -> list[Watch]:
        sources, lines = self._sources, self._sources.read().lines

        def react(event: Event) -> str | None:
            offset = sources.offset_at(event.bank, event.address, self._memory())
            if offset is None or not sources.starts_line(offset):
                return None
            return "done" if wanted(lines[offset].outermost) else None

        condition = compile_condition(" && ".join(tests), self._symbols) if tests else ()
        in_ram = Watch(
            Kind.EXECUTE, RAM_FOR_CODE, condition=condition, in_boot_rom=False, react=react
        )
        ends = ((*rom_place(span[0]), rom_place(span[-1])[1]) for span in sources.spans)
        return [
            in_ram,
            *(replace(in_ram, addresses=(a, b), bank=bank or None) for bank, a, b in ends),
        ]

    def _here(self) -> _Visit:
        return _Visit(self._line(), self._cursor.console.cpu.sp)

    def _memory(self) -> Memory:
        return Memory(self._cursor.console, self._symbols)

    def _offset(self) -> int | None:
        memory, pc = self._memory(), self._cursor.console.cpu.instruction
        return self._sources.offset_at(memory.bank_at(pc), pc, memory)

    def _line(self) -> SourceLine | None:
        """None while an interrupt is being taken: the line at PC has not begun."""
        line = self._sources.read().lines.get(self._offset() or 0)
        taken = cpu_state(self._cursor.console).state == "interrupted"
        return line.outermost if line and self._offset() is not None and not taken else None

    def _is_lone_instruction(self) -> bool:
        """A line of assembly that is no macro counts each time that it runs, even `jr @`."""
        line = self._sources.read().lines.get(self._offset() or 0)
        return line is not None and line.used_at is None and self._function_start() is None

    def _function_start(self) -> int | None:
        function = self._sources.cdb and self._sources.cdb.function_at(self._offset())
        return function.start if function else None

    def _calls(self) -> tuple[Call, ...]:
        return Code(self._cursor.console, self._symbols).call_stack


def leaving(call: Call, symbols: Symbols) -> list[Watch]:
    """The end of a call. A function of C that pops its arguments returns by `jp hl`."""
    above = compile_condition(f"sp > {call.stack_address + 1}", symbols)
    back = Watch(Kind.EXECUTE, (call.return_address,) * 2, condition=above)
    return [Watch(Kind.RETURN, condition=above), back]
