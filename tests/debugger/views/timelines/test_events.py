from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.support.panels import PROGRAM, build, click_row, label_at_pc, table
from tests.support.windows import click, go, position, settle, view


def test_choosing_an_event_moves_the_cursor_and_the_code(scroller):
    events = view(scroller, "events")
    QTest.keyClicks(events.filter, "scx")
    (row,) = table(events.rows)
    assert (row[0], row[2], row[3], row[5]) == ("40", "SCX", "$05", "Storing")
    click_row(scroller, events.rows, 0)
    assert position(scroller) == (5, 40, int(row[1]))
    assert label_at_pc(scroller) == "Storing"
    assert "Storing" in [row.label for row in view(scroller, "code").listing.rows]


def test_events_sort_by_a_column_and_filter_by_kind(demo):
    events = view(demo, "events")
    header = events.rows.horizontalHeader()
    click(demo, header.viewport(), QPoint(header.sectionPosition(1) + 20, 8))
    dots = [int(row[1]) for row in table(events.rows)]
    assert dots == sorted(dots)
    assert "palette" in {event.category for event in events.rows.items}
    events.kinds["palette"].trigger()
    assert "palette" not in {event.category for event in events.rows.items}
    click_row(demo, events.rows, 0)
    QTest.keyClick(events.rows, Qt.Key.Key_Down)
    settle(demo)
    assert position(demo) == events.rows.items[1].position


def test_a_label_is_never_read_as_markup(windows, tmp_path):
    rom = build(tmp_path, PROGRAM)
    symbols = rom.with_suffix(".sym")
    symbols.write_text(symbols.read_text().replace("Storing", "<b>Storing</b>"))
    window = windows(rom=rom, only=["screen"])
    go(window, 10, 0, frame=2)
    events = view(window, "events")
    QTest.keyClicks(events.filter, "scx")
    cell = events.rows.model().index(0, 5)
    assert cell.data() == "<b>Storing</b>"
    assert "&lt;b&gt;Storing" in cell.data(Qt.ItemDataRole.ToolTipRole)


def test_the_chart_gives_a_register_line_by_line_and_moves_the_cursor(scroller):
    chart = view(scroller, "chart").chart
    assert chart.varying == {"SCX"}
    x = chart.lanes["SCX"].center().x()
    assert "SCX = $04" in chart.tip_at(chart.point(x, 20.5))
    assert "SCX = $05" in chart.tip_at(chart.point(x, 60.5))
    click(scroller, chart, chart.point(x, 60.5))
    assert position(scroller) == (5, 60, 0)


def test_the_chart_notices_a_register_that_changes_only_within_lines(windows, tmp_path):
    source = """
    :   ldh a, [rLY] :: cp 40 :: jr nz, :-
    :   ldh a, [rSTAT] :: and 3 :: cp 3 :: jr nz, :-
        ld a, 9 :: ldh [rSCY], a
        xor a :: ldh [rSCY], a
    :   ldh a, [rLY] :: cp 40 :: jr z, :-
        jr :---
    """
    window = windows(rom=build(tmp_path, source), at=(10, 0, 3), only=["screen"])
    assert not window.controller.sample.trace.register(0xFF42).any()
    assert view(window, "chart").chart.varying == {"SCY"}


def test_the_log_shows_the_programs_message(demo):
    (message,) = view(demo, "log").rows.items
    assert message.text == message.message.text != ""
    click_row(demo, view(demo, "log").rows, 0)
    assert position(demo) == message.message.position
