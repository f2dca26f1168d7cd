"""Drives PyInstaller."""

import sys
from pathlib import Path

from PyInstaller.__main__ import run
from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import copy_metadata

from tools.package import contents
from tools.project import SOURCES

_SOURCES_FILE = "sources.txt"


def freeze(work: Path, cores: list[Path], dist: Path) -> list[str]:
    """Make `dist`/dotclock, and return the files that it was made from."""
    spec = work / "dotclock.spec"
    arguments = f"{str(work)!r}, {[str(core) for core in cores]!r}"
    spec.write_text(f"from {__name__} import describe\ndescribe({arguments})\n", encoding="utf-8")
    folders = ["--workpath", str(work), "--distpath", str(dist)]
    run(["--noconfirm", "--log-level=WARN", *folders, str(spec)])
    return (work / _SOURCES_FILE).read_text(encoding="utf-8").splitlines()


def describe(work: str, cores: list[str]) -> None:
    """The spec file's content, which runs inside PyInstaller."""
    analysis = Analysis(
        [str(Path(__file__).with_name("launcher.py"))],
        pathex=[str(source) for source in SOURCES],
        hiddenimports=[*contents.modules(), *contents.HIDDEN],
        excludes=contents.EXCLUDED,
        datas=[
            *contents.data_files(),
            *copy_metadata("dotclock"),
            *((core, "dotclock/hardware/jit") for core in cores),
        ],
    )
    binaries = contents.needed_binaries(
        list(analysis.binaries), lambda source: (name for name, _ in get_imports(source))
    )
    data = [
        item
        for item in contents.needed_data(list(analysis.datas), binaries)
        if Path(item[0]).name not in ("RECORD", "direct_url.json")  # they name our own folders
    ]
    program = EXE(
        PYZ(analysis.pure),
        analysis.scripts,
        exclude_binaries=True,
        name="dotclock",
        upx=False,
        # Commands need a console. After a double click it is ours alone, and is hidden.
        hide_console="hide-early" if sys.platform == "win32" else None,
        icon=str(Path(work, "dotclock.ico")) if sys.platform == "win32" else None,
    )
    COLLECT(program, binaries, data, name="dotclock", upx=False)
    used = [*analysis.scripts, *analysis.pure, *binaries, *data]
    sources = "\n".join(source for _, source, kind in used if source and kind != "SYMLINK")
    Path(work, _SOURCES_FILE).write_text(sources, encoding="utf-8")
