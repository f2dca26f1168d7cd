"""Has the core compiled by child processes, which never hold this one's GIL.

Anything may print to a child's standard output, such as a `sitecustomize` or a profiler. So the
code comes back in a file, and progress in lines that have a mark.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from dotclock.errors import DotclockError
from dotclock.hardware.jit.loader import Progress
from dotclock.hardware.jit.targets import Target

PROGRESS_MARK = "dotclock compiled this much: "
RESULT = "core.object"
_MOST_PROCESSES = 4  # each first spends a second on its imports


class CompileError(DotclockError):
    """The core could not be compiled on this machine."""


def compile_entry(entry: Callable[..., Any], target: Target, progress: Progress) -> bytes:
    # With -P, a script in the user's folder cannot stand in for a module of the same name.
    command = [sys.executable, "-P", "-m", "dotclock.hardware.jit.build"]
    parts = min(os.cpu_count() or 1, _MOST_PROCESSES)
    command += [entry.__module__, entry.__name__, str(parts)]
    try:
        with TemporaryDirectory(prefix="dotclock-", ignore_cleanup_errors=True) as folder:
            progress(0.0)
            _run([[*command, "translate", str(part)] for part in range(parts)], folder, progress)
            _run([[*command, "link", *target]], folder, progress)
            return Path(folder, RESULT).read_bytes()
    except OSError as error:
        raise CompileError(f"The emulator's core did not compile: {error}") from error


def _environment() -> dict[str, str]:
    """Numba's settings are meant for the user's own code, so only the check of bounds passes."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("NUMBA_") or name == "NUMBA_BOUNDSCHECK"
    }
    return kept | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def _run(commands: list[list[str]], folder: str, progress: Progress) -> None:
    """All at once. An error or a cancellation ends them all."""
    with ExitStack() as stack:
        children = []
        for command in commands:
            child = subprocess.Popen(
                command,
                cwd=folder,  # Numba also takes settings from a file in the current folder
                env=_environment(),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                errors="replace",
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            children.append(stack.enter_context(child))
            stack.callback(child.kill)
        for child in children:
            _follow(child, progress)


def _follow(child: subprocess.Popen[str], progress: Progress) -> None:
    said = []
    for line in child.stdout or ():
        _, mark, percent = line.strip().rpartition(PROGRESS_MARK)
        if mark and percent.isdecimal():
            progress(int(percent) / 100)
        else:
            said.append(line)
    if child.wait():
        cause = "".join(said).strip()[-3000:] or f"its status was {child.returncode}"
        raise CompileError(f"The emulator's core did not compile:\n{cause}")
