"""List the raster effects of the last finished frame, and tell how each is made.

An effect is a group of writes, made while the frame is drawn, without which it would look
different. No symbols are needed, though they give the code its names.
"""

import argparse
import textwrap

import numpy as np

from dotclock import GameBoy
from dotclock.exports import effect_sheet, write_png
from dotclock.wording import counted
from dotclock_debugger.cli.arguments import (
    add_moment_arguments,
    add_output_arguments,
    add_picture_argument,
)
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.start import reach_a_recorded_frame, start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock effects demo.gb --frame 900 --picture effects.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_moment_arguments(parser)
    add_picture_argument(
        parser, "save a PNG with a row for each effect: with it, without it, and what it changes"
    )
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    gb = GameBoy(start_at_moment(arguments))
    reach_a_recorded_frame(gb)
    effects, frame = gb.effects(), gb.finished_frame
    count = counted(len(effects), "raster effect") if effects else "no raster effect"
    total = f"Frame {frame} has {count}."
    text = "\n\n".join([*(textwrap.fill(effect.text, 100) for effect in effects), total])
    print_result(arguments, text, {"frame": frame, "effects": [it.to_dict() for it in effects]})
    if arguments.picture:
        rows = [effect_sheet(it.picture, it.without, it.changed) for it in effects]
        write_png(arguments.picture, np.vstack(rows or [gb.screen]))
    return Status.DONE
