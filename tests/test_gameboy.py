import _thread
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import dotclock
from dotclock import DotclockError, GameBoy
from dotclock.assembly import assemble
from tests.support.consoles import MODELS, boot, finish

FRAME = 70224
IDLE = ": jr :-"
LCD_OFF = "xor a :: ldh [rLCDC], a :: ld b, b\n: jr :-"
BATTERY = "HEADER type, $1B\nHEADER ram, 3\n"


def test_every_public_name_exists_and_importing_the_package_loads_no_numpy():
    assert all(getattr(dotclock, name) for name in dotclock.__all__)
    check = "import dotclock, sys; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_with_no_rom_the_demo_runs_with_its_labels():
    gb = GameBoy()
    gb.run(frames=10)
    assert gb.symbols["MainLoop"].bank == 0
    assert len(np.unique(gb.screen.reshape(-1, 3), axis=0)) > 4


def test_a_path_brings_the_symbols_beside_it(tmp_path):
    program = assemble("Main: jr Main")
    (tmp_path / "game.gb").write_bytes(program.rom)
    (tmp_path / "game.sym").write_text(program.symbol_file())
    assert GameBoy(str(tmp_path / "game.gb")).symbols["Main"].address == 0x150


@pytest.mark.parametrize(("flag", "model"), [(0, "dmg"), (0x80, "cgb-d"), (0xC0, "cgb-d")])
def test_the_header_picks_the_model(flag, model):
    assert GameBoy(assemble(f"HEADER cgb, {flag}\nnop").rom).model == model


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rom": "missing.gb"}, "missing.gb"),
        ({"rom": b""}, "empty"),
        ({"rom": 7}, "path"),
        ({"model": "gba"}, "'dmg', 'cgb-c', 'cgb-d'"),
        ({"model": "dmg", "boot_rom": b"short"}, "256 bytes"),
        ({"boot_rom": "missing.bin"}, "missing.bin"),
    ],
)
def test_a_console_that_cannot_be_built_says_why(arguments, cause):
    with pytest.raises(DotclockError, match=cause):
        GameBoy(**arguments)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda gb: gb.run(), "how long"),
        (lambda gb: gb.run(frames=1.5), "whole number"),
        (lambda gb: gb.run(frames=10**20), "from"),
        (lambda gb: gb.run(frames=1, until="lunch"), "ld b,b"),
        (lambda gb: gb.step(dots=1, instructions=1), "no other"),
        (lambda gb: gb.run_to(line=154), "0 to 153"),
        (lambda gb: gb.run_to(line=0, dot=456), "0 to 455"),
        (lambda gb: gb.seek(-1), "clock"),
        (lambda gb: gb.peek(0x10000), "address"),
        (lambda gb: gb.peek("Nowhere"), "not a label"),
        (lambda gb: gb.peek(0x8000, bank=1), "no bank 1"),
        (lambda gb: gb.poke(0xC000, 256), "0 to 255"),
        (lambda gb: gb.poke(0x4000, 1, bank=1), "ROM"),
        (lambda gb: gb.poke_palette(0, 1), "DMG"),
        (lambda gb: gb.press("turbo"), "'start'"),
        (lambda gb: gb.set_register("x", 1), "'hl'"),
        (lambda gb: gb.listen(0), "rate"),
        (lambda gb: gb.restore_future(), "No future"),
    ],
)
def test_a_bad_argument_is_named_and_changes_nothing(call, cause):
    gb = boot(IDLE)
    before = gb.snapshot()
    with pytest.raises(DotclockError, match=cause):
        call(gb)
    assert gb.snapshot() == before
    assert gb.history.edits == ()


@pytest.mark.parametrize("source", [IDLE, LCD_OFF, "di :: halt", "stop"])
def test_a_frame_is_70224_dots_whatever_the_program_does(source):
    gb = boot(source)
    assert gb.run(frames=3).reason == "done"
    assert gb.clock == 3 * FRAME


def test_until_stops_at_the_ld_b_b():
    gb = boot("ld b, 7\nHere: ld b, b :: inc b\n: jr :-")
    assert gb.run(frames=1, until="ld b,b").reason == "ld b,b"
    assert (gb.cpu.b, gb.cpu.pc) == (7, gb.symbols["Here"].address)
    assert gb.run(frames=1, until="ld b, b").reason == "done"


def test_an_illegal_opcode_is_reported_and_time_goes_on():
    gb = boot("nop :: db $D3")
    assert gb.run(frames=2).reason == "illegal opcode"
    assert gb.clock == 2 * FRAME
    assert gb.cpu.fault == "The illegal opcode $D3 at $0151 locked the CPU."
    assert gb.step(instructions=1).reason == "illegal opcode"
    assert gb.run(frames=1).reason == "done"
    gb.step(instructions=-1)
    assert (gb.cpu.pc, gb.cpu.state) == (0x151, "running")


def test_steps_have_their_lengths_in_both_directions():
    gb = boot(IDLE)
    for step, clock in [({"frames": 2}, 2 * FRAME), ({"lines": -1}, 2 * FRAME - 456)]:
        assert gb.step(**step).clock == gb.clock == clock
    assert gb.step().clock == 2 * FRAME - 455
    stop = gb.step(frames=-5)
    assert (stop.reason, gb.clock) == ("history start", 0)


def test_a_step_of_modes_ends_on_a_first_dot():
    gb = boot(IDLE)
    gb.run_to(line=10, dot=5)
    assert [gb.step(modes=n).position[1:] for n in (1, 1, 1, -2)] == [
        (10, 80),
        (10, 252),
        (11, 0),
        (10, 80),
    ]


def test_a_step_that_waits_in_vain_gives_up():
    assert finish(LCD_OFF).step(modes=1).reason == "limit"
    gb = boot("di :: halt")
    gb.run(frames=1)
    assert gb.step(instructions=1).reason == "limit"


@pytest.mark.parametrize("source", [IDLE, LCD_OFF])
def test_run_to_goes_to_the_next_time_that_the_beam_is_there(source):
    gb = boot(source)
    first = gb.run_to(line=40, dot=100)
    assert gb.position[1:] == (40, 100)
    assert gb.run_to(line=40, dot=100).clock == first.clock + FRAME


def test_go_to_stays_in_the_frame():
    gb = boot(IDLE)
    frame = gb.run_to(line=40).position.frame
    for place in [(3, 7), (153, 455), (0, 0)]:
        gb.go_to(*place)
        assert gb.position == (frame, *place)


def test_a_position_is_found_although_the_lcd_restarted_before_it():
    gb = finish("xor a :: ldh [rLCDC], a :: ld a, $91 :: ldh [rLCDC], a :: ld b, b\n: jr :-")
    stop = gb.run_to(line=5, dot=5)
    gb.run(frames=3)
    assert gb.clock_at(stop.position) == stop.clock
    with pytest.raises(DotclockError, match="no line 100"):
        gb.go_to(100, frame=stop.position.frame - 1)


def test_ctrl_c_ends_a_long_run_and_leaves_the_console_sound(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    gb = boot(IDLE)
    gb.run(frames=1)
    threading.Timer(0.02, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        gb.run(frames=10**9)
    assert gb.history.end == gb.clock
    state = gb.snapshot()
    gb.step(frames=-1)
    gb.step(frames=1)
    assert gb.snapshot() == state


def test_a_search_backwards_that_is_cancelled_leaves_the_cursor():
    gb = boot(IDLE)
    gb.run(frames=5)
    gb.add_breakpoint(write="SCX")
    with pytest.raises(ZeroDivisionError):
        gb.run_back(progress=lambda fraction: 1 / 0)
    assert gb.clock == 5 * FRAME


def test_the_screen_has_raw_colours():
    gb = boot(IDLE)
    for shade, level in enumerate([0xFF, 0xAA, 0x55, 0x00]):
        gb.poke("BGP", shade)
        gb.run(frames=2)
        assert gb.screen[0, 0].tolist() == [level] * 3
    assert (gb.screen.shape, gb.screen.dtype) == ((144, 160, 3), np.uint8)

    gb = boot(IDLE, "cgb-c")
    gb.poke_palette(0, 0b001_11111)
    gb.poke_palette(1, 0b0_10000_00)
    gb.run(frames=2)
    assert gb.screen[0, 0].tolist() == [0xFF, 0x08, 0x84]


@pytest.mark.parametrize("model", MODELS)
def test_a_lines_penalties_sum_to_what_mode_3_gained(model):
    gb = boot(IDLE, model)
    for target, value in {
        "SCX": 3,
        "WY": 40,
        "WX": 87,
        "LCDC": 0xB3,
        0xFE00: 56,
        0xFE01: 13,
    }.items():
        gb.poke(target, value)
    gb.run(frames=2)
    assert gb.lines[0] == (175, {"scx": 3, "window": 0, "objects": 0})
    assert gb.lines[40] == (192, {"scx": 3, "window": 6, "objects": 11})


def test_peek_and_poke_ignore_the_locks():
    gb = boot(IDLE)
    gb.run_to(line=1, dot=100)
    for address in (0x9800, 0xFE10):
        gb.poke(address, 0x5A)
        before = gb.snapshot()
        assert gb.peek(address) == 0x5A
        assert gb.snapshot() == before


def test_a_poke_to_a_register_acts_like_a_write():
    gb = boot(IDLE)
    gb.poke(0xC003, 9)
    gb.poke("DIV", 0x55)
    gb.poke("rDMA", 0xC0)
    assert gb.peek("$FF04") == 0
    gb.run(lines=2)
    assert gb.peek(0xFE03) == 9


@pytest.mark.parametrize(
    ("address", "select"), [(0x8000, "VBK"), (0xD000, "SVBK"), (0xA000, 0x4000)]
)
def test_a_bank_can_be_read_and_written_while_another_is_mapped(address, select):
    gb = boot(BATTERY + IDLE, "cgb-d")
    bank = 1 if address == 0x8000 else 3
    gb.poke(0x0000, 0x0A)
    gb.poke(address, 0x42, bank=bank)
    assert gb.peek(address) != 0x42
    assert gb.peek(address, bank=bank) == gb.peek(f"{bank}:{address:X}") == 0x42
    gb.poke(select, bank)
    assert gb.peek(address) == 0x42


def test_the_program_sees_a_button_for_as_long_as_it_is_held():
    gb = boot("ld a, $10 :: ldh [rP1], a\n: ldh a, [rP1] :: ld b, a :: jr :-")
    gb.press("Start")
    gb.run(lines=1)
    assert (gb.cpu.b & 15, gb.buttons) == (0b0111, {"start"})
    gb.release("start")
    gb.run(lines=1)
    assert (gb.cpu.b & 15, gb.buttons) == (0b1111, set())


def test_registers_can_be_set_and_setting_pc_jumps():
    gb = boot("di :: halt\nElsewhere: inc hl :: ld b, b")
    gb.run(frames=1)
    gb.set_register("hl", 0x12FF)
    gb.set_register("f", 0xFF)
    gb.set_register("pc", gb.symbols["Elsewhere"].address)
    gb.run(frames=1, until="ld b,b")
    assert (gb.cpu.hl, gb.cpu.f, gb.cpu.flags) == (0x1300, 0xF0, "ZNHC")


def test_reset_keeps_only_the_breakpoints_and_the_save():
    gb = boot(IDLE)
    fresh, breakpoint = gb.snapshot(), gb.add_breakpoint(write="SCX")
    gb.poke(0xC000, 1)
    gb.run(frames=2)
    gb.reset()
    assert (gb.snapshot(), gb.history.end, gb.breakpoints) == (fresh, 0, (breakpoint,))
    assert gb.inspect().memory.writer(0xC000) is None

    gb = boot(BATTERY + IDLE)
    gb.poke(0xA000, 7, bank=2)
    gb.reset()
    assert gb.peek(0xA000, bank=2) == 7


def test_a_copy_goes_its_own_way():
    gb = boot(IDLE)
    gb.run(frames=2)
    state, twin = gb.snapshot(), gb.copy()
    twin.step(frames=-1)
    twin.poke(0xC000, 1)
    twin.run(frames=1)
    gb.step(frames=-2)
    gb.step(frames=2)
    assert gb.snapshot() == state != twin.snapshot()


def test_only_running_forwards_makes_sound():
    gb = GameBoy()
    gb.listen(48000)
    gb.run(frames=60)
    samples = gb.take_samples()
    assert samples.shape == (60 * FRAME * 48000 >> 22, 2)
    assert samples.std() > 100
    gb.run(frames=-5)
    gb.seek(gb.clock + FRAME)
    gb.trace()
    assert len(gb.take_samples()) == 0
