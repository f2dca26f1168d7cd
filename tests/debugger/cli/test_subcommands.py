import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from vcd.reader import TokenKind, tokenize

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock_debugger.cli.subcommands.table import COMMANDS
from tests.support.rom_files import make_rom, make_zip


def picture(name):
    with Image.open(name) as image:
        return np.asarray(image)


def demo(frames, model=None):
    gb = GameBoy(model=model)
    gb.run(frames=frames)
    return gb


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(dotclock, command):
    status, out, _ = dotclock(f"{command} --help")
    assert status == 0
    assert f"\n  dotclock {command} " in out


def test_no_subcommand_imports_qt():
    script = (
        "import sys; from dotclock_debugger.cli import main\n"
        f"for command in {list(COMMANDS)}: main([command, '--help'])\n"
        "sys.exit(main(['lines', '--frames', '9']) or 'PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_screenshot_is_the_screen(dotclock):
    assert dotclock("screenshot --model dmg --frames 20 -o a.png") == (0, "", "")
    assert (picture("a.png") == demo(20, "dmg").screen).all()


def test_lines_agree_in_every_format(dotclock):
    expected = [
        {"line": number, "mode3": line.mode3, **line.penalties}
        for number, line in enumerate(demo(20).lines)
    ]
    assert json.loads(dotclock("lines --frames 20 --json").out) == expected
    dotclock("lines --frames 20 -o a.csv")
    table = [row.split() for row in dotclock("lines --frames 20").out.splitlines()]
    assert list(csv.reader(Path("a.csv").read_text().splitlines())) == table
    assert table[1:] == [list(map(str, row.values())) for row in expected]


def test_buttons_act_as_presses_do(dotclock):
    Path("keys.txt").write_text("0 a\n10-12 select\n9999999 b")
    gb = GameBoy()
    for button, pressed, frames in [("a", 1, 1), ("a", 0, 9), ("select", 1, 3), ("select", 0, 17)]:
        (gb.press if pressed else gb.release)(button)
        gb.run(frames=frames)
    assert dotclock("export state --buttons keys.txt --frames 30 -o a").status == 0
    loaded = GameBoy()
    loaded.load_state("a")
    assert loaded.snapshot() == gb.snapshot() != demo(30).snapshot()


@pytest.mark.parametrize("kind", ["state", "session"])
def test_file_in_the_roms_place_is_the_start(dotclock, kind):
    Path("game.gb").write_bytes(GameBoy().rom.data)
    dotclock(f"export {kind} game.gb --frames 12 -o a")
    for start in ("a", "game.gb --state a", "--session a"):
        assert dotclock(f"screenshot {start} --frames 8 -o a.png") == (0, "", "")
        assert (picture("a.png") == demo(20).screen).all()
    assert dotclock("lines a --model dmg").status == 2


def test_sessions_breakpoints_do_not_stop_a_subcommand(dotclock):
    gb = demo(12)
    gb.add_breakpoint(line=5)
    gb.save_session("a")
    dotclock("export session a --frames 8 -o b")
    gb.load_state("b")
    assert (gb.clock, gb.breakpoints[0].enabled) == (20 * 70224, True)


def test_events_name_the_instruction_and_defuse_its_label(dotclock):
    Path("a.gb").write_bytes(assemble("ld a, 3 :: ldh [rSCX], a\n: jr :-").rom)
    Path("a.sym").write_text("00:0152 =Scroll")
    [row] = csv.DictReader(dotclock("events a.gb --only register --csv").out.splitlines())
    assert (row["address"], row["value"], row["label"]) == (str(0xFF43), "3", "'=Scroll")
    assert "Write $03 to SCX" in dotclock("events a.gb").out


def test_trace_of_a_line_holds_its_mode_3_and_its_pixels(dotclock):
    out = dotclock("trace --model dmg --skip 20 --at 59:455 --dots 456 --csv").out
    rows = list(csv.DictReader(out.splitlines()))
    gb = demo(20, "dmg")
    gb.run_to(59, 455)
    assert [int(row["clock"]) for row in rows] == list(range(gb.clock + 1, gb.clock + 457))
    gb.run_to(145)
    assert [(row["line"], int(row["dot"])) for row in rows] == [("60", dot) for dot in range(456)]
    assert sum(row["ppu.mode"] == "3" for row in rows) == gb.lines[60].mode3
    shades = [int(row["pixel.color"]) for row in rows if row["pixel.x"]]
    assert [0xFF - 0x55 * shade for shade in shades] == gb.screen[60, :, 0].tolist()


def test_trace_has_every_dot_while_the_lcd_goes_off_and_on(dotclock):
    source = ": ldh a, [rLCDC] :: xor $80 :: ldh [rLCDC], a :: ld b, 40\n: dec b :: jr nz, :-\n"
    Path("a.gb").write_bytes(assemble(source + "jr :--").rom)
    rows = list(csv.DictReader(dotclock("trace a.gb --dots 4000 --csv").out.splitlines()))
    gb = GameBoy("a.gb")
    assert len(rows) == 4000
    for row in rows:
        gb.step()
        shown = [int(row[name]) for name in ("clock", "frame", "line", "dot", "ppu.mode", "cpu.pc")]
        assert shown == [gb.clock, *gb.position, gb.ppu.mode, gb.cpu.pc]


def test_trace_is_a_vcd_by_default(dotclock):
    out = dotclock("trace --skip 20 --dots 900").out
    tokens = list(tokenize(io.BytesIO(out.encode())))
    assert {"mode", "step", "vram_read"} <= {
        token.data.reference for token in tokens if token.kind is TokenKind.VAR
    }
    assert sum(token.kind is TokenKind.CHANGE_TIME for token in tokens) > 900


def test_tiles_and_maps_are_what_vram_holds(dotclock):
    video = demo(60).inspect().video
    for line in ("tiles -o a.2bpp", "tiles -o tiles.png", "maps -o maps.png"):
        assert dotclock(f"export {line}").status == 0
    assert Path("a.2bpp").read_bytes() == video.vram[:, :0x1800].tobytes()
    assert (picture("tiles.png")[8:16, 16:24, 0] == 0xFF - 0x55 * video.tiles[0, 18]).all()
    assert (picture("maps.png")[:, 256:] == video.tile_map(1).rgb).all()


@pytest.mark.parametrize("options", ["", "--at 100:120 --step 20"])
def test_animation_has_a_picture_for_each_step(dotclock, options):
    assert dotclock(f"export animation --count 4 {options} -o a.png").status == 0
    with Image.open("a.png") as image:
        assert image.n_frames == 4


def test_save_is_read_when_named_and_written_only_by_export(dotclock):
    Path("a.gb").write_bytes(make_rom(cartridge=3, ram=2))
    Path("a.sav").write_bytes(b"\7" * 0x2000)
    dotclock("lines a.gb --battery a.sav")
    assert sorted(os.listdir()) == ["a.gb", "a.sav"]
    dotclock("export battery a.gb --battery a.sav -o b.sav")
    assert Path("b.sav").read_bytes() == b"\7" * 0x2000


def test_only_an_export_of_the_battery_may_replace_the_save_that_it_read(dotclock):
    Path("a.gb").write_bytes(make_rom(cartridge=3, ram=2))
    Path("a.sav").write_bytes(b"\7" * 0x2000)
    status, _, err = dotclock("lines a.gb --battery a.sav -o a.sav")
    assert (status, "one of the inputs" in err) == (2, True)
    assert dotclock("export battery a.gb --battery a.sav -o a.sav").status == 0
    assert Path("a.sav").read_bytes() == b"\7" * 0x2000


def test_locked_cpu_and_sloppy_header_are_reported_beside_the_output(dotclock):
    Path("a.gb").write_bytes(make_rom(patch={0x100: b"\0\xdd"})[:334])
    status, out, err = dotclock("lines a.gb --json")
    assert (status, len(json.loads(out))) == (0, 144)
    assert "padded" in err
    assert "$DD" in err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("lines gone.gb", "gone.gb: no such file"),
        ("lines two.zip", "--member"),
        ("lines --state a.gb", "a.gb: the file is damaged, or not"),
        ("lines --buttons a.gb", "a.gb, line 1"),
        ("lines --boot-rom a.gb", "a.gb: "),
        ("lines --frames -1", "not from 0"),
        ("lines --at 154", "not from 0 to 153"),
        ("screenshot a.gb -o a.gb", "one of the inputs"),
        ("screenshot --frames 999999999 -o gone/a.png", "folder does not exist"),
        ("export animation -o a.mp4", ".gif"),
        ("export battery a.gb -o a.sav", "no battery"),
        ("screnshot", "did you mean `dotclock screenshot`"),
        ("screnshot a.gb -o a.png", "did you mean `dotclock screenshot`"),
    ],
)
def test_bad_input_is_status_2_with_its_cause(dotclock, line, cause):
    Path("a.gb").write_bytes(make_rom())
    Path("two.zip").write_bytes(make_zip({"a.gb": make_rom(), "b.gb": make_rom()}))
    status, out, err = dotclock(line)
    assert (status, out) == (2, "")
    assert cause in err
    assert sorted(os.listdir()) == ["a.gb", "two.zip"]


def test_run_can_end_at_ld_b_b_and_says_when_none_comes(dotclock):
    Path("a.gb").write_bytes(assemble("nop :: ld b, b\n: jr :-").rom)
    assert dotclock("export state a.gb --break-on-ld-b-b -o a") == (0, "", "")
    gb = GameBoy("a.gb")
    gb.load_state("a")
    assert gb.cpu.pc == 0x0151
    assert "no ld b,b came" in dotclock("lines a --frames 3 --break-on-ld-b-b").err
