"""Another emulator's screenshot, brought back to one pixel for each of the LCD's."""

import io
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, read_file, reading
from dotclock.formats.screen_area import Box, find_screen, packed
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH

LARGEST_SCREENSHOT = 64 * MIB
LARGEST_SIZE = 5120, 3456
PICTURE_SUFFIXES = (".png", ".bmp", ".gif", ".webp", ".ppm", ".pgm", ".pnm", ".jpg", ".jpeg")

_FORMATS = ("PNG", "BMP", "GIF", "WEBP", "PPM")
_JPEG = b"\xff\xd8\xff"
_SIGNATURES = (b"\x89PNG", b"BM", b"GIF8", b"RIFF", b"P2", b"P3", b"P5", b"P6", _JPEG)
_MOST_COLORS = 56  # on a line: 8 palettes of 4, and 8 of 3
_NOISE = 2  # neighbours that differ by no more than this are one colour, spoiled


class Screenshot(NamedTuple):
    rgb: NDArray[np.uint8]  # [144, 160, 3]
    notes: tuple[str, ...] = ()  # on how it was found


def is_picture(path: StrPath) -> bool:
    with reading(path, 2**63) as (file, _):
        start = file.read(4)
    return start.startswith(_SIGNATURES) or Path(path).suffix.lower() in PICTURE_SUFFIXES


def load_screenshot(path: StrPath) -> Screenshot:
    data = read_file(path, LARGEST_SCREENSHOT)
    if lossy := _lossy_format(data):
        raise DotclockError(f"{path}: {lossy} does not keep each pixel's colour; save it as a PNG")
    return read_screenshot(_decode(path, data), path)


def read_screenshot(pixels: NDArray[Any], name: StrPath) -> Screenshot:
    """From rows of grey, RGB or RGBA pixels."""
    if pixels.ndim == 2:
        pixels = np.dstack([pixels] * 3)
    shaped = pixels.ndim == 3 and pixels.shape[2] in (3, 4) and pixels.size
    if not shaped or pixels.dtype.kind not in "iu" or not 0 <= pixels.min() <= pixels.max() < 256:
        raise DotclockError(
            f"{name}: a picture is rows of pixels with channels from 0 to 255, like gb.screen, "
            f"and this is an array of {pixels.dtype} with the shape {pixels.shape}"
        )
    pixels = pixels[..., :3].astype(np.uint8)
    _check_size(name, pixels.shape[1], pixels.shape[0])
    screen, (height, width, _) = find_screen(pixels), pixels.shape
    if screen is None:
        raise DotclockError(
            f"{name}: no screen of {WIDTH} x {HEIGHT} can be read safely from this picture of "
            f"{width} x {height}: it is smoothed or filtered, or its border is unclear; save the "
            "screen alone, at a whole scale"
        )
    if _is_blurred(screen.rgb):
        raise DotclockError(
            f"{name}: the picture has been smoothed, or saved in a lossy format, so its pixels "
            "have lost their colours; save the screen itself as a PNG"
        )
    notes, box = [], screen.box
    if box != Box(0, 0, width, height) or not box.whole_scale:
        notes.append("The screen is taken as the {} x {} at ({}, {}).".format(*box.size, *box[:2]))
    if screen.filter:
        notes.append(f"The screenshot has been through {screen.filter}, which was undone.")
    return Screenshot(screen.rgb, tuple(notes))


def _lossy_format(data: bytes) -> str | None:
    if data.startswith(_JPEG):
        return "a JPEG"
    if data[4:8] == b"ftyp":
        return "an AVIF or HEIC picture"
    at = 12 if data[8:12] == b"WEBP" else len(data)
    while at < len(data):  # the chunks, with those of an animation's frames
        name, size = data[at : at + 4], int.from_bytes(data[at + 4 : at + 8], "little")
        if name.startswith(b"VP8") and name != b"VP8X":
            return "a lossy WebP" if name == b"VP8 " else None
        at += 24 if name == b"ANMF" else 8 + size + size % 2
    return None


def _is_blurred(rgb: NDArray[np.uint8]) -> bool:
    """A picture whose channels were left at five bits has steps of 1 by rights."""
    on_a_line = np.count_nonzero(np.diff(np.sort(colors := packed(rgb))), axis=1).max() + 1
    steps = abs(np.diff(rgb.astype(np.int16), axis=1)).max(axis=2)
    noisy = 10 * np.count_nonzero((steps > 0) & (steps <= _NOISE)) > np.count_nonzero(steps)
    return bool(
        on_a_line > _MOST_COLORS or (noisy and rgb.max() > 31 and len(np.unique(colors)) > 8)
    )


def _decode(path: StrPath, data: bytes) -> NDArray[np.uint8]:
    from PIL import Image, UnidentifiedImageError  # too slow for every start

    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
            _check_size(path, *image.size)
            if image.mode.startswith("I"):  # greys of 16 bits, which Pillow would clip
                return np.dstack([np.asarray(image) >> 8] * 3).astype(np.uint8)
            return np.asarray(image.convert("RGB"))
    except DotclockError:
        raise
    except UnidentifiedImageError:
        cause = "this is not a PNG, BMP, GIF, WebP or PPM picture, or it is damaged"
        raise DotclockError(f"{path}: {cause if data else 'the file is empty'}") from None
    except Exception as error:  # each of Pillow's decoders fails in ways of its own
        raise DotclockError(f"{path}: the picture is damaged: {error}") from error


def _check_size(path: StrPath, width: int, height: int) -> None:
    if not (WIDTH <= width <= LARGEST_SIZE[0] and HEIGHT <= height <= LARGEST_SIZE[1]):
        raise DotclockError(
            f"{path}: the picture is {width} x {height}, and must be from {WIDTH} x {HEIGHT} to "
            f"{LARGEST_SIZE[0]} x {LARGEST_SIZE[1]}"
        )
