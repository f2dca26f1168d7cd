"""What came before the history is never given a number."""

import pytest

from dotclock import GameBoy
from dotclock.exports.contents import line_rows, traced_lines
from tests.formats.states.make_sample import DOT, LINE, ROM, SAMPLES


@pytest.fixture
def old():
    gb = GameBoy(ROM)
    gb.load_state(SAMPLES / "version-1.dcstate")
    return gb


def test_a_trace_has_no_number_for_a_line_that_began_before_the_history(old):
    trace = old.trace()
    assert (trace.recorded(LINE, DOT - 9), trace.recorded(LINE, DOT + 1)) == (False, True)
    for numbers in (trace.mode3, *trace.penalties.values(), trace.register("SCX")):
        assert (numbers[: LINE + 1] == -1).all()
        assert (numbers[LINE + 1 :] >= 0).all()
    assert [trace.slots(LINE), trace.dropped(LINE), trace.object_costs(LINE)] == [None] * 3
    assert list(line_rows(traced_lines(trace)))[LINE] == (LINE, *["not recorded"] * 4)


def test_the_missing_pixels_are_not_shown_as_white(old):
    assert set(old.trace().picture()[:LINE].ravel().tolist()) == {0x50, 0x78}
    assert not old.what_if().preview().line_changes


def test_a_hazard_report_says_that_it_has_not_seen_it_all(old):
    assert "not recorded" in str(old.hazards())


def test_the_lines_of_a_bess_state_and_of_power_on_are_not_recorded(tmp_path):
    gb = GameBoy(model="dmg")
    assert {line.mode3 for line in gb.lines} == {None}
    gb.go_to(70, 200, 60)
    gb.export_bess(tmp_path / "state")
    gb.load_state(tmp_path / "state")
    assert {line.mode3 for line in gb.lines} == {None}
    gb.run(frames=2)
    assert min(line.mode3 for line in gb.lines) >= 172
