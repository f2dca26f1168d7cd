import json
from pathlib import Path

from PIL import Image

from dotclock import GameBoy
from dotclock.assembly import assemble
from tests.formats.states.make_sample import ROM, SAMPLES
from tests.support.rasters import put, raster


def test_explain_prints_what_the_library_tells(dotclock):
    gb = GameBoy()
    gb.run(frames=20)
    Path("a.gb").write_bytes(gb.rom.data)
    assert dotclock("explain --frame 20 80 100") == (0, f"{gb.explain(80, 100)}\n", "")
    told = json.loads(dotclock("explain a.gb --frame 20 80 100 --json").out)
    assert told["map_address"] == gb.explain(80, 100).map_address
    assert dotclock("explain a.gb 160 0").status == 2


def test_explain_from_a_state_tells_of_the_frame_on_its_screen(dotclock):
    dotclock("export state --frames 20 --at 70 -o a")
    status, out, err = dotclock("explain a 80 10 --format json")
    unsaved = dotclock("explain --frames 20 --at 70 80 10 --format json")[1]
    assert (status, err) == (0, "")
    assert json.loads(out)["position"] == json.loads(unsaved)["position"]


def test_origin_takes_an_address_without_a_dollar_sign(dotclock):
    status, out, _ = dotclock("origin --frame 8 8010")
    assert (status, out.split()[0], "file offset" in out) == (0, "$8010", True)


def test_commands_say_what_an_old_state_has_not_recorded(dotclock):
    old = f"{ROM} --state {SAMPLES / 'version-1.dcstate'}"
    status, out, err = dotclock(f"explain {old} 80 10")
    assert (status, "(80, 10)" in out) == (0, True)
    assert "frame 39 is not recorded, so this is frame 41" in err
    dotclock(f"export bess {ROM} --frames 20 --at 70 -o a.s0")
    _, out, err = dotclock(f"lines {ROM} --state a.s0 --format csv")
    assert out.splitlines()[1] == "0,not recorded,not recorded,not recorded,not recorded"
    assert "not recorded" in err


def test_check_fails_once_the_buttons_reach_the_demos_bug(dotclock):
    Path("keys.txt").write_text("10-12 select")
    assert dotclock("check --frames 40").status == 0
    status, out, _ = dotclock("check --frames 40 --buttons keys.txt --json")
    assert status == 1
    assert json.loads(out)["findings"][0]["kind"] == "vram-write-lost"
    assert dotclock("check --skip 30 --frames 10 --buttons keys.txt").status == 1
    assert dotclock("check --frames 40 --buttons keys.txt --ignore vram-write-lost").status == 0


def test_warnings_fail_only_on_request(dotclock):
    status, out, _ = dotclock("check --frames 20 --model dmg --strict")
    assert (status, "0 errors" in out) == (1, True)


def test_compare_finds_a_scroll_that_depends_on_the_model(dotclock):
    # The boot ROM leaves $01 in A on a DMG and $11 on a CGB.
    Path("a.gb").write_bytes(assemble("swap a :: ldh [rSCX], a\n: jr :-").rom)
    status, out, _ = dotclock("compare a.gb --frames 6 --json --picture a.png")
    assert (status, json.loads(out)["line"]["mode3"]) == (1, [172, 173])
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert dotclock("compare a.gb --frames 6 --models cgb-c cgb-d").status == 0
    assert dotclock("compare a.gb --frames 0").status == 2


def test_compare_takes_a_session_but_no_state(dotclock):
    dotclock("export session --frames 12 -o session")
    dotclock("export state --frames 12 -o state")
    assert dotclock("compare session --models cgb-c cgb-d").out.startswith("cgb-d and cgb-c: ")
    assert "name that in --models" in dotclock("compare session").err
    assert "from power-on" in dotclock("compare state").err


def test_whatif_tells_the_lines_that_a_scroll_lengthens(dotclock):
    Path("a.gb").write_bytes(assemble(": jr :-").rom)
    status, out, _ = dotclock("whatif a.gb --frames 3 --at 142 --set SCX=$03 --picture a.png")
    assert (status, out.splitlines()[0]) == (0, "SCX = $03")
    assert out.splitlines()[2:] == [f"Line {n}: mode 3 from 172 to 175 dots" for n in (142, 143)]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_whatif_recolours_only_what_is_yet_to_be_drawn(dotclock):
    Path("a.gb").write_bytes(assemble(": jr :-").rom)
    told = json.loads(dotclock("whatif a.gb --frames 3 --at 143 --color 0:0=3 --json").out)
    assert told["changed"] == [[x, 143] for x in range(160)]


def test_whatif_moves_a_write_out_of_the_picture(dotclock):
    source = ": ldh a, [rLY] :: cp 40 :: jr nz, :-\nds 30, 0\nld a, 3 :: ldh [rBGP], a\n"
    source += ": ldh a, [rLY] :: cp 144 :: jr nz, :-\nxor a :: ldh [rBGP], a :: jr :--"
    Path("a.gb").write_bytes(assemble(source).rom)
    start = "whatif a.gb --frames 3 --at 0 --json --move"
    status, _, err = dotclock(f"{start} 40:1=400")
    assert (status, "no write on line 40, dot 1" in err) == (2, True)
    dot = int(err.rpartition("writes: ")[2].partition(")")[0])
    changed = json.loads(dotclock(f"{start} 40:{dot}=400").out)["changed"]
    assert ({y for _, y in changed}, changed[-1]) == ({40}, [159, 40])


def test_whatif_names_what_is_wrong_with_a_change(dotclock):
    for change, cause in {
        "": "say what to change",
        "--set SCX": "needs a target, = and a number",
        "--set SCX=fast": "needs a target, = and a number",
        "--set SCX=256": "from 0 to 255",
        "--set Nowhere=1": "is not a label",
        "--color 0:4=1": "not from 0 to 3",
    }.items():
        status, _, err = dotclock(f"whatif --frames 2 {change}")
        assert (status, cause in err) == (2, True), err


def test_effects_prints_what_the_library_tells_and_draws_a_row_for_each(dotclock):
    gb = GameBoy()
    gb.run(frames=60)
    status, out, _ = dotclock("effects --picture a.png")
    assert status == 0
    assert all(effect.text in " ".join(out.split()) for effect in gb.effects())
    assert Image.open("a.png").size == (3 * 160, 144 * len(gb.effects()))
    told = json.loads(dotclock("effects --json").out)["effects"]
    assert [it["kind"] for it in told] == [it.kind for it in gb.effects()]


def test_visible_only_fails_on_the_night_scene_and_not_on_a_harmless_error(dotclock):
    Path("night.txt").write_text("10-13 select")
    assert (
        dotclock("check --frames 40 --buttons night.txt --visible-only --picture a.png").status == 1
    )
    assert Image.open("a.png").width == 2 * 160
    for action, status in ((put(0x9C00, 0), 0), ("db $D3", 1)):
        Path("a.gb").write_bytes(raster(action, 25).rom.data)
        assert dotclock("check a.gb --frames 12").status == 1
        assert dotclock("check a.gb --frames 12 --visible-only").status == status


def test_ram_seed_reaches_the_console(dotclock):
    dotclock("export state --frames 0 --ram-seed 5 -o a")
    gb = GameBoy()
    gb.load_state("a")
    assert gb.snapshot() == GameBoy(ram_seed=5).snapshot()
    assert dotclock("lines a --ram-seed 5").status == 2


def test_a_crash_and_a_refused_header_fail_visible_only(dotclock):
    rom = bytearray(raster().rom.data)
    rom[0x14D] ^= 1
    Path("header.gb").write_bytes(rom)
    Path("crash.gb").write_bytes(raster("call $3F00").rom.data)
    assert dotclock("check header.gb --frames 2 --visible-only").status == 1
    crashed = dotclock("check crash.gb --frames 8 --visible-only --format gcc")
    assert crashed.status == 1 and "`call $3F00` leads to no code" in crashed.out
    for rule in ("crush", "crash@Nowhere"):
        assert dotclock(f"check crash.gb --ignore {rule}").status == 2


def test_effects_folds_updates_away_and_looks_over_frames_on_request(dotclock):
    gb = raster("ld hl, rSCX :: inc [hl]", vblank="ldh a, [rBGP] :: xor 1 :: ldh [rBGP], a")
    Path("a.gb").write_bytes(gb.rom.data)
    folded = "Frame 60 has no raster effect. It updates SCX outside VBlank; --updates tells how.\n"
    assert dotclock("effects a.gb") == (0, folded, "")
    told = dotclock("effects a.gb --over 30 --updates").out.split("\n\n")
    assert [text.split(",")[0] for text in told] == [
        "Flicker",
        "Update",
        "Frame 60 has 1 effect.\n",
    ]
    assert dotclock("effects a.gb --over 99999").status == 2
