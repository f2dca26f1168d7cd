"""Finds what is made from frame to frame: fades, animated tiles, flicker and double buffering."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dotclock.analysis.effects.blinking import find_blinks
from dotclock.analysis.effects.curves import signed, stretch_around
from dotclock.analysis.effects.facts import Blinking, Buffers, Curve, Cycle, Fact, Fade, Form
from dotclock.analysis.effects.groups import FAMILIES, Family
from dotclock.analysis.effects.naming import contents_of
from dotclock.analysis.effects.raster import Raster, Switch, merged
from dotclock.analysis.effects.reel import (
    CELLS,
    COLOR_CELLS,
    DMG_PALETTES,
    OAM_CELLS,
    POKED,
    REGISTER_CELLS,
    Chosen,
    Numbers,
    cell_of,
    changing,
    channels_of,
    shades_of,
)
from dotclock.analysis.experiment import join_rows
from dotclock.hardware.io import BGP, LCDC, SCX, SCY, WX, WY
from dotclock.hardware.oam_dma import OAM_SIZE
from dotclock.hardware.ppu.fetcher import VRAM_BANK_SIZE
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.history import Rows
from dotclock.inspection import DOTS_PER_LINE, HEIGHT, Layer

_MIDDLE = HEIGHT // 2  # the line that stands for a register's frame
_PICTURE_BITS = (Lcdc.BG_MAP, Lcdc.TILES_AT_8000, Lcdc.WINDOW_MAP)  # they pick another picture
_OTHER_BITS = (Lcdc.BG_ON, Lcdc.OBJECTS_ON, Lcdc.WINDOW_ON)
_TILE, _PALETTE = 16, 8  # bytes
_HALF_APART = 32  # the fewest pixels between two halves of a map


class Animation(NamedTuple):
    form: Form
    fact: Fact
    writes: Rows  # that make it, in all the frames
    switch: Switch
    curve: Curve


class _Thing(NamedTuple):
    """A tile, a palette or a register, with what it holds in each frame."""

    cells: Numbers
    frames: Numbers
    values: Numbers  # by frame: its shades or colour channels, or a number for its contents
    bits: int = 0

    @property
    def changes(self) -> Numbers:
        unlike = self.values[1:] != self.values[:-1]
        return np.flatnonzero(unlike.reshape(len(unlike), -1).any(axis=1)) + 1

    @property
    def activity(self) -> float:
        """The share of the frames that lie between its first change and its last."""
        return int(np.ptp(self.changes)) / len(self.frames)

    @property
    def contents(self) -> Numbers:
        """A number for each frame, which is the same for the same values."""
        numbers: dict[bytes, int] = {}
        return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in self.values])

    @property
    def phases(self) -> int | None:
        """How many states it goes round, if it is seen to start on the same round again."""
        states = self.contents[[0, *self.changes]].tolist()
        rounds = (size for size in range(2, len(states)) if len(states) - size >= min(size - 1, 3))
        return next((len(set(states)) for size in rounds if states[size:] == states[:-size]), None)

    def flickers(self, periods: Sequence[int] = (2, 3, 4)) -> bool:
        """Whether it goes round three times, too fast for the eye."""
        contents = self.contents
        for period in periods:
            again = np.append(False, contents[period:] == contents[:-period]).tobytes()
            start = -1
            while (start := again.find(bytes([True]) * 2 * period, start + 1)) > 0:
                states = len(set(contents[start : start + period].tolist()))
                if states == 2 or states == period == 3:
                    return True
        return False


def find_animations(raster: Raster, over: int) -> Iterator[Animation]:
    """A switch takes back the latest change, so it shows the frame as it would be without that."""
    return _Film(raster, over).animations()


class _Film:
    def __init__(self, raster: Raster, over: int) -> None:
        self._raster, self._reel = raster, raster.archive.reel(raster.archive.frames(over, 0))
        self._shown = np.flatnonzero(self._reel.shown)
        # The frames since the LCD was last off.
        self._scene = np.array(stretch_around(self._reel.shown, self._reel.now))
        self._changes = changing(self._reel.writes.compress(self._reel.writes["place"] != POKED))
        self._times_now = np.bincount(changing(raster.take.writes)["cell"], minlength=CELLS)
        self._times = np.bincount(self._changes["cell"], minlength=CELLS)

    def animations(self) -> Iterator[Animation]:
        sorted_things: dict[Form, list[_Thing]] = {form: [] for form in Form}
        buffered = np.zeros(CELLS, np.bool_)
        flips: list[tuple[_Thing, Rows]] = []
        for selector in self._selectors():
            if (drawn := self._drawn_unseen(selector)) is not None:
                flips.append((selector, drawn))
                buffered[drawn["cell"]] = True
            elif selector.flickers():
                sorted_things[Form.FLICKER].append(selector)
            elif selector.bits in _PICTURE_BITS and _keeps_time(selector):
                sorted_things[Form.TILE_ANIMATION].append(selector)
        if flips:
            selectors, drawn_writes = zip(*flips, strict=True)
            flipping = self._cycle(Form.DOUBLE_BUFFER, selectors)
            assert isinstance(flipping.fact, Cycle)
            yield flipping._replace(
                fact=Buffers(flipping.fact, contents_of(join_rows(drawn_writes)["cell"]))
            )
        sorted_things[Form.FLICKER] += self._interlaced()
        for palette in self._palettes():
            if palette.flickers():
                sorted_things[Form.FLICKER].append(palette)
            elif _fade_runs(palette):
                sorted_things[Form.FADE].append(palette)
            elif _keeps_time(palette) and (palette.phases or palette.activity > 0.5):
                sorted_things[Form.PALETTE_CYCLE].append(palette)
        for thing in self._tiles(buffered):
            if thing.flickers():
                sorted_things[Form.FLICKER].append(thing)
            elif _is_animated(thing):
                sorted_things[Form.TILE_ANIMATION].append(thing)
        for form, things in sorted_things.items():
            if things:
                yield self._fade(things) if form == Form.FADE else self._cycle(form, things)
        yield from self._blinking()

    # What can change

    def _by_line(self, register: int, frames: Numbers) -> Numbers:
        return self._reel.by_line(cell_of(register))[frames]

    def _is_raster(self, register: int) -> bool:
        return bool(self._times[cell_of(register)] > 4 * len(self._shown))

    def _selectors(self) -> Iterator[_Thing]:
        """The bits of LCDC, and the registers that move a layer."""
        wholes = [
            (register, 0xFF) for register in (SCX, SCY, WX, WY) if not self._is_raster(register)
        ]
        for register, bits in [*((LCDC, bit) for bit in (*_PICTURE_BITS, *_OTHER_BITS)), *wholes]:
            values = self._by_line(register, self._scene)[:, _MIDDLE] & bits
            selector = _Thing(
                np.array([cell_of(register)]), self._scene, values, bits if register == LCDC else 0
            )
            if len(values) > 2 and len(selector.changes) >= 2:
                yield selector

    def _interlaced(self) -> Iterator[_Thing]:
        """A raster effect's register, if it has two sets of values in turn."""
        for register in filter(self._is_raster, (SCX, SCY, WX, *DMG_PALETTES)):
            values = self._by_line(register, self._scene)
            thing = _Thing(np.array([cell_of(register)]), self._scene, values)
            if thing.flickers([2]) and np.mean(values[1:] != values[:-1]) > 0.1:
                yield thing

    def _palettes(self) -> Iterator[_Thing]:
        for register in DMG_PALETTES:
            if self._times[cell_of(register)] > 1 and not self._is_raster(register):
                lightness = 3 - shades_of(self._by_line(register, self._shown)[:, _MIDDLE])
                seen = lightness if register == BGP else lightness[:, 1:]  # colour 0 is clear
                yield _Thing(np.array([cell_of(register)]), self._shown, seen)
        for cells in np.arange(COLOR_CELLS, REGISTER_CELLS).reshape(-1, _PALETTE // 2, 2):
            # A colour that a raster effect sets is whatever that left in it.
            own = cells[self._times_now[cells].max(axis=1) < 3].ravel()
            if self._times[own].max(initial=0) > 1:
                words = self._reel.states(own)[self._shown].copy().view("<u2").astype(np.intp)
                yield _Thing(own, self._shown, channels_of(words).reshape(len(words), -1))

    def _tiles(self, buffered: Chosen) -> Iterator[_Thing]:
        """The tiles and the map's cells that are on the screen, and change more than once."""
        wanted = (self._fetched & ~buffered & (self._times_now < 2))[:OAM_CELLS]
        is_map, times = FAMILIES[:OAM_CELLS] == Family.MAP, self._times[:OAM_CELLS] * wanted
        tiles = np.flatnonzero((times * ~is_map).reshape(-1, _TILE).sum(axis=1) > 1)
        tiles = tiles[wanted.reshape(-1, _TILE)[tiles].all(axis=1)]
        for cells in (
            tiles[:, None] * _TILE + np.arange(_TILE),
            np.flatnonzero(is_map & (times > 2))[:, None],
        ):
            states = self._reel.states(cells)[self._scene]
            things = (
                _Thing(own, self._scene, states[:, number]) for number, own in enumerate(cells)
            )
            yield from (
                thing for thing in things if len(self._scene) > 2 and len(thing.changes) > 1
            )

    @cached_property
    def _fetched(self) -> Chosen:
        """By cell: the tiles and the map's cells that this frame is drawn from."""
        fetches, fetched = self._raster.trace.fetches, np.zeros(CELLS, np.bool_)
        fetches = fetches.compress(fetches["queued_dot"] >= 0)
        low = fetches["low"]
        rows = low["bank"].astype(np.intp) * VRAM_BANK_SIZE + (low["address"] & 0x1FFF)
        fetched.reshape(-1, _TILE)[rows // _TILE] = True
        in_map = fetches["tile"]["address"][fetches["layer"] != Layer.OBJECT] & 0x1FFF
        fetched[in_map] = fetched[in_map + VRAM_BANK_SIZE] = True
        return fetched

    # What it is

    def _setting(self, thing: _Thing) -> Rows:
        """The writes that change it from one frame to the next."""
        writes = self._changes.compress(np.isin(self._changes["cell"], thing.cells))
        if thing.cells[0] < REGISTER_CELLS or thing.values.shape[1:] == (HEIGHT,):
            return writes
        if thing.bits:
            writes = writes.compress((writes["value"] ^ writes["before"]) & thing.bits != 0)
        starts = np.array([self._reel.takes[frame].start for frame in thing.frames[thing.changes]])
        latest = writes["clock"].searchsorted(starts + _MIDDLE * DOTS_PER_LINE) - 1
        return writes.take(np.unique(latest[latest >= 0]))

    def _drawn_unseen(self, selector: _Thing) -> Rows | None:
        """The writes to VRAM, if they go to what is hidden until the selector next flips."""
        contents, values = selector.contents, np.unique(selector.values)
        far_apart = len(values) == 2 and abs(signed(np.diff(values))[0]) >= _HALF_APART
        if selector.bits not in _PICTURE_BITS and (selector.bits or not far_apart):
            return None
        flips = self._setting(selector)["clock"]
        writes = self._reel.writes
        writes = writes.compress(
            (writes["cell"] < OAM_CELLS) & (self._reel.index_of(writes) >= self._scene[0])
        )
        if len(flips) != len(selector.changes):
            return None
        states = contents[[0, *selector.changes]]
        as_now = states[flips.searchsorted(writes["clock"])] == contents[-1]  # at each write
        on_show = self._fetched[writes["cell"]]  # in this frame
        if as_now.all() or not as_now.any():
            return None
        if on_show[as_now].mean() >= on_show[~as_now].mean() / 3:
            return None
        return writes.compress(on_show != as_now)

    def _taking_back(self, things: Sequence[_Thing], earlier: Sequence[int]) -> Switch:
        """Each thing as it was in one of its earlier frames."""
        cells_by_frame = defaultdict(list)
        for thing, index in zip(things, earlier, strict=True):
            cells_by_frame[int(thing.frames[index])].append(thing.cells)
        return merged(
            self._raster.borrowing(np.concatenate(cells), self._reel.takes[frame])
            for frame, cells in cells_by_frame.items()
        )

    def _made(self, things: Sequence[_Thing]) -> Rows:
        registers = [thing for thing in things if thing.cells[0] >= REGISTER_CELLS]
        cells = np.concatenate([thing.cells for thing in things])
        in_memory = np.isin(self._changes["cell"], cells[cells < REGISTER_CELLS])
        writes = join_rows([self._changes.compress(in_memory), *map(self._setting, registers)])
        return writes.take(writes["clock"].argsort(kind="stable"))

    def _curve(self, name: str, frames: Numbers, values: Numbers) -> Curve:
        """A frame that the LCD did not show has the value of the one before."""
        every = frames.searchsorted(np.arange(frames[0], frames[-1] + 1), "right") - 1
        return Curve(name, "frame", self._reel.frames[frames[0]], tuple(values[every].tolist()))

    def _cycle(self, form: Form, things: Sequence[_Thing]) -> Animation:
        moments = [thing.frames[thing.changes] for thing in things]
        gaps, every = np.concatenate([np.diff(own) for own in moments]), np.concatenate(moments)
        phases, writes = {thing.phases for thing in things}, self._made(things)
        fact = Cycle(
            contents=contents_of(writes["cell"]),
            first=self._reel.frames[every.min()],
            last=self._reel.frames[every.max()],
            every=(int(gaps.min()), int(gaps.max())),
            phases=phases.pop() if len(phases) == 1 else None,
            bits=sum(thing.bits for thing in things),
        )
        lead = max(things, key=lambda thing: len(thing.changes))
        switch = self._taking_back(things, [thing.changes[-1] - 1 for thing in things])
        return Animation(
            form, fact, writes, switch, self._curve("phase", lead.frames, lead.contents)
        )

    def _fade(self, palettes: Sequence[_Thing]) -> Animation:
        lead = max(palettes, key=lambda palette: len(palette.changes))
        runs, writes = _fade_runs(lead), self._made(palettes)
        gains = np.concatenate(
            [
                palette.values[run[-1]] - palette.values[run[0] - 1]
                for palette in palettes
                for run in _fade_runs(palette)
            ]
        )
        fact = Fade(
            contents=contents_of(writes["cell"]),
            first=self._reel.frames[lead.frames[runs[0][0]]],
            last=self._reel.frames[lead.frames[runs[-1][-1]]],
            steps=sum(map(len, runs)),
            lighter=None if gains.min() < 0 < gains.max() else bool(gains.max() > 0),
            runs=len(runs),
        )
        earlier = []
        for palette in palettes:  # from before the fade, unless it has come back to that
            start = _fade_runs(palette)[-1][0] - 1
            earlier.append(
                palette.changes[-1] - 1
                if palette.contents[start] == palette.contents[-1]
                else start
            )
        curve = self._curve("lightness", lead.frames, lead.values.mean(axis=1).round(2))
        return Animation(Form.FADE, fact, writes, self._taking_back(palettes, earlier), curve)

    def _blinking(self) -> Iterator[Animation]:
        cells = np.arange(OAM_CELLS, OAM_CELLS + OAM_SIZE)
        if not self._times[cells].any() or len(self._scene) < 4:
            return
        tall = self._by_line(LCDC, self._scene)[:, _MIDDLE] & Lcdc.TALL_OBJECTS != 0
        oam = self._reel.states(cells)[self._scene].reshape(len(self._scene), -1, 4)
        if (blinks := find_blinks(oam, tall)) is None:
            return
        counts = blinks.missing.sum(axis=1)
        first, last = (self._reel.frames[self._scene[at]] for at in np.flatnonzero(counts)[[0, -1]])
        own = cells.reshape(-1, 4)[blinks.missing.any(axis=0) | blinks.crowded].ravel()
        thing = _Thing(
            own, self._scene, oam.reshape(len(oam), -1)[:, own - OAM_CELLS].astype(np.intp)
        )
        if len(thing.changes):
            yield Animation(
                Form.OBJECT_FLICKER,
                Blinking(int(counts.max()), first, last, blinks.crowded),
                self._made([thing]),
                self._taking_back([thing], [thing.changes[-1] - 1]),
                self._curve("objects missing", self._scene, counts),
            )


def _keeps_time(thing: _Thing) -> bool:
    return len(thing.changes) >= 3 and np.ptp(np.diff(thing.changes)) <= 1


def _is_animated(thing: _Thing) -> bool:
    """Text is printed over a blank, and soon done. A map that scrolls does not go round."""
    changes, phases = thing.changes, thing.phases
    if len(thing.cells) == 1:
        return bool(phases and _keeps_time(thing))
    rows = thing.values[[0, *changes]].reshape(-1, _TILE // 2, 2)  # by state, row and bitplane
    if (np.ptp(rows, axis=1) == 0).all(axis=1).any():  # one of its states is blank
        came_round = bool(phases and len(changes) > phases)
        return _keeps_time(thing) and (thing.activity >= 0.5 or came_round)
    return bool(phases) or thing.activity >= 1 / 3


def _fade_runs(palette: _Thing) -> list[Numbers]:
    """Its changes, in runs in which no shade or channel turns back. None unless most are in one."""
    changes = palette.changes
    steps = np.sign(palette.values[changes] - palette.values[changes - 1])
    together, ways = steps[1:] * steps[:-1], np.sign(steps.sum(axis=1))
    same_way = together.any(axis=1) | ((ways[1:] == ways[:-1]) & (len(changes) > 2))
    goes_on = (together >= 0).all(axis=1) & same_way
    runs = [run for run in np.split(changes, np.flatnonzero(~goes_on) + 1) if len(run) > 1]
    mostly = 2 * sum(map(len, runs)) >= len(changes) and 3 * goes_on.sum() >= len(goes_on)
    return runs if mostly else []
