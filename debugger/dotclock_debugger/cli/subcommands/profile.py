"""List the routines that use up the frame, and tell how much of VBlank is left.

A routine's own dots are those of its instructions, and its total adds the routines that it calls.
HALT, the dispatch of interrupts and VRAM DMA are rows too, so own dots add up to the whole run.
"""

import argparse

from dotclock import GameBoy
from dotclock_debugger.cli.arguments import add_output_arguments, add_stretch_arguments
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.reporting import showing_progress
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock profile game.gb --skip 300 --frames 60"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=60)
    parser.add_argument("--all", action="store_true", help="list every routine")
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    gb = GameBoy(start_of_stretch(arguments))
    with showing_progress("Profiling") as progress:
        profile = gb.profile(arguments.frames, progress=progress)
    print_result(arguments, profile.text(arguments.all), profile.to_dict())
    return Status.DONE
