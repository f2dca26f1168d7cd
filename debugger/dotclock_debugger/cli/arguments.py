"""The options that several commands share."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

MODELS = ("dmg", "cgb-c", "cgb-d", "cgb-e")
DEFAULT_FRAMES = 60
MAX_FRAMES = 10**9


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            number = int(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None
        if not low <= number <= high:
            raise argparse.ArgumentTypeError(f"{number} is not from {low} to {high:,}")
        return number

    return parse


def beam_position(text: str) -> tuple[int, int]:
    line, _, dot = text.partition(":")
    return whole_number(0, 153)(line), whole_number(0, 455)(dot or "0")


def add_program_arguments(
    parser: argparse.ArgumentParser, *, model: bool = True
) -> argparse._ArgumentGroup:
    """What to run, and on which machine."""
    parser.add_argument(
        "rom",
        nargs="?",
        type=Path,
        metavar="ROM",
        help="a ROM, a .zip, .7z or .gz, or a state or session file (default: the demo cartridge)",
    )
    group = parser.add_argument_group("where to start")
    group.add_argument("--member", metavar="NAME", help="which ROM of a .zip that has several")
    group.add_argument(
        "--patch",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="apply an IPS, BPS or UPS patch in memory, also from a .zip; several apply in order",
    )
    group.add_argument(
        "--mapper",
        metavar="NAME",
        help="if the header is wrong: such as mbc5, or with its parts, mbc5+ram+battery",
    )
    if model:
        group.add_argument(
            "--model", choices=MODELS, type=str.lower, help="(default: what the header asks for)"
        )
        group.add_argument("--boot-rom", type=Path, metavar="FILE", help="run this boot ROM first")
    else:
        parser.set_defaults(model=None, boot_rom=None)
    group.add_argument(
        "--ram-seed",
        type=whole_number(0, 2**64 - 1),
        metavar="N",
        help="start with noise in memory, as hardware does; the same N gives the same noise",
    )
    group.add_argument(
        "--sources",
        type=Path,
        action="append",
        metavar="FOLDER",
        help="where the program's source is; can be given several times (default: near the ROM)",
    )
    group.add_argument(
        "--state",
        "--session",
        type=Path,
        metavar="FILE",
        help="start from a state, session or BESS file",
    )
    return group


def add_start_arguments(parser: argparse.ArgumentParser, *, model: bool = True) -> None:
    """What a subcommand runs, and with which input."""
    group = add_program_arguments(parser, model=model)
    group.add_argument(
        "--battery", type=Path, metavar="FILE", help="start with this .sav; it is only read"
    )
    group.add_argument(
        "--symbols", type=Path, metavar="FILE", help="(default: a .sym or .noi beside the ROM)"
    )
    group.add_argument(
        "--buttons",
        type=Path,
        metavar="FILE",
        help="press buttons as this file says, in lines such as '60 start' or '120-180 right a'",
    )


def add_moment_arguments(parser: argparse.ArgumentParser) -> None:
    """For a command that looks at one moment."""
    add_start_arguments(parser)
    group = parser.add_argument_group("when to look")
    group.add_argument(
        "--frames",
        "--frame",
        type=whole_number(0, MAX_FRAMES),
        metavar="N",
        help=f"run for N frames first (default: {DEFAULT_FRAMES}, or 0 from a state)",
    )
    group.add_argument(
        "--break-on-ld-b-b", action="store_true", help="end that run early at an ld b,b"
    )
    _add_at_argument(group)


def add_stretch_arguments(parser: argparse.ArgumentParser, frames: int) -> argparse._ArgumentGroup:
    """For a command that looks at a stretch of time."""
    add_start_arguments(parser)
    group = parser.add_argument_group("how long to look")
    group.add_argument(
        "--skip",
        type=whole_number(0, MAX_FRAMES),
        default=0,
        metavar="N",
        help="run for N frames first, unobserved",
    )
    _add_at_argument(group)
    group.add_argument(
        "--frames",
        type=whole_number(1, MAX_FRAMES),
        default=frames,
        metavar="N",
        help="look at N frames (default: %(default)s)",
    )
    return group


def add_output_arguments(parser: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    """The first of `formats` is the default."""
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="(default: standard output)"
    )
    choice = group.add_mutually_exclusive_group()
    choice.add_argument(
        "--format",
        choices=formats,
        type=str.lower,
        help=f"(default: by the ending of FILE, or else {formats[0]})",
    )
    for name in formats[1:]:
        choice.add_argument(
            f"--{name}", dest="format", action="store_const", const=name, help=f"--format {name}"
        )
    parser.set_defaults(formats=formats)


def add_picture_argument(parser: argparse.ArgumentParser, help: str) -> None:
    """A PNG beside the command's text. `start` checks that it can be written."""
    parser.add_argument("--picture", type=Path, metavar="FILE", help=help)


def add_scale_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scale", type=whole_number(1, 16), default=1, metavar="N", help="enlarge N times"
    )


def _add_at_argument(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--at",
        type=beam_position,
        metavar="LINE[:DOT]",
        help="then go on until the beam is there",
    )
