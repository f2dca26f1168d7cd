"""Gathers the licence of everything in the download."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from tools.project import ROOT, ToolError

_LICENCE = re.compile(r"licen[cs]e|copying|notice|authors|\.spdx$", re.IGNORECASE)
_GNU_TEXTS = ("LGPL-3", "GPL-3")  # Qt's wheels name their licence, but do not hold its text
_README = """\
dotclock is under the licence in dotclock/LICENSE. It comes with the programs below, each under the
licence in the folder of its name. Qt and PySide6 are used under the LGPL, version 3, whose text is
in GNU/. They are unchanged libraries in _internal/PySide6, which you may replace. Their source is
published by The Qt Company at https://download.qt.io/official_releases/.

"""


def gnu_texts(folder: Path) -> list[Path]:
    texts = [folder / name for name in _GNU_TEXTS]
    if not all(text.is_file() for text in texts):
        names = " and ".join(_GNU_TEXTS)
        raise ToolError(f"Qt needs its licence: give --gnu-licences a folder that has {names}")
    return texts


def gather_licences(sources: Iterable[str], gnu: list[Path], folder: Path) -> None:
    """`sources` are the files that the download was made from."""
    unclaimed = {os.path.normcase(os.path.abspath(source)) for source in sources}
    found = {"dotclock": [ROOT / "LICENSE"], "GNU": gnu, _python_name(): [_python_licence()]}
    for package in metadata.distributions():
        files = package.files or []
        own = {os.path.normcase(os.path.abspath(str(file.locate()))) for file in files}
        # The cores hold a few of Numba's helpers and of Zig's.
        if package.name != "dotclock" and (own & unclaimed or package.name in ("numba", "ziglang")):
            unclaimed -= own
            found[f"{package.name}-{package.version}"] = [
                Path(str(file.locate()))
                for file in files
                if (file.parts[0].endswith(".dist-info") or file.name.startswith(("LICEN", "COPY")))
                and (_LICENCE.search(str(file)) or file.name == "METADATA")
            ]
    if sys.platform == "linux":
        for library in unclaimed:
            if library.startswith(("/lib", "/usr/lib")) and ".so" in library:
                found |= _system_licences(library)
    for name, texts in found.items():
        shared = os.path.commonpath([text.parent for text in texts])
        for text in texts:
            target = folder / name / text.relative_to(shared)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(text, target)
    listing = "".join(f"{name}\n" for name in sorted(found, key=str.lower) if name != "GNU")
    (folder / "README.txt").write_text(_README + listing, encoding="utf-8")


def _python_name() -> str:
    return f"Python-{sys.version.split()[0]}"


def _python_licence() -> Path:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if Path(folder, "LICENSE.txt").is_file():
            return Path(folder, "LICENSE.txt")
    raise ToolError("this Python has no LICENSE.txt to put into the download")


def _system_licences(library: str) -> dict[str, list[Path]]:
    """Of the Debian package that holds it."""
    if shutil.which("dpkg-query"):
        search = ["dpkg-query", "--search", f"*/{Path(library).resolve().name}"]
        name = subprocess.run(search, capture_output=True, text=True).stdout.partition(":")[0]
        if (text := Path("/usr/share/doc", name, "copyright")).is_file():
            return {name: [text]}
    raise ToolError(f"no licence was found for {library}; on Linux, build on Debian or Ubuntu")
