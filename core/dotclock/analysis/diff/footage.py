"""The frames that a run shows, and what the PPU had to draw each of them from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import Progress
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, BGP, LCDC, OBP0, OBP1, OCPD, SCX, SCY, WX, WY
from dotclock.hardware.machine import Console
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.record import view
from dotclock.history import Replayer, Rows, Run
from dotclock.inspection import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    HEIGHT,
    WIDTH,
    Kind,
    Outcome,
    finished_picture,
)

Ints = NDArray[Any]
Change = Callable[[Console], object]

# All that the PPU draws from, in one row of bytes: both banks of VRAM, and then these.
OAM_AT = 2 * VRAM_BANK_SIZE
PALETTES_AT = OAM_AT + OAM_SIZE
_REGISTERS_AT = PALETTES_AT + 128
_REGISTERS = {"lcdc": LCDC, "scy": SCY, "scx": SCX, "wy": WY, "wx": WX}
_REGISTERS |= {"bgp": BGP, "obp0": OBP0, "obp1": OBP1}
REGISTER_AT = {address: _REGISTERS_AT + n for n, address in enumerate(_REGISTERS.values())}
_SIZE = _REGISTERS_AT + len(_REGISTERS)

PICTURE_DOTS = HEIGHT * DOTS_PER_LINE
_VRAM = 0x8000
_STARTS = {BCPD: PALETTES_AT, OCPD: PALETTES_AT + 64}
_MEMORIES = (_VRAM, _VRAM + VRAM_BANK_SIZE - 1), (OAM, OAM + OAM_SIZE - 1)
_WRITES = WatchSet(
    Watch(kind, span, outcomes=(Outcome.DONE,), stops=False)
    for kind in (Kind.WRITE, Kind.DMA_WRITE)
    for span in (*_MEMORIES, *((address, address) for address in (*REGISTER_AT, *_STARTS)))
)
_NEAR = 8  # frames
_WRITTEN = 0x100  # beside a byte that is written during the frame


@dataclass(eq=False)
class Frame:
    number: int
    clock: int  # on which it is finished
    colors: Ints = field(repr=False)
    mode3: Ints = field(repr=False)
    picture: int  # a checksum of the colours
    memory: int  # likewise. A mistake may show what two equal pictures hide
    lasts: int = 1  # how many frames are like it

    def is_near(self, other: "Frame") -> bool:
        return abs(self.number - other.number) <= _NEAR


def _memory(ppu: Ppu) -> bytes:
    palettes = bytes(ppu.bg_palettes.data) + bytes(ppu.object_palettes.data)
    registers = bytes(getattr(ppu.registers, name) for name in _REGISTERS)
    return bytes(ppu.vram) + bytes(view(ppu.oam)[:OAM_SIZE]) + palettes + registers


def replay(run: Run, clock: int, changes: Sequence[Change] = ()) -> Replayer:
    """A copy at `clock`. Any changes are made as the history begins."""
    replayer = Replayer(run.copy(), run.emulator(run.oldest))
    replayer.load(run.oldest if changes else run.keyframe_before(clock))
    for change in changes:
        change(replayer.console)
    replayer.advance(clock)
    return replayer


def shown_frames(replayer: Replayer, end: int, progress: Progress) -> Iterator[Frame]:
    """Those that the LCD shows by `end`, and that the history holds from their first dot."""
    console, ppu, start = replayer.console, replayer.console.ppu, replayer.console.clock
    last = max(replayer.run.oldest.position.frame, finished_picture(console).frame)
    while console.clock < end:
        dots = (PICTURE_DOTS - ppu.line * DOTS_PER_LINE - ppu.dot) % DOTS_PER_FRAME
        replayer.advance(min(console.clock + (dots or DOTS_PER_FRAME), end))
        picture = finished_picture(console)
        if picture.shown and picture.frame > last:
            last, pixels = picture.frame, bytes(picture.pixels)
            colors = np.frombuffer(pixels, np.int16).reshape(HEIGHT, WIDTH)
            mode3 = view(picture.lines)["mode3"].copy()
            yield Frame(last, console.clock, colors, mode3, crc32(pixels), crc32(_memory(ppu)))
        progress((console.clock - start) / (end - start))


class Footage:
    """Video memory and the registers, on any dot of some frames."""

    def __init__(
        self, run: Run, changes: Sequence[Change], frames: Sequence[Frame], progress: Progress
    ) -> None:
        self.frames = frames
        self.colors = np.stack([frame.colors for frame in frames])
        self.mode3 = np.stack([frame.mode3 for frame in frames])
        self.lasts = np.array([frame.lasts for frame in frames])
        self._bytes = np.empty((len(frames), _SIZE), np.int16)  # as each frame begins
        in_turn = sorted(enumerate(frames), key=lambda each: each[1].clock)
        replayer = replay(run, in_turn[0][1].clock - PICTURE_DOTS, changes)
        ppu, writes = replayer.console.ppu, [np.zeros(1, np.int64)]
        for done, (number, frame) in enumerate(in_turn):
            replayer.advance(start := frame.clock - PICTURE_DOTS)
            self._bytes[number] = np.frombuffer(_memory(ppu), np.uint8)
            for rows in filter(len, replayer.watch(frame.clock, _WRITES)):
                places = number * _SIZE + _places(rows)
                self._bytes.ravel()[places] |= _WRITTEN
                writes.append(_when(places, rows["clock"] - start) << 8 | rows["value"])
            progress(done / len(frames))
        self._writes = np.sort(np.concatenate(writes))
        self.cgb = run.model != "dmg"
        self.cgb_mode, self.priority_by_x = ppu.cgb_mode, ppu.priority_by_x

    def read(self, frames: Ints, places: Ints | int, dots: Ints) -> Ints:
        """The arguments broadcast. `frames` are indices, and `dots` count from a frame's first."""
        places, dots = np.broadcast_arrays(frames * _SIZE + places, dots)
        values: Ints = self._bytes.take(places)
        if values.size and values.max() >= _WRITTEN:
            written = values >= _WRITTEN
            places, before = places[written], values[written]
            at = np.searchsorted(self._writes, _when(places, dots[written] + 1) << 8)
            latest = self._writes[at - 1]
            values[written] = np.where(latest >> 8 >= _when(places, 0), latest, before) & 0xFF
        return values


def _when(places: Ints, dots: Ints | int) -> Ints:
    """A key that sorts writes by their place, and then by time."""
    return np.asarray((places + 1) * DOTS_PER_FRAME + dots)


def _places(rows: Rows) -> Ints:
    address, bank = rows["address"].astype(np.int64), rows["bank"].astype(np.int64)
    places = np.where(
        address < OAM, bank * VRAM_BANK_SIZE + address - _VRAM, address - OAM + OAM_AT
    )
    for register, start in (REGISTER_AT | _STARTS).items():
        chosen = address == register
        places[chosen] = start + (rows["detail"][chosen] if register in _STARTS else 0)
    return places
