"""Looks through frames for hazards, and groups what it finds by instruction.

`catalog` says what each hazard is. `accesses`, `interrupts`, `mid_line` and `drawing` find its
occurrences, and `crashes` a program that has lost its way. `uninitialised` and `visibility` run the
experiments, and `slack` measures the writes that were in time. Over many frames, `surveyor` picks
the few that need a trace.
"""

from bisect import insort
from collections import Counter
from dataclasses import replace

from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.accesses import find_errors
from dotclock.analysis.hazards.catalog import HAZARDS
from dotclock.analysis.hazards.crashes import Crash, Guard, find_cause, find_crash
from dotclock.analysis.hazards.drawing import find_in_picture
from dotclock.analysis.hazards.interrupted import find_interruption
from dotclock.analysis.hazards.interrupts import SpuriousRequests, find_swallowed
from dotclock.analysis.hazards.mid_line import find_mid_line_writes, with_landing
from dotclock.analysis.hazards.report import Finding, Key, Mark, Report, Verdict, in_order
from dotclock.analysis.hazards.scene import Happenings, Scene, Tally, scene_of
from dotclock.analysis.hazards.slack import SlackMeter
from dotclock.analysis.hazards.surveyor import DROPS, Outline, Surveyor
from dotclock.analysis.hazards.uninitialised import find_uninitialised
from dotclock.analysis.hazards.unset_uses import UnsetUses
from dotclock.analysis.hazards.visibility import Judge
from dotclock.arguments import LAST_FRAME, Progress, whole_number
from dotclock.formats.symbols import BOOT_BANK
from dotclock.inspection import DOTS_PER_FRAME, Outcome
from dotclock.session import Buttons, Session, read_buttons, schedule_buttons
from dotclock.tracing import FrameTrace, first_position, unrecorded_text

_SEARCHING, _JUDGING = 0.8, 0.9  # the progress when each is done
_AFTER_A_FRAME, _AFTER_A_CHECK = 60, 2  # frames more in which a finding may yet come to be seen
_BEFORE_A_FRAME, _BEFORE_A_CHECK = 3, 3600  # frames earlier that memory is given other contents


def find_hazards(session: Session, frame: int | None) -> Report:
    return _Inspector(session, Judge()).frame(session.trace(frame))


def find_marks(session: Session) -> tuple[Mark, ...]:
    """The occurrences in the cursor's frame, which take no experiment."""
    return _Inspector(session, None).frame(session.trace()).marks


def glance_at_marks(session: Session, warned: range) -> tuple[Mark, ...]:
    """Quick enough for a running game: every error, and the warnings at the `warned` clocks."""
    scene = scene_of(session, session.trace(), warned)
    if _only_boots(scene):
        return ()
    tallies = _find_warnings(scene, SpuriousRequests(), session.run.since_power_on, False)
    return (*find_errors(scene), *(tally.mark for tally in tallies))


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
    return _Inspector(twin, Judge()).run(frame, clocks, frames, progress)


def _only_boots(scene: Scene) -> bool:
    """The boot ROM is not the user's to mend."""
    return scene.start.booting and not (scene.writes["pc_bank"] != BOOT_BANK).any()


def _find_warnings(
    scene: Scene, spurious: SpuriousRequests, since_power_on: bool, grouped: bool
) -> list[Tally]:
    found = (*find_swallowed(scene), *spurious.find(scene), *find_in_picture(scene, since_power_on))
    tallies = [Tally(mark) for mark in found if mark.clock in scene.clocks]
    return [*tallies, *find_mid_line_writes(scene, grouped)]


def _clock(tally: Tally) -> int:
    return tally.mark.clock


class _Inspector:
    def __init__(self, session: Session, judge: Judge | None) -> None:
        self._session, self._judge = session, judge
        self._verdicts: dict[Key, Verdict] = {}
        self._unset: list[Finding] = []
        self._crash: Crash | None = None
        self._symbols, self._since_power_on = session.symbols, session.run.since_power_on
        self._unset_uses: UnsetUses | None = None  # if there was a survey
        self._spurious = SpuriousRequests()
        self._firsts: dict[Key, Mark] = {}
        self._interrupted: dict[Key, tuple[str, str]] = {}  # its own explanation and remedy
        self._counts: Counter[Key] = Counter()
        self._slack = SlackMeter()
        self._retrying: set[tuple[int | None, int | None]] = set()  # these need no slack
        self._refusal = " ".join(session.rom.refusals(cgb=session.model != "dmg"))

    def frame(self, trace: FrameTrace) -> Report:
        scene = scene_of(self._session, trace)
        marks = self._inspect(scene, False)
        self._slack.measure(scene)
        ahead = _AFTER_A_FRAME * DOTS_PER_FRAME if self._judge else _AFTER_A_CHECK * DOTS_PER_FRAME
        crash = find_crash(self._session, trace.start - 1, trace.end + ahead)
        if crash is None and (sign := self._session.crash_sign) > trace.end:
            crash = find_crash(self._session, sign - 1, sign)
        if crash and crash.mark.clock <= trace.end:
            self._crash = crash
            if crash.mark.clock in scene.clocks:
                insort(marks, crash.mark, key=lambda mark: mark.clock)
        self._experiment(trace.frame, scene.clocks, _BEFORE_A_FRAME, _AFTER_A_FRAME, None)
        return replace(self._report(1, tuple(marks)), _unrecorded=unrecorded_text(trace))

    def run(self, frame: int, clocks: range, frames: int, progress: Progress | None) -> Report:
        """Over these clocks, which begin in `frame`. It uses the cursor's spare console."""
        guard = Guard(self._session, self._session.cursor.enter_frame(frame))
        surveyor = Surveyor(guard.replayer, clocks, guard.watch())
        for outline in surveyor.outlines(frame):
            if not (outline.calm and self._recount(outline)):
                marks = self._inspect(outline.scene, True)
                if self._judge is not None:
                    self._judge.keep(surveyor.keyframe, marks)
            self._slack.measure(outline if outline.calm else outline.scene)
            if progress is not None:
                done = outline.trace.end + 1 - clocks.start
                progress(_SEARCHING * min(max(done, 0) / max(len(clocks), 1), 1.0))
        self._unset_uses = surveyor.unset_uses
        if guard.symptoms and guard.symptoms[0].clock < clocks.stop:
            self._crash = find_cause(self._session, guard.symptoms[0])
        self._experiment(frame, clocks, _BEFORE_A_CHECK, _AFTER_A_CHECK, progress)
        if progress is not None:
            progress(1.0)
        return self._report(frames, ())

    def _experiment(
        self, frame: int, clocks: range, before: int, after: int, progress: Progress | None
    ) -> None:
        def share(first: float, last: float) -> Progress | None:
            return progress and (lambda done: progress(first + (last - first) * done))

        if self._judge is None:
            return
        session, until = self._session, clocks.stop + after * DOTS_PER_FRAME
        tried = {key: mark for key, mark in self._firsts.items() if not self._follows(mark)}
        self._verdicts = self._judge.verdicts(
            session.run, tried, until, share(_SEARCHING, _JUDGING)
        )
        start = max(clocks.start - 1 - before * DOTS_PER_FRAME, session.run.oldest.clock)
        for mark, seen, seed in find_uninitialised(
            session, start, frame, clocks.stop - 1, self._unset_uses, share(_JUDGING, 1)
        ):
            finding = self._finding(mark, 1, Verdict(seen, seen.frame - frame + 1, ""))
            self._unset.append(replace(finding, ram_seed=seed))

    def _follows(self, mark: Mark) -> bool:
        """Whether it is folded into the crash. A lock-up and a refused header never are."""
        hazard = HAZARDS[mark.kind]
        stands = hazard.fatal or mark.kind == catalog.HEADER_REFUSED
        return self._crash is not None and mark.clock >= self._crash.since and not stands

    def _inspect(self, scene: Scene, grouped: bool) -> list[Mark]:
        """Returns the occurrences. With `grouped`, repeats of a finding may only be counted."""
        if self._refusal and not self._firsts:  # reported in any frame
            _, line, dot = first_position(scene.trace)
            self._count(scene.mark(catalog.HEADER_REFUSED, line, dot, self._refusal), 1)
        if _only_boots(scene):
            return []
        tallies = [Tally(mark) for mark in find_errors(scene) if mark.clock in scene.clocks]
        tallies += _find_warnings(scene, self._spurious, self._since_power_on, grouped)
        tallies.sort(key=_clock)
        told = [
            it.mark if grouped and it.mark.key in self._firsts else with_landing(scene, it)
            for it in tallies
        ]
        for mark in told:
            if mark.key not in self._firsts:
                self._firsts[mark.key] = mark
                if self._judge and (cause := find_interruption(self._session, scene, mark)):
                    self._interrupted[mark.key] = cause
        self._tally(scene, tallies)
        return told

    def _recount(self, outline: Outline) -> bool:
        """Count a calm frame with no trace, unless it holds a new finding."""
        judge = self._judge
        if judge and outline.survey.shifted_lines and judge.is_open(outline.inserter):
            return False  # its experiment needs the trace
        each_drop = judge is not None and judge.is_open(DROPS)
        tallies = list(outline.tallies(self._since_power_on, each_drop))
        if any(tally.mark.key not in self._firsts for tally in tallies):
            return False
        if self._refusal and not self._firsts:
            return False
        tallies += map(Tally, (*find_swallowed(outline), *self._spurious.find(outline)))
        self._tally(outline, sorted(tallies, key=_clock))
        return True

    def _tally(self, scene: Happenings, tallies: list[Tally]) -> None:
        for mark, times, _ in tallies:
            self._count(mark, times)
        if Outcome.LOCKED in scene.outcomes and scene.retried.any():
            self._retrying.update(scene.trace.events[scene.retried][["pc_bank", "pc"]].tolist())
        if self._judge is not None:
            self._judge.hear(scene, tallies)

    def _count(self, mark: Mark, count: int) -> None:
        self._firsts.setdefault(key := mark.key, mark)
        self._counts[key] += count

    def _report(self, frames: int, marks: tuple[Mark, ...]) -> Report:
        findings = [
            self._finding(mark, self._counts[key], self._verdicts.get(key))
            for key, mark in self._firsts.items()
        ]
        findings += self._unset
        too_late = self._retrying | {(it.bank, it.pc) for it in findings if HAZARDS[it.kind].late}
        if crash := self._crash:
            followers = in_order(it for it in findings if self._follows(it.first))
            findings = [it for it in findings if not self._follows(it.first)]
            finding = self._finding(crash.mark, 1, None)
            findings.append(
                replace(finding, remedy=crash.remedy or finding.remedy, followers=followers)
            )
        slack = (
            replace(each, label=self._label(each.bank, each.pc))
            for each in self._slack.results()
            if (each.bank, each.pc) not in too_late
            and each.bank != BOOT_BANK
            and not (crash and each.clock >= crash.since)
        )
        return Report(frames, in_order(findings), tuple(slack), marks, _symbols=self._symbols)

    def _finding(self, first: Mark, count: int, verdict: Verdict | None) -> Finding:
        severity, title, explanation, remedy, *_ = HAZARDS[first.kind]
        explanation, remedy = self._interrupted.get(first.key, (explanation, remedy))
        instruction = first.bank, first.pc, self._label(first.bank, first.pc)
        return Finding(
            first.kind, severity, title, *instruction, count, first, explanation, remedy, verdict
        )

    def _label(self, bank: int | None, pc: int | None) -> str | None:
        return None if bank is None or pc is None else self._symbols.describe(bank, pc)
