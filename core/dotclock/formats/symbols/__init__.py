"""A program's labels, and the files in which linkers write them."""

from dotclock.formats.symbols.notes import Note, Notes, parse_notes
from dotclock.formats.symbols.symbol_files import find_symbols, load_symbols, symbol_paths
from dotclock.formats.symbols.symbols import BOOT_BANK, LAST_BANK, Symbol, Symbols, is_switched
