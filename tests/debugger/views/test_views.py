import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dotclock.assembly import assemble
from dotclock.inspection.events import Kind
from dotclock.inspection.ppu_state import Activity, Layer
from dotclock_debugger.shell.toolbar import Readout
from dotclock_debugger.theme import color
from tests.support.windows import (
    ask,
    click,
    click_pixel,
    go,
    is_stale,
    position,
    press,
    settle,
    spot,
    view,
    wait_until,
)


@pytest.fixture
def window(windows):
    """Other views open as a test asks for them."""
    return windows(at=(64, 172), size=(1366, 730), only=("screen",))


def shown(widget, point):
    return widget.grab().toImage().pixelColor(QPoint(int(point.x()), int(point.y())))


def shown_pixel(canvas, x, y):
    return shown(canvas.viewport(), canvas.area(x, y).center())


def raw(picture, x, y):
    return QColor(*picture[y, x].tolist())


def object_pixel(window):
    """One that is out already, away from the beam's marks."""
    pixels = window.controller.sample.trace.pixels[:63]
    y, x = np.argwhere(pixels["layer"] == Layer.OBJECT)[-1].tolist()
    return x, y, int(pixels[y, x]["object"])


def test_the_screen_shows_this_frame_up_to_the_beam_and_the_last_one_dimmed(window):
    canvas, moment = view(window, "screen").canvas, window.controller.sample.moment
    assert shown_pixel(canvas, 30, 30) == raw(moment.drawn, 30, 30)
    assert shown_pixel(canvas, 80, 75).lightness() < raw(moment.screen, 80, 75).lightness()


def test_a_pixel_picked_on_the_screen_lights_up_its_object_and_tile_elsewhere(window):
    x, y, number = object_pixel(window)
    click_pixel(window, view(window, "screen").canvas, x, y)
    selection = window.controller.selection
    assert (selection.pixel, selection.frame, selection.object) == ((x, y), 60, number)
    address = ask(window, lambda gb: gb.explain(x, y, frame=60).low_address) & ~15
    assert f"Selected: tile at ${address:04X}" in view(window, "tiles").detail.lines[0]
    press(window, "Esc")
    assert "Selected" not in view(window, "tiles").detail.lines[0]


def test_a_pixel_beyond_the_beam_belongs_to_the_last_frame_and_a_double_click_goes_to_it(window):
    canvas = view(window, "screen").canvas
    click_pixel(window, canvas, 20, 100)
    assert window.controller.selection.frame == 59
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
    assert "Register" in [key.text for key in screen.legend.keys]


def test_a_dmg_can_be_tinted(windows):
    window = windows(model="dmg", only=("screen",))
    go(window, 150, 0)
    screen = view(window, "screen")
    assert shown_pixel(screen.canvas, 5, 50).saturation() == 0
    screen.tint.items["green"].trigger()
    assert shown_pixel(screen.canvas, 5, 50).saturation() > 0


def test_pointing_at_a_tile_gives_its_address_both_numbers_and_its_bytes(window):
    tiles = view(window, "tiles")
    QTest.mouseMove(tiles.canvas.viewport(), tiles.canvas.area(12, 68).center().toPoint())
    heading, numbers, data = tiles.detail.lines
    assert heading == "Tile at $8810 in bank 0, written by LoadTileRow.nextTile+$4"
    assert numbers == "From $8000: $81    From $9000: $81 (-127)"
    assert bytes.fromhex(data) == ask(window, lambda gb: bytes(map(gb.peek, range(0x8810, 0x8820))))


def test_a_reset_forgets_the_palettes_that_tiles_were_drawn_with(window):
    canvas = view(window, "tiles").canvas
    assert canvas.image.pixelColor(12, 68) != color("card")
    press(window, "Ctrl+R")
    assert canvas.image.pixelColor(12, 68) == color("card")


def test_maps_light_what_each_line_really_showed(window):
    maps, trace = view(window, "maps"), window.controller.sample.trace
    number, x, y = trace.map_points[100, 0].tolist()
    assert x != trace.map_points[104, 0, 1]  # the sea's wave
    picture = window.controller.sample.moment.video.tile_map(number).rgb
    assert shown_pixel(maps.canvas, x, 256 * number + y) == raw(picture, x, y)
    assert shown_pixel(maps.canvas, (x - 1) % 256, 256 * number + y) == color("background")
    click_pixel(window, maps.canvas, 8 * 3, 256 + 8)
    assert window.controller.selection.cell == 0x9C23
    assert maps.detail.lines[0].endswith("$9C23, column 3, row 1, written by Copy+$1")


def test_oam_tells_which_objects_have_a_slot_and_which_were_dropped(window):
    cards = view(window, "oam").cards
    assert "In slot 10 of 10" in spot(cards, "Object 9,").tip
    assert "Dropped" in spot(cards, "Object 10,").tip
    click(window, cards, spot(cards, "Object 10,").area.center())
    assert window.controller.selection.object == 10
    go(window, 5, 100)
    assert "Dropped" not in spot(cards, "Object 10,").tip


def test_the_pipeline_follows_an_object_from_its_slot_to_the_lcd(window):
    diagram, dots = view(window, "pipeline").diagram, window.controller.sample.trace.dots[64]
    start = int(np.flatnonzero(dots["activity"] == Activity.OBJECT_FETCH)[0])
    number = dots["object"][start]
    go(window, 64, start)
    assert f"Stalled for object {number}" in spot(diagram, "This dot").tip
    for _ in range(8):
        press(window, "F6")
    click(window, diagram, spot(diagram, f"Pixel of object {number}").area.center())
    assert window.controller.selection.object == number


def test_a_dot_step_leaves_each_view_just_as_a_full_paint_would(windows):
    window = windows(at=(64, 104), size=(1366, 730))
    widgets = [view(window, id) for id in ("screen", "pipeline", "frame", "line", "registers")]
    wait_until(lambda: window.hazard_marks.of(window.controller.sample.trace))
    settle(window)
    for key in ["F6"] * 12 + ["Shift+F6"] * 3 + ["F7"]:
        press(window, key)
        assert [widget for widget in widgets if is_stale(window, widget)] == []


@pytest.mark.parametrize(
    "id", ["tiles", "maps", "oam", "pipeline", "code", "cpu", "memory", "events", "whatif"]
)
def test_no_patch_of_a_view_is_left_behind_by_steps_of_any_size(windows, id):
    window = windows(at=(64, 150), only={id})
    widget = view(window, id)
    for key in ["F6"] * 14 + ["F11"] * 4 + ["Shift+F6", "F7", "Shift+F7", "F8", "F6"]:
        press(window, key)
        assert not is_stale(window, widget), key
        assert not is_stale(window, window.findChild(Readout)), key


def test_the_frame_timeline_moves_the_cursor_and_snaps_to_marks(window):
    timeline = view(window, "frame")
    plot = timeline.plot
    assert shown(plot, plot.point(40, 50)) == color("mode2")
    click(window, plot, plot.point(40.5, 50.5))
    assert position(window) == (60, 50, pytest.approx(40, abs=1))
    write = next(e for e in timeline.sample.trace.event_list if e.text.endswith("to LCDC"))
    _, line, dot = write.position
    click(window, plot, plot.point(dot + 0.5, line + 0.5) + QPointF(3, 0))
    assert position(window) == write.position
    assert write.text in timeline.tip_at(dot, line)
    timeline.filters["register"].trigger()
    assert write.text not in timeline.tip_at(dot, line)


def test_the_mode_3_chart_gives_each_objects_cost_and_moves_to_a_line(window):
    chart = view(window, "mode3")
    costs = chart.sample.trace.object_costs(63)
    assert len(costs) == 10
    assert all(f"+ {cost} for object {n}" in chart.tip_at(200, 63) for n, cost in costs.items())
    longer = next(
        n
        for n in range(40, 76)
        if chart.sample.trace.slots(n) and not chart.sample.trace.slots(n - 1)
    )
    (first, cost), *_ = chart.sample.trace.object_costs(longer).items()
    assert f"which has 172:<br>+{cost} for object {first}" in chart.tip_at(200, longer)
    assert shown(chart.plot, chart.plot.point(190, 62.5)) == color("objects")
    assert shown(chart.plot, chart.plot.point(175, 135.5)) == color("window")
    click(window, chart.plot, chart.plot.point(200, 135.5))
    assert position(window) == (60, 135, 172)


def test_the_line_timeline_shows_the_signals_and_the_code_and_zooms_to_single_dots(window):
    chart = view(window, "line").chart
    lanes, end = (
        {lane.name: lane for lane in chart.lanes},
        80 + window.controller.sample.trace.mode3[64],
    )
    assert [(span.start, span.end) for span in lanes["Mode"].spans] == [
        (0, 80),
        (80, end),
        (end, 456),
    ]
    assert len(lanes["Pixel out"].spans) == 160
    assert lanes["VRAM lock"].at(200) and not lanes["VRAM lock"].at(400)
    assert lanes["STAT line"].at(400) and not lanes["STAT line"].at(200)
    assert {"HALT", "interrupt", "reti"} <= {span.text for span in lanes["CPU"].spans}
    point = QPointF(chart.x_of(300), 20)
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(
        chart, QWheelEvent(point, point, QPoint(), QPoint(0, 1200), *none, False)
    )
    assert chart.count < 60
    click(window, chart, QPointF(chart.x_of(303.5), 20))
    assert position(window) == (60, 64, 303)


def test_dragging_a_write_along_the_line_timeline_asks_for_a_what_if(window, qtbot):
    go(window, 30, 10)
    chart = view(window, "line").chart
    write = next(e for e in chart.events if e.kind == Kind.WRITE and e.address == 0xFF40)
    y = next(area for lane, area in chart.lane_areas() if lane.name == "Events").center().y()
    start, end = (QPointF(chart.x_of(dot + 0.5), y).toPoint() for dot in (write.position.dot, 130))
    with qtbot.waitSignal(window.controller.write_dragged) as dragged:
        QTest.mousePress(chart, Qt.MouseButton.LeftButton, pos=start)
        QTest.mouseMove(chart, end)
        QTest.mouseRelease(chart, Qt.MouseButton.LeftButton, pos=end)
    assert dragged.args == [write, 130]


def test_lost_writes_are_marked_on_both_timelines(window):
    QTest.keyPress(window, Qt.Key.Key_Backspace)  # Select: the demo's scene with a raster bug
    window.controller.step(frames=30)
    settle(window)
    timeline, chart = view(window, "frame"), view(window, "line").chart
    wait_until(lambda: timeline.hazards)
    mark = timeline.hazards[0]
    _, line, dot = mark.position
    assert shown(timeline.plot, timeline.plot.point(dot + 0.5, line + 0.5)) == color("error")
    click(window, timeline.plot, timeline.plot.point(dot + 0.5, line + 0.5))
    assert position(window) == mark.position
    assert "Error on dot" in chart.tip_at(QPointF(chart.x_of(dot), 18))


def test_registers_mark_what_the_last_step_changed(window):
    sheet = view(window, "registers").sheet
    go(window, 20, 10)
    press(window, "F7")
    assert "LY" in sheet.changed
    assert "WX" not in sheet.changed
    assert {row.id: row.value for row in sheet.rows}["LY"] == "$15"
    press(window, "F6")
    assert "LY" not in sheet.changed


def test_palettes_are_shown_line_by_line(window):
    chart, palettes = view(window, "palettes").chart, window.controller.sample.trace.palettes
    strip = chart.strips[0]
    assert (palettes[10, 0, 0] != palettes[50, 0, 0]).any()
    for line in (10, 50):
        point = strip.topLeft() + QPointF(1, (line + 0.5) * strip.height() / 144)
        assert shown(chart, point) == QColor(*palettes[line, 0, 0].tolist())
    click(window, chart, point)
    assert position(window) == (60, 50, 172)


@pytest.mark.parametrize("model", ["dmg", "cgb-c"])
def test_every_view_copes_with_the_first_dot_vblank_and_the_lcd_off(windows, tmp_path, model):
    source = ": ldh a, [rLY] :: cp 145 :: jr nz, :-\nxor a :: ldh [rLCDC], a\n: jr :-"
    (tmp_path / "off.gb").write_bytes(assemble(source).rom)
    window = windows(rom=tmp_path / "off.gb", model=model, size=(1366, 750))
    sentences = []
    for move in (
        lambda gb: gb.seek(0),
        lambda gb: gb.run_to(144, 50),
        lambda gb: gb.step(frames=3),
    ):
        window.controller.move(move)
        for id in window.docks:
            assert not view(window, id).grab().isNull()
        sentences.append(view(window, "pipeline").diagram.accessibleDescription())
    assert sentences[1].startswith("VBlank")
    assert sentences[2].startswith("The LCD is off")


def test_a_hidden_view_is_left_alone_until_it_comes_back(window):
    tiles = view(window, "tiles")
    view(window, "maps")
    press(window, "F8")
    assert tiles.sample.moment.position.frame == 60
    window.docks["tiles"].raise_()
    settle(window)
    assert tiles.sample.moment.position.frame == 61
