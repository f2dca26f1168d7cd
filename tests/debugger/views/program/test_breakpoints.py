from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from dotclock_debugger.views.program.breakpoint_dialog import KINDS, BreakpointDialog
from tests.support.panels import click_row, close_dialogs, dialog, do, push, run_command, table
from tests.support.windows import ask, click, position, press, settle, view


def new_breakpoint(window, kind):
    press(window, "Shift+F9")
    box = dialog(window, BreakpointDialog)
    box.kind.setCurrentIndex(box.kind.findData(kind))
    return box


def accept(window, box):
    QTest.mouseClick(box.ok, Qt.MouseButton.LeftButton)
    close_dialogs(window)


def test_a_mistake_in_a_condition_is_shown_at_its_column(scroller):
    box = new_breakpoint(scroller, "write")
    box.address.setText("SCX")
    QTest.keyClicks(box.condition, "value == <b>")
    assert box.problem.text().startswith("value == <b>\n         ^\nColumn 10: ")
    assert not box.ok.isEnabled()
    box.condition.setText("value == 3")
    accept(scroller, box)
    rows = view(scroller, "breakpoints").rows
    click_row(scroller, rows, 0)
    push(scroller, "Run Back to It")
    assert position(scroller)[:2] == (3, 40)


def test_every_kind_can_be_made_and_comes_back_the_same_to_be_edited(scroller):
    panel = view(scroller, "breakpoints")
    for kind in KINDS:
        box = new_breakpoint(scroller, kind)
        box.address.setText("wCount" if kind == "change" else "Main")
        box.choice.setCurrentIndex(2)
        box.number.setValue(box.number.maximum())
        made = box.settings()
        accept(scroller, box)
        panel.edit(panel.rows.items[-1])
        box = dialog(scroller, BreakpointDialog)
        assert box.settings() == made
        accept(scroller, box)
    assert len(panel.rows.items) == len(KINDS)


def test_a_logging_breakpoint_counts_and_fills_the_log_until_it_is_unticked(scroller):
    box = new_breakpoint(scroller, "write")
    box.address.setText("SCX")
    box.log.setChecked(True)
    accept(scroller, box)
    rows = view(scroller, "breakpoints").rows
    do(scroller, lambda gb: gb.run(frames=3))
    assert table(rows) == [["write SCX", "Logs", "3"]]
    cell = rows.visualRect(rows.model().index(0, 0))
    click(scroller, rows.viewport(), QPoint(cell.left() + 9, cell.center().y()))
    do(scroller, lambda gb: gb.run(frames=3))
    log = view(scroller, "log").rows
    assert [row[3] for row in table(log)] == [f"Write ${n:02X} to SCX" for n in (5, 6, 7)]
    click_row(scroller, log, 1)
    assert position(scroller)[:2] == (6, 40)
    click_row(scroller, rows, 0, column=2)
    QTest.keyClick(rows, Qt.Key.Key_Delete)
    settle(scroller)
    assert scroller.controller.sample.breakpoints == ()


def test_breakpoints_come_back_with_their_rom_and_no_other(scroller, windows, rom):
    run_command(scroller, "break-on-ld-b-b")
    scroller.close()
    assert windows(only=["screen"]).controller.sample.breakpoints == ()
    again = windows(rom=rom, only=["screen"])
    assert again.commands["break-on-ld-b-b"].isChecked()
    assert ask(again, lambda gb: gb.run(frames=2)).position.line == 40


def test_the_flag_at_launch_breaks_on_ld_b_b(windows, rom):
    window = windows(rom=rom, break_on_ld_b_b=True, only=["screen"])
    assert ask(window, lambda gb: gb.run(frames=2)).event.value == 0x40
