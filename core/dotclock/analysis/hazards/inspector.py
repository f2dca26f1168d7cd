"""Looks through frames for hazards, and groups what it finds by instruction."""

from collections import Counter
from collections.abc import Iterable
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
from dotclock.formats.symbols.symbols import BOOT_BANK, Symbols
from dotclock.history.cursor import Timeline
from dotclock.history.replayer import Progress
from dotclock.tracing.recorder import record_trace
from dotclock.tracing.trace import FrameTrace, first_position

_Key = tuple[str, int | None, int | None]  # a kind, and an instruction


class Inspector:
    def __init__(self, symbols: Symbols, refusals: Iterable[str], since_power_on: bool) -> None:
        self._symbols, self._since_power_on = symbols, since_power_on
        self._spurious = SpuriousRequests()
        self._firsts: dict[_Key, Mark] = {}
        self._counts: Counter[_Key] = Counter()
        self._slack = SlackMeter()
        self._retrying: set[tuple[int | None, int | None]] = set()  # these need no slack
        self._refusal = " ".join(refusals)

    def frame(self, timeline: Timeline, trace: FrameTrace) -> Report:
        start = note_start(timeline.enter_frame(trace.frame).console)
        marks = self._inspect(Scene(trace, start, range(trace.start, trace.end + 1)), False)
        return self._report(1, tuple(marks))

    def run(
        self, timeline: Timeline, frame: int, clocks: range, frames: int, progress: Progress | None
    ) -> Report:
        """Over these clocks, which begin in `frame`. It uses the timeline's spare console."""
        player = timeline.enter_frame(frame)

        def record(frame: int) -> Scene | None:
            if player.console.clock + 1 >= clocks.stop:
                return None
            start = note_start(player.console)
            return Scene(record_trace(player, frame, instructions=False), start, clocks)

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
