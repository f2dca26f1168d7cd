"""Goes through many frames on the fast path, and traces one only if it is asked to.

Most frames are calm: the LCD is on or off throughout, the window does nothing odd, and all that
they hold can be told from their events and from `hardware/probe/survey.py`.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import Redraw, colors_of
from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.accesses import lost_accesses
from dotclock.analysis.hazards.drawing import find_dropped_objects, lost_objects
from dotclock.analysis.hazards.mid_line import find_mid_line_writes
from dotclock.analysis.hazards.report import Key, Mark
from dotclock.analysis.hazards.scene import Happenings, Scene, Start, Tally, note_start
from dotclock.analysis.hazards.unset_uses import ANY_BYTE, Stretch, UnsetUses, byte_set
from dotclock.breakpoints import Watch
from dotclock.hardware.bus import OAM
from dotclock.hardware.cartridge import Mapper
from dotclock.hardware.io import LCDC, OBP0, WX
from dotclock.hardware.ppu.ppu import Ppu
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.ppu.timing import MODE_3_DOT
from dotclock.hardware.record import view
from dotclock.hardware.unset import noisy_memories
from dotclock.history import Replayer
from dotclock.inspection import DOTS_PER_FRAME, HEIGHT, Kind, Outcome, Position, is_kind
from dotclock.tracing import FrameSurvey, SurveyRecorder, record_trace

DROPS = catalog.OBJECTS_DROPPED, None, None  # the one finding of them all
_KEYFRAME_INTERVAL = 16  # frames
_UNUSUAL = (Kind.DMA_WRITE, Kind.OAM_CORRUPTION, Kind.ILLEGAL_OPCODE, Kind.STOP, Kind.EDIT)
_OAM, _OBJECT_PALETTES = byte_set(0, OAM), byte_set(0, OBP0)


class Outline(Happenings):
    """A frame as its survey saw it. It is good until the survey goes on."""

    def __init__(
        self, seen: FrameSurvey, start: Start, clocks: range, record: Callable[[], Scene]
    ) -> None:
        events, survey, self.splits, self.scans, self._picture = seen
        super().__init__(events, start, clocks)
        self.survey, self._record, ppu = survey, record, start.ppu
        whole = events.end + 1 - events.start == DOTS_PER_FRAME and events.recorded()
        self.calm = (
            whole
            and events.start in clocks
            and events.end in clocks
            and not (survey.doubtful or start.booting or ppu.first_line or ppu.window.matched)
            and survey.unwritten_shown == survey.unwritten_fetched
            and not self.has(*_UNUSUAL)
            and Outcome.DMA_CONFLICT not in self.outcomes
            and not (survey.shifted_lines and self._writes_wx_while_shown())
        )

    def _writes_wx_while_shown(self) -> bool:
        """The inserted pixels may then be those of several instructions."""
        return bool((self.writes["line"][self.writes["address"] == WX] < HEIGHT).any())

    @property
    def inserter(self) -> Key:
        """The finding of the lines that an inserted pixel shifts."""
        return catalog.WINDOW_PIXEL_INSERTED, *self.culprit(self.start.register_stamps[WX & 0xFF])

    @cached_property
    def scene(self) -> Scene:
        """The frame with its trace."""
        return self._record()

    @cached_property
    def last_dots(self) -> NDArray[Any]:  # type: ignore[override]
        return MODE_3_DOT - 1 + view(self._picture.lines)["mode3"].astype(np.int64)

    @cached_property
    def redraw(self) -> Redraw:  # type: ignore[override]
        return Redraw(self.trace, self.start.ppu, colors_of(self._picture))

    def tallies(self, since_power_on: bool, each_drop: bool) -> Iterator[Tally]:
        """What a calm frame holds, interrupts aside. What is only counted lacks words or place."""
        yield from (Tally(mark) for _, mark in lost_accesses(self))
        somewhere = Position(self.trace.frame, 0, 0), self.trace.start, ""
        if len(self.scans) and each_drop:
            yield from map(Tally, find_dropped_objects(self))
        elif len(self.scans) and (
            lines := set(self.scans["line"][lost_objects(self.scans)].tolist())
        ):
            yield Tally(Mark(catalog.OBJECTS_DROPPED, *somewhere), len(lines))
        if self.survey.unwritten_shown and since_power_on:
            yield Tally(Mark(catalog.UNWRITTEN_VRAM, *somewhere))
        if self.survey.shifted_lines:
            kind, *culprit = self.inserter
            yield Tally(Mark(kind, *somewhere, *culprit), self.survey.shifted_lines)
        yield from find_mid_line_writes(self, True)


class Surveyor:
    def __init__(self, replayer: Replayer, clocks: range, heeded: Watch | None = None) -> None:
        self._replayer, self._clocks, self._heeded = replayer, clocks, heeded
        self._follower = Replayer(replayer.run, replayer.emulator.copy())
        self.keyframe = replayer.emulator.keyframe(None)  # from before the latest frame
        self._edits = [edit.clock for edit in replayer.run.edits if not edit.is_button]
        self.unset_uses = UnsetUses(replayer.console.clock)

    def outlines(self, frame: int) -> Iterator[Outline]:
        replayer, console = self._replayer, self._replayer.console
        recorder, ppu = SurveyRecorder(replayer, self._heeded), Ppu()
        oam = [it.stamps for it in noisy_memories(console) if it.address == OAM]
        # The rarer boards may write their RAM unseen, so no trial can rest between two uses.
        may_rest = console.cartridge.mapper <= Mapper.MBC5
        while console.clock + 1 < self._clocks.stop:
            earlier = self.keyframe
            if frame % _KEYFRAME_INTERVAL == 0:
                self.keyframe = replayer.emulator.keyframe(earlier)
            start, oam = note_start(console, ppu), [it for it in oam if not it.all()]
            trace = partial(self._trace, console.clock, frame)
            outline = Outline(recorder.record(frame), start, self._clocks, trace)
            events, used = outline.trace, _unset_used(outline, bool(oam))
            if any(events.start - 1 <= clock <= events.end for clock in self._edits):
                outline.calm, used = False, ANY_BYTE
            if used:
                self.unset_uses.note(Stretch(earlier if may_rest else None, events.end, used))
            yield outline
            frame += 1

    def _trace(self, clock: int, frame: int) -> Scene:
        """Of the latest frame, which follows `clock`."""
        if self._follower.console.clock < self.keyframe.clock:
            self._follower.emulator.restore(self.keyframe)
        self._follower.advance(clock)
        start = note_start(self._follower.console)
        return Scene(record_trace(self._follower, frame, instructions=False), start, self._clocks)


def _unset_used(outline: Outline, oam_unset: bool) -> int:
    used = _OBJECT_PALETTES if outline.survey.unset_palette else 0
    if oam_unset and _uses_oam(outline):
        used |= _OAM
    if Kind.UNSET_READ in outline.kinds:
        reads = outline.trace.events.compress(is_kind(outline.trace.events, Kind.UNSET_READ))
        used |= byte_set(reads["bank"], reads["address"])
    return used


def _uses_oam(outline: Outline) -> bool:
    """A CGB fetches objects that are not shown. The OAM bug copies bytes."""
    start, writes = outline.start, outline.writes
    lcdc = np.append(writes["value"][writes["address"] == LCDC], start.ppu.registers.lcdc)
    shown = (lcdc & int(Lcdc.OBJECTS_ON)).any() or start.traits.cgb
    return bool(shown or Kind.OAM_CORRUPTION in outline.kinds)
