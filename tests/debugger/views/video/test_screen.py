import pytest

from dotclock.hardware.probe.tables import Layer
from dotclock_debugger.theme import color
from tests.support.pictures import object_pixel, raw, shown_pixel
from tests.support.windows import (
    ask,
    click_pixel,
    go,
    position,
    press,
    screen_alone,
    view,
    wait_until,
)

window = pytest.fixture(screen_alone)


def test_the_screen_shows_this_frame_up_to_the_beam_and_the_last_one_dimmed(window):
    canvas, moment = view(window, "screen").canvas, window.controller.sample.moment
    assert shown_pixel(canvas, 30, 30) == raw(moment.drawn, 30, 30)
    assert shown_pixel(canvas, 80, 75).lightness() < raw(moment.screen, 80, 75).lightness()
    assert view(window, "screen").readout.text().startswith("Dimmed: still frame 59")
    go(window, 150, 0)
    assert view(window, "screen").readout.text().startswith("Click")


def test_a_pixel_picked_on_the_screen_lights_up_its_object_and_tile_elsewhere(window):
    x, y, number = object_pixel(window)
    click_pixel(window, view(window, "screen").canvas, x, y)
    selection = window.selector.selection
    assert (selection.pixel, selection.frame, selection.object) == ((x, y), 60, number)
    address = ask(window, lambda gb: gb.explain(x, y, frame=60).low_address) & ~15
    assert f"Selected: tile at ${address:04X}" in view(window, "tiles").detail.lines[0]
    press(window, "Esc")
    assert "Selected" not in view(window, "tiles").detail.lines[0]


def test_a_pixel_beyond_the_beam_belongs_to_the_last_frame_and_a_double_click_goes_to_it(window):
    canvas = view(window, "screen").canvas
    click_pixel(window, canvas, 20, 100)
    assert window.selector.selection.frame == 59
    click_pixel(window, canvas, 20, 100, double=True)
    assert position(window)[:2] == (60, 100)
    assert window.controller.sample.moment.ppu.output.x == 20


def test_hiding_a_layer_changes_the_picture_and_not_the_machine(window):
    screen, before = view(window, "screen"), ask(window, lambda gb: gb.snapshot())
    x, y, _ = object_pixel(window)
    screen.layers[Layer.OBJECT].trigger()
    behind = window.controller.sample.trace.picture(objects=False)
    assert raw(behind, x, y) != raw(window.controller.sample.moment.drawn, x, y)
    assert shown_pixel(screen.canvas, x, y) == raw(behind, x, y)
    assert "Hidden: objects" in screen.readout.text()
    assert ask(window, lambda gb: gb.snapshot()) == before


def test_overlays_mark_stalls_and_mid_line_writes_on_their_pixels(window):
    screen = view(window, "screen")
    screen.overlays["stalls"].trigger()
    wait_until(lambda: shown_pixel(screen.canvas, 0, 135).hue() == pytest.approx(325, abs=15))
    go(window, 150, 0)
    assert shown_pixel(screen.canvas, 0, 135) == color("window")
    screen.overlays["writes"].trigger()
    event, x = next(w for w in screen.sample.trace.mid_line_writes if w[0].position.line == 30)
    assert shown_pixel(screen.canvas, x, event.position.line) == color("register")
    assert {"Register write lands", "First shows"} <= {key.text for key in screen.legend.keys}


def test_a_dmg_can_be_tinted(windows):
    window = windows(model="dmg", only=("screen",))
    go(window, 150, 0)
    screen = view(window, "screen")
    assert shown_pixel(screen.canvas, 5, 50).saturation() == 0
    screen.tint.items["green"].trigger()
    assert shown_pixel(screen.canvas, 5, 50).saturation() > 0
