"""The layouts in the room that a laptop leaves, and a large display at a scale of 1.5 or 2."""

from itertools import pairwise

import pytest
from PySide6.QtCore import QPointF, QRect
from PySide6.QtGui import QFont

from dotclock.assembly import assemble
from dotclock_debugger.docks.layouts import PRESETS
from dotclock_debugger.theme import font
from dotclock_debugger.views.timelines.line.drawing import FOLD_AREA
from dotclock_debugger.views.timelines.register_chart import REGISTERS
from dotclock_debugger.widgets.drawing import Drawing, Scroller, laid_out, text_width
from dotclock_debugger.widgets.pixels import PixelCanvas
from tests.support.labels import label_faults, labels
from tests.support.panels import go_to_night
from tests.support.windows import ask, click, go, is_stale, press, settle, spot, view

LAPTOP, SCALED_BY_1_5, SCALED_BY_2 = (1366, 700), (1280, 650), (960, 480)
DIAGRAMS = {"screen", "pipeline", "line", "frame", "mode3", "chart", "oam", "palettes", "tiles"}


@pytest.mark.parametrize("size", [LAPTOP, SCALED_BY_1_5, SCALED_BY_2])
def test_in_every_layout_each_diagram_is_whole_and_its_labels_are_clear(windows, size):
    window, faults = windows(at=(64, 109), size=size, only=("screen",)), []  # in an object's fetch
    # A map takes 256 of the display's own pixels, which at a scale of 1 are these.
    ids = DIAGRAMS | {"maps"} if size == LAPTOP else DIAGRAMS
    for name in PRESETS:
        window.apply_preset(name)
        for id in [id for id in sorted(ids) if not window.docks[id].isHidden()]:
            shown = view(window, id)
            for part in filter(lambda it: it.isVisible(), shown.findChildren(Drawing)):
                faults += [(name, id, fault) for fault in label_faults(part)]
            for area in (*shown.findChildren(Scroller), *shown.findChildren(PixelCanvas)):
                if area.horizontalScrollBar().maximum() or area.verticalScrollBar().maximum():
                    faults.append((name, id, "scrolls"))
        assert (name, view(window, "screen").canvas.scale) == (name, 2)
        assert window.size().toTuple() == size
    assert faults == []


@pytest.fixture
def laptop(windows):
    return windows(at=(64, 172), size=LAPTOP)


def test_opening_a_view_never_widens_the_column_under_the_screen(laptop):
    width = laptop.docks["screen"].width()
    for id in [id for id, dock in laptop.docks.items() if dock.entry.beside != "line"]:
        view(laptop, id)
        assert (id, laptop.docks["screen"].width()) == (id, width)
    view(laptop, "code").line.lead_to(f"{'a_long_name_' * 8}.asm:1", print)
    settle(laptop)
    assert laptop.docks["screen"].width() == width


def test_what_if_opens_where_its_picture_is_whole(laptop):
    laptop.apply_preset("vram")
    settle(laptop)
    pictures = view(laptop, "whatif").pictures
    assert pictures.verticalScrollBar().maximum() == pictures.horizontalScrollBar().maximum() == 0
    assert laptop.docks["screen"].seen


def test_your_emulator_leaves_the_line_timeline_in_sight(laptop):
    view(laptop, "diff")
    assert laptop.docks["line"].seen
    assert laptop.docks["diff"].height() > laptop.docks["line"].height()


def test_a_narrow_table_leaves_out_figures_so_that_its_names_are_whole(laptop):
    go_to_night(laptop)
    findings = view(laptop, "hazards").findings
    assert laptop.docks["hazards"].width() == 330
    assert {"VRAM write lost", "Objects dropped"} <= {it.title for it in findings.items}
    assert findings.columnWidth(0) > text_width("Scroll write in visible pixels", font())
    assert findings.columnWidth(1) > text_width(findings.items[0].label, font())
    assert findings.horizontalScrollBar().maximum() == 0
    laptop.docks["hazards"].setFloating(True)
    laptop.docks["hazards"].resize(500, 400)
    settle(laptop)
    assert not any(map(findings.isColumnHidden, range(4)))


def test_a_low_line_timeline_puts_the_locks_in_one_row_and_names_those_that_hold(laptop):
    chart = view(laptop, "line").chart
    assert {"Locks", "OAM VRAM palette", "CPU"} <= {text for text, *_ in labels(chart)}
    area = next(area for lane, area in chart.lane_areas() if lane.name == "VRAM lock")
    assert "VRAM lock: locked" in chart.tip_at(QPointF(chart.x_of(172), area.center().y()))


def test_the_register_charts_titles_stand_apart_in_a_narrow_dock(scroller):
    chart = view(scroller, "chart").chart
    chart.setFixedWidth(330)
    chart.show_lanes(REGISTERS, set())
    titles = [ink for text, ink, _ in labels(chart) if text in REGISTERS]
    assert len(titles) == len(REGISTERS)
    assert min(after.left() - before.right() for before, after in pairwise(titles)) >= 3


def test_a_lane_is_folded_until_the_game_uses_it_or_the_user_asks(windows, tmp_path):
    source = (
        "ld b, 5\nWait: ldh a, [rLY] :: cp 144 :: jr nz, Wait\n: ldh a, [rLY] :: and a :: jr nz, :-"
    )
    source += "\ndec b :: jr nz, Wait\nld a, $40 :: ldh [rSTAT], a\n: jr :-"
    (tmp_path / "late.gb").write_bytes(assemble(source).rom)
    window = windows(rom=tmp_path / "late.gb", model="cgb-d", at=(9, 9, 2), only=("line",))
    chart = view(window, "line").chart

    def names():
        return {lane.name for lane in chart.lanes}

    assert not {"STAT: LYC", "OAM DMA"} & names()
    for frame in (9, 2):  # it stays once it has come, so that the rows keep still
        go(window, 9, 9, frame)
        assert ("STAT: LYC" in names(), "OAM DMA" in names()) == (True, False)
    clock = ask(window, lambda gb: gb.clock)
    click(window, chart, FOLD_AREA.center())
    assert ("OAM DMA" in names(), ask(window, lambda gb: gb.clock)) == (True, clock)


def test_empty_blocks_of_tiles_make_way_until_one_is_written_or_the_user_asks(laptop):
    canvas = view(laptop, "tiles").canvas
    assert (canvas.scale, canvas.folded) == (2, {2, 3, 4, 5})
    laptop.controller.do(lambda gb: gb.poke(0x9000, 0xFF, bank=1))
    settle(laptop)
    assert canvas.folded == {2, 3, 4}
    assert canvas.pixel_at(canvas.area(3, 5 * 64 + 2).center()) == (3, 5 * 64 + 2)
    click(laptop, canvas.viewport(), canvas.fold_area.center())
    assert (canvas.scale, canvas.folded) == (1, set())


def test_a_narrow_palettes_view_has_strips_for_those_in_use(laptop):
    chart = view(laptop, "palettes").chart
    assert (0 in chart.strips, 7 in chart.strips) == (True, False)
    click(laptop, chart, spot(chart, "Fold Unused").area.center())
    assert len(chart.strips) == 16


def test_a_short_legend_offers_the_keys_that_it_leaves_out(laptop):
    legend = view(laptop, "frame").legend
    assert "Interrupt" in legend.spots[0].tip
    click(laptop, legend, legend.spots[0].area.center())
    assert QRect(legend.rect()).contains(spot(legend, "Interrupt").area.toRect())


def test_a_very_wide_font_leaves_no_patch_of_the_pipeline_behind(windows):
    faces = [font(size, bold=bold) for size in range(9, 13) for bold in (False, True)]
    try:
        for face in faces:
            face.setStretch(QFont.Stretch.UltraExpanded)
        laid_out.cache_clear()
        window = windows(at=(64, 150), only=("pipeline",))
        for _ in range(12):
            press(window, "F6")
            assert not is_stale(window, view(window, "pipeline"))
    finally:
        font.cache_clear()
        laid_out.cache_clear()
