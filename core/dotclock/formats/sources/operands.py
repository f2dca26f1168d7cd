"""What a line of RGBDS source must have become, as far as its names are known."""

import re
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache

from dotclock.assembly import NAME, Evaluator, LineError, Match, encode, match_instruction, split
from dotclock.formats.sources.statements import Project
from dotclock.formats.symbols import Symbol, Symbols

_WORD = re.compile(rf"(?<![$\w.]){NAME}")
_DEPENDS_ON_OPTIONS = re.compile(r"[\"'`{]|\d\.\d")
_HALF = re.compile(r"(high|low)\(\s*(af|bc|de|hl)\s*\)", re.IGNORECASE)
_HIGH_PAGE = re.compile(r"\[\s*\$ff00\s*\+", re.IGNORECASE)
_OPPOSITES = {"!z": "nz", "!nz": "z", "!c": "nc", "!nc": "c"}
_DEEPEST = 32


class Names:
    """Labels by the symbol file, and the constants that have one definition."""

    def __init__(self, project: Project, symbols: Symbols) -> None:
        self.scope = ""
        self._project, self._labels = project, defaultdict[str, list[Symbol]](list)
        for symbol in symbols.labels:
            self._labels[symbol.name].append(symbol)
        self._values: dict[str, int | None] = {}
        self._depth = 0

    def labels(self, name: str) -> list[Symbol]:
        """Several files can each have their own of one name."""
        return self._labels.get(self.scope + name if name.startswith(".") else name, [])

    def expand(self, text: str) -> str:
        """Put in what EQUS defines."""
        strings = self._project.strings
        return _WORD.sub(lambda it: strings.get(it[0], it[0]), text) if strings else text

    def number(self, text: str) -> int | None:
        if _DEPENDS_ON_OPTIONS.search(text) is None and self._depth < _DEEPEST:
            self._depth += 1
            try:
                value = Evaluator(self)(text)
            except (LineError, RecursionError):
                return None
            finally:
                self._depth -= 1
            return value if isinstance(value, int) else None
        return None

    def value(self, name: str) -> int:
        if name in self._project.constants:
            if name not in self._values:
                self._values[name] = None
                self._values[name] = self.number(self.expand(self._project.constants[name]))
            if (value := self._values[name]) is not None:
                return value
        elif len(found := self.labels(name)) == 1:
            return found[0].address
        raise LineError(name)

    def bank(self, name: str) -> int:
        if len(found := self.labels(name)) != 1 or found[0].bank is None:
            raise LineError(name)
        return found[0].bank

    def is_defined(self, name: str) -> bool:
        raise LineError(name)


@lru_cache(maxsize=1 << 14)
def readings(mnemonic: str, text: str) -> tuple[Match, ...]:
    """Old versions have other spellings, and make `ld` into `ldh` where they can."""
    text = _HALF.sub(lambda it: it[2][it[1].lower() == "low"], text)
    operands = [_OPPOSITES.get(it.lower(), it) for it in split(text)]
    squeezed = "".join(text.lower().split())
    if (mnemonic, squeezed) in (("jp", "[hl]"), ("cpl", "a")):
        operands = ["hl"] * (mnemonic == "jp")
    mnemonics = {"ld": ("ld", "ldh"), "ldio": ("ldh",)}.get(mnemonic, (mnemonic,))
    found = []
    for each in mnemonics[::-1] if _HIGH_PAGE.search(text) else mnemonics:
        with suppress(LineError):
            found.append(match_instruction(each, operands))
    return tuple(found)


def fits(reading: Match, value: int | None, code: bytes, address: int | None) -> bool:
    """Whether `code` starts with it. `address` is where it runs, if that is known."""
    opcode = reading.opcode
    if opcode.placeholder == "r8" and value is not None:
        value = None if address is None else value - address
    if reading.expression is not None and value is not None:
        try:
            return code.startswith(encode(opcode, value))
        except LineError:
            pass  # RGBDS cuts some such values short
    if len(code) < opcode.length:
        return False
    if reading.expression is not None and opcode.placeholder is None:  # a bit's number, or rst's
        last = len(opcode.code) - 1
        return code[:last] + bytes([code[last] & 0xC7]) == opcode.code
    return code.startswith(opcode.code)
