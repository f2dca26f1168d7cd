"""How a value went through the history."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from dotclock.analysis.variables.scope import Scope
from dotclock.analysis.variables.value import number_in, read_value
from dotclock.arguments import Progress
from dotclock.breakpoints import ConditionError, Term, WatchSet, change_watches, compile_value, fold
from dotclock.formats.sources import Type
from dotclock.formats.symbols import Symbols
from dotclock.hardware.probe.banks import ECHO_DISTANCE
from dotclock.history import Replayer
from dotclock.inspection import DOTS_PER_FRAME, Memory, Moment
from dotclock.session import Session

_ONE_STORE = 160  # dots, within which the writes of a variable's several bytes are one change
_MOST_IN_A_FRAME = 32

Point = tuple[int, float]


@dataclass(frozen=True)
class ValueHistory:
    """Each value holds from its clock on. NaN is a value that is not known."""

    expression: str
    clocks: tuple[int, ...]
    values: tuple[float, ...]
    end: int
    exact: bool  # each clock but the first is that of a write. Otherwise it was read once a frame.

    def __str__(self) -> str:
        points = zip(self.clocks, self.values, strict=True)
        return "\n".join(f"clock {clock}: {self.expression} = {value}" for clock, value in points)

    def to_dict(self) -> dict[str, Any]:
        values = [None if math.isnan(value) else value for value in self.values]
        return {**vars(self), "clocks": list(self.clocks), "values": values}


def value_history(
    session: Session, expression: str, start: int, end: int, progress: Progress | None = None
) -> ValueHistory:
    """A variable with a fixed place is followed from write to write."""
    replayer = session.scratch_replayer()
    replayer.seek(start)

    def report() -> None:
        if progress is not None:
            progress((replayer.console.clock - start) / max(end - start, 1))

    def read() -> float:
        moment = Moment(replayer.console, session.model, session.symbols)
        number = read_value(moment, expression).number
        return math.nan if number is None else number

    if (term := _fixed(expression, session.inspect())) and term.type:
        points = _follow_writes(replayer, term, term.type, end, report)
    else:
        points = [(start, read())]
        while (clock := replayer.console.clock) < end:
            replayer.advance(min(end, (clock // DOTS_PER_FRAME + 1) * DOTS_PER_FRAME))
            points.append((replayer.console.clock, read()))
            report()
    clocks, values = zip(*_changes(points), strict=True)
    return ValueHistory(expression, clocks, values, end, term is not None)


def joined(first: ValueHistory, second: ValueHistory) -> ValueHistory:
    """The second starts where the first ends."""
    skip = int(str(float(second.values[0])) == str(float(first.values[-1])))  # NaN is NaN
    clocks, values = first.clocks + second.clocks[skip:], first.values + second.values[skip:]
    return ValueHistory(first.expression, clocks, values, second.end, first.exact and second.exact)


def moment_of_change(session: Session, expression: str, clock: int) -> int:
    """For a change that was seen on the frame's end at `clock`, a dot that gave the new value."""
    scout = session.copy()

    def read(at: int) -> float | None:
        scout.moves.seek(at)
        return read_value(scout.inspect(), expression).number

    clocks, new = range(max(clock - DOTS_PER_FRAME, session.history.start), clock), read(clock)
    return clocks.start + bisect_left(clocks, True, key=lambda at: read(at) == new)


def _fixed(expression: str, moment: Moment) -> Term | None:
    scope = Scope(moment)
    try:
        term = compile_value(expression, moment.symbols, scope)
    except ConditionError:
        return None
    is_number = read_value(moment, expression).number is not None
    return term if is_number and not scope.on_stack and change_watches(term) else None


def _follow_writes(
    replayer: Replayer,
    term: Term,
    kind: Type,
    end: int,
    report: Callable[[], None],
) -> list[Point]:
    memory, address = Memory(replayer.console, Symbols()), fold(term.program) or 0
    watches = WatchSet(replace(watch, stops=False) for watch in change_watches(term))
    data, stored, first = bytearray(memory.read(address, kind.size, term.bank)), set[int](), 0
    points: list[Point] = [(replayer.console.clock, number_in(bytes(data), kind) or 0)]
    for rows in replayer.watch(end, watches):
        fresh = points[-1:] if len(points) > 1 else []
        del points[len(points) - len(fresh) :]
        for clock, place, byte in rows[["clock", "address", "value"]].tolist():
            data[index := (place - address) % ECHO_DISTANCE] = byte
            if fresh and stored and index not in stored and clock - first <= _ONE_STORE:
                fresh.pop()  # half of the old value and half of the new
            else:
                stored, first = set(), clock
            stored.add(index)
            fresh.append((clock, number_in(bytes(data), kind) or 0))
        if (now := memory.read(address, kind.size, term.bank)) != data:  # an edit
            data[:], stored = now, set()
            fresh.append((replayer.console.clock, number_in(now, kind) or 0))
        for _, frame in groupby(fresh, lambda point: point[0] // DOTS_PER_FRAME):
            points += _thinned(list(frame))
        report()
    return points


def _thinned(frame: list[Point]) -> list[Point]:
    """Of a frame's many changes, the first, the last and the two extremes."""
    if len(frame) <= _MOST_IN_A_FRAME:
        return frame
    by_value = sorted(frame, key=lambda point: point[1])
    return sorted({frame[0], by_value[0], by_value[-1], frame[-1]})


def _changes(points: list[Point]) -> list[Point]:
    return [next(same) for _, same in groupby(points, lambda point: str(point[1]))]
