"""Where a register write lands in its line, and which pixel is the first to be made with it."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.io import BGP, LCDC, OBP0, OBP1, SCX, SCY
from dotclock.hardware.ppu.registers import Lcdc
from dotclock.history import Rows
from dotclock.inspection import WIDTH, Layer, read_stamp

Indices = NDArray[np.intp]  # of pixels, row by row

_MAPS = {Layer.BACKGROUND: Lcdc.BG_MAP, Layer.WINDOW: Lcdc.WINDOW_MAP}
_MIXER_BITS = Lcdc.BG_ON | Lcdc.OBJECTS_ON


def landing_pixels(dots: Rows, events: Rows) -> NDArray[np.int16]:
    """For each event, the x of the first pixel from its dot on, or -1 if its line has no more."""
    lines, row = np.unique(events["line"], return_inverse=True)
    xs = np.where(dots["ran"][lines] & (dots["x"][lines] >= 0), dots["x"][lines], WIDTH)
    ahead = np.minimum.accumulate(xs[:, ::-1], axis=1)[:, ::-1][row, events["dot"]]
    return np.where(ahead < WIDTH, ahead, -1).astype(np.int16)


def describe_landing(lands: int, shows: int | None) -> str:
    if shows == lands:
        return f"it lands at pixel {lands}, and shows there"
    return f"it lands at pixel {lands}" + f", and first shows at pixel {shows}" * (
        shows is not None
    )


def first_uses(
    frame: int, pixels: Rows, fetches: Rows, cgb_mode: bool
) -> dict[tuple[int, int, int], int]:
    """By a write's address, line and dot: the x of the first pixel of that line that it changed."""
    found: dict[tuple[int, int, int], int] = {}
    for register, bits, settings, users in _uses(pixels.ravel(), fetches, cgb_mode):
        values = settings["value"] & bits
        changes = np.flatnonzero(values[1:] != values[:-1]) + 1
        for stamp, pixel in zip(
            *(it[changes].tolist() for it in (settings["stamp"], users)), strict=True
        ):
            writer, (line, x) = read_stamp(stamp, frame), divmod(pixel, WIDTH)
            if writer is not None and writer.position[:2] == (frame, line):
                key = register, line, writer.position.dot
                found[key] = min(found.get(key, x), x)
    return found


def _uses(pixels: Rows, fetches: Rows, cgb_mode: bool) -> Iterator[tuple[int, int, Rows, Indices]]:
    """A register, its bits that count, and each value that it had with the pixel that used it."""
    drawn = np.flatnonzero(pixels["drawn"])
    yield LCDC, int(_MIXER_BITS), pixels["lcdc"][drawn], drawn
    if not cgb_mode:
        of_object = pixels["layer"][drawn] == int(Layer.OBJECT)
        used = np.where(of_object, OBP0 + pixels["palette"][drawn].astype(np.uint16), BGP)
        for register in (BGP, OBP0, OBP1):
            users = drawn[used == register]
            yield register, 0xFF, pixels["dmg_palette"][users], users

    def steps(column: str, layer: Layer, name: str, *names: str) -> tuple[Rows, Indices]:
        fetch = pixels[column][drawn]
        starts = np.flatnonzero((fetch >= 0) & (np.diff(fetch, prepend=-1) != 0))
        starts = starts[fetches["layer"][fetch[starts]] == int(layer)]
        settings = [fetches[f"for_{step}"][name][fetch[starts]] for step in names]
        return np.stack(settings, axis=1).ravel(), drawn[starts].repeat(len(names))

    yield SCX, 0xFF, *steps("fetch", Layer.BACKGROUND, "scx", "tile")
    yield SCY, 0xFF, *steps("fetch", Layer.BACKGROUND, "scy", "tile", "low", "high")
    for layer, bit in _MAPS.items():
        yield LCDC, int(bit), *steps("fetch", layer, "lcdc", "tile")
        yield LCDC, int(Lcdc.TILES_AT_8000), *steps("fetch", layer, "lcdc", "low", "high")
    yield LCDC, int(Lcdc.TALL_OBJECTS), *steps("object_fetch", Layer.OBJECT, "lcdc", "low", "high")
