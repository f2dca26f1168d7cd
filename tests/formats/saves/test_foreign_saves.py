import os
import struct

import pytest

from dotclock import DotclockError, GameBoy
from tests.support.rom_files import damaged_copies, make_rom

ROM = make_rom(cartridge=0x10, ram=2)
RAM = bytes(range(256)) * 32
WHEN = 1_700_000_000
ZERO = WHEN - (4 * 24 + 13) * 3600 - 62
FOOTER = struct.pack("<10IQ", *(2, 1, 13, 4, 0) * 2, WHEN)


def loaded(folder, **files):
    (folder / "game.gb").write_bytes(ROM)
    for ending, data in files.items():
        (path := folder / f"game.{ending}").write_bytes(data)
        os.utime(path, (WHEN, WHEN))
    gb = GameBoy(folder / "game.gb")
    return gb, gb.load_battery()


def clock(gb):
    gb.poke(0, 0x0A)
    gb.poke(0x6000, 1)
    return [gb.poke(0x4000, register) and gb.peek(0xA000) for register in range(8, 12)]


@pytest.mark.parametrize(
    "files",
    [
        {"sav": RAM + FOOTER.ljust(512, b"\xff")},
        {"sav": RAM + FOOTER[:44].ljust(512, b"\xff")},
        {"sav": RAM + FOOTER.ljust(64, b"\0")},
        {"sav": RAM.ljust(0x8000, b"\xff") + FOOTER.ljust(0x8000, b"\0")},
        {"sav": RAM, "rtc": FOOTER},
        {"sav": RAM, "rtc": struct.pack(">I", ZERO)},
        {"sav": RAM, "rtc": struct.pack(">Q5B4x5B", WHEN, *(0, 4, 13, 1, 2) * 2)},
        {"sav": RAM, "gb.rtc": struct.pack("<d2B", ZERO, 0, 0)},
        {"srm": RAM, "rtc": struct.pack("<Q", ZERO)},
        {"gb.ram": RAM, "gb.rtc": struct.pack("<d9BQd", ZERO, 0, 0, 2, 1, 13, 4, 0, 0, 0, 9, WHEN)},
        {"ram": RAM, "rtc": struct.pack("<5BQ", 2, 1, 13, 4, 0, WHEN)},
        {"srm": RAM, "rtc": struct.pack(">5BQ", 2, 1, 13, 4, 0, WHEN * 1000 + 256)},
    ],
)
def test_the_common_forms_of_the_clock_are_read_and_survive_a_save(files, tmp_path):
    gb, warnings = loaded(tmp_path, **files)
    assert clock(gb) == [2, 1, 13, 4] and gb.peek(0xA005, 0) == 5
    assert len(warnings) == ("sav" not in files)
    gb.save_battery()
    for ending, data in files.items():
        now = (tmp_path / f"game.{ending}").read_bytes()
        assert now == data or (ending == "sav" and len(now) in (len(data), len(RAM) + 48))
    again = GameBoy(tmp_path / "game.gb")
    assert again.load_battery() == () and clock(again) == [2, 1, 13, 4]


@pytest.mark.parametrize("files", [{"sav": RAM + b"\x07" * 21}, {"sav": RAM, "rtc": b"\x07" * 99}])
def test_another_form_gets_a_warning(files, tmp_path):
    gb, (warning,) = loaded(tmp_path, **files)
    assert "clock" in warning and gb.peek(0xA005, 0) == 5


@pytest.mark.parametrize("files", [{"sav": b""}, {"gb.ram": b""}, {"sav": RAM, "rtc": b""}])
def test_an_empty_file_gets_a_note(files, tmp_path):
    (warning,) = loaded(tmp_path, **files)[1]
    assert "the file is empty" in warning


def test_a_rom_is_neither_read_nor_written_as_a_save(tmp_path):
    gb, _ = loaded(tmp_path)
    for act in (gb.load_battery, gb.save_battery, GameBoy(ROM).save_battery):
        with pytest.raises(DotclockError, match=r"game\.gb"):
            act(tmp_path / "game.gb")
    assert (tmp_path / "game.gb").read_bytes() == ROM


def test_a_damaged_clock_never_costs_the_ram(tmp_path):
    for data in damaged_copies(FOOTER.ljust(64, b"\xff"), 40):
        for files in ({"sav": RAM + data, "rtc": b""}, {"sav": RAM, "rtc": data[:10]}):
            assert loaded(tmp_path, **files)[0].inspect().memory.read(0xA000, 0x2000, 0) == RAM
