"""Writing pictures: PNG, animations, and tiles as .2bpp."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from dotclock.errors import DotclockError
from dotclock.formats import MIB, StrPath, replacing, write_file

Picture = NDArray[np.uint8]  # (height, width, 3) RGB or (height, width, 4) RGBA

FRAME_RATE = 4_194_304 / 70_224
MAX_SCALE = 16
MAX_ANIMATION_PIXELS = 256 * MIB  # Pillow holds every frame until it has the last
ANIMATION_FORMATS = {".png": "PNG", ".apng": "PNG", ".gif": "GIF", ".webp": "WEBP"}

_GIF_TICK_MS = 10
_SHORTEST_GIF_FRAME_MS = 20  # viewers stretch anything shorter to 100 ms


def encode_png(picture: Picture, scale: int = 1) -> bytes:
    buffer = io.BytesIO()
    _image(picture, scale).save(buffer, "PNG")
    return buffer.getvalue()


def write_png(path: StrPath, picture: Picture, scale: int = 1) -> None:
    write_file(path, encode_png(picture, scale))


def write_animation(
    path: StrPath, pictures: Iterable[Picture], rate: float = FRAME_RATE, scale: int = 1
) -> None:
    """Write `rate` pictures a second as APNG, GIF or lossless WebP, by the ending of `path`."""
    kind = ANIMATION_FORMATS.get(Path(path).suffix.lower())
    if kind is None:
        raise DotclockError(f"{path}: an animation's name ends in {', '.join(ANIMATION_FORMATS)}")
    if not 0.1 <= rate <= 1000:
        raise DotclockError(f"{path}: the rate must be from 0.1 to 1,000 pictures a second")
    images: list[Image.Image] = []
    durations = []
    for picture, duration in _timed(pictures, rate, gif=kind == "GIF"):
        image = _image(picture, scale)
        if (len(images) + 1) * image.width * image.height > MAX_ANIMATION_PIXELS:
            raise DotclockError(
                f"{path}: too long: an animation of this size holds at most {len(images):,} frames"
            )
        images.append(image)
        durations.append(duration)
    if not images:
        raise DotclockError(f"{path}: an animation needs at least one frame")
    with replacing(path) as file:
        images[0].save(
            file,
            kind,
            save_all=True,
            append_images=images[1:],
            duration=durations if len(images) > 1 else durations[0],
            loop=0,
            lossless=True,
        )


def write_2bpp(path: StrPath, tiles: NDArray[np.uint8]) -> None:
    """Write tiles of colour indices, shaped (..., 8, 8), in VRAM's own layout."""
    rows = tiles.reshape(-1, 8)
    planes = [np.packbits(rows >> plane & 1, axis=1) for plane in (0, 1)]
    write_file(path, np.hstack(planes).tobytes())


def _image(picture: Picture, scale: int) -> Image.Image:
    if not 1 <= scale <= MAX_SCALE:
        raise DotclockError(f"the scale must be from 1 to {MAX_SCALE}, not {scale}")
    # repeat() copies, so the caller may go on to draw in the same array.
    return Image.fromarray(picture.repeat(scale, axis=0).repeat(scale, axis=1))


def _timed(pictures: Iterable[Picture], rate: float, gif: bool) -> Iterator[tuple[Picture, int]]:
    """Durations in whole ticks, with no drift. A GIF skips the pictures it has no time for."""
    tick, shortest = (_GIF_TICK_MS, _SHORTEST_GIF_FRAME_MS) if gif else (1, 1)
    elapsed = 0
    for count, picture in enumerate(pictures, 1):
        duration = round(count * 1000 / rate / tick) * tick - elapsed
        if duration >= shortest or count == 1:
            duration = max(duration, shortest)
            elapsed += duration
            yield picture, duration
