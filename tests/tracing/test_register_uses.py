import numpy as np
import pytest

from dotclock.hardware.probe.events import Kind
from tests.support.rasters import LINE, raster


def traced(action, cycles, model="dmg", **parts):
    gb = raster(action, cycles, model, **parts)
    gb.run_to(LINE, 455)
    return gb, gb.trace()


@pytest.mark.parametrize("cycles", [20, 21, 27])
@pytest.mark.parametrize(
    ("register", "before", "after"), [("BGP", 0xE4, 0x1B), ("LCDC", 0x93, 0x9B), ("SCY", 0, 1)]
)
def test_a_write_first_shows_where_the_line_first_differs(register, before, after, cycles):
    parts = {"vblank": f"ld a, {before} :: ldh [r{register}], a"}
    _, plain = traced("", cycles, **parts)
    gb, trace = traced(f"ld a, {after} :: ldh [r{register}], a", cycles, **parts)
    ((write, lands),) = trace.mid_line_writes
    differing = np.flatnonzero((trace.picture() != plain.picture())[LINE].any(axis=1))
    shows = trace.first_shown(write)
    assert lands <= shows == differing[0]
    assert f"lands at pixel {lands}" in (text := gb.hazards().findings[0].first.text)
    assert shows == lands or f"first shows at pixel {shows}" in text


def test_a_moved_write_that_is_kept_is_an_event_on_its_new_dot():
    gb, trace = traced("ld a, 8 :: ldh [rSCX], a", 20)
    ((write, _),) = trace.mid_line_writes
    what_if = gb.what_if()
    what_if.move_write(write, 300)
    what_if.keep()
    (moved,) = (it for it in gb.trace().event_list if it.address == write.address)
    assert (moved.kind, moved.position[1:], moved.pc) == (Kind.WRITE, (LINE, 300), write.pc)


def test_an_edit_of_a_register_is_an_event():
    gb = raster()
    gb.run_to(LINE, 150)
    gb.poke("BGP", 0)
    (edit,) = (it for it in gb.trace().event_list if it.kind == Kind.EDIT)
    assert (edit.position, edit.category) == (gb.position, "palette")
