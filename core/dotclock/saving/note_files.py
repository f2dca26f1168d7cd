"""The user's names and comments, in a file of their own for each ROM."""

import os

from dotclock.formats import MIB, read_file
from dotclock.formats.rom import Rom
from dotclock.formats.symbols import Notes, parse_notes
from dotclock.saving.user_folder import notes_path, write_kept

_MAX_FILE_SIZE = 16 * MIB


def load_notes(rom: Rom) -> Notes:
    path = notes_path(rom)
    return parse_notes(read_file(path, _MAX_FILE_SIZE)) if os.path.lexists(path) else Notes()


def save_notes(rom: Rom, notes: Notes) -> None:
    write_kept(notes_path(rom), notes.symbol_file().encode())
