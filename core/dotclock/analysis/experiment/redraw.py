"""Draws one frame again from its recorded writes, so the CPU's timing cannot change."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, DMA, LCDC, LY, OCPD, WX
from dotclock.hardware.machine import Console
from dotclock.hardware.meddling import Cue
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.record import attach, dtype_of, raw
from dotclock.hardware.run import run
from dotclock.hardware.traits import Model
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    Kind,
    Outcome,
    Rgb,
    finished_picture,
    frozen,
    is_kind,
    picture_rgb,
)
from dotclock.tracing import FrameTrace

VRAM = 0x8000
_CUE = dtype_of(Cue)


def make_cues(clocks: ArrayLike, address: ArrayLike, index: ArrayLike, value: ArrayLike) -> Rows:
    """From arrays, or from numbers that hold for all. `hardware/redraw.py` says what they mean."""
    columns = np.broadcast_arrays(np.atleast_1d(clocks), address, index, value)
    cues = np.zeros(len(columns[0]), _CUE)
    cues["clock"], cues["address"], cues["index"], cues["value"] = columns
    return cues


class Redraw:
    """`cues` has a row for each of `writes`. An experiment leaves some out, or changes them."""

    def __init__(self, trace: FrameTrace, ppu: Ppu) -> None:
        """`ppu` is as it was just before the trace."""
        self.trace, self._ppu = trace, ppu
        self.count = 0  # of the pictures drawn
        self._end = trace.clock_at(HEIGHT, 4) or trace.end
        events = trace.events.compress(is_kind(trace.events, Kind.WRITE, Kind.EDIT))
        rows = np.concatenate([events.compress(events["outcome"] == Outcome.DONE), trace.copies])
        address = rows["address"].astype(np.intp)
        in_vram, in_oam = address >> 13 == VRAM >> 13, (address >= OAM) & (address < OAM + OAM_SIZE)
        colors = (
            ((address == BCPD) | (address == OCPD)) & ppu.cgb_mode & (rows["kind"] != Kind.EDIT)
        )
        registers = (address >= LCDC) & (address <= WX) & (address != DMA) & (address != LY)
        chosen = np.flatnonzero(
            (in_vram | in_oam | colors | registers) & (rows["clock"] < self._end)
        )
        chosen = chosen[np.argsort(rows["clock"][chosen], kind="stable")]
        offset = rows["bank"].astype(np.intp) * VRAM_BANK_SIZE + (address & 0x1FFF)
        index = np.select([in_vram, in_oam], [offset, address & 0xFF], rows["detail"])
        target = np.select([in_vram, in_oam], [VRAM, OAM], address)
        self.writes = rows.take(chosen)
        self.cues = make_cues(rows["clock"], target, index, rows["value"]).take(chosen)

    @cached_property
    def dma_cues(self) -> Rows:
        """They shut the PPU out of OAM. The DMA moves on as an M-cycle begins."""
        trace = self.trace
        copies = trace.copies.compress(trace.copies["address"] >= OAM)
        cycle = np.where(trace.lines["double_speed"][copies["line"]], 2, 4)
        moves = make_cues(copies["clock"] - cycle + 1, DMA, 0, copies["address"] & 0xFF)
        dots = trace.dots.ravel()[: (HEIGHT + 1) * DOTS_PER_LINE]
        ends = np.flatnonzero(dots["oam_dma"][:-1] & ~dots["oam_dma"][1:])
        clocks = trace.start + dots["elapsed"][ends + 1].astype(np.int64)
        return np.concatenate([moves, make_cues(clocks, DMA, 0, -1)])

    @cached_property
    def picture(self) -> Rgb:
        return frozen(self.trace.picture())

    @cached_property
    def shown(self) -> bool:
        """Whether the LCD showed all of the frame, and the trace has all of it."""
        return bool(self.trace.pixels["drawn"][0, 0]) and self._control is not None

    def draw(self, *cues: Rows, dma: bool = True) -> Rgb:
        """A pixel that the cues cannot account for, as after STOP, stays as it really was."""
        shutting = self.dma_cues if dma else make_cues(self.trace.start, DMA, 0, -1)
        drawn, control = self._draw([shutting, *cues]), self._control
        if drawn is None or control is None:
            return self.picture
        if np.array_equal(control, self.picture):
            return frozen(drawn)
        return frozen(np.where(differing(drawn, control)[..., None], drawn, self.picture))

    @cached_property
    def _console(self) -> Console:
        return Console()

    @cached_property
    def _control(self) -> Rgb | None:
        return self._draw([self.dma_cues, self.cues])

    def _draw(self, parts: list[Rows]) -> Rgb | None:
        cues, console = np.concatenate(parts), self._console
        cues = cues.take(np.argsort(cues["clock"], kind="stable"))
        raw(console.ppu)[:] = raw(self._ppu)
        console.model = Model.CGB_D if self.trace.cgb else Model.DMG  # only for its colours
        console.clock, console.probe.until = self.trace.start - 1, self._end
        console.meddling.scripted = True
        attach(console.meddling.cues, cues)
        run(console)
        self.count += 1
        picture = finished_picture(console)
        whole = picture.frame == self.trace.frame and picture.shown
        return picture_rgb(console, picture) if whole else None


def differing(first: Rgb, second: Rgb) -> NDArray[np.bool_]:
    unlike = first != second
    changed: NDArray[np.bool_] = unlike[..., 0] | unlike[..., 1] | unlike[..., 2]
    return changed
