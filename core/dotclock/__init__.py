"""A Game Boy and Game Boy Color emulator that can stop on any dot."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from dotclock.errors import DotclockError

if TYPE_CHECKING:
    from dotclock.assembly import assemble
    from dotclock.comparing import compare
    from dotclock.debug.breakpoints import Breakpoint
    from dotclock.debug.compare import Comparison
    from dotclock.debug.explanation import Explanation
    from dotclock.debug.hazards.report import Report
    from dotclock.debug.moment import Moment
    from dotclock.debug.navigator import Stop
    from dotclock.debug.position import Position
    from dotclock.debug.provenance import Write
    from dotclock.debug.trace import FrameTrace
    from dotclock.debug.what_if import WhatIf
    from dotclock.demo import demo_source
    from dotclock.gameboy import GameBoy

__all__ = [
    "Breakpoint",
    "Comparison",
    "DotclockError",
    "Explanation",
    "FrameTrace",
    "GameBoy",
    "Moment",
    "Position",
    "Report",
    "Stop",
    "WhatIf",
    "Write",
    "assemble",
    "compare",
    "demo_source",
    "prepare",
]

# Imported on first use, so that the command line and the window start without numpy's delay.
_HOMES = {
    "Breakpoint": "debug.breakpoints",
    "FrameTrace": "debug.trace",
    "GameBoy": "gameboy",
    "Moment": "debug.moment",
    "Position": "debug.position",
    "Stop": "debug.navigator",
    "Comparison": "debug.compare",
    "Explanation": "debug.explanation",
    "Report": "debug.hazards.report",
    "WhatIf": "debug.what_if",
    "Write": "debug.provenance",
    "assemble": "assembly",
    "compare": "comparing",
    "demo_source": "demo",
}


def prepare(progress: Callable[[float], None] | None = None) -> None:
    """Load the compiled core now rather than on the first run, and compile it if need be.

    `progress` is called only during a compile, with the fraction done. It can raise to cancel.
    """
    from dotclock.hardware.run import run

    run.prepare(progress)


if not TYPE_CHECKING:  # so that a misspelt name stays an error for type checkers

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'dotclock' has no attribute {name!r}")
        return getattr(importlib.import_module(f"dotclock.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
