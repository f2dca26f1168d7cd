import os
import sys
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import dev
from tools.project import requirements


class FakeSystem:
    """Stands in for every program that dev.py starts, and for the system's libraries."""

    def __init__(self):
        self.commands = []
        self.folders = []
        self.failing = None  # commands with this argument fail
        self.log = ""  # what a failing pip writes
        self.missing = []
        self.manager = "apt-get"
        self.user = 1000

    def execute(self, command, cwd=None, is_setup=False):
        self.commands.append(command)
        self.folders.append(cwd)
        if "venv" in command:
            (Path(command[-1]) / "bin").mkdir(parents=True)
            (Path(command[-1]) / "bin/python").touch()
        if self.failing in command:
            if "--log" in command:
                Path(command[command.index("--log") + 1]).write_text(self.log)
            return 1
        if command[:2] == ["apt-get", "install"]:
            self.missing = []
        return 0

    @property
    def installs(self):
        return [command[-1] for command in self.commands if "pip" in command]


@pytest.fixture
def system(tmp_path, monkeypatch):
    system = FakeSystem()
    (tmp_path / "pyproject.toml").write_text("first")
    monkeypatch.setattr(dev, "ROOT", tmp_path)
    monkeypatch.setattr(dev, "execute", system.execute)
    monkeypatch.setattr(dev, "missing_libraries", lambda: system.missing)
    monkeypatch.setattr("shutil.which", lambda name: name == system.manager)
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(os, "geteuid", lambda: system.user, raising=False)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    return system


def test_run_passes_its_arguments_on_and_stays_in_the_users_folder(system):
    assert dev.main(["run", "my game.gb", "--model", "dmg"]) == 0
    assert system.commands[-1][-3:] == ["my game.gb", "--model", "dmg"]
    assert system.folders[-1] is None


def test_each_extra_is_installed_once(system):
    for name in ("run", "run", "test", "lint", "run", "bench", "test"):
        dev.main([name])
    assert system.installs == [".", ".[dev]", ".[bench,dev]"]


def test_a_changed_pyproject_is_installed_again(system):
    dev.main(["test"])
    (dev.ROOT / "pyproject.toml").write_text("second")
    dev.main(["run"])
    dev.main(["test"])
    assert system.installs == [".[dev]", ".", ".[dev]"]


@pytest.mark.parametrize(("step", "advice"), [("venv", "python3-venv"), ("pip", "no network")])
def test_a_failed_step_is_explained_and_tried_again_next_time(system, capsys, step, advice):
    system.failing = step
    assert dev.main(["run"]) == 2
    assert advice in capsys.readouterr().err
    system.failing = None
    assert dev.main(["run"]) == 0
    assert sum(step in command for command in system.commands) == 2


NO_MATCH = "ERROR: No matching distribution found for numba<0.69,>=0.68; sys_platform != 'x'\n"


def test_a_missing_wheel_is_named_and_nothing_is_built(system, capsys):
    system.failing, system.log = "pip", NO_MATCH
    assert dev.main(["run"]) == 2
    message = capsys.readouterr().err
    assert "no wheel of numba<0.69,>=0.68 for Python 3." in message and "network" not in message
    assert "--only-binary=:all:" in system.commands[-1]


def test_no_network_is_not_taken_for_a_missing_wheel(system, capsys):
    system.failing, system.log = "pip", "WARNING: Retrying (Retry(total=4)) after ...\n" + NO_MATCH
    assert dev.main(["run"]) == 2
    message = capsys.readouterr().err
    assert "no network" in message and "wheel" not in message


@pytest.mark.parametrize(
    ("system_name", "machine", "version"),
    [("darwin", "x86_64", "0.62.1"), ("darwin", "arm64", "0.68.0"), ("win32", "AMD64", "0.68.0")],
)
def test_each_platform_asks_for_one_numba_that_has_wheels(system_name, machine, version):
    platform = {"sys_platform": system_name, "platform_machine": machine}
    wanted = [each for each in map(Requirement, requirements()) if each.name == "numba"]
    (numba,) = [each for each in wanted if each.marker.evaluate(platform)]
    assert version in numba.specifier


def test_lint_runs_every_check_and_fails_if_one_does(system):
    system.failing = "check"
    assert dev.main(["lint"]) == 1
    assert system.commands[-1][-1] == "mypy"


def test_root_gets_missing_libraries_installed(system, capsys):
    system.user, system.missing = 0, ["libxcb-icccm.so.4"]
    dev.main(["run"])
    assert [c[-1] for c in system.commands if c[0] == "apt-get"] == ["update", "libxcb-icccm4"]
    assert "sudo" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("manager", "advice"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libxcb-icccm4"),
        ("pacman", "sudo pacman -S --needed --noconfirm xcb-util-wm"),
        ("dnf", "sudo dnf install -y 'libxcb-icccm.so.4()(64bit)'"),
        (None, "your system's package manager"),
    ],
)
def test_other_users_are_told_the_command(system, capsys, manager, advice):
    system.manager, system.missing = manager, ["libxcb-icccm.so.4"]
    assert dev.main(["run"]) == 0
    assert advice in capsys.readouterr().err
    assert all(command[0] != manager for command in system.commands)


def test_an_old_python_is_refused_before_anything_is_made(system, monkeypatch, capsys):
    monkeypatch.setattr(dev, "OLDEST_PYTHON", (9, 1))
    assert dev.main(["run"]) == 2
    assert "needs Python 9.1" in capsys.readouterr().err
    assert system.commands == []


def test_an_unknown_command_shows_the_usage(capsys):
    assert dev.main(["build"]) == 2
    assert "usage:" in capsys.readouterr().err


def test_a_commands_exit_status_comes_back():
    assert dev.execute([sys.executable, "-c", "raise SystemExit(3)"]) == 3


def test_a_library_that_cannot_be_loaded_is_missing(monkeypatch):
    monkeypatch.setattr(dev, "QT_LIBRARIES", {"libdotclock-absent.so.1": ("", "")})
    assert dev.missing_libraries() == ["libdotclock-absent.so.1"]
