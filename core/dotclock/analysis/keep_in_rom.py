"""From bytes that the user has painted to the edit of the ROM that has the game paint them.

Their origin says which bytes of the ROM to try. A replay then has to show the painted bytes, and
no other change to what the PPU draws from.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, product

import numpy as np

from dotclock.analysis.origin import PALETTES, Cell, Flips, OriginFinder, Wires, flips_of, value_at
from dotclock.arguments import Progress
from dotclock.errors import DotclockError
from dotclock.formats.rom import RomEdit
from dotclock.hardware.bus import OAM
from dotclock.inspection import ADDRESSES, MAP_ADDRESSES, OBJECT_PALETTES, REGISTERS
from dotclock.session import Session, replayed
from dotclock.wording import listed

_VRAM, _TILE, _PIXELS = 0x8000, 16, 64
_REGISTERS = ("LCDC", "SCY", "SCX", "BGP", "OBP0", "OBP1", "WY", "WX")
_MOST_TRIALS = 4
_MOST_NAMED = 3
_REFUSED = "The ROM is not changed:"


class SharedBytesError(DotclockError):
    """The edit would give what was painted, and change more besides."""


class _Thing:
    """One painted tile, colour or other byte, with the changes to the ROM that may give it."""

    def __init__(self, finder: OriginFinder, before: Session, after: Session, first: Cell) -> None:
        self.cells, self.name = _whole(first), _name(first)
        self._finder, self._rom, self._is_tile = finder, before.rom.data, _is_tile(first)
        self._old = bytes(value_at(before.console, cell) for cell in self.cells)
        self._new = bytes(value_at(after.console, cell) for cell in self.cells)
        self._origin = finder.of_cells(self.cells)
        self._wires = self._find_wires()
        ways = [self._rewired()]
        if not (self._is_tile and self._origin.ranges):
            ways += self._sums()
        self.ways = [way for n, way in enumerate(ways) if way and way not in ways[:n]]

    def _find_wires(self) -> Wires:
        """A tile has none if it is packed, so that one bit of the ROM goes into several pixels."""
        origin = self._origin
        if origin.how == "copied":
            return {bit: 8 * origin.ranges[0][0] + bit for bit in range(8 * len(self.cells))}
        if not origin.ranges or origin.loose:
            return self._planes() if self._is_tile else {}
        wires = self._finder.wires(self.cells)
        uses = {(source, _pixel(bit)) for bit, source in wires.items()}
        return {} if self._is_tile and len(uses) > len(set(wires.values())) else wires

    def _planes(self) -> Wires:
        """A font's bits have no origin if the game tests them with jumps, so search for them."""
        wires = Wires()
        for plane, inverted in product(range(2), (0xFF, 0)):
            rows = bytes(row ^ inverted for row in self._old[plane::2])
            if len(set(rows)) > 1 and (start := self._rom.find(rows)) >= 0:
                wires |= {bit // 8 * 16 + 8 * plane + bit % 8: 8 * start + bit for bit in range(64)}
        return wires

    def _rewired(self) -> Flips:
        """It is empty if a bit that has changed has no wire."""
        changed = int.from_bytes(self._old, "little") ^ int.from_bytes(self._new, "little")
        bits = [bit for bit in range(changed.bit_length()) if changed >> bit & 1]
        return flips_of(self._wires[bit] for bit in bits) if self._wires.keys() >= set(bits) else {}

    def _sums(self) -> Iterator[Flips]:
        """Each byte's source changes by as much as it does: the game may add to an object's X."""
        rom, choices = self._rom, []
        for cell, old, new in zip(self.cells, self._old, self._new, strict=True):
            if old != new:
                sources = self._finder.of_cells([cell]).sources
                offsets = [
                    it.offset for it in sources if it.offset is not None and not it.in_opcode
                ]
                offsets.sort(key=lambda offset: rom[offset] != old)
                choices.append([(at, rom[at] ^ (rom[at] + new - old) & 0xFF) for at in offsets])
        return map(dict, zip(*choices, strict=False))

    def hindrance(self) -> str:
        """Why there may be no way. It goes on from the name."""
        origin, source = self._origin, self._origin.sources[0]
        if len(set(self._wires.values())) == len({*map(_pixel, self._wires)}) == _PIXELS:
            return "has one bit for each pixel in the ROM, so it can have only its own two colours"
        if origin.how == "copied":
            return f"is copied from {source}. The game may check those bytes, or use them twice"
        if self._is_tile and origin.ranges:
            return f"is packed or put together by the game: {origin.verdict}".removesuffix(".")
        if origin.ranges:
            return f"is worked out from {source}. If it is fading, try when the fade is over"
        source = next((it for it in origin.sources if it.kind != "rom"), source)
        if source.kind == "rom":
            return "is made by the game's code, and not copied from the ROM"
        if source.kind == "unknown":
            return f"cannot be followed back. It is {source}"
        return f"is not copied from the ROM. It comes from {source}"


def find_rom_edit(
    session: Session,
    before: Session,
    after: Session,
    painted: set[Cell],
    everywhere: bool,
    progress: Progress | None,
) -> Session:
    """A copy of `session` with the edit, on the dot that `before` and `after` painting are on."""
    changed = [c for c in painted if value_at(before.console, c) != value_at(after.console, c)]
    if not changed:
        raise DotclockError("Nothing differs from what the game has there already.")
    finder, things = OriginFinder(before, progress), list[_Thing]()
    for first in sorted({_whole(cell)[0] for cell in changed}):
        things.append(thing := _Thing(finder, before, after, first))
        if not thing.ways:
            raise DotclockError(f"{_REFUSED} {thing.name} {thing.hindrance()}.")
    problems: list[DotclockError] = []
    for trial in range(min(max(len(thing.ways) for thing in things), _MOST_TRIALS)):
        ways = [thing.ways[min(trial, len(thing.ways) - 1)] for thing in things]
        try:
            edit = RomEdit(f"New {_names(changed)}", _parts(before.rom.data, ways))
            twin = replayed(session, (*session.rom.edits, edit), after.clock, progress)
            _check(twin, after, things, edit, everywhere)
        except DotclockError as problem:
            problems.append(problem)
        else:
            return twin
    raise min(problems, key=lambda problem: not isinstance(problem, SharedBytesError))


def _whole(cell: Cell) -> list[Cell]:
    """The bytes of the tile or the colour that it is a part of, or else it alone."""
    size = _TILE if _is_tile(cell) else 2 if cell.address >= PALETTES else 1
    return [Cell(cell.bank, cell.address // size * size + n) for n in range(size)]


def _pixel(bit: int) -> tuple[int, int]:
    """The row and the column that a bit of a tile is for, in either plane."""
    return bit // 16, bit % 8


def _parts(rom: bytes, ways: Iterable[Flips]) -> tuple[tuple[int, bytes], ...]:
    flips = defaultdict[int, int](int)
    for way in ways:
        for offset, bits in way.items():
            flips[offset] |= bits
    runs = groupby(enumerate(sorted(flips)), lambda pair: pair[1] - pair[0])
    stretches = ([offset for _, offset in run] for _, run in runs)
    return tuple((run[0], bytes(rom[at] ^ flips[at] for at in run)) for run in stretches)


def _check(
    result: Session, wanted: Session, things: list[_Thing], edit: RomEdit, everywhere: bool
) -> None:
    for thing in things:
        if any(value_at(result.console, c) != value_at(wanted.console, c) for c in thing.cells):
            raise DotclockError(
                f"{_REFUSED} in a replay, {thing.name} does not come out as it was painted. "
                f"It {thing.hindrance()}."
            )
    if not everywhere and (others := set(_differences(result, wanted))):
        raise SharedBytesError(
            f"{_REFUSED} with the new bytes at file offset ${edit.parts[0][0]:X}, the game also "
            f"changes {_names(others)}."
        )


def _differences(one: Session, other: Session) -> Iterator[Cell]:
    """In all that the PPU draws from."""
    ours, theirs = one.inspect().video, other.inspect().video
    for bank, offset in np.argwhere(ours.vram != theirs.vram).tolist():
        yield Cell(bank, _VRAM + offset)
    for start, differs in (
        (OAM, ours.oam != theirs.oam),
        (PALETTES, ours.palette_ram != theirs.palette_ram),
    ):
        yield from (Cell(0, start + offset) for offset in np.flatnonzero(differs).tolist())
    for register in _REGISTERS:
        if one.memory.peek(register) != other.memory.peek(register):
            yield Cell(0, ADDRESSES[register])


def _is_tile(cell: Cell) -> bool:
    return _VRAM <= cell.address < MAP_ADDRESSES[0]


def _names(cells: Iterable[Cell]) -> str:
    names = list(dict.fromkeys(map(_name, sorted(cells))))
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} others"]
    return listed(names)


def _name(cell: Cell) -> str:
    bank, address = cell
    if address >= PALETTES:
        return color_name(*divmod((address - PALETTES) // 2, 4))
    if _is_tile(cell):
        return tile_name((address - _VRAM) // _TILE, bank)
    if _VRAM <= address < 0xA000:
        return f"map cell ${address:04X}"
    if OAM <= address < OAM + 0xA0:
        return f"object {(address - OAM) // 4}"
    return REGISTERS.get(address) or f"${address:04X}"


def tile_name(tile: int, bank: int) -> str:
    return f"tile {tile} in bank 1" if bank else f"tile {tile}"


def color_name(palette: int, index: int) -> str:
    side = "background" if palette < OBJECT_PALETTES else "object"
    return f"colour {index} of {side} palette {palette % OBJECT_PALETTES}"
