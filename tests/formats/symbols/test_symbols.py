import zipfile

import pytest

from dotclock.errors import DotclockError
from dotclock.formats.rom.rom import load_rom
from dotclock.formats.symbols.symbol_files import find_symbols
from dotclock.formats.symbols.symbols import BOOT_BANK, Symbol
from tests.support.rom_files import damaged_copies, make_rom
from tests.support.symbol_files import parse_symbols

CLEAN = """; généré par rgblink
00:0150 Main
00:015a Main.loop
02:4abc Far
00:c000 wScroll
"""
EXPECTED = [
    ("Main", 0, 0x150),
    ("Main.loop", 0, 0x15A),
    ("Far", 2, 0x4ABC),
    ("wScroll", 0, 0xC000),
]
VARIANTS = {
    "clean": CLEAN.encode(),
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n").encode() + b"\x1a",
    "cr": CLEAN.replace("\n", "\r").encode(),
    "by hand": b"0150\tMain ; start\n\n 0:15A  Main.loop\n00000002:4ABC Far @x\nC000 wScroll",
    "annotated": CLEAN.encode() + b"00:0200 .data:10\n00:0150 Main\n",
    "wla-dx": b"[information]\nversion 3\n[labels]\n"
    + CLEAN.encode()
    + b"[definitions]\n00000010 _sizeof_Main\n[addr-to-line mapping v2]\n00:0150 0001:00000020\n",
    "noi": b"DEF Main 0x150\nDEF Main.loop 0x15A\nDEF Far 0x24ABC\nDEF wScroll 0xC000\nLOAD a.ihx",
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_spelling_gives_the_same_symbols(variant):
    symbols = parse_symbols(VARIANTS[variant])
    assert list(symbols.values()) == EXPECTED
    assert symbols.warnings == ()


@pytest.mark.parametrize(
    "line",
    ["bad line", "00:0200", "00:10000 Big", "zz:0100 X", "00:0200 A\x1bB", "DEF X 12", "-1:0 X"],
)
def test_bad_line_is_skipped_with_its_number(line):
    symbols = parse_symbols(f"00:0150 Main\n\n{line}\n00:0160 Next".encode(), "game.sym")
    assert list(symbols) == ["Main", "Next"]
    assert [warning[:17] for warning in symbols.warnings] == ["game.sym, line 3:"]


def test_flood_of_bad_lines_is_summed_up():
    assert "900 more lines" in parse_symbols(b"junk\n00:0150 Main\n" * 1000).warnings[-1]


def test_name_in_a_code_page_is_read_and_the_guess_is_told():
    symbols = parse_symbols("00:0150 Début".encode("cp1252"))
    assert symbols["Début"].address == 0x150
    assert "Windows-1252" in symbols.warnings[0]
    assert parse_symbols(rb"00:0150 D\u00e9but") == symbols


def test_labels_of_one_place_put_the_start_of_something_first():
    symbols = parse_symbols(b"0:200 TilesEnd\n0:200 Tiles.last\n0:200 Map\n0:200 Level")
    assert symbols.at(0, 0x200) == ("Map", "Level", "Tiles.last", "TilesEnd")
    assert symbols.at(0, 0x201) == ()


def test_one_name_may_label_two_places():
    symbols = parse_symbols(b"1:4000 Init\n2:4100 Init")
    assert symbols["Init"] == Symbol("Init", 1, 0x4000)
    assert symbols.at(2, 0x4100) == ("Init",)


def test_nearest_label_stays_within_its_bank_and_region():
    symbols = parse_symbols(CLEAN.encode() + b"7000 Everywhere\nBOOT:0000 Boot\n0:FF40 rLCDC")
    assert symbols.describe(0, 0x150) == "Main"
    assert symbols.describe(2, 0x4AD8) == "Far+$1C"
    assert symbols.describe(5, 0x7001) == "Everywhere+$1"
    assert symbols.describe(BOOT_BANK, 4) == "Boot+$4"
    for bank, address in [(3, 0x4AD8), (2, 0x4000), (0, 4), (0, 0xFF80), (0, 0xFF41)]:
        assert symbols.describe(bank, address) is None


def test_bank_0_of_an_unbanked_program_is_bank_1():
    symbols = parse_symbols(b"00:4000 Upper\n00:D000 wUpper")
    assert symbols.at(1, 0x4000) + symbols.at(1, 0xD000) == ("Upper", "wUpper")
    assert symbols.at(2, 0x4000) + symbols.at(2, 0xD000) == ()


def test_gbdk_sizes_and_bank_numbers_label_no_address():
    symbols = parse_symbols(b"DEF _main 0x200\nDEF l__CODE 0x210\nDEF b_far 0x2")
    assert symbols.describe(0, 0x212) == "_main+$12"
    assert symbols.describe(0, 2) is None
    assert symbols["b_far"].address == 2


def test_symbols_are_found_beside_the_rom(tmp_path):
    (tmp_path / "Game v1.2.gb").write_bytes(make_rom())
    rom = load_rom(tmp_path / "Game v1.2.gb")
    assert len(find_symbols(rom)) == 0
    (tmp_path / "Game v1.2.SYM").write_text("00:0150 Main")
    (tmp_path / "Game v1.2.noi").mkdir()
    symbols = find_symbols(rom)
    assert list(symbols) == ["Main"]
    assert "folder" in symbols.warnings[0]


@pytest.mark.parametrize("variant", ["clean", "utf-16", "wla-dx", "noi"])
def test_damaged_file_gives_only_sound_symbols(variant):
    for copy in damaged_copies(VARIANTS[variant], 500):
        try:
            symbols = parse_symbols(copy)
        except DotclockError as error:
            assert "not a symbol file" in str(error)
            continue
        for name, bank, address in symbols.labels:
            assert name.isprintable()
            assert 0 <= address <= 0xFFFF
            assert name in symbols.at(bank or int(0x4000 <= address < 0x8000), address)


@pytest.mark.parametrize(
    ("files", "names"),
    [
        ({"game.gb": "", "GAME.SYM": "One", "other.sym": "Two"}, ["One"]),
        ({"bin/game.gb": "", "debug/game.sym": "One"}, ["One"]),
        ({"a/game.gb": "", "b/game.gb": "", "a/game.sym": "One", "b/game.sym": "Two"}, ["One"]),
        ({"a/game.gb": "", "b/game.gb": "", "b/game.sym": "Two"}, []),
    ],
)
def test_a_roms_own_symbols_are_found_in_its_archive(tmp_path, files, names):
    with zipfile.ZipFile(path := tmp_path / "game.zip", "w") as archive:
        for name, label in files.items():
            archive.writestr(name, f"00:0150 {label}" if label else make_rom())
    rom = load_rom(path, next(iter(files)))
    assert list(find_symbols(rom)) == names
    (tmp_path / "game.sym").write_text("00:0150 Beside")
    assert list(find_symbols(rom)) == ["Beside"]
