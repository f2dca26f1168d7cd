"""Finds a frame's effects: groups its writes, names the groups, and draws it without each."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dotclock.analysis.effects.effect import Effect, Instruction, draw_without
from dotclock.analysis.effects.groups import Group, Picked, Raster, find_groups
from dotclock.analysis.effects.naming import name_group
from dotclock.analysis.effects.scrolling import SPEED_FRAMES
from dotclock.analysis.effects.timing import CpuActivity, Timing
from dotclock.analysis.effects.words import Name, runs_text
from dotclock.analysis.experiment import VRAM, differing
from dotclock.analysis.hazards import Scene, scene_of, timely_writes
from dotclock.analysis.origin import TableFinder
from dotclock.arguments import ArgumentError
from dotclock.hardware.bus import IO, OAM
from dotclock.hardware.io import BCPD, BCPS, DMA, HDMA1, HDMA5, LYC, OCPD, OCPS, SCX, STAT, VBK
from dotclock.inspection import (
    DOTS_PER_FRAME,
    HEIGHT,
    Kind,
    Mode,
    Rgb,
    finished_picture,
    frozen,
    name_place,
    read_events,
)
from dotclock.registers import REGISTERS
from dotclock.session import Session
from dotclock.tracing import landing_pixels, record_events, unrecorded_text
from dotclock.wording import Sentence, Span, counted, listed

_SERVE_ANY = (LYC, STAT)
_SERVE = {BCPD: (BCPS,), OCPD: (OCPS,), OAM: (DMA,), VRAM: (VBK, *range(HDMA1, HDMA5 + 1))}
_MEMORIES = {VRAM: "VRAM", OAM: "OAM"}
_SWITCHES = ("split", "window")


class _Part(NamedTuple):
    group: Group
    name: Name


class _Found(NamedTuple):
    parts: list[_Part]
    rows: Picked
    without: Rgb
    timing: Timing


def find_effects(session: Session, frame: int | None) -> list[Effect]:
    """In the order of their first lines."""
    frame = finished_picture(session.console).frame if frame is None else frame
    trace = session.trace(frame)
    if not trace.recorded() and not trace.pixels["drawn"][0, 0]:
        if frame == 0 and session.run.since_power_on:
            return []  # the boot ROM's
        raise ArgumentError(
            f"Frame {frame} is {unrecorded_text(trace)}. Run on for a frame or two."
        )
    scene = scene_of(session, trace)
    return _Finder(session, scene).effects() if scene.redraw.shown else []


class _Finder:
    def __init__(self, session: Session, scene: Scene) -> None:
        self._session, self._scene, self._trace = session, scene, scene.trace
        self._raster = Raster(scene)

    def effects(self) -> list[Effect]:
        raster, found = self._raster, []
        first_pixel = self._trace.start + int(self._trace.pixels["dot"][0, 0])
        groups = (it for it in find_groups(raster) if len(it.changing))
        parts = [
            self._named(it) for it in groups if raster.cues["clock"][it.changing[-1]] > first_pixel
        ]
        for together in _across_families(self._within_families(parts)):
            rows = np.sort(np.concatenate([part.group.rows for part in together]))
            without = draw_without(raster.redraw, rows)
            if not np.array_equal(without, raster.redraw.picture):
                found.append(_Found(together, rows, without, self._timing(rows)))
        effects = [self._effect(it, [other for other in found if other is not it]) for it in found]
        return sorted(effects, key=lambda effect: (effect.lines[0], -int(effect.changed.sum())))

    def _named(self, group: Group) -> _Part:
        return _Part(group, name_group(group, self._speeds))

    def _within_families(self, parts: list[_Part]) -> list[_Part]:
        """Runs of one kind are one effect if they touch, or if the same code makes them."""
        for first, second in combinations(parts, 2):
            (one, name), (other, its_name) = first, second
            if one.family == other.family and name.kind == its_name.kind != "wave":
                touch = abs(other.change_lines[0] - one.change_lines[-1]) <= 2
                touch &= bool(one.cells & other.cells)
                scattered = name.kind in _SWITCHES
                if touch or scattered or one.places & other.places:
                    rest = [part for part in parts if part is not first and part is not second]
                    return self._within_families([self._named(one.joined(other)), *rest])
        return parts

    @cached_property
    def _later_scx(self) -> tuple[np.ndarray, np.ndarray]:
        """The lines and values of the writes to SCX, some frames on."""
        frame = self._trace.frame + SPEED_FRAMES
        replayer = self._session.scratch_replayer(frame)
        first = replayer.console.ppu.registers.scx
        events = record_events(replayer, frame).events
        writes = events[(events["address"] == SCX) & (events["kind"] == Kind.WRITE)]
        return writes["line"] + (writes["mode"] == Mode.HBLANK), np.append(first, writes["value"])

    def _speeds(self, tops: list[int]) -> list[float] | None:
        """Of bands that start on these lines, if they still do some frames on."""
        lines, values = self._later_scx
        later = values[np.searchsorted(lines, np.arange(HEIGHT), "right")]
        edges = np.flatnonzero(np.diff(later)) + 1
        inside = edges[(edges > tops[0]) & (edges <= tops[-1])]
        if any(min(abs(edge - top) for top in tops) > 1 for edge in inside.tolist()):
            return None
        middles = (np.array(tops) + np.minimum(np.append(tops[1:], HEIGHT), np.add(tops, 4))) // 2
        moved = (later - self._raster.by_line(SCX) + 128) % 256 - 128
        return list((moved[middles] / SPEED_FRAMES).tolist())

    @cached_property
    def _activity(self) -> CpuActivity:
        return CpuActivity(self._trace)

    def _causes(self, rows: Picked) -> np.ndarray:
        """The CPU's writes behind these, which for a DMA are those that start it."""
        writes, all_writes = self._raster.writes[rows], self._scene.writes
        copied = writes["kind"] == Kind.DMA_WRITE
        causes = [writes[~copied]]
        if copied.any():
            register = DMA if writes["address"][copied][0] >= OAM else HDMA5
            starts = all_writes[all_writes["address"] == register]
            which = np.unique(np.searchsorted(starts["clock"], writes["clock"][copied]) - 1)
            causes.append(starts[which[which >= 0]])
        joined = np.concatenate(causes)
        return joined[np.argsort(joined["clock"])]

    def _timing(self, rows: Picked) -> Timing:
        writes, causes = self._raster.writes[rows], self._causes(rows)
        by_vram_dma = (writes["kind"] == Kind.DMA_WRITE) & (writes["address"] < OAM)
        armed = (causes["address"] == HDMA5) & (causes["value"] & 0x80 != 0)
        if 2 * by_vram_dma.sum() > len(rows) and (armed.any() or not len(causes)):
            return self._activity.of_dma(writes["clock"][by_vram_dma])
        return self._activity.of_writes((causes if len(causes) else writes[:1])["clock"])

    def _writers(self, rows: Picked) -> tuple[Instruction, ...]:
        places = Counter(self._causes(rows)[["pc_bank", "pc"]].tolist())
        if not places:  # the DMA was started in the frame before
            first = self._raster.writes[rows[0]]
            bank, pc = self._scene.writer(DMA if first["address"] >= OAM else HDMA5, first["clock"])
            places.update([] if pc is None else [(bank, pc)])
        describe = self._session.symbols.describe
        return tuple(
            Instruction(bank, pc, describe(bank, pc)) for (bank, pc), _ in places.most_common()
        )

    def _effect(self, found: _Found, others: list[_Found]) -> Effect:
        raster, trace, (parts, rows, without, timing) = self._raster, self._trace, found
        changed = frozen(differing(raster.redraw.picture, without))
        lines = tuple(np.flatnonzero(changed.any(axis=1)).tolist())
        kind, title, _ = min((part.name for part in parts), key=_rank)
        addresses = [address for part in parts for address in part.group.addresses]
        targets = tuple(dict.fromkeys(_MEMORIES.get(it) or REGISTERS[it] for it in addresses))
        serving = [*_SERVE_ANY, *(register for it in addresses for register in _SERVE.get(it, ()))]
        chores = self._scene.writes[np.isin(self._scene.writes["address"], serving)]
        chores = chores[timing.busy[chores["clock"] - trace.start]]
        bookkeeping = tuple(REGISTERS[it] for it in np.unique(chores["address"]).tolist())
        writers, cost = self._writers(rows), int(timing.busy.sum()) / DOTS_PER_FRAME
        shared = any(2 * (timing.busy & it.timing.busy).sum() > timing.busy.sum() for it in others)
        slack, lateness = (None, "") if kind == "mid-line" else self._slack(rows)
        first = (
            Span(
                str(writers[0]),
                int(raster.writes["clock"][parts[0].group.changing[0]]),
                address=writers[0][:2],
            )
            if writers
            else ""
        )
        more = f" and {counted(len(writers) - 1, 'other instruction')}" * (len(writers) > 1)
        verb = "are" if len(targets) > 1 else "is"
        verb += " written" if set(targets) & set(_MEMORIES.values()) else " set"
        text = Sentence(
            f"{title}, {runs_text('line', lines)}. {listed(targets)} {verb} ",
            self._when(rows, kind),
            *((" by ", first, more) if writers else ()),
            *self._table(parts[0].group),
            f", {timing.phrase}. {' '.join(part.name.facts for part in parts)} ",
            f"It costs {f'{100 * cost:.0f}' if cost >= 0.005 else 'under 1'} % of the frame",
            " together with another effect" * shared,
            f", with {counted(slack, 'dot')} to spare." if slack is not None else f".{lateness}",
        )
        clocks = np.union1d(raster.writes["clock"][rows], chores["clock"]).tolist()
        facts = targets, lines, timing.trigger, writers, bookkeeping, cost, slack, text
        pictures = raster.redraw.picture, without, changed
        return Effect(
            trace.frame, kind, title, *facts, tuple(clocks), *pictures, raster.redraw, rows
        )

    @cached_property
    def _tables(self) -> TableFinder:
        return TableFinder(self._session, self._trace.start)

    def _table(self, group: Group) -> tuple[str | Span, ...]:
        writes = self._raster.writes[group.rows]
        if writes["address"][0] < IO:
            return ()
        cell = self._tables.table_of(read_events(writes[writes["address"] == writes["address"][0]]))
        if cell is None:
            return ()
        label, offset = self._session.symbols.nearest(*cell) or ("", 0)
        name = label if label and offset <= 0xFF else str(name_place(*cell))
        return " from the table at ", Span(name, address=cell)

    def _when(self, rows: Picked, kind: str) -> str:
        writes = self._raster.writes[rows]
        lines = np.unique(writes["line"])
        in_hblank = 2 * np.count_nonzero(writes["mode"] == Mode.HBLANK) > len(rows)
        in_hblank &= kind != "mid-line"
        if len(lines) <= 3:
            where = f"line{'s' * (len(lines) > 1)} {listed(lines.tolist())}"
            return f"in the HBlank of {where}" if in_hblank else f"on {where}"
        gaps = np.bincount(
            np.diff(np.unique(self._raster.lines[rows]), prepend=-1)[1:], minlength=2
        )
        if gaps.max() < 0.9 * gaps.sum() or not gaps.any():
            return f"in {len(lines)} HBlanks" if in_hblank else f"on {len(lines)} lines"
        if (step := int(gaps.argmax())) > 1:
            return f"every {step} lines"
        return "in each HBlank" if in_hblank else "on each line"

    @cached_property
    def _spare(self) -> dict[int, int]:
        """By a write's clock."""
        return {
            clock: due - clock - 1
            for _, rows, dues in timely_writes(self._scene)
            for clock, due in zip(rows["clock"].tolist(), dues.tolist(), strict=True)
        }

    def _slack(self, rows: Picked) -> tuple[int | None, str]:
        """Or else, in words, how late it is."""
        raster = self._raster
        late = raster.writes[rows[raster.inside[rows] & raster.changes[rows]]]
        if len(late := late[late["address"] > OAM + 0xFF]):
            xs, count = landing_pixels(self._trace.dots, late), len(np.unique(late["line"]))
            where = f"pixel {xs.min()}" + f" to {xs.max()}" * int(xs.max() > xs.min())
            return None, f" On {counted(count, 'line')} a write lands in the picture, at {where}."
        spare = (self._spare.get(clock) for clock in raster.writes["clock"][rows].tolist())
        return min((dots for dots in spare if dots is not None), default=None), ""


def _rank(name: Name) -> int:
    """Of the parts of one effect, the lowest names it."""
    return ("Parallax bands", "Bands", "Split", name.title).index(name.title)


def _across_families(parts: list[_Part]) -> Iterator[list[_Part]]:
    """Registers that switch on the same few lines make one split, and the window's make one."""
    left = sorted(parts, key=lambda part: -len(part.group.change_lines))
    while left:
        lead = left.pop(0)
        together = [lead, *(part for part in left if _goes_with(lead, part))]
        left = [part for part in left if not any(part is it for it in together)]
        yield together


def _goes_with(lead: _Part, part: _Part) -> bool:
    ours, theirs = lead.group.change_lines, part.group.change_lines
    if lead.name.kind == part.name.kind == "window":
        return theirs[0] <= ours[-1] + 1 and ours[0] <= theirs[-1] + 1
    switches = lead.name.kind in _SWITCHES and part.name.kind in _SWITCHES
    return switches and all(min(abs(line - it) for it in ours) <= 1 for line in theirs)
