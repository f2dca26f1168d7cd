import pytest
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from dotclock_debugger.theme import color
from tests.support.pictures import raw, shown, shown_pixel
from tests.support.windows import (
    ask,
    click,
    click_pixel,
    go,
    position,
    press,
    screen_alone,
    spot,
    view,
)

window = pytest.fixture(screen_alone)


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
    assert window.selector.selection.cell == 0x9C23
    assert maps.detail.lines[0].endswith("$9C23, column 3, row 1, written by Copy+$1")


def test_oam_tells_which_objects_have_a_slot_and_which_were_dropped(window):
    cards = view(window, "oam").cards
    assert "In slot 10 of 10" in spot(cards, "Object 9,").tip
    assert "Dropped" in spot(cards, "Object 10,").tip
    click(window, cards, spot(cards, "Object 10,").area.center())
    assert window.selector.selection.object == 10
    go(window, 5, 100)
    assert "Dropped" not in spot(cards, "Object 10,").tip


def test_registers_mark_what_the_last_step_changed(window):
    sheet = view(window, "registers").sheet
    go(window, 20, 10)
    press(window, "F7")
    assert "LY" in sheet.changed
    assert "WX" not in sheet.changed
    assert {row.id: row.value for row in sheet.rows}["LY"] == "$15"
    press(window, "F6")
    assert "LY" not in sheet.changed
    go(window, 90, 300, frame=50)
    assert sheet.changed == set()


def test_palettes_are_shown_line_by_line(window):
    chart, palettes = view(window, "palettes").chart, window.controller.sample.trace.palettes
    strip = chart.strips[0]
    assert (palettes[10, 0, 0] != palettes[50, 0, 0]).any()
    for line in (10, 50):
        point = strip.topLeft() + QPointF(1, (line + 0.5) * strip.height() / 144)
        assert shown(chart, point) == QColor(*palettes[line, 0, 0].tolist())
    click(window, chart, point)
    assert position(window) == (60, 50, 172)
