"""What a line of RGBDS source must have become, as far as its names are known."""

import re
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache

from dotclock.assembly import OPCODES, Evaluator, LineError, Match, encode, match_instruction, split
from dotclock.formats.sources.statements import NAME, Project
from dotclock.formats.symbols import Symbol, Symbols

_WORD = re.compile(rf"(?<![$\w.]){NAME}")
_INTERPOLATED = re.compile(r"\{(?:([^{}:]*):)?([^{}]*)\}")
_DEPENDS_ON_OPTIONS = re.compile(r"[\"'`{]|\d\.\d")
_HALF = re.compile(r"(high|low)\(\s*(af|bc|de|hl)\s*\)", re.IGNORECASE)
_HIGH_PAGE = re.compile(r"\[\s*\$ff00\s*\+", re.IGNORECASE)
_OPPOSITES = {"!z": "nz", "!nz": "z", "!c": "nc", "!nc": "c"}
_DEEPEST = 32
DATA_SIZES = {"db": 1, "dw": 2, "dl": 4}
_DEEPEST_STRING, _LONGEST = 8, 4096


class Names:
    """Labels by the symbol file, and the constants that have one definition."""

    def __init__(self, project: Project, symbols: Symbols) -> None:
        self.scope = ""
        self._project, self._labels = project, defaultdict[str, list[Symbol]](list)
        for symbol in symbols.labels:
            self._labels[symbol.name].append(symbol)
        self._values: dict[str, int | None] = {}
        self._depth = 0
        self.counters: dict[str, int] = {}  # of the FOR loops under way

    def labels(self, name: str) -> list[Symbol]:
        """Several files can each have their own of one name."""
        return self._labels.get(self.scope + name if name.startswith(".") else name, [])

    def expand(self, text: str) -> str:
        """Put in what EQUS defines."""
        strings = self._project.strings
        for _ in range(_DEEPEST_STRING if strings or "{" in text else 0):
            before, text = text, self.interpolate(text)
            text = _WORD.sub(lambda word: strings.get(word[0], word[0]), text)
            if text == before or len(text) > _LONGEST:
                break
        return text

    def interpolate(self, text: str) -> str:
        """Put in the symbols in braces, where they are known."""

        def fill(found: re.Match[str]) -> str:
            if found[2] in self._project.strings:
                return self._project.strings[found[2]]
            number = self.number(found[2]) if found[1] in (None, "d", "u") else None
            return found[0] if number is None else str(number) if found[1] else f"${number:X}"

        return _INTERPOLATED.sub(fill, text) if "{" in text else text

    def readings(self, mnemonic: str, text: str) -> tuple[Match, ...]:
        """Text that is not known may stand for any operands."""
        text, unknown = self.expand(text), self._project.unknown_strings
        if (
            "{" in text
            or "\\<" in text
            or (unknown and not unknown.isdisjoint(_WORD.findall(text)))
        ):
            return _any_readings(mnemonic)
        return _readings(mnemonic, text)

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
        if name in self.counters:
            return self.counters[name]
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


def declared_sizes(project: Project, symbols: Symbols) -> dict[str, int]:
    """Of the labels that only db, dw, dl and ds follow, up to the next label or section."""
    names, sizes = Names(project, symbols), dict[str, int]()
    for statements in project.files.values():
        scope, label, size = "", "", 0
        for word, rest in [*((it.word.lower(), it.rest) for it in statements), ("section", "")]:
            if word in DATA_SIZES and not rest:
                size += DATA_SIZES[word]
            elif word == "ds" and label and (count := names.number(rest)) is not None:
                size += count
            else:
                has_parts = word == ":" and rest.startswith(".") and "." not in label
                if label and size > 0 and word in (":", "section") and not has_parts:
                    sizes[label] = size if sizes.get(label, size) == size else 0
                scope = rest if word == ":" and "." not in rest else scope
                label = (scope + rest if rest.startswith(".") else rest) if word == ":" else ""
                size = 0
    return sizes


@lru_cache
def _any_readings(mnemonic: str) -> tuple[Match, ...]:
    mnemonic = {"ldi": "ld", "ldd": "ld"}.get(mnemonic, mnemonic)
    return tuple(Match(opcode, None) for opcode in OPCODES.values() if opcode.mnemonic == mnemonic)


@lru_cache(maxsize=1 << 14)
def _readings(mnemonic: str, text: str) -> tuple[Match, ...]:
    """Old versions have other spellings, and make `ld` into `ldh` where they can."""
    text = _HALF.sub(lambda it: it[2][it[1].lower() == "low"], text).replace("!!", "")
    operands = [_OPPOSITES.get(it.lower().replace(" ", ""), it) for it in split(text)]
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
