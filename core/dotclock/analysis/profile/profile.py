"""A profile, as scripts and the window get it."""

from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.profile.ledger import Ledger, Page
from dotclock.arguments import Progress, whole_number
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, HEIGHT, Kind, frozen, is_kind
from dotclock.session import Session
from dotclock.wording import counted, plain

VBLANK_DOTS = DOTS_PER_FRAME - HEIGHT * DOTS_PER_LINE
_LISTED = 25


@dataclass(frozen=True)
class Routine:
    label: str
    bank: int | None  # None, like `address`, for HALT, the dispatch of interrupts and DMA
    address: int | None
    dots: int  # its own
    total: int  # with those of the routines that it calls
    calls: int
    worst_frame: int  # in which its total is highest
    worst_total: int


@dataclass(frozen=True)
class Profile:
    dots: int
    routines: tuple[Routine, ...]  # by their own dots, the most first
    vblank_left: int | None  # the fewest dots after a VBlank's last write to video memory
    vblank_frame: int | None  # in which that is. Both are None if the run holds no whole VBlank.

    @property
    def summary(self) -> str:
        if self.vblank_left is None:
            return "The run holds no whole VBlank."
        if self.vblank_left == VBLANK_DOTS:
            return "Nothing writes VRAM, OAM or palette RAM in VBlank, so all of it is left."
        return (
            f"After the last write to video memory, {self.vblank_left:,} of VBlank's "
            f"{VBLANK_DOTS:,} dots are left at worst, in frame {self.vblank_frame}."
        )

    def text(self, everything: bool = False) -> str:
        shown = self.routines[: None if everything else _LISTED]
        lines = [f"{'Own':>11} {'':>7} {'Total':>11} {'Calls':>8}  {'Worst frame':<20} Routine"]
        for it in shown:
            worst = f"{it.worst_total:,} in {it.worst_frame}"
            figures = f"{it.dots:11,} {100 * it.dots / self.dots:5.1f} % {it.total:11,}"
            lines.append(f"{figures} {it.calls:8,}  {worst:<20} {it.label}")
        if rest := self.routines[len(shown) :]:
            dots = sum(it.dots for it in rest)
            lines.append(f"{dots:11,} {100 * dots / self.dots:5.1f} % in {len(rest):,} more")
        frames = counted(round(self.dots / DOTS_PER_FRAME), "frame")
        return "\n".join([*lines, "", f"{self.dots:,} dots in {frames}. {self.summary}"])

    def __str__(self) -> str:
        return self.text()

    def to_dict(self) -> dict[str, Any]:
        return dict(plain(self))


class Shares(NamedTuple):
    """One frame's profile, and for each of its dots the index of the routine that ran."""

    frame: int
    start: int  # the clock of its first dot
    profile: Profile
    owners: NDArray[np.intp]


def profile_run(
    session: Session, frames: int, progress: Progress | None, first: int | None = None
) -> Profile:
    dots = whole_number("frames", frames, 1, 10**9) * DOTS_PER_FRAME
    replayer = session.scratch_replayer(None if first is None else whole_number("first", first, 0))
    start, ledger = replayer.console.clock, Ledger(replayer, session.symbols)
    sums = _Sums()
    for page in ledger.pages(start + dots):
        sums.add(page)
        if progress is not None:
            progress((page.start + len(page.owners) - start) / dots)
    return sums.profile(ledger)[0]


def frame_shares(session: Session, frame: int) -> Shares:
    replayer = session.scratch_replayer(frame)
    ledger, sums = Ledger(replayer, session.symbols), _Sums()
    pages = ledger.pages(ledger.start + 4 * DOTS_PER_FRAME)
    sums.add(page := next(it for it in pages if it.frame >= frame))
    profile, order = sums.profile(ledger)
    ranks = np.zeros(len(ledger.labels), np.intp)
    ranks[order] = np.arange(len(order))
    return Shares(frame, page.start + 1, profile, frozen(ranks[page.owners]))


class _Sums:
    def __init__(self) -> None:
        self._own, self._totals, self._calls = Counter[int](), Counter[int](), Counter[int]()
        self._worst: dict[int, tuple[int, int]] = {}
        self._tightest: tuple[int, int] | None = None  # the dots left of a VBlank, and its frame

    def add(self, page: Page) -> None:
        self._own.update(dict(enumerate(np.bincount(page.owners).tolist())))
        self._totals.update(page.totals)
        self._calls.update(page.calls)
        for owner, total in page.totals.items():
            if total > self._worst.get(owner, (0, 0))[1]:
                self._worst[owner] = page.frame, total
        if (left := _vblank_left(page)) is not None:
            vblank = left, page.frame
            self._tightest = min(self._tightest or vblank, vblank)

    def profile(self, ledger: Ledger) -> tuple[Profile, list[int]]:
        order = sorted(self._worst, key=lambda it: (-self._own[it], ledger.labels[it]))
        places: list[tuple[int | None, int | None]] = [it or (None, None) for it in ledger.places]
        routines = tuple(
            Routine(
                ledger.labels[it],
                *places[it],
                self._own[it],
                self._totals[it],
                self._calls[it],
                *self._worst[it],
            )
            for it in order
        )
        left, frame = self._tightest or (None, None)
        return Profile(self._own.total(), routines, left, frame), order


def _vblank_left(page: Page) -> int | None:
    """None unless the page holds all of its frame's VBlank."""
    rows, end = page.events, page.start + len(page.owners)
    begins = rows["clock"][is_kind(rows, Kind.VBLANK_REQUEST)]
    if not len(begins) or end - int(begins[0]) < VBLANK_DOTS - 8:
        return None
    writes = rows[is_kind(rows, Kind.WRITE, Kind.DMA_WRITE) & (rows["line"] >= HEIGHT)]
    return end - int(writes["clock"][-1]) if len(writes) else VBLANK_DOTS
