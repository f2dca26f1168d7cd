"""The assembler: one pass over the source, then what had to wait for an address is filled in."""

import operator
import re
from collections.abc import Callable
from functools import partial
from types import MappingProxyType

from dotclock.assembly.errors import Line, LineError, blame
from dotclock.assembly.expansion import NAME, Expander, Include
from dotclock.assembly.expressions import Evaluator
from dotclock.assembly.instructions import MNEMONICS, encode, match_instruction
from dotclock.assembly.program import HEADER_FIELDS, TITLE_LENGTH, Program, build_rom
from dotclock.assembly.sections import REGIONS, Section, parse_section, place
from dotclock.assembly.symbols import SymbolTable
from dotclock.assembly.text import is_string, split, string, string_bytes
from dotclock.assembly.values import Value, apply, check_range, constant, resolve, to_bytes
from dotclock.errors import DotclockError
from dotclock.header import HEADER_END

_DEFINITION = re.compile(rf"({NAME})\s*(\bEQU\b|(?:[-+*/%&|^]|<<|>>)?=)(.*)", re.IGNORECASE)


def assemble(source: str, include: Include | None = None, *, name: str = "source") -> Program:
    """Assemble RGBDS source into a cartridge image.

    `include` gives the text of a file named by INCLUDE. Errors call the source `name`.
    """
    if not isinstance(source, str):
        raise DotclockError(f"assemble takes the source's text, not {type(source).__name__}.")
    return _Assembler(include).assemble(source, name)


class _Assembler:
    def __init__(self, include: Include | None) -> None:
        self._symbols = SymbolTable(self._position)
        self._evaluate = Evaluator(self._symbols)
        self._expander = Expander(self._symbols, self._evaluate, self._statement, include)
        self._sections: list[Section] = []
        self._section: Section | None = None
        self._load: Section | None = None  # in a LOAD block, the RAM that its code runs from
        self._header: dict[str, bytes] = {}
        self._postponed: list[tuple[Line, Callable[[], None]]] = []
        self._directives: dict[str, Callable[[str], None]] = {
            "section": self._begin_section,
            "load": self._begin_load,
            "endl": self._end_load,
            "def": self._define,
            "db": partial(self._data, 1),
            "dw": partial(self._data, 2),
            "dl": partial(self._data, 4),
            "ds": self._space,
            "assert": self._assert,
            "opt": self._option,
            "header": self._header_field,
        }

    def assemble(self, source: str, name: str) -> Program:
        self._expander.run(source, name)
        place(self._sections)
        for line, action in self._postponed:
            with blame(line):
                action()
        rom = build_rom(self._sections, self._header)
        return Program(rom, MappingProxyType(self._symbols.labels()))

    def _statement(self, word: str, rest: str) -> None:
        keyword = word.lower()
        if keyword in MNEMONICS:
            self._instruction(keyword, split(rest))
        elif keyword in self._directives:
            self._directives[keyword](rest)
        elif _DEFINITION.fullmatch(f"{word} {rest}"):
            self._define(f"{word} {rest}")
        else:
            raise LineError(f"{word} is not an instruction, a directive or a macro")

    def _constant(self, text: str) -> int:
        return constant(self._evaluate(text))

    def _postpone(self, action: Callable[[], None]) -> None:
        self._postponed.append((self._expander.line, action))

    # Output

    def _output(self) -> Section:
        if self._section is None:
            self._section = Section("code", REGIONS["ROM0"], self._expander.line, HEADER_END)
            self._sections.append(self._section)
        return self._section

    def _position(self) -> tuple[Section, int]:
        section = self._load or self._output()
        return section, len(section.data)

    def _reserve(self, size: int) -> None:
        self._output().append(bytes(size))
        if self._load:
            self._load.append(bytes(size))

    def _emit(self, data: bytes) -> None:
        section = self._output()
        if not section.region.is_rom:
            raise LineError(f"{section.region.name} holds no code or data: reserve space with ds")
        section.append(data)
        if self._load:
            self._load.append(data)

    def _emit_value(self, size: int, value: Value, encoder: Callable[[int], bytes]) -> None:
        if isinstance(value, int):
            self._emit(encoder(value))
            return
        data = self._output().data
        offset = len(data)
        self._emit(bytes(size))

        def patch() -> None:
            data[offset : offset + size] = encoder(resolve(value))

        self._postpone(patch)

    # Statements

    def _instruction(self, mnemonic: str, operands: list[str]) -> None:
        opcode, expression = match_instruction(mnemonic, operands)
        if expression is None:
            self._emit(opcode.code)
            return
        value = self._evaluate(expression)
        if opcode.placeholder == "r8":
            value = apply(operator.sub, value, self._symbols.value("@"))
        self._emit_value(opcode.length, value, partial(encode, opcode))

    def _data(self, size: int, text: str) -> None:
        if not text:
            self._reserve(size)
        for item in split(text):
            if is_string(item):
                self._emit(b"".join(to_bytes(size, byte) for byte in string_bytes(item)))
            else:
                self._emit_value(size, self._evaluate(item), partial(to_bytes, size))

    def _space(self, text: str) -> None:
        size, *fill = split(text) or [""]
        count = check_range(self._constant(size), 0, 0x4000, "the size")
        if fill:
            pattern = b"".join(to_bytes(1, self._constant(item)) for item in fill)
            self._emit((pattern * count)[:count])
        else:
            self._reserve(count)

    def _new_section(self, text: str) -> Section:
        section = parse_section(text, self._expander.line, self._constant)
        self._sections.append(section)
        return section

    def _begin_section(self, text: str) -> None:
        self._section = self._new_section(text)
        self._load = None

    def _begin_load(self, text: str) -> None:
        self._load = self._new_section(text)
        if self._load.region.is_rom:
            raise LineError("a LOAD block runs from RAM")

    def _end_load(self, text: str) -> None:
        if self._load is None:
            raise LineError("ENDL has no LOAD before it")
        self._load = None

    def _define(self, text: str) -> None:
        definition = _DEFINITION.fullmatch(text)
        if definition is None:
            raise LineError("write DEF name EQU value, or DEF name = value")
        name, sign, expression = definition.groups()
        if sign.upper() == "EQU":
            self._symbols.define_constant(name, self._evaluate(expression))
        else:
            if sign != "=":
                expression = f"{name} {sign[:-1]} ({expression})"
            self._symbols.set_variable(name, self._constant(expression))

    def _assert(self, text: str) -> None:
        condition, *message = split(text) or [""]
        value = self._evaluate(condition)
        reason = string(message[0]) if message else "the assertion does not hold"

        def check() -> None:
            if not resolve(value):
                raise LineError(reason)

        self._postpone(check)

    def _option(self, text: str) -> None:
        if not re.fullmatch(r"g[\w.#@]{4}", text) or len(set(text[1:])) != 4:
            raise LineError("the only option is g with four different characters, as in OPT g.123")
        self._evaluate.pixel_digits = text[1:]

    def _header_field(self, text: str) -> None:
        parts = split(text)
        if len(parts) != 2 or (name := parts[0].lower()) not in HEADER_FIELDS:
            raise LineError(f"write HEADER field, value; the fields are {', '.join(HEADER_FIELDS)}")
        if name == "title":
            self._header[name] = title = string_bytes(parts[1])
            check_range(len(title), 0, TITLE_LENGTH, "the title's length")
        else:
            self._header[name] = to_bytes(1, self._constant(parts[1]))
