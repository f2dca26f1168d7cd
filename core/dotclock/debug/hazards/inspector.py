"""Looks through frames for hazards, and groups what it finds by instruction."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from dotclock.debug.hazards.accesses import find_errors
from dotclock.debug.hazards.catalog import HAZARDS
from dotclock.debug.hazards.drawing import find_in_picture
from dotclock.debug.hazards.interrupts import SpuriousRequests, find_swallowed
from dotclock.debug.hazards.report import Finding, Mark, Report, Slack
from dotclock.debug.hazards.scene import Scene, note_start
from dotclock.debug.hazards.slack import measure_slack
from dotclock.debug.player import Progress
from dotclock.debug.position import DOTS_PER_LINE
from dotclock.debug.recorder import record_frame
from dotclock.debug.timeline import Timeline
from dotclock.debug.trace import FrameTrace
from dotclock.formats.symbols import BOOT_BANK, Symbols

_Key = tuple[str, int | None, int | None]  # a kind or a target, and an instruction


class Inspector:
    def __init__(self, symbols: Symbols, refusals: Iterable[str], since_power_on: bool) -> None:
        self._symbols, self._since_power_on = symbols, since_power_on
        self._spurious = SpuriousRequests()
        self._firsts: dict[_Key, Mark] = {}
        self._counts: Counter[_Key] = Counter()
        self._slack: dict[_Key, Slack] = {}
        self._retrying: set[tuple[int | None, int | None]] = set()  # these need no slack
        self._refusal = " ".join(refusals)

    def frame(self, timeline: Timeline, trace: FrameTrace) -> Report:
        scene = Scene(trace, note_start(timeline.enter_frame(trace.frame).console))
        marks = self._inspect(scene, range(trace.start, trace.end + 1))
        return self._report(1, tuple(marks))

    def run(
        self, timeline: Timeline, frame: int, clocks: range, frames: int, progress: Progress | None
    ) -> Report:
        """Over these clocks, which begin in `frame`. It uses the timeline's spare console."""
        player = timeline.enter_frame(frame)
        while player.console.clock + 1 < clocks.stop:
            start = note_start(player.console)
            trace = record_frame(player, frame, True)
            assert isinstance(trace, FrameTrace)
            self._inspect(Scene(trace, start), clocks)
            frame += 1
            if progress is not None:
                progress(min(max(trace.end + 1 - clocks.start, 0) / max(len(clocks), 1), 1.0))
        return self._report(frames, ())

    def _inspect(self, scene: Scene, clocks: range) -> list[Mark]:
        if self._refusal and not self._firsts:  # it stands whatever the frame holds
            line, dot = divmod(int(scene.trace.dots["ran"].argmax()), DOTS_PER_LINE)
            self._count(scene.mark("header-refused", line, dot, self._refusal))
        if scene.start.booting and not (scene.writes["pc_bank"] != BOOT_BANK).any():
            return []  # the boot ROM is not the user's to mend
        found = (
            *find_errors(scene),
            *find_swallowed(scene),
            *self._spurious.find(scene),
            *find_in_picture(scene, self._since_power_on),
        )
        marks = sorted((m for m in found if m.clock in clocks), key=lambda mark: mark.clock)
        for mark in marks:
            self._count(mark)
        self._retrying.update(scene.trace.events[["pc_bank", "pc"]][scene.retried].tolist())
        for new in measure_slack(scene, clocks):
            key = f"{new.target} {new.period}", new.bank, new.pc
            if old := self._slack.get(key):
                new = replace(new if new.dots < old.dots else old, count=old.count + new.count)
            self._slack[key] = new
        return marks

    def _count(self, mark: Mark) -> None:
        self._firsts.setdefault(key := (mark.kind, mark.bank, mark.pc), mark)
        self._counts[key] += 1

    def _report(self, frames: int, marks: tuple[Mark, ...]) -> Report:
        findings = [self._finding(mark, self._counts[key]) for key, mark in self._firsts.items()]
        kinds = list(HAZARDS)
        findings.sort(key=lambda finding: kinds.index(finding.kind))
        too_late = self._retrying | {
            (f.bank, f.pc) for f in findings if f.kind.endswith("-lost") or "mid-line" in f.kind
        }
        slack = (
            replace(each, label=self._label(each.bank, each.pc))
            for each in sorted(self._slack.values(), key=lambda each: (each.dots, each.clock))
            if (each.bank, each.pc) not in too_late and each.bank != BOOT_BANK
        )
        return Report(frames, tuple(findings), tuple(slack), marks)

    def _finding(self, first: Mark, count: int) -> Finding:
        severity, title, explanation, remedy = HAZARDS[first.kind]
        instruction = first.bank, first.pc, self._label(first.bank, first.pc)
        return Finding(first.kind, severity, title, *instruction, count, first, explanation, remedy)

    def _label(self, bank: int | None, pc: int | None) -> str | None:
        return None if bank is None or pc is None else self._symbols.describe(bank, pc)
