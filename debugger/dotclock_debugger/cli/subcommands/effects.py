"""List the raster effects of the last finished frame, and tell how each is made.

An effect is a group of writes, made while the frame is drawn, without which it would look
different. --over adds what is made from frame to frame. No symbols are needed, though they
give the code its names.
"""

import argparse
import textwrap

import numpy as np

from dotclock import Effect, GameBoy
from dotclock.exports import effect_sheet, write_png
from dotclock.wording import counted, listed
from dotclock_debugger.cli.arguments import (
    MAX_FRAMES,
    add_moment_arguments,
    add_output_arguments,
    add_picture_argument,
    whole_number,
)
from dotclock_debugger.cli.output import print_result
from dotclock_debugger.cli.start import reach_a_recorded_frame, start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = "example:\n  dotclock effects demo.gb --frame 900 --picture effects.png"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_moment_arguments(parser)
    parser.add_argument(
        "--over",
        type=whole_number(0, MAX_FRAMES),
        default=0,
        metavar="N",
        help="add the fades, animated tiles, flicker and double buffering of the last N frames",
    )
    parser.add_argument(
        "--updates", action="store_true", help="also tell of loading, and of what missed VBlank"
    )
    add_picture_argument(
        parser, "save a PNG with a row for each effect: with it, without it, and what it changes"
    )
    add_output_arguments(parser, ("text", "json"))


def run(arguments: argparse.Namespace) -> Status:
    gb = GameBoy(start_at_moment(arguments))
    reach_a_recorded_frame(gb)
    found, frame = gb.effects(over=arguments.over), gb.finished_frame
    told = [effect for effect in found if arguments.updates or not effect.is_update]
    paragraphs = [*map(str, told), _total(frame, found, arguments)]
    text = "\n\n".join(textwrap.fill(text, 100, break_on_hyphens=False) for text in paragraphs)
    print_result(arguments, text, {"frame": frame, "effects": [each.to_dict() for each in found]})
    if arguments.picture:
        rows = [effect_sheet(effect.picture, effect.without, effect.changed) for effect in told]
        write_png(arguments.picture, np.vstack(rows or [gb.screen]))
    return Status.DONE


def _total(frame: int, found: list[Effect], arguments: argparse.Namespace) -> str:
    updates = [effect for effect in found if effect.is_update]
    count, noun = len(found) - len(updates), "effect" if arguments.over else "raster effect"
    total = f"Frame {frame} has {counted(count, noun) if count else f'no {noun}'}."
    if updates and not arguments.updates:
        targets = listed(list(dict.fromkeys(name for each in updates for name in each.targets)))
        total += f" It updates {targets} outside VBlank; --updates tells how."
    return total
