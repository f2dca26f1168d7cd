from tests.support.panels import click_row, moment, run_command, table
from tests.support.windows import press, settle, view


def test_a_click_on_a_past_instruction_goes_there_and_the_list_keeps_the_way_back(scroller):
    run_command(scroller, "last-instructions")
    settle(scroller)
    rows, end = view(scroller, "cpu").last.rows, moment(scroller).clock
    listed = list(rows.items)
    assert rows.current == listed[-1] and rows.current.pc == moment(scroller).cpu.pc
    assert rows.viewport().rect().contains(rows.visualRect(rows.currentIndex()).center())
    click_row(scroller, rows, len(listed) - 5)
    assert moment(scroller).clock == listed[-5].clock < end and rows.items == listed
    assert table(rows)[-5][3] == moment(scroller).code.listing(count=1)[0].instruction.text
    press(scroller, "F8")
    settle(scroller)
    assert rows.items[-1].clock > end
    press(scroller, "F5")
    view(scroller, "cpu").refresh()
    assert not rows.items and rows.empty.startswith("Pause")


def test_the_stack_follows_a_step_of_one_dot_over_an_edit(scroller):
    stack, sp = view(scroller, "cpu").stack, moment(scroller).cpu.sp
    scroller.controller.do(lambda gb: gb.set_register("sp", sp - 2))
    for value in range(1, 4):  # the CPU is idle on some of these dots
        press(scroller, "F6")
        scroller.controller.do(lambda gb, value=value: gb.poke(sp - 2, value))
    press(scroller, "Shift+F6")
    for key, value in (("Shift+F6", 1), ("F6", 2), ("F6", 3)):
        press(scroller, key)
        assert stack.items[0].value & 0xFF == value
