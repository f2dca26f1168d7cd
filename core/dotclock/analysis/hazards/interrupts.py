"""STAT interrupts that the program expects and does not get, and the reverse."""

from collections.abc import Iterator

import numpy as np

from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Happenings, blame
from dotclock.hardware.interrupts import Interrupt
from dotclock.hardware.io import IE, IF, STAT
from dotclock.inspection import INTERRUPTS, Event, Kind, name_sources, read_events
from dotclock.wording import counted


def find_swallowed(scene: Happenings) -> Iterator[Mark]:
    """With STAT off in IE, no interrupt is lost."""
    for event in scene.events(Kind.STAT_BLOCKED):
        write = scene.last_write(IE, event.clock)
        enabled = scene.start.interrupts_enabled if write is None else int(write["value"])
        rose, high = event.value & ~event.detail, event.detail
        if enabled & Interrupt.STAT and rose and high:
            text = (
                f"The {name_sources(rose)} source rises while {name_sources(high)} is still high."
            )
            who = scene.writer(STAT, event.clock)
            yield Mark(catalog.STAT_BLOCKED, event.position, event.clock, text, *who)


class SpuriousRequests:
    """Follows a DMG's false request, from frame to frame, until a handler runs for it.

    One that is cleared in IF, or that a true request joins, has done no harm.
    """

    def __init__(self) -> None:
        self._waiting: Event | None = None

    def find(self, scene: Happenings) -> Iterator[Mark]:
        if Kind.STAT_WRITE_QUIRK not in scene.kinds and self._waiting is None:
            return
        rows = scene.trace.events
        kinds, addresses = rows["kind"], rows["address"]
        quirks = set(rows["clock"][kinds == Kind.STAT_WRITE_QUIRK].tolist())
        chosen = np.logical_or.reduce(
            [
                kinds == Kind.STAT_REQUEST,
                (kinds == Kind.INTERRUPT) & (addresses == INTERRUPTS["stat"]),
                (kinds == Kind.WRITE) & (addresses == IF),
            ]
        )
        requested = bool(scene.start.interrupts_requested & Interrupt.STAT)
        for event in read_events(rows[chosen]):
            if event.kind == Kind.STAT_REQUEST:
                if event.clock not in quirks:
                    self._waiting = None
                elif not requested:
                    self._waiting = event
                requested = True
            elif event.kind == Kind.INTERRUPT:
                if (cause := self._waiting) is not None:
                    delay = counted(event.clock - cause.clock, "dot")
                    text = f"STAT is written in mode {cause.mode}; the handler runs {delay} later."
                    yield blame(catalog.STAT_SPURIOUS, cause, text)
                self._waiting, requested = None, False
            elif not (requested := bool(event.value & Interrupt.STAT)):
                self._waiting = None
