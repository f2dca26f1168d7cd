"""Every tile in one indexed PNG, for a paint program, and the way back."""

import io
import warnings

import numpy as np
from numpy.typing import NDArray

from dotclock.errors import DotclockError
from dotclock.formats.files import MIB, StrPath, read_file, replacing

Indices = NDArray[np.uint8]

_ACROSS = 16
_GREYS = np.array([255, 170, 85, 0], np.uint8).repeat(3).reshape(4, 3)
_LARGEST_FILE = 16 * MIB


def laid_out(tiles: Indices) -> Indices:
    """From [bank, tile, row, column] to rows of sixteen tiles, with the banks side by side."""
    rows = tiles.reshape(len(tiles), -1, _ACROSS, 8, 8).transpose(1, 3, 0, 2, 4)
    return rows.reshape(-1, len(tiles) * _ACROSS * 8)


def write_tiles(path: StrPath, tiles: Indices) -> None:
    from PIL import Image  # too slow for every start

    image = Image.fromarray(np.ascontiguousarray(laid_out(tiles)))
    image.putpalette(_GREYS.tobytes())
    with replacing(path) as file:
        image.save(file, "PNG")


def read_tiles(path: StrPath, like: Indices) -> Indices:
    """Tiles in the shape of `like`. A paint program may have saved them in any mode."""
    from PIL import Image

    height, width = laid_out(like).shape
    if not (data := read_file(path, _LARGEST_FILE)):
        raise DotclockError(f"{path}: the file is empty")
    try:
        with warnings.catch_warnings(action="ignore"):
            image: Image.Image = Image.open(io.BytesIO(data), formats=("PNG", "BMP", "GIF"))
            if image.size == (width, height):
                image.load()
    except Exception:  # each of Pillow's decoders fails in ways of its own
        raise DotclockError(f"{path}: this is not a PNG, BMP or GIF, or it is damaged") from None
    if image.size != (width, height):
        raise DotclockError(
            f"{path}: the picture is {image.width} x {image.height}, and this console's tiles are "
            f"{width} x {height}. Export them, and keep that size."
        )
    if image.mode.startswith("I"):  # greys of 16 bits, which Pillow would clip
        image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    rgba = np.asarray(image.convert("RGBA"))
    rgb = np.where(rgba[..., 3:] == 0, _GREYS[0], rgba[..., :3])  # what is erased is colour 0
    indices = _indices(path, rgb, np.asarray(image) if image.mode == "P" else None, like)
    rows = indices.reshape(-1, 8, len(like), _ACROSS, 8).transpose(2, 0, 3, 1, 4)
    return rows.reshape(like.shape)


def _indices(path: StrPath, rgb: NDArray[np.uint8], own: Indices | None, like: Indices) -> Indices:
    """By brightness, since a program may reorder a palette, or by its `own` if that fits better."""
    colors, first, which, counts = np.unique(
        rgb.reshape(-1, 3), return_index=True, return_inverse=True, return_counts=True, axis=0
    )
    if len(colors) > len(_GREYS):
        y, x = divmod(int(first[counts.argmin()]), rgb.shape[1])
        raise DotclockError(
            f"{path}: the picture has {len(colors):,} colours, and a tile can have 4. The rarest "
            f"is #{colors[counts.argmin()].tobytes().hex().upper()}, at ({x}, {y})."
        )
    nearest = np.abs(colors.mean(axis=1)[:, None] - _GREYS[:, 0]).argmin(axis=1)
    are_greys, readings = (colors == _GREYS[nearest]).all(), list[Indices]()
    if own is not None and own.max() < len(_GREYS) and not are_greys:
        readings.append(own)
    if len(colors) == len(_GREYS):
        nearest = np.argsort(np.argsort(-(colors @ np.array([299, 587, 114]))))
    if len(set(nearest)) == len(colors):
        readings.append(nearest.astype(np.uint8)[which.reshape(rgb.shape[:2])])
    if not readings:
        raise DotclockError(f"{path}: two of its colours are alike. Paint with the four greys.")
    return max(readings, key=lambda indices: np.count_nonzero(indices == laid_out(like)))
