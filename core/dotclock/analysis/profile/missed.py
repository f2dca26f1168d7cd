"""The frames in which a program that waits for VBlank in HALT never got that far."""

from dotclock.breakpoints import Watch, WatchSet
from dotclock.inspection import DOTS_PER_FRAME, Kind, cpu_state, is_kind
from dotclock.session import Session

_HABIT = 60  # frames for which a HALT shows that the program means to wait
_KINDS = Kind.HALT, Kind.WAKE, Kind.VBLANK_REQUEST, Kind.LCD_ON


def missed_vblanks(session: Session, start: int, end: int) -> list[int]:
    """The clocks of the VBlanks after `start`, up to `end`, with no HALT since the one before.

    A program that waits in a loop gives no sign of being late, and so has none.
    """
    replayer = session.scratch_replayer()
    replayer.seek(max(start - (_HABIT + 1) * DOTS_PER_FRAME, session.run.oldest.clock))
    asleep, waited, busy_for = cpu_state(replayer.console).state == "halted", True, _HABIT
    missed, watches = [], WatchSet(Watch(kind, stops=False) for kind in _KINDS)
    for rows in replayer.watch(end, watches):
        # A program may halt on every line, and only the last of a row of those events counts.
        telling = is_kind(rows, Kind.VBLANK_REQUEST, Kind.LCD_ON)
        telling[:-1] |= telling[1:]
        telling[-1:] = True
        for clock, kind in rows[["clock", "kind"]][telling].tolist():
            if kind == Kind.VBLANK_REQUEST:
                busy_for += not waited
                if not waited and busy_for <= _HABIT and clock > start:
                    missed.append(clock)
                waited = asleep
            elif kind == Kind.LCD_ON:
                waited = True
            else:
                asleep, waited, busy_for = kind == Kind.HALT, True, 0
    return missed
