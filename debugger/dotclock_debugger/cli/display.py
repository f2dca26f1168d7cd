"""Finding out whether Qt can show a window. Qt itself aborts the process when it cannot."""

import os
import subprocess
import sys

from dotclock_debugger.options import is_download

# The download has no Python to start for the trial, so it starts itself with this flag.
TRIAL_FLAG = "--try-the-display"
_TRIAL = "from PySide6.QtGui import QGuiApplication; QGuiApplication([])"
_TRIAL_SECONDS = 20


def display_problem() -> str | None:
    """Why no window can be shown, if none can."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform in ("win32", "darwin") or platform.startswith("offscreen"):
        return None
    if not (platform or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)."
    try:
        trial = subprocess.run(
            [sys.executable, *([TRIAL_FLAG] if is_download() else ["-P", "-c", _TRIAL])],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TRIAL_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return "the display does not answer."
    if trial.returncode == 0:
        return None
    if "could not connect to display" in trial.stderr:
        return f"the display {os.environ.get('DISPLAY', '')} cannot be reached."
    return (
        "Qt cannot use the display, or lacks a system library. "
        f"Qt says:\n{trial.stderr.strip()}\n{library_advice()}"
    )


def library_advice() -> str:
    if is_download():
        return "Install any library that it names with your system's package manager."
    return "`python3 dev.py run` finds the system libraries that Qt needs."
