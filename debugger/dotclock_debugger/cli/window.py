"""Open a Game Boy or Game Boy Color program in the dot-by-dot debugger."""

import argparse
import os
from pathlib import Path

from dotclock import DotclockError
from dotclock_debugger.cli.arguments import add_program_arguments
from dotclock_debugger.cli.display import display_problem, library_advice
from dotclock_debugger.cli.files import check_output, rom_and_state
from dotclock_debugger.cli.subcommands.table import COMMANDS
from dotclock_debugger.options import WindowOptions, version

EPILOG = (
    "commands that need no display (dotclock COMMAND --help tells more):\n"
    + "".join(f"  {name:<12}{summary}\n" for name, summary in COMMANDS.items())
    + "\nexit status: 0 done, 1 findings, 2 bad input"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_program_arguments(parser)
    parser.add_argument(
        "--capture",
        type=Path,
        metavar="FILE",
        help="save a picture of the window paused in mode 3, then exit; needs no display",
    )
    parser.add_argument(
        "--break-on-ld-b-b", action="store_true", help="pause when the program runs ld b,b"
    )
    parser.add_argument("--version", action="version", version=f"dotclock {version()}")


def run(arguments: argparse.Namespace) -> int:
    from dotclock.formats.sources import places_named

    check_output(arguments, arguments.capture)
    rom, state = rom_and_state(arguments)
    member, patches, mapper = arguments.member, tuple(arguments.patch), arguments.mapper
    if rom is None and state is not None:
        from dotclock.saving import find_rom_of_state

        if found := find_rom_of_state(state):
            rom, member, patches = found.path, found.member, found.patches
            mapper = found.chosen_mapper
    options = WindowOptions(
        rom=rom,
        member=member,
        patches=patches,
        mapper=mapper,
        model=arguments.model,
        boot_rom=arguments.boot_rom,
        ram_seed=arguments.ram_seed,
        sources=places_named(arguments.sources) if arguments.sources else (),
        state=state,
        capture=arguments.capture,
        break_on_ld_b_b=arguments.break_on_ld_b_b,
    )
    if problem := display_problem():
        if options.capture is None:
            if rom is not None:
                from dotclock.formats.rom import load_rom

                load_rom(rom, member, patches, mapper)  # no dialog can tell what is wrong with it
            raise DotclockError(
                f"cannot open the window: {problem}\nThese need no display: dotclock --capture "
                f"FILE, and dotclock {' | '.join(COMMANDS)}"
            )
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    try:
        from dotclock_debugger.shell.app import run_window
    except ImportError as error:
        raise DotclockError(f"cannot load Qt: {error}\n{library_advice()}") from error
    return run_window(options)
