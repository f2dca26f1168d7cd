"""Frame by frame, the longest mode 3 and the write that came closest to being too late."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dotclock.analysis.hazards import (
    HAZARDS,
    Clocks,
    Happenings,
    SlackMeter,
    Surveyor,
    find_mid_line_writes,
    lost_accesses,
)
from dotclock.arguments import Progress
from dotclock.formats.symbols import BOOT_BANK
from dotclock.hardware.ppu.timing import MODE_3_DOT
from dotclock.history import Rows
from dotclock.inspection import Position
from dotclock.session import Session
from dotclock.wording import counted, plain

_TRACED_IF_QUICK = 16  # one frame in so many


@dataclass(frozen=True)
class FrameTiming:
    frame: int
    mode3: int | None = None  # the longest, in dots
    mode3_at: Position | None = None  # where it begins, on the first such line
    slack: int | None = None  # the least, in dots
    slack_at: Position | None = None
    target: str | None = None  # of that write
    lost_at: Position | None = None  # the first write that came too late, and was lost

    def to_dict(self) -> dict[str, Any]:
        return dict(plain(self))

    def __str__(self) -> str:
        parts = ["no mode 3"]
        if self.mode3_at:
            parts = [f"mode 3 takes {self.mode3} dots on line {self.mode3_at.line}"]
        if self.slack_at and self.slack is not None:
            spare = counted(self.slack, "dot")
            parts.append(f"{self.target} has {spare} to spare on line {self.slack_at.line}")
        if self.lost_at:
            parts.append(f"a write is lost on line {self.lost_at.line}")
        return f"Frame {self.frame}: {'; '.join(parts)}"


class _Tightest(SlackMeter):
    """Keeps the closest write of each frame, by an instruction that was not also too late in it."""

    def __init__(self) -> None:
        super().__init__()
        self.frames: dict[int, tuple[int, Position, str]] = {}
        self.too_late: dict[int, set[tuple[int | None, int | None]]] = defaultdict(set)

    def _note(self, target: str, rows: Rows, due: Clocks, frame_start: Clocks) -> None:
        spare, counts = due - rows["clock"] - 1, rows["pc_bank"] != BOOT_BANK
        for frame in self.too_late.keys() & set(np.unique(rows["frame"]).tolist()):
            for bank, pc in self.too_late[frame]:
                counts &= (rows["frame"] != frame) | (rows["pc_bank"] != bank) | (rows["pc"] != pc)
        order = np.lexsort((spare, rows["frame"]))
        order = order[counts[order]]
        for at in order[np.diff(rows["frame"][order], prepend=-1) != 0].tolist():
            place = Position(*rows[["frame", "line", "dot"]][at].tolist())
            found = int(spare[at]), place, target
            self.frames[place.frame] = min(self.frames.get(place.frame, found), found)

    def first_lost(self, scene: Happenings) -> Position | None:
        """Call it before the frame is measured."""
        lost = [mark for _, mark in lost_accesses(scene) if HAZARDS[mark.kind].late]
        late = [*lost, *(tally.mark for tally in find_mid_line_writes(scene, True))]
        culprits = {(mark.bank, mark.pc) for mark in late}
        culprits.update(scene.trace.events[scene.retried][["pc_bank", "pc"]].tolist())
        if culprits:
            self.too_late[scene.trace.frame] = culprits
        return min((mark.position for mark in lost), default=None)


def frame_timings(
    session: Session, frames: range, quick: bool, progress: Progress | None
) -> list[FrameTiming]:
    """Of those that the history holds. Only a frame that is not calm needs a trace."""
    frames = range(max(frames.start, session.run.oldest.position.frame), frames.stop)
    if not frames:
        return []
    replayer, meter, found = session.scratch_replayer(frames.start), _Tightest(), []
    clocks = range(replayer.console.clock + 1, session.history.end + 1)
    surveyor = Surveyor(replayer, clocks)
    for frame, outline in zip(frames, surveyor.outlines(frames.start), strict=False):
        if progress is not None:
            progress(frames.index(frame) / len(frames))
        passed_over = quick and not outline.calm and frame % _TRACED_IF_QUICK != 0
        if passed_over or outline.trace.end not in clocks:
            continue
        if outline.calm:
            lengths = (outline.last_dots + 1 - MODE_3_DOT) * outline.start.ppu.on
        else:
            lengths = outline.scene.trace.mode3
        seen = outline if outline.calm else outline.scene
        lost = meter.first_lost(seen)
        meter.measure(seen)
        timing, line = FrameTiming(frame, lost_at=lost), int(lengths.argmax())
        if (dots := int(lengths[line])) > 0:
            timing = replace(timing, mode3=dots, mode3_at=Position(frame, line, MODE_3_DOT))
        found.append(timing)
    meter.results()  # which measures the calm frames that are waiting
    tightest = [meter.frames.get(timing.frame, (None, None, None)) for timing in found]
    return [
        replace(timing, slack=dots, slack_at=at, target=target)
        for timing, (dots, at, target) in zip(found, tightest, strict=True)
    ]
