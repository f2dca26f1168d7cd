import errno
import os
import struct
import subprocess
import sys

import pytest

from dotclock.errors import DotclockError
from dotclock.formats.rom.rom import load_rom
from dotclock.formats.saves.battery import BatteryFile, Save, encode_save, parse_save
from dotclock.formats.saves.clocks import Clock, ClockRegisters
from tests.support.rom_files import damaged_copies, make_rom

PLAIN = load_rom(make_rom(cartridge=0x03, ram=2))
TIMER = load_rom(make_rom(cartridge=0x10, ram=2))
MBC2 = load_rom(make_rom(cartridge=0x06))
OLD, NEW = b"\1" * 0x2000, b"\2" * 0x2000
CLOCK = Clock(ClockRegisters(1, 2, 3, 4, 1), ClockRegisters(5, 6, 7, 8, 0), 1_700_000_000)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "game.sav").write_bytes(OLD)
    return tmp_path / "game.sav"


@pytest.mark.parametrize("layout", ["<10II", "<10IQ"])
def test_clock_footer_keeps_its_size(layout):
    data = OLD + struct.pack(layout, 1, 2, 3, 4, 1, 5, 6, 7, 8, 0, 1_700_000_000)
    assert parse_save(data, TIMER) == Save(OLD, CLOCK)
    assert encode_save(Save(NEW, CLOCK), TIMER, data) == NEW + data[0x2000:]


def test_clock_without_ram_is_only_a_footer():
    rom = load_rom(make_rom(cartridge=0x0F))
    data = encode_save(Save(b"", CLOCK), rom)
    assert (len(data), parse_save(data, rom).clock) == (48, CLOCK)


def test_clock_runs_on_while_the_game_is_closed_unless_halted():
    later = CLOCK.timestamp + 252 * 86400 + 3659
    assert CLOCK.at(later).live == (0, 3, 4, 0, 0x80)
    assert CLOCK.at(CLOCK.timestamp - 5).live == CLOCK.live
    halted = CLOCK._replace(live=ClockRegisters(control=0x40))
    assert halted.at(later).live == halted.live


@pytest.mark.parametrize("data", [b"\x21" * 256, b"\xf1\xf2" * 256, b"\xf1\xf2" * 256 + OLD])
def test_mbc2_save_keeps_its_layout(data):
    save = parse_save(data, MBC2)
    assert save.ram == b"\xf1\xf2" * 256
    assert encode_save(save, MBC2, data) == data


def test_64_kib_save_is_never_shortened(path):
    path.write_bytes(OLD * 8)
    file = BatteryFile(PLAIN, path)
    assert file.load() == Save(OLD)
    file.store(Save(NEW))
    assert path.read_bytes() == NEW + OLD * 7


def test_short_save_is_padded_with_a_warning(path):
    path.write_bytes(b"\1" * 2048)
    file = BatteryFile(PLAIN, path)
    assert file.load().ram == b"\1" * 2048 + b"\xff" * 6144
    assert "2 KiB" in file.warnings[0]


def test_save_belongs_beside_the_rom_and_loading_writes_nothing(tmp_path):
    (tmp_path / "game.gbc").write_bytes(PLAIN.data)
    file = BatteryFile(load_rom(tmp_path / "game.gbc"))
    assert file.load() is None
    assert os.listdir(tmp_path) == ["game.gbc"]
    file.store(Save(NEW))
    assert sorted(os.listdir(tmp_path)) == ["game.gbc", "game.sav"]


def test_backup_holds_the_save_as_it_was_found(path):
    file = BatteryFile(PLAIN, path)
    file.store(Save(NEW))
    file.store(Save(bytes(0x2000)))
    assert path.with_name("game.sav.bak").read_bytes() == OLD
    BatteryFile(PLAIN, path).store(Save(NEW))
    assert path.with_name("game.sav.bak2").read_bytes() == OLD


def test_two_writers_lose_neither_each_others_saves_nor_the_one_that_they_found(path):
    files = BatteryFile(PLAIN, path), BatteryFile(PLAIN, path)
    for file in files:
        file.load()
    saves = [bytes([100 + turn]) * 0x2000 for turn in range(8)]
    told = [files[turn % 2].store(Save(ram)) for turn, ram in enumerate(saves)]
    assert told[0] == () and "game.other.sav" in told[1][0] and all(told[1:])
    assert {it.read_bytes() for it in path.parent.iterdir()} == {OLD, *saves}
    assert path.with_name("game.sav.bak").read_bytes() == OLD


def test_save_that_could_not_be_read_is_never_overwritten(path):
    path.write_bytes(OLD * 300)
    file = BatteryFile(PLAIN, path)
    with pytest.raises(DotclockError, match=r"game\.sav"):
        file.load()
    path.write_bytes(OLD)  # readable again, but the game has started without it
    with pytest.raises(DotclockError, match="save elsewhere"):
        file.store(Save(NEW))
    assert path.read_bytes() == OLD


def test_full_disk_is_reported_and_leaves_the_save_whole(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(DotclockError, match=r"game\.sav.*no space left"):
        BatteryFile(PLAIN, path).store(Save(NEW))
    assert (os.listdir(path.parent), path.read_bytes()) == (["game.sav"], OLD)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_linked_save_stays_a_link(path):
    link = path.with_name("link.sav")
    link.symlink_to(path)
    BatteryFile(PLAIN, link).store(Save(NEW))
    assert link.is_symlink()
    assert path.read_bytes() == NEW


STALLING_WRITER = """
import sys
from dotclock.formats import files
from dotclock.formats.saves import battery
from dotclock.formats.rom.rom import load_rom

def write_half(path, data):
    if path.suffix != ".sav":
        return files.write_file(path, data)
    with files.replacing(path) as file:
        file.write(data[:100])
        file.flush()
        print("writing", flush=True)
        sys.stdin.read()

battery.write_file = write_half
battery.BatteryFile(load_rom(sys.argv[1])).store(battery.Save(bytes(0x2000)))
"""


def test_process_killed_in_mid_write_leaves_the_save_whole(path):
    path.with_suffix(".gb").write_bytes(PLAIN.data)
    command = [sys.executable, "-c", STALLING_WRITER, path.with_suffix(".gb")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"writing"
        process.kill()
    assert path.read_bytes() == path.with_name("game.sav.bak").read_bytes() == OLD


@pytest.mark.parametrize("rom", [PLAIN, TIMER, MBC2], ids=["plain", "timer", "mbc2"])
def test_damaged_save_loads_and_is_written_back_no_shorter(rom):
    clock = CLOCK if rom.has_clock else None
    fresh = Save(b"\xf7" * rom.ram_size, clock)
    for copy in damaged_copies(encode_save(Save(OLD[: rom.ram_size], clock), rom), 500):
        assert len(parse_save(copy, rom).ram) == rom.ram_size
        written = encode_save(fresh, rom, copy)
        assert len(written) >= len(copy)
        assert parse_save(written, rom) == fresh
