import tomllib
from pathlib import Path

import pytest

from dotclock_debugger.cli.subcommands.table import COMMANDS
from tools.package import contents
from tools.package.licences import gnu_texts
from tools.project import ROOT, ToolError


def test_every_subcommand_goes_into_the_download_and_the_compiler_does_not():
    modules = contents.modules()
    assert {f"dotclock_debugger.cli.subcommands.{name}" for name in COMMANDS} <= set(modules)
    assert "dotclock.hardware.jit.loader" in modules
    assert "dotclock.hardware.jit.build" not in modules


def test_a_library_stays_only_if_something_that_is_loaded_links_to_it():
    links = {
        "PySide6/QtGui.pyd": ["qt6gui.dll"],
        "PySide6/Qt6Gui.dll": ["Qt6Core.dll"],
        "PySide6/Qt6Core.dll": [],
        "PySide6/plugins/platforms/qwindows.dll": [],
        "dotclock/hardware/jit/core-avx2.dll": [],
        "PySide6/plugins/imageformats/qpdf.dll": ["Qt6Pdf.dll"],
        "PySide6/Qt6Pdf.dll": ["Qt6Core.dll"],
        "PySide6/opengl32sw.dll": [],
    }
    items = [(name, name, "EXTENSION" if name.endswith("pyd") else "BINARY") for name in links]
    assert set(contents.needed_binaries(items, links.get)) == set(items[:5])


def test_the_download_is_not_built_without_the_text_of_qts_licence(tmp_path):
    with pytest.raises(ToolError, match="LGPL-3"):
        gnu_texts(tmp_path)


def test_the_download_has_the_manual_where_a_wheel_has_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    place = Path(project["tool"]["hatch"]["build"]["targets"]["wheel"]["sources"]["docs"])
    assert place == Path("dotclock_resources/manual")
    assert (str(ROOT / "docs/index.md"), str(place)) in contents.data_files()
