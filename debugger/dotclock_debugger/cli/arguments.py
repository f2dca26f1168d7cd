"""The options that several commands share."""

import argparse
from pathlib import Path

MODELS = ("dmg", "cgb-c", "cgb-d")


def add_program_arguments(parser: argparse.ArgumentParser) -> None:
    """What to run, and on which machine."""
    parser.add_argument(
        "rom",
        nargs="?",
        type=Path,
        metavar="ROM",
        help="a ROM, a .zip or .gz, or a state or session file (default: the demo cartridge)",
    )
    group = parser.add_argument_group("where to start")
    group.add_argument(
        "--model", choices=MODELS, type=str.lower, help="(default: what the header asks for)"
    )
    group.add_argument("--boot-rom", type=Path, metavar="FILE", help="run this boot ROM first")
    group.add_argument(
        "--state",
        "--session",
        type=Path,
        metavar="FILE",
        help="start from a state, session or BESS file",
    )
