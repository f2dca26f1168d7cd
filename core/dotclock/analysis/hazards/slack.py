"""How much later each write that was in time could have come."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import join_rows
from dotclock.analysis.hazards.report import Slack
from dotclock.analysis.hazards.scene import USUAL_LINE, Clocks, Happenings, Scene
from dotclock.analysis.hazards.surveyor import Outline
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, BGP, LCDC, OBP0, OBP1, OCPD, SCX, SCY, WX
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT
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

Chosen = NDArray[np.bool_]  # among events
_Key = tuple[str, bool, int, int]  # a target, whether in VBlank, and an instruction

_FIRST_PUSH_WITHIN = 32  # dots, even when the window starts the first fetch over
_LOCKS = {"VRAM": Lock.VRAM_WRITE, "OAM": Lock.OAM_WRITE, "palette RAM": Lock.PALETTE_WRITE}
_FOR_THE_FETCHER = {REGISTERS[it]: it for it in (LCDC, SCY, SCX, WX)}
_PALETTES = {REGISTERS[it]: it for it in (BGP, OBP0, OBP1)}
_FRAMES_AT_ONCE, _EVENTS_AT_ONCE = 256, 8192  # of calm frames
_BITS = 18  # hold the dots of two frames, or the number of a write among those measured at once
_NEVER = 2**62


class SlackMeter:
    """Keeps the closest write of each instruction, frame after frame."""

    def __init__(self) -> None:
        self._closest: dict[_Key, tuple[int, int, Position]] = {}  # dots to spare, clock, position
        self._counts: Counter[_Key] = Counter()
        self._usual: dict[str, Clocks] = {}  # each target's deadlines, from a calm frame's start
        self._holds_for: tuple[bool, bool] | None = None  # `_mode` of that frame
        self._palette_delay = 0  # in that frame
        self._calm: list[tuple[Rows, int, bytes]] = []  # events, start, and first pixels' dots
        self._waiting = 0  # of those events

    def measure(self, scene: Scene) -> None:
        for target, rows, due in timely_writes(scene):
            self._note(target, rows, due, scene.trace.start)

    def learn_from(self, calm: Scene) -> None:
        """All calm frames have the same deadlines, except that stalls move the palettes'."""
        if calm.start.ppu.on and _mode(calm) != self._holds_for:
            self._measure_together()
            self._holds_for, self._palette_delay = _mode(calm), calm.start.traits.palette_delay
            targets = (*_LOCKS, *_FOR_THE_FETCHER)
            self._usual = {it: _deadlines(calm, it) - calm.trace.start for it in targets}

    def measure_calm(self, outline: Outline) -> bool:
        """False if it has yet to learn from such a frame."""
        if outline.start.ppu.on and _mode(outline) != self._holds_for:
            return False
        if outline.start.ppu.on and outline.has(Kind.WRITE):
            trace = outline.trace
            self._calm.append((trace.events, trace.start, bytes(outline.survey.first_pixels)))
            self._waiting += len(trace.events)
        if len(self._calm) == _FRAMES_AT_ONCE or self._waiting > _EVENTS_AT_ONCE:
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
        if not self._calm or self._holds_for is None:
            return
        batches, starts, dots = zip(*self._calm, strict=True)
        self._calm, self._waiting = [], 0
        shown = np.frombuffer(b"".join(dots), np.int16).reshape(-1, HEIGHT).astype(np.int64)
        shown = shown[:, [*range(HEIGHT), USUAL_LINE]] + 1 - self._palette_delay
        shown += np.array([*range(HEIGHT), LINES_PER_FRAME]) * DOTS_PER_LINE

        def deadlines(target: str) -> Clocks:
            return shown if target in _PALETTES else np.tile(self._usual[target], (len(dots), 1))

        for found in _in_time(join_rows(batches), np.array(starts), deadlines, self._holds_for[1]):
            self._note(*found)

    def _note(self, target: str, rows: Rows, due: Clocks, frame_start: int | Clocks) -> None:
        spare = due - rows["clock"] - 1
        # What is due in line 0 is the end of VBlank's work.
        vblank = (rows["line"] >= HEIGHT) | (due < frame_start + DOTS_PER_LINE // 2)
        places = (rows["pc_bank"].astype(np.int64) + 1) << 17 | vblank << 16 | rows["pc"]
        ranks = np.sort(places << 2 * _BITS | spare << _BITS | np.arange(len(rows)))
        firsts = np.flatnonzero(np.diff(ranks >> 2 * _BITS, prepend=-1))
        at, counts = ranks[firsts] % (1 << _BITS), np.diff(firsts, append=len(rows))
        closest = rows.take(at)[["pc_bank", "pc", "clock", "frame", "line", "dot"]].tolist()
        for (bank, pc, clock, *position), in_vblank, dots, count in zip(
            closest, vblank[at].tolist(), spare[at].tolist(), counts.tolist(), strict=True
        ):
            key, found = (target, in_vblank, bank, pc), (dots, clock, Position(*position))
            self._counts[key] += count
            self._closest[key] = min(self._closest.get(key, found), found)


def timely_writes(scene: Scene) -> Iterator[tuple[str, Rows, Clocks]]:
    """For each target, the writes that were in time, and for each the first clock too late."""
    trace, rows, clocks = scene.trace, scene.trace.events, scene.clocks
    asked = trace.dots["lcd_on"][rows["line"], rows["dot"]]
    asked &= (rows["clock"] >= clocks.start) & (rows["clock"] < clocks.stop)
    found = _in_time(
        rows.compress(asked | is_kind(rows, Kind.LCD_OFF)),
        np.array([trace.start]),
        lambda target: _deadlines(scene, target)[None] - trace.start,
        bool(trace.lines["cgb_mode"].any()),
    )
    return ((target, writes, due) for target, writes, due, _ in found)


def _in_time(
    events: Rows, starts: Clocks, deadlines: Callable[[str], Clocks], cgb_mode: bool
) -> Iterator[tuple[str, Rows, Clocks, Clocks]]:
    """Like `timely_writes` over the frames with these `starts`, and with each write's own start.

    `deadlines` gives a target's in a row for each frame, counted from its start.
    """
    turned_off = events["clock"][is_kind(events, Kind.LCD_OFF)]
    arrived = is_kind(events, Kind.WRITE) & (events["outcome"] == int(Outcome.DONE))
    apart = 2 * DOTS_PER_FRAME * np.arange(len(starts))
    for target, chosen in _targets(events["address"].copy(), arrived, cgb_mode):
        at, table = np.flatnonzero(chosen), deadlines(target)
        clocks = events["clock"][at]
        frames = starts.searchsorted(clocks, "right") - 1
        places = np.append(table + apart[:, None], _NEVER)
        now = clocks - starts[frames] + apart[frames]
        following = places.searchsorted(now, "right")
        ahead = places[following] - now
        kept = following < (frames + 1) * table.shape[1]
        kept &= turned_off.searchsorted(clocks) == turned_off.searchsorted(clocks + ahead)
        if target not in _LOCKS:  # a write among a line's pixels is not early for the next line
            in_a_line = events["mode"][at] == int(Mode.DRAWING)
            kept &= ~in_a_line | (events["dot"][at] + ahead < DOTS_PER_LINE)
        yield target, events.take(at[kept]), (clocks + ahead)[kept], starts[frames[kept]]


def _mode(scene: Happenings) -> tuple[bool, bool]:
    return scene.start.ppu.double_speed, scene.start.ppu.cgb_mode


def _targets(
    address: NDArray[np.uint16], among: Chosen, cgb_mode: bool
) -> Iterator[tuple[str, Chosen]]:
    """Those that have a write."""
    registers = _FOR_THE_FETCHER if cgb_mode else _FOR_THE_FETCHER | _PALETTES
    every = {
        "VRAM": address >> 13 == 0x8000 >> 13,
        "OAM": (address >= OAM) & (address < OAM + OAM_SIZE),
        "palette RAM": (address == BCPD) | (address == OCPD),
        **{name: address == register for name, register in registers.items()},
    }
    return ((name, chosen) for name, own in every.items() if (chosen := own & among).any())


def _deadlines(scene: Scene, target: str) -> Clocks:
    """The first clock of each line that is too late."""
    trace, traits = scene.trace, scene.start.traits
    if target in _LOCKS:
        return scene.lock_edges(_LOCKS[target])[0]
    # A line's first fetch is thrown away, so the one that matters starts as that is pushed. A
    # fetch comes before the CPU's turn in its dot, and a pixel after it.
    lines = np.flatnonzero(trace.pixels["drawn"][:, -1])
    if target in _PALETTES:
        dots = trace.pixels["dot"][lines, 0] + 1 - traits.palette_delay
    else:
        early = trace.dots["signals"][lines, FIRST_FETCH_DOT : FIRST_FETCH_DOT + _FIRST_PUSH_WITHIN]
        pushed = FIRST_FETCH_DOT + (early & int(Signal.BG_PUSH) != 0).argmax(axis=1)
        dots = pushed - traits.write_delay
    return scene.each_line(scene.clocks_at(lines * DOTS_PER_LINE + dots))
