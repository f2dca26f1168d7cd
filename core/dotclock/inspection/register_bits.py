"""The I/O registers, decoded bit by bit."""

from collections.abc import Sequence
from typing import NamedTuple

from dotclock.registers import ADDRESSES

CGB_REGISTERS = ("KEY1", "VBK", "HDMA5", "BCPS", "BCPD", "OCPS", "OCPD", "OPRI", "SVBK")


class BitField(NamedTuple):
    bits: str  # "7" or "1-0"
    name: str
    value: int
    meaning: str


class Register(NamedTuple):
    name: str
    address: int
    value: int
    fields: tuple[BitField, ...]


_Layout = tuple[int, int, str, Sequence[str]]  # highest bit, lowest bit, name, each value's meaning
_OFF_ON, _NO_YES, _MAPS = ("off", "on"), ("no", "yes"), ("$9800", "$9C00")
SHADE_NAMES = ("white", "light grey", "dark grey", "black")


def _bit(bit: int, name: str, meanings: Sequence[str] = _OFF_ON) -> _Layout:
    return bit, bit, name, meanings


def _palette(first: int) -> list[_Layout]:
    return [(2 * n + 1, 2 * n, f"Colour {n}", SHADE_NAMES) for n in range(3, first - 1, -1)]


def _interrupts(meanings: Sequence[str]) -> list[_Layout]:
    names = ("Joypad", "Serial", "Timer", "STAT", "VBlank")
    return [_bit(4 - n, name, meanings) for n, name in enumerate(names)]


_PALETTE_INDEX: list[_Layout] = [
    _bit(7, "Auto-increment"),
    (5, 3, "Palette", ()),
    (2, 1, "Colour", ()),
    _bit(0, "Byte", ("low", "high")),
]
_LENGTH: _Layout = 5, 0, "Initial length timer", ()
_DUTY_AND_LENGTH: list[_Layout] = [(7, 6, "Duty", ("12.5 %", "25 %", "50 %", "75 %")), _LENGTH]
_ENVELOPE: list[_Layout] = [
    (7, 4, "Initial volume", ()),
    _bit(3, "Envelope", ("down", "up")),
    (2, 0, "Envelope pace", ("off", *(f"{pace}/64 s" for pace in range(1, 8)))),
]
_CONTROL: list[_Layout] = [_bit(6, "Length timer"), (2, 0, "Period, high bits", ())]
_VOLUMES = [f"{volume}/8" for volume in range(1, 9)]
# A bit for each channel, with channel 1 lowest.
_CHANNELS = [" ".join(str(n + 1) for n in range(4) if m >> n & 1) or "none" for m in range(16)]
_LAYOUTS: dict[str, list[_Layout]] = {
    "LCDC": [
        _bit(7, "LCD"),
        _bit(6, "Window map", _MAPS),
        _bit(5, "Window"),
        _bit(4, "Tiles", ("$8800-$97FF", "$8000-$8FFF")),
        _bit(3, "Background map", _MAPS),
        _bit(2, "Object size", ("8 x 8", "8 x 16")),
        _bit(1, "Objects"),
        _bit(0, "Background and window"),
    ],
    "STAT": [
        _bit(6, "LYC interrupt"),
        _bit(5, "Mode 2 interrupt"),
        _bit(4, "Mode 1 interrupt"),
        _bit(3, "Mode 0 interrupt"),
        _bit(2, "LY = LYC", _NO_YES),
        (1, 0, "Mode", ("HBlank", "VBlank", "OAM scan", "drawing")),
    ],
    "SCY": [(7, 3, "Tile row", ()), (2, 0, "Fine scroll", ())],
    "SCX": [(7, 3, "Tile column", ()), (2, 0, "Fine scroll", ())],
    "BGP": _palette(0),
    "OBP0": _palette(1),
    "OBP1": _palette(1),
    "KEY1": [_bit(7, "Speed", ("normal", "double")), _bit(0, "Switch armed", _NO_YES)],
    "VBK": [_bit(0, "Bank", ())],
    "HDMA5": [_bit(7, "HBlank DMA", ("armed", "idle")), (6, 0, "Blocks left, less one", ())],
    "BCPS": _PALETTE_INDEX,
    "OCPS": _PALETTE_INDEX,
    "OPRI": [_bit(0, "Object priority", ("by OAM index", "by X"))],
    "SVBK": [(2, 0, "Bank", ("1", *"1234567"))],
    "IF": _interrupts(("no", "requested")),
    "IE": _interrupts(_OFF_ON),
    "TAC": [_bit(2, "Timer"), (1, 0, "Counts every", [f"{n} M-cycles" for n in (256, 4, 16, 64)])],
    "NR10": [
        (6, 4, "Sweep pace", ("off", *(f"{pace}/128 s" for pace in range(1, 8)))),
        _bit(3, "Sweep", ("up", "down")),
        (2, 0, "Sweep step", ()),
    ],
    **dict.fromkeys(("NR11", "NR21"), _DUTY_AND_LENGTH),
    **dict.fromkeys(("NR12", "NR22", "NR42"), _ENVELOPE),
    **dict.fromkeys(("NR14", "NR24", "NR34"), _CONTROL),
    "NR30": [_bit(7, "DAC")],
    "NR32": [(6, 5, "Output level", ("mute", "100 %", "50 %", "25 %"))],
    "NR41": [_LENGTH],
    "NR43": [
        (7, 4, "Clock shift", ()),
        _bit(3, "LFSR width", ("15 bits", "7 bits")),
        (2, 0, "Clock divider", ("0.5", *"1234567")),
    ],
    "NR44": _CONTROL[:1],
    "NR50": [
        _bit(7, "VIN left"),
        (6, 4, "Left volume", _VOLUMES),
        _bit(3, "VIN right"),
        (2, 0, "Right volume", _VOLUMES),
    ],
    "NR51": [(7, 4, "Left channels", _CHANNELS), (3, 0, "Right channels", _CHANNELS)],
    "NR52": [_bit(7, "Audio"), (3, 0, "Channels on", _CHANNELS)],
}


def bit_fields(register: str, value: int, cgb_mode: bool = False) -> tuple[BitField, ...]:
    """The highest bits first. A register that is one plain number has none."""
    fields = []
    for high, low, name, meanings in _LAYOUTS.get(register, ()):
        number = value >> low & (1 << high - low + 1) - 1
        if cgb_mode and register == "LCDC" and high == 0:
            name = "Background priority"
        bits = str(high) if high == low else f"{high}-{low}"
        fields.append(BitField(bits, name, number, meanings[number] if meanings else str(number)))
    return tuple(fields)


def decode_register(name: str, value: int, cgb_mode: bool = False) -> Register:
    return Register(name, ADDRESSES[name], value, bit_fields(name, value, cgb_mode))
