"""The colours that a CGB's boot ROM gives a DMG game, and how long it takes to choose them.

It knows Nintendo's games by the sum of their title's bytes (Pan Docs, "Compatibility palettes").
The tables' figures, and the M-cycles of each step, are from the disassembly in ISSOtm/gb-bootroms.
DocBoy's boot_div tests measure the time.
"""

from typing import NamedTuple

Palette = tuple[int, ...]

# In the order of the search. Several titles share each of the last sums.
_SUMS = bytes.fromhex(
    "00 88 16 36 D1 DB F2 3C 8C 92 3D 5C 58 C9 3E 70 1D 59 69 19 35 A8 14 AA 75 95 99 34 "
    "6F 15 FF 97 4B 90 17 10 39 F7 F6 A2 49 4E 43 68 E0 8B F0 CE 0C 29 E8 B7 86 9A 52 01 "
    "9D 71 9C BD 5D 6D 67 3F 6B B3 46 28 A5 C6 D3 27 61 18 66 6A BF 0D F4 "
)
_FIRST_SHARED = 65
_SHARED = len(_SUMS) - _FIRST_SHARED
_FOURTH_LETTERS = b"BEFAARBEKEK R-URAR INAILICE R"  # of the games from _FIRST_SHARED on

# For each game: a scheme in the low five bits, and which of its palettes the objects get.
_GAMES = bytes.fromhex(
    "7C 08 12 A3 A2 07 87 4B 20 12 65 A8 16 A9 86 B1 68 A0 87 66 12 A1 30 3C 12 85 12 64 "
    "1B 07 06 6F 6E 6E AE AF 6F B2 AF B2 A8 AB 6F AF 86 AE A2 A2 12 AF 13 12 A1 6E AF AF "
    "AD 06 4C 6E AF AF 12 7C AC A8 6A 6E 13 A0 2D A8 2B AC 64 AC 6D 87 BC 60 B4 13 72 7C "
    "B5 AE AE 7C 7C 65 A2 6C 64 85 "
)
_OBP0_FIRST, _OBP1_FIRST, _OBP1_SECOND = 0x20, 0x40, 0x80  # with none, they get the background's

# Two palettes for objects, and then the background's.
_SCHEMES = (
    "7FFF 01DF 0112 0000  7FFF 7EEB 001F 7C00  7FFF 42B5 3DC8 0000",
    "231F 035F 00F2 0009  7FFF 421F 1CF2 0000  4FFF 7ED2 3A4C 1CE0",
    "7FFF 7FFF 7E8C 7C00  7FFF 32BF 00D0 0000  03ED 7FFF 255F 0000",
    "7FFF 7FFF 7E8C 7C00  7FFF 421F 1CF2 0000  036A 021F 03FF 7FFF",
    "7FFF 421F 1CF2 0000  7FFF 421F 1CF2 0000  7FFF 03EF 01D6 0000",
    "7FFF 421F 1CF2 0000  7FFF 7EEB 001F 7C00  7FFF 03EA 011F 0000",
    "7FFF 421F 1CF2 0000  7FFF 7EEB 001F 7C00  7FFF 027F 001F 0000",
    "7FFF 7E8C 7C00 0000  7FFF 7EEB 001F 7C00  7FFF 03FF 001F 0000",
    "299F 001A 000C 0000  7C00 7FFF 3FFF 7E00  7E74 03FF 0180 0000",
    "7FFF 01DF 0112 0000  7FFF 7E8C 7C00 0000  67FF 77AC 1A13 2D6B",
    "0000 7FFF 421F 1CF2  0000 7FFF 421F 1CF2  7ED6 4BFF 2175 0000",
    "7FFF 421F 1CF2 0000  7FFF 3FFF 7E00 001F  7FFF 7E8C 7C00 0000",
    "231F 035F 00F2 0009  7FFF 7EEB 001F 7C00  7FFF 6E31 454A 0000",
    "7FFF 421F 1CF2 0000  7FFF 32BF 00D0 0000  7FFF 6E31 454A 0000",
    "7FFF 421F 1CF2 0000  7FFF 7E8C 7C00 0000  7FFF 1BEF 0200 0000",
    "7FFF 7E8C 7C00 0000  7FFF 1BEF 0200 0000  7FFF 32BF 00D0 0000",
    "7FFF 1BEF 0200 0000  7FFF 7E8C 7C00 0000  7FFF 421F 1CF2 0000",
    "7FFF 03E0 0206 0120  7FFF 7E8C 7C00 0000  7FFF 421F 1CF2 0000",
    "7FFF 1BEF 0200 0000  7FFF 7E8C 7C00 0000  7FFF 32BF 00D0 0000",
    "7FFF 421F 1CF2 0000  7FFF 1BEF 0200 0000  0000 4200 037F 7FFF",
    "03FF 001F 000C 0000  7FFF 1BEF 0200 0000  7FFF 7E8C 7C00 0000",
    "7FFF 32BF 00D0 0000  7FFF 7E8C 7C00 0000  7FFF 42B5 3DC8 0000",
    "7FFF 5294 294A 0000  7FFF 5294 294A 0000  7FFF 5294 294A 0000",
    "7FFF 1BEF 0200 0000  7FFF 7E8C 7C00 0000  53FF 4A5F 7E52 0000",
    "7FFF 421F 1CF2 0000  7FFF 1BEF 0200 0000  7FFF 7E8C 7C00 0000",
    "7FFF 32BF 00D0 0000  7FFF 32BF 00D0 0000  639F 4279 15B0 04CB",
    "7FFF 7E8C 7C00 0000  7FFF 1BEF 0200 0000  7FFF 03FF 012F 0000",
    "7FFF 033F 0193 0000  7FFF 033F 0193 0000  7FFF 033F 0193 0000",
    "7FFF 421F 1CF2 0000  7FFF 7E8C 7C00 0000  7FFF 1BEF 6180 0000",
)

_SUMS_WITH_LOGO = (0x43, 0x58)


class Choice(NamedTuple):
    """Times are in M-cycles more than for a cartridge of another maker, with an old-style code."""

    title_sum: int  # 0 if the game is not Nintendo's
    background: Palette
    objects: Palette  # OBP0's four colours, then OBP1's
    maps_logo: bool  # the game expects the DMG's logo in the tile map
    search_cycles: int  # before the LCD is turned on, so they move only the divider
    load_cycles: int  # after the last wait for VBlank, and only for a DMG game


def choose_palettes(rom: bytes) -> Choice:
    by_nintendo, cycles = _check_maker(rom)
    title_sum = game = 0
    if by_nintendo:
        title_sum = sum(rom[0x0134:0x0144]) & 0xFF
        game, search = _find_game(title_sum, rom[0x0137])
        cycles += search
    flags, scheme = _GAMES[game], _GAMES[game] & 0x1F
    colors = tuple(int(color, 16) for color in _SCHEMES[scheme].split())
    first, second, background = colors[:4], colors[4:8], colors[8:]
    obp0 = first if flags & _OBP0_FIRST else background
    obp1 = second if flags & _OBP1_SECOND else first if flags & _OBP1_FIRST else background
    # It arranges thirty schemes by these flags, and then steps through them to the game's.
    cycles += 30 * (0 if flags & _OBP0_FIRST else 6)
    cycles += 30 * (0 if flags & _OBP1_FIRST else 6)
    cycles += 30 * (9 if flags & _OBP1_SECOND else 0)
    maps_logo = title_sum in _SUMS_WITH_LOGO
    load = 8 * (scheme - (_GAMES[0] & 0x1F)) + (250 if maps_logo else 0)
    return Choice(title_sum, background, obp0 + obp1, maps_logo, cycles, load)


def _check_maker(rom: bytes) -> tuple[bool, int]:
    """Whether it is Nintendo, and the M-cycles. The new code is compared a digit at a time."""
    if rom[0x014B] != 0x33:
        return rom[0x014B] == 0x01, 0
    if rom[0x0144] != ord("0"):
        return False, -1
    return rom[0x0145] == ord("1"), 8


def _find_game(title_sum: int, fourth_letter: int) -> tuple[int, int]:
    """Its place in `_GAMES`, or 0, and the M-cycles: 12 for each wrong sum, 23 for each letter."""
    place = _SUMS.find(title_sum)
    if place < 0:
        return 0, 142 + 12 * len(_SUMS)
    cycles = 150 + 12 * place
    if place < _FIRST_SHARED:
        return place, cycles
    for game in range(place, len(_GAMES), _SHARED):
        if _FOURTH_LETTERS[game - _FIRST_SHARED] == fourth_letter:
            return game, cycles + 18
        cycles += 23
    return 0, cycles + 8
