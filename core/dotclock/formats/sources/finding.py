"""Where a ROM's source is looked for, and the limits that keep the search short."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, format_size, read_file
from dotclock.formats.sources.line import SourceFile
from dotclock.formats.text import decode_text

ASSEMBLY = (".asm", ".inc", ".s", ".z80", ".sm83", ".gbz80", ".rgbasm", ".rgbinc")
DEEPEST = 6
MOST_ENTRIES = 20_000
LARGEST_FILE = 4 * MIB
LARGEST_TOTAL = 64 * MIB
_BUILD_FOLDERS = {"bin", "build", "debug", "dist", "gb", "gbc", "obj", "out", "release", "rom"}
_PROJECT_MARKS = ("src", "source", "Makefile", "makefile", "CMakeLists.txt", ".git")
_FARTHEST_PROJECT = 4  # folders above the ROM


def places_near(rom: Path | None) -> tuple[Path, ...]:
    """The ROM's folder, or the project above it if that is only where builds go."""
    if rom is None:
        return ()
    folder = Path(os.path.abspath(rom)).parent
    for _ in range(2):
        folder = folder.parent if folder.name.lower() in _BUILD_FOLDERS else folder
    return folder, folder.parent / "src", folder.parent / "source"


def project_above(rom: Path) -> tuple[Path, ...]:
    """For when nothing is near, as with build/one/game.gb. The home folder is no project."""
    for folder in Path(os.path.abspath(rom)).parents[1:_FARTHEST_PROJECT]:
        if folder == folder.parent or str(folder) == os.path.expanduser("~"):
            break
        if any(os.path.lexists(folder / mark) for mark in _PROJECT_MARKS):
            return (folder,)
    return ()


def kinship(path: Path, other: Path) -> int:
    """How many names two paths share: src/one/game.asm is close to build/one/game.gb."""
    return len({*path.parent.parts, path.stem} & {*other.parent.parts, other.stem})


def places_named(places: StrPath | Sequence[StrPath]) -> tuple[Path, ...]:
    names: Sequence[Any] = places if isinstance(places, list | tuple) else [places]
    for name in names:
        if not isinstance(name, str | os.PathLike):
            raise DotclockError(f"sources must be folders or files, not {type(name).__name__}.")
        if not os.path.exists(name):
            raise DotclockError(f"{name}: there is no such folder or file of sources")
    return tuple(Path(os.path.abspath(name)) for name in names)


def find_files(places: Iterable[Path], endings: Sequence[str], warnings: list[str]) -> list[Path]:
    """The shallowest first. Hidden folders and links to folders are passed over."""
    waiting, seen = deque((place, 0) for place in places), 0
    found = {place: None for place, _ in waiting if os.path.isfile(place)}
    while waiting:
        folder, depth = waiting.popleft()
        entries = _entries(folder, MOST_ENTRIES + 1 - seen)
        if (seen := seen + len(entries)) > MOST_ENTRIES:
            warnings.append(
                f"The search for sources ended after {MOST_ENTRIES:,} files: name their folder."
            )
            break
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                waiting += [(Path(entry), depth + 1)] * (depth < DEEPEST and entry.name[0] != ".")
            else:
                found[Path(entry)] = None
    return [path for path in found if path.suffix.lower() in endings and path.name[0] != "."]


def read_sources(paths: Iterable[Path], warnings: list[str]) -> Iterator[SourceFile]:
    total = 0
    for path in paths:
        try:
            data = read_file(path, LARGEST_FILE)
        except DotclockError as error:
            warnings.append(str(error))
            continue
        if (total := total + len(data)) > LARGEST_TOTAL:
            warnings.append(f"Only the first {format_size(LARGEST_TOTAL)} of sources are read.")
            return
        yield SourceFile(path, decode_text(data).lines)


def _entries(folder: Path, most: int) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            some = (entry for _, entry in zip(range(most), entries, strict=False))
            return sorted(some, key=lambda entry: entry.name)
    except OSError:
        return []
