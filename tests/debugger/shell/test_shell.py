import os
import re
import subprocess
import sys
import time
from collections import Counter
from itertools import permutations
from pathlib import Path

import pytest
from PIL import Image
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHoverEvent, QKeySequence, QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollBar

import dotclock
from dotclock.errors import DotclockError
from dotclock_debugger.commands.command_list import CommandList
from dotclock_debugger.commands.keys_dialog import KeysDialog
from dotclock_debugger.commands.table import COMMANDS, HELD_KEYS
from dotclock_debugger.docks.layouts import PRESETS
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.app import run_window, start
from dotclock_debugger.shell.crash import CrashReporter
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.theme import color, theme
from dotclock_debugger.widgets.text import tooltip
from tests.support.windows import ask, messages, position, press, settle, view, wait_until

TOGETHER = {"screen", "pipeline", "frame", "line", "mode3", "tiles"}


def seen(window):
    settle(window)
    return {id for id, dock in window.docks.items() if dock.seen}


def scroll_bars(holder):
    return [bar.orientation() for bar in holder.findChildren(QScrollBar) if bar.isVisible()]


@pytest.mark.parametrize(("size", "scale"), [((1920, 1040), 3), ((1366, 730), 2)])
def test_the_default_layout_shows_the_main_views_together_and_presets_fit(windows, size, scale):
    window = windows(size=size)
    assert seen(window) >= TOGETHER
    assert view(window, "screen").canvas.scale == scale
    for id, drawing in (("pipeline", "diagram"), ("line", "chart")):
        widget = getattr(view(window, id), drawing)
        assert widget.visibleRegion().boundingRect() == widget.rect()
    for name in PRESETS:
        window.commands[f"layout-{name}"].trigger()
        assert "screen" in seen(window)
        assert window.size().toTuple() == size


def test_a_laptops_window_shows_all_tiles_objects_and_registers_without_scrolling(windows):
    window = windows(at=(64, 172), size=(1366, 768))
    for id in ("tiles", "oam", "registers"):
        assert scroll_bars(view(window, id)) == []
    registers = view(window, "registers")
    assert "LCDC.7" not in [row.id for row in registers.sheet.rows]
    registers.detail.items["bits"].trigger()
    assert "LCDC.7" in [row.id for row in registers.sheet.rows]
    window.apply_preset("raster")
    assert Qt.Orientation.Horizontal not in scroll_bars(view(window, "events"))


def test_the_mode_3_chart_is_level_with_the_frame_timeline(windows):
    window = windows(only=("screen",))
    window.apply_preset("default")
    frame, lengths = (view(window, id).plot for id in ("frame", "mode3"))
    assert frame.point(0, 143).y() == lengths.point(0, 143).y()


def test_the_layout_is_remembered_and_can_be_reset(windows):
    first = windows()
    press(first, "Alt+2")
    press(first, "Alt+7")
    arranged = seen(first)
    assert "maps" in arranged
    assert "pipeline" not in arranged
    first.close()
    second = windows()
    assert seen(second) == arranged
    second.resize(1366, 730)  # the offscreen display is smaller
    second.commands["layout-default"].trigger()
    assert seen(second) >= TOGETHER


def test_a_remembered_preset_comes_back_without_the_views_that_it_left_out(windows):
    first = windows()
    first.apply_preset("raster")
    arranged = seen(first)
    first.close()
    second = windows()
    assert seen(second) == arranged
    screen = second.docks["screen"].geometry()
    press(second, "Alt+6")
    assert "tiles" in seen(second)
    assert second.docks["screen"].geometry() == screen


def test_a_layout_from_before_a_view_existed_comes_back_as_it_was(windows):
    first = windows()
    first.apply_preset("code")
    arranged = seen(first)
    first.close()
    placeless = first.settings.get("window/placeless", "")
    state = first.settings.get("window/docks", "")
    effects, unknown = (name.encode("utf-16-be").hex() for name in ("effects", "unknown"))
    first.settings.set("window/placeless", placeless.replace("effects", ""))
    first.settings.set("window/docks", state.replace(effects, unknown))
    first.settings.save()
    second = windows()
    assert (seen(second), second.docks["effects"].isHidden()) == (arranged, True)
    menus = second.menuBar()
    assert second.childAt(menus.actionGeometry(menus.actions()[0]).center()) is menus


def test_a_view_that_a_preset_left_out_opens_from_the_menu(window):
    window.commands["layout-vram"].trigger()
    assert "line" not in seen(window)
    press(window, "Alt+4")
    assert "line" in seen(window)


def test_damaged_settings_read_as_the_defaults(windows, tmp_path):
    lines = ("theme=5", 'window\\docks="\\"zz\\""', "volume={", "sample\\line=9999", "keys\\run=[]")
    (tmp_path / "settings.ini").write_text("\n".join(("[v1]", *lines)))
    window = windows()
    window.setWindowState(Qt.WindowState.WindowNoState)
    window.resize(1366, 730)
    window.apply_preset("default")
    assert seen(window) >= TOGETHER
    assert window.commands["run"].shortcut() == QKeySequence("F5")
    assert window.controller.playback.sample_point[0] < 154


def test_the_theme_reaches_widgets_and_plots_alike(demo):
    plot = view(demo, "mode3").plot
    for name, is_light in (("light", True), ("dark", False)):
        demo.commands[f"theme-{name}"].trigger()
        settle(demo)
        assert (color("panel").lightness() > 128) == is_light
        assert plot.grab().toImage().pixelColor(plot.width() - 20, 20) == color("panel")
        assert demo.palette().window().color().lightness() // 128 == is_light
    theme().choose("system")


def test_the_theme_follows_the_system_while_the_window_is_open(demo, monkeypatch):
    hints, strip = QApplication.styleHints(), view(demo, "history").strip
    for scheme in (Qt.ColorScheme.Light, Qt.ColorScheme.Dark):
        monkeypatch.setattr(hints, "colorScheme", lambda scheme=scheme: scheme)
        hints.colorSchemeChanged.emit(scheme)
        settle(demo)
        corner = strip.grab().toImage().pixelColor(0, 0)
        assert (corner.lightness() > 128) == (scheme == Qt.ColorScheme.Light)


def test_no_two_commands_share_a_key_and_the_manual_lists_every_key():
    rows = [*COMMANDS, *HELD_KEYS]
    assert max(Counter(row.id for row in rows).values()) == 1
    keys = [row.key for row in rows if row.key]
    assert [key for key, count in Counter(keys).items() if count > 1] == []
    manual = (Path(__file__).parents[3] / "docs/keys.md").read_text(encoding="utf-8")
    assert set(re.findall(r"<kbd>(.+?)</kbd>", manual)) == set(keys)


def test_keys_and_buttons_can_be_rebound_and_stay_so(windows):
    window = windows(only=("screen",))
    press(window, "Ctrl+K")
    dialog = window.findChild(KeysDialog)
    for name, key in (("Next Dot", "F7"), ("Game Boy button: A", "K")):
        dialog.table.setCurrentItem(dialog.table.findItems(name, Qt.MatchFlag.MatchExactly)[0])
        QTest.keySequence(dialog.editor, QKeySequence(key))
        if key == "F7":
            assert "Next Line" in dialog.note.text()
    dialog.close()
    window.close()
    window = windows()
    QTest.keyPress(window, Qt.Key.Key_K)
    press(window, "F7")
    assert ask(window, lambda gb: (gb.clock, gb.buttons)) == (1, {"a"})


def test_the_command_list_finds_and_runs_a_command(demo):
    press(demo, "Ctrl+Shift+P")
    dialog = demo.findChild(CommandList)
    QTest.keyClicks(dialog.search, "previous line")
    QTest.keyClick(dialog.search, Qt.Key.Key_Return)
    settle(demo)
    assert position(demo) == (60, 63, 172)


def test_a_tooltip_shows_markup_letter_for_letter():
    text = '<img src="x"> &amp; <b>'
    assert QTextDocumentFragment.fromHtml(tooltip(text)).toPlainText() == text


def test_an_unexpected_error_is_shown_once_and_logged(demo, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", CrashReporter(demo, tmp_path / "errors.log"))
    demo.controller.playback.run()
    for _ in range(2):
        demo.controller.jobs.ask(lambda gb: 1 // 0)
    wait_until(lambda: messages(demo) and not demo.controller.playback.running)
    settle(demo)
    assert len(messages(demo)) == 1
    assert "ZeroDivisionError" in (tmp_path / "errors.log").read_text()
    assert ask(demo, lambda gb: gb.model) == "cgb-d"


def test_the_window_shows_progress_and_closes_while_the_core_compiles(qtbot, tmp_path, monkeypatch):
    cancelled = []

    def compile_for_ever(progress):
        try:
            while True:
                progress(0.5)
                time.sleep(0.005)
        finally:
            cancelled.append(True)

    monkeypatch.setattr(dotclock, "prepare", compile_for_ever)
    window = MainWindow(WindowOptions(), Settings(tmp_path / "settings.ini"))
    qtbot.addWidget(window)
    window.show()
    start(window, WindowOptions())
    wait_until(lambda: window.loading.bar.value() == 50)
    assert window.loading.title.text().startswith("Compiling")
    assert not window.commands["run"].isEnabled()
    assert window.close()
    assert cancelled


def test_capture_saves_the_window_paused_in_mode_3(qapp, tmp_path):
    assert run_window(WindowOptions(capture=tmp_path / "window.png")) == 0
    picture = Image.open(tmp_path / "window.png").convert("RGB")
    assert picture.size == (1920, 1080)
    toolbar = {rgb for _, rgb in picture.crop((0, 20, 1920, 55)).getcolors(1 << 20)}
    assert color("mode3").toTuple()[:3] in toolbar
    with pytest.raises(DotclockError, match=r"missing\.gb"):
        run_window(WindowOptions(rom=tmp_path / "missing.gb", capture=tmp_path / "none.png"))
    assert not [w for w in QApplication.topLevelWidgets() if w.isVisible()]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_a_request_to_end_closes_a_running_window_cleanly(tmp_path):
    script = (
        "import os, signal, sys\n"
        "from dotclock_debugger import options\n"
        "from dotclock_debugger.engine.playback import Playback\n"
        "from dotclock_debugger.shell import app\n"
        "advance = Playback._advance\n"
        "Playback._advance = lambda *a: os.kill(os.getpid(), signal.SIGTERM) or advance(*a)\n"
        "sys.exit(app.run_window(options.WindowOptions()))\n"
    )
    homes = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"), str(tmp_path))
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | homes, capture_output=True, timeout=120
    )
    assert done.returncode == 0
    assert b"Traceback" not in done.stderr


def test_the_layout_can_change_while_the_pointer_rests_on_a_separator(window):
    """Qt would crash on the next key."""
    for before, after in permutations(("default", "vram", "raster"), 2):
        window.apply_preset(before)
        settle(window)
        dock = window.docks["screen"].geometry()
        point = QPointF(dock.right() + 2, dock.center().y())
        hover = QHoverEvent(QEvent.Type.HoverMove, point, point, point)
        QApplication.sendEvent(window, hover)
        assert window.cursor().shape() == Qt.CursorShape.SplitHCursor
        window.apply_preset(after)
        assert window.cursor().shape() == Qt.CursorShape.ArrowCursor
        press(window, "F6")
