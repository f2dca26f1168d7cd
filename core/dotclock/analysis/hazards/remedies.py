"""For each hazard that acts within its frame: that frame, drawn again without it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

import numpy as np

from dotclock.analysis.experiment import Colors, make_cues
from dotclock.analysis.hazards.catalog import HAZARDS, Redrawn
from dotclock.analysis.hazards.report import Key, Mark
from dotclock.analysis.hazards.scene import Happenings, Scene
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import LY, SCX, WX
from dotclock.hardware.ppu.oam_scan import SLOTS
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT, LAST_X
from dotclock.history import Rows
from dotclock.inspection import HEIGHT, WIDTH, Activity

Remedied = Iterator[tuple[Key, Colors]]

_IN_GOOD_TIME = FIRST_FETCH_DOT - 8  # a dot from which any write reaches the whole line
_WX_DELAY = 3  # dots by which a write to WX has reached the window on every model
_BEFORE_THE_SCAN = 3  # dots before a line's first


def _whole_lines(scene: Happenings, marks: Sequence[Mark]) -> Remedied:
    """A split is seen unless its line looks as if the write had come before it, or after it."""
    redraw, registers = scene.redraw, HAZARDS[marks[0].kind].registers
    writes, clocks = redraw.writes, redraw.cues["clock"]
    lines = writes["line"].clip(0, HEIGHT - 1)
    starts, ends = clocks - writes["dot"], scene.last_dots[lines]
    splits = np.equal.outer(registers, writes["address"]).any(axis=0)
    splits &= (
        (writes["line"] < HEIGHT) & (writes["dot"] >= FIRST_FETCH_DOT) & (writes["dot"] <= ends)
    )
    earlier, later = starts + _IN_GOOD_TIME, starts + ends + 1
    for register in registers:  # the writes to one register keep their order
        own = np.flatnonzero(writes["address"] == register)
        earlier[own[1:]] = np.maximum(earlier[own[1:]], clocks[own[:-1]])
        later[own[:-1]] = np.minimum(later[own[:-1]], clocks[own[1:]])
    rounds: list[dict[Key, np.ndarray]] = []  # in each, no two instructions share a line
    taken: list[set[int]] = []
    for key in dict.fromkeys(mark.key for mark in marks):
        own = np.flatnonzero(splits & (writes["pc_bank"] == key[1]) & (writes["pc"] == key[2]))
        needs = set(lines[own].tolist())
        free = next((n for n, used in enumerate(taken) if used.isdisjoint(needs)), len(taken))
        if free == len(taken):
            rounds.append({})
            taken.append(set())
        rounds[free][key] = own
        taken[free] |= needs
    for cases in rounds:
        moved, pictures = np.concatenate(list(cases.values())), []
        for times in (earlier, later):
            cues = redraw.cues.copy()
            cues["clock"][moved] = times[moved]
            pictures.append(redraw.draw(cues))
        torn = (pictures[0] != redraw.colors).any(axis=1) & (pictures[1] != redraw.colors).any(
            axis=1
        )
        for key, own in cases.items():
            without, rows = redraw.colors.copy(), lines[own][torn[lines[own]]]
            without[rows] = pictures[0][rows]
            yield key, without


def _all_objects(scene: Happenings, marks: Sequence[Mark]) -> Remedied:
    """The dropped objects take turns in the slots, with only those that they overlap."""
    redraw, scans = scene.redraw, scene.scans
    turns = [list(_turns(scans.compress(scans["line"] == m.position.line))) for m in marks]
    without = redraw.colors.copy()
    for turn in zip_longest(*turns):
        cues, seen = [redraw.cues], np.zeros((HEIGHT, WIDTH), np.bool_)
        for mark, (hidden, xs) in ((m, it) for m, it in zip(marks, turn, strict=True) if it):
            line = mark.position.line
            start, places = scene.clock_at(line, 0), 4 * hidden["object"]
            cues.append(make_cues(start - _BEFORE_THE_SCAN, OAM, places, 0))
            cues.append(make_cues(start + FIRST_FETCH_DOT, OAM, places, hidden["y"]["value"]))
            for x in xs:
                seen[line, max(x - 8, 0) : x] = True
        without[seen] = redraw.draw(*cues)[seen]
    yield marks[0].key, without


def _turns(scans: Rows) -> Iterator[tuple[Rows, list[int]]]:
    """For one line: the objects to hide, and the X of each dropped one that is then drawn."""
    xs, waiting = scans["x"]["value"].tolist(), np.flatnonzero(~scans["chosen"]).tolist()
    waiting = [number for number in waiting if 0 < xs[number] < WIDTH + 8]
    while waiting:
        kept, drawn = set[int](), []
        for number in list(waiting):
            near = [n for n, x in enumerate(xs) if abs(x - xs[number]) < 8 and n != number]
            if len(more := kept | {number, *near[: SLOTS - 1]}) <= SLOTS:
                kept = more
                drawn.append(xs[number])
                waiting.remove(number)
        yield scans.take([n for n in range(len(xs)) if n not in kept]), drawn


def _readable_oam(scene: Scene, marks: Sequence[Mark]) -> Remedied:
    without = scene.redraw.draw(scene.redraw.cues, dma=False)
    return ((mark.key, without) for mark in marks)


def _armed_window(scene: Scene, marks: Sequence[Mark]) -> Remedied:
    redraw = scene.redraw
    for mark in marks:
        yield (
            mark.key,
            redraw.draw(redraw.cues, make_cues(mark.clock - mark.position.dot, LY, 0, 0)),
        )


def _with_values(scene: Scene, register: int, change: Callable[[np.ndarray], np.ndarray]) -> Colors:
    registers = scene.start.ppu.registers
    first = make_cues(
        scene.trace.start, register, 0, registers.wx if register == WX else registers.scx
    )
    cues = np.concatenate([first, scene.redraw.cues])
    own = cues["address"] == register
    cues["value"][own] = change(cues["value"][own])
    return scene.redraw.draw(cues)


def _hidden_window(scene: Scene, marks: Sequence[Mark]) -> Remedied:
    without = _with_values(scene, WX, lambda wx: np.where(wx == LAST_X - 1, LAST_X, wx))
    return ((mark.key, without) for mark in marks)


def _unscrolled_window(scene: Scene, marks: Sequence[Mark]) -> Remedied:
    without, lines = scene.redraw.colors.copy(), [mark.position.line for mark in marks]
    without[lines] = _with_values(scene, SCX, lambda scx: scx & ~7)[lines]
    return ((mark.key, without) for mark in marks)


def _no_inserted_pixel(scene: Scene, marks: Sequence[Mark]) -> Remedied:
    """WX is out of reach for just the dots on which X meets it."""
    redraw, activity = scene.redraw, scene.trace.dots["activity"]
    writes = redraw.cues[redraw.cues["address"] == WX]
    values = np.append(scene.start.ppu.registers.wx, writes["value"])
    for key in dict.fromkeys(mark.key for mark in marks):
        cues = [redraw.cues]
        for mark in (mark for mark in marks if mark.key == key):
            _, line, dot = mark.position
            shifts = np.isin(activity[line, :dot], (Activity.PIXEL, Activity.OFF_SCREEN))
            met = mark.clock - dot + np.flatnonzero(shifts).max(initial=0)
            wx = values[np.searchsorted(writes["clock"], mark.clock, "right")]
            cues.append(make_cues([met - _WX_DELAY, mark.clock], WX, 0, [0xFF, wx]))
        yield key, redraw.draw(*cues)


_ON_A_SURVEY = {Redrawn.WHOLE_LINES: _whole_lines, Redrawn.ALL_OBJECTS: _all_objects}
_ON_A_TRACE = {
    Redrawn.READABLE_OAM: _readable_oam,
    Redrawn.ARMED_WINDOW: _armed_window,
    Redrawn.HIDDEN_WINDOW: _hidden_window,
    Redrawn.UNSCROLLED_WINDOW: _unscrolled_window,
    Redrawn.NO_INSERTED_PIXEL: _no_inserted_pixel,
}


def remedy(scene: Happenings, marks: Sequence[Mark]) -> Remedied:
    """For occurrences of one kind: each finding among them, and the frame without it."""
    experiment = HAZARDS[marks[0].kind].experiment
    assert isinstance(experiment, Redrawn)
    if experiment in _ON_A_SURVEY:
        return _ON_A_SURVEY[experiment](scene, marks)
    assert isinstance(scene, Scene)  # a frame with any other is not calm
    return _ON_A_TRACE[experiment](scene, marks)
