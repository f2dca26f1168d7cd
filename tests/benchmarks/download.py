"""The size of what `dev.py package` has built, and how soon it shows a picture."""

import os
import shutil
import subprocess
import tempfile
import zipfile
from argparse import Namespace
from pathlib import Path
from statistics import median

from dotclock import DotclockError
from tests.benchmarks.report import report, wall_seconds

_DIST = Path(__file__).parents[2] / "dist"


def _zipped_megabytes(download, folder):
    """A link stays a link, as with `zip --symlinks`."""
    with zipfile.ZipFile(folder / "dotclock.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in download.rglob("*"):
            name = str(path.relative_to(download.parent))
            if path.is_symlink():
                archive.writestr(name, os.readlink(path))
            else:
                archive.write(path, name)
    return (folder / "dotclock.zip").stat().st_size / 1e6


def _cold_seconds(program, *words):
    def run():
        with tempfile.TemporaryDirectory() as empty:
            environment = os.environ | {"DOTCLOCK_CACHE": empty}
            subprocess.run([program, *words], cwd=empty, env=environment, check=True)

    return median(wall_seconds(run) for _ in range(5))


def main(options: Namespace) -> None:
    program = shutil.which("dotclock", path=_DIST / "dotclock")
    if program is None:
        raise DotclockError("there is no dist/dotclock yet: run `python3 dev.py package`")
    for download in filter(Path.exists, (_DIST / "dotclock", _DIST / "windows/dotclock")):
        with tempfile.TemporaryDirectory() as folder:
            size = _zipped_megabytes(download, Path(folder))
        report(f"{download.relative_to(_DIST.parent)}, zipped", f"{size:.0f} MB", "under 120 MB")
    seconds = _cold_seconds(program, "screenshot", "--frames", "1", "-o", "screen.png")
    report("empty cache to a screenshot", f"{seconds:.2f} s", "under 3 s")
    seconds = _cold_seconds(program, "--capture", "window.png")
    report("empty cache to a picture of the whole window", f"{seconds:.2f} s", "under 3 s")
