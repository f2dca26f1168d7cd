"""Finds the compiled core in the user's cache, or has it built, and makes it callable.

The cache holds one self-contained object file for each version of the sources, so a warm start
does not import Numba. The build runs in a child process and never holds this one's GIL.
"""

import contextlib
import ctypes
import hashlib
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import llvmlite.binding as llvm
import platformdirs

from dotclock.errors import DotclockError
from dotclock.hardware.record import Record

ENTRY_SYMBOL = "dotclock_entry"
OBJECT_FOLLOWS = b"object\n"
Progress = Callable[[float], None]

_HARDWARE = Path(__file__).parent.parent
_DIGEST_SIZE = hashlib.sha256().digest_size
_VERSIONS_KEPT = 24
_ENTRY_SHAPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


class CompileError(DotclockError):
    """The core could not be compiled on this machine."""


def _host() -> tuple[str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    name, features = _host()
    reloc = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        name, features, opt=3, reloc=reloc, codemodel="jitdefault", jit=True
    )


def cache_folder() -> Path:
    chosen = os.environ.get("DOTCLOCK_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("dotclock", appauthor=False)


def _cache_file(entry: Callable[..., Any]) -> Path:
    checks = os.environ.get("NUMBA_BOUNDSCHECK") == "1"
    digest = hashlib.sha256(repr((entry.__name__, checks, _host(), sys.platform)).encode())
    for source in [*sorted(_HARDWARE.rglob("*.py")), Path(entry.__code__.co_filename)]:
        digest.update(source.read_bytes())
    return cache_folder() / f"core-{digest.hexdigest()[:20]}.object"


def _read_cache(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    code = stored[_DIGEST_SIZE:]
    return code if hashlib.sha256(code).digest() == stored[:_DIGEST_SIZE] else None


def _write_cache(path: Path, code: bytes) -> None:
    """A cache that cannot be written costs only time, so that is no error."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.object")
        partial.write_bytes(hashlib.sha256(code).digest() + code)
        partial.replace(path)
        by_age = sorted(path.parent.glob("core-*.object"), key=lambda p: -p.stat().st_mtime)
        for old in by_age[_VERSIONS_KEPT:]:
            old.unlink()


def _build(entry: Callable[..., Any], progress: Progress) -> bytes:
    # With -P, a script in the user's folder cannot stand in for a module of the same name.
    command = [sys.executable, "-P", "-m", "dotclock.hardware.jit.build"]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(
            [*command, entry.__module__, entry.__name__],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=environment,
        ) as child,
    ):
        assert child.stdout is not None
        try:
            progress(0.0)
            while (line := child.stdout.readline()) not in (OBJECT_FOLLOWS, b""):
                progress(float(line))
            code = child.stdout.read()
        except BaseException:
            child.kill()
            raise
        if child.wait() != 0:
            errors.seek(0)
            cause = errors.read().decode(errors="replace").strip()[-3000:]
            raise CompileError(f"The emulator's core did not compile:\n{cause}")
    return code


class Entry:
    """A compiled function of one record, compiled or loaded on first use."""

    def __init__(self, function: Callable[[Any], int]) -> None:
        self._function = function
        self._lock = threading.Lock()
        self._engine: Any = None
        self._call: Any = None

    def prepare(self, progress: Progress | None = None) -> None:
        """Make the function ready. `progress` hears of a compile, and may raise to cancel it."""
        with self._lock:
            if self._call is not None:
                return
            path = _cache_file(self._function)
            code = _read_cache(path)
            if code is None:
                code = _build(self._function, progress or (lambda fraction: None))
                _write_cache(path, code)
            self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
            self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._engine.finalize_object()
            self._call = _ENTRY_SHAPE(self._engine.get_function_address(ENTRY_SYMBOL))

    def __call__(self, record: Record) -> int:
        """Run it, without the GIL."""
        if self._call is None:
            self.prepare()
        result, error = ctypes.c_int64(), ctypes.c_void_p()
        if self._call(ctypes.byref(result), ctypes.byref(error), ctypes.byref(cast(Any, record))):
            raise IndexError("compiled code went outside an array")
        return result.value
