import gzip
import json

import pytest

from dotclock import GameBoy
from tests.formats.states.make_sample import DOT, FRAME, LINE, ROM, SAMPLES


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.dcstate")), ids=lambda path: path.stem)
def test_state_of_each_version_still_loads_and_plays_on(path):
    """If this fails after a change to the machine's fields, add a step to migrations.py."""
    gb, fresh = GameBoy(ROM), GameBoy(ROM, "cgb-d")
    gb.load_state(path)
    assert (gb.model, gb.position) == ("cgb-d", (FRAME, LINE, DOT))
    for each in (gb, fresh):
        each.go_to(150, 0, FRAME + 10)
    assert (gb.screen == fresh.screen).all()
    assert gb.lines == fresh.lines


SESSIONS = sorted(SAMPLES.glob("*.dcsession"))


def every_bookmark(gb):
    return {mark.name for run in (gb.history, *gb.history.branches) for mark in run.bookmarks}


@pytest.mark.parametrize("path", SESSIONS, ids=lambda path: path.stem)
def test_session_of_each_version_opens_whole(path):
    gb = GameBoy(ROM)
    gb.load_state(path)
    assert (gb.model, gb.position, gb.peek(0xD000)) == ("cgb-d", (FRAME, LINE, DOT), 7)
    assert every_bookmark(gb) >= {"before", "after"}
    assert [(it.trigger, it.enabled) for it in gb.breakpoints] == [({"write": "SCX"}, False)]
    assert 0 in [run.start for run in (gb.history, *gb.history.branches)]
    if int(path.stem.removeprefix("version-")) >= 5:
        assert (gb.rom.data[0x7FF0:0x7FF2], gb.watches) == (b"hi", ("[$D000]",))


@pytest.mark.parametrize("path", SESSIONS, ids=lambda path: path.stem)
def test_session_that_replays_differently_keeps_its_dot_its_past_and_its_bookmarks(path, tmp_path):
    document = json.loads(gzip.decompress(path.read_bytes()))
    (poke,) = (edit for edit in document["session"]["edits"] if edit["kind"] == "poke")
    poke["value"] = 8  # as if the hardware had changed since
    (tmp_path / "changed").write_bytes(gzip.compress(json.dumps(document).encode()))
    gb = GameBoy(ROM)
    (warning,) = gb.load_state(tmp_path / "changed")
    assert "emulates differently" in warning
    assert (gb.position, gb.peek(0xD000)) == ((FRAME, LINE, DOT), 7)
    assert every_bookmark(gb) >= {"before", "after"}
    gb.seek(*gb.history.bookmarks)
    assert gb.position.frame == FRAME + 10
    gb.switch_to(gb.history.branches[-1])
    gb.seek(*gb.history.bookmarks)
    assert (gb.history.start, gb.position.frame < FRAME) == (0, True)


@pytest.mark.parametrize("with_past", [True, False])
def test_state_that_dropped_pixels_in_fine_scroll_gets_them_back(with_past, tmp_path):
    """By a replay of its past, or else from the fetcher."""
    document = json.loads(gzip.decompress((SAMPLES / "fine-scroll/version-4.dcstate").read_bytes()))
    if not with_past:
        del document["past"]
    (tmp_path / "state").write_bytes(gzip.compress(json.dumps(document).encode()))
    gb, fresh = GameBoy(ROM), GameBoy(ROM, "dmg")
    assert gb.load_state(tmp_path / "state") == ()
    fresh.go_to(gb.position.line, gb.position.dot, FRAME)
    assert gb.ppu == fresh.ppu and gb.ppu.surplus == 3
    assert (gb.history.start < gb.clock) == with_past
