"""How much later each write that was in time could have come."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import join_rows
from dotclock.analysis.hazards.report import Slack
from dotclock.analysis.hazards.scene import USUAL_LINE, Clocks, Scene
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
_APART = 4 * DOTS_PER_FRAME  # in time, are frames that are measured at once
_NEVER = 2**62
# The visible lines, and the next frame's first, which is like any other.
_LINES = np.array([*range(HEIGHT), USUAL_LINE])
_LINE_STARTS = np.array([*range(HEIGHT), LINES_PER_FRAME]) * DOTS_PER_LINE


class _Frame(NamedTuple):
    """What is measured, whether it comes from a trace or from a survey."""

    events: Rows
    start: int  # a clock
    deadlines: Callable[[str], Clocks]  # a target's, counted from `start`


class SlackMeter:
    """Keeps the closest write of each instruction, frame after frame."""

    def __init__(self) -> None:
        self._closest: dict[_Key, tuple[int, int, Position]] = {}  # dots to spare, clock, position
        self._counts: Counter[_Key] = Counter()
        self._usual: dict[tuple[bool, bool], dict[str, Clocks]] = {}  # by speed and CGB mode
        self._waiting: list[_Frame] = []
        self._events = 0  # in those

    def measure(self, frame: Scene | Outline) -> None:
        """An outline must be calm. Those wait to be measured together, which is quicker."""
        if isinstance(frame, Scene):
            self._waiting.append(_traced(frame))
        elif frame.start.ppu.on and frame.has(Kind.WRITE):
            self._waiting.append(self._surveyed(frame))
            self._events += len(frame.trace.events)
        full = len(self._waiting) == _FRAMES_AT_ONCE or self._events > _EVENTS_AT_ONCE
        if full or isinstance(frame, Scene):  # a trace is too large to keep
            self._measure_waiting()

    def results(self) -> list[Slack]:
        """Tightest first, and as yet without labels."""
        self._measure_waiting()
        found = []
        for key, (dots, clock, position) in sorted(self._closest.items(), key=lambda item: item[1]):
            target, vblank, bank, pc = key
            period, count = "VBlank" if vblank else "HBlank", self._counts[key]
            found.append(Slack(bank, pc, None, target, period, dots, count, position, clock))
        return found

    def _surveyed(self, outline: Outline) -> _Frame:
        """Calm frames all have the first one's deadlines, except that stalls move the palettes'."""
        ppu = outline.start.ppu
        mode = ppu.double_speed, ppu.cgb_mode
        if mode not in self._usual:
            targets = (*_LOCKS, *_FOR_THE_FETCHER, *(_PALETTES if ppu.cgb_mode else ()))
            self._usual[mode] = {target: _deadlines(outline.scene, target) for target in targets}
        usual, first_pixels = self._usual[mode], bytes(outline.survey.first_pixels)
        delay = outline.start.traits.palette_delay

        def deadlines(target: str) -> Clocks:
            if target in usual:
                return usual[target]
            shown: Clocks = _LINE_STARTS + np.frombuffer(first_pixels, np.int16)[_LINES]
            return shown + 1 - delay

        return _Frame(outline.trace.events, outline.trace.start, deadlines)

    def _measure_waiting(self) -> None:
        frames, self._waiting, self._events = self._waiting, [], 0
        for found in _in_time(frames) if frames else ():
            self._note(*found)

    def _note(self, target: str, rows: Rows, due: Clocks, frame_start: Clocks) -> None:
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
    return ((target, writes, due) for target, writes, due, _ in _in_time([_traced(scene)]))


def _traced(scene: Scene) -> _Frame:
    trace, rows, clocks = scene.trace, scene.trace.events, scene.clocks
    asked = trace.dots["lcd_on"][rows["line"], rows["dot"]]
    asked &= (rows["clock"] >= clocks.start) & (rows["clock"] < clocks.stop)
    events = rows.compress(asked | is_kind(rows, Kind.LCD_OFF))
    return _Frame(events, trace.start, partial(_deadlines, scene))


def _in_time(frames: Sequence[_Frame]) -> Iterator[tuple[str, Rows, Clocks, Clocks]]:
    """Like `timely_writes` over all the frames, and with the start of each write's own."""
    events = join_rows([frame.events for frame in frames])
    owners = np.repeat(np.arange(len(frames)), [len(frame.events) for frame in frames])
    starts = np.array([frame.start for frame in frames])[owners]
    times = events["clock"] - starts + owners * _APART
    turned_off = times[is_kind(events, Kind.LCD_OFF)]
    arrived = is_kind(events, Kind.WRITE) & (events["outcome"] == int(Outcome.DONE))
    for target, chosen in _targets(events["address"].copy(), arrived):
        at = np.flatnonzero(chosen)
        numbers, now = np.flatnonzero(np.bincount(owners[at])), times[at]
        tables = [frames[number].deadlines(target) for number in numbers.tolist()]
        deadlines = np.concatenate([*tables, [_NEVER]])
        deadlines[:-1] += np.repeat(numbers * _APART, list(map(len, tables)))
        due = deadlines[deadlines.searchsorted(now, "right")]
        kept = due < owners[at] * _APART + _APART // 2  # else it is a later frame's
        kept &= turned_off.searchsorted(now) == turned_off.searchsorted(due)
        if target not in _LOCKS:  # a write among a line's pixels is not early for the next line
            in_a_line = events["mode"][at] == int(Mode.DRAWING)
            kept &= ~in_a_line | (events["dot"][at] + due - now < DOTS_PER_LINE)
        writes = events.take(at[kept])
        yield target, writes, writes["clock"] + (due - now)[kept], starts[at[kept]]


def _targets(address: NDArray[np.uint16], among: Chosen) -> Iterator[tuple[str, Chosen]]:
    """Those that have a write."""
    registers = _FOR_THE_FETCHER | _PALETTES
    every = {
        "VRAM": address >> 13 == 0x8000 >> 13,
        "OAM": (address >= OAM) & (address < OAM + OAM_SIZE),
        "palette RAM": (address == BCPD) | (address == OCPD),
        **{name: address == register for name, register in registers.items()},
    }
    return ((name, chosen) for name, own in every.items() if (chosen := own & among).any())


def _deadlines(scene: Scene, target: str) -> Clocks:
    """The first clock of each line that is too late, counted from the frame's start."""
    trace, traits = scene.trace, scene.start.traits
    if target in _LOCKS:
        return scene.lock_edges(_LOCKS[target])[0] - trace.start
    if target in _PALETTES and trace.lines["cgb_mode"].any():
        return np.empty(0, np.int64)
    # A line's first fetch is thrown away, so the one that matters starts as that is pushed. A
    # fetch comes before the CPU's turn in its dot, and a pixel after it.
    lines = np.flatnonzero(trace.pixels["drawn"][:, -1])
    if target in _PALETTES:
        dots = trace.pixels["dot"][lines, 0] + 1 - traits.palette_delay
    else:
        early = trace.dots["signals"][lines, FIRST_FETCH_DOT : FIRST_FETCH_DOT + _FIRST_PUSH_WITHIN]
        pushed = FIRST_FETCH_DOT + (early & int(Signal.BG_PUSH) != 0).argmax(axis=1)
        dots = pushed - traits.write_delay
    return scene.each_line(scene.clocks_at(lines * DOTS_PER_LINE + dots)) - trace.start
