from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from dotclock_debugger.widgets.listing import ROW
from tests.support.panels import choose_from_menu, click_row, enter, label_at_pc, moment, table
from tests.support.windows import click, is_stale, position, press, spot, view, wait_until


def go_to_label(window, label):
    """The middle of that instruction's row."""
    code = view(window, "code")
    enter(window, code.address, label)
    rows = code.listing.rows
    number = next(n for n, row in enumerate(rows) if label in row.line.labels and not row.label)
    return QPointF(100, (number + 0.5) * ROW)


def run_until_it_stops(window):
    press(window, "F5")
    wait_until(lambda: not window.controller.playback.running and not window.controller.jobs.busy)


def test_a_breakpoint_in_the_gutter_stops_both_ways_and_the_keys_step(scroller):
    row = go_to_label(scroller, "Calling")
    code = view(scroller, "code")
    click(scroller, code.listing, QPointF(8, row.y()))
    run_until_it_stops(scroller)
    first = position(scroller)
    assert (label_at_pc(scroller), first[:2]) == ("Calling", (5, 40))
    press(scroller, "F11")
    assert [level[:2] for level in table(code.calls)] == [
        ["Scroll", "here"],
        ["Calling", "call Scroll"],
    ]
    press(scroller, "Shift+F10")
    assert position(scroller) == first
    press(scroller, "F10")
    assert label_at_pc(scroller) == "Called"
    press(scroller, "Shift+F5")
    assert position(scroller) == first
    press(scroller, "F11")
    click_row(scroller, code.calls, 1)
    assert code.listing.chosen.labels == ("Calling",)
    press(scroller, "F9")
    assert scroller.controller.sample.breakpoints == ()
    press(scroller, "Shift+F11")
    assert label_at_pc(scroller) == "Called"


def test_the_listing_runs_back_to_an_instruction_and_follows_a_call(scroller):
    listing = view(scroller, "code").listing
    choose_from_menu(scroller, listing, go_to_label(scroller, "Storing"), "Run Back to Here")
    assert (label_at_pc(scroller), position(scroller)[:2]) == ("Storing", (4, 40))
    assert spot(listing, "Storing:  ldh [rSCX], a").tip.startswith("Runs once in this frame")
    click(scroller, listing, go_to_label(scroller, "Calling"), double=True)
    assert listing.chosen.labels == ("Scroll",)


def test_a_search_that_finds_nothing_leaves_the_cursor(scroller):
    listing = view(scroller, "code").listing
    row = go_to_label(scroller, "Scroll")
    choose_from_menu(scroller, listing, row, "Run to Here")
    for _ in range(4):
        choose_from_menu(scroller, listing, go_to_label(scroller, "Scroll"), "Run Back to Here")
    first = position(scroller)
    choose_from_menu(scroller, listing, go_to_label(scroller, "Scroll"), "Run Back to Here")
    assert position(scroller) == first
    assert "There is no run" in scroller.status.currentMessage()


def test_clicking_a_suggested_label_goes_there(scroller):
    code = view(scroller, "code")
    code.address.setFocus()
    QTest.keyClicks(code.address, "stor")
    click_row(scroller, code.address.completer().popup(), 0)
    assert code.listing.chosen.labels == ("Storing",)


def test_an_unknown_label_is_reported(scroller):
    enter(scroller, view(scroller, "code").address, "Nowhere")
    assert "'Nowhere' is not a label" in scroller.status.currentMessage()


def test_a_click_edits_a_register_or_flips_a_flag(scroller):
    registers = view(scroller, "cpu").registers
    click(scroller, registers, spot(registers, "DE").area.center())
    enter(scroller, registers.findChild(QLineEdit), "beef")
    carry = moment(scroller).cpu.f & 0x10
    click(scroller, registers, spot(registers, "Carry").area.center())
    assert (moment(scroller).cpu.de, moment(scroller).cpu.f & 0x10) == (0xBEEF, carry ^ 0x10)


def test_steps_and_breakpoints_leave_the_listing_as_a_full_paint_would(scroller):
    listing = view(scroller, "code").listing
    for key in ["F6"] * 5 + ["F7", "F9", "F9", "F8"]:
        press(scroller, key)
        assert not is_stale(scroller, listing)
