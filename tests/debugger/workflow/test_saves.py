import errno
import gzip
import json
import os

import pytest

from tests.support.panels import choose_branch, do, moment, pick_file, push, run_command
from tests.support.windows import go, messages, position, press, settle, wait_until


def make_progress(window, button):
    """The program keeps the button's bit in the first byte of its save."""
    do(window, lambda gb: (gb.press(button), gb.step(frames=2), gb.release(button)))


def saved(path):
    return path.with_suffix(".sav").read_bytes()[0]


@pytest.fixture
def full_disk(monkeypatch, rom):
    replace = os.replace

    def refuse(source, target):
        if target == rom.with_suffix(".sav"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)


def test_progress_is_saved_soon_and_loaded_next_time(scroller, windows, rom):
    make_progress(scroller, "b")
    wait_until(rom.with_suffix(".sav").exists)
    assert moment(windows(rom=rom, only=["screen"])).memory.peek(0xA000, 0) == 2


def test_closing_while_rewound_saves_the_latest_progress(scroller, rom):
    make_progress(scroller, "a")
    make_progress(scroller, "start")
    go(scroller, 0, 0, frame=2)
    scroller.close()
    assert saved(rom) == 8


def test_a_game_that_saves_nothing_writes_no_file(scroller, rom):
    scroller.close()
    assert not rom.with_suffix(".sav").exists()


def test_loading_a_state_or_resetting_in_the_past_leaves_the_save(scroller, rom):
    make_progress(scroller, "a")
    press(scroller, "F2")
    make_progress(scroller, "start")
    press(scroller, "F3")
    press(scroller, "Ctrl+R")
    do(scroller, lambda gb: gb.step(frames=3))
    scroller.close()
    assert saved(rom) == 8


def test_a_full_disk_keeps_the_window_open_until_the_save_is_elsewhere(scroller, rom, full_disk):
    make_progress(scroller, "b")
    assert not scroller.close()
    assert "no space left on device" in messages(scroller)[0]
    push(scroller, "Save Elsewhere…")
    pick_file(scroller, rom.with_name("rescued.sav"))
    assert saved(rom.with_name("rescued.sav")) == 2
    assert not scroller.isVisible()


def test_a_full_disk_keeps_the_game_open_until_the_user_gives_the_save_up(scroller, full_disk):
    make_progress(scroller, "b")
    run_command(scroller, "open-demo")
    assert scroller.game.path is not None
    push(scroller, "Discard")
    assert scroller.game.path is None


def test_an_unexpected_error_loses_no_progress(scroller, rom, monkeypatch):
    monkeypatch.setattr("sys.excepthook", lambda *error: None)
    scroller.controller.playback.run()
    scroller.controller.jobs.ask(lambda gb: (gb.press("b"), gb.step(frames=2), 1 / 0))
    wait_until(lambda: not scroller.controller.playback.running)
    settle(scroller)
    assert saved(rom) == 2


def test_slots_keep_a_dot_each_and_a_load_can_be_undone(scroller):
    press(scroller, "F2")
    go(scroller, 99, 9, frame=7)
    press(scroller, "Ctrl+2")
    press(scroller, "F3")
    assert scroller.status.currentMessage() == "Slot 2 is empty."
    press(scroller, "Ctrl+1")
    press(scroller, "F3")
    assert position(scroller) == (5, 10, 0)
    press(scroller, "Shift+F3")
    assert position(scroller) == (7, 99, 9)


def test_a_session_opens_its_own_rom_on_its_dot(scroller, windows, rom):
    press(scroller, "Ctrl+B")
    scroller.game.breakpoints.add({"write": "wCount"})
    go(scroller, 99, 9, frame=7)
    press(scroller, "Ctrl+Shift+S")
    pick_file(scroller, rom.with_name("bug"))
    run_command(scroller, "open-demo")
    press(scroller, "Ctrl+L")
    pick_file(scroller, rom.with_name("bug.dcsession"))
    for window in (scroller, windows(state=rom.with_name("bug.dcsession"), only=["screen"])):
        sample = window.controller.sample
        assert (window.game.path, position(window)) == (rom, (7, 99, 9))
        assert (len(sample.bookmarks), str(sample.breakpoints[0])) == (1, "write wCount")


def test_a_session_that_replays_differently_has_its_past_as_a_branch(scroller, windows, rom):
    press(scroller, "Ctrl+B")
    do(scroller, lambda gb: (gb.poke(0xD000, 7), gb.step(frames=2)))
    do(scroller, lambda gb: gb.save_session(rom.with_name("bug.dcsession")))
    path = rom.with_name("bug.dcsession")
    document = json.loads(gzip.decompress(path.read_bytes()))
    document["session"]["edits"][0]["value"] = 8  # as if this version emulated differently
    path.write_bytes(gzip.compress(json.dumps(document).encode()))
    window = windows(state=path, only=["screen"])
    assert (moment(window).memory.peek(0xD000), window.controller.sample.bookmarks) == (7, ())
    assert "is a branch" in window.notices.toast.label.text()
    choose_branch(window, "The saved run")
    assert moment(window).memory.peek(0xD000) == 8
    assert window.controller.sample.bookmarks == scroller.controller.sample.bookmarks != ()


def test_a_damaged_state_leaves_the_game_as_it_is(scroller, rom):
    press(scroller, "Ctrl+S")
    pick_file(scroller, path := rom.with_suffix(".dcstate"))
    path.write_bytes(path.read_bytes()[:-200])
    press(scroller, "F6")
    press(scroller, "Ctrl+L")
    pick_file(scroller, path)
    assert "game.dcstate" in messages(scroller)[0]
    assert position(scroller) == (5, 10, 1)


def test_bess_goes_out_with_a_warning_in_mid_line_and_comes_back(scroller, rom):
    go(scroller, 50, 200, frame=5)
    run_command(scroller, "export-bess")
    pick_file(scroller, rom.with_suffix(".s0"))
    assert "line" in scroller.notices.warnings[0]
    press(scroller, "F8")
    run_command(scroller, "import-bess")
    pick_file(scroller, rom.with_suffix(".s0"))
    assert moment(scroller).memory.peek("wCount") == 5
