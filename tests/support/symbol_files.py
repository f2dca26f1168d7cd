from dotclock.formats.symbols.symbol_files import _Reader


def parse_symbols(data, source="symbols"):
    """The symbols in a file's bytes. Warnings call the file `source`."""
    reader = _Reader()
    reader.read(data, source)
    return reader.symbols()
