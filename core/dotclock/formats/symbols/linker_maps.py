"""The .map files of RGBDS and of GBDK, which list labels among much else."""

import re
from collections.abc import Iterator

from dotclock.formats.symbols.symbols import Symbol

_RGBDS_BANK = re.compile(
    r"(?:ROM[0X]?|[VSW]RAM[0X]?|HRAM|OAM)(?: bank #(\d{1,5}))?(?: \(HOME\))?:", re.IGNORECASE
)
_RGBDS_LABEL = re.compile(r"\s+\$([0-9A-Fa-f]{4}) = (\S+)\s*")
_GBDK_HEADING = re.compile(r"\s+Value\s+Global\b")
_GBDK_SYMBOL = re.compile(r"\s*(?:[A-Z]:)?\s+([0-9A-F]{8})  (\S+)")


def is_rgbds_map(lines: list[str]) -> bool:
    return any(_RGBDS_BANK.fullmatch(line.rstrip()) for line in lines)


def is_gbdk_map(lines: list[str]) -> bool:
    return any(_GBDK_HEADING.match(line) for line in lines)


def read_rgbds_map(lines: list[str]) -> Iterator[Symbol]:
    bank = 0
    for line in lines:
        if found := _RGBDS_BANK.fullmatch(line.rstrip()):
            bank = int(found[1] or 0)
        elif found := _RGBDS_LABEL.fullmatch(line):
            yield Symbol(found[2], bank, int(found[1], 16))


def read_gbdk_map(lines: list[str]) -> Iterator[Symbol]:
    """It has one symbol to a line, or several between bars."""
    for line in lines:
        for found in filter(None, map(_GBDK_SYMBOL.match, line.split("|"))):
            yield Symbol(found[2], *divmod(int(found[1], 16), 0x10000))
