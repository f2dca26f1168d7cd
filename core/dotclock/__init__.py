"""A Game Boy and Game Boy Color emulator that can stop on any dot."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from dotclock.errors import DotclockError

if TYPE_CHECKING:
    from dotclock.analysis import WhatIf, Write
    from dotclock.analysis.compare import Comparison, compare
    from dotclock.analysis.effects import Effect
    from dotclock.analysis.hazards import Report
    from dotclock.analysis.origin import Origin
    from dotclock.analysis.pixel import Explanation
    from dotclock.analysis.profile import Profile
    from dotclock.analysis.variables import MemorySearch, Value, ValueHistory
    from dotclock.assembly import assemble
    from dotclock.breakpoints import Breakpoint
    from dotclock.demo import demo_source
    from dotclock.formats.sources import SourceLine
    from dotclock.gameboy import GameBoy
    from dotclock.history import Branch
    from dotclock.inspection import Moment, Position, lcd_corrected
    from dotclock.session import Stop
    from dotclock.tracing import FrameTrace

__all__ = [
    "Branch",
    "Breakpoint",
    "Comparison",
    "DotclockError",
    "Effect",
    "Explanation",
    "FrameTrace",
    "GameBoy",
    "MemorySearch",
    "Moment",
    "Origin",
    "Position",
    "Profile",
    "Report",
    "SourceLine",
    "Stop",
    "Value",
    "ValueHistory",
    "WhatIf",
    "Write",
    "assemble",
    "compare",
    "demo_source",
    "lcd_corrected",
    "prepare",
]

# Imported on first use, so that the command line and the window start without numpy's delay.
_HOMES = {
    "Branch": "history",
    "Breakpoint": "breakpoints",
    "Comparison": "analysis.compare",
    "Effect": "analysis.effects",
    "Explanation": "analysis.pixel",
    "FrameTrace": "tracing",
    "GameBoy": "gameboy",
    "MemorySearch": "analysis.variables",
    "Moment": "inspection",
    "Origin": "analysis.origin",
    "Position": "inspection",
    "Profile": "analysis.profile",
    "Report": "analysis.hazards",
    "SourceLine": "formats.sources",
    "Stop": "session",
    "Value": "analysis.variables",
    "ValueHistory": "analysis.variables",
    "WhatIf": "analysis",
    "Write": "analysis",
    "assemble": "assembly",
    "compare": "analysis.compare",
    "demo_source": "demo",
    "lcd_corrected": "inspection",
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
