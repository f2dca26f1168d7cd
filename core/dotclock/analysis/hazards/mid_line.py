"""Register writes that split a line, from the rows that `hardware/probe/splits.py` makes."""

from collections.abc import Iterator

import numpy as np

from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Happenings, Scene, Tally
from dotclock.hardware.probe.tables import Use
from dotclock.inspection import (
    DOTS_PER_LINE,
    Position,
    by_instruction,
    read_events,
    stamp_dots,
    stamp_places,
)
from dotclock.tracing import describe_landing, landing_pixels

_KINDS = {
    Use.SCX: (catalog.MID_LINE_SCROLL, "SCX"),
    Use.SCY: (catalog.MID_LINE_SCROLL, "SCY"),
    Use.LCDC_IN_MIXER: (catalog.MID_LINE_LCDC, "LCDC"),
    Use.LCDC_IN_FETCHER: (catalog.MID_LINE_LCDC, "LCDC"),
    **{use: (catalog.MID_LINE_PALETTE, use.name) for use in (Use.BGP, Use.OBP0, Use.OBP1)},
}


def find_mid_line_writes(scene: Happenings, grouped: bool) -> Iterator[Tally]:
    """Each stands for one write, or if `grouped` for all of its instruction's.

    A demo can make thousands in a frame, and a long check wants only the first and their number.
    """
    if not len(scene.splits):
        return
    rows = scene.splits.take(scene.splits["use"].argsort(kind="stable"))
    stamps = rows["stamp"]
    at = np.unique(stamps, return_index=True)[1]  # LCDC can show in two ways
    at = at[by_instruction(stamps[at])]
    clocks = scene.clocks_at(stamp_dots(stamps[at]))
    asked = (clocks >= scene.clocks.start) & (clocks < scene.clocks.stop)
    at, clocks = at[asked], clocks[asked]
    groups = stamp_places(stamps[at]) << 3 | rows["use"][at] if grouped else at
    _, firsts, counts = np.unique(groups, return_index=True, return_counts=True)
    rows = rows.take(at[firsts])
    for (stamp, line, x, use, before, after), dots, clock, count in zip(
        rows.tolist(),
        stamp_dots(rows["stamp"]).tolist(),
        clocks[firsts].tolist(),
        counts.tolist(),
        strict=True,
    ):
        (kind, register), written = _KINDS[use], divmod(dots, DOTS_PER_LINE)
        text = f"{register} changes from ${before:02X} to ${after:02X} on line {line}."
        mark = Mark(kind, Position(scene.trace.frame, *written), clock, text, *scene.culprit(stamp))
        yield Tally(mark, count, x)


def with_landing(scene: Scene, tally: Tally) -> Mark:
    """Name the two pixels that the Screen's overlay marks. It is slow, so it is a step apart."""
    mark, _, shows = tally
    if shows is None:
        return mark
    writes, (_, line, dot) = scene.writes, mark.position
    rows = writes[(writes["line"] == line) & (writes["dot"] == dot)]
    where = f", and first shows at pixel {shows}"
    for event, lands in zip(read_events(rows), landing_pixels(scene.trace.dots, rows), strict=True):
        if lands >= 0:
            where = f": {describe_landing(lands, scene.trace.first_shown(event))}"
    return mark._replace(text=f"{mark.text.removesuffix('.')}{where}.")
