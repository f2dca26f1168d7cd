"""Build dist/dotclock, whose `dotclock` runs on a machine like this one that has no Python."""

import argparse
import os
import shutil
import sys
from pathlib import Path

from dotclock import DotclockError
from dotclock.hardware.jit.targets import library_targets
from dotclock.hardware.run import run
from tools.package.cores import build_library
from tools.package.freeze import freeze
from tools.package.icon import draw_icon
from tools.package.licences import gather_licences, gnu_texts
from tools.package.trial import try_out
from tools.platforms.wine import Wine, windows_path
from tools.project import ROOT, ToolError


def _say(message: str) -> None:
    print(f"dev.py package: {message}", file=sys.stderr, flush=True)


def _build(dist: Path, gnu: list[Path]) -> None:
    os.environ.pop("NUMBA_BOUNDSCHECK", None)
    work, download = ROOT / "build/package" / sys.platform, dist / "dotclock"
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    _say("compiling the cores")
    cores = [build_library(run.function, kind, work) for kind in library_targets()]
    draw_icon(work)
    _say("gathering the files")
    sources = freeze(work, cores, dist)
    gather_licences(sources, gnu, download / "licences")
    shutil.copy(work / "dotclock.png", download)
    _say("trying it out")
    try_out(download)
    _say(f"built {download}")


def _build_under_wine(dist: Path, gnu_folder: Path) -> int:
    wine = Wine()
    wine.set_up()
    folders = ["--dist", windows_path(dist), "--gnu-licences", windows_path(gnu_folder)]
    command = [*wine.python(), "-m", "tools.package", *folders]
    return wine.run(["xvfb-run", "--auto-servernum", *command])[0]


def main() -> int:
    parser = argparse.ArgumentParser(prog="dev.py package", description=__doc__)
    add = parser.add_argument
    add("--wine", action="store_true", help="build for Windows, as dist/windows/dotclock")
    add("--dist", type=Path, metavar="FOLDER", help="another folder to put dotclock/ into")
    add(
        "--gnu-licences",
        type=Path,
        default=Path("/usr/share/common-licenses"),
        metavar="FOLDER",
        help="where the texts LGPL-3 and GPL-3 are (default: %(default)s)",
    )
    options = parser.parse_args()
    try:
        gnu = gnu_texts(options.gnu_licences)
        if options.wine:
            return _build_under_wine(options.dist or ROOT / "dist/windows", options.gnu_licences)
        _build((options.dist or ROOT / "dist").resolve(), gnu)
    except (ToolError, DotclockError, OSError) as error:
        _say(str(error))
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
