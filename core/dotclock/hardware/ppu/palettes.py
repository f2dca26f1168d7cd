"""The CGB's palette RAM: eight palettes of four colours, behind an index and a data register."""

from typing import Annotated

from dotclock.hardware.record import Array, Byte, Record, compiled, inlined

_AUTO_INCREMENT = 0x80


class PaletteRam(Record):
    data: Annotated[Array[Byte], 64]
    index: Byte  # BCPS or OCPS


@inlined
def palette_color(ram: PaletteRam, palette: int, color: int) -> int:
    at = palette * 8 + color * 2
    return (ram.data[at] | ram.data[at + 1] << 8) & 0x7FFF


@compiled
def write_palette(ram: PaletteRam, value: int, locked: bool) -> None:
    """The index moves on even if the lock swallows the byte (SameSuite blocking_bgpi_increase)."""
    if not locked:
        ram.data[ram.index & 0x3F] = value
    if ram.index & _AUTO_INCREMENT:
        ram.index = _AUTO_INCREMENT | (ram.index + 1) & 0x3F
