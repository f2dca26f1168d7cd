"""Things that happen on one dot: an access, an interrupt, a DMA, a change of mode."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.ppu.signals import Mode
from dotclock.hardware.ppu.stat import Source
from dotclock.hardware.probe.events import Kind
from dotclock.hardware.transfer import Outcome
from dotclock.inspection.position import Position
from dotclock.registers import REGISTERS, name_address

INTERRUPTS = {"vblank": 0x40, "stat": 0x48, "timer": 0x50, "serial": 0x58, "joypad": 0x60}
CATEGORIES = ("register", "vram", "oam", "palette", "interrupt", "dma", "halt", "ppu", "other")

HANDLERS = {0x40: "VBlank", 0x48: "STAT", 0x50: "Timer", 0x58: "Serial", 0x60: "Joypad"}
_SOURCES = {
    Source.HBLANK: "mode 0",
    Source.VBLANK: "mode 1",
    Source.OAM_SCAN: "mode 2",
    Source.LYC: "LYC",
}
_PALETTE_REGISTERS = (0xFF47, 0xFF48, 0xFF49, 0xFF68, 0xFF69, 0xFF6A, 0xFF6B)
_ACCESSES = (Kind.READ, Kind.WRITE, Kind.EDIT)
# Several times faster than calling the enum.
_KIND_OF = {int(kind): kind for kind in Kind}
_OUTCOME_OF = {int(outcome): outcome for outcome in Outcome}
_MODE_OF = {int(mode): mode for mode in Mode}
_OUTCOMES = {
    Outcome.DONE: "",
    Outcome.LOCKED: " (blocked by the PPU)",
    Outcome.DMA_CONFLICT: " (blocked by OAM DMA)",
}
# Each kind's category and text.
_KINDS = {
    Kind.EXECUTE: ("other", "Instruction at {place}"),
    Kind.READ: ("other", "Read ${value:02X} from {place}"),
    Kind.WRITE: ("other", "Write ${value:02X} to {place}"),
    Kind.DMA_WRITE: ("dma", "DMA copies ${value:02X} from ${detail:04X} to {place}"),
    Kind.RETURN: ("other", "Return to {place}"),
    Kind.INTERRUPT: ("interrupt", "{handler} interrupt taken"),
    Kind.HALT: ("halt", "HALT"),
    Kind.STOP: ("halt", "STOP{switching}"),
    Kind.WAKE: ("halt", "The CPU wakes"),
    Kind.ILLEGAL_OPCODE: ("other", "Illegal opcode ${value:02X} at {place}"),
    Kind.OAM_CORRUPTION: ("oam", "OAM corrupted by the address {place}"),
    Kind.OAM_DMA: ("dma", "OAM DMA from {place}"),
    Kind.VRAM_DMA: ("dma", "VRAM DMA block from ${detail:04X} to {place}"),
    Kind.VBLANK_REQUEST: ("interrupt", "VBlank interrupt requested"),
    Kind.STAT_REQUEST: ("interrupt", "STAT interrupt requested{sources}"),
    Kind.STAT_BLOCKED: ("interrupt", "STAT interrupt blocked: the line is high already{sources}"),
    Kind.STAT_WRITE_QUIRK: ("interrupt", "Writing STAT requests a spurious interrupt"),
    Kind.LCD_ON: ("ppu", "LCD on"),
    Kind.LCD_OFF: ("ppu", "LCD off, in mode {value}"),
    Kind.MODE: ("ppu", "Mode {value} begins"),
    Kind.MODE_3_END: ("ppu", "Mode 3 ends after {value} dots"),
    Kind.WINDOW_START: ("ppu", "The window starts, with its row {detail}"),
    Kind.OBJECT_DROPPED: ("ppu", "Object {value} dropped: the line has ten"),
    Kind.OBJECT_FETCH: ("ppu", "Fetch of object {value}"),
    Kind.OBJECT_ABORT: ("ppu", "LCDC.1 ends the stall for an object"),
    Kind.TILE_FETCH: ("ppu", "Fetch of tile {value} at {place}"),
    Kind.PIXEL_INSERTED: ("ppu", "A pixel of colour 0 is inserted where X meets WX"),
    Kind.TILE_SELECT_GLITCH: ("ppu", "LCDC.4 changes under a read and spoils it"),
    Kind.EDIT: ("other", "Your edit writes ${value:02X} to {place}"),
    Kind.UNSET_READ: ("other", "Read of {place}, which nothing has written"),
    Kind.SUSPECT: ("other", "A possible crash at {place}"),
    Kind.LOCKS: ("ppu", "The locks change"),
    Kind.FRAME: ("ppu", "Frame {value} begins"),
    Kind.BEAM: ("ppu", "The beam is at line {address}, dot {value}"),
}
# For where room is short.
_BRIEF = {
    Kind.INTERRUPT: "{handler} taken",
    Kind.VBLANK_REQUEST: "VBlank request",
    Kind.STAT_REQUEST: "STAT request{sources}",
    Kind.STAT_BLOCKED: "STAT blocked{sources}",
    Kind.STAT_WRITE_QUIRK: "Spurious STAT request",
}


class Event(NamedTuple):
    """`Kind` says what the address, the value and the detail are."""

    clock: int
    position: Position
    kind: Kind
    address: int
    bank: int
    value: int
    detail: int
    outcome: Outcome
    mode: Mode
    pc: int  # of the instruction under way
    pc_bank: int

    @property
    def category(self) -> str:
        """One of CATEGORIES, to filter and colour events by."""
        if self.kind in _ACCESSES:
            if 0x8000 <= self.address < 0xA000:
                return "vram"
            if self.address >> 8 == 0xFE:
                return "oam"
            if self.address in _PALETTE_REGISTERS:
                return "palette"
            if self.address in REGISTERS:
                return "register"
        return _KINDS[self.kind][0]

    @property
    def text(self) -> str:
        return self._fill_in(_KINDS[self.kind][1])

    @property
    def brief(self) -> str:
        return self._fill_in(_BRIEF[self.kind]) if self.kind in _BRIEF else self.text

    def _fill_in(self, template: str) -> str:
        sources = name_sources(self.value)
        text = template.format(
            place=name_address(self.address),
            handler=HANDLERS.get(self.address, "Cancelled"),
            sources=f" ({sources})" if sources else "",
            switching=", to switch speed" if self.value else "",
            **self._asdict(),
        )
        return text + _OUTCOMES[self.outcome]

    def __str__(self) -> str:
        return f"{self.position}: {self.text}"


def name_sources(bits: int) -> str:
    """Of the STAT interrupt, from STAT's bits."""
    return ", ".join(name for bit, name in _SOURCES.items() if bits & bit)


def is_kind(rows: NDArray[np.void], *kinds: Kind) -> NDArray[np.bool_]:
    """Which rows of an events table. Compared with an enum, numpy would widen the whole column."""
    column = rows["kind"]
    found: NDArray[np.bool_] = reduce(np.logical_or, (column == int(kind) for kind in kinds))
    return found


def read_events(rows: NDArray[np.void]) -> list[Event]:
    """From an events table. Column by column is far faster than row by row."""

    def column(name: str) -> Any:
        return rows[name].tolist()

    fields = zip(
        column("clock"),
        map(Position, column("frame"), column("line"), column("dot")),
        map(_KIND_OF.__getitem__, column("kind")),
        *map(column, ("address", "bank", "value", "detail")),
        map(_OUTCOME_OF.__getitem__, column("outcome")),
        map(_MODE_OF.__getitem__, column("mode")),
        *map(column, ("pc", "pc_bank")),
        strict=True,
    )
    return list(map(Event._make, fields))
