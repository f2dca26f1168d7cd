"""Looks through frames for hazards, and groups what it finds by instruction.

`catalog` says what each hazard is. `accesses`, `interrupts`, `mid_line` and `drawing` find its
occurrences, and `slack` measures the writes that were in time.
"""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from dotclock.analysis.hazards.accesses import find_errors
from dotclock.analysis.hazards.catalog import HAZARDS
from dotclock.analysis.hazards.drawing import find_in_picture
from dotclock.analysis.hazards.interrupts import SpuriousRequests, find_swallowed
from dotclock.analysis.hazards.mid_line import find_mid_line_writes
from dotclock.analysis.hazards.report import Finding, Mark, Report
from dotclock.analysis.hazards.scene import Scene, note_start
from dotclock.analysis.hazards.slack import SlackMeter
from dotclock.arguments import LAST_FRAME, Progress, whole_number
from dotclock.formats.symbols import BOOT_BANK
from dotclock.history import Cursor
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.session import Buttons, Session, read_buttons, schedule_buttons
from dotclock.tracing import FrameTrace, first_position, record_trace, unrecorded_text

_Key = tuple[str, int | None, int | None]  # a kind, and an instruction


def find_hazards(session: Session, frame: int | None) -> Report:
    return _Inspector(session).frame(session.cursor, session.trace(frame))


def check_frames(
    session: Session, frames: int, buttons: Buttons, progress: Progress | None, first: int | None
) -> Report:
    dots = whole_number("frames", frames, 0, LAST_FRAME) * DOTS_PER_FRAME
    twin, frame = session.copy(), session.cursor.position.frame
    if first is not None:
        frame = whole_number("first", first, 0)
        twin.moves.seek(twin.cursor.enter_frame(frame).console.clock)
    if changes := read_buttons(buttons):
        schedule_buttons(twin, changes)
    clocks = range(twin.clock + 1, twin.clock + dots + 1)
    return _Inspector(session).run(twin.cursor, frame, clocks, frames, progress)


class _Inspector:
    def __init__(self, session: Session) -> None:
        self._symbols, self._since_power_on = session.symbols, session.run.since_power_on
        self._spurious = SpuriousRequests()
        self._firsts: dict[_Key, Mark] = {}
        self._counts: Counter[_Key] = Counter()
        self._slack = SlackMeter()
        self._retrying: set[tuple[int | None, int | None]] = set()  # these need no slack
        self._refusal = " ".join(session.rom.refusals(cgb=session.model != "dmg"))

    def frame(self, cursor: Cursor, trace: FrameTrace) -> Report:
        start = note_start(cursor.enter_frame(trace.frame).console)
        marks = self._inspect(Scene(trace, start, range(trace.start, trace.end + 1)), False)
        return replace(self._report(1, tuple(marks)), _unrecorded=unrecorded_text(trace))

    def run(
        self, cursor: Cursor, frame: int, clocks: range, frames: int, progress: Progress | None
    ) -> Report:
        """Over these clocks, which begin in `frame`. It uses the cursor's spare console."""
        replayer = cursor.enter_frame(frame)

        def record(frame: int) -> Scene | None:
            if replayer.console.clock + 1 >= clocks.stop:
                return None
            start = note_start(replayer.console)
            return Scene(record_trace(replayer, frame, instructions=False), start, clocks)

        # The compiled core needs no GIL, so the next frame is traced while this one is searched.
        with ThreadPoolExecutor(1, "dotclock-check") as tracer:
            coming = tracer.submit(record, frame)
            while (scene := coming.result()) is not None:
                coming = tracer.submit(record, scene.trace.frame + 1)
                self._inspect(scene, True)
                if progress is not None:
                    done = scene.trace.end + 1 - clocks.start
                    progress(min(max(done, 0) / max(len(clocks), 1), 1.0))
        return self._report(frames, ())

    def _inspect(self, scene: Scene, grouped: bool) -> list[Mark]:
        """Returns the occurrences, of which some are only counted if they may be `grouped`."""
        if self._refusal and not self._firsts:  # it stands whatever the frame holds
            _, line, dot = first_position(scene.trace)
            self._count(scene.mark("header-refused", line, dot, self._refusal), 1)
        if scene.start.booting and not (scene.writes["pc_bank"] != BOOT_BANK).any():
            return []  # the boot ROM is not the user's to mend
        found = (
            *find_errors(scene),
            *find_swallowed(scene),
            *self._spurious.find(scene),
            *find_in_picture(scene, self._since_power_on),
        )
        tallies = [(mark, 1) for mark in found if mark.clock in scene.clocks]
        tallies += find_mid_line_writes(scene, grouped)
        tallies.sort(key=lambda tally: tally[0].clock)
        for mark, count in tallies:
            self._count(mark, count)
        self._retrying.update(
            scene.trace.events.compress(scene.retried)[["pc_bank", "pc"]].tolist()
        )
        self._slack.measure(scene)
        return [mark for mark, _ in tallies]

    def _count(self, mark: Mark, count: int) -> None:
        self._firsts.setdefault(key := (mark.kind, mark.bank, mark.pc), mark)
        self._counts[key] += count

    def _report(self, frames: int, marks: tuple[Mark, ...]) -> Report:
        findings = [self._finding(mark, self._counts[key]) for key, mark in self._firsts.items()]
        kinds = list(HAZARDS)
        findings.sort(key=lambda finding: kinds.index(finding.kind))
        too_late = self._retrying | {
            (f.bank, f.pc) for f in findings if f.kind.endswith("-lost") or "mid-line" in f.kind
        }
        slack = (
            replace(each, label=self._label(each.bank, each.pc))
            for each in self._slack.results()
            if (each.bank, each.pc) not in too_late and each.bank != BOOT_BANK
        )
        return Report(frames, tuple(findings), tuple(slack), marks)

    def _finding(self, first: Mark, count: int) -> Finding:
        severity, title, explanation, remedy = HAZARDS[first.kind]
        instruction = first.bank, first.pc, self._label(first.bank, first.pc)
        return Finding(first.kind, severity, title, *instruction, count, first, explanation, remedy)

    def _label(self, bank: int | None, pc: int | None) -> str | None:
        return None if bank is None or pc is None else self._symbols.describe(bank, pc)
