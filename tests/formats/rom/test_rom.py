import gzip
import os
import tracemalloc
import zipfile

import pytest

from dotclock.errors import DotclockError
from dotclock.formats.rom.archive import SeveralRomsError
from dotclock.formats.rom.rom import load_rom
from dotclock.header import LOGO
from tests.support.rom_files import damaged_copies, make_rom, make_zip

CLEAN = make_rom()
MIB = 1 << 20


def test_clean_rom_has_no_warnings():
    rom = load_rom(CLEAN)
    assert (rom.data, rom.title, rom.mapper, rom.ram_size) == (CLEAN, "TEST", "none", 0)
    assert rom.warnings == rom.refusals() == ()
    assert rom.beside(".sav") is None


def test_colour_flag_is_no_part_of_the_title():
    rom = load_rom(make_rom(title=b"FIFTEEN LETTERS\xc0"))
    assert (rom.title, rom.cgb) == ("FIFTEEN LETTERS", True)


@pytest.mark.parametrize("name", ["a.GB", "a.bin", "my game (v1.1).Sgb", "ゲーム.gbc", "a"])
def test_any_file_name_loads(tmp_path, name):
    (tmp_path / name).write_bytes(CLEAN)
    rom = load_rom(tmp_path / name)
    assert (rom.data, rom.name) == (CLEAN, name)


@pytest.mark.parametrize(
    ("cartridge", "size", "ram", "board"),
    [
        (0x03, 0x10000, 3, ("mbc1", 0x8000, True, False, False)),
        (0x02, 0x8000, 0, ("mbc1", 0x2000, False, False, False)),
        (0x01, MIB, 0, ("mbc1", 0, False, False, False)),
        (0x06, 0x8000, 0, ("mbc2", 512, True, False, False)),
        (0x09, 0x8000, 2, ("none", 0x2000, True, False, False)),
        (0x0F, 0x8000, 0, ("mbc3", 0, True, True, False)),
        (0x10, 0x8000, 5, ("mbc30", 0x10000, True, True, False)),
        (0x11, 4 * MIB, 0, ("mbc30", 0, False, False, False)),
        (0x1E, 8 * MIB, 4, ("mbc5", 0x20000, True, False, True)),
    ],
)
def test_header_gives_the_board(cartridge, size, ram, board):
    rom = load_rom(make_rom(size, cartridge=cartridge, ram=ram))
    assert (rom.mapper, rom.ram_size, rom.has_battery, rom.has_clock, rom.has_rumble) == board


def test_second_logo_in_bank_16_marks_a_multicart():
    assert load_rom(make_rom(MIB, cartridge=1, patch={0x40104: LOGO})).mapper == "mbc1m"


@pytest.mark.parametrize("size", [334, 0x4000])
def test_short_rom_is_padded_with_ff(size):
    rom = load_rom(CLEAN[:size])
    assert rom.data == CLEAN[:size] + b"\xff" * (0x8000 - size)
    assert "padded" in rom.warnings[0]
    assert not rom.refusals()


@pytest.mark.parametrize(
    "data",
    [CLEAN * 2, CLEAN * 3, CLEAN + b"\xff" * 0x8000, CLEAN + bytes(100), bytes(512) + CLEAN],
    ids=["twice", "thrice", "blank", "tail", "copier"],
)
def test_overdump_is_the_same_cartridge(data):
    rom = load_rom(data)
    assert (rom.sha1, rom.mapper, len(rom.warnings)) == (load_rom(CLEAN).sha1, "none", 1)


@pytest.mark.parametrize("code", [0, 6, 0x52])
def test_file_is_trusted_over_the_size_code(code):
    data = make_rom(0x18000, cartridge=0x19, size_code=code)
    rom = load_rom(data)
    assert rom.data == data + b"\xff" * 0x8000
    assert "file is trusted" in rom.warnings[0]


def test_64_kib_with_no_mapper_is_banked():
    rom = load_rom(make_rom(0x10000))
    assert rom.mapper == "mbc1"
    assert "only the first 32 KiB" in rom.warnings[0]


def test_rom_whose_header_was_never_filled_in_runs():
    rom = load_rom(b"\xff" * 0x100 + b"\x18\xfe" + b"\xff" * 0x7EFE)
    assert rom.mapper == "none"
    assert len(rom.refusals()) == 2


@pytest.mark.parametrize(
    ("address", "dmg", "cgb"), [(0x104, 1, 1), (0x133, 1, 0), (0x14D, 1, 1), (0x14E, 0, 0)]
)
def test_boot_roms_refuse_what_they_check(address, dmg, cgb):
    data = bytearray(CLEAN)
    data[address] ^= 1
    rom = load_rom(data)
    assert (len(rom.refusals()), len(rom.refusals(cgb=True))) == (dmg, cgb)
    assert rom.warnings
    assert all("real hardware" in warning.lower() for warning in rom.warnings)


PACKED = {
    "game.zip": make_zip(
        {
            "readme.txt": "hello",
            "game/": "",
            "game/tiles.bin": bytes(64),
            "game/Game.GB": CLEAN,
            "__MACOSX/game/._Game.GB": b"\0\5\x16\7",
        }
    ),
    "game.ZIP": make_zip({"readme.txt": "hello", "game.rom": CLEAN}),
    "game.gb.gz": gzip.compress(CLEAN, mtime=0),
    "game.gz": gzip.compress(CLEAN, mtime=0),
}


@pytest.mark.parametrize("name", PACKED)
def test_archive_loads_as_the_rom_inside(tmp_path, name):
    (tmp_path / name).write_bytes(PACKED[name])
    rom = load_rom(tmp_path / name)
    assert (rom.data, rom.warnings) == (CLEAN, ())
    assert rom.beside(".sav") == tmp_path / "game.sav"


def test_several_roms_are_listed_and_each_has_its_own_save(tmp_path):
    path = tmp_path / "pack.zip"
    path.write_bytes(make_zip({"a.gb": CLEAN, "../sub/b.gbc": make_rom(title=b"B")}))
    with pytest.raises(SeveralRomsError, match=r"(?s)b\.gbc.*a\.gb") as error:
        load_rom(path)
    for member in (error.value.members[0], "B.gbc"):
        rom = load_rom(path, member)
        assert (rom.title, rom.beside(".sav")) == ("B", tmp_path / "b.sav")
    with pytest.raises(DotclockError, match=r"no file named 'c\.gb'"):
        load_rom(path, "c.gb")


def encrypted_zip():
    data = bytearray(make_zip({"a.gb": CLEAN}))
    data[data.index(b"PK\1\2") + 8] |= 1
    return bytes(data)


REFUSED = {
    "empty": b"",
    "too short": CLEAN[:200],
    "web page": b"\n<!DOCTYPE html><html><body>Not found</body></html>" * 20,
    "text file": "Grüße aus dem Readme\r\n".encode("utf-16") * 40,
    "GBA": b"\x2e\0\0\xea\x24\xff\xae\x51\x69\x9a" + bytes(0x8000),
    "NES": b"NES\x1a" + bytes(0x8000),
    "damaged": make_zip({"a.gb": CLEAN})[:-30],
    "archive is damaged": gzip.compress(CLEAN)[:-9],
    "encrypted": encrypted_zip(),
    "no Game Boy ROM": make_zip({"a.txt": "a", "b.txt": "b"}),
    "other than Deflate": make_zip({"a.gb": CLEAN}, zipfile.ZIP_BZIP2),
    "TAMA5": make_rom(cartridge=0xFD),
    "TPP1": make_rom(cartridge=0xBC),
    "unknown mapper": make_rom(cartridge=0x42),
    "8 MiB": CLEAN + bytes(8 * MIB),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal_names_the_file_and_the_cause(tmp_path, cause):
    (tmp_path / "bad.gb").write_bytes(REFUSED[cause])
    with pytest.raises(DotclockError, match=rf"bad\.gb.*{cause}"):
        load_rom(tmp_path / "bad.gb")


def test_missing_file_and_folder_are_named(tmp_path):
    with pytest.raises(DotclockError, match=r"gone\.gb: no such file"):
        load_rom(tmp_path / "gone.gb")
    with pytest.raises(DotclockError, match="folder"):
        load_rom(tmp_path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipe_is_refused_rather_than_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.gb")
    with pytest.raises(DotclockError, match="pipe"):
        load_rom(tmp_path / "pipe.gb")


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: make_zip({"a.gb": data})])
def test_archive_is_refused_before_it_expands(pack):
    bomb = pack(bytes(40 * MIB))
    tracemalloc.start()
    with pytest.raises(DotclockError, match="8 MiB"):
        load_rom(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * MIB


@pytest.mark.parametrize("data", [CLEAN, *PACKED.values()], ids=["plain", *PACKED])
def test_damaged_rom_gives_a_cartridge_or_our_error(data):
    for copy in damaged_copies(data, 400):
        try:
            size = len(load_rom(copy).data)
        except DotclockError:
            continue
        assert size >= 0x8000
        assert size.bit_count() == 1
