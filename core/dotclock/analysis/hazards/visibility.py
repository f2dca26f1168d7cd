"""Judges each finding by its result: is any shown pixel different once its cause is gone?

A cause that leaves something behind, such as a lost write, is tried on a whole console for as long
as the search goes on. One that acts within its frame is tried by `remedies`, on that frame alone.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from dotclock.analysis.experiment import Difference, Trial, run_trials
from dotclock.analysis.hazards.catalog import HAZARDS, Pardoned, Redrawn, Refilled
from dotclock.analysis.hazards.remedies import remedy
from dotclock.analysis.hazards.report import Key, Mark, Verdict
from dotclock.analysis.hazards.scene import Happenings, Tally
from dotclock.arguments import Progress
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.machine import Console
from dotclock.hardware.meddling import Pardon
from dotclock.hardware.record import view
from dotclock.history import Keyframe, Run
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, Kind, Outcome, own_writes
from dotclock.wording import counted

_WATCHED = {
    Pardon.LOCK: Kind.WRITE,  # or the fast path would land it before pixels that are already out
    Pardon.STAT_BLOCKING: Kind.STAT_BLOCKED,
    Pardon.STAT_QUIRK: Kind.STAT_WRITE_QUIRK,
}
# Redraws that a search may spend: at its start, and more with each frame. A demo can have hundreds
# of findings in every frame, and then not all of its frames are tried.
_FIRST_CREDIT, _CREDIT_A_FRAME = 200, 2


class Judge:
    def __init__(self) -> None:
        self._lasts: dict[Key, int] = {}
        self._seen: dict[Key, Difference] = {}
        self._had, self._tried = Counter[Key](), Counter[Key]()  # frames
        self._known: set[tuple[str, int]] = set()  # frames that look like one that was tried
        self._credit = _FIRST_CREDIT
        self._keyframes: dict[Key, Keyframe] = {}

    def hear(self, scene: Happenings, tallies: Sequence[Tally]) -> None:
        """Call it with the occurrences of each frame in turn."""
        self._credit += _CREDIT_A_FRAME
        if tallies:
            self._lasts.update((mark.key, mark.clock) for mark, _, _ in tallies)
            self._try_remedies(scene, tallies)

    def keep(self, keyframe: Keyframe, marks: Sequence[Mark]) -> None:
        """A keyframe from before these occurrences, which spares their trials the way there."""
        for mark in marks:
            if isinstance(HAZARDS[mark.kind].experiment, Pardoned | Refilled):
                self._keyframes.setdefault(mark.key, keyframe)

    def is_open(self, key: Key) -> bool:
        """Whether its occurrences are still tried on their frames."""
        return isinstance(HAZARDS[key[0]].experiment, Redrawn) and key not in self._seen

    def _try_remedies(self, scene: Happenings, tallies: Sequence[Tally]) -> None:
        open_cases: defaultdict[str, list[Tally]] = defaultdict(list)
        for tally in tallies:
            if self.is_open(tally.mark.key):
                open_cases[tally.mark.kind].append(tally)
        for kind, cases in open_cases.items():
            keys = {case.mark.key for case in cases}
            self._had.update(keys)
            new = not all(self._tried[key] for key in keys)
            if not (new or self._credit > 0) or not (redraw := scene.redraw).shown:
                continue
            self._tried.update(keys)
            look = (
                kind,
                hash((redraw.colors.tobytes(), bytes(scene.start.ppu.oam), *_places(cases))),
            )
            if look in self._known:
                continue
            self._known.add(look)
            before = redraw.count
            for key, without in remedy(scene, [case.mark for case in cases]):
                if not np.array_equal(redraw.colors, without):
                    frame, clock = scene.trace.frame, scene.trace.end
                    self._seen[key] = Difference(frame, clock, redraw.picture, redraw.rgb(without))
            self._credit -= redraw.count - before

    def verdicts(
        self, run: Run, firsts: Mapping[Key, Mark], until: int, progress: Progress | None
    ) -> dict[Key, Verdict]:
        verdicts = {key: self._within_frames(key) for key in firsts if self._tried[key]}
        trials = {
            key: trial._replace(
                start=max(trial.start, run.oldest.clock), keyframe=self._keyframes.get(key)
            )
            for key, mark in firsts.items()
            if (trial := self._trial(mark))
        }
        found = run_trials(run, list(trials.values()), until, progress=progress)
        for (key, trial), difference in zip(trials.items(), found, strict=True):
            frames = (until - trial.start) // DOTS_PER_FRAME
            looked = f"in the {counted(frames, 'frame')} from its first time"
            verdicts[key] = Verdict(difference, frames, looked)
        return verdicts

    def _within_frames(self, key: Key) -> Verdict:
        tried, had = self._tried[key], self._had[key]
        which = "the" if tried == had else f"{tried:,} of the"
        looked = f"in {which} {counted(had, 'frame')} with it"
        return Verdict(self._seen.get(key), tried, looked)

    def _trial(self, mark: Mark) -> Trial | None:
        experiment = HAZARDS[mark.kind].experiment
        if experiment is Refilled.VRAM:
            return Trial(
                mark.clock - mark.position.line * DOTS_PER_LINE - mark.position.dot, _clear
            )
        if not isinstance(experiment, Pardoned):
            return None
        pardon, addresses = experiment
        watches = []
        if kind := _WATCHED.get(pardon):
            outcomes = (Outcome.LOCKED,) if pardon == Pardon.LOCK else tuple(Outcome)
            watches.append(Watch(kind, addresses, outcomes=outcomes, stops=False))
        change = partial(_pardon, pardon, mark, addresses)
        return Trial(mark.clock - 1, change, self._lasts[mark.key], WatchSet(watches))


def _places(cases: Sequence[Tally]) -> list[object]:
    return [(mark.key, mark.position[1:], mark.text, shows) for mark, _, shows in cases]


def _pardon(pardon: Pardon, mark: Mark, addresses: tuple[int, int], console: Console) -> None:
    it = console.meddling
    it.pardon, it.bank, it.pc = pardon, mark.bank or 0, mark.pc or 0
    it.first_address, it.last_address = addresses


def _clear(console: Console) -> None:
    """As a program should have. What is then different was left by the boot ROM."""
    view(console.ppu.vram)[~own_writes(view(console.writers.vram))] = 0
