"""List the length of mode 3 on each line of the last finished frame, and what lengthened it.

All figures are dots. A plain line takes 172; scx, window and objects sum to the rest.
"""

import argparse

from dotclock import GameBoy
from dotclock.exports import LINE_COLUMNS, line_rows, print_table
from dotclock.inspection import NOT_RECORDED
from dotclock_debugger.cli.arguments import add_moment_arguments, add_output_arguments
from dotclock_debugger.cli.output import output_format, output_stream
from dotclock_debugger.cli.reporting import warn
from dotclock_debugger.cli.start import start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock lines game.gb --frames 300 -o lines.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_moment_arguments(parser)
    add_output_arguments(parser, ("table", "csv", "json"))


def run(arguments: argparse.Namespace) -> Status:
    lines = GameBoy(start_at_moment(arguments)).lines
    if any(line.mode3 is None for line in lines):
        warn([f"the last finished frame is {NOT_RECORDED} in full: give more --frames"])
    elif not any(line.mode3 for line in lines):
        warn(["no line was drawn: the LCD was off"])
    with output_stream(arguments) as stream:
        print_table(stream, LINE_COLUMNS, line_rows(lines), output_format(arguments))
    return Status.DONE
