"""A frame replayed with tracing on, as numpy tables. `hardware.probe.tables` has their columns."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import ArgumentError, dot_number, line_number
from dotclock.assembly import disassemble
from dotclock.formats.symbols import Symbols, is_switched
from dotclock.hardware.io import BGP, IE, IF, LCDC, LY, OBP1, STAT, WX
from dotclock.hardware.ppu.fifo import Attribute
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT
from dotclock.hardware.probe.watch import TILES_PER_BANK
from dotclock.history import Rows
from dotclock.inspection import (
    DOTS_PER_LINE,
    HEIGHT,
    LINES_PER_FRAME,
    NOT_RECORDED,
    OBJECT_PALETTES,
    WIDTH,
    Activity,
    Address,
    Event,
    Kind,
    Layer,
    Mode,
    Outcome,
    Position,
    Rgb,
    decode_palettes,
    frozen,
    is_kind,
    locate,
    read_events,
    to_rgb,
)
from dotclock.tracing.register_uses import first_uses, landing_pixels

POLLED = (IF, STAT, LY)  # by a program that waits for the beam
_SET_APART = (Kind.LOCKS, Kind.EXECUTE, Kind.DMA_WRITE, Kind.READ)
_IS_POLLED = np.isin(np.arange(0x10000), POLLED)
_HATCH = np.where(np.indices((HEIGHT, WIDTH, 3))[:2].sum(axis=0) % 8 < 2, 0x78, 0x50).astype(
    np.uint8
)


class TracedInstruction(NamedTuple):
    clock: int  # of the dot that fetched its opcode
    dot: int  # the same in its line. Negative if it began on an earlier line.
    length: int  # in dots, until the next instruction, with any HALT, DMA or dispatch between
    bank: int
    pc: int
    text: str


class FrameEvents:
    """One frame's events, from its first dot to its last."""

    def __init__(self, first: Position, start: int, end: int, rows: Rows) -> None:
        self.frame, self._first = first.frame, first
        self.start, self.end = start, end  # clocks, both included
        present = rows["kind"].tobytes()
        if not any(map(present.__contains__, _SET_APART)):  # as in most of a check's frames
            self.locks = self.instructions = self.copies = self.polls = frozen(rows[:0])
            self.events = frozen(rows)
            return
        kinds, done = rows["kind"].copy(), rows["outcome"] == int(Outcome.DONE)
        locks, instructions = kinds == int(Kind.LOCKS), kinds == int(Kind.EXECUTE)
        copies = done & (kinds == int(Kind.DMA_WRITE))
        polls = done & (kinds == int(Kind.READ)) & _IS_POLLED.take(rows["address"])
        self.locks, self.instructions, self.copies, self.polls = (
            frozen(rows.compress(chosen)) for chosen in (locks, instructions, copies, polls)
        )
        # Accesses to video memory, writes to its registers, any blocked access, and the rest.
        self.events = frozen(rows.compress(~(locks | instructions | copies | polls)))

    def recorded(self, line: int = 0, dot: int = 0) -> bool:
        """Whether the frame is known from this dot on. The history may begin later in it."""
        return (line, dot) >= self._first[1:]

    @cached_property
    def event_list(self) -> tuple[Event, ...]:
        return tuple(read_events(self.events))


class FrameTrace(FrameEvents):
    """Also a row for each dot, line, pixel, fetch, and object that an OAM scan found.

    The frame's future dots are those that the recorded edits lead to. Where it is not `recorded`,
    an array of numbers has -1 and a line's list is None.
    """

    def __init__(
        self, first: Position, start: int, end: int, rows: Rows, tables: dict[str, Rows], cgb: bool
    ) -> None:
        super().__init__(first, start, end, rows)
        self.cgb = cgb
        self.dots = frozen(tables["dots"].reshape(LINES_PER_FRAME, DOTS_PER_LINE))
        self.lines = frozen(tables["lines"])
        self.pixels = frozen(tables["pixels"].reshape(HEIGHT, WIDTH))
        self.fetches = frozen(tables["fetches"])
        self.scans = frozen(tables["scans"])
        self.splits = frozen(tables["splits"])

    def clock_at(self, line: int, dot: int) -> int | None:
        """None for a dot that the frame did not have."""
        row = self.dots[line_number(line), dot_number(dot)]
        return self.start + int(row["elapsed"]) if row["ran"] else None

    @cached_property
    def mode3(self) -> NDArray[np.intp]:
        """Each visible line's, in dots."""
        return self._count(dot_column(self, "mode")[:HEIGHT] == int(Mode.DRAWING))

    @cached_property
    def penalties(self) -> dict[str, NDArray[np.intp]]:
        """Each visible line's stalled dots, by cause."""
        activity = dot_column(self, "activity")[:HEIGHT]
        waits, fetches = int(Activity.OBJECT_WAIT), int(Activity.OBJECT_FETCH)
        return {
            "scx": self._count(activity == int(Activity.FINE_SCROLL)),
            "window": self._count(activity == int(Activity.WINDOW_FETCH)),
            "objects": self._count((activity == waits) | (activity == fetches)),
        }

    def _count(self, dots: NDArray[np.bool_]) -> NDArray[np.intp]:
        counts: NDArray[np.intp] = np.bitwise_count(np.packbits(dots, axis=1)).sum(1, np.intp)
        counts[: self._first.line + (self._first.dot > FIRST_FETCH_DOT)] = -1
        return frozen(counts)

    def object_costs(self, line: int) -> dict[int, int] | None:
        """The dots that each object stalled a line for, in the order of their fetches."""
        row = self.dots[line_number(line)]
        if not self.recorded(line, FIRST_FETCH_DOT):
            return None
        costs: dict[int, int] = {}
        for number in row["object"][row["ran"] & (row["object"] >= 0)].tolist():
            costs[number] = costs.get(number, 0) + 1
        return costs

    def slots(self, line: int) -> list[int] | None:
        """The objects that a line's OAM scan chose."""
        return self._scanned(line, True)

    def dropped(self, line: int) -> list[int] | None:
        """The objects on a line that came after the tenth."""
        return self._scanned(line, False)

    def _scanned(self, line: int, chosen: bool) -> list[int] | None:
        if not self.recorded(line_number(line)) and line < HEIGHT:
            return None
        scans = self.scans
        objects = scans["object"][
            (scans["line"] == line_number(line)) & (scans["chosen"] == chosen)
        ]
        return list(objects.tolist())

    def register(self, register: Address) -> NDArray[np.integer[Any]]:
        """One of LCDC to WX, line by line."""
        address = locate(register, Symbols()).address
        if not LCDC <= address <= WX:
            raise ArgumentError(f"A trace has the registers LCDC to WX, and not ${address:04X}.")
        values: NDArray[np.uint8] = self.lines["registers"][:, address - LCDC]
        return values if self.recorded() else np.where(known_lines(self), values, np.int16(-1))

    @cached_property
    def palettes(self) -> Rgb:
        """[144, 16, 4] colours: `Video.palettes` at each line's first pixel."""
        lines = self.lines[:HEIGHT]
        dmg = lines["registers"][:, BGP - LCDC : OBP1 - LCDC + 1]
        return frozen(
            decode_palettes(lines["palettes"], dmg, self.cgb, bool(lines["cgb_mode"].any()))
        )

    def picture(self, background: bool = True, window: bool = True, objects: bool = True) -> Rgb:
        """What the PPU put out, less the hidden layers. Under the window there is no background.

        Pixels that are not recorded are hatched in grey.
        """
        pixels = self.pixels
        white = 0x7FFF if self.cgb else 0
        shown = np.where(pixels["from_window"], window, background)
        colors = np.where(shown, pixels["background_color"], white)
        if objects:
            enabled = (pixels["object"] >= 0) & (pixels["lcdc"]["value"] & 0x02 != 0)
            wins = (pixels["layer"] == Layer.OBJECT) | (enabled & ~shown)
            colors = np.where(wins, pixels["object_color"], colors)
        picture = to_rgb(np.where(pixels["drawn"], colors, white), self.cgb)
        if (missing := unrecorded_pixels(self)).any():
            picture[missing] = _HATCH[missing]
        return picture

    @cached_property
    def map_points(self) -> NDArray[np.int16]:
        """[144, 160, 3]: the map (0 or 1), x and y that each pixel's tile came from, or all -1."""
        address = self.fetches["tile"]["address"]
        corners = np.full((len(address) + 1, 3), -1, np.int16)  # by fetch, and last for none
        corners[:-1] = np.stack([address >> 10 & 1, (address & 31) * 8, self.fetches["y"]], axis=-1)
        fetch = np.where(self.pixels["drawn"], self.pixels["fetch"], -1).clip(-1)
        points = corners.take(fetch, axis=0)
        points[..., 1] += self.pixels["column"] * (fetch >= 0)
        return frozen(points)

    @cached_property
    def tile_palettes(self) -> NDArray[np.int8]:
        """[2, 384]: the palette (as in `Video.palettes`) each tile was last fetched with, or -1."""
        fetches = self.fetches
        used = fetches["queued_dot"] >= 0
        flags, is_object = fetches["attributes"]["value"][used], fetches["object"][used] >= 0
        cgb_mode = self.lines["cgb_mode"].any()
        palette = flags & int(Attribute.CGB_PALETTE) if cgb_mode else flags >> 4 & 1
        tiles = (fetches["low"]["address"][used] & 0x1FFF) >> 4
        palettes = np.full((2, TILES_PER_BANK), -1, np.int8)
        palettes[fetches["low"]["bank"][used], tiles] = palette + OBJECT_PALETTES * is_object
        return frozen(palettes)

    @cached_property
    def mid_line_writes(self) -> tuple[tuple[Event, int], ...]:
        """Each register write during a line's pixels, and the x of the first from its dot on."""
        events = self.events
        chosen = is_kind(events, Kind.WRITE, Kind.EDIT) & (events["mode"] == Mode.DRAWING)
        events = events[chosen & (events["address"] >= LCDC) & (events["address"] != IE)]
        landings = zip(read_events(events), landing_pixels(self.dots, events).tolist(), strict=True)
        return tuple((event, x) for event, x in landings if x >= 0)

    def first_shown(self, write: Event) -> int | None:
        """The x of the first pixel on its line that is made with a register write's value.

        That is later than where it lands if the fetcher reads the register. None if there is none,
        and for WX, WY and LCDC.5, which act by starting the window.
        """
        return self._first_uses.get((write.address, write.position.line, write.position.dot))

    @cached_property
    def _first_uses(self) -> dict[tuple[int, int, int], int]:
        return first_uses(self.frame, self.pixels, self.fetches, bool(self.lines["cgb_mode"].any()))

    def line_instructions(
        self, line: int, symbols: Symbols | None = None
    ) -> list[TracedInstruction]:
        """The instructions that run during a line. Operands in a switched bank get no label."""
        rows, line = self.instructions, line_number(line)
        first, end = np.searchsorted(rows["line"], [line, line + 1]).tolist()
        if first and not (first < end and rows["dot"][first] == 0):
            first -= 1
        ends = [*rows["clock"][first + 1 : end + 1].tolist(), self.end + 1]
        rows, symbols = rows[first:end], symbols or Symbols()
        dots = rows["dot"] - (line - rows["line"].astype(int)) * DOTS_PER_LINE
        codes = rows[["pc_bank", "pc", "value", "detail"]].tolist()
        texts = {code: _text(symbols, *code) for code in set(codes)}  # a loop has the same few
        return [
            TracedInstruction(clock, dot, until - clock, code[0], code[1], texts[code])
            for clock, dot, until, code in zip(
                rows["clock"].tolist(), dots.tolist(), ends, codes, strict=False
            )
        ]


_columns = WeakKeyDictionary[FrameTrace, dict[str, NDArray[Any]]]()


def dot_column(trace: FrameTrace, name: str) -> NDArray[Any]:
    """A column of `dots`, copied once. Each look at one in place reads the whole table."""
    columns = _columns.setdefault(trace, {})
    if name not in columns:
        columns[name] = frozen(trace.dots[name].copy())
    return columns[name]


def first_position(trace: FrameTrace) -> Position:
    """A frame starts late if the history does, or if turning the LCD on starts it."""
    return Position(trace.frame, *divmod(int(trace.dots["ran"].argmax()), DOTS_PER_LINE))


def known_lines(trace: FrameTrace) -> NDArray[np.bool_]:
    """Which rows of `lines` hold what was in force at the line's first pixel."""
    first = first_position(trace)
    known = np.arange(LINES_PER_FRAME) >= first.line
    known[first.line] = trace.recorded(first.line) or (
        first.line < HEIGHT and trace.pixels["drawn"][first.line, 0]
    )
    return known & (trace.end >= trace.start)


def unrecorded_pixels(trace: FrameTrace) -> NDArray[np.bool_]:
    missing: NDArray[np.bool_] = (trace.mode3 < 0)[:, None] & ~trace.pixels["drawn"]
    return missing


def unrecorded_text(trace: FrameTrace) -> str:
    """As "not recorded before line 64, dot 201", or nothing for a whole frame."""
    if trace.recorded() or trace.end < trace.start:
        return "" if trace.recorded() else NOT_RECORDED
    _, line, dot = first_position(trace)
    return f"{NOT_RECORDED} before line {line}, dot {dot}"


def instruction_text(event: Event, symbols: Symbols) -> str:
    """Of the bytes that were fetched, whatever is at their address now."""
    return _text(symbols, event.pc_bank, event.pc, event.value, event.detail)


def _text(symbols: Symbols, bank: int, pc: int, opcode: int, operands: int) -> str:
    text, named = _spell(pc, opcode, operands, None)
    for address in named:
        beside = address >> 14 == pc >> 14 and address < 0x8000
        if beside or not is_switched(address):
            for label in symbols.at(bank if beside else 0, address)[:1]:
                text, _ = _spell(pc, opcode, operands, label)
    return text


@lru_cache(maxsize=1024)  # a line runs much the same code in every frame
def _spell(pc: int, opcode: int, operands: int, label: str | None) -> tuple[str, list[int]]:
    """An instruction's text, and the address in it that `label` stands for, if there is one."""
    code, named = bytes([opcode]) + operands.to_bytes(2, "little"), []

    def name(address: int) -> str | None:
        named.append(address)
        return label

    return disassemble(lambda address: code[(address - pc) & 0xFFFF], pc, name).text, named
