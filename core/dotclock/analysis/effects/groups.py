"""Sorts the writes that come while a frame is drawn into the groups that belong together."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import VRAM
from dotclock.analysis.hazards import Scene
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, BGP, LCDC, OBP0, OBP1, OCPD, SCX, SCY, WX, WY
from dotclock.hardware.record import view
from dotclock.inspection import HEIGHT, MAP_ADDRESSES, WIDTH, Kind
from dotclock.registers import REGISTERS

Picked = NDArray[np.intp]  # numbers of rows in `Redraw.writes`

FAMILIES = {
    "scx": (SCX,),
    "scy": (SCY,),
    "lcdc": (LCDC,),
    "window": (WX, WY),
    "palette": (BGP, OBP0, OBP1, BCPD, OCPD),
}
_RUN_GAP = 4  # the most lines between two writes of a run
_SHORTEST_RUN = 6  # lines with a write


class Raster:
    """A frame's writes, with what the grouping and the naming want to know of each."""

    def __init__(self, scene: Scene) -> None:
        self.scene, self.trace, self.redraw = scene, scene.trace, scene.redraw
        self.writes, self.cues = writes, cues = self.redraw.writes, self.redraw.cues
        dots = self.trace.pixels["dot"][writes["line"].clip(0, HEIGHT - 1)][:, (0, WIDTH // 2, -1)]
        # The first line that mostly shows it, and whether it lands between two pixels.
        self.lines = writes["line"].astype(np.intp) + (writes["dot"] > dots[:, 1])
        self.inside = (writes["dot"] > dots[:, 0]) & (writes["dot"] <= dots[:, 2])
        self.places = writes["pc_bank"].astype(np.intp) << 16 | writes["pc"]
        self.before = cues["value"].copy()  # what it overwrote
        cells = cues["address"].astype(np.intp) << 16 | cues["index"]
        order = np.argsort(cells, kind="stable")
        again = np.append(False, cells[order][1:] == cells[order][:-1])[: len(order)]
        self.before[order[again]] = cues["value"][order[np.flatnonzero(again) - 1]]
        firsts = order[~again]
        for address in np.unique(cues["address"]).tolist():
            own = firsts[cues["address"][firsts] == address]
            self.before[own] = self._at_start(address)[cues["index"][own]]
        self.changes = self.before != cues["value"]

    def _at_start(self, address: int) -> NDArray[np.uint8]:
        ppu = self.scene.start.ppu
        memories = {VRAM: ppu.vram, OAM: ppu.oam, BCPD: ppu.bg_palettes.data}
        if (memory := {**memories, OCPD: ppu.object_palettes.data}.get(address)) is not None:
            return np.array(view(memory), np.uint8)
        return np.array([getattr(ppu.registers, REGISTERS[address].lower())], np.uint8)

    def by_line(self, register: int) -> NDArray[np.intp]:
        """Its value in the middle of each line."""
        own = np.flatnonzero(self.cues["address"] == register)
        values = np.array([*self._at_start(register), *self.cues["value"][own]], np.intp)
        counts = np.bincount(self.lines[own].clip(0, HEIGHT), minlength=HEIGHT + 1)
        return np.take(values, counts[:HEIGHT].cumsum())


class Group:
    def __init__(self, raster: Raster, family: str, rows: Picked) -> None:
        self.raster, self.family, self.rows = raster, family, rows

    @cached_property
    def changing(self) -> Picked:
        """The writes that change a value in time for this frame."""
        raster = self.raster
        due = (raster.lines[self.rows] < HEIGHT) | raster.inside[self.rows]
        return self.rows.compress(raster.changes[self.rows] & due)

    @cached_property
    def change_lines(self) -> list[int]:
        return list(np.unique(self.raster.lines[self.changing].clip(0, HEIGHT - 1)).tolist())

    @cached_property
    def addresses(self) -> list[int]:
        """As in the cues: one for all of VRAM, and one for OAM."""
        return list(np.unique(self.raster.cues["address"][self.changing]).tolist())

    @cached_property
    def cells(self) -> set[tuple[int, int]]:
        """The registers, or the bytes of a palette, that it changes."""
        return set(self.raster.cues[["address", "index"]][self.changing].tolist())

    @cached_property
    def places(self) -> set[int]:
        return set(self.raster.places[self.rows].tolist())

    def joined(self, other: "Group") -> "Group":
        return Group(self.raster, self.family, np.union1d(self.rows, other.rows))


def find_groups(raster: Raster) -> Iterator[Group]:
    """For each family of registers: each run of lines, and then all the scattered writes."""
    writes, address = raster.writes, raster.cues["address"]
    own = (writes["line"] < HEIGHT) & (writes["kind"] != Kind.EDIT)
    if raster.scene.start.ppu.cgb_mode:
        own &= (address < BGP) | (address > OBP1)  # they do nothing
    for family, registers in FAMILIES.items():
        scattered: list[Picked] = []
        if len(rows := np.flatnonzero(own & np.isin(address, registers))):
            for run in np.split(rows, np.flatnonzero(np.diff(raster.lines[rows]) > _RUN_GAP) + 1):
                if len(np.unique(raster.lines[run])) < _SHORTEST_RUN:
                    scattered.append(run)
                else:
                    yield from (Group(raster, family, part) for part in _by_routine(raster, run))
        if scattered:
            yield Group(raster, family, np.concatenate(scattered))
    in_map = writes["address"] >= MAP_ADDRESSES[0]
    memories = {"tiles": (address == VRAM) & ~in_map, "map": (address == VRAM) & in_map}
    for family, chosen in {**memories, "oam": address == OAM}.items():
        if len(rows := np.flatnonzero(own & chosen)):
            yield Group(raster, family, rows)


def _by_routine(raster: Raster, run: Picked) -> list[Picked]:
    """Cut a run where one loop ends and another begins. Unrolled code has no loop, and is whole."""
    places, lines = raster.places[run], raster.lines[run]
    _, backwards, which = np.unique(places[::-1], return_index=True, return_inverse=True)
    last_use = np.maximum.accumulate(len(run) - 1 - backwards[which[::-1]])
    edges = [0, *(np.flatnonzero(last_use == np.arange(len(run))) + 1).tolist()]
    loops = [
        first for first, end in pairwise(edges) if lines[end - 1] - lines[first] >= _SHORTEST_RUN
    ]
    return np.split(run, loops[1:])
