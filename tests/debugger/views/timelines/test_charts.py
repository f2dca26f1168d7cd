"""What the charts have in common, and the shapes that they draw."""

import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QPainter, QWheelEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from dotclock_debugger.theme import color, rgb
from tests.support.labels import labels
from tests.support.panels import build, pick_file
from tests.support.pictures import painted_with, shown
from tests.support.windows import click, go, position, press, screen_alone, settle, view, wait_until

window = pytest.fixture(screen_alone)


def zoom(chart, point, notches):
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    turn = QPoint(0, 120 * notches)
    QApplication.sendEvent(chart, QWheelEvent(point, point, QPoint(), turn, *none, False))


def right_click(chart, point):
    """The menu's items by their text."""
    QTest.mouseClick(chart, Qt.MouseButton.RightButton, pos=point.toPoint())
    menu = next(menu for menu in chart.findChildren(QMenu) if menu.isVisible())
    menu.hide()
    return {action.text(): action for action in menu.actions()}


def hover(window, chart, point):
    QTest.mouseMove(window.windowHandle(), chart.mapTo(window, point.toPoint()))


def texts(chart):
    return [text for text, *_ in labels(chart)]


@pytest.mark.parametrize(("top", "middle", "bottom"), [(16, 24, 48), (0xF0, 0xF8, 0x10)])
def test_a_registers_curve_goes_right_as_its_value_rises(windows, tmp_path, top, middle, bottom):
    source = "Frame:\n" + "".join(
        f": ldh a, [rLY] :: cp {line} :: jr nz, :-\nld a, {value} :: ldh [rSCX], a\n"
        for line, value in ((150, top), (30, middle), (100, bottom))
    )
    window = windows(rom=build(tmp_path, source + "jr Frame"), at=(1, 0, 3), only=["screen"])
    chart = view(window, "chart").chart
    curve = painted_with(chart.grab().toImage(), color("fetch"))
    left, between, right = (curve[int(chart.point(0, y).y())].argmax() for y in (15, 60, 120))
    assert (between - left) / (right - left) == pytest.approx(0.25, abs=0.03)
    ticks = {text: ink.center().x() for text, ink, _ in labels(chart)}
    assert (ticks[f"{top:02X}"], ticks[f"{bottom:02X}"]) == pytest.approx((left, right), abs=2)
    assert left < right
    turns = np.flatnonzero(curve.sum(axis=1) > 2)[:2]
    assert [chart.data_at(QPointF(0, y))[1] for y in turns] == pytest.approx([30, 100], abs=1.5)


def test_the_charts_show_the_same_lines_as_the_frame_timeline(window):
    frame, lengths = (view(window, id).plot for id in ("frame", "mode3"))
    zoom(lengths, lengths.point(200, 62), 8)
    low, high = lengths.shown[1]
    assert low < 62 < high < low + 30
    assert (frame.shown, "60" in texts(lengths)) == ([[0, 456], [low, high]], True)
    assert shown(lengths, lengths.point(200, 62.5)) == color("objects")
    registers = view(window, "chart").chart  # which opens only now
    assert registers.shown[1] == [low, high]
    start = registers.frame.center().toPoint()
    QTest.mousePress(registers, Qt.MouseButton.RightButton, pos=start)
    QTest.mouseMove(registers, start + QPoint(0, 40))
    QTest.mouseRelease(registers, Qt.MouseButton.RightButton, pos=start + QPoint(0, 40))
    assert frame.shown[1] == lengths.shown[1] == registers.shown[1] < [low, high]
    assert not registers.findChildren(QMenu)
    right_click(registers, QPointF(start))["Zoom Out Fully"].trigger()
    assert frame.shown[1] == lengths.shown[1] == [0, 154]


def test_the_pointer_reads_a_value_out_and_a_right_click_acts_on_it(window):
    lengths = view(window, "mode3").plot
    hover(window, lengths, lengths.point(200, 135.5))
    assert "Line 135: 178 dots" in texts(lengths)
    registers = view(window, "chart").chart
    point = registers.point(registers.lanes["SCX"].center().x(), 40.5)
    hover(window, registers, point)
    assert "Line 40: SCX = $00 (0)" in texts(registers)
    items = right_click(registers, point)
    for text in ("Break on Writes to SCX", "Break on Line 40", "Go to Line 40"):
        items[text].trigger()
    settle(window)
    assert position(window) == (60, 40, 172)
    write, line = map(str, window.controller.sample.breakpoints)
    assert ("SCX" in write, "line 40" in line.lower()) == (True, True)


def test_a_chart_is_exported_as_png_svg_and_csv(window, tmp_path):
    def export(chart, kind):
        right_click(chart, chart.frame.center())[f"Export as {kind}…"].trigger()
        pick_file(window, path := tmp_path / f"{chart.accessibleName()}.{kind.lower()}")
        return path

    chart, trace = view(window, "mode3").plot, window.controller.sample.trace
    bar = chart.point(200, 62.5)
    assert Image.open(export(chart, "PNG")).getpixel((bar * 2).toTuple()) == rgb("objects")
    path = export(chart, "SVG")
    words = {element.text for element in ElementTree.parse(path).iter()}
    assert {"Objects", "240", "144"} <= words
    drawing = QSvgRenderer(str(path))
    image = QImage(drawing.viewBox().size(), QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        drawing.render(painter)
    assert image.pixelColor(bar.toPoint()) == color("objects")
    rows = csv.DictReader(export(chart, "CSV").read_text().splitlines())
    assert [int(row["mode3"]) for row in rows] == trace.mode3.tolist()
    rows = list(csv.DictReader(export(view(window, "chart").chart, "CSV").read_text().splitlines()))
    assert [int(row["SCX"]) for row in rows] == trace.register(0xFF43).tolist()
    assert bytes.fromhex(rows[50]["BG0"]) == trace.palettes[50, 0].tobytes()


# SCX is 7 in frame 20 or so alone, and a write to VRAM is lost in one frame ten later.
SPIKES = """
    ld b, 0
Frame:
:   ldh a, [rLY] :: cp 50 :: jr nz, :-
    inc b :: ld a, b :: cp 20 :: ld a, 0 :: jr nz, :+
    ld a, 7
:   ldh [rSCX], a
:   ldh a, [rLY] :: cp 60 :: jr nz, :-
    xor a :: ldh [rSCX], a
    ld a, b :: cp 30 :: jr nz, Frame
:   ldh a, [rSTAT] :: and 3 :: cp 3 :: jr nz, :-
    ld [$9800], a
    jr Frame
"""


@pytest.fixture
def spikes(windows, tmp_path):
    window = windows(rom=build(tmp_path, SPIKES), at=(1, 0, 50), only=["screen"])
    lengths = view(window, "mode3")
    assert not lengths.across.timings  # nothing is measured for a chart that is hidden
    click(window, lengths.link, lengths.link.rect().center())
    return window, lengths.across


def test_a_click_across_frames_goes_to_the_frame_and_line_of_a_spike(spikes):
    window, chart = spikes
    (spike,) = (timing for timing in chart.timings.values() if timing.mode3 == 179)
    (lost,) = (timing for timing in chart.timings.values() if timing.lost_at)
    rows, columns = painted_with(chart.grab().toImage(), color("accent")).nonzero()
    peak = QPointF(columns[rows.argmin()], rows.min())
    assert peak.x() == pytest.approx(chart.point(spike.frame, 0).x(), abs=1.5)
    hover(window, chart, peak)
    assert f"Frame {spike.frame}, line {spike.mode3_at.line}: 179 dots" in texts(chart)
    click(window, chart, peak + QPointF(1, 5))
    assert position(window)[:2] == (spike.frame, pytest.approx(50, abs=1))
    click(window, chart, chart.point(lost.frame + 0.5, 0.3))
    assert position(window) == lost.lost_at == (lost.frame, 60, lost.lost_at.dot)
    columns, rows = chart.table()
    assert [row[columns.index("mode3")] for row in rows].count(179) == 1


def test_the_chart_across_frames_follows_an_edit_and_the_running_game(spikes):
    window, chart = spikes
    go(window, 150, 0, frame=10)
    window.controller.do(lambda gb: gb.set_register("b", 40))  # which passes both by
    go(window, 1, 0, frame=50)
    assert sorted(chart.timings) == [*range(50)]
    assert {(it.mode3, it.lost_at) for it in list(chart.timings.values())[1:]} == {(172, None)}
    press(window, "F5")
    wait_until(lambda: max(chart.timings) > 60)
    press(window, "F5")
    assert sorted(chart.timings)[-1] >= position(window)[0] - 1
