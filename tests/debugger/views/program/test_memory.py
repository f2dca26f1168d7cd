from PySide6.QtTest import QTest

from tests.support.panels import choose_from_menu, enter, label_at_pc, moment, push
from tests.support.windows import position, press, settle, view


def test_a_changed_byte_is_marked_and_leads_to_its_write(scroller):
    memory = view(scroller, "memory")
    enter(scroller, memory.address, "wCount")
    press(scroller, "F8")
    assert [memory.dump.is_changed(address) for address in (0xC100, 0xC101)] == [True, False]
    assert memory.value.text().startswith("$C100  wCount  =  $05")
    assert memory.writer.text().startswith("Written by Scroll+$3 at frame 5, line 40")
    push(scroller, "Go to the last write")
    assert (label_at_pc(scroller), position(scroller)[:2]) == ("Scroll+$3", (5, 40))


def test_typing_edits_a_bank_that_is_not_mapped(demo):
    memory = view(demo, "memory")
    enter(demo, memory.address, "5:D010")
    assert (memory.region.currentText(), memory.bank.value()) == ("WRAMX", 5)
    mapped = moment(demo).memory.read(0xD010, 2)
    QTest.keyClicks(memory.dump, "4f2A")
    settle(demo)
    assert moment(demo).memory.read(0xD010, 2, bank=5) == b"\x4f\x2a"
    assert moment(demo).memory.read(0xD010, 2) == mapped


def test_the_menu_sets_a_breakpoint_on_the_label(scroller):
    memory = view(scroller, "memory")
    enter(scroller, memory.address, "C100")
    cell = memory.dump.cell_of(0xC100).center()
    choose_from_menu(scroller, memory.dump, cell, "Break on Writes")
    assert [str(it) for it in scroller.controller.sample.breakpoints] == ["write wCount"]
