"""Finds the compiled core, or has it built, and makes it callable.

A warm start does not import Numba. The download has neither that nor LLVM.
"""

import ctypes
import sys
import threading
from collections.abc import Callable
from typing import Any, cast

from dotclock.hardware.jit.bundled import load_library
from dotclock.hardware.record import Record

ENTRY_SYMBOL = "dotclock_entry"
Progress = Callable[[float], None]

_ENTRY_SHAPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


def _load_with_llvm(entry: Callable[..., Any], progress: Progress) -> Any:
    import llvmlite.binding as llvm

    from dotclock.hardware.jit import cache, child, targets

    path, host = cache.cached_file(entry), targets.host()
    code = cache.read(path)
    if code is None:
        code = child.compile_entry(entry, host, progress)
        cache.keep(path, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), targets.target_machine(host))
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine


class Entry:
    """A compiled function of one record, compiled or loaded on first use."""

    def __init__(self, function: Callable[[Any], int]) -> None:
        self.function = function
        self._lock = threading.Lock()
        self._engine: Any = None
        self._call: Any = None

    def prepare(self, progress: Progress | None = None) -> None:
        """Make the function ready. `progress` hears of a compile, and may raise to cancel it."""
        with self._lock:
            if self._call is not None:
                return
            if getattr(sys, "frozen", False):
                self._call = _ENTRY_SHAPE((ENTRY_SYMBOL, load_library()))
                return
            self._engine = _load_with_llvm(self.function, progress or (lambda fraction: None))
            self._call = _ENTRY_SHAPE(self._engine.get_function_address(ENTRY_SYMBOL))

    def __call__(self, record: Record) -> int:
        """Run it, without the GIL."""
        if self._call is None:
            self.prepare()
        result, error = ctypes.c_int64(), ctypes.c_void_p()
        if self._call(ctypes.byref(result), ctypes.byref(error), ctypes.byref(cast(Any, record))):
            raise IndexError("compiled code went outside an array")
        return result.value
