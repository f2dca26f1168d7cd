"""Run a program and save its last finished frame as a PNG, in raw colours."""

import argparse
from pathlib import Path

from dotclock import GameBoy
from dotclock_debugger.cli.arguments import add_moment_arguments, add_scale_argument
from dotclock_debugger.cli.files import check_ending
from dotclock_debugger.cli.output import write_picture
from dotclock_debugger.cli.start import start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock screenshot game.gb --frames 300 -o title.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_moment_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="the PNG to write, or -"
    )
    add_scale_argument(parser)


def run(arguments: argparse.Namespace) -> Status:
    check_ending(arguments.output, ["png"])
    write_picture(arguments.output, GameBoy(start_at_moment(arguments)).screen, arguments.scale)
    return Status.DONE
