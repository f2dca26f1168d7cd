"""Finds a frame's effects: names each group of writes, joins those that go together, and draws the
frame without each."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dotclock.analysis.effects import words
from dotclock.analysis.effects.curves import signed, unwrapped
from dotclock.analysis.effects.effect import Effect
from dotclock.analysis.effects.facts import SPLITS, WINDOWS, Curve, Form, Reading, Table, Update
from dotclock.analysis.effects.groups import FAMILIES, Family, Group, find_groups
from dotclock.analysis.effects.making import Maker
from dotclock.analysis.effects.naming import contents_of, lead_color, read_group
from dotclock.analysis.effects.over_time import find_animations
from dotclock.analysis.effects.raster import Raster, Switch, merged
from dotclock.analysis.effects.reel import (
    COLOR_CELLS,
    REGISTER_CELLS,
    Archive,
    Chosen,
    changing,
    cues_of,
    names_of,
)
from dotclock.analysis.effects.tables import Tables
from dotclock.analysis.experiment import differing, join_rows
from dotclock.analysis.hazards import scene_of
from dotclock.arguments import ArgumentError, whole_number
from dotclock.history import Rows
from dotclock.inspection import HEIGHT, Rgb, finished_picture, frozen
from dotclock.session import Session
from dotclock.tracing import unrecorded_text

_MOST_FRAMES = 3600  # for `over`
_SWITCHES = (*SPLITS, *WINDOWS)
_STREAMS = (Form.TILE_STREAM, Form.MAP_STREAM)
_TRIED = (1, -1, 3, -6)  # frames ahead, in which an effect may show that just now does not


class _Part(NamedTuple):
    group: Group
    reading: Reading

    @property
    def form(self) -> Form:
        return self.reading.form


class _Found(NamedTuple):
    reading: Reading
    writes: Rows  # in the frame of `maker`
    maker: Maker
    switch: Switch
    without: Rgb
    curve: Curve
    lines: range | list[int] = range(0)  # besides those whose pixels it changes
    table: Table | None = None


def find_effects(session: Session, frame: int | None, over: int = 0) -> list[Effect]:
    """The raster effects from the top down, then those made over time, and last the updates."""
    over = whole_number("over", over, 0, _MOST_FRAMES)
    frame = finished_picture(session.console).frame if frame is None else frame
    trace = session.trace(frame)
    if not trace.recorded() and not trace.pixels["drawn"][0, 0]:
        if frame == 0 and session.run.since_power_on:
            return []  # the boot ROM's
        raise ArgumentError(
            f"Frame {frame} is {unrecorded_text(trace)}. Run on for a frame or two."
        )
    scene = scene_of(session, trace)
    if not scene.redraw.shown:
        return []
    return _Finder(Raster(Archive(session, trace.frame), scene)).effects(over)


class _Finder:
    def __init__(self, raster: Raster) -> None:
        self._raster, self._maker, self._tables = raster, Maker(raster), Tables(raster)

    def effects(self, over: int) -> list[Effect]:
        groups, updates = find_groups(self._raster)
        parts = _within_families([_Part(group, read_group(group)) for group in groups])
        loading = [
            part for part in parts if part.form in _STREAMS and self._could_be_early(part.group)
        ]
        updates += (part.group.writes for part in loading)
        parts = [part for part in parts if all(part is not other for other in loading)]
        rasters = [
            found
            for together in _across_families(parts)
            if (found := self._raster_effect(together))
        ]
        rasters.sort(key=lambda found: (found.lines[0], found.reading.form))
        everything = [*rasters, *self._animations(over), *self._updates(updates)]
        busy = [found.maker.timing(found.writes, found.reading.form)[1] for found in rasters]
        return [self._effect(found, busy) for found in everything]

    def _could_be_early(self, group: Group) -> bool:
        """Whether the picture would be the same if its writes had all come before the frame."""
        writes, raster = group.writes, self._raster
        early = Switch(writes, cues_of(raster.take.start, writes["cell"], writes["value"]))
        return group.usual_changes < 3 and not raster.shows(raster.stage.draw(early))

    def _raster_effect(self, parts: list[_Part]) -> _Found | None:
        raster, lead = self._raster, min(parts, key=lambda part: part.form)
        spans, switches = zip(*map(_lines_and_switch, parts), strict=True)
        switch = merged(switches)
        without = raster.stage.draw(switch)
        if not raster.shows(without) and not any(self._shows_nearby(part.group) for part in parts):
            return None
        lines = sorted({line for span in spans for line in span})
        if lead.group.family >= Family.TILES and raster.shows(without):
            changed = differing(raster.stage.redraw.picture, without)
            lines = np.flatnonzero(changed.any(axis=1)).tolist()
            lines = list(range(lines[0], lines[-1] + 1)) if lead.form in _STREAMS else lines
        writes = join_rows([part.group.writes for part in parts])
        facts = tuple(dict.fromkeys(fact for part in (lead, *parts) for fact in part.reading.facts))
        return _Found(
            reading=Reading(lead.form, facts),
            writes=writes.take(writes["clock"].argsort(kind="stable")),
            maker=self._maker,
            switch=switch,
            without=without,
            curve=_curve(lead, lines),
            lines=lines,
            table=self._tables.of(lead.group),
        )

    def _shows_nearby(self, group: Group) -> bool:
        """A band that scrolls is now and then just where the rest is. It keeps its row then."""
        raster, near = self._raster, self._raster.near
        cells, places = np.unique(group.near_changes["cell"]), group.places.tolist()
        for index in (near.now + ahead for ahead in _TRIED):
            if 0 <= index < len(near.takes) and near.frames[index] in group.near_changes["frame"]:
                with_it = raster.stage.draw(raster.borrowing(cells, near.takes[index]))
                without = raster.stage.draw(raster.borrowing(cells, near.takes[index], but=places))
                if not np.array_equal(with_it, without):
                    return True
        return False

    def _updates(self, updates: list[Rows]) -> Iterator[_Found]:
        """One each for the registers, the palettes, the tiles, the maps and OAM."""
        raster, writes = self._raster, join_rows([self._raster.take.writes[:0], *updates])
        writes = writes.take(writes["clock"].argsort(kind="stable"))
        sorts = np.maximum(FAMILIES[writes["cell"]], Family.WINDOW)
        for own in (writes.compress(sorts == sort) for sort in np.unique(sorts)):
            switch, changes = raster.dropping(own), changing(own)
            if len(changes) and raster.shows(without := raster.stage.draw(switch)):
                fact = Update(contents_of(changes["cell"]), *changes["line"][[0, -1]].tolist())
                yield _Found(
                    Reading(Form.UPDATE, (fact,)), own, self._maker, switch, without, _counts(own)
                )

    def _animations(self, over: int) -> Iterator[_Found]:
        """How each is made is told from the last frame in which it wrote."""
        raster, session = self._raster, self._raster.archive.session
        makers = {raster.trace.frame: self._maker}
        for form, fact, writes, switch, curve in find_animations(raster, over) if over else ():
            if len(writes) and raster.shows(without := raster.stage.draw(switch)):
                if (frame := int(writes["frame"][-1])) not in makers:
                    scene = scene_of(session, session.trace(frame))
                    makers[frame] = Maker(Raster(Archive(session, frame), scene))
                yield _Found(Reading(form, (fact,)), writes, makers[frame], switch, without, curve)

    def _effect(self, found: _Found, busy: list[Chosen]) -> Effect:
        stage, form = self._raster.stage, found.reading.form
        changed = frozen(differing(stage.redraw.picture, found.without))
        lines = tuple(sorted({*found.lines, *np.flatnonzero(changed.any(axis=1)).tolist()}))
        making, chores = found.maker.making(
            found.writes, form, found.table, busy if found.lines else []
        )
        kind, title = words.NAMES[form]
        own = found.writes["clock"][found.writes["frame"] == making.frame]
        return Effect(
            frame=self._raster.trace.frame,
            kind=kind,
            title=title,
            targets=making.targets,
            lines=lines,
            facts=found.reading.facts,
            trigger=making.timing.trigger,
            writers=making.writers,
            bookkeeping=names_of(np.unique(chores["address"]).tolist()),
            table=found.table,
            cost=making.timing.cost,
            slack=making.slack,
            lost=making.loss,
            heading=words.heading(form, lines),
            summary=words.summary(found.reading),
            details=words.details(making, form),
            curve=found.curve,
            clocks=tuple(np.union1d(own, chores["clock"]).tolist()),
            picture=stage.redraw.picture,
            without=found.without,
            changed=changed,
            _stage=stage,
            _switch=found.switch,
        )


def _lines_and_switch(part: _Part) -> tuple[range, Switch]:
    group, writes = part.group, part.group.writes
    if part.form == Form.MID_LINE:
        drawing = writes["line"][writes["drawing"]] if writes["drawing"].any() else writes["line"]
        lines = range(int(drawing[0]), int(drawing[-1]) + 1)
        return lines, group.switch_off(lines, writes.compress(writes["line"] < lines.stop))
    values_stay = (part.form in _SWITCHES and not group.is_run) or group.usual_changes < 3
    if (values_stay and part.form != Form.WAVE) or group.family == Family.OAM:
        return group.reach, group.raster.dropping(writes)
    dropped = writes.compress(writes["shows"] < group.band.stop + (group.band.stop == HEIGHT))
    return group.band, group.switch_off(group.band, dropped)


def _counts(writes: Rows) -> Curve:
    return Curve("writes", "line", 0, tuple(np.bincount(writes["line"], minlength=HEIGHT).tolist()))


def _curve(part: _Part, lines: list[int]) -> Curve:
    group, cell = part.group, int(part.group.cells[0])
    if cell < COLOR_CELLS or part.form == Form.MID_LINE:
        return _counts(group.writes)
    if cell < REGISTER_CELLS:
        lightness = lead_color(group)[group.reel.now].mean(axis=1).round(2)
        return Curve("lightness", "line", 0, tuple(lightness.tolist()))
    values = group.reel.by_line(cell)[group.reel.now]
    if group.family <= Family.SCY:  # so that 255 is drawn next to 0
        middle = int(np.median(unwrapped(values[lines])))
        values = signed(np.array(middle)) + signed(values - middle)
    # Other effects may share the register, and would dwarf a wave.
    first, last = (0, HEIGHT - 1) if part.form in _SWITCHES else (lines[0], lines[-1])
    (name,) = contents_of(np.array([cell])).registers
    return Curve(name, "line", first, tuple(values[first : last + 1].tolist()))


def _within_families(parts: list[_Part]) -> list[_Part]:
    """Runs of one kind are one effect if they touch, or if the same code makes them."""
    for first, second in combinations(parts, 2):
        one, other = first.group, second.group
        switches = first.form in _SWITCHES and second.form in _SWITCHES
        if one.family == other.family and (switches or first.form == second.form != Form.WAVE):
            share_a_byte = np.isin(one.cells, other.cells).any()
            touch = share_a_byte and abs(other.lines[0] - one.lines[-1]) <= 2
            if touch or switches or np.isin(one.places, other.places).any():
                rest = [part for part in parts if part is not first and part is not second]
                joined = one.joined(other)
                return _within_families([_Part(joined, read_group(joined)), *rest])
    return parts


def _across_families(parts: list[_Part]) -> Iterator[list[_Part]]:
    """Registers that switch on the same few lines make one split, and the window's make one."""
    left = sorted(parts, key=lambda part: -len(part.group.tops))
    while left:
        lead = left.pop(0)
        together = [lead, *(part for part in left if _goes_with(lead, part))]
        left = [part for part in left if all(part is not other for other in together)]
        yield together


def _goes_with(lead: _Part, part: _Part) -> bool:
    ours, theirs = lead.group.tops, part.group.tops
    if lead.form in WINDOWS and part.form in WINDOWS:
        return bool(theirs[0] <= ours[-1] + 1 and ours[0] <= theirs[-1] + 1)
    switches = {lead.form, part.form} <= {*_SWITCHES, Form.LCDC_BY_LINE}
    return switches and all(abs(ours - line).min() <= 1 for line in theirs)
