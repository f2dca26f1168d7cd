"""Compiles the core into a shared library for each kind of processor, so it needs no LLVM."""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from dotclock.hardware.jit import cache
from dotclock.hardware.jit.bundled import library_name
from dotclock.hardware.jit.child import compile_entry
from dotclock.hardware.jit.loader import ENTRY_SYMBOL
from dotclock.hardware.jit.targets import library_targets
from tools.project import ToolError


def _linker_arguments(library: Path) -> list[str]:
    if sys.platform == "win32":  # `zig cc` does not start under Wine 8
        for_memset = os.path.expandvars(r"%WINDIR%\system32\msvcrt.dll")
        exports = ["-dll", "-noentry", f"-export:{ENTRY_SYMBOL}"]
        return ["lld-link", "-lldmingw", *exports, f"-out:{library}", for_memset]
    return ["cc", "-shared", "-s", "-O2", "-mcpu=baseline", "-o", str(library)]


def build_library(entry: Callable[..., Any], kind: str, folder: Path) -> Path:
    cached = cache.cached_file(entry).with_suffix(f".{kind}.object")
    code = cache.read(cached)
    if code is None:
        code = compile_entry(entry, library_targets()[kind], lambda fraction: None)
        cache.keep(cached, code)
    compiled, library = folder / f"{kind}.o", folder / library_name(kind)
    compiled.write_bytes(code)
    # Zig's package has a linker for every system, which pip can install.
    link = [sys.executable, "-m", "ziglang", *_linker_arguments(library), str(compiled)]
    done = subprocess.run(link, input=b"", capture_output=True)
    if done.returncode:
        raise ToolError(f"the core did not link:\n{done.stderr.decode(errors='replace')}")
    return library
