"""What the views draw from. It never changes, so the emulator can go on meanwhile."""

import weakref
from dataclasses import dataclass

from dotclock import Breakpoint, FrameTrace, GameBoy, Moment
from dotclock.formats.rom import Rom
from dotclock.history import Bookmark, Edit
from dotclock.inspection import Rgb


@dataclass(frozen=True)
class Sample:
    """The machine at the cursor, and the whole of the frame around it."""

    moment: Moment
    trace: FrameTrace
    rom: Rom
    history: range  # the clocks that the cursor can reach
    future: object  # changes whenever the history, or a part of it, is replaced
    branch: int | None  # where this future parts from one that was set aside
    edits: tuple[Edit, ...]  # the user's, without the buttons
    bookmarks: tuple[Bookmark, ...]
    breakpoints: tuple[Breakpoint, ...]


@dataclass(frozen=True)
class Frame:
    """What the Screen shows while the game runs."""

    number: int
    picture: Rgb
    trace: FrameTrace | None  # only with `Playback.trace_every_frame`
    due: float  # when it should have been shown, by `time.perf_counter`


def take_sample(gb: GameBoy) -> Sample:
    history = gb.history
    return Sample(
        gb.inspect(),
        gb.trace(),
        gb.rom,
        range(history.start, history.end + 1),
        (weakref.ref(history), history.future),
        history.abandoned_at,
        tuple(edit for edit in history.edits if not edit.is_button),
        history.bookmarks,
        gb.breakpoints,
    )
