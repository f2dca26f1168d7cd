"""No view shows a guess, or something that another view contradicts."""

import pytest
from PySide6.QtCore import QPointF

from dotclock_debugger.engine.selection import Selection
from dotclock_debugger.theme import color
from dotclock_debugger.views.language import CAUSES, MODES
from dotclock_debugger.views.video.screen.overlays import write_near
from tests.formats.states.make_sample import ROM, SAMPLES
from tests.support.panels import do, moment
from tests.support.pictures import painted_with
from tests.support.rasters import LINE, raster
from tests.support.windows import click_pixel, go, press, settle, spot, view


def program(windows, folder, at, *arguments, **parts):
    (folder / "raster.gb").write_bytes(raster(*arguments, **parts).rom.data)
    return windows(rom=folder / "raster.gb", at=(*at, 9), only=("screen",))


def test_a_quick_state_in_mid_frame_leaves_its_frame_whole(demo):
    tip = view(demo, "mode3").tip_at(200, 10)
    picture = demo.controller.sample.trace.picture()
    press(demo, "F2")
    press(demo, "F3")
    assert view(demo, "mode3").tip_at(200, 10) == tip
    assert (demo.controller.sample.trace.picture() == picture).all()


def test_every_view_says_what_an_old_state_has_not_recorded(windows):
    window = windows(rom=ROM, state=SAMPLES / "version-1.dcstate", only=("screen",))
    for id in ("frame", "mode3", "chart", "events", "hazards", "maps"):
        assert "not recorded before line 63" in view(window, id).caption(), id
    chart, line = view(window, "chart").chart, view(window, "line").chart
    palettes = view(window, "palettes").chart
    for tip in (
        view(window, "mode3").tip_at(200, 63),
        view(window, "frame").tip_at(200, 10),
        chart.tip_at(chart.point(chart.lanes["SCX"].center().x(), 10)),
        line.tip_at(QPointF(line.x_of(100), 40)),
        palettes.tip_at(palettes.strips[0].topLeft() + QPointF(1, 1)),
    ):
        assert "not recorded" in tip
    assert view(window, "code").calls.items[-1].doing == "not recorded"


def test_oam_dma_has_a_lane_and_the_oam_view_follows_it(windows, tmp_path):
    window = program(windows, tmp_path, (LINE, 400), "ld a, $C1 :: call $FF80", 0, "cgb-d")
    lanes = {lane.name: lane for lane in view(window, "line").chart.lanes}
    assert [lanes[it].look_at(400).text for it in ("OAM DMA", "OAM lock")] == ["copying", "locked"]
    assert "OAM DMA" in view(window, "frame").tip_at(400, LINE)
    oam = view(window, "oam")
    assert f"DMA is at object {moment(window).ppu.oam_dma.offset // 4}" in oam.caption()
    oam.cards.grab()
    assert "yet to replace" in spot(oam.cards, "Object 39").tip
    assert "yet to replace" not in spot(oam.cards, "Object 0,").tip


def test_a_click_on_the_running_game_selects_nothing_and_running_drops_a_pixel(demo):
    canvas, playback = view(demo, "screen").canvas, demo.controller.playback
    click_pixel(demo, canvas, 80, 30)
    assert demo.selector.selection.pixel == (80, 30)
    playback.run()
    assert demo.selector.selection == Selection()
    canvas.clicked.emit(80, 30)
    playback.pause()
    settle(demo)
    assert demo.selector.picked == Selection()


def test_a_pixel_lights_nothing_while_the_cursor_is_in_another_frame(demo):
    click_pixel(demo, view(demo, "screen").canvas, 80, 30)
    lit = demo.selector.selection
    go(demo, 64, 172, 20)
    assert (demo.selector.selection, "frame 60" in view(demo, "pixel").caption()) == (
        Selection(),
        True,
    )
    go(demo, 64, 172)
    assert demo.selector.selection == lit


def test_the_tile_of_a_selected_cell_follows_the_cell(demo):
    demo.selector.select(Selection("cell", cell=0x9800, tile=0))
    do(demo, lambda gb: gb.poke(0x9800, 0x85, bank=0))
    assert demo.selector.selection.tile % 384 == 0x85


def test_the_overlay_and_hazards_name_the_same_two_pixels(windows, tmp_path):
    parts = {"vblank": "xor a :: ldh [rSCY], a"}
    window = program(windows, tmp_path, (150, 0), "ld a, 1 :: ldh [rSCY], a", 21, **parts)
    trace = window.controller.sample.trace
    ((write, lands),) = trace.mid_line_writes
    words = f"lands at pixel {lands}, and first shows at pixel {trace.first_shown(write)}"
    assert words in write_near(trace, lands, LINE)
    assert words in view(window, "hazards").report.findings[0].first.text
    assert words in view(window, "frame").tip_at(write.position.dot + 0.5, LINE + 0.5)


def test_a_moved_write_that_is_kept_stays_in_the_events_lane(windows, tmp_path):
    window = program(windows, tmp_path, (LINE, 10), "ld a, 8 :: ldh [rSCX], a", 20)
    chart = view(window, "line").chart
    (write,) = (it for it in chart.events if it.address == 0xFF43)
    view(window, "whatif").move_write(write, 300)
    view(window, "whatif").keep()
    view(window, "line")
    assert [it.position.dot for it in chart.events if it.address == 0xFF43] == [300]


def test_the_register_chart_heads_its_lanes_with_the_values_of_registers(demo, monkeypatch):
    chart, texts = view(demo, "chart").chart, []
    module = "dotclock_debugger.views.timelines.register_chart"
    monkeypatch.setattr(f"{module}.draw_text", lambda _, area, text, *rest: texts.append(text))
    chart.grab()
    values = [moment(demo).ppu.registers[name] for name in chart.names if name[:2] != "BG"]
    assert "STAT" in chart.names
    assert [text for text in texts if text[0] == "$"] == [f"${it:02X}" for it in values]
    assert moment(demo).ppu.registers["STAT"] & 3 == 3


@pytest.mark.parametrize("cause", CAUSES)
def test_the_frame_timelines_stalls_have_their_usual_colour_and_a_key(demo, cause):
    timeline, ink = view(demo, "frame"), color(CAUSES[cause].ink)
    painted = painted_with(timeline._paint_dots(), ink)
    assert painted.sum() == demo.controller.sample.trace.penalties[cause].sum() > 0
    assert CAUSES[cause] in timeline.legend.keys
    assert all(abs(color(mode.ink).hue() - ink.hue()) > 30 for mode in MODES)
