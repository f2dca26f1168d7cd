"""Another emulator's screenshot, brought back to one pixel for each of the LCD's."""

import io
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, read_file, reading
from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH

LARGEST_SCREENSHOT = 64 * MIB
LARGEST_SCALE = 24
PICTURE_SUFFIXES = (".png", ".bmp", ".gif", ".webp", ".ppm", ".pgm", ".pnm", ".jpg", ".jpeg")

_FORMATS = ("PNG", "BMP", "GIF", "WEBP", "PPM")
_JPEG = b"\xff\xd8\xff"
_SIGNATURES = (b"\x89PNG", b"BM", b"GIF8", b"RIFF", b"P2", b"P3", b"P5", b"P6", _JPEG)


class Screenshot(NamedTuple):
    rgb: NDArray[np.uint8]  # [144, 160, 3]
    filtered: bool  # its enlarged pixels are not of one colour each, so their centres were taken


def is_picture(path: StrPath) -> bool:
    with reading(path, 2**63) as (file, _):
        start = file.read(4)
    return start.startswith(_SIGNATURES) or Path(path).suffix.lower() in PICTURE_SUFFIXES


def load_screenshot(path: StrPath) -> Screenshot:
    data = read_file(path, LARGEST_SCREENSHOT)
    if data.startswith(_JPEG):
        raise DotclockError(f"{path}: a JPEG does not keep each pixel's colour; save it as a PNG")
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
    tall, wide = pixels.shape[0] // HEIGHT, pixels.shape[1] // WIDTH
    blocks = pixels.reshape(HEIGHT, tall, WIDTH, wide, 3)
    centres = blocks[:, tall // 2, :, wide // 2].copy()
    return Screenshot(centres, bool((blocks != centres[:, None, :, None]).any()))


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
        kinds = "PNG, BMP, GIF, WebP or PPM"
        raise DotclockError(f"{path}: this is not a {kinds} picture, or it is damaged") from None
    except Exception as error:  # each of Pillow's decoders fails in ways of its own
        raise DotclockError(f"{path}: the picture is damaged: {error}") from error


def _check_size(path: StrPath, width: int, height: int) -> None:
    if width % WIDTH or height % HEIGHT or not width * height:
        raise DotclockError(
            f"{path}: the picture is {width} x {height}, which is no whole multiple of the "
            f"screen's {WIDTH} x {HEIGHT}; crop any border"
        )
    if max(width // WIDTH, height // HEIGHT) > LARGEST_SCALE:
        raise DotclockError(
            f"{path}: the picture is {width} x {height}, and the limit is {LARGEST_SCALE} times "
            "the screen"
        )
