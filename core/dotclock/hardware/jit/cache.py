"""The user's cache of compiled cores. Each is one self-contained object file, after a checksum."""

import contextlib
import hashlib
import os
import sys
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

import platformdirs

from dotclock.hardware.jit.targets import host

_HARDWARE = Path(__file__).parent.parent
_DIGEST_SIZE = hashlib.sha256().digest_size
_VERSIONS_KEPT = 24


def cache_folder() -> Path:
    chosen = os.environ.get("DOTCLOCK_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("dotclock", appauthor=False)


def cached_file(entry: Callable[..., Any]) -> Path:
    """Its name changes with everything that the code depends on."""
    checks = os.environ.get("NUMBA_BOUNDSCHECK") == "1"
    compiler = _version("numba"), _version("llvmlite"), sys.version_info[:2]
    digest = hashlib.sha256(repr((entry.__name__, checks, compiler, host(), sys.platform)).encode())
    for source in [*sorted(_HARDWARE.rglob("*.py")), Path(entry.__code__.co_filename)]:
        digest.update(source.read_bytes())
    return cache_folder() / f"core-{digest.hexdigest()[:20]}.object"


def read(path: Path) -> bytes | None:
    """None if the file is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    code = stored[_DIGEST_SIZE:]
    return code if hashlib.sha256(code).digest() == stored[:_DIGEST_SIZE] else None


def keep(path: Path, code: bytes) -> None:
    """A cache that cannot be written costs only time, so that is no error."""
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}.object")
        partial.write_bytes(hashlib.sha256(code).digest() + code)
        try:
            partial.replace(path)
        finally:  # on Windows it fails while another process reads the same core
            partial.unlink(missing_ok=True)
        by_age = sorted(path.parent.glob("core-*.object"), key=lambda p: -p.stat().st_mtime)
        for old in by_age[_VERSIONS_KEPT:]:
            old.unlink()


def _version(package: str) -> str:
    """Found without importing it, which for Numba takes longer than a warm start."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""
