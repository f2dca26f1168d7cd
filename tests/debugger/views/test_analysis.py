"""The Pixel, Hazards and Compare models views."""

from PySide6.QtCore import Qt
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
from tests.support.windows import click_pixel, position, press, settle, view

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


def test_a_click_on_the_screen_tells_the_story_and_its_links_move_the_cursor(window):
    click_pixel(window, view(window, "screen").canvas, 80, 100)
    assert window.docks["pixel"].seen
    pixel = view(window, "pixel")
    story, write = pixel.story.toPlainText(), pixel.explanation.writes["scx"]
    assert story.startswith("Pixel (80, 100)")
    click_link(window, pixel.story, str(write.position))
    assert (position(window), moment(window).cpu.pc) == (write.position, write.pc)
    assert pixel.story.toPlainText() == story
    press(window, "Esc")
    assert pixel.story.toPlainText().startswith("Why does this pixel")


def test_a_finding_leads_to_its_instruction_and_can_be_filtered_out(window):
    go_to_night(window)
    hazards = view(window, "hazards")
    assert table(hazards.findings)[0][0] == "VRAM write lost"
    click_row(window, hazards.findings, 0)
    assert label_at_pc(window).startswith("AuroraHBlank")
    assert moment(window).ppu.mode == 3
    assert "Remedy: " in hazards.details.toPlainText()
    in_one_frame = hazards.findings.items[0].count
    QTest.keyClick(hazards.scope, Qt.Key.Key_Down)
    settle(window)
    assert hazards.caption() == "99 frames from frame 0"
    assert hazards.findings.items[0].count > in_one_frame
    hazards.kinds["vram-write-lost"].trigger()
    assert "VRAM write lost" not in [row[0] for row in table(hazards.findings)]
    hazards.tabs.setCurrentIndex(1)
    click_row(window, hazards.slack, 0)
    assert position(window) == hazards.slack.items[0].position


def test_a_cancelled_check_goes_back_to_this_frame(scroller):
    hazards = view(scroller, "hazards")
    hazards.scope.setCurrentIndex(3)
    hazards.scope.activated.emit(3)
    scroller.controller.pause()
    settle(scroller)
    assert (hazards.scope.currentText(), hazards.caption()) == ("This frame", "frame 5")


def test_compare_finds_the_first_pixel_and_line_and_goes_there(windows, tmp_path):
    window = windows(rom=build(tmp_path, FORKED), model="dmg", at=(0, 0, 8), only=["screen"])
    compare = view(window, "compare")
    push(window, "Compare")
    comparison = compare.comparison
    assert (comparison.models, comparison.line.mode3) == (("dmg", "cgb-c"), (173, 172))
    click_link(window, compare.result, "First line")
    assert position(window) == (comparison.line.frames[0], 0, 80)
    click_link(window, compare.result, "First pixel")
    assert window.controller.selection.pixel == (3, 0)
