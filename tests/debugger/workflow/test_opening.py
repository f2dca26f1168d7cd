import zipfile

import PySide6
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QInputDialog

from tests.support.panels import (
    build,
    close_dialogs,
    dialog,
    do,
    moment,
    pick_file,
    push,
    run_command,
    table,
)
from tests.support.windows import ask, go, messages, position, press, settle


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    point = QPointF if PySide6.__version_info__[:2] >= (6, 12) else QPoint  # for a drag's entry
    QApplication.sendEvent(window, QDragEnterEvent(point(50, 50), *how))
    QApplication.sendEvent(window, QDropEvent(QPointF(50, 50), *how))
    settle(window)


def let_the_build_settle(window, polls=4):
    for _ in range(polls):
        window.game.watcher.poll()
    settle(window)


def test_a_rom_opens_by_dialog_by_drop_and_from_the_recent_list(windows, rom, tmp_path):
    window, other = windows(only=["screen"]), build(tmp_path, name="R&D ゲーム.GB")
    press(window, "Ctrl+O")
    pick_file(window, other)
    assert window.windowTitle() == "R&D ゲーム.GB - dotclock"
    drop(window, rom.with_suffix(".sym"), rom)
    assert window.windowTitle() == "game.gb - dotclock"
    menu = window.commands.menus["File/Open Recent"]
    menu.aboutToShow.emit()
    assert menu.actions()[1].text().startswith("R&&D")
    menu.actions()[1].trigger()
    settle(window)
    assert window.game.path == other


def test_a_bad_file_leaves_the_game_open(scroller, tmp_path):
    (page := tmp_path / "page.gb").write_text("<!DOCTYPE html><html>" + "x" * 500)
    drop(scroller, page)
    assert "page.gb" in messages(scroller)[0]
    assert (scroller.game.path.name, position(scroller)) == ("game.gb", (5, 10, 0))


def test_an_archive_of_several_roms_asks_which(scroller, windows, rom, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        archive.write(rom, "one.gb")
        archive.write(rom, "two.gb")
    drop(scroller, tmp_path / "both.zip")
    box = dialog(scroller, QInputDialog)
    box.setTextValue("two.gb")
    box.accept()
    close_dialogs(scroller)
    assert scroller.windowTitle() == "two.gb - dotclock"
    assert scroller.game.recent.entries()[0] == (tmp_path / "both.zip", "two.gb")
    named = windows(rom=tmp_path / "both.zip", member="one.gb", only=["screen"])
    assert named.windowTitle() == "one.gb - dotclock"


def test_warnings_about_the_rom_and_its_symbols_reach_the_log(windows, rom):
    rom.write_bytes(rom.read_bytes()[:0x4000])
    rom.with_suffix(".sym").write_text("00:0150 Start\nnonsense here\n")
    window = windows(rom=rom, only=["screen"])
    push(window, "Show the Log")
    texts = [row[3] for row in table(window.docks["log"].view.rows)]
    assert texts[0].startswith("game.gb: ")
    assert "game.sym" in texts[-1]


def test_a_new_build_replays_to_the_same_dot_and_breakpoints_follow(scroller, tmp_path):
    scroller.game.breakpoints.add({"execute": "Storing"})
    do(scroller, lambda gb: gb.press("start"))
    go(scroller, 77, 123, frame=9)
    run_command(scroller, "reload-replay")
    before = moment(scroller).symbols["Storing"].address
    build(tmp_path, padding="nop :: nop")
    let_the_build_settle(scroller)
    assert moment(scroller).symbols["Storing"].address == before + 2
    assert position(scroller) == (9, 77, 123)
    assert moment(scroller).memory.peek(0xA000) == 8
    assert ask(scroller, lambda gb: gb.run(frames=2)).event.pc == before + 2


def test_a_build_is_left_alone_while_it_is_being_written(scroller, rom):
    scroller.game.watcher.timer.stop()
    whole = build(rom.parent, padding="nop", name="next.gb").read_bytes()
    rom.unlink()
    let_the_build_settle(scroller)
    rom.write_bytes(whole[:5000])
    let_the_build_settle(scroller)
    assert position(scroller) == (5, 10, 0)
    rom.write_bytes(whole)
    let_the_build_settle(scroller)
    assert scroller.controller.sample.rom.data == whole


def test_a_broken_build_leaves_the_last_one_open(scroller, rom):
    rom.write_text("error: " * 0x4000)
    let_the_build_settle(scroller)
    assert scroller.notices.warnings[0].startswith("The last build stays open.")
    assert position(scroller) == (5, 10, 0)


def test_new_symbols_load_without_a_restart_and_a_lost_label_is_reported(scroller, rom):
    scroller.game.breakpoints.add({"execute": "Storing"})
    rom.with_suffix(".sym").write_text("00:0150 Entry\n")
    let_the_build_settle(scroller)
    assert (list(moment(scroller).symbols), position(scroller)) == (["Entry"], (5, 10, 0))
    assert "(execute Storing) is idle" in scroller.notices.warnings[0]


def test_a_boot_rom_is_remembered_and_a_wrong_one_refused(scroller, windows, rom, tmp_path):
    (boot := tmp_path / "boot.bin").write_bytes(b"\x18\xfe".ljust(100))
    run_command(scroller, "boot-rom")
    pick_file(scroller, boot)
    assert "boot.bin" in messages(scroller)[0]
    push(scroller, "OK")
    boot.write_bytes(b"\x18\xfe".ljust(256))
    run_command(scroller, "boot-rom")
    pick_file(scroller, boot)
    scroller.close()
    again = windows(rom=rom, only=["screen"])
    assert moment(again).memory.bank_at(0) == -1
    run_command(again, "no-boot-rom")
    assert moment(again).memory.bank_at(0) == 0
