"""Checks on what a script passes in."""

import operator
import os
from collections.abc import Callable, Collection
from typing import Any

from dotclock.errors import DotclockError
from dotclock.formats import StrPath
from dotclock.hardware.ppu.timing import DOTS_PER_FRAME, DOTS_PER_LINE, LINES_PER_FRAME

Progress = Callable[[float], object]  # hears the fraction done, and may raise to cancel

LAST_CLOCK = 2**61
LAST_FRAME = LAST_CLOCK // DOTS_PER_FRAME


class ArgumentError(DotclockError, ValueError):
    """A call was given something that it cannot use."""


def whole_number(name: str, value: Any, low: int = -LAST_CLOCK, high: int = LAST_CLOCK) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise ArgumentError(f"{name} must be a whole number, not {value!r}.") from None
    if not low <= number <= high:
        raise ArgumentError(f"{name} must be from {low} to {high}, not {number}.")
    return number


def line_number(line: Any) -> int:
    return whole_number("line", line, 0, LINES_PER_FRAME - 1)


def dot_number(dot: Any) -> int:
    return whole_number("dot", dot, 0, DOTS_PER_LINE - 1)


def file_path(name: str, value: Any) -> StrPath:
    if not isinstance(value, str | os.PathLike):
        raise ArgumentError(f"{name} must be a path, not {type(value).__name__}.")
    if not os.fspath(value) or "\0" in os.fsdecode(value):
        raise ArgumentError(f"{name} must name a file, and {value!r} cannot.")
    return value


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """The choice that `value` names, in any letter case."""
    if isinstance(value, str) and (choice := value.strip().lower()) in choices:
        return choice
    raise ArgumentError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
