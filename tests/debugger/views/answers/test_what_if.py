import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QScrollArea

from dotclock.hardware.probe.events import Kind
from dotclock_debugger.views.timelines.line.lanes import EVENT_LANE
from tests.support.panels import click_link, drag, enter, moment, push
from tests.support.windows import click, go, is_stale, press, settle, spot, view


def edit(window, kind, number):
    window.game.edits.requested.emit(kind, number)
    settle(window)
    what_if = window.docks["whatif"].view
    return what_if, what_if.editors[kind]


def type_into(window, field, text):
    enter(window, field.lineEdit(), text)


def test_a_change_shows_at_once_and_reaches_the_game_only_when_kept(scroller):
    what_if, editor = edit(scroller, "register", 0xFF43)
    click(scroller, editor.bits, spot(editor.bits, "Bit 1").area.center())
    assert "Lines 10 to 39: 176 → 178 dots of mode 3" in what_if.result.toPlainText()
    assert (editor.value.value(), moment(scroller).memory.peek("SCX")) == (6, 4)
    assert not is_stale(scroller, editor.bits)
    push(scroller, "Drop")
    assert (editor.value.value(), what_if.preview) == (4, None)
    type_into(scroller, editor.value, "7")
    push(scroller, "Keep")
    assert moment(scroller).memory.peek("SCX") == 7
    click_link(scroller, what_if.result, "Undo")
    assert moment(scroller).memory.peek("SCX") == 4


def test_ctrl_z_undoes_edits_of_memory_one_by_one(scroller):
    before = moment(scroller).memory.read(0xC000, 2)
    QTest.keyClicks(view(scroller, "memory").dump, "1234")
    settle(scroller)
    press(scroller, "Ctrl+Z")
    assert moment(scroller).memory.read(0xC000, 2) == b"\x12" + before[1:]
    press(scroller, "Ctrl+Z")
    assert moment(scroller).memory.read(0xC000, 2) == before


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
def test_each_editor_changes_the_picture(windows, model):
    window = windows(model=model, at=(64, 172), only=["screen"])
    trace = window.controller.sample.trace
    fetch = trace.fetches[trace.pixels["fetch"][136, 12]]
    cell, tile = int(fetch["tile"]["address"]), (int(fetch["low"]["address"]) - 0x8000) // 16

    def changed_lines(what_if):
        lines = what_if.preview.changed.any(axis=1).nonzero()[0]
        push(window, "Drop")
        return lines.min(), lines.max()

    what_if, editor = edit(window, "cell", cell)
    type_into(window, editor.tile, f"{editor.tile.value() ^ 1:X}")
    assert changed_lines(what_if)[0] >= 136

    what_if, editor = edit(window, "tile", tile)
    pen = spot(editor.pen, f"Colour {editor.canvas.indices[0][0] ^ 1}")
    click(window, editor.pen, pen.area.center())
    click(window, editor.canvas, QPointF(5, 5))
    assert not is_stale(window, editor.canvas)
    assert changed_lines(what_if)[1] == 136

    what_if, editor = edit(window, "palette", 8)
    field = editor.shade if model == "dmg" else editor.channels[0]
    type_into(window, field, str(field.value() ^ 2))
    assert changed_lines(what_if)[0] >= 64

    what_if, editor = edit(window, "object", trace.slots(64)[0])
    what_if.start.setCurrentText("from line 0")
    type_into(window, editor.fields["y"], "18")
    assert changed_lines(what_if)[0] < 10


def test_dragging_a_write_along_the_line_moves_its_effect(window):
    go(window, 102, 0)
    chart = view(window, "line").chart
    write = next(e for e in chart.events if (e.kind, e.address) == (Kind.WRITE, 0xFF43))
    y = next(area for lane, area in chart.lane_areas() if lane.name == EVENT_LANE).center().y()
    start, end = (QPointF(chart.x_of(dot + 0.5), y) for dot in (write.position.dot, 100))
    QTest.mousePress(chart, Qt.MouseButton.LeftButton, pos=start.toPoint())
    drag(chart, end)
    QTest.mouseRelease(chart, Qt.MouseButton.LeftButton, pos=end.toPoint())
    settle(window)
    preview = window.docks["whatif"].view.preview
    moved = f"The write to SCX on line 102 moves from dot {write.position.dot} to 100"
    assert preview.changes == (moved,)
    assert preview.changed.any(axis=1).nonzero()[0].tolist() == [102]


def test_a_reset_drops_the_scratch_copy(scroller):
    what_if, editor = edit(scroller, "register", 0xFF43)
    type_into(scroller, editor.value, "7")
    press(scroller, "Ctrl+R")
    assert what_if.preview is None
    assert not what_if.keep_button.isEnabled()


@pytest.mark.parametrize("size", [(1600, 1000), (1366, 750)])
def test_every_control_is_within_a_narrow_dock(windows, size):
    window = windows(size=size, only=["screen"])
    window.apply_preset("vram")
    for kind in ("register", "object", "cell", "tile", "palette"):
        what_if, editor = edit(window, kind, 0xFF43 if kind == "register" else 0)
        assert what_if.findChild(QScrollArea).horizontalScrollBar().maximum() == 0
        assert editor.width() <= what_if.width()
