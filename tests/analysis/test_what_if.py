import json

import numpy as np
import pytest

from dotclock import DotclockError, GameBoy
from dotclock.hardware.probe.events import Kind
from tests.support.consoles import MODELS
from tests.support.rasters import LINE, objects, put, raster

DOUBLE_SPEED = put("rKEY1", 1) + put("rP1", 0x30) + put("rIE", 0) + "stop\n" + put("rIE", 2)


def changed(what_if):
    return [tuple(each) for each in what_if.preview().to_dict()["changed"]]


def write_on_the_line(gb):
    events = gb.trace(gb.position.frame + 1).event_list
    return next(e for e in events if e.kind == Kind.WRITE and e.position.line == LINE)


def test_an_edit_redraws_the_frame_from_its_dot_and_leaves_the_console_alone():
    gb = raster()
    gb.run_to(100, 300)
    snapshot, what_if = gb.snapshot(), gb.what_if()
    what_if.poke("SCX", 3)
    preview = what_if.preview()
    assert preview.frame == gb.position.frame
    assert not preview.changed[:101].any()
    assert preview.changed[101:].all()
    assert preview.line_changes == tuple((line, 172, 175) for line in range(101, 144))
    assert str(preview) == f"Frame {preview.frame}: 6,880 pixels and 43 line lengths changed."
    assert json.dumps(preview.to_dict())
    assert (gb.snapshot(), gb.history.edits) == (snapshot, ())


def test_in_vblank_the_next_frame_is_redrawn():
    gb = raster()
    what_if = gb.what_if()
    what_if.set_map_cell(0x9821, tile=1)
    assert what_if.preview().frame == gb.position.frame + 1
    assert {(x // 8, y // 8) for x, y in changed(what_if)} == {(1, 1)}


def test_an_object_that_is_moved_takes_its_cost_along():
    what_if = raster(setup=objects((8, 0, 1, 0))).what_if()
    what_if.set_object(0, y=16 + 9)
    assert what_if.preview().line_changes == ((8, 183, 172), (16, 172, 183))
    assert what_if.changes == ("Object 0's Y = 25",)


def test_pixels_of_one_tile_row_add_up():
    what_if = raster(setup=put(0x9800, 1)).what_if()
    what_if.set_tile_pixel(1, 2, 5, 0)
    what_if.set_tile_pixel(1, 6, 5, 1)
    what_if.set_tile_pixel(1, 2, 5, 2)
    assert changed(what_if) == [(2, 5), (6, 5)]
    assert what_if.preview().trace.pixels["color_index"][5, [2, 6]].tolist() == [2, 1]


@pytest.mark.parametrize(
    ("model", "color", "rgb"), [("dmg", 3, [0, 0, 0]), ("cgb-d", 0x001F, [255, 0, 0])]
)
def test_a_colour_changes_the_pixels_of_its_index(model, color, rgb):
    what_if = raster(model=model).what_if()
    what_if.set_color(0, 1, color)
    preview = what_if.preview()
    assert np.array_equal(preview.changed, preview.trace.pixels["color_index"] == 1)
    assert preview.after[0, 1].tolist() == rgb


def test_attributes_can_be_tried_in_cgb_mode():
    what_if = raster(model="cgb-c").what_if()
    what_if.set_map_cell(0x9800, attributes=0x20)
    assert len(changed(what_if)) == 64


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("cycles", [-3, 2])
@pytest.mark.parametrize(("register", "old", "new"), [("rBGP", 0xE4, 0x1B), ("rSCY", 0, 1)])
def test_a_moved_write_draws_what_a_program_with_that_timing_draws(
    model, cycles, register, old, new
):
    options = {"model": model, "cgb_mode": False, "vblank": put(register, old)}
    gb, other = (raster(put(register, new), 30 + n, **options) for n in (0, cycles))
    what_if, write = gb.what_if(), write_on_the_line(gb)
    what_if.move_write(write, write.position.dot + 1)
    what_if.move_write(write, write.position.dot + 4 * cycles)
    other.run(frames=1)
    assert np.array_equal(what_if.preview().after, other.screen)
    assert changed(what_if)
    what_if.move_write(write, write.position.dot)
    assert (changed(what_if), what_if.changes) == ([], ())


@pytest.mark.parametrize(("setup", "cycles"), [("", 10), (DOUBLE_SPEED, 20)])
def test_a_kept_move_of_a_palette_write_holds_on_the_fast_path(setup, cycles):
    gb = raster("ldh [rBCPD], a", cycles, "cgb-d", setup=setup, vblank=put("rBCPS", 0x80))
    what_if, write = gb.what_if(), write_on_the_line(gb)
    with pytest.raises(DotclockError, match="holds the palettes"):
        what_if.move_write(write, 150)
    what_if.move_write(write, 300)
    preview = what_if.preview()
    what_if.keep()
    gb.run(frames=1)
    assert {y for _, y in np.argwhere(preview.changed)[:, ::-1]} == {LINE}
    assert np.array_equal(gb.screen, preview.after)


def test_a_kept_change_is_the_preview_and_undoing_it_brings_back_the_same_future():
    gb = GameBoy()
    gb.run(frames=20)
    gb.run_to(30)
    start = gb.clock
    gb.run(frames=1)
    gb.press("left")
    gb.run(frames=3)
    end, future = gb.clock, gb.snapshot()
    gb.seek(start)
    what_if = gb.what_if()
    what_if.set_tile_pixel(0x20, 0, 0, 3)
    preview, kept = what_if.preview(), what_if.keep()
    gb.run_to(144)
    assert np.array_equal(gb.screen, preview.after)
    assert preview.changed.any()
    gb.seek(end)
    assert gb.buttons == {"left"}
    assert gb.snapshot() != future
    gb.undo(kept)
    assert gb.snapshot() == future
    with pytest.raises(DotclockError, match="not in the history"):
        gb.undo(kept)


def test_a_session_keeps_a_moved_write(tmp_path):
    gb = raster(put("rBGP", 0x1B), 30, vblank=put("rBGP", 0xE4))
    what_if = gb.what_if()
    what_if.move_write(write_on_the_line(gb), 200)
    what_if.keep()
    gb.run(frames=1)
    gb.save_session(tmp_path / "session")
    other = GameBoy(gb.rom)
    other.load_state(tmp_path / "session")
    assert other.snapshot() == gb.snapshot()


def test_dropping_leaves_nothing():
    what_if = raster().what_if()
    what_if.poke("BGP", 0)
    what_if.drop()
    assert (changed(what_if), what_if.keep().edits) == ([], ())


def test_an_edit_that_the_program_overwrites_says_so():
    what_if = raster(vblank="xor a\nScroll: ldh [rSCX], a").what_if()
    what_if.poke("SCX", 3)
    assert "0 pixels" in str(what_if.preview())
    assert "SCX is afterwards written by Scroll" in str(what_if.preview())


def test_changes_cannot_be_kept_after_a_reset():
    gb = raster()
    what_if = gb.what_if()
    what_if.poke("BGP", 0)
    gb.reset()
    with pytest.raises(DotclockError, match="no longer in the history"):
        what_if.keep()


def test_a_change_that_makes_no_sense_is_refused_whole():
    gb = raster("ld [$9000], a")
    what_if = gb.what_if()
    for attempt in (
        lambda: what_if.poke("SCX", 256),
        lambda: what_if.set_object(40, x=0),
        lambda: what_if.set_object(0, y=1, x=-1),
        lambda: what_if.set_map_cell(0x97FF, tile=0),
        lambda: what_if.set_map_cell(0x9800, attributes=0),
        lambda: what_if.set_tile_pixel(0, 0, 0, 1, bank=1),
        lambda: what_if.set_color(0, 0, 4),
        lambda: what_if.move_write(write_on_the_line(gb), 10),
    ):
        with pytest.raises(DotclockError):
            attempt()
    assert what_if.changes == ()
