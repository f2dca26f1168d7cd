"""Small pictures for the PPU's tests, and a way to read a row of the result."""

from tests.support.timed import fill, play, put

# Tiles 1, 2 and 3 are solid in that colour. Tile 4 has colour 1 in its left half only.
TILES = "\n".join(
    [
        fill(0x8000, 8, 0, 0),
        fill(0x8010, 8, 0xFF, 0),
        fill(0x8020, 8, 0, 0xFF),
        fill(0x8030, 8, 0xFF, 0xFF),
        fill(0x8040, 8, 0xF0, 0),
    ]
)


def maps(first, second):
    """Every cell of the map at $9800, and of the one at $9C00."""
    return fill(0x9800, 256, *[first] * 4) + "\n" + fill(0x9C00, 256, *[second] * 4)


def objects(*entries):
    """Each is (x, y, tile, flags) with x and y on the screen."""
    return put(0xFE00, *(v for x, y, tile, flags in entries for v in (y + 16, x + 8, tile, flags)))


def scene(model, *parts, accesses=(), **options):
    """The second frame of a DMG program, which has the same four shades on every model."""
    setup = "\n".join([TILES, maps(0, 3), *parts])
    return play(model, *accesses, setup=setup, frames=2, **{"cgb_mode": False, **options})


_SHADES = {"ffffff": "0", "aaaaaa": "1", "555555": "2", "000000": "3"}
_SHADES |= {"7bff31": "1", "0063c6": "2", "ff8484": "1", "943939": "2"}


def row(gb, y, start=0, end=160):
    """A row's shades as digits."""
    return "".join(_SHADES[bytes(pixel).hex()] for pixel in gb.screen[y, start:end])
