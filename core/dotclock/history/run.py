"""One run of a game: its keyframes and the log of edits. Any dot can be rebuilt from them."""

import copy
import itertools
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterable, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple, Self

from dotclock.arguments import ArgumentError, whole_number
from dotclock.hardware.traits import MODELS
from dotclock.history.edits import Edit
from dotclock.history.keyframes import Emulator, Keyframe
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_SECOND

SPAN = 10 * 60 * DOTS_PER_SECOND
KEYFRAME_INTERVAL = 30 * DOTS_PER_FRAME
BUDGET = 128 << 20  # bytes of keyframes. Beyond it they are thinned, and a seek takes longer.
_SHORTCUTS = 24
_SPARSE = 60  # one keyframe in so many is left of a run that is short of room

_ids = itertools.count(1)
_clock = attrgetter("clock")


class Bookmark(NamedTuple):
    clock: int
    name: str


class Fork(NamedTuple):
    """Where a run began, or where its past was changed."""

    clock: int
    id: int


def new_id() -> int:
    return next(_ids)


class Run:
    """The last ten minutes or more, and any older dot that has a bookmark."""

    def __init__(self, emulator: Emulator, boot_rom: bytes | None, ram_seed: int | None) -> None:
        # A keyframe holds its dot before the edits that are stamped with it.
        first = emulator.keyframe(None)
        self.model = next(name for name, it in MODELS.items() if it == emulator.console.model)
        self.boot_rom, self.ram_seed = boot_rom, ram_seed
        self.forks: tuple[Fork, ...] = (Fork(first.clock, new_id()),)
        self.since_power_on = first.clock == 0  # else who wrote the first bytes is not known
        # With these the game can be played again from its start, however long it has run.
        self.power_on = first if self.since_power_on else None
        self.early_edits: list[Edit] = []  # from before the oldest keyframe
        self._keyframes = [first]
        self._sizes = {first.clock: first.bytes_beyond(None)}
        self._shortcuts: list[Keyframe] = []  # near recent destinations, the newest last
        self._edits: list[Edit] = []
        self._bookmarks: list[Bookmark] = []
        self._start = self._end = first.clock
        self._like = emulator

    @property
    def start(self) -> int:
        return self._start

    @property
    def end(self) -> int:
        return self._end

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

    @property
    def whole_log(self) -> list[Edit]:
        """Every edit since power-on, if the run began there."""
        return [*self.early_edits, *self._edits]

    @property
    def buttons(self) -> list[Edit]:
        return [edit for edit in self.whole_log if edit.is_button]

    def from_machine(self, first: Emulator) -> Self:
        """The same log and bookmarks after another start, of which nothing has been run yet."""
        again = type(self)(first, self.boot_rom, self.ram_seed)
        again.set_log(self.whole_log, self._end)
        for bookmark in self._bookmarks:
            again.add_bookmark(*bookmark)
        return again

    def played_again(self) -> Self | None:
        """A run from the same power-on, whose future is these buttons and no other edit."""
        if self.power_on is None:
            return None
        again = type(self)(self.emulator(self.power_on), self.boot_rom, self.ram_seed)
        again.set_log(self.buttons, 0)
        return again

    def emulator(self, keyframe: Keyframe) -> Emulator:
        emulator = self._like.copy()
        emulator.restore(keyframe)
        return emulator

    def shared_with(self, other: Self) -> int | None:
        """The last clock of the past that both have. None if they did not begin as one."""
        if self.forks[0] != other.forks[0]:
            return None
        apart = set(self.forks) ^ set(other.forks)
        return min(self.end, other.end, *(fork.clock for fork in apart))

    def size_beyond(self, held: set[int]) -> int:
        """Bytes in the keyframes whose `id` is not among those that are held anyway."""
        return sum(self._sizes[k.clock] for k in self._keyframes if id(k) not in held)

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

    def set_log(self, edits: Iterable[Edit], end: int) -> None:
        """Take the edits of another run, before any of them has been replayed here."""
        self._edits = list(edits)
        self.reach(end)

    def regular_keyframe(self, clock: int) -> Keyframe:
        return self._keyframes[self._holder(clock)]

    def keyframe_before(self, clock: int) -> Keyframe:
        """The latest that is not after `clock`."""
        regular = self.regular_keyframe(clock)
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
        self._thin()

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
        self._start = max(self._start, self._keyframes[self._holder(self._end - SPAN)].clock)
        pinned = {self._holder(mark.clock) for mark in self._bookmarks}
        for index in reversed(range(self._holder(self._start))):
            if index not in pinned:
                self._drop(index)
        self._thin()
        oldest = self.oldest.clock
        gone = bisect_left(self._edits, oldest, key=_clock)
        if self.power_on is not None:
            self.early_edits += self._edits[:gone]
        del self._edits[:gone]
        self._shortcuts = [k for k in self._shortcuts if k.clock > oldest]

    def _holder(self, clock: int) -> int:
        return max(bisect_right(self._keyframes, clock, key=_clock) - 1, 0)

    def _thin(self) -> None:
        keyframes = self._keyframes
        while self.size > BUDGET and (
            crowded := range(self._holder(self._start) + 1, len(keyframes) - 1)
        ):
            self._drop(min(crowded, key=lambda n: keyframes[n + 1].clock - keyframes[n - 1].clock))

    def sparse(self, cursor: int) -> Self:
        """A copy with few keyframes. It still has every dot, and is slower to reach them."""
        twin: Self = self.copy()
        wanted = [self._start, cursor, *map(_clock, self._bookmarks)]
        wanted += range(self._start, self._end, _SPARSE * KEYFRAME_INTERVAL)
        twin._keep_only([self._keyframes[n] for n in sorted({0, *map(self._holder, wanted)})])
        return twin

    def _keep_only(self, keyframes: list[Keyframe]) -> None:
        pairs = pairwise([None, *keyframes])
        self._sizes = {k.clock: k.bytes_beyond(before) for before, k in pairs if k}
        self._keyframes = keyframes

    def drop_shortcuts(self) -> None:
        self._shortcuts = []

    def _drop(self, index: int) -> None:
        keyframes = self._keyframes
        del self._sizes[keyframes.pop(index).clock]
        previous = keyframes[index - 1] if index else None
        self._sizes[keyframes[index].clock] = keyframes[index].bytes_beyond(previous)

    def record(self, edit: Edit) -> None:
        """At or beyond the end."""
        self.forget_after(edit.clock)  # a trace may have looked ahead
        self._edits.append(edit)

    def insert(self, edits: Sequence[Edit]) -> None:
        """Anywhere. The later edits stay in place."""
        self._fork(min(map(_clock, edits)))
        for edit in edits:
            insort(self._edits, edit, key=_clock)
        self.reach(max(map(_clock, edits)))

    def unrecord(self, edit: Edit) -> None:
        index = len(self._edits) - 1 - self._edits[::-1].index(edit)
        self._fork(edit.clock)
        del self._edits[index]

    def cut(self, clock: int) -> None:
        """End the run on this dot."""
        self._fork(clock)
        del self._edits[bisect_right(self._edits, clock, key=_clock) :]
        self.take_bookmarks(clock + 1, self._end)
        self._end = clock

    def take_bookmarks(self, first: int, last: int) -> list[Bookmark]:
        taken = [mark for mark in self._bookmarks if first <= mark.clock <= last]
        self._bookmarks = [mark for mark in self._bookmarks if not first <= mark.clock <= last]
        return taken

    def _fork(self, clock: int) -> None:
        root, *later = self.forks
        self.forks = (root, *(it for it in later if it.clock < clock), Fork(clock, new_id()))
        self.forget_after(clock)

    def forget_after(self, clock: int) -> None:
        while self._keyframes[-1].clock > clock:
            del self._sizes[self._keyframes.pop().clock]
        self._shortcuts = [k for k in self._shortcuts if k.clock <= clock]
        self._start = min(self._start, self._keyframes[-1].clock)
