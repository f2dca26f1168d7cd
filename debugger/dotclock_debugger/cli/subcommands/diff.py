"""Find where your own emulator first goes wrong, from its screenshot, CPU log or waveform.

A screenshot may have any four shades or colour correction, any scale and a border. The frames are
drawn again with the usual mistakes, to name the one that gives it. Its first wrong pixel is told.

A log has the registers before each instruction, as for Gameboy Doctor. The first line that differs
is shown, with the instruction before it. Unless --model is given, its first line decides the model.

A waveform is a VCD, a CSV or morepork's JSONL. It is lined up with the run, and the first dot that
differs is shown. Its start is looked for in --frames frames.

All of a log or a waveform is compared. It may be in a .gz or a .zip, and - is standard input.

The exit status is 0 for the same, 1 for a difference and 2 for bad input.
"""

import argparse
import io
import sys
from pathlib import Path
from typing import cast

import numpy as np

from dotclock import DotclockError, GameBoy
from dotclock.analysis.diff import (
    DEFAULT_FRAMES,
    LogDiff,
    PictureDiff,
    model_shown,
    open_theirs,
    read_pairs,
)
from dotclock.exports import write_png
from dotclock.formats import CpuLog, Screenshot, Wave
from dotclock_debugger.cli.arguments import (
    add_output_arguments,
    add_picture_argument,
    add_stretch_arguments,
)
from dotclock_debugger.cli.files import rom_and_state
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.reporting import report, showing_progress
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = """examples:
  dotclock diff dmg-acid2.gb mine.png --picture both.png
  dotclock diff 01-special.gb mine.log --fixed-ly
  dotclock diff game.gb sim.vcd --signal ppu.mode=tb.ppu.state"""

_MARK = (0xFF, 0x00, 0x40)
_KINDS = {Screenshot: "a screenshot", CpuLog: "a log", Wave: "a waveform"}
_ONLY_FOR = {"picture": Screenshot, "exact": Screenshot, "fixed_ly": CpuLog, "signal": Wave}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=DEFAULT_FRAMES)
    parser.add_argument(
        "theirs", type=Path, metavar="THEIRS", help="a screenshot, a CPU log or a waveform"
    )
    parser.add_argument(
        "--signal",
        action="append",
        default=[],
        metavar="OURS=THEIRS",
        help="for a waveform: its name for one of our signals, or for clock or reset",
    )
    parser.add_argument(
        "--exact", action="store_true", help="for a screenshot: accept no colour correction or tint"
    )
    parser.add_argument(
        "--fixed-ly",
        action="store_true",
        help="for a log: LY always reads $90, as Gameboy Doctor asks",
    )
    add_picture_argument(
        parser, "for a screenshot: save theirs, ours and the pixels that differ as a PNG"
    )
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    if arguments.rom is None and arguments.theirs.suffix.lower() in (".gb", ".gbc", ".zip"):
        raise DotclockError(f"{arguments.theirs}: give your emulator's file after the ROM")
    signals = read_pairs(arguments.signal)
    theirs = open_theirs(_standard_input() if str(arguments.theirs) == "-" else arguments.theirs)
    _check_options(arguments, theirs)
    model = model_shown(theirs)
    if not (arguments.model or arguments.boot_rom or rom_and_state(arguments)[1]):
        arguments.model = model
    gb = GameBoy(start_of_stretch(arguments))
    with showing_progress("Comparing") as progress:
        found = gb.diff(
            theirs,
            arguments.exact,
            frames=arguments.frames,
            fixed_ly=arguments.fixed_ly,
            signals=signals,
            progress=progress,
        )
    if arguments.picture and isinstance(found, PictureDiff):
        marked = found.pictures[1] // 4 + 0xC0
        marked[found.differing] = _MARK
        write_png(arguments.picture, np.hstack([*found.pictures, marked]))
    print_result(arguments, str(found), found.to_dict())
    mismatch = found.mismatch if isinstance(found, LogDiff) else None
    if mismatch and mismatch.follows_ly and not arguments.fixed_ly:
        report("if your emulator's LY always reads $90, give --fixed-ly")
    return Status.DONE if found.same else Status.FINDINGS


def _standard_input() -> io.BufferedIOBase:
    if sys.stdin is None or sys.stdin.isatty():
        raise DotclockError("- stands for standard input: pipe a CPU log or a waveform into it")
    return cast(io.BufferedIOBase, sys.stdin.buffer)


def _check_options(arguments: argparse.Namespace, theirs: object) -> None:
    given = next(name for kind, name in _KINDS.items() if isinstance(theirs, kind))
    for option, kind in _ONLY_FOR.items():
        if getattr(arguments, option) and not isinstance(theirs, kind):
            flag = option.replace("_", "-")
            raise DotclockError(
                f"{arguments.theirs}: this is {given}; --{flag} is for {_KINDS[kind]}"
            )
