import threading

import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit, QMessageBox

from dotclock import GameBoy
from dotclock.session import rom_editing
from dotclock_debugger.views.waiting import Waiting
from dotclock_debugger.workflow.origins import Question
from tests.analysis.test_keep_in_rom import COPIED, GAME, PACKED, TWICE
from tests.support.panels import (
    build,
    click_link,
    close_dialogs,
    dialog,
    enter,
    moment,
    pick_file,
    push,
    run_command,
)
from tests.support.windows import click, messages, press, settle, view, wait_until


@pytest.fixture
def hacker(windows, tmp_path):
    return windows(rom=build(tmp_path, GAME), at=(150, 0, 4), only=("screen",))


def type_over(window, address, digits):
    memory = view(window, "memory")
    enter(window, memory.address, address)
    QTest.keyClicks(memory.dump, digits)
    settle(window)
    return memory


def paint(window, tile):
    window.game.edits.requested.emit("tile", tile)
    what_if = view(window, "whatif")
    click(window, what_if.editors["tile"].canvas, QPointF(5, 5))
    push(window, "Keep in the ROM")
    return what_if


def answer(window, text):
    push(window, text, dialog(window, QMessageBox))
    close_dialogs(window)


def rom_edits(window):
    return [str(edit) for edit in window.controller.sample.rom.edits]


def test_an_origin_leads_to_bytes_of_rom_that_can_be_typed_over_and_undone(hacker):
    clock = moment(hacker).clock
    hacker.origins.asked.emit(Question(clock, 0, 0x8010, 16))
    click_link(hacker, view(hacker, "origin").story, "$1000-$100F")
    memory = hacker.docks["memory"].view
    assert memory.dump.marked == range(0x1000, 0x1010)
    QTest.keyClicks(memory.dump, "A1B2")
    settle(hacker)
    assert (moment(hacker).memory.read(0x8010, 2), moment(hacker).clock) == (b"\xa1\xb2", clock)
    QTest.keyClick(memory.dump, Qt.Key.Key_Left)
    assert memory.writer.text() == "ROM, file offset $1001, edited from $0F"
    assert hacker.windowTitle() == "game.gb* - dotclock"
    press(hacker, "Ctrl+Z")
    assert moment(hacker).memory.read(0x8010, 2) == b"\xa1\x0f"
    click_link(hacker, view(hacker, "whatif").result, "Undo")
    assert (rom_edits(hacker), hacker.windowTitle()) == ([], "game.gb - dotclock")


def test_a_painted_tile_is_kept_in_the_rom_or_the_cause_is_told(hacker):
    what_if = paint(hacker, PACKED)
    assert "tile 5 is packed" in what_if.result.toPlainText() and not rom_edits(hacker)
    push(hacker, "Drop")
    paint(hacker, TWICE)
    assert "also changes tile 3" in what_if.result.toPlainText() and not rom_edits(hacker)
    click_link(hacker, what_if.result, "Change those too")
    assert "Undo  New tile 2 (ROM $1010 = B3 B3)" in what_if.result.toPlainText()
    assert what_if.preview is None and moment(hacker).screen[0, 8].tolist() == [0, 0, 0]


def test_tiles_are_exported_painted_imported_and_saved_as_a_new_rom(hacker, tmp_path):
    run_command(hacker, "export-indexed-tiles")
    pick_file(hacker, picture := tmp_path / "tiles.png")
    image = Image.open(picture)
    image.putpixel((8 * COPIED, 0), 2)
    image.save(picture)
    run_command(hacker, "import-tiles")
    pick_file(hacker, picture)
    push(hacker, "Keep in the ROM")
    run_command(hacker, "save-rom")
    pick_file(hacker, tmp_path / "hack.gb")
    (gb := GameBoy(tmp_path / "hack.gb")).run(frames=4)
    assert gb.inspect().video.tiles[0, COPIED, 0, 0] == 2
    assert hacker.close()


def test_code_is_assembled_in_place_and_a_mistake_can_be_mended(scroller):
    code = view(scroller, "code")
    enter(scroller, code.address, "Storing")
    QTest.keyClick(code.listing, Qt.Key.Key_Insert)
    enter(scroller, dialog(scroller).findChild(QLineEdit), "ldh [rSCZ], a")
    close_dialogs(scroller)
    assert any("rSCZ is not defined" in it.text() for it in dialog(scroller).findChildren(QLabel))
    enter(scroller, dialog(scroller).findChild(QLineEdit), "ldh [rSCY], a")
    assert [moment(scroller).memory.peek(name) for name in ("SCX", "SCY")] == [0, 4]
    assert "ldh [rSCY], a" in [row.line.instruction.text for row in code.listing.rows]


def test_closing_or_opening_another_game_asks_first(hacker, tmp_path):
    type_over(hacker, "1000", "A1")
    for leave in (hacker.close, lambda: hacker.game.open(None)):
        leave()
        settle(hacker)
        assert messages(hacker) == ["Your edits of the ROM are not saved."]
        answer(hacker, "Cancel")
        assert hacker.isVisible() and rom_edits(hacker)
    hacker.close()
    answer(hacker, "Save a Patch…")
    pick_file(hacker, patch := tmp_path / "hack.ips")
    assert not hacker.isVisible()
    assert GameBoy(tmp_path / "game.gb", patch=patch).peek(0x1000) == 0xA1


def test_edits_outlive_a_rebuild_unless_their_bytes_have_changed(hacker, tmp_path):
    type_over(hacker, "1000", "A1")
    build(tmp_path, GAME.replace("$E4", "$1B"))
    wait_until(lambda: moment(hacker).memory.peek("BGP") == 0x1B)
    assert rom_edits(hacker) == ["ROM $1000 = A1"]
    build(tmp_path, GAME.replace("Art:", "db 7\nArt:"))
    wait_until(lambda: messages(hacker))
    assert "other bytes there: ROM $1000 = A1" in messages(hacker)[0] and rom_edits(hacker)
    answer(hacker, "Discard")
    assert (rom_edits(hacker), moment(hacker).memory.peek(0x1000)) == ([], 7)


def test_saving_over_the_applied_patch_keeps_the_place(windows, tmp_path):
    (gb := GameBoy(rom := build(tmp_path, GAME))).edit_rom(0x1002, b"\1")
    gb.save_patch(patch := tmp_path / "hack.bps")
    window = windows(rom=rom, patches=(patch,), at=(150, 0, 4), only=("screen",))
    type_over(window, "1000", "A1")
    window.controller.jobs.ask(lambda gb: gb.save_patch(patch))
    wait_until(lambda: not rom_edits(window))
    assert moment(window).memory.read(0x8010, 3) == b"\xa1\x0f\1"
    assert (tuple(moment(window).position), window.notices.warnings) == ((4, 150, 0), [])


def test_a_long_replay_shows_its_progress_and_can_be_cancelled(hacker):
    def endless(gb, progress):
        while True:
            progress(0.5)

    hacker.game.edits.make_in_rom(endless)
    waiting = hacker.status.findChild(Waiting)
    wait_until(lambda: waiting.isVisible() and waiting.bar.value() == 50)
    push(hacker, "Cancel", waiting)
    assert not waiting.isVisible() and not hacker.game.edits.undoable


@pytest.mark.parametrize("cancelled", [False, True])
def test_bytes_that_are_typed_during_a_replay_share_the_next(hacker, cancelled, monkeypatch):
    replays, typed, memory = [], threading.Event(), view(hacker, "memory")
    replay = rom_editing.replayed
    monkeypatch.setattr(rom_editing, "replayed", lambda *it: replays.append(it) or replay(*it))
    enter(hacker, memory.address, "1000")
    hacker.controller.jobs.ask(lambda gb: typed.wait(60))
    QTest.keyClicks(memory.dump, "A1B2C3")
    assert memory.dump.is_changed(0x1002) and not memory.dump.is_changed(0x1003)  # at once
    if cancelled:
        hacker.game.rom_edits.cancel()
    typed.set()
    settle(hacker)
    type_over(hacker, "1003", "D4")
    expected = b"\x0f\x0f\x0f\xd4" if cancelled else b"\xa1\xb2\xc3\xd4"
    assert moment(hacker).memory.read(0x8010, 4) == expected
    assert memory.dump.is_changed(0x1000) != cancelled
    assert len(hacker.game.edits.undoable) == (1 if cancelled else 4)
    assert cancelled or len(replays) == 2
