"""GB Studio's globals.i, which numbers a game's variables: `VAR_LIVES = 1`."""

import re
from pathlib import Path

from dotclock.formats.symbols.symbols import Symbol

GLOBALS_NAMES = ("globals.i", "game_globals.i")  # as it is exported, and in an ejected build
VARIABLES = "_script_memory"  # an array of words
VARIABLE_SIZE = 2

_VARIABLE = re.compile(r"\s*(VAR_\w{1,999})\s*=\s*(\d{1,4})\s*(?:;.*)?", re.ASCII)


def globals_near(file: Path) -> list[Path]:
    """An ejected project has its ROM in build/rom."""
    ejected = file.absolute().parent.parent.parent / "include/data" / GLOBALS_NAMES[1]
    return [*map(file.with_name, GLOBALS_NAMES), ejected]


def read_globals(lines: list[str]) -> dict[str, int]:
    return {found[1]: int(found[2]) for found in map(_VARIABLE.fullmatch, lines) if found}


def place_variables(numbers: dict[str, int], array: Symbol) -> list[Symbol]:
    places = {name: array.address + VARIABLE_SIZE * number for name, number in numbers.items()}
    return [Symbol(name, array.bank, at) for name, at in places.items() if at <= 0xFFFF]
