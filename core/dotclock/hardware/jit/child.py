"""Has the core compiled by a child process, which never holds this one's GIL.

Anything may print to the child's standard output, such as a `sitecustomize` or a profiler. So the
code comes back in a file, and progress in lines that have a mark.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from dotclock.errors import DotclockError
from dotclock.hardware.jit.loader import Progress
from dotclock.hardware.jit.targets import Target

PROGRESS_MARK = "dotclock compiled this much: "


class CompileError(DotclockError):
    """The core could not be compiled on this machine."""


def compile_entry(entry: Callable[..., Any], target: Target, progress: Progress) -> bytes:
    # With -P, a script in the user's folder cannot stand in for a module of the same name.
    command = [sys.executable, "-P", "-m", "dotclock.hardware.jit.build"]
    try:
        with TemporaryDirectory(prefix="dotclock-", ignore_cleanup_errors=True) as folder:
            result = Path(folder, "core.object")
            command += [entry.__module__, entry.__name__, *target, str(result)]
            _follow(command, folder, progress)
            return result.read_bytes()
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


def _follow(command: list[str], folder: str, progress: Progress) -> None:
    said = []
    with subprocess.Popen(
        command,
        cwd=folder,  # Numba also takes settings from a file in the current folder
        env=_environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ) as child:
        assert child.stdout is not None
        try:
            progress(0.0)
            for line in child.stdout:
                _, mark, percent = line.strip().rpartition(PROGRESS_MARK)
                if mark and percent.isdecimal():
                    progress(int(percent) / 100)
                else:
                    said.append(line)
        except BaseException:
            child.kill()
            raise
    if child.returncode:
        cause = "".join(said).strip()[-3000:] or f"its status was {child.returncode}"
        raise CompileError(f"The emulator's core did not compile:\n{cause}")
