"""Draws one frame again from its recorded writes, so the CPU's timing cannot change."""

import threading
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, DMA, LCDC, LY, OCPD, WX
from dotclock.hardware.machine import Console
from dotclock.hardware.meddling import Cue
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.ppu.lcd import CGB_WHITE, Picture
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.record import attach, dtype_of
from dotclock.hardware.run import run
from dotclock.hardware.traits import traits
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    WIDTH,
    Kind,
    Outcome,
    Rgb,
    finished_picture,
    frozen,
    is_kind,
    to_rgb,
)
from dotclock.tracing import FrameEvents, FrameTrace, dot_column

VRAM = 0x8000
_CUE = dtype_of(Cue)
_END = HEIGHT, 4  # a line and a dot by which the picture is finished

Colors = NDArray[np.uint16]  # a picture as the PPU puts it out: shades, or BGR555


class _Scratch(threading.local):
    """A console for each thread, since making one takes as long as drawing on it."""

    @cached_property
    def console(self) -> Console:
        return Console()


_SCRATCH = _Scratch()


def make_cues(clocks: ArrayLike, address: ArrayLike, index: ArrayLike, value: ArrayLike) -> Rows:
    """From arrays, or from numbers that hold for all. `hardware/redraw.py` says what they mean."""
    cues = np.zeros(np.broadcast(clocks, address, index, value).size, _CUE)
    cues["clock"], cues["address"], cues["index"] = clocks, address, index
    cues["value"] = value
    return cues


class Redraw:
    """`cues` has a row for each of `writes`. An experiment leaves some out, or changes them."""

    def __init__(self, trace: FrameEvents, ppu: Ppu, colors: Colors) -> None:
        """For a frame that the LCD showed whole, as `colors`, and whose lines met no OAM DMA.

        `ppu` is as it was just before.
        """
        self.trace, self._ppu, self.colors = trace, ppu, colors
        self.count = 0  # of the pictures drawn
        events = trace.events.compress(is_kind(trace.events, Kind.WRITE, Kind.EDIT))
        rows = join_rows([events.compress(events["outcome"] == int(Outcome.DONE)), trace.copies])
        address = rows["address"].astype(np.intp)
        in_vram, in_oam = address >> 13 == VRAM >> 13, (address >= OAM) & (address < OAM + OAM_SIZE)
        palettes = (
            ((address == BCPD) | (address == OCPD))
            & ppu.cgb_mode
            & (rows["kind"] != int(Kind.EDIT))
        )
        registers = (address >= LCDC) & (address <= WX) & (address != DMA) & (address != LY)
        chosen = np.flatnonzero(
            (in_vram | in_oam | palettes | registers) & (rows["clock"] < self._end)
        )
        chosen = chosen[np.argsort(rows["clock"][chosen], kind="stable")]
        offset = rows["bank"].astype(np.intp) * VRAM_BANK_SIZE + (address & 0x1FFF)
        index = np.where(in_vram, offset, np.where(in_oam, address & 0xFF, rows["detail"]))
        target = np.where(in_vram, VRAM, np.where(in_oam, OAM, address))
        self.writes = rows.take(chosen)
        self.cues = make_cues(rows["clock"], target, index, rows["value"]).take(chosen)

    @cached_property
    def picture(self) -> Rgb:
        return self.rgb(self.colors)

    @cached_property
    def shown(self) -> bool:
        """Whether the LCD showed all of the frame, and all of it is recorded."""
        return True

    def rgb(self, colors: Colors) -> Rgb:
        return frozen(to_rgb(colors, traits(self._ppu).cgb))

    def draw(self, *cues: Rows, dma: bool = True) -> Colors:
        drawn = self._draw(cues)
        return self.colors if drawn is None else drawn

    @cached_property
    def _end(self) -> int:
        return self.trace.start + _END[0] * DOTS_PER_LINE + _END[1]

    def _draw(self, parts: Sequence[Rows]) -> Colors | None:
        cues, console = join_rows(parts), _SCRATCH.console
        cues = cues.take(np.argsort(cues["clock"], kind="stable"))
        console.ppu = self._ppu
        console.clock, console.probe.until = self.trace.start - 1, self._end
        console.meddling.scripted = True
        attach(console.meddling.cues, cues)
        run(console)
        self.count += 1
        picture = finished_picture(console)
        return colors_of(picture) if picture.frame == self.trace.frame and picture.shown else None


class TracedRedraw(Redraw):
    """For any frame."""

    trace: FrameTrace

    def __init__(self, trace: FrameTrace, ppu: Ppu) -> None:
        white = np.uint16(CGB_WHITE if trace.cgb else 0)
        super().__init__(trace, ppu, np.where(trace.pixels["drawn"], trace.pixels["color"], white))

    @cached_property
    def shown(self) -> bool:
        return bool(self.trace.pixels["drawn"][0, 0]) and self._control is not None

    def draw(self, *cues: Rows, dma: bool = True) -> Colors:
        """A pixel that the cues cannot account for, as after STOP, stays as it really was."""
        shutting = self._dma_cues if dma else make_cues(self.trace.start, DMA, 0, -1)
        drawn, control = self._draw([shutting, *cues]), self._control
        if drawn is None or control is None:
            return self.colors
        return np.where(drawn != control, drawn, self.colors)

    @cached_property
    def _end(self) -> int:
        return self.trace.clock_at(*_END) or self.trace.end

    @cached_property
    def _dma_cues(self) -> Rows:
        """They shut the PPU out of OAM. The DMA moves on as an M-cycle begins."""
        trace = self.trace
        copies = trace.copies.compress(trace.copies["address"] >= OAM)
        cycle = np.where(trace.lines["double_speed"][copies["line"]], 2, 4)
        moves = make_cues(
            copies["clock"] - cycle + 1, DMA, copies["value"], copies["address"] & 0xFF
        )
        running = dot_column(trace, "oam_dma")[: HEIGHT + 1].ravel()
        ends = np.flatnonzero(running[:-1] & ~running[1:])
        clocks = trace.start + trace.dots.ravel()["elapsed"][ends + 1].astype(np.int64)
        return join_rows([moves, make_cues(clocks, DMA, 0, -1)])

    @cached_property
    def _control(self) -> Colors | None:
        return self._draw([self._dma_cues, self.cues])


def colors_of(picture: Picture) -> Colors:
    return np.frombuffer(bytes(picture.pixels), np.uint16).reshape(HEIGHT, WIDTH)


def join_rows(parts: Sequence[Rows]) -> Rows:
    """Far quicker than numpy, which compares their types field by field."""
    return np.frombuffer(bytearray().join(part.tobytes() for part in parts), parts[0].dtype)


def differing(first: Rgb, second: Rgb) -> NDArray[np.bool_]:
    unlike = first != second
    changed: NDArray[np.bool_] = unlike[..., 0] | unlike[..., 1] | unlike[..., 2]
    return changed
