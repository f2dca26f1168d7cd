import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dotclock.hardware.probe.events import Kind
from dotclock_debugger.theme import color
from tests.support.labels import labels
from tests.support.pictures import shown
from tests.support.windows import click, go, position, screen_alone, settle, view, wait_until

window = pytest.fixture(screen_alone)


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


def test_the_wheel_zooms_a_plot_about_the_pointer_and_the_right_button_pans_it(window):
    plot = view(window, "frame").plot
    whole, point = plot.area(0, 0, 456, 154), plot.point(200, 60)
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(plot, QWheelEvent(point, point, QPoint(), QPoint(0, 600), *none, False))
    assert plot.area(0, 0, 456, 154).width() > 3 * whole.width()
    assert (plot.point(200, 60) - point).manhattanLength() < 0.01
    QTest.mousePress(plot, Qt.MouseButton.RightButton, pos=point.toPoint())
    QTest.mouseMove(plot, point.toPoint() + QPoint(30, 0))
    QTest.mouseRelease(plot, Qt.MouseButton.RightButton)
    assert plot.point(200, 60).x() == pytest.approx(point.x() + 30)
    plot.show_all()
    assert plot.area(0, 0, 456, 154) == whole == plot.frame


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
    assert [(span.start, span.end) for span in lanes["Mode"].stretches()] == [
        (0, 80),
        (80, end),
        (end, 456),
    ]
    pixels = filter(None, map(lanes["Pixel out"].at, range(456)))
    assert [(it.look.text, it.end - it.start) for it in pixels] == [
        (f"x {x}", 1) for x in range(160)
    ]
    assert lanes["VRAM lock"].at(200) and not lanes["VRAM lock"].at(400)
    assert lanes["STAT line"].at(400) and not lanes["STAT line"].at(200)
    assert {"HALT", "interrupt", "reti"} <= {span.look.text for span in lanes["CPU"].stretches()}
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
    with qtbot.waitSignal(window.game.edits.write_dragged) as dragged:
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


@pytest.mark.parametrize(("pitch", "label"), [(100, "3 Drawing"), (20, "3"), (4, None)])
def test_a_modes_label_makes_way_for_hazard_marks(window, pitch, label):
    chart = view(window, "line").chart
    wait_until(lambda: window.hazard_marks.of(window.controller.sample))
    mark = window.hazard_marks.of(window.controller.sample)[0]
    chart.setFixedWidth(202 + 2 * 456)
    dots = range(80, 456, pitch)
    chart.set_hazards([mark._replace(position=mark.position._replace(dot=dot)) for dot in dots])
    lane = chart.lane_areas()[0][1]
    found = {text: ink for text, ink, _ in labels(chart) if text[0] == "3" and lane.intersects(ink)}
    assert list(found) == [label] * bool(label)
    for ink in found.values():
        assert not any(ink.left() - 5 < chart.x_of(dot + 0.5) < ink.right() + 5 for dot in dots)


def test_a_running_game_has_the_marks_of_the_very_frame_that_each_timeline_shows(window):
    QTest.keyPress(window, Qt.Key.Key_Backspace)
    window.controller.step(frames=30)
    views = [view(window, id) for id in ("frame", "line")]
    wait_until(lambda: views[0].hazards)
    lines = [mark.position.line for mark in views[0].hazards]
    window.controller.playback.sample_point = lines[len(lines) // 2], 400
    frames = {timeline: set() for timeline in views}

    def follow():
        for timeline, marks in zip(views, (views[0].hazards, views[1].chart.hazards), strict=True):
            for mark in marks:
                assert timeline.caption().startswith(f"frame {mark.position.frame}")
                frames[timeline].add(mark.position.frame)
        return all(len(seen) > 2 for seen in frames.values())

    window.controller.playback.run()
    wait_until(follow)
    assert view(window, "screen").caption() == f"frame {window.controller.playback.frame.number}"
