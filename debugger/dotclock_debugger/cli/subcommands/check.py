"""Run a program and report its raster bugs, and the dots that each timed write has to spare.

The exit status is 1 if there is an error, or with --strict a warning, so a project's CI can use it.
"""

import argparse

from dotclock import GameBoy
from dotclock.analysis.hazards import HAZARDS
from dotclock_debugger.cli.arguments import add_output_arguments, add_stretch_arguments
from dotclock_debugger.cli.messages import showing_progress
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = (
    "kinds of hazard:\n"
    + "".join(f"  {kind:<24}{each.severity:<9}{each.title}\n" for kind, each in HAZARDS.items())
    + "\nexample:\n"
    + "  dotclock check game.gb --frames 600 --buttons play.txt --strict --ignore objects-dropped"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=600)
    parser.add_argument("--strict", action="store_true", help="fail on warnings too")
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        choices=HAZARDS,
        metavar="KIND",
        help="leave out one of the kinds below; can be given several times",
    )
    parser.add_argument(
        "--all", action="store_true", help="list every instruction, not only the first of each kind"
    )
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    gb = GameBoy(start_of_stretch(arguments))
    with showing_progress("Checking") as progress:
        report = gb.check(arguments.frames, progress=progress).without(arguments.ignore)
    print_result(arguments, report.text(arguments.all), report.to_dict())
    failed = report.errors or (arguments.strict and report.warnings)
    return Status.FINDINGS if failed else Status.DONE
