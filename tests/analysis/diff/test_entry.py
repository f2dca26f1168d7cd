import io
import json

import numpy as np
import pytest

from dotclock import DotclockError, GameBoy
from dotclock.analysis.diff import print_log
from dotclock.exports import write_png
from dotclock.session import open_session
from tests.support.rasters import raster


@pytest.fixture
def gb():
    gb = raster(vblank="ld hl, rSCX :: inc [hl]")
    gb.run(frames=3)
    return gb


def test_an_array_or_a_file_is_found_in_the_past_and_the_cursor_stays(gb, tmp_path):
    picture, frame = gb.screen, gb.finished_frame
    write_png(tmp_path / "a.png", picture, 2)
    gb.run(frames=2)
    clock = gb.clock
    for theirs in (picture, picture[..., 0].astype(int), tmp_path / "a.png"):
        found = gb.diff(theirs)
        assert (found.same, found.causes, found.frame) == (True, [], frame)
    assert gb.clock == clock


def test_with_frames_only_what_follows_the_cursor_is_searched(gb):
    picture = gb.screen
    assert not gb.diff(picture, frames=2).same


def test_a_log_has_the_same_members(gb, tmp_path):
    print_log(stream := io.StringIO(), open_session(gb.rom, "dmg"), 2000, False)
    (tmp_path / "a.log").write_text(stream.getvalue())
    clock, found = gb.clock, gb.diff(tmp_path / "a.log")
    assert (found.same, found.causes, gb.clock) == (True, [], clock)
    assert str(found).startswith("The same on the DMG")
    assert json.loads(json.dumps(found.to_dict()))["causes"] == []


@pytest.mark.parametrize(
    ("theirs", "message"),
    [(np.zeros((144, 160, 3)), "float64"), (np.zeros(9, int), "shape"), (3, "must be a path")],
)
def test_what_is_no_picture_is_refused(theirs, message):
    with pytest.raises(DotclockError, match=message):
        GameBoy().diff(theirs)
