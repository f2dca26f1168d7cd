"""Which mapper, RAM and clock a cartridge has, from a header that may be wrong."""

import re
from typing import Literal, NamedTuple, get_args

from dotclock.errors import DotclockError
from dotclock.formats.files import KIB, MIB, format_size
from dotclock.formats.text import excerpt
from dotclock.header import LOGO, LOGO_ADDRESS

Mapper = Literal[
    "none",
    "mbc1",
    "mbc1m",
    "mbc2",
    "mbc3",
    "mbc30",
    "mbc5",
    "mmm01",
    "huc1",
    "huc3",
    "mbc6",
    "mbc7",
    "camera",
    "wisdom_tree",
]

MAPPERS: tuple[Mapper, ...] = get_args(Mapper)

TYPE_ADDRESS = 0x0147
ROM_SIZE_ADDRESS = 0x0148
RAM_SIZE_ADDRESS = 0x0149
MBC2_RAM_SIZE = 512  # cells of four bits, inside the mapper

_TYPES: dict[int, tuple[Mapper, str]] = {
    0x00: ("none", ""),
    0x01: ("mbc1", ""),
    0x02: ("mbc1", "ram"),
    0x03: ("mbc1", "ram battery"),
    0x05: ("mbc2", ""),
    0x06: ("mbc2", "battery"),
    0x08: ("none", "ram"),
    0x09: ("none", "ram battery"),
    0x0B: ("mmm01", ""),
    0x0C: ("mmm01", "ram"),
    0x0D: ("mmm01", "ram battery"),
    0x0F: ("mbc3", "clock battery"),
    0x10: ("mbc3", "clock ram battery"),
    0x11: ("mbc3", ""),
    0x12: ("mbc3", "ram"),
    0x13: ("mbc3", "ram battery"),
    0x19: ("mbc5", ""),
    0x1A: ("mbc5", "ram"),
    0x1B: ("mbc5", "ram battery"),
    0x1C: ("mbc5", "rumble"),
    0x1D: ("mbc5", "rumble ram"),
    0x1E: ("mbc5", "rumble ram battery"),
    0x20: ("mbc6", "ram battery"),
    0x22: ("mbc7", "ram battery"),
    0xC0: ("wisdom_tree", ""),
    0xFC: ("camera", "ram battery"),
    0xFE: ("huc3", "clock ram battery"),
    0xFF: ("huc1", "ram battery"),
}
MMM01_TYPES = (0x0B, 0x0C, 0x0D)
_LACKING = {0xBC: "TPP1", 0xBE: "Bung multicart", 0xFD: "Bandai TAMA5"}
_FIXED_RAM = {
    "mbc2": MBC2_RAM_SIZE,
    "mbc6": 32 * KIB,
    "mbc7": 256,
    "camera": 128 * KIB,
    "wisdom_tree": 0,
}
_WISDOM_TREE = re.compile(rb"WISDOM[ \0]TREE")
_RAM_SIZES = {2: 8 * KIB, 3: 32 * KIB, 4: 128 * KIB, 5: 64 * KIB}
_ROM_REACH: dict[Mapper, int] = {
    "none": 32 * KIB,
    "mbc1": 2 * MIB,
    "mbc2": 256 * KIB,
    "mbc30": 4 * MIB,
}
_MULTICART_GAME_SIZE = 256 * KIB
_FEATURES = ("ram", "battery", "timer", "rumble")  # as Pan Docs names the types


class UnknownMapperError(DotclockError):
    """The ROM may yet run with a mapper that the user chooses."""


class CartridgeType(NamedTuple):
    mapper: Mapper
    ram_size: int
    has_battery: bool
    has_clock: bool
    has_rumble: bool


def booting_part(data: bytes) -> bytes:
    """The ROM from where the console starts, which on an MMM01 is its last 32 KiB."""
    menu = data[-32 * KIB :]
    if len(data) <= len(menu) or not menu.startswith(LOGO, LOGO_ADDRESS):
        return data
    # Mani's collections call themselves MBC3, and the first game's header is too small for them.
    sizes = [32 * KIB << it[ROM_SIZE_ADDRESS] for it in (data, menu)]
    is_mani = menu[TYPE_ADDRESS] == 0x11 != data[TYPE_ADDRESS] and sizes[0] < sizes[1] == len(data)
    return menu if menu[TYPE_ADDRESS] in MMM01_TYPES or is_mani else data


def read_cartridge_type(data: bytes, source: str, warnings: list[str]) -> CartridgeType:
    """What to emulate for the padded ROM `data`. Each guess adds to `warnings`."""
    header = booting_part(data)
    code, ram_code = header[TYPE_ADDRESS], header[RAM_SIZE_ADDRESS]
    if len(header) < len(data) and code not in MMM01_TYPES:
        code = MMM01_TYPES[0]
    if header[TYPE_ADDRESS : RAM_SIZE_ADDRESS + 1] == b"\xff\xff\xff":
        warnings.append(
            "The header's cartridge type and sizes are blank ($FF), so no mapper is declared. "
            "Real hardware ignores these bytes."
        )
        code = ram_code = 0
    named = _WISDOM_TREE.search(data if code == 0 else data[0x0134:0x013F])
    if named and len(data) > 32 * KIB:
        code = 0xC0
    if code in _LACKING:
        raise UnknownMapperError(
            f"{source}: the cartridge uses the {_LACKING[code]} mapper, which dotclock does not "
            "emulate"
        )
    if code not in _TYPES:
        raise UnknownMapperError(
            f"{source}: the header names an unknown mapper (cartridge type ${code:02X} at $0147)"
        )

    declared, features = _TYPES[code]
    ram_size = _ram_size(declared, "ram" in features, ram_code, warnings)
    mapper = _wired_mapper(declared, data, warnings)
    parts = "battery" in features, "clock" in features, "rumble" in features
    return fitted(CartridgeType(mapper, ram_size, *parts), data, warnings)


def chosen_type(choice: str, data: bytes, footer: CartridgeType | None) -> CartridgeType:
    """For "mbc5" with the rest as the file describes it, or for "mbc5+ram+battery"."""
    mapper, *listed = choice.split("+")
    if mapper not in MAPPERS or not set(listed) <= set(_FEATURES):
        raise DotclockError(
            f"{excerpt(choice)} is no mapper. Give one of {', '.join(MAPPERS)}, and after it any "
            f"of +{', +'.join(_FEATURES)}."
        )
    header = booting_part(data)
    if footer and not listed:
        return footer._replace(mapper=mapper)
    ram_size = footer.ram_size if footer else _RAM_SIZES.get(header[RAM_SIZE_ADDRESS], 0)
    # With no type to go by, RAM gets a battery: a needless save does less harm than a lost one.
    declared = _TYPES.get(header[TYPE_ADDRESS], (mapper, "battery" if ram_size else ""))[1]
    features = " ".join(listed).replace("timer", "clock") or declared
    if len(only := [its for each, its in _TYPES.values() if each == mapper]) == 1:
        features += only[0]
    if not ram_size and "ram" in features:
        ram_size = 32 * KIB
    parts = "battery" in features, "clock" in features, "rumble" in features
    return CartridgeType(mapper, ram_size, *parts)


def fitted(board: CartridgeType, data: bytes, warnings: list[str]) -> CartridgeType:
    """Without the parts that its mapper cannot have. Its limits add to `warnings`."""
    mapper, ram_size = board.mapper, _FIXED_RAM.get(board.mapper, board.ram_size)
    if mapper == "mbc3" and (len(data) > 2 * MIB or ram_size > 32 * KIB):
        mapper = "mbc30"
    if len(data) > _ROM_REACH.get(mapper, len(data)):
        warnings.append(
            f"{'A board with no mapper' if mapper == 'none' else mapper.upper()} reaches only the "
            f"first {format_size(_ROM_REACH[mapper])} of this ROM, here as on real hardware."
        )
    if mapper == "mbc6":
        warnings.append(
            "MBC6's flash chip is always blank here: what is written to it is not kept."
        )
    return CartridgeType(
        mapper,
        min(ram_size, 8 * KIB) if mapper == "none" else ram_size,
        has_battery=board.has_battery or mapper == "mbc7",  # an EEPROM needs none to remember
        has_clock=mapper == "huc3" or (board.has_clock and mapper in ("mbc3", "mbc30")),
        has_rumble=board.has_rumble and mapper == "mbc5",
    )


def _ram_size(mapper: Mapper, has_ram: bool, code: int, warnings: list[str]) -> int:
    if mapper in _FIXED_RAM:
        return _FIXED_RAM[mapper]
    size = _RAM_SIZES.get(code, 8 * KIB if has_ram else 0)
    if mapper == "none":
        size = min(size, 8 * KIB)
    if size and has_ram != (code in _RAM_SIZES):
        warnings.append(
            f"The cartridge type and the RAM size code (${code:02X}) disagree; the cartridge gets "
            f"{format_size(size)} of RAM. Real hardware ignores both and uses the chip it has."
        )
    return size


def _wired_mapper(declared: Mapper, data: bytes, warnings: list[str]) -> Mapper:
    """The variant that the header has no code for."""
    if declared == "none" and len(data) > 32 * KIB:
        # Up to 512 KiB, MBC1 needs only the one bank register that every mapper has.
        guess: Mapper = "mbc1" if len(data) <= 512 * KIB else "mbc5"
        warnings.append(
            f"The header declares no mapper for {format_size(len(data))} of ROM; it is banked as "
            f"{guess.upper()}. Real hardware without a mapper reaches only the first 32 KiB."
        )
        return guess
    second_game_has_logo = data.startswith(LOGO, _MULTICART_GAME_SIZE + LOGO_ADDRESS)
    if declared == "mbc1" and len(data) == MIB and second_game_has_logo:
        return "mbc1m"
    return declared
