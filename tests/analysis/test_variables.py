import json
import math
import struct

import pytest

from dotclock import DotclockError, GameBoy, MemorySearch
from tests.support.projects import C_SOURCE, assembled, at_line, c_program

COUNTING = """\
Main: ld a, 5 :: ld [wLives], a :: ld a, $FE :: ld [wScore], a :: xor a :: ld [wScore+1], a
.frame ldh a, [rLY] :: cp 144 :: jr nz, .frame
    ld hl, wScore :: inc [hl] :: jr nz, .wait :: inc hl :: inc [hl]
.wait ldh a, [rLY] :: and a :: jr nz, .wait
    jr .frame
SECTION "variables", WRAM0[$C000]
wLives: db
wScore: dw
wName: ds 6
wHero:
.x db
.y db
wLast: dw
SECTION "far", WRAM0[$C800]
wFar: db
"""


def fill(gb, address, data):
    for index, byte in enumerate(data):
        gb.poke(address + index, byte)


def test_variables_of_c_are_read_by_their_types(tmp_path):
    gb = GameBoy(c_program(tmp_path))
    fill(gb, 0xC000, struct.pack("<BhBH", 1, 2, 0, 0) + struct.pack("<BhBH", 200, -300, 13, 0xC000))
    fill(gb, 0xC00C, struct.pack("<HHf", 0xC006, 40_000, 1.5))
    gb.poke("lives", 0xFF)
    wanted = {"balls[1].speed": -300, "balls[1].x": 200, "score": 40_000, "_score": 40_000}
    wanted |= {"current->on": 1, "current->lean": -2, "current->next->speed": 2, "lives": -1}
    wanted |= {"(*current).x": 200, "(current - 1)->x": 1, "current - balls": 1, "ratio": 1.5}
    wanted |= {"balls[lives + 1].x": 1, "&balls[1].speed": 0xC007, "[score + 1]": 40_000 >> 8}
    assert {text: gb.evaluate(text) for text in wanted} == wanted
    ball = json.loads(json.dumps(gb.value("balls[1]").to_dict()))
    assert ball["text"] == "{x: 200, speed: -300, on: 1, lean: -2, next: $C000}"
    assert (ball["type"], ball["address"], ball["parts"][1]) == (
        "struct ball",
        0xC006,
        "balls[1].speed",
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("balls", r"not one number. Ask for a part of it, such as balls\[0\]"),
        ("balls[2].x", "are 0 to 1"),
        ("current->z", "no member z. The members are x, speed"),
        ("score[0]", "no elements"),
        ("ratio + 1", "not a whole number"),
        ("current" + "->next" * 40, "too many pointers"),
        ("value", "only in a breakpoint"),
        ("nothing", "not a label"),
        ("", "missing"),
    ],
)
def test_what_has_no_value_says_why(tmp_path, text, cause):
    with pytest.raises(DotclockError, match=cause):
        GameBoy(c_program(tmp_path)).evaluate(text)


def test_a_local_is_read_only_where_its_place_is_known(tmp_path):
    gb = at_line(c_program(tmp_path), "main.c:7")
    assert "has not been set" in gb.value("total").text and not gb.value("total").known
    assert "only inside its part of put" in gb.value("t").text
    gb.run_to(source="main.c:4")
    assert (gb.evaluate("t"), gb.evaluate("total")) == (200, -2)
    assert "SDCC keeps x in C" in gb.value("x").text
    gb.run_to(source="main.c:5")
    gb.step(instructions=1)
    assert "is returning" in gb.value("t").text


def test_a_label_is_read_by_its_size_and_conditions_keep_their_meaning(tmp_path):
    gb = GameBoy(assembled(tmp_path, COUNTING))
    fill(gb, 0xC000, range(1, 16))
    gb.set_register("hl", 0xC001)
    wanted = {"wLives": 1, "wScore": 0x302, "wName[1]": 5, "wHero": 0xB0A, "wHero.y": 11}
    wanted |= {"wLast": 0xD0C, "wScore + wLives": 0x303, "[wScore + 1]": 3, "&wScore": 0xC001}
    wanted |= {"hl == wScore": 1, "[hl] + wLives": 3, "Main": 0x150, "rLY": 0xFF44, "-7 / 2": -3}
    wanted |= {"line + !clock": gb.position.line + 1, "wName[wLives]": 5}
    assert {text: gb.evaluate(text) for text in wanted} == wanted
    assert gb.value("wName").text == "{4, 5, 6, 7, 8, 9}"


def test_gb_studios_variables_are_signed_words(tmp_path):
    rom = assembled(tmp_path, "jr @")
    (tmp_path / "game.noi").write_text("DEF _script_memory 0xC100\n")
    (tmp_path / "globals.i").write_text("VAR_LIVES = 1\nMAX_GLOBAL_VARS = 2\n")
    gb = GameBoy(rom)
    fill(gb, 0xC102, b"\xfe\xff")
    assert gb.evaluate("VAR_LIVES") == -2


def test_the_history_of_a_variable_has_each_write_and_no_half_written_value(tmp_path):
    gb = GameBoy(assembled(tmp_path, COUNTING))
    gb.run(frames=3)
    gb.poke("wScore", 7)
    gb.run(frames=1)
    past = gb.value_history("wScore")
    assert past.exact and past.values == (0, 254, 255, 256, 257, 263, 264)
    gb.seek(past.clocks[3])
    assert gb.last_write("wScore+1").clock == gb.clock and gb.evaluate("wScore") == 256
    doubled = gb.value_history("wScore * 2", past.clocks[1])
    assert not doubled.exact and doubled.values[:3] == (508, 510, 512)


def test_the_history_of_a_local_has_a_gap_where_it_is_not_known(tmp_path):
    gb = GameBoy(c_program(tmp_path))
    gb.run(frames=2)
    past = gb.value_history("total")
    assert math.isnan(past.values[0]) and past.to_dict()["values"] == [None, -2]


def test_a_search_narrows_down_to_the_variable(tmp_path):
    gb = GameBoy(assembled(tmp_path, COUNTING), ram_seed=1)
    gb.run(frames=4)
    start = MemorySearch(gb.inspect())
    words = MemorySearch(gb.inspect(), size=2).narrow(gb.inspect(), "equal", 258)
    assert len(start) == 0x2000 + 0x7F and 0xC001 in [it.address for it in words.candidates()]
    gb.run(frames=1)
    for comparison, found in (("greater", [(0, 0xC001, 2, 3)]), ("less", [])):
        assert start.narrow(gb.inspect(), comparison).candidates() == found
    assert len(start.narrow(gb.inspect(), "equal")) == len(start) - 1
    gb.run(frames=-2)
    assert start.narrow(gb.inspect(), "changed").candidates() == [(0, 0xC001, 2, 1)]


@pytest.mark.parametrize(
    ("line_7", "line_9", "text"),
    [
        ("int total = -2;", "put(1, 2, 200);", "-2 ($FFFE)"),
        ("int total = -2;", "put(1, 2, total = 200);", "SDCC does not store what main.c:9 assigns"),
        ("int total, other = -2;", "put(1, 2, 200);", "SDCC has put another value in the place"),
    ],
)
def test_a_locals_slot_counts_only_if_each_assignment_and_nothing_else_is_stored_there(
    tmp_path, line_7, line_9, text
):
    rom, source = c_program(tmp_path), C_SOURCE.replace("volatile int total = -2;", line_7)
    (tmp_path / "main.c").write_text(source.replace("put(1, 2, 200);", line_9))
    assert at_line(rom, "main.c:10").value("total").text.startswith(text)


def test_a_librarys_variable_has_the_type_that_its_header_declares(tmp_path):
    rom = c_program(tmp_path)
    with rom.with_suffix(".cdb").open("a") as cdb, rom.with_suffix(".noi").open("a") as noi:
        cdb.write("\nS:G$spare$0_0$0({0}DA0d,STball:S),E,0,0\n")
        noi.write("DEF _spare 0xC100\n")
    value = GameBoy(rom).value("spare[1].speed")
    assert (value.address, value.type) == (0xC107, "int16_t")
