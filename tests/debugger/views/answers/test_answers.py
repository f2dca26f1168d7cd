"""The Pixel, Hazards and Compare models views."""

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.support.panels import (
    build,
    click_link,
    click_row,
    go_to_night,
    label_at_pc,
    moment,
    push,
    table,
)
from tests.support.rasters import LINE, put, raster
from tests.support.windows import click, click_pixel, position, press, settle, view, wait_until

# Only a DMG's A starts as 1, and only that model scrolls.
FORKED = """
HEADER cgb, $80
    ld b, a
:   ldh a, [rLY] :: cp 144 :: jr nz, :-
    xor a :: ldh [rLCDC], a
    ld a, $0F :: ld [$8000], a
    ld a, b :: cp 1 :: jr nz, :+
    ldh [rSCX], a
:   ld a, $91 :: ldh [rLCDC], a
:   jr :-
"""


def test_a_click_on_the_screen_tells_the_story_and_its_links_move_the_cursor(demo):
    click_pixel(demo, view(demo, "screen").canvas, 80, 100)
    assert demo.docks["pixel"].seen
    pixel = view(demo, "pixel")
    story, write = pixel.story.toPlainText(), pixel.explanation.writes["scx"]
    assert story.startswith("Pixel (80, 100)")
    click_link(demo, pixel.story, str(write.position))
    assert (position(demo), moment(demo).cpu.pc) == (write.position, write.pc)
    assert pixel.story.toPlainText() == story
    press(demo, "Esc")
    assert pixel.story.toPlainText().startswith("Why does this pixel")


def test_a_finding_leads_to_its_instruction_and_can_be_filtered_out(demo):
    go_to_night(demo)
    hazards = view(demo, "hazards")
    assert table(hazards.findings)[0][0] == "VRAM write lost"
    click_row(demo, hazards.findings, 0)
    assert label_at_pc(demo).startswith("AuroraHBlank")
    assert moment(demo).ppu.mode == 3
    assert "Remedy: " in hazards.details.toPlainText()
    in_one_frame = hazards.findings.items[0].count
    QTest.keyClick(hazards.scope, Qt.Key.Key_Down)
    settle(demo)
    assert hazards.caption() == "99 frames from frame 0"
    assert hazards.findings.items[0].count > in_one_frame
    hazards.kinds["vram-write-lost"].trigger()
    assert "VRAM write lost" not in [row[0] for row in table(hazards.findings)]
    hazards.tabs.setCurrentIndex(1)
    click_row(demo, hazards.slack, 0)
    assert position(demo) == hazards.slack.items[0].position


@pytest.mark.parametrize("way", ["row", "link", "line", "frame"])
def test_code_shows_the_write_that_a_hazard_blames_though_it_ran_long_before(
    windows, tmp_path, way
):
    window_off, window_on = put("rLCDC", 0xD3), put("rLCDC", 0xF3)
    gb = raster(window_off, 75, lcdc=0xF3, setup=put("rWX", 87), vblank=window_on)
    (tmp_path / "game.gb").write_bytes(gb.rom.data)
    at = LINE + 1, 0, gb.position.frame + 2
    window = windows(rom=tmp_path / "game.gb", model="dmg", at=at)
    hazards = view(window, "hazards")
    (finding,) = (it for it in hazards.findings.items if it.kind == "window-pixel-inserted")
    mark = finding.first
    if way == "row":
        click_row(window, hazards.findings, hazards.findings.items.index(finding))
    elif way == "link":
        click_link(window, hazards.details, str(mark.position))
    elif way == "line":
        chart = view(window, "line").chart
        wait_until(lambda: chart.hazards)
        (_, lane), *_ = chart.lane_areas()
        click(window, chart, QPointF(chart.x_of(mark.position.dot + 0.5), lane.center().y()))
    else:
        timeline = view(window, "frame")
        timeline.hazard_filters["warning"].trigger()
        wait_until(lambda: timeline.hazards)
        point = timeline.plot.point(mark.position.dot + 0.5, mark.position.line + 0.5)
        click(window, timeline.plot, point)
    listing = view(window, "code").listing
    assert (moment(window).clock, listing.chosen.address) == (mark.clock, mark.pc)
    assert mark.pc == gb.last_write("WX").pc != moment(window).cpu.pc
    press(window, "F6")
    assert listing.chosen is None
    assert moment(window).cpu.pc in [row.line.address for row in listing.rows]


def test_compare_finds_the_first_pixel_and_line_and_goes_there(windows, tmp_path):
    window = windows(rom=build(tmp_path, FORKED), model="dmg", at=(0, 0, 8), only=["screen"])
    compare = view(window, "compare")
    push(window, "Compare")
    comparison = compare.query.result
    assert (comparison.models, comparison.line.mode3) == (("dmg", "cgb-c"), (173, 172))
    window.resize(1366, 800)
    window.apply_preset("fixing")
    assert view(window, "compare").pictures.scale == 2
    click_link(window, compare.result, "First line")
    assert position(window) == (comparison.line.frames[0], 0, 80)
    click_link(window, compare.result, "First pixel")
    assert window.selector.selection.pixel == (3, 0)
