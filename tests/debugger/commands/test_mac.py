import re
from pathlib import Path

import pytest
from PySide6.QtGui import QAction, QKeySequence

from dotclock_debugger.commands import mac_keys
from dotclock_debugger.commands.table import COMMANDS, HELD_KEYS
from dotclock_debugger.settings import Settings
from tests.support.windows import position, press

USUAL = [row.key for row in (*COMMANDS, *HELD_KEYS) if row.key]
# With Qt's names: Ctrl is Command, and Meta is Control.
THE_SYSTEMS = {"Ctrl+,", "Ctrl+.", "Ctrl+H", "Ctrl+M", "Ctrl+W", "Ctrl+Alt+D", "Ctrl+Alt+H"}


@pytest.fixture(autouse=True)
def mac(usual_keys, monkeypatch):
    monkeypatch.setattr(mac_keys, "IS_MAC", True)


def test_no_default_needs_fn_or_is_the_systems_or_is_used_twice():
    keys = [QKeySequence(mac_keys.default_key(key)).toString() for key in USUAL]
    assert len(set(keys)) == len(keys) and all(keys)
    assert [key for key in keys if re.search(r"\b(F\d+|Home|End|PgUp|PgDown|Del|Ins)$", key)] == []
    assert THE_SYSTEMS.isdisjoint(keys)


def test_the_manual_lists_each_key_that_differs():
    manual = (Path(__file__).parents[3] / "docs/keys.md").read_text(encoding="utf-8")
    listed = dict(re.findall(r"^\| `(.+?)` \| `(.+?)` \|", manual, re.MULTILINE))
    for key in {key.removeprefix("Shift+") for key in USUAL}:
        mac = mac_keys.default_key(key)
        spelt = mac.replace("Ctrl", "Command").replace("Meta", "Control").replace("Alt", "Option")
        assert listed.get(key) == (None if mac == key else spelt)


def test_control_and_a_letter_step_and_shift_steps_back(demo):
    frame, line, dot = position(demo)
    for key in ("Meta+D", "Meta+D", "Meta+Shift+L"):
        press(demo, key)
    assert position(demo) == (frame, line - 1, dot + 2)


def test_a_users_own_keys_stay_even_where_a_default_wants_one(windows, tmp_path):
    settings = Settings(tmp_path / "settings.ini")
    settings.set("keys/line-forward", "F7")
    settings.set("keys/frame-forward", "Meta+D")
    window = windows(at=(64, 172), only=("screen",))
    frame = position(window)[0]
    press(window, "F7")
    press(window, "Meta+D")
    assert position(window) == (frame + 1, 65, 172)
    assert window.commands["dot-forward"].shortcut().isEmpty()


def test_only_quit_and_about_may_move_to_the_applications_menu(demo):
    demo.docks.build_all()
    menus = demo.commands.menus.values()
    actions = [action for menu in menus for action in menu.actions() if not action.isSeparator()]
    assert "Options" in [action.text() for action in actions]
    roles = {action.text(): action.menuRole() for action in actions}
    Role = QAction.MenuRole
    moved = {text: role for text, role in roles.items() if role != Role.NoRole}
    assert moved == {"Quit": Role.QuitRole, "About dotclock": Role.AboutRole}
