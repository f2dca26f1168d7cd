"""Going to one event, whatever breakpoints are set."""

from collections.abc import Mapping
from typing import Any

from dotclock.arguments import LAST_CLOCK, Progress
from dotclock.inspection import DOTS_PER_SECOND
from dotclock.session.session import Session

_AHEAD = 60 * DOTS_PER_SECOND


def go_to_match(
    session: Session, settings: Mapping[str, Any], backwards: bool, progress: Progress | None = None
) -> bool:
    """`settings` are as for `add_breakpoint`. It looks through the history, or a minute ahead.

    If nothing matches, the result is False and the cursor stays.
    """
    scout = session.copy()
    scout.add_breakpoint({**settings, "enabled": True, "log": False, "skip": 0})
    stop = scout.moves.step(-LAST_CLOCK if backwards else _AHEAD, True, progress)
    if stop.breakpoints:
        session.moves.seek(stop.clock)
    return bool(stop.breakpoints)
