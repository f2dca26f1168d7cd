"""Tell why a pixel of the last finished frame looks as it does, and who wrote its inputs."""

import argparse

from dotclock import GameBoy
from dotclock.inspection import HEIGHT, WIDTH
from dotclock_debugger.cli.arguments import add_moment_arguments, add_output_arguments, whole_number
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.start import reach_a_recorded_frame, start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock explain game.gb --frame 300 80 72"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_moment_arguments(parser)
    parser.add_argument("x", type=whole_number(0, WIDTH - 1), metavar="X", help="0 is the left")
    parser.add_argument("y", type=whole_number(0, HEIGHT - 1), metavar="Y", help="0 is the top")
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    gb = GameBoy(start_at_moment(arguments))
    reach_a_recorded_frame(gb)
    explanation = gb.explain(arguments.x, arguments.y)
    print_result(arguments, str(explanation), explanation.to_dict())
    return Status.DONE
