"""Writing pictures: PNG, animations, and tiles as .2bpp."""

import io
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from dotclock.errors import DotclockError
from dotclock.formats import MIB, StrPath, replacing, write_file

if TYPE_CHECKING:
    from typing_extensions import Buffer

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


class _Film(Image.Image):
    """Pictures as one image with many frames, each of which is scaled as Pillow asks for it."""

    def __init__(self, pictures: list[Picture], scale: int, check: Callable[[], object]) -> None:
        self.__setstate__(_image(pictures[0], scale).__getstate__())
        self._pictures, self._scale, self._check = pictures, scale, check
        self.n_frames, self._frame = len(pictures), 0

    def tell(self) -> int:
        return self._frame

    def seek(self, frame: int) -> None:
        if frame >= self.n_frames:
            raise EOFError
        self._check()
        self.paste(_image(self._pictures[frame], self._scale))
        self._frame = frame


class _Encoded(io.BytesIO):
    """Pillow compresses some formats only once it has seen every frame, as it writes them."""

    def __init__(self, check: Callable[[], object]) -> None:
        super().__init__()
        self._check = check

    def write(self, data: "Buffer") -> int:
        self._check()
        return super().write(data)


def write_animation(
    path: StrPath,
    pictures: Iterable[Picture],
    rate: float = FRAME_RATE,
    scale: int = 1,
    check: Callable[[], object] = lambda: None,
) -> None:
    """Write `rate` pictures a second as APNG, GIF or lossless WebP, by the ending of `path`.

    `check` is called often while they are encoded. If it raises, no file is left.
    """
    kind = ANIMATION_FORMATS.get(Path(path).suffix.lower())
    if kind is None:
        raise DotclockError(f"{path}: an animation's name ends in {', '.join(ANIMATION_FORMATS)}")
    if not 0.1 <= rate <= 1000:
        raise DotclockError(f"{path}: the rate must be from 0.1 to 1,000 pictures a second")
    _check_scale(scale)
    kept: list[Picture] = []
    durations = []
    for picture, duration in _timed(pictures, rate, gif=kind == "GIF"):
        height, width, _ = picture.shape
        if (len(kept) + 1) * width * height * scale**2 > MAX_ANIMATION_PIXELS:
            raise DotclockError(
                f"{path}: too long: an animation of this size holds at most {len(kept):,} frames"
            )
        kept.append(picture.copy())  # the caller may go on to draw in the same array
        durations.append(duration)
    if not kept:
        raise DotclockError(f"{path}: an animation needs at least one frame")
    with replacing(path) as file:
        encoded, film = _Encoded(check), _Film(kept, scale, check)
        lasts = durations if len(kept) > 1 else durations[0]
        film.save(encoded, kind, save_all=True, duration=lasts, loop=0, lossless=True)
        file.write(encoded.getbuffer())


def write_2bpp(path: StrPath, tiles: NDArray[np.uint8]) -> None:
    """Write tiles of colour indices, shaped (..., 8, 8), in VRAM's own layout."""
    rows = tiles.reshape(-1, 8)
    planes = [np.packbits(rows >> plane & 1, axis=1) for plane in (0, 1)]
    write_file(path, np.hstack(planes).tobytes())


def _check_scale(scale: int) -> None:
    if not 1 <= scale <= MAX_SCALE:
        raise DotclockError(f"the scale must be from 1 to {MAX_SCALE}, not {scale}")


def _image(picture: Picture, scale: int) -> Image.Image:
    _check_scale(scale)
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
