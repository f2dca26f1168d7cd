import struct
from dataclasses import replace

import pytest

from dotclock.assembly import assemble
from dotclock.demo import demo_program
from dotclock.errors import DotclockError
from dotclock.formats.rom.rom import load_rom
from dotclock.formats.states.bess.blocks import encode_bess, parse_bess
from dotclock.formats.states.state import read_state, write_bess
from dotclock.hardware.bus import peek, poke
from dotclock.hardware.traits import MODELS
from tests.support.bare_consoles import advance, resumed, started
from tests.support.rom_files import damaged_copies, make_rom

DEMO = load_rom(demo_program().rom)
FRAME = 70224


@pytest.fixture
def path(tmp_path):
    return tmp_path / "game.s0"


def on_line(console, line):
    while console.ppu.line != line:
        advance(console, 100)
    return console


def round_trip(path, console, rom):
    write_bess(path, console, rom)
    return resumed(rom, read_state(path).restore(rom).machine)


def picture(console):
    return bytes(console.ppu.lcd.pictures[console.ppu.lcd.finished].pixels)


def test_file_is_laid_out_as_the_specification_says(path):
    rom = load_rom(make_rom(0x10000, cartridge=0x1B, ram=2))
    console = started(rom, "dmg", 1001)
    for address, value in {0x0000: 0x0A, 0x2000: 3, 0xC001: 0x42, 0xFF43: 7}.items():
        poke(console, address, value)
    write_bess(path, console, rom)
    data = path.read_bytes()
    first, signature = struct.unpack("<I4s", data[-8:])
    assert (signature, data[first : first + 4], data[-16:-8]) == (b"BESS", b"NAME", b"END \0\0\0\0")
    core = data[data.index(b"CORE\xd0\0\0\0", first) + 8 :]
    assert struct.unpack_from("<HH4sH", core) == (1, 1, b"GDB ", 0x0100)
    assert struct.unpack_from("<4H", core, 0x0C) == (0x0013, 0x00D8, 0x014D, 0xFFFE)
    assert core[0x18 + 0x43] == 7
    size, offset = struct.unpack_from("<II", core, 0x98)
    assert (size, data[offset + 1]) == (0x2000, 0x42)
    assert b"MBC \x0c\0\0\0" + bytes.fromhex("00000a 002003 003000 004000") in core


@pytest.mark.parametrize("model", sorted({*MODELS, "cgb-e"}))
def test_demo_exported_in_vblank_goes_on_to_draw_the_same_frames(path, model):
    console = on_line(started(DEMO, model, 20 * FRAME), 152)
    assert write_bess(path, console, DEMO) == []
    machine, notes = read_state(path).restore(DEMO)
    assert (machine.model, machine.ppu.line, notes) == (console.model, 152, [])
    assert picture(advance(resumed(DEMO, machine), 5 * FRAME)) == picture(
        advance(console, 5 * FRAME)
    )


def test_loss_of_a_mid_line_position_is_told_both_ways(path):
    console = on_line(started(DEMO, "dmg", 20 * FRAME), 60)
    assert "mid-line" in write_bess(path, console, DEMO)[0]
    machine, notes = read_state(path).restore(DEMO)
    assert machine.ppu.line == 60
    assert "mid-line" in notes[0]


def test_export_on_any_dot_neither_loses_nor_repeats_an_instruction(path):
    source = "ld hl, $C000 :: ld bc, 200\n: inc [hl] :: push bc :: pop de :: rlc d :: dec c\n"
    rom = load_rom(assemble(source + "jr nz, :-\nhalt").rom)
    console = started(rom, "dmg", 1000)
    for _ in range(25):
        copy = advance(round_trip(path, advance(console, 3), rom), FRAME)
        assert (peek(copy, 0xC000), copy.cpu.sp) == (200, 0xFFFE)


def test_double_speed_and_banks_survive(path):
    source = "HEADER cgb, $80\nld a, 1 :: ldh [rKEY1], a :: stop\n: jr :-"
    rom = load_rom(assemble(source).rom)
    console = started(rom, "cgb-d", 3 * FRAME)
    values = {0xFF70: 0xFD, 0xD000: 0x55, 0xFF4F: 0xFF, 0x8000: 0x66, 0xFF68: 0x45, 0xFF69: 0x12}
    for address, value in values.items():
        poke(console, address, value)
    copy = round_trip(path, console, rom)
    assert copy.ppu.double_speed
    assert {address: peek(copy, address) for address in values} == values


@pytest.mark.parametrize("cartridge", [0x03, 0x06, 0x10, 0x1B])
def test_mapper_ram_and_clock_survive(path, cartridge):
    rom = load_rom(make_rom(0x40000, cartridge=cartridge, ram=3))
    console = started(rom, "dmg", 100)
    console.cartridge.rtc.counters[2] = 13 * rom.has_clock
    for address, value in {0x0000: 0x0A, 0x2100: 5, 0x4000: 2, 0x6000: 1, 0xA001: 0xF9}.items():
        poke(console, address, value)
    copy = round_trip(path, console, rom)
    assert (peek(copy, 0x7FFE), peek(copy, 0xA001)) == (5, 0xF9)
    assert copy.cartridge.rtc.counters[2] == 13 * rom.has_clock


def test_unknown_blocks_and_missing_memory_are_tolerated(path):
    write_bess(path, started(DEMO, "cgb-c", FRAME), DEMO)
    bess = parse_bess(path.read_bytes())
    buffers = bess.buffers._replace(vram=b"\1" * 0x2000, cartridge_ram=bytes(99))
    data = encode_bess(replace(bess, model=b"C   ", identity=None, buffers=buffers))
    path.write_bytes(data[:-16] + b"ODD!\2\0\0\0hi" + data[-16:])
    assert bytes(read_state(path).restore(DEMO).machine.ppu.vram) == b"\1" * 0x2000 + bytes(0x2000)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"CORE\xd0\0\0\0\1", b"CORE\xd0\0\0\0\2", "version 2"),
        (b"CORE", b"ROCE", "no CORE block"),
        (b"END ", b"DNE ", "past the end"),
        (b"INFO\x12\0\0\0TEST", b"INFO\x12\0\0\0BEST", "another ROM"),
        (b"MBC \x0c\0\0\0\0\0", b"MBC \x0c\0\0\0\0\xc0", "outside the cartridge"),
    ],
)
def test_broken_rule_is_named(path, old, new, cause):
    rom = load_rom(make_rom(cartridge=1))
    write_bess(path, started(rom, "dmg", 100), rom)
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(DotclockError, match=rf"game\.s0: .*{cause}"):
        read_state(path).restore(rom)


def test_damaged_file_gives_a_machine_that_runs_or_our_error(path):
    write_bess(path, started(DEMO, "cgb-c", 10 * FRAME), DEMO)
    loaded = 0
    for copy in damaged_copies(path.read_bytes(), 400):
        path.write_bytes(copy)
        try:
            machine = read_state(path).restore(DEMO).machine
        except DotclockError:
            continue
        assert advance(resumed(DEMO, machine), 1000).clock == machine.clock + 1000
        loaded += 1
    assert loaded > 20
