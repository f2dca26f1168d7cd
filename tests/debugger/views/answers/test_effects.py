from itertools import product

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QEnterEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dotclock_debugger.views.language import WRITES
from dotclock_debugger.widgets.drawing import Scroller
from tests.support.panels import moment, run_command, table
from tests.support.pictures import shown_pixel
from tests.support.rasters import LINE, put, raster
from tests.support.windows import click, click_pixel, press, settle, view


def card(window, title):
    effects = view(window, "effects")
    found = next(it for it in effects.cards if it.heading.text().startswith(title))
    return found, next(it for it in window.effects.found.values() if it.title == title)


def point_at(window, widget):
    QApplication.sendEvent(widget, QEnterEvent(QPointF(), QPointF(), QPointF()))
    settle(window)


def test_a_switch_shows_the_frame_without_its_effect_until_the_game_runs(demo):
    wave, effect = card(demo, "Wave")
    screen, before = view(demo, "screen"), moment(demo).clock
    ys, xs = effect.changed.nonzero()
    QTest.keyClick(wave.switch, Qt.Key.Key_Space)
    settle(demo)
    assert shown_pixel(screen.canvas, xs[9], ys[9]).getRgb()[:3] == tuple(
        effect.without[ys[9], xs[9]]
    )
    assert ("without: wave" in screen.readout.text(), moment(demo).clock) == (True, before)
    press(demo, "F8")
    assert [it.title for it in demo.effects.switched_off] == ["Wave"]
    demo.controller.playback.run()
    assert (demo.effects.off, demo.effects.picture) == (set(), None)


def test_pointing_at_an_effect_lights_it_in_every_view(demo):
    demo.apply_preset("raster")
    wave, effect = card(demo, "Wave")
    views = [view(demo, id) for id in ("screen", "frame", "maps", "code")]
    assert all(demo.docks[id].seen for id in ("effects", "screen", "frame", "maps", "code"))
    before = [it.grab().toImage() for it in views]
    point_at(demo, wave)
    assert all(it.grab().toImage() != old for it, old in zip(views, before, strict=True))
    assert effect.writers[0].pc in [row.line.address for row in views[-1].listing.rows]
    QApplication.sendEvent(wave, QEvent(QEvent.Type.Leave))
    settle(demo)
    assert views[0].grab().toImage() == before[0]


def click_on(window, part):
    """Through the window, so that Qt chooses the widget that gets it."""
    point = part.mapTo(window, QPoint(6, part.height() // 2))
    QTest.mouseClick(window.windowHandle(), Qt.MouseButton.LeftButton, pos=point)
    settle(window)


@pytest.mark.parametrize("part", ["heading", "text"])
def test_a_click_goes_to_the_effects_first_write_and_leaves_it_on(demo, part):
    wave, effect = card(demo, "Wave")
    view(demo, "effects").findChild(Scroller).ensureWidgetVisible(wave)
    click_on(demo, getattr(wave, part))
    assert (moment(demo).clock in effect.clocks, demo.effects.lit) == (True, effect)
    assert demo.effects.switched_off == []


def test_a_click_on_the_box_only_switches_the_effect(demo):
    wave, effect = card(demo, "Wave")
    before = moment(demo).clock
    view(demo, "effects").findChild(Scroller).ensureWidgetVisible(wave)
    click_on(demo, wave.switch)
    assert (demo.effects.switched_off, moment(demo).clock) == ([effect], before)


def test_escape_or_a_click_on_a_pixel_lets_go_of_the_chosen_effect(demo):
    wave, effect = card(demo, "Wave")
    click(demo, wave, wave.text.geometry().center())
    press(demo, "Esc")
    assert demo.effects.lit is None
    click(demo, wave, wave.text.geometry().center())
    click_pixel(demo, view(demo, "screen").canvas, 80, 120)
    picked = demo.selector.picked
    assert (demo.effects.lit, picked.pixel, picked.frame) == (None, (80, 120), effect.frame)


def test_each_register_has_its_own_colour_and_filter(demo):
    timeline, scx = view(demo, "frame"), 0xFF43
    writes = demo.controller.sample.trace.events["address"] == scx
    assert len({key.ink for key in WRITES.values()}) == len(WRITES)
    assert (WRITES[scx] in timeline.legend.keys, timeline.marked[writes].all()) == (True, True)
    timeline.register_filters[scx].trigger()
    assert (WRITES[scx] in timeline.legend.keys, timeline.marked[writes].any()) == (False, False)


@pytest.fixture
def colours(windows, tmp_path):
    """It changes a colour on line 40 through pointers, and SCX only in VBlank."""
    action = "ld c, LOW(rBCPS) :: ld hl, rBCPD :: ld a, 2\nIndex: ldh [c], a\nData: ld [hl], a"
    vblank = "ld hl, rSCX :: inc [hl]\n" + put(0xFF68, 2, 0x1F)
    gb = raster(action + "\nds 20, 0\n" + put(0x9C00, 0), 0, "cgb-d", vblank=vblank)
    (tmp_path / "colours.gbc").write_bytes(gb.rom.data)
    return windows(rom=tmp_path / "colours.gbc", at=(LINE, 0, 9), only=("screen",)), gb.symbols


def test_the_register_chart_leads_with_what_changes_on_visible_lines(colours):
    chart = view(colours[0], "chart").chart
    assert (chart.names[0], chart.varying) == ("BG0", {"BG0"})


def test_code_names_the_register_behind_a_pointer(colours):
    window, symbols = colours
    listing, code = view(window, "code").listing, moment(window).code
    lines = [code.line(symbols[label].address) for label in ("Index", "Data")]
    assert [listing._behind_pointer(line, False) for line in lines] == ["BCPS", "BCPD"]


def test_a_hazard_that_cannot_be_seen_is_dimmed(colours):
    hazards = view(colours[0], "hazards")
    (finding,) = hazards.findings.items
    assert table(hazards.findings)[0][2] == "no"
    assert hazards.findings.model().columns[0].ink(finding) == "dim"
    assert "Not visible" in hazards.details.toPlainText()


def test_the_menu_starts_the_game_with_noise_and_names_the_seed(scroller):
    run_command(scroller, "ram-noise")
    scroller.controller.playback.pause()
    settle(scroller)
    assert len(set(moment(scroller).memory.read(0xD000, 64))) > 30
    assert f"--ram-seed {scroller.game.source.ram_seed}" in scroller.notices.toast.label.text()


def open_raster(windows, tmp_path, action, model="dmg", frame=30, **parts):
    (tmp_path / "raster.gb").write_bytes(raster(action, 0, model, **parts).rom.data)
    return windows(rom=tmp_path / "raster.gb", at=(144, 0, frame), only=("screen",))


def follow(window, row, text):
    """By the keyboard, which needs no measuring of the text."""
    links = [words.text for words in row.details.words if words.link]
    row.details.setFocus()
    for _ in range(1 + next(n for n, link in enumerate(links) if text in link)):
        QTest.keyClick(row.details, Qt.Key.Key_Tab)
    QTest.keyClick(row.details, Qt.Key.Key_Return)
    settle(window)


def test_a_row_has_a_sentence_a_plot_and_a_labelled_picture(demo):
    wave, effect = card(demo, "Wave")
    wave.fit(600)
    assert (wave.heading.text(), wave.text.text()) == (effect.heading, effect.summary)
    assert (wave.plot.label.text(), wave.picture.label.text()) == ("SCX by line", "Without it")
    assert wave.chart.shown[1] == [88, 128]
    assert wave.chart.point(0, 0).y() < wave.chart.point(0, 143).y()


def test_the_table_is_one_click_from_its_bytes(demo):
    wave, effect = card(demo, "Wave")
    asked = []
    wave._view.context.edits.bytes_wanted.connect(lambda *place: asked.append(place))
    view(demo, "effects").findChild(Scroller).ensureWidgetVisible(wave)
    label, hovered, before = wave.details, [], moment(demo).clock
    label.linkHovered.connect(hovered.append)
    wanted = str([words.text for words in label.words].index("Sine"))
    for y, x in product(range(6, label.height(), 8), range(0, label.width(), 12)):
        QTest.mouseMove(demo.windowHandle(), point := label.mapTo(demo, QPoint(x, y)))
        if wanted in hovered:
            break
    QTest.mouseClick(demo.windowHandle(), Qt.MouseButton.LeftButton, pos=point)
    settle(demo)
    assert moment(demo).clock == before
    assert (asked, demo.docks["memory"].seen) == ([tuple(effect.table[:3])], True)


def test_lost_writes_lead_to_their_hazard(windows, tmp_path):
    colour = put(0xFF68, 0x82) + put(0xFF69, 0x1F) * 12
    reset = put(0xFF68, 0x80) + put(0xFF69, 0) * 16
    action = f"ld b, 2\nTurn: {colour} ds 20, 0 :: dec b :: jr nz, Turn"
    window = open_raster(windows, tmp_path, action, "cgb-d", vblank=reset)
    (row,) = view(window, "effects").cards
    (effect,) = window.effects.found.values()
    follow(window, row, "lost")
    assert (window.docks["hazards"].seen, moment(window).clock) == (True, effect.lost.clock)
    assert view(window, "hazards")._finding.kind == "palette-write-lost"


def test_updates_are_folded_away(windows, tmp_path):
    window = open_raster(windows, tmp_path, "ld hl, rSCX :: inc [hl]")
    effects = view(window, "effects")
    assert (effects.cards, effects.updates.text()) == ([], "Show 1 update outside VBlank")
    QTest.keyClick(effects.updates, Qt.Key.Key_Space)
    settle(window)
    assert [row.heading.text() for row in effects.cards] == ["Update, lines 40-143"]


def test_flicker_is_listed_and_the_screen_can_blend_it(windows, tmp_path):
    window = open_raster(windows, tmp_path, "", vblank="ldh a, [rLCDC] :: xor 8 :: ldh [rLCDC], a")
    (row, flicker), screen = card(window, "Flicker"), view(window, "screen")
    assert row.plot.label.text() == "phase by frame"
    pair = np.array([flicker.picture[0, 0], flicker.without[0, 0]], int)
    screen.blend.trigger()
    settle(window)
    assert shown_pixel(screen.canvas, 0, 0).getRgb()[:3] == tuple(pair.sum(axis=0) // 2)
    assert np.ptp(pair, axis=0).any()
    view(window, "effects").over.items["0"].trigger()
    settle(window)
    assert window.effects.found == {}
