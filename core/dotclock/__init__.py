"""A Game Boy and Game Boy Color emulator that can stop on any dot."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from dotclock.errors import DotclockError

if TYPE_CHECKING:
    from dotclock.analysis.compare.comparison import Comparison
    from dotclock.analysis.compare.start import compare
    from dotclock.analysis.hazards.report import Report
    from dotclock.analysis.pixel.explanation import Explanation
    from dotclock.analysis.what_if import WhatIf
    from dotclock.analysis.writes import Write
    from dotclock.assembly import assemble
    from dotclock.breakpoints.breakpoint import Breakpoint
    from dotclock.demo import demo_source
    from dotclock.gameboy import GameBoy
    from dotclock.inspection.moment import Moment
    from dotclock.inspection.position import Position
    from dotclock.session.search import Stop
    from dotclock.tracing.trace import FrameTrace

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
    "Breakpoint": "breakpoints.breakpoint",
    "FrameTrace": "tracing.trace",
    "GameBoy": "gameboy",
    "Moment": "inspection.moment",
    "Position": "inspection.position",
    "Stop": "session.search",
    "Comparison": "analysis.compare.comparison",
    "Explanation": "analysis.pixel.explanation",
    "Report": "analysis.hazards.report",
    "WhatIf": "analysis.what_if",
    "Write": "analysis.writes",
    "assemble": "assembly",
    "compare": "analysis.compare.start",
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
