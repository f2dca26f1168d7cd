"""The frames in which a program that waits for VBlank never got as far as its wait.

It waits in HALT, or in a loop that polls. Such a loop makes the same accesses in each turn, and
either reads LY or IF, or changes nothing at all, like one that looks at a handler's flag.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.io import IF, LY, STAT
from dotclock.hardware.probe.events import CpuRow
from dotclock.hardware.record import attach, dtype_of
from dotclock.history import KEYFRAME_INTERVAL
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, Kind, cpu_state, is_kind
from dotclock.session import Session

_HABIT = 60  # frames for which a wait shows that the program means to wait
_LOOK, _VBLANK = 2 * DOTS_PER_LINE, 10 * DOTS_PER_LINE
_KINDS = Kind.HALT, Kind.WAKE, Kind.VBLANK_REQUEST, Kind.LCD_ON
_SLEEP = WatchSet(Watch(kind, stops=False) for kind in _KINDS)
_ACCESSES = WatchSet(Watch(kind, stops=False) for kind in (Kind.READ, Kind.WRITE))
_LOOKS_AT_LY = WatchSet([Watch(Kind.READ, (LY, LY), stops=False)])


def missed_vblanks(session: Session, start: int, end: int) -> list[int]:
    """The clocks of the VBlanks after `start`, up to `end`, that the program was late for."""
    vblanks = list(_vblanks(session, start, end))
    if vblanks and not vblanks[0][1]:  # it is missed only if the program waited lately
        vblanks[:1] = _vblanks(session, start - (_HABIT + 1) * DOTS_PER_FRAME, vblanks[0][0])
    missed, busy_for = [], _HABIT
    for clock, waited in vblanks:
        busy_for = 0 if waited else busy_for + 1
        if 0 < busy_for <= _HABIT and clock > start:
            missed.append(clock)
    return missed


def _vblanks(session: Session, start: int, end: int) -> Iterator[tuple[int, bool]]:
    """The clock of each, and whether the program has halted since the one before, or polls."""
    replayer, polls = session.scratch_replayer(), _Polls(session)
    replayer.seek(max(start, session.run.oldest.clock))
    waited = asleep = cpu_state(replayer.console).state == "halted"
    for rows in replayer.watch(end, _SLEEP):
        # A program may halt on every line, and only the last of a row of those events counts.
        telling = is_kind(rows, Kind.VBLANK_REQUEST, Kind.LCD_ON)
        telling[:-1] |= telling[1:]
        telling[-1:] = True
        for clock, kind in rows[["clock", "kind"]][telling].tolist():
            if kind == Kind.VBLANK_REQUEST:
                yield clock, waited or polls.waits_for(clock)
                waited = asleep
            elif kind == Kind.LCD_ON:
                waited = True
            else:
                asleep, waited = kind == Kind.HALT, True


class _Polls:
    def __init__(self, session: Session) -> None:
        self._replayer, self._cpus = session.scratch_replayer(), np.zeros(_LOOK, dtype_of(CpuRow))
        attach(self._replayer.console.probe.cpus, self._cpus)

    def waits_for(self, vblank: int) -> bool:
        """Whether the program polls as VBlank begins, or polls LY for a later line of it."""
        if self._spins(vblank - _LOOK):
            return True
        looks = sum(map(len, self._replayer.watch(vblank + _VBLANK, _LOOKS_AT_LY)))
        return looks > 2 and not self._spins(vblank + _VBLANK + DOTS_PER_LINE)

    def _spins(self, start: int) -> bool:
        replayer, start = self._replayer, max(start, self._replayer.run.oldest.clock)
        if not 0 <= start - replayer.console.clock <= KEYFRAME_INTERVAL:
            replayer.seek(start)
        replayer.advance(start)
        accesses: list[tuple[int, int]] = []
        states: list[object] = []
        for rows in replayer.watch(start + _LOOK, _ACCESSES):
            accesses += rows[["pc", "address"]].tolist()
            registers = self._cpus["registers"][: len(rows)].tolist()
            states += zip(rows["value"].tolist(), registers, strict=True)
        turns = defaultdict[tuple[int, int], list[int]](list)
        for number, access in enumerate(accesses):
            turns[access].append(number)
            if len(turns[access]) > 2:
                first, second, third = turns[access][-3:]
                repeats = accesses[first:second] == accesses[second:third]
                idles = access[1] in (LY, IF) or states[first:second] == states[second:third]
                # A loop on STAT that ends is waiting for HBlank.
                if repeats and idles and (access[1] != STAT or len(set(accesses)) == 1):
                    return True
        return False
