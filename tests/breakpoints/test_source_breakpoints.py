import json
from pathlib import Path

import pytest

from dotclock import DotclockError, GameBoy
from dotclock.saving import carry_breakpoints, load_breakpoints, save_breakpoints
from tests.support.projects import assembled, at_line, c_program, line_of

PROGRAM = """\
Main:
    ld hl, $C000
    inc a
    ld b, 1
    inc a ; this one
    ld c, 2
    call Twin
    jr Main
Twin:
    ld b, 1
    inc a
    ld c, 2
    ret
"""


def rebuilt(tmp_path, text, name="main.asm", **trigger):
    old = GameBoy(assembled(tmp_path, PROGRAM))
    old.add_breakpoint(**trigger)
    save_breakpoints(old._session, tmp_path / "kept.json")
    (tmp_path / "main.asm").unlink()
    new, reloaded = (GameBoy(assembled(tmp_path, text, name)) for _ in range(2))
    assert load_breakpoints(new._session, tmp_path / "kept.json") == []
    carry_breakpoints(old._session, reloaded._session)
    assert [it.settings for it in reloaded.breakpoints] == [it.settings for it in new.breakpoints]
    return new


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("Main:\n", "; a comment\nMain:\n    ld de, $1234\n", "main.asm"),
        ("    ld hl, $C000\n", "    ld hl, $C000\n    inc a\n", "main.asm"),
        ("    inc a\n    ld b, 1\n    inc a ;", "    ld b, 1\n    inc a ;", "main.asm"),
        ("    inc a ; this", "Middle:\n\tinc   a ; this", "main.asm"),
        ("Main", "Start", "main.asm"),
        ("Main:\n", "\nMain:\n", "moved/other.asm"),
    ],
)
def test_a_source_breakpoint_follows_its_statement(tmp_path, old, new, name):
    gb = rebuilt(tmp_path, PROGRAM.replace(old, new), name, source="main.asm:5")
    (breakpoint,) = gb.run(frames=1).breakpoints
    assert gb.source_at(gb.cpu.pc) == breakpoint.source and "this one" in breakpoint.source.text
    assert str(breakpoint) == str(breakpoint.source) and breakpoint.error is None


@pytest.mark.parametrize("new", ["", "    dec a\n", "    ; inc a\n"])
def test_one_whose_statement_is_gone_is_lost_until_it_is_back(tmp_path, new):
    gb = rebuilt(tmp_path, PROGRAM.replace("    inc a ; this one\n", new), source="main.asm:5")
    assert "is lost" in gb.breakpoints[0].error and not gb.run(frames=1).breakpoints
    again = GameBoy(assembled(tmp_path, "\n" + PROGRAM))
    carry_breakpoints(gb._session, again._session)
    assert again.run(frames=1).breakpoints and line_of(again) == 6


def test_an_old_stored_breakpoint_inside_an_instruction_says_so(tmp_path):
    entries = [
        {"execute": name, "log": False, "enabled": True, "labels": {"Main": [0, 0x150]}}
        for name in ("Main+$3", "Main+$5")
    ]
    (tmp_path / "old.json").write_text(json.dumps({"rom": "game.gb", "breakpoints": entries}))
    gb = GameBoy(assembled(tmp_path, PROGRAM))
    assert load_breakpoints(gb._session, tmp_path / "old.json") == []
    assert gb.breakpoints[0].error is None and "inside an instruction" in gb.breakpoints[1].error


def test_a_line_in_a_routine_that_is_copied_to_ram_stops_there(tmp_path):
    source = "Main: ld hl, Wait :: ld c, $80\n.copy ld a, [hl+] :: ldh [c], a :: inc c\n"
    source += "    jr nz, .copy\n    ld sp, $E000 :: call $FF80\n"
    source += "Wait: ld a, 40\n.on dec a\n    jr nz, .on\n    ret\n"
    gb = GameBoy(assembled(tmp_path, source))
    gb.add_breakpoint(source="main.asm:8")
    assert gb.run(frames=1).breakpoints and gb.cpu.pc == 0xFF85


def test_lines_and_names_of_c_are_addresses(tmp_path):
    gb = GameBoy(c_program(tmp_path))
    locate = gb.inspect().memory.locate
    assert locate("main.c:3") == locate("main.c:4") == locate("put") == locate("_put")
    assert (locate("score+1").address, locate("lives").address) == (0xC00F, 0xC020)
    assert gb.add_breakpoint(execute="main.c:8").trigger == {"source": "main.c:9"}
    causes = {"main.c:1": "No instruction", "main.c:99": "has 14 lines", "x.c:1": "a file x.c"}
    for name, cause in causes.items():
        with pytest.raises(DotclockError, match=cause):
            gb.add_breakpoint(source=name)


def test_a_change_stops_only_the_writes_that_change_it_in_both_directions(tmp_path):
    source = "Main: ld hl, wLevel\n.on inc b :: ld a, b :: swap a :: and 3\n"
    source += '    ld [hl], a :: jr .on\nSECTION "v", WRAM0\nwLevel: db\n'
    gb = at_line(assembled(tmp_path, source), "main.asm:3")
    gb.add_breakpoint(change="wLevel")
    assert [(gb.run(frames=1), gb.cpu.b)[1] for _ in range(3)] == [16, 32, 48]
    assert (gb.run_back().reason, gb.cpu.b) == ("breakpoint", 32)
    with pytest.raises(DotclockError, match="LY is not a variable with a fixed place in RAM"):
        gb.add_breakpoint(change="LY")


def test_typed_breakpoints_and_watches_are_stored_in_a_session(tmp_path):
    gb = GameBoy(rom := c_program(tmp_path))
    gb.add_breakpoint(source="main.c:9", condition="balls[1].speed == -3")
    gb.add_breakpoint(change="balls[0].lean")
    gb.add_breakpoint(write="score", condition="score == 7")
    gb.watches = ["score", "balls[1]"]
    gb.save_session(tmp_path / "a.session")
    save_breakpoints(gb._session, tmp_path / "kept.json")
    loaded, remembered = GameBoy(rom), GameBoy(rom)
    assert not loaded.load_state(tmp_path / "a.session")
    assert not load_breakpoints(remembered._session, tmp_path / "kept.json")
    for other in (loaded, remembered):
        assert other.watches == gb.watches and [it.error for it in other.breakpoints] == [None] * 3
        assert other.run(frames=1).breakpoints and other.evaluate("score") == 600


def test_the_sample_with_a_statement_and_a_watch_still_loads(tmp_path):
    gb = GameBoy(assembled(tmp_path, "; a new line\n" + PROGRAM))
    sample = Path(__file__).parents[1] / "saving" / "samples" / "breakpoints-2.json"
    assert load_breakpoints(gb._session, sample) == []
    assert ([it.source.line for it in gb.breakpoints], gb.watches) == ([6], ("[$C000]",))
