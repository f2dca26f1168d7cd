import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dotclock_debugger.theme import color
from tests.support.panels import (
    build,
    choose_from_menu,
    click_row,
    do,
    enter,
    label_at_pc,
    moment,
    push,
    run_command,
    table,
)
from tests.support.projects import c_program
from tests.support.windows import ask, click, go, view


def watching(window, *expressions):
    watch = view(window, "watch")
    for expression in expressions:
        enter(window, watch.field, expression)
    return watch


def click_change(window, plot, value):
    clock = plot.history.clocks[plot.history.values.index(value)]
    click(window, plot, plot.point(clock / 2**22 * 400, value))


@pytest.mark.parametrize(("expression", "value"), [("wCount", 3), ("wCount * 2", 6)])
def test_a_click_on_the_plot_goes_to_the_write(scroller, expression, value):
    watch = watching(scroller, expression)
    click_change(scroller, watch.plot, value)
    assert table(watch.rows)[0][1] == f"{value} (${value:02X})"
    assert ask(scroller, lambda gb: gb.last_write("wCount").clock) == moment(scroller).clock


def test_the_plot_grows_with_the_history_and_follows_an_edit(scroller):
    plot = watching(scroller, "wCount").plot
    do(scroller, lambda gb: gb.step(frames=700))
    assert plot.history == ask(scroller, lambda gb: gb.value_history("wCount"))
    go(scroller, 10, 0, 3)
    do(scroller, lambda gb: (gb.poke("wCount", 200), gb.step(frames=1)))
    assert plot.history.values[-1] == 201 and 100 not in plot.history.values


def test_break_on_change_and_where_from(scroller):
    watch = watching(scroller, "wCount")
    choose_from_menu(scroller, watch, QPointF(9, 9), "Break on Change")
    do(scroller, lambda gb: gb.run(frames=2))
    assert label_at_pc(scroller).startswith("Scroll")
    choose_from_menu(scroller, watch, QPointF(9, 9), "Break on Change")
    assert not scroller.controller.sample.breakpoints
    choose_from_menu(scroller, watch, QPointF(9, 9), "Where From?")
    assert "wCount" in scroller.docks["origin"].view.story.toPlainText()


def test_watches_outlast_a_new_build_and_the_window(windows, rom):
    window = windows(rom=rom, only=("screen",))
    watch = watching(window, "wCount", "hl", "wTypo")
    assert "wTypo is not a label" in window.status.currentMessage()
    QTest.keyClick(watch.rows, Qt.Key.Key_Delete)
    build(rom.parent, padding="nop")
    run_command(window, "reload")
    assert window.controller.sample.watches == ("wCount",)
    window.close()
    assert [row[0] for row in table(watching(windows(rom=rom, only=("screen",))).rows)] == [
        "wCount"
    ]


def test_a_struct_unfolds_and_a_local_says_when_it_is_not_known(windows, tmp_path):
    window = windows(rom=c_program(tmp_path), only=("screen",))
    do(window, lambda gb: (gb.run_to(source="main.c:11"), gb.run_to(source="main.c:9")))
    watch = watching(window, "t", "balls")
    assert "known only inside" in table(watch.rows)[0][1]
    click_row(window, watch.rows, 1)
    click_row(window, watch.rows, 3)
    rows = {row[0].strip(): row[1:] for row in table(watch.rows)}
    assert rows[".speed"] == ["-1 ($FFFF)", "int16_t", "$C007"]


def test_memory_finds_a_variable_by_how_it_changes(scroller):
    memory = view(scroller, "memory")
    push(scroller, "Search for a Variable")
    search = memory.unnamed
    do(scroller, lambda gb: gb.step(frames=2))
    search.comparison.setCurrentText("Greater than")
    push(scroller, "Narrow")
    count = str(moment(scroller).memory.peek("wCount"))
    assert table(search.rows) == [["$C100  wCount", count, count]]
    search.comparison.setCurrentText("Equal to")
    enter(scroller, search.number, "$63")
    assert table(search.rows) == []
    push(scroller, "Undo", search)
    search.rows.opened.emit(search.rows.items[0])
    assert ask(scroller, lambda gb: gb.watches) == ("wCount",)


def test_a_byte_or_a_word_with_no_name_can_be_watched_in_its_bank(demo):
    do(demo, lambda gb: [gb.poke(0xD800 + n, n + 1, 5) for n in range(2)])
    names = [demo.game.breakpoints.expression_for(5, 0xD800, size) for size in (1, 2)]
    assert ask(demo, lambda gb: [gb.evaluate(name) for name in names]) == [1, 0x0201]


def test_a_second_name_typed_into_memorys_go_to_edits_nothing(scroller):
    memory = view(scroller, "memory")
    memory.address.setFocus()
    enter(scroller, memory.address, "wCount")
    QTest.keyClicks(QApplication.focusWidget(), "C0DE")
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    assert memory.dump.address == 0xC0DE
    assert ask(scroller, lambda gb: gb.history.edits) == ()


def test_enter_takes_a_whole_name_and_not_a_longer_one_that_is_suggested(scroller):
    field = view(scroller, "watch").field
    QTest.keyClicks(field, "wCo")
    assert field.completer().currentCompletion() == "wCount"
    field.clear()
    QTest.keyClicks(field, "l")
    assert field.completer().currentCompletion() == "l"
    field.completer().popup().hide()


def test_a_value_that_never_changes_is_a_level_line(scroller):
    plot = watching(scroller, "[$C200]").plot
    image, at = plot.grab().toImage(), plot.frame.center().toPoint()
    assert color("fetch") in [image.pixelColor(at.x(), at.y() + dy) for dy in range(-2, 3)]
