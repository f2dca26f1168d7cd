import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from dotclock import GameBoy
from dotclock.formats.rom.rom import load_rom
from dotclock_debugger.cli.dispatch import main
from dotclock_debugger.options import WindowOptions
from tests.support.rom_files import make_rom, make_zip

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="others always have a display")


@pytest.fixture
def launches(monkeypatch):
    """The options of each window that the command line opens."""
    opened = []
    app = SimpleNamespace(run_window=lambda options: opened.append(options) or 0)
    monkeypatch.setitem(sys.modules, "dotclock_debugger.shell.app", app)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    return opened


@pytest.fixture
def no_display(launches, monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_options_reach_the_window(launches):
    assert main(["--model", "CGB-D", "my game.gb", "--break-on-ld-b-b"]) == 0
    assert launches == [WindowOptions(Path("my game.gb"), "cgb-d", break_on_ld_b_b=True)]


def test_unknown_model_is_bad_input(launches, capsys):
    assert main(["--model", "gba"]) == 2
    assert "cgb-c" in capsys.readouterr().err
    assert not launches


@linux_only
def test_with_no_display_the_headless_commands_are_named(launches, no_display, capsys):
    assert main([]) == 2
    message = capsys.readouterr().err
    assert "no display" in message
    assert "--capture" in message
    assert not launches


@linux_only
def test_capture_needs_no_display(launches, no_display):
    assert main(["--capture", "window.png"]) == 0
    assert os.environ["QT_QPA_PLATFORM"] == "offscreen"


@linux_only
def test_platform_that_qt_cannot_load_gives_a_message_not_an_abort(launches, monkeypatch, capsys):
    monkeypatch.setenv("QT_QPA_PLATFORM", "nonesuch")
    assert main([]) == 2
    assert "nonesuch" in capsys.readouterr().err


def test_session_opens_with_the_rom_that_it_was_made_from(launches, tmp_path):
    (tmp_path / "two.zip").write_bytes(make_zip({"a.gb": make_rom(), "b.gb": make_rom(title=b"B")}))
    GameBoy(load_rom(tmp_path / "two.zip", "b.gb")).save_session(tmp_path / "bug")
    assert main([str(tmp_path / "bug")]) == 0
    assert launches == [WindowOptions(tmp_path / "two.zip", state=tmp_path / "bug", member="b.gb")]


def test_capture_with_its_file_left_out_does_not_overwrite_the_rom(launches, tmp_path, capsys):
    (tmp_path / "game.gb").write_bytes(make_rom())
    assert main(["--capture", str(tmp_path / "game.gb")]) == 2
    assert "not overwritten" in capsys.readouterr().err
    assert not launches


@linux_only
def test_with_no_display_a_missing_rom_is_still_named(no_display, capsys):
    assert main(["nowhere.gb"]) == 2
    assert "nowhere.gb: no such file" in capsys.readouterr().err


@pytest.mark.parametrize("download", [False, True])
def test_only_a_checkout_is_sent_to_dev_py_when_qt_does_not_load(monkeypatch, capsys, download):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    monkeypatch.setattr(sys, "frozen", download, raising=False)
    monkeypatch.setitem(sys.modules, "dotclock_debugger.shell.app", None)
    assert main([]) == 2
    message = capsys.readouterr().err
    assert "cannot load Qt" in message
    assert ("dev.py" in message, "package manager" in message) == (not download, download)
