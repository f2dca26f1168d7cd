"""The user's names and comments, in a file of their own for each ROM."""

from dotclock.formats.rom import Rom
from dotclock.formats.symbols import Notes, parse_notes
from dotclock.saving.user_folder import notes_path, read_kept, write_kept


def load_notes(rom: Rom) -> Notes:
    data = read_kept(path := notes_path(rom))
    return Notes() if data is None else parse_notes(data, str(path))


def save_notes(rom: Rom, notes: Notes) -> list[str]:
    """Returns warnings."""
    understood = load_notes(rom).is_whole
    return write_kept(notes_path(rom), notes.symbol_file().encode(), understood=understood)
