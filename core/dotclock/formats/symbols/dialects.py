"""What the linkers of SDCC, GBDK and WLA-DX list as if it were a label, in any of their files."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from dotclock.formats.symbols.symbols import Symbol

_CUT_LENGTH = 31  # makebin's .sym keeps so much of a name, and the linker's .map one more

# The sizes of areas and of included files, and the numbers of banks.
_SDCC_CONSTANT = re.compile(r"[ls]__|___(?:bank|mute_mask|size)_|__start_save$|\.__\.")
_SDCC_BANK, _BANKS = "b_", 0x200
_MAPPER_REGISTER = re.compile(r"_r[A-Z][A-Z0-9_]+|_RTC_\w+_REG|_CAM_\w*REG\w*|\.MBC\w+")
# With --debug there is a record for every line, every variable and every function's end. GB Studio
# adds one for each event of a script.
_SDCC_RECORD = re.compile(r"(?:[ACG]|X[FG][^$]*|L[^$]*|GBVM|GBVM_END)\$")
_SDCC_STATIC = re.compile(r"F[^$]+\$(\w+)(?:\$.*)?")  # only its record lists a static name
_ONLY_SDCC_WRITES = re.compile(r"[ls]__[A-Z]|[AC]\$[^$]+\$\d|X?G\$\w+\$\d")
_WLA_CONSTANT = re.compile(r"_sizeof_|_paddingof_|RAM_USAGE_SLOT_|SECTION(?:START|END)_")


class Sorted(NamedTuple):
    labels: list[Symbol]
    constants: list[Symbol]


def sort_out(symbols: list[Symbol], tool: str) -> Sorted:
    """`tool` is "sdcc", "wla", or "" if the file does not tell."""
    if not tool and any(_ONLY_SDCC_WRITES.match(symbol.name) for symbol in symbols):
        tool = "sdcc"
    result = Sorted([], [])
    for symbol in _without_records(symbols) if tool == "sdcc" else symbols:
        if _is_constant(symbol, tool):
            result.constants.append(symbol._replace(bank=None))
        else:
            result.labels.append(symbol)
    return result


def without_cut_names(symbols: list[Symbol], others: Iterable[Symbol]) -> list[Symbol]:
    """Those that are not merely the start of a longer name in the `others`."""
    longer = (symbol for symbol in others if len(symbol.name) > _CUT_LENGTH)
    cut = {symbol._replace(name=symbol.name[:_CUT_LENGTH]) for symbol in longer}
    return [symbol for symbol in symbols if symbol not in cut]


def _without_records(symbols: list[Symbol]) -> Iterable[Symbol]:
    for symbol in symbols:
        name = symbol.name
        lost_its_dollar = len(name) - _CUT_LENGTH in (0, 1) and re.match("X?F|L", name)
        if static := _SDCC_STATIC.fullmatch(name):
            yield symbol._replace(name=f"_{static[1]}")
        elif not (_SDCC_RECORD.match(name) or lost_its_dollar):
            yield symbol


def _is_constant(symbol: Symbol, tool: str) -> bool:
    name, bank, address = symbol
    on_cartridge = (address < 0x8000 and address % 0x100 == 0) or 0xA000 <= address < 0xC000
    if not bank and on_cartridge and _MAPPER_REGISTER.fullmatch(name):
        return True
    if tool == "sdcc":
        is_bank = name.startswith(_SDCC_BANK) and not bank and address < _BANKS
        return is_bank or _SDCC_CONSTANT.match(name) is not None
    return tool == "wla" and _WLA_CONSTANT.match(name) is not None
