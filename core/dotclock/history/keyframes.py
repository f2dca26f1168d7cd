"""Keyframes, and the console in memory of its own that they are taken from and restored to."""

import ctypes
import functools
import itertools
import operator
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from dotclock.hardware.cartridge import Cartridge
from dotclock.hardware.machine import Console, Machine
from dotclock.hardware.memory import WRAM_BANK_SIZE
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.probe.writers import Writers
from dotclock.hardware.record import Record, attach, fields, raw, size_of
from dotclock.hardware.traits import Model
from dotclock.inspection import Position, position_of

_PAGE = 2048
_PAGE_OVERHEAD = 48  # of a `bytes` object


class Keyframe(NamedTuple):
    """A console's state and writers, in pages that it shares with its neighbours in time."""

    clock: int
    position: Position
    pages: tuple[bytes, ...]

    def bytes_beyond(self, other: "Keyframe | None") -> int:
        """The memory that it takes, given that `other` is kept anyway."""
        own = len(self.pages)
        if other is not None:
            own = sum(map(operator.is_not, self.pages, other.pages))
        return own * (_PAGE + _PAGE_OVERHEAD) + 8 * len(self.pages)


class Emulator:
    """A `Console` laid over a `bytearray`, which pages can be compared with without a copy."""

    def __init__(self, like: Console) -> None:
        """A console with the state of `like`, and the same cartridge, but nothing attached."""
        self._memory = bytearray(size_of(Console))
        self._view = memoryview(self._memory)
        self.console = Console.from_buffer(self._memory)
        self._parts, self._pages = _layout(like.cartridge.ram_size, like.model != Model.DMG)
        self._starts = [page.start for page in self._pages]
        source = raw(like).data
        for part in (*self._parts, _field(Console, "rom"), _field(Console, "boot_rom")):
            self._view[part] = source[part]
        vars(self.console)["tables"] = vars(like)["tables"]  # they keep the ROMs alive

    def copy(self) -> Self:
        return type(self)(self.console)

    def plug_in(self, rom: bytes) -> None:
        """Another ROM of the same size, on the same board."""
        _, boot_rom = vars(self.console)["tables"]
        vars(self.console)["tables"] = tables = [np.frombuffer(rom, np.uint8), boot_rom]
        attach(self.console.rom, tables[0])

    def snapshot(self) -> bytes:
        return bytes(self._view[: size_of(Machine)])

    def keyframe(self, near: Keyframe | None) -> Keyframe:
        view, holds = self._view, self._memory.startswith
        if near is None:
            blank = bytes(_PAGE)
            pages = [
                blank if at.stop - at.start == _PAGE and holds(blank, at.start) else bytes(view[at])
                for at in self._pages
            ]
        else:
            pages, same = list(near.pages), map(holds, near.pages, self._starts)
            for number in itertools.compress(itertools.count(), map(operator.not_, same)):
                pages[number] = view[self._pages[number]].tobytes()
        return Keyframe(self.console.clock, position_of(self.console.ppu), tuple(pages))

    def restore(self, keyframe: Keyframe) -> None:
        view = self._view
        for page, at in zip(keyframe.pages, self._pages, strict=True):
            view[at] = page


def _field(record: type[Record], name: str) -> slice:
    field = getattr(record, name)
    return slice(field.offset, field.offset + field.size)


@functools.cache
def _layout(ram_size: int, cgb: bool) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """The parts of a console that a keyframe holds, and the same cut into pages.

    Memory that this console lacks is left out, since each keyframe must look at every page.
    """
    writers = _field(Console, "writers")
    stamped = {"cartridge_ram": ram_size}
    if not cgb:
        stamped |= {"vram": VRAM_BANK_SIZE, "vram_origin": 0, "vram_source": 0}
        stamped |= {"wram": 2 * WRAM_BANK_SIZE}
    gaps = [
        _beyond(_field(Machine, "cartridge").start, Cartridge, "ram", ram_size),
        (size_of(Machine), writers.start),
        *(_beyond(writers.start, Writers, name, used) for name, used in stamped.items()),
    ]
    edges = [0, *itertools.chain(*sorted(gaps)), writers.stop]
    parts = tuple(map(slice, edges[::2], edges[1::2]))
    return parts, tuple(page for part in parts for page in _cut(part))


def _beyond(start: int, record: type[Record], name: str, used: int) -> tuple[int, int]:
    """The bytes of an array after its first `used` items, in a record that lies at `start`."""
    array, item = _field(record, name), ctypes.sizeof(fields(record)[name].ctype._type_)
    return start + array.start + used * item, start + array.stop


def _cut(part: slice) -> Iterator[slice]:
    for start in range(part.start, part.stop, _PAGE):
        yield slice(start, min(start + _PAGE, part.stop))
