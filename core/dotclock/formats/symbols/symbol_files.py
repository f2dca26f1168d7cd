"""Reading the symbol files of RGBDS, WLA-DX and GBDK."""

import os
import re
from pathlib import Path

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, read_file
from dotclock.formats.rom import Rom
from dotclock.formats.symbols.symbols import BOOT_BANK, Symbol, Symbols, is_switched
from dotclock.formats.text import decode_text, excerpt

MAX_FILE_SIZE = 64 * MIB
MAX_NAME_LENGTH = 1024
MAX_WARNINGS = 100  # for each file

# A .noi comes first: GBDK cuts names to 31 characters in the .sym that it writes beside it.
_SUFFIXES = (".noi", ".sym")
# With no bank, a short address needs a digit, or words such as "add" would be addresses.
_LOCATION = re.compile(r"(?:([0-9a-f]{1,32}|boot):|(?=.{4}|.*\d))([0-9a-f]{1,32})", re.I | re.A)
_NOICE_VALUE = re.compile(r"0x[0-9a-f]{1,12}", re.I | re.A)
_NOICE_COMMANDS = {"LOAD", "FILE", "LINE", "FUNC", "SFUNC", "ENDF", "DEFS", "ENDFILE", "LASTFILE"}
_WLA_LABEL_SECTIONS = ("[labels]", "[symbols]")
_DATA_ANNOTATION = re.compile(r"\.(code|data|text|image|byt|wrd|dbl|asc)(:.*)?")  # no$gmb, mgbdis
_ESCAPE = re.compile(r"\\u([0-9A-Fa-f]{4})|\\U([0-9A-Fa-f]{8})")
# GBDK's linker lists area sizes, bank numbers and mapper registers as if they were addresses.
_GBDK_AREA_LENGTH = "l__"
_GBDK_CONSTANT = re.compile(r"[ls]__|b_|___bank_|___mute_mask_|\.__\.ABS|_r(RAM[GB]|ROMB[01])$")
# With --debug it lists every line and every function's end too, and only so its static functions.
_DEBUG_RECORD = re.compile(r"(?:[ACG]|XG|XF[^$]*|L[^$]*)\$.*\$")
_STATIC = re.compile(r"F[^$]+\$(\w+)\$[\d_]+\$\d+")


def symbol_paths(rom: Rom) -> list[Path]:
    """Where the symbols of `rom` are looked for, whether or not the files exist yet."""
    if rom.path is None:
        return []
    paths = [rom.beside(suffix) for suffix in _SUFFIXES]
    return [path for path in (*paths, rom.path.with_name(rom.path.name + ".sym")) if path]


def find_symbols(rom: Rom) -> Symbols:
    """The symbols beside `rom`. A file that cannot be read gives a warning, not an error."""
    reader = _Reader()
    for path in dict.fromkeys(symbol_paths(rom)):
        if os.path.lexists(path):
            try:
                reader.read_file(path)
            except DotclockError as error:
                reader.warnings.append(str(error))
    return reader.symbols()


def load_symbols(path: StrPath) -> Symbols:
    """The symbols in one file."""
    reader = _Reader()
    reader.read_file(path)
    return reader.symbols()


def parse_symbols(data: bytes, source: str = "symbols") -> Symbols:
    """The symbols in a file's bytes. Warnings call the file `source`."""
    reader = _Reader()
    reader.read(data, source)
    return reader.symbols()


class _Reader:
    def __init__(self) -> None:
        self.found: dict[Symbol, None] = {}  # an ordered set
        self.warnings: list[str] = []
        self.paths: list[Path] = []

    def read_file(self, path: StrPath) -> None:
        self.read(read_file(path, MAX_FILE_SIZE), Path(path).name)
        self.paths.append(Path(path))

    def read(self, data: bytes, source: str) -> None:
        lines, guessed = decode_text(data)
        in_labels, skipped = True, 0
        for number, line in enumerate(lines, 1):
            tokens = line.partition(";")[0].split()
            if not tokens:
                continue
            if tokens[0][0] == "[" and tokens[-1][-1] == "]":
                in_labels = tokens[0].lower() in _WLA_LABEL_SECTIONS
                continue
            try:
                symbol = _parse_line(tokens) if in_labels else None
            except ValueError as error:
                skipped += 1
                if skipped <= MAX_WARNINGS:
                    self.warnings.append(f"{source}, line {number}: skipped: {error}")
                continue
            if symbol is None:
                continue
            self.found[symbol] = None
            if guessed and not tokens[1].isascii():
                guessed = False  # once is enough
                self.warnings.append(
                    f"{source}, line {number}: the file is not UTF-8, so {excerpt(symbol.name)} "
                    "was read as Windows-1252; save the file as UTF-8 if that is wrong"
                )
        if skipped > MAX_WARNINGS:
            self.warnings.append(f"{source}: {skipped - MAX_WARNINGS} more lines were skipped")

    def symbols(self) -> Symbols:
        labels, constants = list(self.found), []
        if any(symbol.name.startswith(_GBDK_AREA_LENGTH) for symbol in labels):
            constants = [symbol for symbol in labels if _GBDK_CONSTANT.match(symbol.name)]
            labels = [symbol for symbol in labels if not _GBDK_CONSTANT.match(symbol.name)]
        return Symbols(labels, constants=constants, warnings=self.warnings, paths=self.paths)


def _parse_line(tokens: list[str]) -> Symbol | None:
    """The symbol that a line defines; None for a well-formed line that defines none."""
    location = _LOCATION.fullmatch(tokens[0])
    if location is None:
        return _parse_noice_line(tokens)
    if len(tokens) < 2:
        raise ValueError("there is no name after the address")
    bank, address = location[1], int(location[2], 16)
    if address > 0xFFFF:
        raise ValueError(f"the address ${address:X} is beyond $FFFF")
    if tokens[1][0] == "." and _DATA_ANNOTATION.fullmatch(tokens[1]):
        return None
    name = _parse_name(tokens[1])
    if bank is None:
        return Symbol(name, None if is_switched(address) else 0, address)
    return Symbol(name, BOOT_BANK if bank.lower() == "boot" else int(bank, 16), address)


def _parse_noice_line(tokens: list[str]) -> Symbol | None:
    command = tokens[0].upper()
    if command in _NOICE_COMMANDS:
        return None
    if command != "DEF":
        raise ValueError(f"expected BANK:ADDRESS in hexadecimal, found {excerpt(tokens[0])}")
    if len(tokens) != 3 or not _NOICE_VALUE.fullmatch(tokens[2]):
        raise ValueError("expected DEF NAME 0xADDRESS")
    bank, address = divmod(int(tokens[2], 16), 0x10000)
    if _DEBUG_RECORD.match(tokens[1]):
        return None
    static = _STATIC.fullmatch(tokens[1])
    return Symbol(_parse_name(f"_{static[1]}" if static else tokens[1]), bank, address)


def _parse_name(name: str) -> str:
    if len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"the name is longer than {MAX_NAME_LENGTH} characters")
    if "\\" in name:
        name = _ESCAPE.sub(_unescape, name)
    if not name.isprintable():
        raise ValueError(f"the name {excerpt(name)} holds a character that cannot be shown")
    return name


def _unescape(escape: re.Match[str]) -> str:
    code = int(escape[1] or escape[2], 16)
    if not 0xA0 <= code <= 0x10FFFF:
        raise ValueError(f"{escape[0]} is not a character that a name can hold")
    return chr(code)
