"""Goes through many frames on the fast path, and traces one only if it is asked to.

Most frames are calm: the LCD is on or off throughout, no register changes under a line's pixels,
and all that they hold can be told from their events and from `hardware/probe/survey.py`.
"""

from collections.abc import Iterator

import numpy as np

from dotclock.analysis.hazards.accesses import lost_accesses
from dotclock.analysis.hazards.report import Mark
from dotclock.analysis.hazards.scene import Happenings, Scene, Start, note_start
from dotclock.analysis.hazards.unset_uses import ANY_BYTE, Stretch, UnsetUses, byte_set
from dotclock.hardware.bus import OAM
from dotclock.hardware.cartridge import Mapper
from dotclock.hardware.io import LCDC, OBP0
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.hardware.probe.survey import Survey
from dotclock.hardware.unset import noisy_memories
from dotclock.history import Replayer
from dotclock.inspection import DOTS_PER_FRAME, Kind, Outcome, Position, is_kind
from dotclock.tracing import FrameEvents, record_survey, record_trace

_KEYFRAME_INTERVAL = 16  # frames
_UNUSUAL = (Kind.DMA_WRITE, Kind.OAM_CORRUPTION, Kind.ILLEGAL_OPCODE, Kind.STOP, Kind.EDIT)
_OAM, _OBJECT_PALETTES = byte_set(0, OAM), byte_set(0, OBP0)


class Outline(Happenings):
    """A frame as its survey saw it."""

    def __init__(self, events: FrameEvents, start: Start, clocks: range, survey: Survey) -> None:
        super().__init__(events, start, clocks)
        self.survey, rows, ppu = survey, events.events, start.ppu
        whole = events.end + 1 - events.start == DOTS_PER_FRAME and events.recorded()
        self.calm = (
            whole
            and events.start in clocks
            and events.end in clocks
            and not (survey.doubtful or start.booting or ppu.first_line or ppu.window.matched)
            and survey.unwritten_shown == survey.unwritten_fetched
            and not is_kind(rows, *_UNUSUAL).any()
            and not (rows["outcome"] == int(Outcome.DMA_CONFLICT)).any()
        )

    def tallies(self, since_power_on: bool) -> Iterator[tuple[Mark, int]]:
        """What a calm frame holds, interrupts aside. The marks have no words and no true place."""
        yield from ((mark, 1) for _, mark in lost_accesses(self))
        somewhere = Position(self.trace.frame, 0, 0), self.trace.start, ""
        if self.survey.lines_with_drops:
            yield Mark("objects-dropped", *somewhere), self.survey.lines_with_drops
        if self.survey.unwritten_shown and since_power_on:
            yield Mark("unwritten-vram", *somewhere), 1


class Surveyor:
    def __init__(self, replayer: Replayer, clocks: range) -> None:
        self._replayer, self._clocks = replayer, clocks
        self._follower = Replayer(replayer.run, replayer.emulator.copy())
        self.keyframe = replayer.emulator.keyframe(None)  # from before the latest frame
        self._edits = [edit.clock for edit in replayer.run.edits if not edit.is_button]
        self.unset_uses = UnsetUses(replayer.console.clock)

    def outlines(self, frame: int) -> Iterator[Outline]:
        replayer, console = self._replayer, self._replayer.console
        oam = [it.stamps for it in noisy_memories(console) if it.address == OAM]
        # The rarer boards may write their RAM unseen, so no trial can rest between two uses.
        may_rest = console.cartridge.mapper <= Mapper.MBC5
        while console.clock + 1 < self._clocks.stop:
            earlier = self.keyframe
            if frame % _KEYFRAME_INTERVAL == 0:
                self.keyframe = replayer.emulator.keyframe(earlier)
            start, oam_unset = note_start(console), not all(it.all() for it in oam)
            events, survey = record_survey(replayer, frame)
            outline = Outline(events, start, self._clocks, survey)
            used = _unset_used(outline, oam_unset)
            if any(events.start - 1 <= clock <= events.end for clock in self._edits):
                outline.calm, used = False, ANY_BYTE
            if used:
                self.unset_uses.note(Stretch(earlier if may_rest else None, events.end, used))
            yield outline
            frame += 1

    def trace(self, outline: Outline) -> Scene:
        """Of the latest."""
        if self._follower.console.clock < self.keyframe.clock:
            self._follower.emulator.restore(self.keyframe)
        self._follower.advance(outline.trace.start - 1)
        trace = record_trace(self._follower, outline.trace.frame, instructions=False)
        return Scene(trace, outline.start, self._clocks)


def _unset_used(outline: Outline, oam_unset: bool) -> int:
    used = _OBJECT_PALETTES if outline.survey.unset_palette else 0
    if oam_unset and _uses_oam(outline):
        used |= _OAM
    rows = outline.trace.events
    if len(reads := rows.compress(is_kind(rows, Kind.UNSET_READ))):
        used |= byte_set(reads["bank"], reads["address"])
    return used


def _uses_oam(outline: Outline) -> bool:
    """A CGB fetches objects that are not shown. The OAM bug copies bytes."""
    start, writes = outline.start, outline.writes
    lcdc = np.append(writes["value"][writes["address"] == LCDC], start.ppu.registers.lcdc)
    shown = (lcdc & int(Lcdc.OBJECTS_ON)).any() or start.traits.cgb
    return bool(shown or is_kind(outline.trace.events, Kind.OAM_CORRUPTION).any())
