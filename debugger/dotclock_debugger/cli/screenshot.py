"""Run a program and save its last finished frame as a PNG, in raw colours."""

import argparse
from pathlib import Path

from dotclock.formats.pictures import write_png
from dotclock_debugger.cli.arguments import (
    add_moment_arguments,
    add_scale_argument,
    add_start_arguments,
)
from dotclock_debugger.cli.commands import Status
from dotclock_debugger.cli.start import start_at_moment

EPILOG = "example:\n  dotclock screenshot game.gb --frames 300 -o title.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_start_arguments(parser)
    add_moment_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="the PNG to write"
    )
    add_scale_argument(parser)


def run(arguments: argparse.Namespace) -> Status:
    write_png(arguments.output, start_at_moment(arguments).screen, arguments.scale)
    return Status.DONE
