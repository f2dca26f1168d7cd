"""What the boot ROM checks in a cartridge's header: the logo and the checksum."""

import numpy as np

LOGO_ADDRESS = 0x0104
LOGO = bytes.fromhex(
    "CE ED 66 66 CC 0D 00 0B 03 73 00 83 00 0C 00 0D"
    "00 08 11 1F 88 89 00 0E DC CC 6E E6 DD DD D9 99"
    "BB BB 67 63 6E 0E EC CC DD DC 99 9F BB B9 33 3E"
)
HEADER_CHECKSUM_ADDRESS = 0x014D
GLOBAL_CHECKSUM_ADDRESS = 0x014E
HEADER_END = 0x0150


def header_checksum(rom: bytes | bytearray) -> int:
    """The byte that belongs at $014D: it covers $0134 to $014C."""
    return -sum(byte + 1 for byte in rom[0x0134:HEADER_CHECKSUM_ADDRESS]) & 0xFF


def global_checksum(rom: bytes | bytearray) -> int:
    """The big-endian word that belongs at $014E: the sum of every other byte."""
    total = int(np.frombuffer(rom, np.uint8).sum(dtype=np.uint32))
    return total - sum(rom[GLOBAL_CHECKSUM_ADDRESS : GLOBAL_CHECKSUM_ADDRESS + 2]) & 0xFFFF
