"""Follow a byte back through registers, RAM and DMA to the ROM, an I/O read or power-on.

With --count it tells which part of the ROM a tile or a map is in, and whether that is packed.
"""

import argparse
import re

from dotclock import GameBoy
from dotclock_debugger.cli.arguments import add_moment_arguments, add_output_arguments, whole_number
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.reporting import showing_progress
from dotclock_debugger.cli.start import start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock origin game.gb --frame 300 8020 --count 16"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_moment_arguments(parser)
    parser.add_argument(
        "address", metavar="ADDRESS", help="such as 8025, 01:9800, wBuffer+5 or SCX"
    )
    parser.add_argument(
        "--bank", type=whole_number(0, 511), metavar="N", help="(default: the one that is mapped)"
    )
    parser.add_argument(
        "--count", type=whole_number(1, 0x2000), default=1, metavar="N", help="follow N bytes"
    )
    parser.add_argument(
        "--indices", action="store_true", help="follow the pointers of table look-ups too"
    )
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    gb = GameBoy(start_at_moment(arguments))
    address = arguments.address
    if re.fullmatch("[0-9A-Fa-f]+", address) and address not in gb.symbols:
        address = f"${address}"  # which a shell would take for a variable
    with showing_progress("Following the value") as progress:
        origin = gb.origin(address, arguments.bank, count=arguments.count, progress=progress)
        origin = origin.with_indices() if arguments.indices else origin
    print_result(arguments, str(origin), origin.to_dict())
    return Status.DONE
