import json

import pytest

from dotclock import DotclockError, GameBoy
from tests.support.rasters import LINE, raster


def as_traced(gb, frame):
    lengths, report = gb.trace(frame).mode3, gb.hazards(frame)
    tightest = report.slack[0] if report.slack else None
    slack = (tightest.dots, tightest.position, tightest.target) if tightest else (None,) * 3
    return (lengths.max(), lengths.argmax(), *slack)


def as_surveyed(timing):
    return timing.mode3, timing.mode3_at.line, timing.slack, timing.slack_at, timing.target


def test_each_frames_timing_is_what_its_trace_and_its_hazards_say():
    gb = GameBoy()
    gb.run(frames=90)
    timings = gb.timings(40)
    assert [timing.frame for timing in timings] == [*range(gb.position.frame)][-40:]
    assert len({timing.mode3 for timing in timings}) > 3
    for timing in timings[::13]:
        assert as_surveyed(timing) == as_traced(gb, timing.frame)
    assert gb.timings(2, first=timings[5].frame) == timings[5:7]
    assert json.loads(json.dumps(timings[0].to_dict()))["slack"] == timings[0].slack
    assert f"{timings[0].slack} dots to spare" in str(timings[0])


def test_slack_falls_by_four_dots_with_each_cycle_until_the_write_is_lost():
    def last(cycles):
        gb = raster("ld [$9800], a", cycles=cycles)
        gb.run(frames=6)
        return gb.timings(3)[-1]

    early, later, late = last(0), last(1), last(25)
    assert (early.target, early.slack_at.line, early.lost_at) == ("VRAM", LINE, None)
    assert early.slack - later.slack == 4
    assert (late.slack, late.lost_at.line) == (None, LINE)


def test_only_frames_that_the_history_holds_to_their_end_are_listed():
    gb = GameBoy()
    assert gb.timings() == []
    gb.go_to(70, 0, 20)
    clock, end = gb.clock, gb.history.end
    assert [timing.frame for timing in gb.timings(first=17)] == [17, 18, 19]
    assert (gb.timings(first=30), gb.timings(0), gb.clock, gb.history.end) == ([], [], clock, end)
    with pytest.raises(DotclockError, match="frames"):
        gb.timings(-1)


def test_a_quick_look_passes_over_most_frames_that_need_a_trace():
    gb = raster("ld a, $C0 :: call $FF80")  # OAM DMA among the lines
    gb.run(frames=40)
    every = gb.timings(32)
    assert len(every) == 32
    assert gb.timings(32, quick=True) == [timing for timing in every if timing.frame % 16 == 0]
