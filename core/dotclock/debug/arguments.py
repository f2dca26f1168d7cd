"""Checks on what a script passes in."""

import operator
from collections.abc import Collection
from typing import Any

from dotclock.errors import DotclockError

LAST_CLOCK = 2**61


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


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """The choice that `value` names, in any letter case."""
    if isinstance(value, str) and (choice := value.strip().lower()) in choices:
        return choice
    raise ArgumentError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
