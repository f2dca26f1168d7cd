"""Sorts the writes that come while a frame is drawn into groups, and follows each by its code.

A raster effect is timed against the beam, and gives a byte more than one value in each frame. Any
other write that comes during the picture is an update.
"""

from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from itertools import pairwise

import numpy as np

from dotclock.analysis.effects.curves import signed, stretch_around
from dotclock.analysis.effects.raster import POLLING_JITTER, Raster, Switch
from dotclock.analysis.effects.reel import (
    CELLS,
    COLOR_CELLS,
    OAM_CELLS,
    POKED,
    REGISTER_CELLS,
    Chosen,
    Numbers,
    Reel,
    cell_of,
    changing,
    cues_of,
    on_screen,
)
from dotclock.analysis.experiment import join_rows
from dotclock.hardware.io import LCDC, SCX, SCY, WX, WY
from dotclock.history import Rows
from dotclock.inspection import DOTS_PER_LINE, HEIGHT, MAP_ADDRESSES

FEW = 4  # changes in a frame, which make bands whatever their values
_RUN_GAP = 4  # the most lines between two writes of a run
_SHORTEST_RUN = 6  # lines with a write
_LONGEST_CREST = 56  # lines on which a slow wave has one value
_LONGEST_BREAK = 4  # frames that an effect may miss


class Family(IntEnum):
    SCX = 0
    SCY = 1
    LCDC = 2
    WINDOW = 3
    PALETTE = 4
    TILES = 5
    MAP = 6
    OAM = 7


FAMILIES = np.full(CELLS, Family.PALETTE, np.uint8)  # by cell
FAMILIES[:OAM_CELLS] = Family.TILES + (np.arange(OAM_CELLS) & 0x1FFF >= MAP_ADDRESSES[0] & 0x1FFF)
FAMILIES[OAM_CELLS:COLOR_CELLS] = Family.OAM
FAMILIES[[cell_of(register) for register in (SCX, SCY, LCDC, WX, WY)]] = [*range(4), Family.WINDOW]


def changes_by_frame(writes: Rows) -> tuple[Numbers, Numbers]:
    """By cell and frame: each change's number, and each number's count."""
    keys = writes["frame"] * CELLS + writes["cell"]
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return which, counts


def _steps(changes: Rows) -> Numbers:
    return abs(signed(changes["value"].astype(np.intp) - changes["before"]))


class Group:
    """Some of this frame's writes to one family. In a run, they come on every line or nearly."""

    def __init__(self, raster: Raster, writes: Rows, is_run: bool = False) -> None:
        self.raster, self.writes, self.is_run = raster, writes, is_run
        self.family = Family(FAMILIES[writes["cell"][0]])
        self.places = np.unique(writes["place"])

    def joined(self, other: "Group") -> "Group":
        writes = join_rows([self.writes, other.writes])
        in_order = writes.take(writes["clock"].argsort(kind="stable"))
        return Group(self.raster, in_order, self.is_run or other.is_run)

    def _followed(self, reel: Reel) -> Rows:
        writes = on_screen(reel.writes_to(np.flatnonzero(self.family == FAMILIES)))
        return writes.compress(
            np.isin(writes["place"], self.places) & reel.shown[reel.index_of(writes)]
        )

    @cached_property
    def near_changes(self) -> Rows:
        """What its code changes in the nearest frames."""
        return changing(self._followed(self.raster.near))

    @cached_property
    def reel(self) -> Reel:
        """Registers are worth following far, since they move."""
        return self.raster.far if self.writes["cell"][0] >= REGISTER_CELLS else self.raster.near

    @cached_property
    def history(self) -> Rows:
        """What its code writes, for as long as it goes on doing so."""
        writes, at_work = self._followed(self.reel), np.zeros(len(self.reel.takes), np.bool_)
        frames = self.reel.index_of(writes)
        at_work[frames] = True
        lasts = stretch_around(at_work, self.reel.now, _LONGEST_BREAK)
        return writes[frames.searchsorted(lasts.start) : frames.searchsorted(lasts.stop)]

    @cached_property
    def frames(self) -> range:
        return range(int(self.history["frame"][0]), int(self.history["frame"][-1]) + 1)

    @property
    def _is_part_of_a_loop(self) -> bool:
        """Whether its code writes far more often than bands need."""
        return len(self.history) > FEW * _SHORTEST_RUN * len(self.frames)

    @cached_property
    def loop_ends(self) -> tuple[Numbers, Numbers]:
        """For each of `frames`, by how many lines its code's first and last writes are lower."""
        frames, shows = self.history["frame"], self.history["shows"].astype(np.intp)
        starts, stops = (frames.searchsorted(self.frames, side) for side in ("left", "right"))
        tops, bottoms = np.where(stops > starts, shows[starts], 2 * HEIGHT), shows[stops - 1]
        now = self.frames.index(self.raster.trace.frame)
        return tops - tops[now], bottoms - bottoms[now]

    @cached_property
    def changes(self) -> Rows:
        """Those of `history`. A run leaves out what its loop does on other lines."""
        changes = changing(self.history)
        if not self.is_run:
            on_its_lines = np.isin(changes["shows"], self.lines)
            return changes.compress(on_its_lines) if self._is_part_of_a_loop else changes
        at, (tops, bottoms) = changes["frame"] - self.frames.start, self.loop_ends
        lines = changes["shows"]
        return changes.compress(
            (lines >= self.lines[0] + tops[at]) & (lines <= self.lines[-1] + bottoms[at])
        )

    @cached_property
    def usual_changes(self) -> int:
        """Of any one byte in a frame."""
        which, counts = changes_by_frame(self.changes)
        most = np.zeros(len(self.frames), np.intp)
        np.maximum.at(most, self.changes["frame"] - self.frames.start, counts[which])
        return int(np.sort(most[most > 0])[np.count_nonzero(most) * 3 // 4]) if most.any() else 0

    @cached_property
    def toggles(self) -> bool:
        """Whether it jumps between two values at no regular pace, as between two pictures."""
        changes = self.changes
        gaps = np.diff(changes["shows"])[np.diff(changes["frame"]) == 0]
        if not len(gaps) or np.bincount(gaps).max() > 0.75 * len(gaps):
            return False
        frames, values = changes["frame"], np.unique(changes["frame"] << 8 | changes["value"])
        return len(values) <= 2 * len(np.unique(frames)) and bool(np.median(_steps(changes)) > 1)

    @cached_property
    def cells(self) -> Numbers:
        return np.intersect1d(self.changes["cell"], self.writes["cell"]).astype(np.intp)

    @cached_property
    def lines(self) -> Numbers:
        """Those that first show one of its writes."""
        return np.unique(self.writes["shows"].clip(0, HEIGHT - 1)).astype(np.intp)

    @cached_property
    def edges(self) -> Numbers:
        """By line, in how many frames a change first shows on it."""
        seen = np.zeros((len(self.frames), HEIGHT + 1), np.bool_)
        seen[self.changes["frame"] - self.frames.start, self.changes["shows"]] = True
        return np.array(seen.sum(axis=0)[:HEIGHT])

    @cached_property
    def tops(self) -> Numbers:
        """The lines on which this frame's bands begin, even those that are just now alike."""
        now = np.unique(changing(self.writes)["shows"].clip(0, HEIGHT - 1)).astype(np.intp)
        lines = self.lines[self.edges[self.lines] > 0]
        if self._is_part_of_a_loop and len(now):
            lines = lines[3 * self.edges[lines] > len(self.frames)]
        # An edge that is a line higher in some frames is still one edge.
        beside = abs(lines[:, None] - now) == 1
        by_turns = self.edges[lines, None] + self.edges[now] <= len(self.frames)
        tops = np.union1d(now, lines[~(beside & by_turns).any(axis=1)])
        return tops if len(tops) else self.lines

    @cached_property
    def puts_back(self) -> bool:
        """Whether its last write always restores what there was before its first."""
        near, below = self.raster.near, self.lines[-1]
        above = max(self.lines[0] - 1, 0)
        for cell in self.cells[:: len(self.cells) // 4 + 1]:
            table = near.by_line(cell)
            now, shown = table[near.now], table[near.shown]
            in_place = np.mean(shown[:, above] == shown[:, below]) > 0.75
            moving = now[above] == now[below] and np.mean(shown[:, 0] == shown[:, -1]) > 0.75
            if not (in_place or (moving and not self.is_run and len(self.lines) <= FEW)):
                return False
        return True

    @cached_property
    def band(self) -> range:
        """Its lines, if it sets one value after another.

        What it writes last is the value for the rest of the frame. What the first lines have was
        written in VBlank, and is part of it unless that is the very same.
        """
        lines = self.lines if self.is_run else self.tops
        step = int(np.median(np.diff(lines))) if len(lines) > 1 else 1
        first = 0 if lines[0] <= step and not self.puts_back else int(lines[0])
        places = self.writes["place"]
        is_loop = self.is_run and 2 * len(self.places) < len(self.lines)
        closed = is_loop and places[-1] not in places[self.writes["shows"] < lines[-1]]
        to_the_end = HEIGHT - lines[-1] <= step + 1 and not (self.puts_back or closed)
        end = HEIGHT if to_the_end else int(lines[-1]) + self._ends_in_loop
        return range(first, max(end, first + 1))

    @cached_property
    def _ends_in_loop(self) -> bool:
        """Whether its last write is just one more of a run, and nothing puts the value back."""
        writes, later = self.writes, on_screen(self.raster.take.writes)
        last = writes["shows"] == writes["shows"][-1]
        goes_on = (later["place"] == writes["place"][-1]) & (later["clock"] > writes["clock"][-1])
        in_the_loop = writes["place"][-1] in writes["place"][~last]
        if not self.is_run or self.puts_back or goes_on.any() or not in_the_loop:
            return False
        steps, at_the_end = _steps(self.changes), self.changes["shows"] == self.lines[-1]
        no_jump = steps[at_the_end].max(initial=0) <= np.percentile(steps, 90)
        return bool(self.cells[0] < REGISTER_CELLS or no_jump)

    @cached_property
    def foreign_lines(self) -> Numbers:
        """Those from which something else sets its bytes."""
        writes = on_screen(self.raster.take.writes)
        others = np.isin(writes["cell"], self.cells) & ~np.isin(
            writes["clock"], self.writes["clock"]
        )
        return np.unique(writes["shows"][others]).astype(np.intp)

    @cached_property
    def reach(self) -> range:
        """Its lines, if it sets a value that then stays."""
        first, last = int(self.tops[0]), int(self.tops[-1])
        if last > first and self.puts_back:
            return range(first, last)
        return range(first, int(min(self.foreign_lines[self.foreign_lines > last], default=HEIGHT)))

    def switch_off(self, lines: range, dropped: Rows) -> Switch:
        """Its lines get the values from above, or at the top from below. The rest keep theirs."""
        raster, cells, writes = self.raster, np.unique(dropped["cell"]), self.raster.take.writes
        if lines.stop >= HEIGHT:
            return raster.dropping(dropped)
        end = raster.take.start + lines.stop * DOTS_PER_LINE
        cues = [cues_of(end, cells, raster.values_before(cells, writes["clock"] < end))]
        if lines.start == 0:
            below = raster.values_before(cells, writes["shows"] <= lines.stop)
            cues.append(cues_of(raster.take.start, cells, below))
        return Switch(dropped, join_rows(cues))


def find_groups(raster: Raster) -> tuple[list[Group], list[Rows]]:
    """The groups that may be raster effects, and the writes of each update."""
    writes = on_screen(raster.take.writes)
    writes = writes.compress(writes["place"] != POKED)
    first_pixel = raster.trace.start + int(raster.trace.pixels["dot"][0, 0])
    groups, updates = list[Group](), list[Rows]()
    for family in np.unique(FAMILIES[writes["cell"][writes["clock"] > first_pixel]]):
        own = writes.compress(FAMILIES[writes["cell"]] == family)
        if not len(Group(raster, own).near_changes):
            continue
        timed = _timed(raster, own)
        if timed.any() and not _sets_twice(Group(raster, own.compress(timed))):
            timed[:] = False
        if (own["clock"][~timed] > first_pixel).any():
            updates.append(own.compress(~timed))
        if timed.any():
            groups += _cut(Group(raster, own.compress(timed)))
    return [group for group in groups if len(group.near_changes) and len(group.cells)], updates


def _timed(raster: Raster, writes: Rows) -> Chosen:
    """Which writes keep time with the beam: they waited for a line, or their results show it."""
    clocks, by_hblank = raster.causes(writes)
    _, place = np.unique(writes["place"], return_inverse=True)
    waited = np.bincount(place, by_hblank | raster.activity.follow_the_beam(clocks))
    timed: Chosen = (2 * waited > np.bincount(place))[place]
    if timed.any():  # the first or last turn of a loop is often written out on its own
        beside = np.isin(writes["shows"][:, None] + [-1, 1], writes["shows"][timed]).any(axis=1)
        timed |= beside & np.isin(writes["cell"], writes["cell"][timed])
    if len(rest := writes.compress(~timed)):
        which, counts = changes_by_frame(Group(raster, rest).near_changes)
        many = len(which) > 0 and np.median(counts[which]) >= _SHORTEST_RUN
        polls = raster.activity.poll(clocks[~timed])
        dots = DOTS_PER_LINE if polls else POLLING_JITTER
        reuses = polls and FAMILIES[rest["cell"][0]] == Family.OAM and raster.reuse.again > 1
        timed |= many or reuses or raster.hold_their_place(rest, dots)
    return timed


def _sets_twice(group: Group) -> bool:
    """Whether the bytes that it changes mostly change again in the same frame, by any code."""
    changes = changing(group.raster.near.writes_to(np.unique(group.near_changes["cell"])))
    which, counts = changes_by_frame(changes)
    own = np.isin(changes["place"], group.places) & (changes["line"] < HEIGHT)
    twice = counts[which[own]] > 1
    least_frames = 2 if group.family >= Family.TILES else 1  # loading may clear and then fill
    frames = np.unique(changes["frame"][own][twice])
    return 2 * twice.sum() > len(twice) and len(frames) >= least_frames


def _cut(group: Group) -> Iterator[Group]:
    """Each run, and then all the scattered writes."""
    raster, writes, scattered = group.raster, group.writes, []
    if group.family >= Family.TILES:
        yield group
        return
    for close in np.split(writes, np.flatnonzero(np.diff(writes["shows"]) > _RUN_GAP) + 1):
        if len(np.unique(close["shows"])) < _SHORTEST_RUN:
            scattered.append(close)
            continue
        for routine in _without_idlers(raster, _by_routine(close)):
            loop, left = Group(raster, routine, is_run=True), np.ones(len(routine), np.bool_)
            for first, last in _at_work(loop):
                shows = routine["shows"]
                own = (shows >= first) & (shows <= last + (last == HEIGHT - 1))
                left &= ~own
                yield Group(raster, routine.compress(own), is_run=True)
            if not _is_resting(loop, routine.compress(left)):
                scattered.append(routine.compress(left))
    if scattered and len(rest := join_rows(scattered)):
        yield Group(raster, rest)


def _is_resting(loop: Group, writes: Rows) -> bool:
    """Whether these are on lines where its run has been, or will be, but is not now."""
    lines = np.unique(writes["shows"].clip(0, HEIGHT - 1))
    elsewhere = len(writes) < len(loop.writes) and not len(changing(writes))
    return elsewhere and int(np.count_nonzero(loop.edges[lines])) >= 2 * _SHORTEST_RUN


def _without_idlers(raster: Raster, routines: list[Rows]) -> list[Rows]:
    """Below its band, a handler may repeat one value. The first such write ends the run."""
    kept = routines[:1]
    for routine in routines[1:]:
        first = routine["shows"] == routine["shows"][0]
        changes = Group(raster, routine, is_run=True).changes
        later = (np.diff(changes["frame"]) == 0) & (np.diff(changes["shows"]) > 0)
        if later.any():
            kept.append(routine)
        else:
            kept[-1] = join_rows([kept[-1], routine.compress(first)])
    return kept


def _by_routine(run: Rows) -> list[Rows]:
    """Cut a run where one loop ends and another begins. Unrolled code has no loop, and is whole."""
    lines = run["shows"]
    _, backwards, which = np.unique(run["place"][::-1], return_index=True, return_inverse=True)
    last_use = np.maximum.accumulate(len(run) - 1 - backwards[which[::-1]])
    edges = [0, *(np.flatnonzero(last_use == np.arange(len(run))) + 1).tolist()]
    loops = [
        first for first, end in pairwise(edges) if lines[end - 1] - lines[first] >= _SHORTEST_RUN
    ]
    return np.split(run, loops[1:])


def _at_work(loop: Group) -> Iterator[tuple[int, int]]:
    """A handler that runs on every line may do something on only some of them."""
    edges, changes = loop.lines[loop.edges[loop.lines] > 0], loop.changes
    largest = np.zeros(HEIGHT + 1, np.intp)
    np.maximum.at(largest, changes["shows"], _steps(changes))
    scrolls = loop.family in (Family.SCX, Family.SCY)
    # A slow wave rests at its crests, and comes to them in steps of one pixel.
    gentle, gaps = (largest[edges] == 1) & scrolls, np.diff(edges)
    if loop.usual_changes <= (FEW if scrolls else 2) and gentle.sum() < 3:
        return
    if scrolls and loop.toggles:
        return
    apart = scrolls & (gaps > _RUN_GAP) & ~((gentle[1:] | gentle[:-1]) & (gaps <= _LONGEST_CREST))
    now = np.unique(changing(loop.writes)["shows"])
    for lines in np.split(edges, np.flatnonzero(apart) + 1):
        if len(lines) < (_SHORTEST_RUN if scrolls else 2) and np.sum(largest[lines] == 1) < 3:
            continue
        first, last = int(lines[0]), int(lines[-1])
        flat = 1.5 * np.diff(lines).max()  # the most lines at its ends on which it may only rest
        own = now[(now >= first) & (now <= last)]
        if scrolls and len(own) >= 2 * _SHORTEST_RUN:  # a band that wanders is where it is now
            far = max(2 * _RUN_GAP, 6 * np.diff(own).max())
            first = own[0] if own[0] - first > far else first
            last = own[-1] if last - own[-1] > far else last
        ends_in_a_jump = scrolls and largest[lines[-1]] > largest[lines[1:-1]].max(initial=0)
        above, below = lines[0] == edges[0], lines[-1] == edges[-1] and not ends_in_a_jump
        yield (
            loop.lines[0] if above and first - loop.lines[0] <= flat else first,
            loop.lines[-1] if below and loop.lines[-1] - last <= flat else last,
        )
