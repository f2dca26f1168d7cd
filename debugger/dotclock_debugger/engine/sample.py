"""What the views draw from. It never changes, so the emulator can go on meanwhile."""

from dataclasses import dataclass
from enum import IntEnum, auto

from dotclock import Branch, Breakpoint, FrameTrace, GameBoy, Moment
from dotclock.analysis.hazards import Mark, glance_at_marks
from dotclock.formats.rom import Rom
from dotclock.formats.sources import Sources
from dotclock.formats.symbols import Notes
from dotclock.history import Bookmark, Edit
from dotclock.inspection import DOTS_PER_LINE, Rgb
from dotclock.session import Session


@dataclass(frozen=True)
class Sample:
    """The machine at the cursor, and the whole of the frame around it."""

    moment: Moment
    trace: FrameTrace
    rom: Rom
    history: range  # the clocks that the cursor can reach
    since_power_on: bool  # else the run began with a state, and no earlier write is known
    future: int  # changes whenever the history, or a part of it, is replaced
    parted_at: int | None  # where this future parts from the one that was set aside last
    branches: tuple[Branch, ...]
    dropped: tuple[Branch, ...]  # the last few branches that there was no room for
    edits: tuple[Edit, ...]  # the user's, without the buttons
    last_button: Edit | None  # a new one changes what lies beyond the history's end
    bookmarks: tuple[Bookmark, ...]
    breakpoints: tuple[Breakpoint, ...]
    watches: tuple[str, ...]
    logged: bool  # there are messages to ask for
    sources: Sources
    notes: Notes
    marks: tuple[Mark, ...]  # the hazards that were looked for while the game ran

    @property
    def past(self) -> tuple[int, tuple[Edit, ...]]:
        """What was worked out from one sample holds for another while this is equal."""
        return self.future, self.edits


@dataclass(frozen=True)
class Frame:
    """What the Screen shows while the game runs."""

    number: int
    picture: Rgb
    trace: FrameTrace | None  # only with `Playback.trace_every_frame`
    tick: int  # counts the pictures made, which beyond normal speed are fewer than the frames
    until: float  # when the next is due, by `time.perf_counter`


class Marking(IntEnum):
    """Which hazards a sample brings with it. Most warnings are too many to word in time."""

    NOTHING = auto()
    LINE = auto()  # the frame's errors, and the warnings of the cursor's line
    FRAME = auto()


def take_sample(session: Session, marking: Marking = Marking.NOTHING) -> Sample:
    gb, history, tree = GameBoy(session), session.history, session.tree
    trace, line_start = gb.trace(), gb.clock - gb.position.dot
    line, frame = range(line_start, line_start + DOTS_PER_LINE), range(trace.start, trace.end + 1)
    warned = frame if marking is Marking.FRAME else line
    return Sample(
        gb.inspect(),
        trace,
        gb.rom,
        range(history.start, history.end + 1),
        session.run.since_power_on,
        tree.future,
        tree.parted_at,
        tree.branches,
        tree.dropped,
        tuple(edit for edit in history.edits if not edit.is_button),
        next((edit for edit in reversed(history.edits) if edit.is_button), None),
        history.bookmarks,
        gb.breakpoints,
        gb.watches,
        not session.lookout.log.is_empty,
        session.sources,
        session.notes,
        () if marking is Marking.NOTHING else glance_at_marks(session, warned),
    )
