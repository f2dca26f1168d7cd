"""What is kept of a run: keyframes and the log of edits. Any dot can be rebuilt from them."""

import copy
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple, Self

from dotclock.arguments import ArgumentError, whole_number
from dotclock.history.edits import Edit
from dotclock.history.keyframes import Emulator, Keyframe
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_SECOND, Rgb, finished_picture, picture_rgb

SPAN = 10 * 60 * DOTS_PER_SECOND
KEYFRAME_INTERVAL = 30 * DOTS_PER_FRAME
BUDGET = 128 << 20  # bytes of keyframes. Beyond it they are thinned, and a seek takes longer.
_SHORTCUTS = 24

_clock = attrgetter("clock")


class Bookmark(NamedTuple):
    clock: int
    name: str


class _Future(NamedTuple):
    """What a new edit in the past has replaced."""

    branch: int
    edits: tuple[Edit, ...]  # from the branch's dot on
    bookmarks: tuple[Bookmark, ...]
    end: int


class History:
    """The last ten minutes or more, and any older dot that has a bookmark."""

    def __init__(self, emulator: Emulator) -> None:
        # A keyframe holds its dot before the edits that are stamped with it.
        first = emulator.keyframe(None)
        self._keyframes = [first]
        self._sizes = {first.clock: first.bytes_beyond(None)}
        self._shortcuts: list[Keyframe] = []  # near recent destinations, the newest last
        self._edits: list[Edit] = []
        self._bookmarks: list[Bookmark] = []
        self._start = self._end = first.clock
        self.since_power_on = first.clock == 0  # else who wrote the first bytes is not known
        self._future = 0
        self._abandoned: _Future | None = None
        self._like = emulator
        self._darkroom: Emulator | None = None  # where thumbnails are developed

    @property
    def start(self) -> int:
        """The clock from which every dot is quick to reach."""
        return self._start

    @property
    def end(self) -> int:
        """The furthest clock that has been reached. Up to there, running replays the edits."""
        return self._end

    @property
    def future(self) -> int:
        """Counts up each time that an edit in the past replaces what came after it."""
        return self._future

    @property
    def abandoned_at(self) -> int | None:
        """Where the future that `GameBoy.restore_future` would bring back branches off."""
        return None if self._abandoned is None else self._abandoned.branch

    @property
    def edits(self) -> tuple[Edit, ...]:
        return tuple(self._edits)

    @property
    def size(self) -> int:
        """Bytes held in keyframes."""
        return sum(self._sizes.values())

    @property
    def bookmarks(self) -> tuple[Bookmark, ...]:
        return tuple(self._bookmarks)

    def add_bookmark(self, clock: int, name: str) -> Bookmark:
        bookmark = Bookmark(whole_number("clock", clock, self.oldest.clock, self._end), str(name))
        insort(self._bookmarks, bookmark)
        return bookmark

    def remove_bookmark(self, bookmark: Bookmark) -> None:
        if bookmark not in self._bookmarks:
            raise ArgumentError(f"There is no bookmark {bookmark!r}.")
        self._bookmarks.remove(bookmark)

    def thumbnail(self, clock: int) -> Rgb:
        """The screen at the last keyframe before `clock`, which takes no replay."""
        index = bisect_right(self._keyframes, whole_number("clock", clock), key=_clock)
        self._darkroom = self._darkroom or self._like.copy()
        self._darkroom.restore(self._keyframes[max(index - 1, 0)])
        console = self._darkroom.console
        return picture_rgb(console, finished_picture(console))

    # The rest is for the library's own use.

    @property
    def keyframes(self) -> tuple[Keyframe, ...]:
        return tuple(self._keyframes)

    @property
    def oldest(self) -> Keyframe:
        return self._keyframes[0]

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.become(self)
        return twin

    def become(self, other: Self) -> None:
        for name, value in vars(other).items():
            setattr(self, name, value.copy() if isinstance(value, list | dict) else value)
        self._darkroom = None

    def set_log(self, edits: Iterable[Edit], end: int) -> None:
        """Take the edits of another run, before any of them has been replayed here."""
        self._edits = list(edits)
        self.reach(end)

    def keyframe_before(self, clock: int) -> Keyframe:
        """The latest that is not after `clock`."""
        regular = self._keyframes[bisect_right(self._keyframes, clock, key=_clock) - 1]
        return max((regular, *(k for k in self._shortcuts if k.clock <= clock)), key=_clock)

    def keyframe_before_frame(self, frame: int) -> Keyframe | None:
        index = bisect_left(self._keyframes, frame, key=lambda k: k.position.frame)
        if index == 0:
            return None
        earlier = (k for k in self._shortcuts if k.position.frame < frame)
        return max((self._keyframes[index - 1], *earlier), key=_clock)

    def edits_at(self, clock: int) -> list[Edit]:
        edits = self._edits
        return edits[bisect_left(edits, clock, key=_clock) : bisect_right(edits, clock, key=_clock)]

    def next_pause(self, clock: int) -> int:
        """The next clock at which there is an edit to make or a keyframe to take."""
        pause = (clock // KEYFRAME_INTERVAL + 1) * KEYFRAME_INTERVAL
        index = bisect_right(self._edits, clock, key=_clock)
        return min(pause, self._edits[index].clock) if index < len(self._edits) else pause

    def keep(self, emulator: Emulator) -> None:
        clock = emulator.console.clock
        if not self._keyframes[-1].clock < clock <= self._end + KEYFRAME_INTERVAL:
            return  # a gap behind is there on purpose, and a look far ahead is not history
        keyframe = emulator.keyframe(self._keyframes[-1])
        self._sizes[clock] = keyframe.bytes_beyond(self._keyframes[-1])
        self._keyframes.append(keyframe)

    def keep_shortcut(self, emulator: Emulator) -> None:
        near = self.keyframe_before(emulator.console.clock)
        if near.clock != emulator.console.clock:
            self._shortcuts = [*self._shortcuts[1 - _SHORTCUTS :], emulator.keyframe(near)]

    def reach(self, clock: int) -> None:
        """Only a cursor at the end trims the history, so none is left before its start."""
        before, self._end = self._end, max(self._end, clock)
        if self._end // KEYFRAME_INTERVAL > before // KEYFRAME_INTERVAL:
            self._trim()

    def _trim(self) -> None:
        keyframes = self._keyframes

        def holder(clock: int) -> int:
            return max(bisect_right(keyframes, clock, key=_clock) - 1, 0)

        self._start = max(self._start, keyframes[holder(self._end - SPAN)].clock)
        pinned = {keyframes[holder(mark.clock)].clock for mark in self._bookmarks}
        for index in reversed(range(holder(self._start))):
            if keyframes[index].clock not in pinned:
                self._drop(index)
        while self.size > BUDGET and (
            crowded := range(holder(self._start) + 1, len(keyframes) - 1)
        ):
            self._drop(min(crowded, key=lambda n: keyframes[n + 1].clock - keyframes[n - 1].clock))
        oldest = self.oldest.clock
        del self._edits[: bisect_left(self._edits, oldest, key=_clock)]
        self._shortcuts = [k for k in self._shortcuts if k.clock > oldest]
        if self._abandoned is not None and self._abandoned.branch < self._start:
            self._abandoned = None

    def _drop(self, index: int) -> None:
        keyframes = self._keyframes
        del self._sizes[keyframes.pop(index).clock]
        previous = keyframes[index - 1] if index else None
        self._sizes[keyframes[index].clock] = keyframes[index].bytes_beyond(previous)

    def record(self, edit: Edit) -> None:
        if edit.clock < self._end:
            self._abandoned = self.cut(edit.clock)
        self.forget_after(edit.clock)  # a trace may have looked ahead
        self._edits.append(edit)

    def insert(self, edits: Sequence[Edit]) -> None:
        """Unlike `record` in the past, this leaves the later edits in place."""
        self.forget_after(min(map(_clock, edits)))
        for edit in edits:
            insort(self._edits, edit, key=_clock)
        self.reach(max(map(_clock, edits)))

    def unrecord(self, edit: Edit) -> None:
        index = len(self._edits) - 1 - self._edits[::-1].index(edit)
        self.forget_after(edit.clock)
        del self._edits[index]

    def cut(self, clock: int) -> _Future:
        edits, bookmarks = self._edits, self._bookmarks
        later = bisect_right(bookmarks, clock, key=_clock)
        shared = bisect_left(edits, clock, key=_clock)
        future = _Future(clock, tuple(edits[shared:]), tuple(bookmarks[later:]), self._end)
        del edits[bisect_right(edits, clock, key=_clock) :], bookmarks[later:]
        self._end, self._future = clock, self._future + 1
        return future

    def swap_futures(self) -> None:
        wanted = self._abandoned
        assert wanted is not None
        self._abandoned = self.cut(wanted.branch)
        self.forget_after(wanted.branch)
        self._edits[bisect_left(self._edits, wanted.branch, key=_clock) :] = wanted.edits
        self._bookmarks += wanted.bookmarks
        self._end = wanted.end

    def forget_after(self, clock: int) -> None:
        while self._keyframes[-1].clock > clock:
            del self._sizes[self._keyframes.pop().clock]
        self._shortcuts = [k for k in self._shortcuts if k.clock <= clock]
        self._start = min(self._start, self._keyframes[-1].clock)
