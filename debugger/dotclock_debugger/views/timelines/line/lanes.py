"""The lanes of the line timeline: one line of a trace, as labelled stretches of dots."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

from dotclock import FrameTrace, Moment
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    Activity,
    BusUser,
    FetchStep,
    Kind,
    Lock,
    ObjectStep,
    Sleep,
    Source,
    is_kind,
    to_rgb,
)
from dotclock.tracing import dot_column
from dotclock_debugger.theme import color
from dotclock_debugger.views.language import CAUSES, MODES, STALLS
from dotclock_debugger.widgets.drawing import Ink


class Look(NamedTuple):
    ink: Ink
    text: str  # written in the stretch if it fits, and beside the lane when the cursor is in it
    level: float = 1.0  # of the lane's height
    labelled: bool = True
    detail: str = ""  # for the tooltip


class Stretch(NamedTuple):
    start: int
    end: int
    look: Look


class Lane(NamedTuple):
    name: str
    tip: str
    values: NDArray[np.intp]  # of each dot, or BLANK. Equal neighbours make a stretch.
    looks: dict[int, Look]  # by value, from the least
    weight: float = 1.0
    text_at: Callable[[int], str] | None = None  # for a lane in which each dot stands alone

    def look_at(self, dot: int) -> Look | None:
        look = self.looks.get(self.values[dot])
        return look._replace(text=self.text_at(dot)) if look and self.text_at else look

    def at(self, dot: int) -> Stretch | None:
        if self.text_at and (look := self.look_at(dot)):
            return Stretch(dot, dot + 1, look)
        return next((it for it in self.stretches() if it.start <= dot < it.end), None)

    def stretches(self, shortest: float = 1) -> list[Stretch]:
        edges = np.concatenate([[True], self.values[1:] != self.values[:-1], [True]]).nonzero()[0]
        runs = zip(
            edges.tolist(), edges[1:].tolist(), self.values[edges[:-1]].tolist(), strict=False
        )
        return [
            Stretch(start, end, self.looks[value])
            for start, end, value in runs
            if end - start >= shortest and value != BLANK
        ]


BLANK = -1
EVENT_LANE = "Events"
# Lanes that share a row, in the order in which they do so as the room gets less. Each has the word
# that stands beside the row while it is active.
GROUPS = {
    "DMA": {"OAM DMA": "OAM", "VRAM DMA": "VRAM"},
    "Locks": {"OAM lock": "OAM", "VRAM lock": "VRAM", "Palette lock": "palette"},
    "STAT": {
        "STAT: LYC": "LYC",
        "STAT: mode 2": "mode 2",
        "STAT: mode 1": "mode 1",
        "STAT: mode 0": "mode 0",
        "STAT line": "",
    },
    "Buses": {"VRAM bus": "", "OAM bus": "", "OAM DMA": "", "VRAM DMA": ""},
}

_SOURCES = (
    (Source.LYC, "STAT: LYC", "High while LY equals LYC."),
    (Source.OAM_SCAN, "STAT: mode 2", "High as the OAM scan starts."),
    (Source.VBLANK, "STAT: mode 1", "High during VBlank."),
    (Source.HBLANK, "STAT: mode 0", "High during HBlank."),
)
_SOURCE_TIP = " It is thin unless STAT enables it, and then it drives the STAT line."
_LOCKS = (
    ("OAM lock", Lock.OAM_READ, Lock.OAM_WRITE),
    ("VRAM lock", Lock.VRAM_READ, Lock.VRAM_WRITE),
    ("Palette lock", Lock.PALETTE_READ, Lock.PALETTE_WRITE),
)
_DMAS = (
    (
        "OAM DMA",
        "oam_dma",
        "Copies 160 bytes to OAM, one each M-cycle. Neither the CPU nor the PPU can read OAM then.",
    ),
    ("VRAM DMA", "vram_dma", "Copies blocks of 16 bytes to VRAM, while the CPU waits."),
)
_BUS_TIP = " Zoom in to read the addresses. The byte is beside the lane on the dot when it moves."
_BUSES = (
    ("VRAM bus", "vram_bus", "Who uses VRAM: a fetcher, the CPU or a DMA."),
    ("OAM bus", "oam_bus", "Who uses OAM: the scan, the object fetcher, the CPU or OAM DMA."),
)
_BUS_USERS = {  # the ink and the word
    BusUser.BG_FETCHER: ("background", "BG"),
    BusUser.WINDOW_FETCHER: ("window", "Win"),
    BusUser.OBJECT_FETCHER: ("objects", "OBJ"),
    BusUser.SCAN: ("mode2", "Scan"),
    BusUser.CPU: ("text", "CPU"),
    BusUser.OAM_DMA: ("dma", "DMA"),
    BusUser.VRAM_DMA: ("dma", "DMA"),
}
# The lanes that a game may have no use for, with the column and the bits that show a use.
OPTIONAL = {
    "OBJ FIFO": ("object_depth", 0xFF),
    **{name: ("stat_enabled", int(source)) for source, name, _ in _SOURCES},
    "STAT line": ("stat_line", 1),
    **{name: (column, 1) for name, column, _ in _DMAS},
}
_STEPS = ("tile", "low", "high", "push")
_VRAM_DMA, _DISPATCH = ("dma", "VRAM DMA"), ("interrupt", "interrupt")
_SWITCH = ("halt", "speed switch")
# The ink and text of each time that the CPU runs no instruction. The first four follow `Sleep`.
_SLEEPS = ("", "HALT", "STOP", "locked up")
_PAUSES = (*(("halt", text) for text in _SLEEPS), _VRAM_DMA, _DISPATCH, _SWITCH)
_DISPATCH_DOTS = 20  # five M-cycles at normal speed


def make_lane(
    name: str,
    tip: str,
    values: NDArray[Any],
    where: NDArray[np.bool_],
    look: Callable[[int], Look],
    weight: float = 1.0,
) -> Lane:
    values = np.where(where, values, np.intp(BLANK))
    looks = {value: look(value) for value in sorted(set(values.tolist()) - {BLANK})}
    return Lane(name, tip, values, looks, weight)


def in_use(trace: FrameTrace, name: str) -> bool:
    """On any line, so that the lanes stay put while the cursor goes down the frame."""
    column, bits = OPTIONAL[name]
    return bool(np.bitwise_or.reduce(dot_column(trace, column).view(np.uint8), axis=None) & bits)


def line_lanes(trace: FrameTrace, moment: Moment) -> list[Lane]:
    line = moment.position.line
    dots = trace.dots[line]
    return [
        _modes(dots),
        _fetcher(dots),
        _depth("BG FIFO", dots["bg_depth"], "background"),
        _depth("OBJ FIFO", dots["object_depth"], "objects"),
        _stalls(dots),
        _pixels(trace, line),
        *(_bus(dots, *bus) for bus in _BUSES),
        *(_dma(dots, *dma) for dma in _DMAS[: 2 if moment.cgb_mode else 1]),
        *(_source(dots, *source) for source in _SOURCES),
        make_lane(
            "STAT line",
            "The enabled sources, ORed. Only its rising edge interrupts, so a source that rises "
            "while it is high is blocked.",
            dots["stat_line"],
            dots["stat_line"],
            lambda _: Look(color("interrupt", 190), "high", 1.0, False),
        ),
        *(_lock(dots, *lock) for lock in _LOCKS[: 3 if moment.cgb_mode else 2]),
        Lane(
            EVENT_LANE,
            "Writes, interrupts and DMA. Drag a register write to try it elsewhere.",
            np.full(DOTS_PER_LINE, BLANK),
            {},
            1.3,
        ),
        _cpu(trace, moment),
    ]


def _modes(dots: NDArray[Any]) -> Lane:
    def look(mode: int) -> Look:
        if mode < len(MODES):
            return Look(MODES[mode].ink, MODES[mode].text)
        return Look("lcd_off", "LCD off")

    modes = np.where(dots["lcd_on"], dots["mode"], len(MODES))
    return make_lane("Mode", "As the CPU reads it in STAT.", modes, dots["ran"], look, 1.2)


def _fetcher(dots: NDArray[Any]) -> Lane:
    def look(value: int) -> Look:
        step, shade = value % 4, 110 + 50 * (value % 4)
        if value >= 4:
            text = f"{'OAM' if step == 0 else _STEPS[step]} of object"
            return Look(color("objects", shade), text)
        if step == FetchStep.PUSH // 2:
            return Look(color("background", 110), "waits to push", 0.3, False)
        return Look(color("background", shade), _STEPS[step])

    for_object = dots["object_step"] != ObjectStep.IDLE
    steps = np.where(for_object, 4 + dots["object_step"] // 2, dots["fetch_step"] // 2)
    tip = (
        "Tile number, low byte and high byte, two dots each; then a wait for the BG FIFO to empty."
    )
    return make_lane("Fetcher", tip, steps, dots["activity"] != Activity.IDLE, look, 1.2)


def _depth(name: str, depths: NDArray[Any], ink: str) -> Lane:
    def look(depth: int) -> Look:
        return Look(ink, f"{depth} of 8", depth / 8, False)

    return make_lane(name, "How many pixels it holds.", depths, depths > 0, look, 1.1)


def _stalls(dots: NDArray[Any]) -> Lane:
    def look(value: int) -> Look:
        activity, number = Activity(value >> 8), (value & 0xFF) - 1
        if activity == Activity.OBJECT_WAIT:
            return Look(color("objects", 150), f"#{number} waits", 0.5, False)
        if activity in STALLS:
            cause = CAUSES[STALLS[activity]]
            return Look(cause.ink, f"#{number}" if number >= 0 else cause.text.lower())
        text = "first fetch" if activity == Activity.FIRST_FETCH else "off screen"
        return Look(color("dim", 90), text, 0.5, False)

    activity = dots["activity"].astype(int)
    stalled = (activity != Activity.IDLE) & (activity != Activity.PIXEL)
    tip = "Why no pixel reaches the screen: the line's start, fine scroll, the window or an object."
    return make_lane("Stall", tip, activity << 8 | dots["object"] + 1, stalled, look, 1.2)


def _pixels(trace: FrameTrace, line: int) -> Lane:
    colors = np.full(DOTS_PER_LINE, BLANK)
    if line < HEIGHT:
        pixels = trace.pixels[line]
        colors[pixels["dot"][pixels["drawn"]]] = pixels["color"][pixels["drawn"]]
    used = sorted(set(colors.tolist()) - {BLANK})
    inks = (QColor(*rgb) for rgb in to_rgb(np.array(used, int), trace.cgb).tolist())
    looks = {value: Look(ink, "", 1.0, False) for value, ink in zip(used, inks, strict=True)}
    tip, xs = "The pixel that goes to the LCD, in its colour.", trace.dots["x"][line]
    return Lane("Pixel out", tip, colors, looks, text_at=lambda dot: f"x {xs[dot]}")


def _bus(dots: NDArray[Any], name: str, column: str, tip: str) -> Lane:
    def look(value: int) -> Look:
        """Neighbouring addresses differ in shade. The scan's are four apart."""
        user, address = divmod(value, 0x10000)
        odd = (address >> 2 if user == BusUser.SCAN else address) & 1
        ink = _BUS_USERS[BusUser(user)][0]
        return Look(ink if user == BusUser.CPU else color(ink, 120 + 70 * odd), f"${address:04X}")

    def text_at(dot: int) -> str:
        use = bus[dot]
        moved = (f" {use[byte]:02X}" for byte in ("byte", "second_byte") if use[byte] >= 0)
        place = f"1:{use['address']:04X}" if use["bank"] else f"${use['address']:04X}"
        return f"{_BUS_USERS[use['user']][1]} {place}{''.join(moved)}"

    bus = dots[column]
    values = bus["user"].astype(np.intp) << 16 | bus["address"]
    lane = make_lane(name, tip + _BUS_TIP, values, bus["user"] != BusUser.NONE, look)
    return lane._replace(text_at=text_at)


def _source(dots: NDArray[Any], source: Source, name: str, tip: str) -> Lane:
    def look(enabled: int) -> Look:
        if enabled:
            return Look(color("interrupt", 130), "high", 1.0, False)
        return Look(color("dim", 130), "high, not enabled", 0.25, False)

    high = dots["stat_sources"] & int(source) != 0
    return make_lane(name, tip + _SOURCE_TIP, dots["stat_enabled"] & int(source), high, look)


def _lock(dots: NDArray[Any], name: str, read: Lock, write: Lock) -> Lane:
    def look(locks: int) -> Look:
        if locks == read | write:
            return Look(color("dim", 120), "locked", 1.0, False)
        return Look(
            color("dim", 120), "reads locked" if locks == read else "writes locked", 0.5, False
        )

    locks = dots["locks"] & int(read | write)
    return make_lane(
        name,
        "While locked, the CPU's writes are lost and its reads give $FF.",
        locks,
        locks > 0,
        look,
    )


def _dma(dots: NDArray[Any], name: str, column: str, tip: str) -> Lane:
    def look(paused: int) -> Look:
        return Look("dma", "paused", 0.5, False) if paused else Look("dma", "copying")

    asleep = (dots["sleep"] == Sleep.HALTED) | (dots["sleep"] == Sleep.STOPPED)
    return make_lane(name, tip, asleep & (column == "oam_dma"), dots[column], look)


def _cpu(trace: FrameTrace, moment: Moment) -> Lane:
    line = moment.position.line
    dots = trace.dots[line]
    idle = np.where(dots["vram_dma"], _PAUSES.index(_VRAM_DMA), dots["sleep"])
    idle[dots["switching_speed"]] = _PAUSES.index(_SWITCH)
    dispatch = _DISPATCH_DOTS // (2 if trace.lines["double_speed"][line] else 1)
    taken = is_kind(trace.events, Kind.INTERRUPT)
    ends = (trace.events["line"][taken].astype(int) - line) * DOTS_PER_LINE
    ends += trace.events["dot"][taken]
    for end in ends[(ends > 0) & (ends < DOTS_PER_LINE + dispatch)].tolist():
        idle[max(end - dispatch, 0) : end] = _PAUSES.index(_DISPATCH)
    instructions = trace.line_instructions(line, moment.symbols)
    begun = np.searchsorted([it.dot for it in instructions], np.arange(DOTS_PER_LINE), "right")
    inks, describe = (color("accent", 65), color("accent", 110)), cache(moment.symbols.describe)

    def look(value: int) -> Look:
        """The instructions follow the pauses."""
        if value < len(_PAUSES):
            return Look(color(_PAUSES[value][0], 60), _PAUSES[value][1])
        it = instructions[number := value - len(_PAUSES)]
        detail = f"At ${it.pc:04X} {describe(it.bank, it.pc) or ''}"
        return Look(inks[number % 2], it.text, 1.0, True, detail)

    values = np.where(idle > 0, idle, begun + len(_PAUSES) - 1)
    tip = "Each instruction, from the dot that fetches its opcode. The wheel zooms in on them."
    return make_lane("CPU", tip, values, (idle > 0) | (dots["ran"] & (begun > 0)), look, 1.4)
