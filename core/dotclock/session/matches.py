"""Going to one event, whatever breakpoints are set."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from dotclock.history.replayer import Progress
from dotclock.inspection.position import DOTS_PER_SECOND

if TYPE_CHECKING:
    from dotclock.gameboy import GameBoy

_AHEAD = 60 * DOTS_PER_SECOND


def go_to_match(
    gb: GameBoy, trigger: Mapping[str, Any], backwards: bool, progress: Progress | None = None
) -> bool:
    """`trigger` is as for `add_breakpoint`. It looks through the history, or a minute ahead.

    If nothing matches, the result is False and the cursor stays.
    """
    scout = gb.copy()
    scout.add_breakpoint(**{**trigger, "enabled": True, "log": False, "skip": 0})
    stop = (
        scout.run_back(progress=progress)
        if backwards
        else scout.run(dots=_AHEAD, progress=progress)
    )
    if stop.breakpoints:
        gb.seek(stop.clock)
    return bool(stop.breakpoints)
