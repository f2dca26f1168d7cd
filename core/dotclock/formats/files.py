"""Reading and writing whole files, with errors fit to show and no half-written result."""

import itertools
import os
import re
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from dotclock.errors import DotclockError

StrPath = str | os.PathLike[str]

KIB = 1024
MIB = 1024 * KIB

# Windows refuses a file for as long as a virus scanner or a sync client has it open. These are the
# seconds between tries.
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.4, 0.5) if sys.platform == "win32" else ()

_DRAFT = re.compile(r"\.dotclock-[0-9a-f]{12}\.tmp")
_ABANDONED_SECONDS = 3600  # a draft that is being written keeps changing
_swept: set[Path] = set()

T = TypeVar("T")


def format_size(size: int) -> str:
    """A size in the largest unit that gives a whole number."""
    for unit, name in ((MIB, "MiB"), (KIB, "KiB")):
        if size and size % unit == 0:
            return f"{size // unit} {name}"
    return f"{size:,} byte{'' if size == 1 else 's'}"


def file_identity(path: StrPath) -> str:
    """The same for every spelling of a path, and for a link to it."""
    return os.path.normcase(os.path.realpath(path))


@contextmanager
def reading(path: StrPath, limit: int) -> Iterator[tuple[BinaryIO, int]]:
    """A regular file of at most `limit` bytes, with its size."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise DotclockError(f"{path}: this is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):  # opening a pipe waits for a writer, perhaps for ever
            raise DotclockError(f"{path}: this is a device or a pipe, not a file")
        _check_size(path, status.st_size, limit)
        with _patiently(lambda: open(path, "rb")) as file:
            yield file, status.st_size
    except FileNotFoundError:
        raise DotclockError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise DotclockError(f"{path}: cannot be read: {_cause(error)}") from error


def read_file(path: StrPath, limit: int) -> bytes:
    """The bytes of a regular file of at most `limit` bytes."""
    with reading(path, limit) as (file, _):
        data = file.read(limit + 1)
    _check_size(path, len(data), limit)
    return data


def _check_size(path: StrPath, size: int, limit: int) -> None:
    if size > limit:
        raise DotclockError(f"{path}: the file is larger than the limit of {format_size(limit)}")


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete and on the disk.

    Whenever the process dies, `path` holds either all of the old bytes or all of the new.
    """
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as stream:  # such as /dev/stdout, which must stay in place
                yield stream
            return
        target = Path(os.path.realpath(path))  # a link keeps pointing at the file
        if target.exists() and not os.access(target, os.W_OK):
            raise DotclockError(f"{path}: cannot be written: the file is read-only")
        _sweep_drafts(target.parent)
        draft = target.with_name(f".dotclock-{secrets.token_hex(6)}.tmp")
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):  # there is no old file, or the file system has no modes
                shutil.copymode(target, draft)
            move_file(draft, target)
        finally:
            with suppress(OSError):
                _patiently(draft.unlink)
    except FileNotFoundError:
        raise DotclockError(f"{path}: cannot be written: its folder does not exist") from None
    except OSError as error:
        raise DotclockError(f"{path}: cannot be written: {_cause(error)}") from error


def write_file(path: StrPath, data: bytes) -> None:
    """Replace `path` with `data`, atomically."""
    with replacing(path) as file:
        file.write(data)


def _sweep_drafts(folder: Path) -> None:
    """Remove those that a killed process has left. Once for each folder is enough."""
    if folder in _swept:
        return
    _swept.add(folder)
    for draft in folder.glob(".dotclock-*.tmp"):
        with suppress(OSError):
            is_old = time.time() - draft.lstat().st_mtime > _ABANDONED_SECONDS
            if is_old and _DRAFT.fullmatch(draft.name):
                draft.unlink()


def tagged_paths(path: Path, tag: str) -> Iterator[Path]:
    """`game.TAG.sav`, `game.TAG-2.sav` and so on."""
    for number in itertools.count(1):
        yield path.with_stem(f"{path.stem}.{tag}" + (f"-{number}" if number > 1 else ""))


def keep_copy(path: Path, data: bytes, tag: str) -> Path:
    """Put `data` beside `path`, where it overwrites no other such copy."""
    for copy in tagged_paths(path, tag):
        if not os.path.lexists(copy):
            write_file(copy, data)
            break
        with suppress(DotclockError):
            if read_file(copy, len(data)) == data:
                break
    return copy


def move_file(source: StrPath, target: StrPath) -> None:
    """`os.replace`, which waits a little for another program to let go of either file."""
    _patiently(lambda: os.replace(source, target))


def find_ignoring_case(path: Path) -> Path | None:
    """`path` if it exists, or else a neighbour whose name differs only in letter case."""
    if os.path.lexists(path):
        return path
    with suppress(OSError):
        for name in sorted(os.listdir(path.parent)):
            if name.casefold() == path.name.casefold():
                return path.with_name(name)
    return None


def _patiently(attempt: Callable[[], T]) -> T:
    for pause in _PAUSES:
        with suppress(PermissionError):
            return attempt()
        time.sleep(pause)
    return attempt()


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
