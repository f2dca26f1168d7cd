"""Measure dotclock on the ROMs given, or else on the demo cartridge."""

import argparse
import importlib
import os
import platform
import sys
from functools import partial
from pathlib import Path

import dotclock
from tests.benchmarks import crashes, debugging, effects, speed, starting
from tests.benchmarks.draw import draw_roms

_ON_REQUEST = ("window", "download", "sound")  # they need Qt, a build or a sound server


def _on_request(name: str, options: argparse.Namespace) -> None:
    importlib.import_module(f"tests.benchmarks.{name}").main(options)


BENCHMARKS = {
    "speed": speed.main,
    "check": speed.check,
    "scaling": speed.scaling,
    "history": debugging.history,
    "breakpoints": debugging.breakpoints,
    "explain": debugging.explain,
    "effects": effects.speed,
    "effect-tally": effects.tally,
    "crashes": crashes.main,
    "origins": debugging.origins,
    "edits": debugging.rom_edits,
    "sources": debugging.source_lines,
    "traces": debugging.traces,
    "symbols": starting.symbols,
    "start": starting.start,
    "compile": starting.first_compile,
    **{name: partial(_on_request, name) for name in _ON_REQUEST},
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dev.py bench", description=__doc__)
    add = parser.add_argument
    add("roms", nargs="*", type=Path, metavar="ROM")
    add("--draw", type=Path, metavar="FOLDER", help="add ROMs at random from below this folder")
    add("--count", type=int, default=30, help="how many to draw (default: 30)")
    add("--seed", type=int, default=1, help="of the draw (default: 1)")
    add("--only", action="append", choices=BENCHMARKS, help="by default, all but the last three")
    add("--frames", type=int, default=3600, help="how long each ROM runs (default: 3600)")
    add("--sameboy", type=Path, metavar="LIBRARY", help="SameBoy as a shared library")
    add(
        "--sameboy-boot-roms",
        type=Path,
        metavar="FOLDER",
        help="where its dmg_boot.bin and cgb_boot.bin are (default: beside the library)",
    )
    add("--no-pyboy", dest="pyboy", action="store_false", help="even if it is installed")
    add("--no-gambatte", dest="gambatte", action="store_false", help="likewise")
    add("--long", action="store_true", help="run the history for 100 minutes of game time too")
    return parser


def main(arguments: list[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.frames < 60:
        parser.error("--frames must be at least 60")
    if options.count < 1:
        parser.error("--count must be at least 1")
    system = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{system}, Python {platform.python_version()}")
    try:
        dotclock.prepare()
        if options.draw:
            options.roms += draw_roms(options.draw, options.count, options.seed)
        for name in options.only or [name for name in BENCHMARKS if name not in _ON_REQUEST]:
            BENCHMARKS[name](options)
    except (dotclock.DotclockError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
