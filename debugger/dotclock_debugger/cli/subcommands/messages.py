"""Print a program's debug messages, and the text that it sends over the serial port.

Messages are those of BGB's `ld d,d` convention, and of GBDK's EMU_MESSAGE and EMU_printf.
"""

import argparse
import json

from dotclock.analysis import printed
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.wording import plain
from dotclock_debugger.cli.arguments import add_output_arguments, add_stretch_arguments
from dotclock_debugger.cli.output import output_format, output_stream
from dotclock_debugger.cli.start import start_of_stretch
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock messages game.gb --frames 3600 --times"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stretch_arguments(parser, frames=600)
    parser.add_argument("--times", action="store_true", help="start each line with its position")
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    lines = printed(start_of_stretch(arguments), arguments.frames * DOTS_PER_FRAME)
    with output_stream(arguments) as stream:
        if output_format(arguments) == "json":
            print(json.dumps(plain(list(lines)), indent=2), file=stream)
        else:
            for line in lines:
                print(f"{line.position}: " * arguments.times + line.text, file=stream)
    return Status.DONE
