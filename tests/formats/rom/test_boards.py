"""A board that a GBX footer or the user names, in place of the header's."""

import gzip
import hashlib
import json
import struct

import pytest

from dotclock import DotclockError, GameBoy
from dotclock.formats.rom import load_rom
from dotclock.saving import find_rom_of_state
from tests.support.rom_files import damaged_copies, make_rom

MBC1 = make_rom(0x10000, cartridge=1, patch={0x4000: b"\x11"})


def footer(mapper, battery=0, rumble=0, clock=0, ram=0, version=1, size=64):
    board = struct.pack(">4s3Bx2I", mapper, battery, rumble, clock, 0x10000, ram)
    return board + bytes(32) + struct.pack(">3I4s", size, version, 0, b"GBX!")


@pytest.mark.parametrize(
    ("tail", "board"),
    [
        (footer(b"MBC5", 1, 1, ram=0x2000), ("mbc5", 0x2000, True, False, True)),
        (footer(b"MBC3", 1, clock=1, ram=0x10000), ("mbc30", 0x10000, True, True, False)),
        (footer(b"MBC2", 1, clock=1), ("mbc2", 512, True, False, False)),
        (footer(b"MB1M", ram=0x1800), ("mbc1m", 0x2000, False, False, False)),
    ],
)
def test_a_footer_names_the_board_and_is_no_part_of_the_rom(tail, board):
    rom = load_rom(gzip.compress(MBC1 + tail))
    assert (rom.data, rom.board, rom.warnings) == (MBC1, board, ())


def test_the_largest_rom_has_room_for_a_footer():
    assert len(load_rom(MBC1.ljust(8 << 20) + footer(b"MBC5")).data) == 8 << 20
    with pytest.raises(DotclockError, match="too large"):
        load_rom(MBC1.ljust((8 << 20) + 64))


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        (footer(b"SNTX"), "Sintax"),
        (footer(b"NTO1"), "'NTO1' mapper"),
        (footer(b"MBC5", version=2), "version 2.0"),
        (footer(b"MBC5", size=1 << 30), "damaged"),
        (footer(b"MBC5", ram=1 << 20), "1 MiB of RAM"),
    ],
)
def test_a_footer_that_cannot_be_used_is_refused_by_name(tail, cause):
    with pytest.raises(DotclockError, match=cause):
        load_rom(MBC1 + tail)


def test_a_damaged_footer_runs_or_gives_our_error():
    for tail in damaged_copies(footer(b"MBC5", 1, ram=0x2000), 100):
        try:
            GameBoy(MBC1 + tail).run(lines=1)
        except DotclockError as error:
            assert "GBX" in str(error)


@pytest.mark.parametrize(
    ("data", "choice", "board"),
    [
        (make_rom(cartridge=3, ram=2), "MBC5", ("mbc5", 0x2000, True, False, False)),
        (make_rom(cartridge=0x97, ram=3), "mbc5", ("mbc5", 0x8000, True, False, False)),
        (MBC1, "MBC3+TIMER+RAM+BATTERY", ("mbc3", 0x8000, True, True, False)),
        (MBC1, "huc3", ("huc3", 0x8000, True, True, False)),
        (MBC1 + footer(b"LICH", 1, ram=0x2000), "mbc5", ("mbc5", 0x2000, True, False, False)),
    ],
    ids=range(5),
)
def test_the_users_mapper_goes_before_header_and_footer(data, choice, board):
    assert GameBoy(data, mapper=choice).rom.board == board


@pytest.mark.parametrize("choice", ["mbc4", "mbc5+sound", "", 5])
def test_a_mapper_that_does_not_exist_is_refused(choice):
    with pytest.raises(DotclockError, match="mbc5"):
        GameBoy(MBC1, mapper=choice)


def test_a_chosen_mapper_runs_and_a_state_brings_it_back(tmp_path):
    (path := tmp_path / "game.gb").write_bytes(MBC1)
    plain, chosen = GameBoy(path), GameBoy(path, mapper="mbc5")
    for gb in (plain, chosen):
        gb.poke(0x2000, 0)  # only an MBC5 can show bank 0 there
    assert (plain.peek(0x4000), chosen.peek(0x4000)) == (0x11, MBC1[0])
    chosen.save_state(state := tmp_path / "a.dcstate")
    assert find_rom_of_state(state).mapper == "mbc5"
    with pytest.raises(DotclockError, match="mapper 'mbc5'"):
        plain.load_state(state)


def test_a_state_that_took_the_footer_for_rom_still_opens(tmp_path, monkeypatch):
    monkeypatch.setattr("dotclock.formats.states.state.migrate", lambda *_: None)  # it is today's
    data = MBC1 + footer(b"MBC1")
    (gb := GameBoy(data)).save_state(path := tmp_path / "a.dcstate")
    state = json.loads(gzip.decompress(path.read_bytes())) | {"version": 4}
    state["rom"]["sha1"] = hashlib.sha1(data.ljust(0x20000, b"\xff")).hexdigest()
    path.write_bytes(gzip.compress(json.dumps(state).encode()))
    assert gb.load_state(path) == ()
