"""The run that the cursor is on, and the runs that were set aside for it.

Each branch is a whole run, which shares its keyframes with the others as far as their pasts agree.
A bookmark in such a shared past belongs to whichever of them was current last.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from dotclock.history.keyframes import Emulator, Keyframe
from dotclock.history.run import KEYFRAME_INTERVAL, Bookmark, Run, new_id
from dotclock.inspection import time_text
from dotclock.wording import counted, plain

BRANCH_BUDGET = 64 << 20  # bytes, beyond what the current run holds
MOST_BRANCHES = 40  # so that a session file has room for them all
_REVIEW_INTERVAL = 20 * KEYFRAME_INTERVAL  # the current run keeps letting go of shared keyframes


@dataclass(frozen=True)
class Branch:
    """A run that was set aside. `GameBoy.switch_to` returns to it."""

    id: int = field(repr=False)
    name: str  # why it was set aside
    model: str
    start: int
    end: int
    clock: int  # where its cursor was
    bookmarks: tuple[Bookmark, ...]

    def __str__(self) -> str:
        marks = f", {counted(len(self.bookmarks), 'bookmark')}" if self.bookmarks else ""
        times = f"at {time_text(self.clock)} of {time_text(self.end)}"
        return f"{self.name}: {self.model.upper()}, {times}{marks}"

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in plain(self).items() if name != "id"}


class Aside(NamedTuple):
    """Copies of a session share it, so its run is never changed."""

    name: str
    run: Run
    clock: int
    state: Keyframe | None  # on that dot, after its edits; None if it has never been run


class Tree:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.aside: dict[int, Aside] = {}  # the oldest first
        self.other_future: int | None = None  # the branch that shares a past and was current last
        self.future = new_id()  # changes whenever the run, or its future, is replaced
        self.dropped: tuple[Branch, ...] = ()  # the last few that there was no room for
        self._reviewed = 0

    @property
    def branches(self) -> tuple[Branch, ...]:
        return tuple(map(self._branch, self.aside))

    @property
    def parted_at(self) -> int | None:
        """Where the other future branches off."""
        other = self.aside.get(self.other_future or 0)
        return None if other is None else self.run.shared_with(other.run)

    @property
    def branch_size(self) -> int:
        held, size = set(map(id, self.run.keyframes)), 0
        for it in self.aside.values():
            size += it.run.size_beyond(held)
            size += it.state.bytes_beyond(it.run.keyframe_before(it.clock)) if it.state else 0
            held.update(map(id, it.run.keyframes))
        return size

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin.run, twin.aside = self.run.copy(), dict(self.aside)
        return twin

    def become(self, other: Self) -> None:
        """The run stays the same object, since replayers hold it."""
        self.run.become(other.run)
        vars(self).update(vars(other), run=self.run, aside=dict(other.aside))

    def add(self, aside: Aside) -> int:
        self.aside[id := new_id()] = aside
        return id

    def fork(self, emulator: Emulator) -> None:
        """End the run on the emulator's dot, and keep what came after it as a branch."""
        clock = emulator.console.clock
        old = self.leaving(f"The future from {time_text(clock)}", emulator)
        old.run.take_bookmarks(0, clock)
        self.other_future, self.future = self.add(old), new_id()
        self.run.cut(clock)
        self.review()

    def replace(self, run: Run, leaving: Aside | None) -> None:
        """Make another run the current one. It gets the bookmarks of the past that it shares."""
        left = None if leaving is None else self.add(leaving)
        self.run.become(run)
        self.other_future, self.future = None, new_id()
        for id, it in self.aside.items():
            if (shared := run.shared_with(it.run)) is not None:
                self.aside[id] = it._replace(run=(other := it.run.copy()))
                for bookmark in other.take_bookmarks(run.oldest.clock, shared):
                    self.run.add_bookmark(*bookmark)
                self.other_future = id if id == left else self.other_future
        self.review()

    def leaving(self, name: str, emulator: Emulator) -> Aside:
        """The current run as it would be set aside, with its cursor on the emulator's dot."""
        run, clock = self.run.copy(), emulator.console.clock
        run.drop_shortcuts()
        return Aside(name, run, clock, emulator.keyframe(run.keyframe_before(clock)))

    def reach(self, clock: int) -> None:
        self.run.reach(clock)
        if self.aside and abs(self.run.end - self._reviewed) >= _REVIEW_INTERVAL:
            self.review()

    def review(self) -> None:
        """Make room: by thinning, and then by dropping, first the branches without a bookmark."""
        self._reviewed = self.run.end
        while len(self.aside) > MOST_BRANCHES:
            self._drop(self._own_length)
        for id, it in self.aside.items():
            if self.branch_size <= BRANCH_BUDGET:
                return
            self.aside[id] = it._replace(run=it.run.sparse(it.clock))
        while len(self.aside) > 1 and self.branch_size > BRANCH_BUDGET:
            self._drop(lambda id: id)

    def _own_length(self, id: int) -> int:
        run = self.aside[id].run
        return run.end - max(self.run.shared_with(run) or 0, run.start)

    def _drop(self, worth: Callable[[int], int]) -> None:
        """Never the newest, which the user is about to be told of."""
        *older, _ = self.aside
        id = min(older, key=lambda id: (bool(self.aside[id].run.bookmarks), worth(id)))
        self.dropped = (*self.dropped[-MOST_BRANCHES:], self._branch(id))
        del self.aside[id]

    def _branch(self, id: int) -> Branch:
        name, run, clock, _ = self.aside[id]
        return Branch(id, name, run.model, run.start, run.end, clock, run.bookmarks)
