"""Chooses what goes into the download."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePath

from tools.project import ROOT, SOURCES

Item = tuple[str, str, str]  # as PyInstaller lists a file: its place, its source and its kind

_COMPILER = [
    f"dotclock.hardware.jit.{name}"
    for name in ("build", "cache", "child", "extension", "targets", "vectors")
]
# Libraries import these only if they are installed, or for features that dotclock does not use.
EXCLUDED = [
    *_COMPILER,
    *(
        "numba",
        "llvmlite",
        "cffi",
        "hypothesis",
        "mypy",
        "pygments",
        "pytest",
        "rich",
        "setuptools",
    ),
    *("readline", "ssl", "_hashlib", "tkinter", "numpy.f2py", "numpy.testing"),
    *("sdl2", "sdl2dll"),  # the gamepad extra
    *("PIL._avif", "PIL._imagingcms", "PIL._imagingft", "PIL._imagingtk", "PySide6.QtNetwork"),
]
# cffi and pyqtgraph import these by name.
HIDDEN = ["_cffi_backend", "PySide6.QtOpenGL", "PySide6.QtOpenGLWidgets"]
_QT_PLUGINS = re.compile(
    r"platforms/(lib)?q(cocoa|offscreen|wayland|windows|xcb)|styles/|wayland-(decoration|shell)"
    r"|(iconengines|imageformats)/(lib)?qsvg|platformthemes/libqxdg"
    r"|platforminputcontexts/lib(compose|ibus)"
)
_LOADED_BY_NAME = re.compile(r"(lib)?python3|core-", re.IGNORECASE)
_PART_OF_GLIBC = "libmvec."  # it has to match the rest, which is the user's own


def _files() -> Iterator[tuple[Path, PurePath]]:
    for source in SOURCES:
        for path in sorted(source.glob("dotclock*/**/*")):
            if path.is_file() and "__pycache__" not in path.parts:
                yield path, path.relative_to(source)
    for path in sorted(ROOT.glob("docs/**/*.*")):  # to the same place as in a wheel
        yield path, "dotclock_resources/manual" / path.relative_to(ROOT / "docs")


def modules() -> list[str]:
    """All of ours, since views and subcommands are imported by name."""
    names = (
        ".".join(place.with_suffix("").parts) for _, place in _files() if place.suffix == ".py"
    )
    return [name.removesuffix(".__init__") for name in names if name not in _COMPILER]


def data_files() -> list[tuple[str, str]]:
    """Each with the folder that it goes to."""
    return [(str(path), str(place.parent)) for path, place in _files() if place.suffix != ".py"]


def needed_binaries(items: list[Item], imports: Callable[[str], Iterable[str]]) -> list[Item]:
    """Those that something loads, and the libraries that they link to.

    PyInstaller takes every plug-in of Qt, and with them QML, GTK and a software OpenGL.
    """
    needed = [item for item in items if _is_loaded(item)]
    others = [item for item in items if item not in needed and _PART_OF_GLIBC not in item[0]]
    for _, source, _ in needed:
        linked = {PurePath(name).name.lower() for name in imports(source)}
        needed += [item for item in others if PurePath(item[0]).name.lower() in linked]
        others = [item for item in others if item not in needed]
    return needed


def needed_data(items: list[Item], binaries: list[Item]) -> list[Item]:
    """Without Qt's translations, pyqtgraph's examples, or links to libraries that were dropped."""
    places = {PurePath(place) for place, _, _ in binaries}
    return [
        (place, source, kind)
        for place, source, kind in items
        if not {"translations", "examples"} & set(PurePath(place).parts)
        and (kind != "SYMLINK" or PurePath(place).parent / source in places)
    ]


def _is_loaded(item: Item) -> bool:
    place = PurePath(item[0])
    _, is_plugin, plugin = place.as_posix().partition("/plugins/")
    if is_plugin:
        return bool(_QT_PLUGINS.match(plugin))
    return item[2] == "EXTENSION" or bool(_LOADED_BY_NAME.match(place.name))
