import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QLineEdit, QSpinBox

from dotclock import SourceLine
from dotclock.formats.symbols.symbol_files import load_symbols
from dotclock_debugger.theme import color
from dotclock_debugger.widgets.listing import ROW
from dotclock_debugger.workflow.sources import editor_arguments
from tests.support.panels import (
    PROGRAM,
    build,
    choose_from_menu,
    click_link,
    close_dialogs,
    dialog,
    do,
    enter,
    label_at_pc,
    moment,
    pick_file,
    run_command,
    table,
)
from tests.support.pictures import painted_with
from tests.support.windows import click, click_pixel, position, settle, spot, view, wait_until


def story(window):
    return window.docks["origin"].view.story.toPlainText()


def test_where_from_is_offered_on_a_tile_a_cell_an_object_a_colour_and_a_register(demo):
    for id, wanted in (("tiles", "The 16 bytes at $8000"), ("maps", "$9800")):
        canvas = view(demo, id).canvas
        choose_from_menu(demo, canvas.viewport(), canvas.area(1, 1).center(), "Where From?")
        assert story(demo).startswith(wanted)
    for id, part, title, wanted in (
        ("oam", "cards", "Object 0", "OAM DMA"),
        ("palettes", "chart", "BG 0, colour 1", "background palette 0, colour 1"),
        ("registers", "sheet", "LCDC", "LCDC \u2190"),
    ):
        drawing = getattr(view(demo, id), part)
        choose_from_menu(demo, drawing, spot(drawing, title).area.center(), "Where From?")
        assert wanted in story(demo)


def test_a_colour_has_its_own_breakpoint_and_its_own_last_write(demo):
    chart = view(demo, "palettes").chart
    point = spot(chart, "BG 1, colour 0").area.center()
    choose_from_menu(demo, chart, point, "Go to the Last Write")
    assert moment(demo).memory.peek("BCPS") & 0x3F in (9, 10)
    choose_from_menu(demo, chart, point, "Break on Writes")
    do(demo, lambda gb: gb.run(frames=2))
    assert moment(demo).memory.peek("BCPS") & 0x3F in (9, 10)


def test_a_pixels_story_leads_to_the_origin_and_a_step_to_its_dot(demo):
    click_pixel(demo, view(demo, "screen").canvas, 80, 30)
    pixel = view(demo, "pixel").story
    assert ".asm:" in pixel.toPlainText()
    click_link(demo, pixel, "from?")
    origin = view(demo, "origin")
    step = origin.trail[0].steps[0]
    click_link(demo, origin.story, str(step.author))
    assert moment(demo).clock == step.clock


def test_an_index_opens_and_closes_and_a_cancelled_search_says_so(demo):
    do(demo, lambda gb: gb.run_to(100, 300))
    origin = view(demo, "origin")
    enter(demo, origin.address, "SCX")
    click_link(demo, origin.story, "index")
    assert "The pointer to" in story(demo)
    click_link(demo, origin.story, "Back to")
    assert story(demo).startswith("SCX")
    origin.ask(type("Slow", (), {"answer": lambda _, gb, go: gb.run(10**6, progress=go)})())
    wait_until(origin.waiting.isVisible)
    origin.waiting.cancel.click()
    settle(demo)
    assert story(demo) == "The search was cancelled." and not origin.waiting.isVisible()


@pytest.fixture
def with_source(windows, tmp_path):
    (tmp_path / "main.asm").write_text(source := PROGRAM.replace("{padding}", ""))
    window = windows(rom=build(tmp_path), at=(10, 0, 5), only=("screen", "code"))
    view(window, "code").shown.items["source"].trigger()
    settle(window)
    return window, source.split("\n").index("    ldh [rSCX], a") + 1


def test_a_breakpoint_on_a_line_of_source_stops_there_and_the_stack_has_lines(with_source):
    window, number = with_source
    code = view(window, "code")
    enter(window, code.address, "Storing")
    assert code.source.isVisible() and not code.listing.isVisible()
    click(window, code.source, QPointF(8, (number - code.source.bar.value() - 0.5) * ROW))
    do(window, lambda gb: gb.run(frames=2))
    assert label_at_pc(window) == "Storing"
    assert code.line.text() == table(code.calls)[0][2] == f"main.asm:{number}"
    enter(window, code.address, "3000")
    assert code.listing.isVisible() and not code.source.isVisible()


def test_a_click_runs_the_users_editor(with_source, tmp_path):
    window, number = with_source
    script, told = tmp_path / "an editor.py", tmp_path / "told"
    script.write_text(f"import sys; open({str(told)!r}, 'w').write(sys.argv[1])")
    code = view(window, "code")
    enter(window, code.address, "Storing")
    code.line.click()
    box = dialog(window)
    box.setTextValue(f'"{sys.executable}" "{script}" {{file}}:{{line}}')
    box.accept()
    wait_until(lambda: told.exists() and told.read_text())
    assert told.read_text() == f"{tmp_path / 'main.asm'}:{number}"


def test_no_file_name_adds_an_argument():
    line = SourceLine(Path("a b; {line} $(c).asm"), 7, "")
    assert editor_arguments("ed +{line}", line) == ["ed", "+7", "a b; {line} $(c).asm"]


def test_names_and_comments_are_kept_and_exported(windows, rom, tmp_path):
    window = windows(rom=rom, at=(10, 0, 5), only=("screen", "memory"))
    dump = view(window, "memory").dump
    choose_from_menu(window, dump, QPointF(2, 2), "Name or Comment")
    for field, text in zip(
        dialog(window).findChildren(QLineEdit), ("wLives", "three"), strict=True
    ):
        field.setText(text)
    dialog(window).accept()
    close_dialogs(window)
    window.close()
    window = windows(rom=rom, at=(10, 0, 5), only=("screen", "memory"))
    told = view(window, "memory").value.text()
    assert "wLives" in told and "; three" in told
    run_command(window, "export-names")
    pick_file(window, tmp_path / "names.sym")
    assert {"wLives", "wCount"} < set(load_symbols(tmp_path / "names.sym"))


def test_memory_finds_bytes_in_every_bank(scroller):
    memory = view(scroller, "memory")
    enter(scroller, memory.search, "e0 ?? 40 c9")
    assert memory.dump.address == moment(scroller).symbols["Storing"].address
    do(scroller, lambda gb: [gb.poke(0xA010 + n, byte, 0) for n, byte in enumerate(b"hi")])
    enter(scroller, memory.search, '"hi"')
    assert memory.dump.address == 0xA010
    said = []
    scroller.notices.said.connect(said.append)
    enter(scroller, memory.search, "xyz")
    assert "is not something to find" in said[0]


def test_go_to_takes_a_frame(scroller):
    run_command(scroller, "go-to")
    box = dialog(scroller)
    next(it for it in box.findChildren(QSpinBox) if it.accessibleName() == "Frame").setValue(2)
    box.accept()
    close_dialogs(scroller)
    assert position(scroller) == (2, 10, 0)


def test_the_timeline_and_the_profile_agree_on_each_routines_colour(scroller):
    frame, profile = view(scroller, "frame"), view(scroller, "profile")
    frame.fill.items["routines"].trigger()
    settle(scroller)
    rows = {it.label: it for it in profile.rows.items}
    painted = painted_with(frame._paint_dots(), color(scroller.profile.inks["Scroll"]))
    assert painted.sum() == painted[40].sum() == rows["Scroll"].dots == 32
    assert frame.tip_at(int(painted[40].argmax()), 40).count("; Scroll") == 1


LATE = """
    ld a, 1 :: ldh [rIE], a :: ei
Main: halt
    ld hl, $C000 :: inc [hl] :: ld a, [hl] :: cp 20 :: jr nz, Main
    ld bc, 3000
.busy: dec bc :: ld a, b :: or c :: jr nz, .busy
    jr Main
SECTION "vblank", ROM0[$40]
    reti
"""


def test_history_marks_a_missed_vblank_and_zooms_about_the_cursor(windows, tmp_path):
    window = windows(rom=build(tmp_path, LATE), at=(10, 0, 100), only=("screen", "history"))
    strip = view(window, "history").strip
    (late,) = strip.missed.clocks
    choose_from_menu(window, strip, QPointF(strip.x_of(late), 9), "Go to This Missed")
    assert moment(window).clock == late
    whole = strip.span
    strip.zoom(4)
    assert len(strip.span) == len(whole) // 4 and late in strip.span
    do(window, lambda gb: gb.seek(gb.history.end))
    assert moment(window).clock in strip.span
    strip.zoom(0)
    assert strip.span == whole
