"""Find where your own emulator first goes wrong, from its screenshot or its CPU log.

A screenshot may have any four shades or colour correction, and any whole scale. It is compared
with the frame that it is nearest to, and the first pixel that differs is explained.

A log is in Gameboy Doctor's format. The first line that differs is shown, with the instruction
before it. Unless --model is given, the log's first line decides the model. All of the log is
compared, whatever --frames says.

The exit status is 0 for the same, 1 for a difference and 2 for bad input.
"""

import argparse
from pathlib import Path

import numpy as np

from dotclock import DotclockError, GameBoy
from dotclock.analysis.diff import DEFAULT_FRAMES, LogDiff, PictureDiff, model_shown, open_theirs
from dotclock.exports import write_png
from dotclock.formats import Screenshot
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
  dotclock diff 01-special.gb mine.log --fixed-ly"""

_MARK = (0xFF, 0x00, 0x40)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=DEFAULT_FRAMES)
    parser.add_argument("theirs", type=Path, metavar="THEIRS", help="a screenshot or a CPU log")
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
        raise DotclockError(f"{arguments.theirs}: give your screenshot or CPU log after the ROM")
    theirs = open_theirs(arguments.theirs)
    _check_options(arguments, isinstance(theirs, Screenshot))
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


def _check_options(arguments: argparse.Namespace, is_screenshot: bool) -> None:
    if is_screenshot and arguments.fixed_ly:
        raise DotclockError(f"{arguments.theirs}: this is a screenshot; --fixed-ly is for a log")
    for option in ("picture", "exact"):
        if getattr(arguments, option) and not is_screenshot:
            raise DotclockError(
                f"{arguments.theirs}: this is a log; --{option} is for a screenshot"
            )
