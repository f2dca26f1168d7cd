"""What the comparison of a waveform found, and its story."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.diff.result import Diff
from dotclock.analysis.diff.wave_names import UNRECORDED
from dotclock.analysis.diff.wave_sampling import Table, changes
from dotclock.analysis.pixel import Section, StoryLine
from dotclock.inspection import DOTS_PER_LINE, HEIGHT, Kind, Position
from dotclock.session import Session
from dotclock.tracing import SIGNALS
from dotclock.wording import Sentence, Span, counted, listed, plain

_STALLS = {"scx": "SCX's low bits", "window": "the window", "objects": "objects"}
_IN_HEX = {s.name for s in SIGNALS if s.bits >= 8} - {
    "frame",
    "line",
    "dot",
    "pixel.x",
    "register.ly",
}
_MOST_TOLD, _LATER_TOLD, _EVENTS_TOLD = 6, 3, 3


class Difference(NamedTuple):
    position: Position
    place: str  # in their file
    signals: list[str]
    doing: tuple[StoryLine, ...]


class Strip(NamedTuple):
    """One signal over some dots. A negative value is none."""

    theirs: NDArray[np.int32]
    ours: NDArray[np.int32]
    differing: NDArray[np.bool_]
    recorded: NDArray[np.bool_]  # in theirs


@dataclass(frozen=True, eq=False)
class WaveDiff(Diff):
    model: str
    signals: dict[str, str]  # their name for each of ours
    notes: tuple[str, ...]  # how the two were lined up
    start: int  # the clock of the first dot that was compared
    clock: int  # and of the last
    difference: Difference | None
    kept_from: int  # the clock at which the tables begin, up to a frame before `clock`
    theirs: Table
    ours: Table
    differing: NDArray[np.bool_]

    @property
    def same(self) -> bool:
        return self.difference is None

    @property
    def agreed(self) -> int:
        return self.clock - self.start + self.same

    def strip(self, signal: str, clocks: NDArray[np.integer[Any]]) -> Strip:
        """Nothing is recorded beyond a frame from `clock`."""
        row, at = list(self.signals).index(signal), clocks - self.kept_from
        kept = (at >= 0) & (at < self.theirs.shape[1])
        theirs, ours = (
            np.where(kept, table[row].take(at, mode="clip"), UNRECORDED)
            for table in (self.theirs, self.ours)
        )
        differing = kept & self.differing[row].take(at, mode="clip")
        return Strip(theirs, ours, differing, theirs != UNRECORDED)

    @property
    def story(self) -> tuple[Section, ...]:
        machine, found = f"the {self.model.upper()}", self.difference
        pairs = [
            ours if theirs.endswith(ours) else f"{ours} (their {theirs})"
            for ours, theirs in self.signals.items()
        ]
        compared = f"all {len(pairs)} signals" if len(pairs) == len(SIGNALS) else listed(pairs)
        lines = map(StoryLine, (f"Compared: {compared}.", *self.notes))
        if found is None:
            return (Section(f"The same on {machine}: {counted(self.agreed, 'dot')}", tuple(lines)),)
        where = Span(str(found.position).capitalize(), self.clock)
        told = [self._tell(signal) for signal in found.signals[:_MOST_TOLD]]
        if others := found.signals[_MOST_TOLD:]:
            told.append(f"It also differs in {listed(others)}.")
        agreed = counted(self.agreed, "dot")
        told.append(f"That is at {found.place} of their file, after {agreed} with no difference.")
        told += self._later(found.signals)
        title = Sentence(where, f" is the first dot that differs on {machine}")
        return (
            Section(title, tuple(map(StoryLine, told))),
            Section("What the PPU was doing", found.doing),
            Section("How the two are lined up", tuple(lines)),
        )

    def _tell(self, signal: str) -> str:
        strip = self.strip(signal, np.arange(self.clock - 1, self.clock + DOTS_PER_LINE))
        theirs, ours = (describe_value(signal, side[1]) for side in (strip.theirs, strip.ours))
        text = f"{signal} is {theirs} in theirs, and {ours} in dotclock."
        for first, second, way in (
            (strip.theirs, strip.ours, "early"),
            (strip.ours, strip.theirs, "late"),
        ):
            follows = changes(second)[:1]
            is_same_change = first[0] == second[0] != first[1] and first[1] in second[follows]
            if is_same_change and strip.recorded[: follows[0] + 1].all():
                dots = counted(int(follows[0]) - 1, "dot")
                text += f" Theirs makes this change {dots} {way}."
        line = self.difference and self.difference.position.line
        if signal == "register.ly" and strip.theirs[1] == line:
            theirs = self.signals[signal]
            text += f" If theirs is the beam's line and not LY, pair it as line={theirs}."
        return text

    def _later(self, told: list[str]) -> list[str]:
        """The next signals to differ, which a harmless difference would otherwise hide."""
        rows = zip(self.signals, self.differing, strict=True)
        firsts = [(int(row.argmax()), name) for name, row in rows if row.any() and name not in told]
        later: list[str] = []
        for at, name in sorted(firsts)[:_LATER_TOLD]:
            clock = self.kept_from + at
            when = Span(f"{counted(clock - self.clock, 'dot')} later", clock)
            later.append(Sentence(f"{name} first differs ", when, "."))
        return later

    def _details(self) -> dict[str, Any]:
        difference = self.difference and {
            "clock": self.clock,
            **plain(self.difference.position),
            "place": self.difference.place,
            "signals": [self._values(signal) for signal in self.difference.signals],
            "ppu": [str(line.text) for line in self.difference.doing],
        }
        values = {name: getattr(self, name) for name in ("model", "signals", "start", "agreed")}
        return {"kind": "waveform", **values, "difference": difference, "notes": plain(self.notes)}

    def _values(self, signal: str) -> dict[str, Any]:
        theirs, ours = (int(side[0]) for side in self.strip(signal, np.array([self.clock]))[:2])
        known = {"theirs": theirs, "ours": ours}.items()
        return {"name": signal} | {side: value if value >= 0 else None for side, value in known}


def describe_value(signal: str, value: int) -> str:
    if value < 0:
        return "x"
    return f"${value:02X}" if signal in _IN_HEX else str(value)


def describe_dot(session: Session) -> tuple[StoryLine, ...]:
    """The cursor's, with its line's length and the last things that happened on that line."""
    moment, trace = session.inspect(), session.trace()
    line, told = moment.position.line, [StoryLine(moment.sentence)]
    if line < HEIGHT and trace.mode3[line] > 0:
        stalls = [(int(trace.penalties[cause][line]), name) for cause, name in _STALLS.items()]
        causes = [f"{dots} for {name}" for dots, name in stalls if dots]
        length = f"Mode 3 takes {trace.mode3[line]} dots on this line"
        told.append(StoryLine(f"{length}, with {listed(causes)}." if causes else f"{length}."))
    events = [
        event
        for event in trace.event_list
        if event.position.line == line and event.clock <= moment.clock and event.kind != Kind.READ
    ]
    for event in events[-_EVENTS_TOLD:]:
        when = Span(f"Dot {event.position.dot}", event.clock)
        told.append(StoryLine(Sentence(when, f": {event.text}.")))
    if moment.double_speed:
        told.append(StoryLine("The CPU is in double speed, where a dot lasts two T-cycles."))
    return tuple(told)
