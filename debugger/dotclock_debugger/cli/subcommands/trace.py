"""Write the PPU's signals on every dot, as a VCD for GTKWave or Surfer, or as CSV.

They are the beam, mode, fetcher, FIFOs, pixel, STAT sources, locks, DMA and the CPU's writes.

With --format doctor it writes a CPU log in Gameboy Doctor's format instead.
"""

import argparse

from dotclock import DotclockError
from dotclock.analysis.diff import print_log
from dotclock.exports import print_trace
from dotclock.inspection import DOTS_PER_FRAME
from dotclock_debugger.cli.arguments import (
    MAX_FRAMES,
    add_output_arguments,
    add_stretch_arguments,
    whole_number,
)
from dotclock_debugger.cli.output import output_format, output_stream
from dotclock_debugger.cli.reporting import showing_progress
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = """examples:
  dotclock trace game.gb --skip 300 --frames 2 -o game.vcd
  dotclock trace game.gb --skip 300 --at 39:455 --dots 456 -o line40.csv
  dotclock trace 01-special.gb --model dmg --format doctor --fixed-ly --frames 200 -o good.log"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=1).add_argument(
        "--dots", type=whole_number(1, MAX_FRAMES), metavar="N", help="look at N dots instead"
    )
    parser.add_argument(
        "--fixed-ly",
        action="store_true",
        help="for a CPU log: from its first line on LY reads $90, as Gameboy Doctor asks",
    )
    add_output_arguments(parser, ("vcd", "csv", "doctor"))


def run(arguments: argparse.Namespace) -> Status:
    chosen = output_format(arguments)
    if arguments.fixed_ly and chosen != "doctor":
        raise DotclockError("--fixed-ly is for a CPU log: give --format doctor too")
    session, dots = start_of_stretch(arguments), arguments.dots or arguments.frames * DOTS_PER_FRAME
    with output_stream(arguments) as stream, showing_progress("Tracing") as progress:
        if chosen == "doctor":
            print_log(stream, session, dots, arguments.fixed_ly, progress)
        else:
            print_trace(stream, session, dots, chosen == "csv", progress)
    return Status.DONE
