import os
import struct
import time

import pytest

from dotclock import DotclockError, GameBoy
from tests.support.rom_files import make_rom


def console(tmp_path, cartridge=0x03):
    (tmp_path / "game.gb").write_bytes(make_rom(cartridge=cartridge, ram=2))
    gb = GameBoy(tmp_path / "game.gb")
    gb.poke(0x0000, 0x0A)
    return gb


@pytest.mark.parametrize("cartridge", [0x03, 0x06, 0x10, 0x1B])
def test_save_is_written_only_when_asked_and_loads_again(tmp_path, cartridge):
    gb = console(tmp_path, cartridge)
    assert gb.load_battery() == ()
    gb.poke(0xA001, 0xF5)
    gb.run(frames=1)
    assert os.listdir(tmp_path) == ["game.gb"]
    gb.save_battery()
    assert (tmp_path / "game.sav").read_bytes()[:2] == b"\xff\xf5"
    gb = console(tmp_path, cartridge)
    gb.load_battery()
    assert gb.peek(0xA001) == 0xF5


@pytest.mark.parametrize(("real_time", "hours"), [(False, 1), (True, 3)])
def test_clock_gains_real_time_only_when_asked(tmp_path, real_time, hours):
    footer = struct.pack("<10IQ", 0, 0, 1, *[0] * 7, int(time.time()) - 7200)
    (tmp_path / "game.sav").write_bytes(bytes(0x2000) + footer)
    gb = console(tmp_path, 0x10)
    gb.load_battery(real_time=real_time)
    for address, value in [(0x6000, 0), (0x6000, 1), (0x4000, 0x0A)]:
        gb.poke(address, value)
    assert gb.peek(0xA000) == hours


def test_after_saving_elsewhere_the_save_keeps_going_there(tmp_path):
    (tmp_path / "game.sav").mkdir()
    gb = console(tmp_path)
    with pytest.raises(DotclockError, match=r"game\.sav"):
        gb.load_battery()
    with pytest.raises(DotclockError, match="save elsewhere"):
        gb.save_battery()
    gb.save_battery(tmp_path / "other.sav")
    gb.poke(0xA000, 1)
    gb.save_battery()
    assert (tmp_path / "other.sav").read_bytes()[0] == 1


def test_cartridge_without_a_battery_has_no_save(tmp_path):
    gb = console(tmp_path, 0x02)
    gb.poke(0xA000, 1)
    assert gb.load_battery() == ()
    with pytest.raises(DotclockError, match="no battery"):
        gb.save_battery()
