"""The mappers and MBC3's clock."""

import pytest

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock.hardware.cartridge import read_ram, write_mapper
from dotclock.header import LOGO, LOGO_ADDRESS

MBC1, MBC2, MBC3, MBC5, RUMBLE = 0x03, 0x06, 0x10, 0x1B, 0x1E


def cartridge(kind, banks, *writes, ram=3, multicart=False):
    """Each bank ends with its number. Each write is (address, value)."""
    code = "\n".join(f"ld a, {value} :: ld [{address}], a" for address, value in writes)
    first = assemble(f"HEADER type, {kind}\nHEADER ram, {ram}\n{code}\nld b, b\n: jr :-").rom
    rom = bytearray(first[:0x4000] * banks)
    for bank in range(banks):
        start = bank * 0x4000
        rom[start + 0x3FFE : start + 0x4000] = bank.to_bytes(2, "little")
        if bank and not multicart:
            rom[start + LOGO_ADDRESS : start + LOGO_ADDRESS + len(LOGO)] = bytes(len(LOGO))
    gb = GameBoy(bytes(rom), "dmg")
    assert gb.run(frames=1, until="ld b,b").reason == "ld b,b"
    return gb


def mapped(gb):
    return tuple(gb.peek(end - 2) | gb.peek(end - 1) << 8 for end in (0x4000, 0x8000))


@pytest.mark.parametrize(
    ("kind", "banks", "writes", "expected"),
    [
        (MBC1, 128, [], (0, 1)),
        (MBC1, 128, [(0x2000, 0x20), (0x4000, 1)], (0, 0x21)),
        (MBC1, 128, [(0x2000, 5), (0x4000, 2), (0x6000, 1)], (0x40, 0x45)),
        (MBC1, 8, [(0x2000, 0x10)], (0, 0)),
        (MBC2, 16, [(0x2100, 0x17)], (0, 7)),
        (MBC2, 16, [(0x2000, 7)], (0, 1)),
        (MBC3, 128, [(0x2000, 0xC0)], (0, 0x40)),
        (MBC3, 256, [(0x2000, 0xC0)], (0, 0xC0)),  # MBC30
        (MBC5, 512, [], (0, 1)),
        (MBC5, 512, [(0x2000, 0)], (0, 0)),
        (MBC5, 512, [(0x2000, 3), (0x3000, 1)], (0, 0x103)),
    ],
)
def test_rom_banks(kind, banks, writes, expected):
    assert mapped(cartridge(kind, banks, *writes)) == expected


def test_a_multicart_has_four_bits_of_bank_for_each_game():
    gb = cartridge(MBC1, 64, (0x2000, 0x12), (0x4000, 1), (0x6000, 1), multicart=True)
    assert mapped(gb) == (0x10, 0x12)


ENABLE = (0, 0x0A)


@pytest.mark.parametrize(
    ("kind", "writes", "expected"),
    [
        (MBC1, [(0xA000, 1), ENABLE], 0xFF),
        (MBC1, [ENABLE, (0xA000, 1), (0, 0)], 0xFF),
        (MBC1, [ENABLE, (0xA000, 1), (0x4000, 1)], 1),
        (MBC1, [ENABLE, (0xA000, 1), (0x4000, 1), (0x6000, 1)], 0xFF),
        (MBC2, [ENABLE, (0xA200, 0x35)], 0xF5),
        (MBC5, [ENABLE, (0xA000, 1), (0x4000, 1), (0xA000, 2), (0x4000, 0)], 1),
        (RUMBLE, [ENABLE, (0xA000, 1), (0x4000, 8)], 1),
    ],
)
def test_ram(kind, writes, expected):
    assert cartridge(kind, 4, *writes, ram=4 if kind == RUMBLE else 3).peek(0xA000) == expected


def clock_after_a_second(*start):
    settings = [
        w for unit, value in enumerate(start) for w in ((0x4000, 8 + unit), (0xA000, value))
    ]
    gb = cartridge(MBC3, 4, ENABLE, *settings)
    gb.run(frames=61)
    console, got = gb._session.console.cartridge, []
    assert list(console.rtc.latched) == [0] * 5
    write_mapper(console, 0x6000, 1)
    for unit in range(5):
        write_mapper(console, 0x4000, 8 + unit)
        got.append(read_ram(console, 0xA000))
    return got


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        ([0, 0, 0, 0, 0], [1, 0, 0, 0, 0]),
        ([59, 59, 23, 255, 0], [0, 0, 0, 0, 1]),
        ([59, 59, 23, 255, 1], [0, 0, 0, 0, 0x80]),
        ([63, 5, 0, 0, 0], [0, 5, 0, 0, 0]),
        ([7, 0, 0, 0, 0x40], [7, 0, 0, 0, 0x40]),
    ],
)
def test_the_clock_counts_carries_and_halts(start, expected):
    assert clock_after_a_second(*start) == expected
