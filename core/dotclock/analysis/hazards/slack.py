"""How much later each write that was in time could have come."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.hazards.report import Slack
from dotclock.analysis.hazards.scene import USUAL_LINE, Clocks, Happenings, Scene
from dotclock.analysis.hazards.surveyor import Outline
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, BGP, LCDC, OBP0, OBP1, OCPD, SCX, SCY, WX
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT
from dotclock.hardware.record import view
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    HEIGHT,
    LINES_PER_FRAME,
    Kind,
    Lock,
    Mode,
    Outcome,
    Position,
    Signal,
    is_kind,
)
from dotclock.registers import REGISTERS

Chosen = NDArray[np.bool_]  # among the frame's writes
_Key = tuple[str, bool, int, int]  # a target, whether in VBlank, and an instruction

_FIRST_PUSH_WITHIN = 32  # dots, even when the window starts the first fetch over
_LOCKS = {"VRAM": Lock.VRAM_WRITE, "OAM": Lock.OAM_WRITE, "palette RAM": Lock.PALETTE_WRITE}
_FOR_THE_FETCHER = {REGISTERS[it]: it for it in (LCDC, SCY, SCX, WX)}
_PALETTES = {REGISTERS[it]: it for it in (BGP, OBP0, OBP1)}
_AT_ONCE = 64  # calm frames


class SlackMeter:
    """Keeps the closest write of each instruction, frame after frame."""

    def __init__(self) -> None:
        self._closest: dict[_Key, tuple[int, int, Position]] = {}  # dots to spare, clock, position
        self._counts: Counter[_Key] = Counter()
        self._usual: dict[str, Clocks] = {}  # each target's deadlines, from a calm frame's start
        self._holds_for: tuple[bool, bool] | None = None  # `_mode` of that frame
        self._calm: list[tuple[Rows, Clocks]] = []  # writes, and each line's deadline for a palette

    def measure(self, scene: Scene) -> None:
        for target, rows, due in timely_writes(scene):
            self._note(target, rows, due, scene.trace.start)

    def learn_from(self, calm: Scene) -> None:
        """All calm frames have the same deadlines, except that stalls move the palettes'."""
        if calm.start.ppu.on and _mode(calm) != self._holds_for:
            self._measure_together()
            self._holds_for = _mode(calm)
            targets = (*_LOCKS, *_FOR_THE_FETCHER)
            self._usual = {it: _deadlines(calm, it)[0] - calm.trace.start for it in targets}

    def measure_calm(self, outline: Outline) -> bool:
        """False if it has yet to learn from such a frame."""
        if outline.start.ppu.on and _mode(outline) != self._holds_for:
            return False
        if outline.start.ppu.on and len(outline.writes):
            dots = view(outline.survey.first_pixels) + 1 - outline.start.traits.palette_delay
            self._calm.append((outline.writes, dots))
        if len(self._calm) == _AT_ONCE:
            self._measure_together()
        return True

    def results(self) -> list[Slack]:
        """Tightest first, and as yet without labels."""
        self._measure_together()
        found = []
        for key, (dots, clock, position) in sorted(self._closest.items(), key=lambda item: item[1]):
            target, vblank, bank, pc = key
            period, count = "VBlank" if vblank else "HBlank", self._counts[key]
            found.append(Slack(bank, pc, None, target, period, dots, count, position, clock))
        return found

    def _measure_together(self) -> None:
        """As `timely_writes` does, with a row of deadlines for each frame."""
        if not self._calm or self._holds_for is None:
            return
        batches, dots = zip(*self._calm, strict=True)
        self._calm = []
        writes = np.frombuffer(b"".join(map(np.ndarray.tobytes, batches)), batches[0].dtype)
        frames = np.arange(len(batches)).repeat([len(it) for it in batches])
        line_starts = writes["line"].astype(np.int64) * DOTS_PER_LINE
        since, done = line_starts + writes["dot"], writes["outcome"] == int(Outcome.DONE)
        shown = np.array(dots)[:, [*range(HEIGHT), USUAL_LINE]].astype(np.int64)
        shown += np.array([*range(HEIGHT), LINES_PER_FRAME]) * DOTS_PER_LINE
        apart = 2 * DOTS_PER_FRAME * np.arange(len(batches))
        for target, chosen in _targets(writes, self._holds_for[1]):
            deadlines = (
                shown if target in _PALETTES else np.tile(self._usual[target], (len(dots), 1))
            )
            if deadlines.size:
                at = np.flatnonzero(chosen & done & (since < deadlines[frames, -1]))
                places = (deadlines + apart[:, None]).ravel()
                due = deadlines.ravel()[places.searchsorted(since[at] + apart[frames[at]], "right")]
                rows = writes.take(at)
                in_a_line = (rows["mode"] == int(Mode.DRAWING)) & (target not in _LOCKS)
                kept = ~(in_a_line & (due >= line_starts[at] + DOTS_PER_LINE))
                starts = (rows["clock"] - since[at])[kept]
                self._note(target, rows.compress(kept), starts + due[kept], starts)

    def _note(self, target: str, rows: Rows, due: Clocks, frame_start: int | Clocks) -> None:
        spare = due - rows["clock"] - 1
        # What is due in line 0 is the end of VBlank's work.
        vblank = (rows["line"] >= HEIGHT) | (due < frame_start + DOTS_PER_LINE // 2)
        order = np.argsort(spare, kind="stable")
        places = (rows["pc_bank"].astype(np.int64) << 17 | vblank << 16 | rows["pc"])[order]
        _, firsts, counts = np.unique(places, return_index=True, return_counts=True)
        at = order[firsts]
        closest = rows.take(at)[["pc_bank", "pc", "clock", "frame", "line", "dot"]].tolist()
        for (bank, pc, clock, *position), in_vblank, dots, count in zip(
            closest, vblank[at].tolist(), spare[at].tolist(), counts.tolist(), strict=True
        ):
            key, found = (target, in_vblank, bank, pc), (dots, clock, Position(*position))
            self._counts[key] += count
            self._closest[key] = min(self._closest.get(key, found), found)


def timely_writes(scene: Scene) -> Iterator[tuple[str, Rows, Clocks]]:
    """For each target, the writes that were in time, and for each the first clock too late."""
    trace, writes, clocks = scene.trace, scene.writes, scene.clocks
    in_time = trace.dots["lcd_on"][writes["line"], writes["dot"]]
    in_time &= (writes["clock"] >= clocks.start) & (writes["clock"] < clocks.stop)
    in_time &= writes["outcome"] == int(Outcome.DONE)
    turned_off = trace.events["clock"][is_kind(trace.events, Kind.LCD_OFF)]
    for target, chosen in _targets(writes, bool(trace.lines["cgb_mode"].any())):
        deadlines, in_a_line = _deadlines(scene, target)
        if not len(deadlines):
            continue
        rows = writes.compress(chosen & in_time & ~in_a_line & (writes["clock"] < deadlines[-1]))
        due = deadlines[deadlines.searchsorted(rows["clock"], "right")]
        comes = turned_off.searchsorted(rows["clock"]) == turned_off.searchsorted(due)
        yield target, rows.compress(comes), due[comes]


def _mode(scene: Happenings) -> tuple[bool, bool]:
    return scene.start.ppu.double_speed, scene.start.ppu.cgb_mode


def _targets(writes: Rows, cgb_mode: bool) -> Iterator[tuple[str, Chosen]]:
    """Those that have a write."""
    address = writes["address"].copy()
    registers = _FOR_THE_FETCHER if cgb_mode else _FOR_THE_FETCHER | _PALETTES
    every = {
        "VRAM": address >> 13 == 0x8000 >> 13,
        "OAM": (address >= OAM) & (address < OAM + OAM_SIZE),
        "palette RAM": (address == BCPD) | (address == OCPD),
        **{name: address == register for name, register in registers.items()},
    }
    return ((name, chosen) for name, chosen in every.items() if chosen.any())


def _deadlines(scene: Scene, target: str) -> tuple[Clocks, Chosen]:
    """The first clock of each line that is too late, and the writes that split a line."""
    trace, traits, clocks = scene.trace, scene.start.traits, scene.writes["clock"]
    if target in _LOCKS:
        return scene.lock_edges(_LOCKS[target])[0], np.zeros(len(clocks), np.bool_)
    # A line's first fetch is thrown away, so the one that matters starts as that is pushed. A
    # fetch comes before the CPU's turn in its dot, and a pixel after it.
    lines = np.flatnonzero(trace.pixels["drawn"][:, -1])
    if target in _PALETTES:
        dots = trace.pixels["dot"][lines, 0] + 1 - traits.palette_delay
    else:
        early = trace.dots["signals"][lines, FIRST_FETCH_DOT : FIRST_FETCH_DOT + _FIRST_PUSH_WITHIN]
        pushed = FIRST_FETCH_DOT + (early & int(Signal.BG_PUSH) != 0).argmax(axis=1)
        dots = pushed - traits.write_delay
    elapsed, last_dots = trace.dots["elapsed"], trace.pixels["dot"][lines, -1]
    firsts, lasts = (trace.start + elapsed[lines, it].astype(np.int64) for it in (dots, last_dots))
    in_a_line = np.searchsorted(firsts, clocks, "right") > np.searchsorted(lasts, clocks)
    return scene.each_line(firsts), in_a_line
