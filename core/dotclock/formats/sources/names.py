"""The names that only the source knows: `main.c:24`, `score` for `_score`, and a label's size."""

import re
from bisect import bisect_right
from functools import cached_property

from dotclock.formats.sources.line import rom_place
from dotclock.formats.sources.sources import Sources
from dotclock.formats.sources.variables import BYTE, Form, Type, Variable
from dotclock.formats.symbols import Symbol, Symbols, is_switched

_LINE = re.compile(r".+\.\w+:\s*\d{1,9}")
_LARGEST_NUMBER = 4  # bytes
_GB_STUDIO_VARIABLE = Type("int16_t", 2, signed=True)


class SourceSymbols(Symbols):
    """The same symbols, with the source at hand for whatever looks a name up."""

    def __init__(self, symbols: Symbols, sources: Sources | None) -> None:
        vars(self).update(vars(symbols))
        vars(self).pop("starts", None)
        self.sources = sources

    @cached_property
    def starts(self) -> dict[bool, list[tuple[int, int, int]]]:
        """The labelled places in RAM, in order: without the local labels, and with them."""
        in_ram = [label for label in self.labels if label.address >= 0x8000]
        return {
            local: sorted({_place(label) for label in in_ram if local or "." not in label.name[1:]})
            for local in (False, True)
        }


def sources_of(symbols: Symbols) -> Sources | None:
    return symbols.sources if isinstance(symbols, SourceSymbols) else None


def is_line(name: object) -> bool:
    return isinstance(name, str) and _LINE.fullmatch(name.strip()) is not None


def c_variables(name: str, symbols: Symbols) -> list[Variable]:
    sources = sources_of(symbols)
    return sources.cdb.variables.get(name, []) if sources and sources.cdb else []


def symbol_in_source(name: str, symbols: Symbols) -> Symbol | None:
    """For a line, its first instruction. Raises if a line has none."""
    sources = sources_of(symbols)
    if sources and is_line(name):
        line = sources.line_named(name)
        return Symbol(name, *rom_place(sources.offsets_of(line.path, line.line)[0]))
    if (symbol := symbols.get(f"_{name}")) is not None:
        return symbol
    found = [Symbol(name, it.bank, it.address) for it in c_variables(name, symbols) if it.address]
    for function in sources.cdb.functions if sources and sources.cdb else ():
        if function.name == name:
            found.append(Symbol(name, *rom_place(function.start)))
    return found[0] if len(found) == 1 else None


def every_symbol(symbols: Symbols) -> list[Symbol]:
    """The labels, with those of C as the source spells them, and C's static names too."""
    sources, found = sources_of(symbols), list[Symbol]()
    if cdb := sources and sources.cdb:
        found += [Symbol(it.name, *rom_place(it.start)) for it in cdb.functions]
        variables = (variable for each in cdb.variables.values() for variable in each)
        found += [Symbol(it.name, it.bank, it.address) for it in variables if it.address]
    known = {(symbol.name, symbol.address) for symbol in found}
    labels = (label for label in symbols.labels if "$" not in label.name)
    return found + [it for it in labels if (it.name.removeprefix("_"), it.address) not in known]


def is_label(symbol: Symbol, symbols: Symbols) -> bool:
    """And not a constant, whose value only happens to be an address."""
    return symbol.name in symbols.at(symbol.bank or 0, symbol.address)


def label_type(label: Symbol, symbols: Symbols) -> Type:
    """A variable of assembly reaches to the next label, or as far as its db, dw or ds says."""
    if symbols.sizes.get(label.name) == _GB_STUDIO_VARIABLE.size:
        return _GB_STUDIO_VARIABLE
    named = symbols if isinstance(symbols, SourceSymbols) else SourceSymbols(symbols, None)
    starts, place = named.starts["." in label.name], _place(label)
    following = starts[bisect_right(starts, place) :][:1]
    size = following[0][2] - label.address if following and following[0][:2] == place[:2] else 0
    if named.sources and size != 1 and (declared := named.sources.read().sizes.get(label.name)):
        size = min(size or declared, declared)  # what follows it may be free memory
    if size > _LARGEST_NUMBER:
        return Type(f"{size} bytes", size, Form.ARRAY, target=BYTE)
    return Type({0: "first byte", 1: "byte", 2: "word"}.get(size, f"{size} bytes"), size or 1)


def _place(label: Symbol) -> tuple[int, int, int]:
    """The part of memory and the bank, which a variable cannot reach beyond, and the address."""
    address, bank = label.address, label.bank or 0
    part = address >> 7 if address >= 0xFE00 else address >> 13
    is_wram = address >> 12 == 0xD and bank <= 1
    return part, bank if is_switched(address) and not is_wram else 0, address
