"""The frame that is asked about, among its neighbours, and the pictures that it could have been."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dotclock.analysis.effects.facts import Reuse, Timing
from dotclock.analysis.effects.reel import (
    CELLS,
    COLOR_CELLS,
    OAM_CELLS,
    Archive,
    Chosen,
    Numbers,
    Reel,
    Take,
    cues_of,
    on_screen,
)
from dotclock.analysis.effects.timing import Clocks, CpuActivity
from dotclock.analysis.experiment import Redraw, join_rows
from dotclock.analysis.hazards import Scene
from dotclock.hardware.io import DMA, HDMA5
from dotclock.history import Rows
from dotclock.inspection import DOTS_PER_LINE, HEIGHT, WIDTH, Rgb

_NEAR = 8  # frames on each side
_FAR = 128  # so that a counter of one byte comes round
_BLOCK = 16  # frames that share the same far ones
_MOST_WRITES = 400_000  # in those
POLLING_JITTER = 40  # dots


class Switch(NamedTuple):
    """How the frame is drawn without something."""

    dropped: Rows  # writes
    added: Rows  # cues


def merged(switches: Iterable[Switch]) -> Switch:
    dropped, added = zip(*switches, strict=True)
    return Switch(join_rows(dropped), join_rows(added))


class Stage(NamedTuple):
    redraw: Redraw
    writes: Rows

    def draw(self, *switches: Switch) -> Rgb:
        (dropped, added), kept = merged(switches), self.writes
        kept = kept.compress(~np.isin(_keys(kept), _keys(dropped)))
        cues = cues_of(kept["clock"], kept["cell"], kept["value"])
        # An OAM DMA that is left out does not keep the PPU from OAM either.
        of_oam = (dropped["cell"] >= OAM_CELLS) & (dropped["cell"] < COLOR_CELLS)
        dma = not (of_oam & dropped["copied"]).any()
        return self.redraw.rgb(self.redraw.draw(added, cues, dma=dma))


def _keys(writes: Rows) -> Numbers:
    """One number for each write's clock and cell."""
    return np.asarray(writes["clock"] * CELLS + writes["cell"])


class Raster:
    def __init__(self, archive: Archive, scene: Scene) -> None:
        self.archive, self.scene, self.trace = archive, scene, scene.trace
        self.take = archive.reel(archive.frames(0, 0)).takes[0]
        self.stage = Stage(
            scene.redraw, self.take.writes.compress(self.take.writes["line"] <= HEIGHT)
        )

    @cached_property
    def near(self) -> Reel:
        return self.archive.reel(self.archive.frames(_NEAR, _NEAR))

    @cached_property
    def far_frames(self) -> range:
        """Fewer if they are full of writes. Where the history begins, more that lie ahead."""
        reach, into = _FAR, self.archive.frame % _BLOCK
        writes_a_frame = len(self.near.writes) / len(self.near.takes)
        while reach > _BLOCK and 2 * reach * writes_a_frame > _MOST_WRITES:
            reach //= 2
        first = self.archive.frames(reach + into, 0).start
        return range(first, first + 2 * reach + _BLOCK)

    @cached_property
    def far(self) -> Reel:
        return self.archive.reel(self.far_frames)

    @cached_property
    def activity(self) -> CpuActivity:
        return CpuActivity(self.trace)

    @cached_property
    def reuse(self) -> Reuse:
        """From the objects that the OAM scan chose, and the Y that each had then."""
        scans = self.trace.scans
        seen = scans["chosen"] & ~scans["during_dma"] & (scans["x"]["value"] - 1 < WIDTH + 7)
        numbers, ys = scans["object"][seen].astype(np.intp), scans["y"]["value"][seen]
        _, uses = np.unique(np.unique(numbers << 8 | ys) >> 8, return_counts=True)
        return Reuse(int(np.count_nonzero(uses > 1)), len(uses), int(uses.sum()))

    # Other pictures

    def dropping(self, writes: Rows) -> Switch:
        return Switch(writes, cues_of([], [], []))

    def values_before(self, cells: Numbers, earlier: Chosen) -> Numbers:
        """What the cells hold after some of the frame's writes."""
        state, writes = self.take.state.astype(np.intp), self.take.writes.compress(earlier)
        state[writes["cell"]] = writes["value"]
        return state[cells]

    def borrowing(self, cells: Numbers, other: Take, but: Sequence[int] = ()) -> Switch:
        """The cells go as they do in another frame, less what is written there from some places."""
        ours, theirs = (on_screen(take.writes) for take in (self.take, other))
        theirs = theirs.compress(np.isin(theirs["cell"], cells) & ~np.isin(theirs["place"], but))
        start = cues_of(self.take.start, cells, other.state[cells])
        later = cues_of(
            theirs["clock"] - other.start + self.take.start, theirs["cell"], theirs["value"]
        )
        return Switch(ours.compress(np.isin(ours["cell"], cells)), join_rows([start, later]))

    def shows(self, picture: Rgb) -> bool:
        return not np.array_equal(picture, self.stage.redraw.picture)

    # Timing

    def causes(self, writes: Rows) -> tuple[Clocks, Chosen]:
        """When the CPU made each write, or began its DMA. And which of them an HBlank DMA made."""
        clocks, by_hblank = writes["clock"].copy(), np.zeros(len(writes), np.bool_)
        for register in (DMA, HDMA5) if writes["copied"].any() else ():
            own = writes["copied"] & ((writes["cell"] >= OAM_CELLS) == (register == DMA))
            starts = self.scene.writes.compress(self.scene.writes["address"] == register)
            which = starts["clock"].searchsorted(clocks[own])
            clocks[own] = np.append(self.trace.start, starts["clock"])[which]
            if register == HDMA5:  # one from the frame before ends at once, unless it is by HBlank
                goes_on = own.any() and np.ptp(writes["line"][own]) > 0
                by_hblank[own] = np.append(goes_on, starts["value"] >= 0x80)[which]
        return clocks, by_hblank

    def timing(self, writes: Rows, may_count: bool) -> tuple[Timing, Chosen]:
        clocks, by_hblank = self.causes(writes)
        if by_hblank.mean() > 0.5:
            return self.activity.of_dma(writes["clock"][by_hblank])
        holds = may_count and self.hold_their_place(writes, POLLING_JITTER)
        return self.activity.of_writes(np.unique(clocks), holds)

    def hold_their_place(self, writes: Rows, dots: int) -> bool:
        """Against the beam: from line to line, or within some dots from frame to frame."""
        clocks = writes["clock"]
        again = np.isin(clocks[:, None] + [DOTS_PER_LINE, 2 * DOTS_PER_LINE], clocks).any(axis=1)
        many_lines = len(np.unique(writes["line"])) >= 6
        if many_lines and again.mean() > 0.75 and not writes["copied"].any():
            return True
        others = on_screen(self.near.writes_to(np.unique(writes["cell"])))
        others = others.compress(np.isin(others["place"], writes["place"]))
        times = others["line"].astype(np.intp) * DOTS_PER_LINE + others["dot"]
        frames = np.split(times, np.flatnonzero(np.diff(others["frame"])) + 1)
        ours = times[others["frame"] == self.trace.frame]
        if dots < DOTS_PER_LINE and len(ours) > 1:  # any loop that is tight enough would pass
            dots = min(dots, int(np.median(np.diff(ours))) // 4)
        alike = sum(
            len(theirs) > 0
            and np.mean(abs(theirs[: len(ours)] - ours[: len(theirs)]) <= dots) > 0.75
            for theirs in frames
            if len(ours)
        )
        return len(frames) >= 4 and alike > 0.6 * len(frames)
