import struct

import pytest

from dotclock import GameBoy, assemble
from dotclock.formats.rom.rom import load_rom
from tests.support.consoles import finish, without_fast_path
from tests.support.rom_files import make_rom

TYPES = {"huc1": 0xFF, "huc3": 0xFE, "mbc6": 0x20, "mbc7": 0x22, "camera": 0xFC}
BANK = 0x4000


def console(mapper):
    if mapper == "mmm01":
        games = make_rom(0x80000, cartridge=1)
        return GameBoy(games[:-0x8000] + make_rom(cartridge=0x0D, ram=3, title=b"MENU"))
    if mapper == "wisdom_tree":
        return GameBoy(make_rom(0x20000, patch={0x2000: b"WISDOM\0TREE"}))
    return GameBoy(make_rom(0x80000, cartridge=TYPES[mapper], ram=3))


def write(gb, *pairs):
    for address, value in zip(pairs[::2], pairs[1::2], strict=True):
        gb.poke(address, value)


def banks(gb):
    return gb.peek(0x3FFE), gb.peek(0x7FFE)


def test_mmm01_starts_in_its_menu_and_then_fences_off_a_game():
    gb = console("mmm01")
    assert gb.rom.title == "MENU" and gb.inspect().memory.bank_at(0) == 30 and not gb.rom.warnings
    write(gb, 0x2000, 0x08, 0x6000, 0x18 << 1, 0x4000, 0x42, 0x0000, 0x30, 0x0000, 0x7A)
    assert banks(gb) == (8, 9)
    write(gb, 0x2000, 0x7B, 0x4000, 0x31, 0x6000, 0x01, 0xA000, 0x55)
    assert banks(gb) == (8, 11) and gb.peek(0xA000, 2) == 0x55


def test_an_mmm01_dump_with_its_menu_first_is_the_same_cartridge():
    data = console("mmm01").rom.data
    assert load_rom(data[-0x8000:] + data[:-0x8000]).data == data


def test_wisdom_tree_switches_all_32_kib_by_the_address():
    gb = console("wisdom_tree")
    assert banks(gb) == (0, 1)
    write(gb, 0x0102, 0)
    assert banks(gb) == (4, 5)


def test_huc1_shows_ram_unless_infrared_is_chosen():
    gb = console("huc1")
    write(gb, 0x2000, 9, 0x4000, 2, 0xA000, 7, 0x0000, 0x0E, 0xA000, 1)
    assert (banks(gb), gb.peek(0xA000)) == ((0, 9), 0xC0)
    write(gb, 0x0000, 0)
    assert gb.peek(0xA000) == gb.peek(0xA000, 2) == 7


def huc3(gb, *commands):
    results = []
    for command in commands:
        write(gb, 0, 0x0B, 0xA000, command, 0, 0x0D, 0xA000, 0xFE)
        assert gb.peek(0xA000) & 1
        write(gb, 0, 0x0C)
        results.append(gb.peek(0xA000) & 15)
    return results


def huc3_time(gb):
    return huc3(gb, 0x60, 0x40, 0x50, *[0x10] * 6)[3:]


def test_huc3s_clock_is_set_runs_over_midnight_and_is_saved(tmp_path):
    gb = console("huc3")
    assert huc3(gb, 0x62) == [1]
    huc3(gb, 0x40, 0x50, 0x3F, 0x39, 0x35, 0x37, 0x30, 0x30, 0x61)  # minute 1439 of day 7
    gb.run(frames=3600)
    assert huc3_time(gb) == [0, 0, 0, 8, 0, 0]
    gb.save_battery(tmp_path / "a.sav")
    assert struct.unpack("<8xHH5x", (tmp_path / "a.sav").read_bytes()[0x8000:]) == (0, 8)
    other = console("huc3")
    assert other.load_battery(tmp_path / "a.sav") == ()
    other.reset()
    assert huc3_time(other) == [0, 0, 0, 8, 0, 0]


def test_mbc6_has_two_windows_of_each_kind_and_a_flash_chip():
    gb = console("mbc6")
    write(gb, 0x2000, 7, 0x3000, 11, 0, 0x0A, 0x0400, 5, 0x0800, 2, 0xA001, 1, 0xB001, 2)
    assert (gb.peek(0x5FFE), gb.peek(0x7FFE)) == (3, 5)
    write(gb, 0x0400, 2, 0x0800, 5)
    assert (gb.peek(0xA001), gb.peek(0xB001)) == (2, 1)
    write(gb, 0x0C00, 1, 0x2800, 8, 0x3800, 8, 0x2000, 2, 0x3000, 1)
    write(gb, 0x5555, 0xAA, 0x6AAA, 0x55, 0x5555, 0x90)
    assert gb.inspect().memory.read(0x4000, 2) == b"\xc2\x81"


def eeprom(gb, bits):
    write(gb, 0xA080, 0, 0xA080, 0x80)
    out = ""
    for bit in bits.replace(" ", ""):
        write(gb, 0xA080, 0x80 | 2 * int(bit), 0xA080, 0xC0 | 2 * int(bit))
        out += str(gb.peek(0xA080) & 1)
    return out


def test_mbc7s_eeprom_takes_a_word_only_once_it_is_enabled():
    gb = console("mbc7")
    write(gb, 0, 0x0A, 0x4000, 0x40)
    store, load = f"01 01 00000011 {0x1234:016b}", "01 10 00000011" + "0" * 16
    eeprom(gb, store)
    assert eeprom(gb, load)[-17:] == "0" + "1" * 16
    eeprom(gb, "01 0011000000")
    eeprom(gb, store)
    assert int(eeprom(gb, load)[-17:], 2) == 0x1234
    assert gb.inspect().memory.read(0xA005, 4, 0) == b"\xff\x34\x12\xff"


def test_mbc7s_tilt_is_latched_and_replayed():
    def latched():
        write(gb, 0xA000, 0x55, 0xA010, 0xAA)
        return [gb.peek(it + 0x10) << 8 | gb.peek(it) for it in (0xA020, 0xA040)]

    gb = console("mbc7")
    write(gb, 0, 0x0A, 0x4000, 0x40)
    assert latched() == [0x81D0, 0x81D0]
    gb.run(frames=1)
    gb.press("tilt_right")
    gb.press("tilt_up")
    x, y = latched()
    assert x < 0x81D0 < y and gb.buttons == {"tilt_right", "tilt_up"}
    gb.seek(5)
    assert not gb.buttons


CAPTURE = """
HEADER type, $FC
    ld a, $10 :: ld [$4000], a
    ld hl, $A006 :: ld b, 16
:   ld a, $40 :: ld [hl+], a :: add a :: ld [hl+], a :: ld a, $C0 :: ld [hl+], a
    dec b :: jr nz, :-
    ld a, {exposure} :: ld [$A002], a
    ld a, 3 :: ld [$A000], a
Wait: ld a, [$A000] :: rra :: jr c, Wait
    xor a :: ld [$4000], a
    ld b, b
"""


def test_the_camera_takes_its_time_and_a_longer_exposure_is_lighter():
    def ink(gb):
        return sum(map(int.bit_count, gb.inspect().memory.read(0xA101, 0xE00)[::2]))

    short, long = (finish(CAPTURE.format(exposure=it)) for it in (6, 10))
    assert abs(long.clock - short.clock - 4 * 16 * 0x400) < 40
    assert 128 * 112 > ink(short) > ink(long) > 0
    exact = without_fast_path(GameBoy(assemble(CAPTURE.format(exposure=6)).rom))
    exact.seek(short.clock)
    assert exact.snapshot() == short.snapshot()


@pytest.mark.parametrize("mapper", [*TYPES, "mmm01", "wisdom_tree"])
@pytest.mark.parametrize("save", ["save_state", "export_bess"])
def test_each_comes_back_from_a_state(mapper, save, tmp_path):
    def seen(gb):
        memory = gb.inspect().memory
        return [memory.read(it, 0x2000) for it in (0x2000, 0x4000, 0x6000, 0xA000)]

    gb, other = console(mapper), console(mapper)
    write(
        gb,
        0x2000,
        6,
        0x3000,
        7,
        0x0002,
        0x4A,
        0x0402,
        0x0A,
        0x4002,
        0x40 if mapper == "mbc7" else 1,
    )
    write(gb, 0xA000, 0x55, 0xA010, 0xAA)
    getattr(gb, save)(tmp_path / "state")
    assert seen(other) != seen(gb)
    other.load_state(tmp_path / "state")
    assert seen(other) == seen(gb)
