#!/usr/bin/env python3
"""Set dotclock up in .venv, then run it or work on it.

usage: python3 dev.py COMMAND [ARGS]

  run [ARGS]          open the debugger; ARGS go to the dotclock command
  test [ARGS]         run the tests; ARGS go to pytest
  lint                ruff check, ruff format --check, import-linter and mypy
  conformance [ARGS]  run the public test ROMs
  bench [ARGS]        run the benchmarks
  pictures [ARGS]     make the manual's pictures again, from the demo cartridge
  platforms [ARGS]    run as Windows, as ARM and on the oldest libraries
  package [ARGS]      build dist/dotclock, which runs with no Python
"""

# This file uses only the standard library, and an old Python must get as far as being told so.
from __future__ import annotations

import ctypes
import hashlib
import os
import platform
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 11)


class Task(NamedTuple):
    steps: list[list[str]]  # arguments of the environment's Python; ARGS go to the last step
    extras: frozenset[str] = frozenset()
    needs_qt: bool = False


DEV = frozenset({"dev"})
# In the order of their names, since the files with the fewest tests are among the slowest.
IN_PARALLEL = ("-n", "auto", "--maxprocesses=4", "--dist=loadfile", "--no-loadscope-reorder")
# Many tests start a new Python, which may have been told to keep no bytecode of its own.
BYTECODE = ["-m", "compileall", "-q", "core", "debugger", "resources"]
START_DOTCLOCK = (
    "import sys; from dotclock_debugger.cli import main; sys.argv[0] = 'dotclock'; sys.exit(main())"
)
COMPILE = "import dotclock; dotclock.prepare()"  # or each process of the tests would, all at once
LINT_IMPORTS = "from importlinter.cli import lint_imports_command; lint_imports_command()"
TASKS = {
    "run": Task([["-P", "-c", START_DOTCLOCK]], needs_qt=True),
    "test": Task([BYTECODE, ["-c", COMPILE], ["-m", "pytest", *IN_PARALLEL]], DEV, needs_qt=True),
    "lint": Task(
        [
            ["-m", "ruff", "check"],
            ["-m", "ruff", "format", "--check"],
            ["-c", LINT_IMPORTS, "--no-logo", "--no-cache"],
            ["-m", "mypy"],
        ],
        DEV,
    ),
    "conformance": Task([["-m", "tests.conformance"]], DEV),
    "bench": Task([["-m", "tests.benchmarks"]], DEV | {"bench"}, needs_qt=True),
    "pictures": Task([["-m", "tools.pictures"]], needs_qt=True),
    "platforms": Task([["-m", "tools.platforms"]], needs_qt=True),
    "package": Task([["-m", "tools.package"]], frozenset({"package"}), needs_qt=True),
}

# What Qt's wheels load from a Linux system: library -> (Debian's package, Arch's package).
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    # Windows on X11 and Wayland
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libwayland-cursor.so.0": ("libwayland-cursor0", "wayland"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}


class SetupError(Exception):
    """A step of the set-up failed. The message says which, and what to do about it."""


def say(message: str) -> None:
    print(f"dev.py: {message}", file=sys.stderr, flush=True)


def execute(command: list[str], cwd: Path | None = None, *, is_setup: bool = False) -> int:
    """Run a command to its end, so that after Ctrl+C the debugger can still write its save."""
    # The set-up keeps off standard output, which may be a pipe that expects dotclock's JSON.
    child = subprocess.Popen(command, cwd=cwd, stdout=sys.stderr if is_setup else None)
    previous = signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    try:
        status = child.wait()
    except KeyboardInterrupt:
        child.wait()
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)
    return status if status >= 0 else 128 - status


def why_pip_failed(log: str) -> str:
    """pip finds "no matching distribution" both with no wheel and with no network."""
    lacking = re.search(r"No matching distribution found for ([\w.-]+[^\s;]*)", log)
    if lacking and "Retrying (Retry(" in log:
        return "pip could not reach its index. There may be no network, or a proxy in the way."
    if lacking:
        system = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
        return (
            f"there is no wheel of {lacking[1]} for {system}, so nothing was built. An older "
            "64-bit Python, or a newer system, may have one."
        )
    return (
        "pip could not install the project; its reason is above. The usual causes are no network, "
        "a full disk, or a Python so new that Numba or PySide6 has no wheel for it."
    )


def prepare_environment(extras: frozenset[str]) -> str:
    """Make .venv and install the project, unless that is done. Returns the environment's Python."""
    folder = ROOT / ".venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        say(f"making a virtual environment in {folder}")
        if execute([sys.executable, "-m", "venv", "--clear", str(folder)], is_setup=True):
            shutil.rmtree(folder, ignore_errors=True)
            raise SetupError(
                f"could not make {folder}. Check that the folder can be written to. "
                "Debian and Ubuntu also need: sudo apt-get install python3-venv"
            )

    # An editable install holds the checkout's path, so a moved checkout is installed again.
    fingerprint = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = folder / "dotclock-installed.txt"
    installed = set(stamp.read_text().split()) if stamp.exists() else set()
    if fingerprint not in installed:
        installed = set()
    if not installed >= {fingerprint, *extras}:
        say("installing dotclock and what it needs; the first time takes a few minutes")
        target = f".[{','.join(sorted(extras))}]" if extras else "."
        log = folder / "pip.log"
        log.write_text("")
        # Building Numba or Qt from source would take long, and then fail for want of a toolchain.
        options = ["--disable-pip-version-check", "--only-binary=:all:", "--log", str(log)]
        pip = [str(python), "-m", "pip", "install", *options, "-e", target]
        if execute(pip, ROOT, is_setup=True):
            cause = why_pip_failed(log.read_text(encoding="utf-8", errors="replace"))
            raise SetupError(f"{cause} To start afresh, with any Python, delete {folder}.")
        log.unlink()
        stamp.write_text(" ".join(sorted({fingerprint, *extras, *installed})))
    return str(python)


def missing_libraries() -> list[str]:
    missing = []
    for name in QT_LIBRARIES:
        try:
            ctypes.CDLL(name)
        except OSError:
            missing.append(name)
    return missing


def install_commands(libraries: list[str]) -> list[list[str]]:
    """What installs these libraries on this system; nothing if its package manager is unknown."""
    if shutil.which("apt-get"):
        packages = sorted({QT_LIBRARIES[name][0] for name in libraries})
        install = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
        return [["apt-get", "update"], install]
    if shutil.which("pacman"):
        packages = sorted({QT_LIBRARIES[name][1] for name in libraries})
        return [["pacman", "-S", "--needed", "--noconfirm", *packages]]
    for manager in ("dnf", "zypper"):  # these find a package by a library that it provides
        if shutil.which(manager):
            return [[manager, "install", "-y", *(f"{name}()(64bit)" for name in libraries)]]
    return []


def provide_qt_libraries() -> None:
    """Install what Qt lacks, or say how. It is never fatal: much works without the window."""
    if sys.platform != "linux":
        return
    missing = missing_libraries()
    commands = install_commands(missing)
    if missing and commands and os.geteuid() == 0:
        say(f"installing system libraries that Qt needs: {', '.join(missing)}")
        os.environ.setdefault("DEBIAN_FRONTEND", "noninteractive")
        for command in commands:
            execute(command, is_setup=True)
        missing = missing_libraries()
    if missing:
        remedy = " && ".join(f"sudo {shlex.join(command)}" for command in install_commands(missing))
        say(
            f"the window may not start without {', '.join(missing)}. Install them with"
            + (f"\n    {remedy}" if remedy else " your system's package manager.")
        )


def perform(name: str, arguments: list[str]) -> int:
    task = TASKS[name]
    python = prepare_environment(task.extras)
    if task.needs_qt:
        provide_qt_libraries()
    if name == "test":
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    # The paths given to `run` are relative to where the user is.
    cwd = None if name == "run" else ROOT
    steps = [*task.steps[:-1], task.steps[-1] + arguments]
    return max(execute([python, *step], cwd) for step in steps)


def main(arguments: list[str]) -> int:
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info < OLDEST_PYTHON:
        needed = ".".join(map(str, OLDEST_PYTHON))
        say(f"dotclock needs Python {needed} or later, and this is {sys.version.split()[0]}")
        return 2
    try:
        return perform(arguments[0], arguments[1:])
    except (SetupError, OSError) as error:
        say(str(error))
        return 2
    except KeyboardInterrupt:
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
