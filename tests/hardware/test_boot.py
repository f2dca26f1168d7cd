"""What a CGB's boot ROM makes of the header. The figures are those of DocBoy's boot tests."""

import pytest

from dotclock import GameBoy
from dotclock.assembly import assemble


def booted(title=b"", maker=b"\x01", flag=0, source="nop"):
    """A maker of two letters is a new-style code."""
    rom = bytearray(assemble(source).rom)
    rom[0x134:0x144] = title.ljust(15, b"\0") + bytes([flag])
    rom[0x144:0x146], rom[0x14B] = (maker, 0x33) if len(maker) == 2 else (b"\0\0", maker[0])
    return GameBoy(bytes(rom), "cgb-e")


def background(title, maker=b"\x01"):
    """Colours 1 and 2, as the screen shows them."""
    colors = []
    for shade in (1, 2):
        gb = booted(title, maker, source=f"ld a, {shade} :: ldh [rBGP], a\n: jr :-")
        gb.run(frames=2)
        colors.append(bytes(gb.screen[0, 0]).hex())
    return colors


DEFAULT = ["7bff31", "0063c6"]


@pytest.mark.parametrize(
    ("title", "maker", "colors"),
    [
        (b"TETRIS", b"\x01", ["ffff00", "ff0000"]),
        (b"POKEMON RED", b"01", ["ff8484", "943939"]),
        (b"POKEMON BLUE", b"01", ["63a5ff", "0000ff"]),
        (b"VEGAS STAKES", b"01", ["7bff31", "008400"]),  # the same sum as the one above
        (b"POEKMON BLUE", b"01", DEFAULT),
        (b"TETRIS", b"\x02", DEFAULT),
        (b"TETRIS", b"02", DEFAULT),
    ],
)
def test_nintendos_games_get_their_colours_by_title(title, maker, colors):
    assert background(title, maker) == colors


def test_two_title_sums_get_the_logo_in_the_map():
    assert [booted(title).peek(0x9910) for title in (b"X", b"Y")] == [25, 0]


@pytest.mark.parametrize(
    ("title", "maker", "flag", "nops", "div"),
    [
        (b"REDUCTIONS", b"\x00", 0, 25, 0x26),
        (b"REDUCTIONS", b"00", 0, 17, 0x26),
        (b"REDUCTIONS", b"\x01", 0, 3, 0x28),
        (b"REDUCTIONS", b"\x01", 0x80, 14, 0x2F),
        (b"SYRACUSE", b"\x01", 0, 19, 0x33),
        (b"OBTAINED", b"\x01", 0, 53, 0x36),
        (b"APP-ARS", b"\x01", 0, 7, 0x3E),
    ],
)
def test_div_shows_how_long_the_search_took(title, maker, flag, nops, div):
    def read_after(count):
        gb = booted(title, maker, flag, f"ds {count}, 0 :: ldh a, [rDIV] :: ld b, b")
        gb.run(frames=1, until="ld b,b")
        return gb.cpu.a

    assert (read_after(nops), read_after(nops + 1)) == (div, div + 1)


@pytest.mark.parametrize(("flag", "svbk"), [(0x80, 0xF8), (0x84, 0xFF)])
def test_bit_2_of_the_colour_flag_asks_for_compatibility_mode(flag, svbk):
    assert booted(flag=flag).peek(0xFF70) == svbk


def test_vram_dma_goes_on_from_where_the_boot_rom_left_it():
    source = "ld a, $42 :: ld [$D430], a :: xor a :: ldh [rHDMA5], a :: nop :: ld b, b"
    gb = booted(flag=0x80, source=source)
    gb.run(frames=1, until="ld b,b")
    assert gb.peek(0x99D0) == 0x42
