"""What a script gets for the arguments that come to mind first."""

import copy
from concurrent.futures import ThreadPoolExecutor

import pytest

import dotclock
from dotclock import DotclockError, GameBoy
from tests.support.rom_files import make_rom, make_zip

MISTAKES = {
    "gb.trace(10**7)": "ten minutes beyond",
    "gb.explain(0, 0, frame=2**60)": "ten minutes beyond",
    "gb.go_to(0, 0, frame=10**7)": "ten minutes beyond",
    "gb.clock_at((1, 2))": "a frame, a line and a dot",
    "gb.undo([])": "undo takes",
    "gb.add_breakpoint(mode3_over=True)": "number of dots",
    "gb.add_breakpoint(condition='line == 4 and dot > 3')": "column 11: for and, write &&",
    "gb.check(3, [(1, 'x', True)])": "A button must be one of",
    "gb.check(3, [(-1, 'a', True)])": "frame must be from 0",
    "gb.check(3, [(1.5, 'a', True)])": "whole number",
    "gb.check(3, [1])": "rows such as",
    "gb.check(3, 'nowhere.txt')": "no such file",
    "gb.check(0).without(5)": "A hazard must be",
    "gb.save_state('')": "must name a file",
    "gb.save_state('a\\0')": "must name a file",
    "gb.save_battery(0)": "must be a path",
    "gb.trace().object_costs(200)": "line must be",
    "gb.trace().slots('a')": "line must be",
    "gb.trace().register('DIV')": "LCDC to WX",
    "gb.what_if().move_write(5, 1)": "event_list",
    "dotclock.GameBoy(5)": "a path or bytes",
    "dotclock.GameBoy(member='a.gb')": "member names",
    "dotclock.compare(None, None)": "two models",
    "dotclock.compare(None, buttons=[(1, 'x', True)])": "A button must be one of",
    "dotclock.assemble(b'nop')": "text",
    "dotclock.demo_source('../x')": "main.asm",
}


@pytest.mark.parametrize(("call", "message"), MISTAKES.items(), ids=list(MISTAKES))
def test_a_mistake_gets_our_own_error_and_changes_nothing(call, message):
    gb = GameBoy()
    before = gb.snapshot()
    with pytest.raises(DotclockError, match=message):
        eval(call, {"gb": gb, "dotclock": dotclock})
    assert (gb.snapshot(), gb.history.edits) == (before, ())


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_pythons_own_copies_are_consoles_of_their_own(duplicate):
    gb = GameBoy()
    assert duplicate(gb).run(dots=5).clock == 5
    assert gb.clock == 0


def test_seek_takes_a_position():
    gb = GameBoy()
    stop = gb.run(dots=300_001)
    gb.run(frames=2)
    assert gb.seek(stop.position).clock == stop.clock


def test_right_after_a_bess_state_explain_says_to_run_on(tmp_path):
    gb = GameBoy()
    gb.run(frames=20)
    gb.run_to(line=70, dot=101)
    gb.export_bess(tmp_path / "state")
    gb.load_state(tmp_path / "state")
    with pytest.raises(DotclockError, match="Run on"):
        gb.explain(5, 5)
    gb.run(frames=2)
    assert gb.explain(5, 5).layer == "background"


def test_consoles_in_threads_do_not_disturb_each_other():
    def play(_):
        gb = GameBoy()
        gb.run(frames=20)
        return gb.explain(80, 100), gb.check(2), gb.snapshot()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(play, range(3))) == [play(0)] * 3


def test_member_chooses_among_the_roms_of_an_archive():
    archive = make_zip({"a.gb": make_rom(title=b"A"), "b.gb": make_rom(title=b"B")})
    with pytest.raises(DotclockError, match="several ROMs"):
        GameBoy(archive)
    assert GameBoy(archive, member="b.gb").rom.title == "B"
