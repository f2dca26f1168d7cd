"""The cores that come with the download: a shared library for each kind of processor."""

import ctypes
import os
import sys
from pathlib import Path

import numpy as np

from dotclock.errors import DotclockError

FOLDER = Path(__file__).parent


def library_name(kind: str) -> str:
    return f"core-{kind}.{'dll' if sys.platform == 'win32' else 'so'}"


def runnable_kinds() -> list[str]:
    """Those that this processor can run, the fastest last."""
    extensions = np.show_config(mode="dicts")["SIMD Extensions"]
    present = {*extensions.get("baseline", ()), *extensions.get("found", ())}
    return ["baseline", "avx2"] if present & {"AVX2", "X86_V3"} else ["baseline"]


def load_library() -> ctypes.CDLL:
    runnable = runnable_kinds()
    kind = os.environ.get("DOTCLOCK_CPU") or runnable[-1]
    if kind not in runnable:
        raise DotclockError(f"DOTCLOCK_CPU is {kind}, but here it can be {' or '.join(runnable)}")
    path = FOLDER / library_name(kind)
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise DotclockError(f"{path} is missing or damaged. Unpack dotclock again.") from error
