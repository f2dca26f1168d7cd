"""Numbers in the assembler: known now, or only once every section has its address."""

from collections.abc import Callable
from dataclasses import dataclass

from dotclock.assembly.errors import LineError


@dataclass(frozen=True, slots=True)
class Deferred:
    """A number that depends on a later symbol, or on where a section goes."""

    resolve: Callable[[], int]
    waits_for: str
    # For a label, its section and its offset there: distances within a section are known early.
    section: object = None
    offset: int = 0


Value = int | Deferred


def resolve(value: Value) -> int:
    return value if isinstance(value, int) else value.resolve()


def constant(value: Value) -> int:
    if isinstance(value, Deferred):
        raise LineError(f"a constant is needed, but {value.waits_for} is not known at this point")
    return value


def apply(function: Callable[..., int], *arguments: Value) -> Value:
    """Call `function` now if its arguments are known, or else later. Results wrap at 32 bits."""
    for argument in arguments:
        if isinstance(argument, Deferred):
            return Deferred(lambda: wrap(function(*map(resolve, arguments))), argument.waits_for)
    return wrap(function(*arguments))


def wrap(number: int) -> int:
    return (number + 0x8000_0000 & 0xFFFF_FFFF) - 0x8000_0000


def check_range(number: int, lowest: int, highest: int, what: str) -> int:
    if not lowest <= number <= highest:
        raise LineError(f"{what} must be from {lowest} to {highest}, not {number}")
    return number


def to_bytes(size: int, number: int) -> bytes:
    """Little-endian bytes of a number that may be meant as signed or as unsigned."""
    bits = size * 8
    if not -(1 << bits - 1) <= number < 1 << bits:
        raise LineError(f"{number} does not fit in {bits} bits")
    return (number & (1 << bits) - 1).to_bytes(size, "little")
