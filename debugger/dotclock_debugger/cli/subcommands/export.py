"""Run a program and write one thing from it to a file.

tiles      all of VRAM's tiles, as a PNG or, if FILE ends in .2bpp, as they are in VRAM
maps       both tile maps side by side, as a PNG
animation  the frames that follow, or steps of a few dots, as .png (APNG), .gif or .webp
state      the machine on this dot
session    the state with its history, bookmarks and breakpoints
bess       a state for SameBoy, BGB or Emulicious
battery    the cartridge's RAM and clock, as a .sav
"""

import argparse
from pathlib import Path

from dotclock import DotclockError, GameBoy
from dotclock.exports import FRAME_RATE, map_sheet, screens, tile_sheet, write_2bpp, write_animation
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.session import Session
from dotclock_debugger.cli.arguments import (
    MAX_FRAMES,
    add_moment_arguments,
    add_scale_argument,
    whole_number,
)
from dotclock_debugger.cli.files import check_ending
from dotclock_debugger.cli.output import write_picture
from dotclock_debugger.cli.reporting import showing_progress, warn
from dotclock_debugger.cli.start import start_at_moment
from dotclock_debugger.cli.subcommands.table import Status

EPILOG = """examples:
  dotclock export tiles game.gb --frames 300 -o tiles.2bpp
  dotclock export animation game.gb --frames 300 --count 120 -o intro.gif
  dotclock export animation game.gb --at 40:80 --step 4 --count 70 --rate 10 -o line.png
  dotclock export bess bug.dcsession --at 144 -o game.s0"""

_THINGS = ("tiles", "maps", "animation", "state", "session", "bess", "battery")
_PICTURES = {"tiles": ("png", "2bpp"), "maps": ("png",)}
_MOST_PICTURES = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("thing", choices=_THINGS, metavar="THING", help="one of the above")
    add_moment_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write"
    )
    add_scale_argument(parser)
    parser.add_argument(
        "--palette",
        type=whole_number(0, 15),
        metavar="N",
        help="colour the tiles with background palette 0-7 or object palette 8-15 (default: grey)",
    )
    group = parser.add_argument_group("an animation")
    group.add_argument(
        "--count",
        type=whole_number(1, _MOST_PICTURES),
        default=60,
        metavar="N",
        help="pictures (default: %(default)s)",
    )
    group.add_argument(
        "--step",
        type=whole_number(1, MAX_FRAMES),
        default=DOTS_PER_FRAME,
        metavar="DOTS",
        help="from one picture to the next (default: %(default)s, a frame)",
    )
    group.add_argument(
        "--rate", type=float, default=FRAME_RATE, help="pictures a second (default: %(default).1f)"
    )


def run(arguments: argparse.Namespace) -> Status:
    path = arguments.output
    if arguments.thing in _PICTURES:
        check_ending(path, _PICTURES[arguments.thing])
    elif str(path) == "-":
        raise DotclockError(f"give a file to write the {arguments.thing} to, not -")
    gb = GameBoy(session := start_at_moment(arguments))
    video = gb.inspect().video
    match arguments.thing:
        case "tiles" if path.suffix.lower() == ".2bpp":
            write_2bpp(path, video.tiles[: video.banks])
        case "tiles":
            write_picture(path, tile_sheet(video, arguments.palette), arguments.scale)
        case "maps":
            write_picture(path, map_sheet(video), arguments.scale)
        case "animation":
            _animate(session, arguments)
        case "state":
            gb.save_state(path)
        case "session":
            warn(gb.save_session(path))
        case "bess":
            warn(gb.export_bess(path))
        case "battery":
            warn(gb.save_battery(path))
    return Status.DONE


def _animate(session: Session, arguments: argparse.Namespace) -> None:
    with showing_progress("Recording") as progress:
        pictures = screens(session, arguments.count, arguments.step, progress)
        write_animation(arguments.output, pictures, arguments.rate, arguments.scale)
