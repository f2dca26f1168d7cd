import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from dotclock_debugger.views.program.disassembly import GUTTER
from dotclock_debugger.widgets.listing import ROW
from tests.support.panels import (
    choose_from_menu,
    close_dialogs,
    dialog,
    do,
    enter,
    moment,
    run_command,
    table,
)
from tests.support.projects import assembled, c_program, line_of
from tests.support.windows import ask, click, press, view

SOURCE = """\
MACRO count
    ld hl, wCount
    call Add
ENDM
    ld sp, $FFFE
Main:
    ld a, 1
    ld b, 2
    count
    jr Main
Add:
    inc [hl] ; wCount
    ret
SECTION "Variables", WRAM0[$C100]
wCount: ds 1
"""


def opened(windows, rom):
    window = windows(rom=rom, only=("screen", "code"))
    code = view(window, "code")
    code.shown.items["source"].trigger()
    return window, code


@pytest.fixture
def in_c(windows, tmp_path):
    window, code = opened(windows, c_program(tmp_path))
    do(window, lambda gb: gb.run_to(source="main.c:9"))
    return window, code


def point(code, number, word=None):
    """At a word of a line, or at its gutter."""
    listing = code.source
    column = word and listing.file.lines[number - 1].index(word) + 6.5
    x = GUTTER + column * listing.digit if word else 8
    return QPointF(x, (number - listing.bar.value() - 0.5) * ROW)


def find(window, key, text):
    press(window, key)
    box = dialog(window)
    QTest.keyClicks(box.search, text)
    found = table(box.rows)
    QTest.keyClick(box.search, Qt.Key.Key_Return)
    close_dialogs(window)
    return found


def test_in_c_the_keys_step_by_lines_both_ways_and_tell_the_cycles(in_c):
    window, code = in_c
    start = moment(window).clock
    press(window, "F10")
    cycles = (moment(window).clock - start) // 4
    assert window.status.currentMessage().startswith(f"The step took {cycles} M-cycles")
    assert code.line.text() == "main.c:10"
    keys = "Ctrl+Shift+F10", "F11", "F11", "Shift+F10", "Ctrl+Shift+F11", "F11", "Shift+F11"
    lines = []
    for key in keys:
        press(window, key)
        lines.append(ask(window, line_of))
    assert lines == [9, 4, 5, 4, 9, 4, 10]
    run_command(window, "step-by-line")
    pc = moment(window).cpu.pc
    press(window, "F11")
    assert moment(window).cpu.pc == pc + 3


def test_the_address_field_takes_a_line_and_a_key_runs_there(in_c):
    window, code = in_c
    enter(window, code.address, "main.c:11")
    press(window, "Ctrl+F11")
    assert ask(window, line_of) == 11
    choose_from_menu(window, code.source, point(code, 10), "Run Back")
    assert ask(window, line_of) == 10
    choose_from_menu(window, code.source, point(code, 2), "Run to Here")
    assert window.status.currentMessage() == "No instruction was made from main.c:2."
    memory = view(window, "memory")
    for name, address in (("score", 0xC00E), ("balls[1].speed", 0xC007), ("lives", 0xC020)):
        enter(window, memory.address, name)
        assert memory.dump.address == address


def test_pointing_at_a_variable_shows_its_value_or_why_it_has_none(in_c):
    window, code = in_c
    enter(window, code.address, "main.c:4")

    def tip(number, word):
        return code.source.tip_at(point(code, number, word))

    assert "-2 ($FFFE)" in tip(7, "total")
    assert "balls[1].speed" in tip(11, "speed") and "int16_t" in tip(11, "speed")
    assert "known only inside" in tip(4, "t;")
    assert "editor" in tip(9, "put")
    choose_from_menu(window, code.source, point(code, 11, "speed"), "Watch")
    assert table(window.docks["watch"].view.rows)[0][:2] == ["balls[1].speed", "0 ($0000)"]


def test_find_and_the_list_of_symbols_lead_to_lines_and_variables(in_c):
    window, code = in_c
    assert [row[1] for row in find(window, "Ctrl+F", "SCORE +")] == ["main.c:4"]
    assert code.source.chosen == 4
    assert [row[0] for row in find(window, "Ctrl+T", "mai")] == ["main"]
    assert code.line.text() == "main.c:6"
    find(window, "Ctrl+T", "lives")
    assert ask(window, lambda gb: gb.watches) == ("lives",)


def test_a_breakpoint_follows_its_statement_into_a_new_build_or_is_lost(windows, tmp_path):
    window, code = opened(windows, assembled(tmp_path, SOURCE))
    enter(window, code.address, "main.asm:8")
    click(window, code.source, point(code, 8))
    rows = view(window, "breakpoints").rows
    assert table(rows)[0][:2] == ["main.asm:8    ld b, 2", "Stops"]
    for source, row in (
        (SOURCE.replace("Main:", "Main:\n    nop"), ["main.asm:9    ld b, 2", "Stops"]),
        (SOURCE.replace("ld b, 2", "ld c, 3"), ["main.asm:9", "Line lost"]),
    ):
        assembled(tmp_path, source)
        run_command(window, "reload")
        window.controller.playback.pause()
        assert table(view(window, "breakpoints").rows)[0][:2] == row
    assert "Its statement is lost" in view(window, "breakpoints").why.text()
    do(window, lambda gb: gb.add_breakpoint(execute="Main+1"))
    assert table(rows)[1][1] == "Misplaced"


def test_a_macro_is_shown_by_the_line_that_uses_it(windows, tmp_path):
    window, code = opened(windows, assembled(tmp_path, SOURCE))
    do(window, lambda gb: gb.run_to(source="main.asm:12"))
    assert [row[2] for row in table(code.calls)] == ["main.asm:12", "main.asm:9"]
    assert "$C100" in code.source.tip_at(point(code, 12, "hl"))
    assert "editor" in code.source.tip_at(point(code, 12, "wCount"))
    press(window, "Shift+F10")
    assert code.line.text() == "main.asm:9"
    do(window, lambda gb: (gb.add_breakpoint(source="main.asm:2"), gb.run(frames=1)))
    assert code.line.text() == "main.asm:2"


def test_some_lines_stay_above_pc(windows, tmp_path):
    window, code = opened(windows, assembled(tmp_path, "Main:\n" + "    nop\n" * 80 + "    jr @\n"))
    do(window, lambda gb: gb.run_to(source="main.asm:70"))
    for _ in range(8):
        press(window, "Shift+F10")
        assert ask(window, line_of) - code.source.bar.value() > 2


def test_code_says_why_there_is_no_source(windows, rom):
    _, code = opened(windows, rom)
    assert code.why.isVisible() and "No source was found in" in code.why.text()
