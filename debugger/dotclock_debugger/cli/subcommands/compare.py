"""Run a program with the same buttons on two models, and tell where they first differ.

Pixels are compared by colour index and layer, so palettes alone do not count. The exit status is
1 if a pixel or a line's length differs.

Both models run from power-on. A session that reaches back that far gives its buttons, and its
model is one of the two. A state cannot be used: it is the inside of one model.
"""

import argparse

import numpy as np

from dotclock import DotclockError
from dotclock.analysis.compare import compare_run
from dotclock.exports import write_png
from dotclock.inspection import DOTS_PER_FRAME
from dotclock_debugger.cli.arguments import (
    DEFAULT_FRAMES,
    MAX_FRAMES,
    MODELS,
    add_output_arguments,
    add_picture_argument,
    add_start_arguments,
    whole_number,
)
from dotclock_debugger.cli.files import rom_and_state
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.reporting import showing_progress
from dotclock_debugger.cli.start import start
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock compare game.gb --models dmg cgb-c --frames 300 --picture both.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_start_arguments(parser, model=False)
    parser.add_argument(
        "--models",
        nargs=2,
        choices=MODELS,
        type=str.lower,
        default=("dmg", "cgb-c"),
        metavar="MODEL",
        help=f"two of {', '.join(MODELS)} (default: dmg cgb-c)",
    )
    parser.add_argument(
        "--frames",
        type=whole_number(0, MAX_FRAMES),
        metavar="N",
        help=f"compare N frames (default: {DEFAULT_FRAMES}), or N beyond a session's cursor",
    )
    add_picture_argument(parser, "save both screens side by side as a PNG")
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    first, second = arguments.models
    state = rom_and_state(arguments)[1]
    arguments.model = None if state else first
    session = start(arguments)
    if session.run.power_on is None:
        raise DotclockError(
            f"{state}: models are compared from power-on, and this file's history does not reach "
            "back that far; give the ROM and --buttons"
        )
    if session.model not in (first, second):
        raise DotclockError(f"{state}: it is a session of {session.model}; name that in --models")
    frames = arguments.frames
    if frames is None:
        frames = 0 if state else DEFAULT_FRAMES
    other, until = (
        second if session.model == first else first,
        session.clock + frames * DOTS_PER_FRAME,
    )
    with showing_progress("Comparing") as progress:
        comparison = compare_run(session, other, until, progress)
    if comparison.same and not comparison.frames:
        raise DotclockError("No frame was shown on both models. Give more --frames.")
    print_result(arguments, str(comparison), comparison.to_dict())
    if arguments.picture:
        write_png(arguments.picture, np.hstack(comparison.pictures))
    return Status.DONE if comparison.same else Status.FINDINGS
