"""What a crash, a kill, a second window or a bad settings file must not cost."""

import os
import shutil
import signal

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QInputDialog

from dotclock import GameBoy
from dotclock.saving import RunKeeper
from dotclock_debugger.commands.keys_dialog import KeysDialog
from dotclock_debugger.settings import Settings
from tests.support.panels import do, push, run_command
from tests.support.rom_files import make_rom
from tests.support.windows import messages, position, press, settle, wait_until


def kept(tmp_path):
    return sorted((tmp_path / "data/recovery").glob("*.dcsession"))


def test_a_run_is_offered_after_a_crash_and_not_while_its_window_lives(
    scroller, windows, rom, tmp_path
):
    do(scroller, lambda gb: (gb.press("b"), gb.step(frames=2), gb.edit_rom(0x3000, b"\x12")))
    scroller.game.breakpoints.add({"write": "wCount"})
    press(scroller, "Ctrl+B")
    settle(scroller)
    (file,) = kept(tmp_path)
    other = windows(rom=rom, only=["screen"])
    assert not other.commands["restore-run"].isEnabled()
    shutil.copy(file, tmp_path / "as the crash leaves it")
    edits = scroller.controller.sample.rom.edits
    scroller.game.rom_edits.mark_saved(edits)  # or it would ask about them
    assert other.close() and scroller.close()
    assert not any(file.parent.iterdir())
    shutil.copy(tmp_path / "as the crash leaves it", file)

    window = windows(rom=rom, only=["screen"])
    assert "1 bookmark" in window.notices.toast.label.text()
    window.notices.toast.button.click()
    settle(window)
    window.game.rom_edits.mark_saved(edits)
    before, after = scroller.controller.sample, window.controller.sample
    assert (position(window), after.bookmarks) == (position(scroller), before.bookmarks)
    assert after.rom.data[0x3000] == 0x12 and len(after.breakpoints) == 1
    wait_until(lambda: not file.exists())
    assert len(kept(tmp_path)) == 1


def test_a_killed_run_is_offered_once_and_then_stays_in_the_menu(scroller, windows, rom):
    scroller.game.recovery.note_signal(signal.SIGTERM)
    scroller.close()
    window = windows(rom=rom, only=["screen"])
    assert "interrupted" in window.notices.toast.label.text()
    window.close()
    window = windows(rom=rom, only=["screen"])
    assert window.notices.toast.isHidden()
    run_command(window, "restore-run")
    assert position(window) == (5, 10, 0)


class FreeLock:
    def __init__(self, path):
        self.tryLock, self.unlock = lambda timeout: True, lambda: None


def test_left_runs_take_bounded_space_and_one_of_another_build_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    (path := tmp_path / "game.gb").write_bytes(make_rom())
    RunKeeper(FreeLock).write(GameBoy(path)._session)
    (newest,) = kept(tmp_path)
    for number in range(30):
        os.utime(shutil.copy(newest, newest.with_stem(f"other.{number}")), (number, number))
    path.write_bytes(make_rom(title=b"REBUILT"))
    (run,) = RunKeeper(FreeLock).open(GameBoy(path).rom)
    assert (run.path, run.fits, len(kept(tmp_path))) == (newest, False, 20)
    assert "another build" in run.text


def test_the_kept_run_has_every_branch_with_a_bookmark_and_the_last_two(tmp_path, monkeypatch):
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "data")
    gb = GameBoy(make_rom())
    gb.add_bookmark("first run")
    for _ in range(5):
        gb.step(lines=1)
        gb.reset()
    RunKeeper(FreeLock).write(gb._session)
    (again := GameBoy(make_rom())).load_state(kept(tmp_path)[0])
    assert [len(branch.bookmarks) for branch in again.history.branches] == [1, 0, 0]
    assert len(gb.history.branches) == 5


def test_a_window_says_where_it_saves_once_another_program_has_the_file(scroller, rom):
    rom.with_suffix(".sav").write_bytes(theirs := b"\7" * 0x2000)
    do(scroller, lambda gb: (gb.press("b"), gb.step(frames=2)))
    assert not scroller.close() and "game.own.sav" in messages(scroller)[0]
    assert scroller.close()
    assert rom.with_suffix(".sav").read_bytes() == theirs
    assert rom.with_suffix(".own.sav").read_bytes()[0] == 2


def test_a_rom_of_an_unknown_mapper_opens_with_the_one_that_is_chosen(windows, tmp_path):
    (path := tmp_path / "odd.gb").write_bytes(make_rom(cartridge=0x97))
    window = windows(rom=path, only=["screen"])
    window.findChild(QInputDialog).setTextValue("mbc5")
    push(window, "OK")
    assert window.controller.sample.rom.mapper == "mbc5"


@pytest.mark.parametrize("odd", ["[" * 99_999, '"\\ud800"', '[["a\\u0000", null]]', "9" * 400])
def test_an_odd_setting_reads_as_its_default_and_is_kept_in_a_copy(tmp_path, odd):
    before = Settings(path := tmp_path / "settings.ini")
    before._file.setValue("odd", odd)
    before.set("volume", 20)
    before.save()
    text, settings = path.read_bytes(), Settings(path)
    assert [settings.get("odd", default) for default in ("", [], 0)] == ["", [], 0]
    assert settings.get("volume", 0) == 20 and "(odd)" in settings.take_warnings()[0]
    assert [copy.read_bytes() for copy in tmp_path.glob("settings.unread*.ini")] == [text]
    assert not Settings(path).take_warnings()


def test_a_key_that_cannot_be_stored_is_reported(scroller, tmp_path):
    scroller.settings.save()
    (tmp_path / "settings.ini").unlink()
    (tmp_path / "settings.ini").mkdir()
    dialog = KeysDialog(scroller, scroller.commands)
    dialog.editor.setKeySequence(QKeySequence(Qt.Key.Key_Dead_Acute))
    assert "no name" in dialog.note.text()
    dialog.editor.setKeySequence(QKeySequence("Q"))
    dialog.accept()
    assert "settings.ini cannot be written" in messages(scroller)[0]
