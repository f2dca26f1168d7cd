"""GBX: a ROM with a footer that describes its board, for cartridges whose header lies.

The layout is version 1.0 of taizou's specification, as MAME's `gbxfile.h` describes it.
"""

import struct

from dotclock.errors import DotclockError
from dotclock.formats.files import KIB, format_size
from dotclock.formats.rom.cartridge_type import CartridgeType, Mapper, UnknownMapperError
from dotclock.formats.text import excerpt

_BOARD = struct.Struct(">4s3?x4xI")  # mapper; battery, rumble and clock; the RAM's size
_END = struct.Struct(">3I4x")  # the footer's size, and its major and minor version
_SIGNATURE = b"GBX!"
_LARGEST_RAM = 128 * KIB
_MAPPERS: dict[str, Mapper] = {
    "ROM": "none",
    "MBC1": "mbc1",
    "MB1M": "mbc1m",
    "MBC2": "mbc2",
    "MBC3": "mbc3",
    "MBC5": "mbc5",
    "MBC6": "mbc6",
    "MBC7": "mbc7",
    "MMM1": "mmm01",
    "HUC1": "huc1",
    "HUC3": "huc3",
    "CAMR": "camera",
    "WISD": "wisdom_tree",
}
_LACKING = {
    "TAM5": "Bandai TAMA5",
    "LICH": "Li Cheng",
    "NGHK": "New GB Color HK",
    "ROCK": "Rocket Games",
    "SAM1": "Sachen MMC1",
    "SAM2": "Sachen MMC2",
    "SNTX": "Sintax",
    "VF01": "Vast Fame",
}


def split_footer(data: bytes, source: str) -> tuple[bytes, bytes]:
    """The ROM and its footer, which is empty if the file is no GBX."""
    if len(data) < _END.size or not data.endswith(_SIGNATURE):
        return data, b""
    size, major, minor = _END.unpack(data[-_END.size :])
    if major > 0xFF:
        return data, b""  # a ROM may end in these four letters
    if major != 1:
        raise DotclockError(f"{source}: its GBX footer is version {major}.{minor}; only 1 is known")
    if not _BOARD.size + _END.size <= size < len(data):
        raise DotclockError(f"{source}: its GBX footer is damaged: it claims {format_size(size)}")
    return data[:-size], data[-size:]


def read_footer(footer: bytes, source: str, any_mapper: bool) -> CartridgeType:
    letters, battery, rumble, clock, ram_size = _BOARD.unpack_from(footer)
    code = letters.rstrip(b"\0 ").decode("latin-1")
    if code not in _MAPPERS and not any_mapper:
        name = f"{_LACKING[code]} ({code})" if code in _LACKING else excerpt(code)
        raise UnknownMapperError(
            f"{source}: its GBX footer names the {name} mapper, which dotclock does not emulate"
        )
    if ram_size > _LARGEST_RAM:
        raise DotclockError(
            f"{source}: its GBX footer names {format_size(ram_size)} of RAM, and a cartridge has "
            f"at most {format_size(_LARGEST_RAM)}"
        )
    whole_chip = 1 << (ram_size - 1).bit_length() if ram_size else 0
    return CartridgeType(_MAPPERS.get(code, "none"), whole_chip, battery, clock, rumble)
