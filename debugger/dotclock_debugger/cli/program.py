"""Telling a ROM from a state, since either may be given in the ROM's place."""

import argparse
from pathlib import Path

from dotclock.errors import DotclockError
from dotclock.formats.states.container import is_state_file


def rom_and_state(arguments: argparse.Namespace) -> tuple[Path | None, Path | None]:
    if arguments.rom is None or not is_state_file(arguments.rom):
        return arguments.rom, arguments.state
    if arguments.state is not None:
        raise DotclockError(f"{arguments.rom}: this is a state too; --state goes with a ROM")
    return None, arguments.rom
