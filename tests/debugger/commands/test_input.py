"""Keys and text go where the user means them to."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from dotclock_debugger.commands.keys_dialog import KeysDialog
from dotclock_debugger.views.program.breakpoint_dialog import BreakpointDialog
from tests.support.panels import click_link, close_dialogs, dialog, do, moment, push, run_command
from tests.support.windows import settle, view


@pytest.mark.parametrize("by_esc", [True, False])
def test_esc_and_cancel_leave_the_keys_as_they_were(demo, by_esc):
    commands = demo.commands
    row = commands.held_keys[0]
    commands.rebind(row, QKeySequence("K"))
    demo.list_commands(to_rebind=True)
    keys = dialog(demo, KeysDialog)
    QTest.keyClick(keys.editor, Qt.Key.Key_F5)
    assert (commands.key_text(row), commands["run"].shortcut()) == ("F5", QKeySequence())
    if by_esc:
        QTest.keyClick(keys.editor, Qt.Key.Key_Escape)
    else:
        push(demo, "Cancel", keys)
    assert not any(it.isVisible() for it in demo.findChildren(KeysDialog))
    assert (commands.key_text(row), commands["run"].shortcut()) == ("K", QKeySequence("F5"))


@pytest.mark.parametrize("start", ["open", "run"])
def test_the_game_gets_the_keyboard_when_it_starts(demo, rom, start):
    what_if = view(demo, "whatif")
    what_if.edit("object", 3)
    field = what_if.editors["object"].fields["y"]
    field.setFocus()
    assert demo.focusWidget() is field
    demo.game.open(rom) if start == "open" else demo.controller.playback.run()
    settle(demo)
    QTest.keyClick(demo.focusWidget(), Qt.Key.Key_Up)
    demo.controller.playback.pause()
    settle(demo)
    assert what_if.preview is None


@pytest.mark.parametrize(
    ("text", "kind"),
    [("SCY", "write"), ("wCount", "write"), ("$8000-$97FF", "write"), ("Scroll", "execute")],
)
def test_the_breakpoint_dialog_watches_data_and_runs_to_code(scroller, text, kind):
    run_command(scroller, "new-breakpoint")
    box = dialog(scroller, BreakpointDialog)
    box.address.setText("SCX")
    box.address.setText(text)
    assert box.settings()[kind] == text
    box.kind.setCurrentIndex(box.kind.findData("read"))
    box.address.setText("LY")
    assert box.settings()["read"] == "LY"
    box.reject()
    close_dialogs(scroller)


def test_an_edit_above_the_beam_can_be_tried_again_from_line_0(demo):
    do(demo, lambda gb: gb.run_to(130))
    what_if, objects = view(demo, "whatif"), moment(demo).video.objects
    above = next(it for it in objects if 60 < it.y < 90 and 8 < it.x < 150)
    what_if.attempt(lambda scratch: scratch.set_object(above.number, x=above.x + 5))
    settle(demo)
    assert (what_if.preview.changed.any(), what_if.start.isEnabled()) == (False, True)
    click_link(demo, what_if.result, "from line 0")
    assert (what_if.preview.changed.any(), len(what_if.preview.changes)) == (True, 1)


def test_open_recent_lists_a_rom_once_however_its_path_is_spelled(scroller, rom):
    (rom.parent / "sub").mkdir()
    scroller.game.open(rom.parent / "sub" / ".." / rom.name)
    settle(scroller)
    assert scroller.game.recent.entries() == [(rom.resolve(), None)]


def test_settings_of_the_first_release_still_apply(windows, tmp_path):
    sample = Path(__file__).parent.parent / "shell" / "samples" / "settings-1.ini"
    shutil.copy(sample, tmp_path / "settings.ini")
    window = windows(only=("screen",))
    assert window.commands["dot-forward"].shortcut() == QKeySequence("Ctrl+J")
    assert (window.preferences.volume, window.controller.playback.sample_point[0]) == (40, 10)
    assert view(window, "screen").overlays["stalls"].isChecked()
    assert window.game.recent.entries() == [(Path("games/one.gb"), None)]
