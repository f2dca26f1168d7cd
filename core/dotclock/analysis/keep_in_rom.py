"""From bytes that the user has painted to the edit of the ROM that has the game paint them.

Their origin says which bytes of the ROM to try. A replay then has to show the painted bytes, and
no other change to what the PPU draws from.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

import numpy as np

from dotclock.analysis.origin import PALETTES, Cell, Origin, OriginFinder, value_at
from dotclock.arguments import Progress
from dotclock.errors import DotclockError
from dotclock.formats.rom import RomEdit
from dotclock.hardware.bus import OAM
from dotclock.inspection import ADDRESSES, MAP_ADDRESSES, OBJECT_PALETTES, REGISTERS
from dotclock.session import Session, replayed
from dotclock.wording import listed

_VRAM, _TILE = 0x8000, 16
_REGISTERS = ("LCDC", "SCY", "SCX", "BGP", "OBP0", "OBP1", "WY", "WX")
_MOST_TRIALS = 3
_MOST_NAMED = 3


class SharedBytesError(DotclockError):
    """The edit would give what was painted, and change more besides."""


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
    finder, sources = OriginFinder(before, progress), dict[Cell, list[int]]()
    for first in sorted({_whole(cell)[0] for cell in changed}):
        sources |= _sources(finder, before, first, set(changed))
    problems: list[DotclockError] = []
    for trial in range(min(max(map(len, sources.values())), _MOST_TRIALS)):
        offsets = {cell: found[min(trial, len(found) - 1)] for cell, found in sources.items()}
        try:
            edit = RomEdit(f"New {_names(changed)}", _parts(before, after, offsets))
            twin = replayed(session, (*session.rom.edits, edit), after.clock, progress)
            _check(twin, after, painted, edit, everywhere)
        except DotclockError as problem:
            problems.append(problem)
        else:
            return twin
    raise min(problems, key=lambda problem: not isinstance(problem, SharedBytesError))


def _whole(cell: Cell) -> list[Cell]:
    """The bytes of the tile or the colour that it is a part of, or else it alone."""
    size = _TILE if _is_tile(cell) else 2 if cell.address >= PALETTES else 1
    return [Cell(cell.bank, cell.address // size * size + n) for n in range(size)]


def _sources(
    finder: OriginFinder, session: Session, first: Cell, changed: set[Cell]
) -> dict[Cell, list[int]]:
    """For each changed byte of one thing, the file offsets that may hold it, best first."""
    cells, rom = _whole(first), session.rom.data
    origin, sources = finder.of_cells(cells), dict[Cell, list[int]]()
    if origin.how == "copied":
        sources = {cell: [origin.ranges[0][0] + n] for n, cell in enumerate(cells)}
    elif _is_tile(first):
        # A font often has one bit for each pixel, and other tiles have each plane by itself.
        for plane in (cells[::2], cells[1::2]):
            if (rows := finder.of_cells(plane)).how == "copied":
                sources |= {cell: [rows.ranges[0][0] + n] for n, cell in enumerate(plane)}
    else:
        for cell in changed.intersection(cells):
            origin = finder.of_cells([cell]) if len(cells) > 1 else origin
            value = value_at(session.console, cell)
            found = [
                it.offset for it in origin.sources if it.offset is not None and not it.in_opcode
            ]
            if found:
                sources[cell] = sorted(found, key=lambda offset: rom[offset] != value)
    if not changed.intersection(cells).issubset(sources):
        why = "has one bit for each pixel in the ROM, so it can have only its own two colours"
        why = why if sources and _is_tile(first) else _why_not(origin, _is_tile(first))
        raise DotclockError(f"The ROM is not changed: {_name(first)} {why}.")
    return {cell: found for cell, found in sources.items() if cell in changed}


def _why_not(origin: Origin, is_tile: bool) -> str:
    if is_tile and origin.ranges:
        first, last = origin.ranges[0][0], origin.ranges[-1][1]
        return f"is packed. The game decodes it from file offsets ${first:X}-${last:X}"
    source = next((it for it in origin.sources if it.kind != "rom"), None)
    if source is None:
        return "is made by the game's code, and not copied from the ROM"
    if source.kind == "unknown":
        return f"cannot be followed back. It is {source}"
    return f"is not copied from the ROM. It comes from {source}"


def _parts(
    before: Session, after: Session, offsets: Mapping[Cell, int]
) -> tuple[tuple[int, bytes], ...]:
    """Each byte changes by as much as its copy, to which the game may add, as to an object's X."""
    new: dict[int, int] = {}
    for cell, offset in offsets.items():
        change = value_at(after.console, cell) - value_at(before.console, cell)
        new[offset] = before.rom.data[offset] + change & 0xFF
    runs = groupby(enumerate(sorted(new)), lambda pair: pair[1] - pair[0])
    stretches = ([offset for _, offset in run] for _, run in runs)
    return tuple((run[0], bytes(new[offset] for offset in run)) for run in stretches)


def _check(
    result: Session, wanted: Session, painted: set[Cell], edit: RomEdit, everywhere: bool
) -> None:
    others = set(_differences(result, wanted))
    others |= {c for c in painted if value_at(result.console, c) != value_at(wanted.console, c)}
    told = f"The ROM is not changed: with the new bytes at file offset ${edit.parts[0][0]:X}"
    if wrong := others.intersection(part for cell in painted for part in _whole(cell)):
        first = min(wrong)
        why = ". The ROM may have just one bit for each of its pixels" if _is_tile(first) else ""
        raise DotclockError(f"{told}, {_name(first)} does not come out as it was painted{why}.")
    if others and not everywhere:
        raise SharedBytesError(f"{told}, the game also changes {_names(others)}.")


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
