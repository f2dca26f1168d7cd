"""Checks on the files that a command is given, and on those that it is asked to write."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from dotclock import DotclockError

_INPUTS = ("rom", "state", "boot_rom", "symbols", "buttons", "theirs")
_CARTRIDGES = (".gb", ".gbc", ".cgb", ".dmg", ".sgb", ".gbx", ".zip", ".7z", ".gz")
_FORMATS = ("png", "jpg", "jpeg", "gif", "bmp", "webp", "2bpp", "csv", "json", "vcd", "xlsx")


def rom_and_state(arguments: argparse.Namespace) -> tuple[Path | None, Path | None]:
    """Either may be given in the ROM's place."""
    from dotclock.formats.states import is_state_file  # too slow for a mere --help

    if arguments.rom is None or not is_state_file(arguments.rom):
        return arguments.rom, arguments.state
    if arguments.state is not None:
        raise DotclockError(f"{arguments.rom}: this is a state too; --state goes with a ROM")
    return None, arguments.rom


def check_output(arguments: argparse.Namespace, path: Path | None) -> None:
    """Refuse before the work is done what could not, or must not, be written after it."""
    if path is None:
        return
    if os.path.isdir(path):
        raise DotclockError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(path.parent):
        raise DotclockError(f"{path}: cannot be written: its folder does not exist")
    if not os.path.exists(path):
        return
    updates_save = getattr(arguments, "thing", None) == "battery"
    names = _INPUTS if updates_save else (*_INPUTS, "battery")
    for source in (*(getattr(arguments, name, None) for name in names), *arguments.patch):
        if source and os.path.exists(source) and path.samefile(source):
            raise DotclockError(f"{path}: not overwritten, because it is one of the inputs")
    if path.suffix.lower() in _CARTRIDGES:  # as after `--capture game.gb`, with FILE left out
        raise DotclockError(f"{path}: not overwritten, because its name is that of a ROM")


def check_ending(path: Path | None, formats: Sequence[str]) -> None:
    """A file's name must not promise a format that it will not have."""
    if path and (ending := path.suffix.lower()[1:]) in _FORMATS and ending not in formats:
        raise DotclockError(f"{path}: this is written as {' or '.join(formats)}, not as {ending}")
