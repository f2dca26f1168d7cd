"""Where the LCD is in a larger picture, and what its pixels were before they were enlarged.

A box is only believed if enlarging some 160 x 144 picture gives what is in it.
"""

from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.ppu.lcd import HEIGHT, WIDTH

Pixels = NDArray[np.uint8]  # rows of RGB

_FIVE_BITS = np.arange(32)
EXPANSIONS = (  # the usual ways from five bits to eight
    *(_FIVE_BITS << 3 | low for low in (0, 7, _FIVE_BITS >> 2)),
    *((_FIVE_BITS * 255 + rounding) // 31 for rounding in (0, 15)),
)

_SIDES = 14  # of the outermost long edges, on each side, are tried as the screen's
_CONTRAST = 12  # in the sum of the channels. A title bar's shading has less
_PROOF = 10  # that a grid fits by chance is less likely than e to the minus this
_SMOOTHED_BOXES = 3
_ROUNDING = 2  # by which two scalers may differ


class Box(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int

    @property
    def size(self) -> tuple[int, int]:
        return self.right - self.left, self.bottom - self.top

    @property
    def whole_scale(self) -> bool:
        return self.size[0] % WIDTH == self.size[1] % HEIGHT == 0

    def of(self, picture: NDArray[Any]) -> NDArray[Any]:
        return picture[self.top : self.bottom, self.left : self.right]


class Screen(NamedTuple):
    rgb: Pixels
    box: Box
    filter: str = ""  # that was undone


def packed(rgb: NDArray[Any]) -> NDArray[np.int32]:
    red, green, blue = (rgb[..., channel].astype(np.int32) for channel in range(3))
    return red << 16 | green << 8 | blue


def find_screen(rgb: Pixels) -> Screen | None:
    """The largest box, and then the clearest. If two are as good as each other, there is none."""
    colors, whole = packed(rgb), Box(0, 0, rgb.shape[1], rgb.shape[0])
    if whole.whole_scale and (found := _sharp(rgb, colors, whole)):
        return found
    merits = {
        box: (box.size[0], _is_framed(colors, box), sides, np.not_equal(box, whole).sum())
        for box, sides in _boxes(rgb, colors).items()
    }
    sharp = [screen for box in merits if (screen := _sharp(rgb, colors, box))]
    if all(screen.box.size == (WIDTH, HEIGHT) for screen in sharp):  # any box has that grid
        framed = [box for box in merits if merits[box][1] and box.size[1] > HEIGHT]
        framed.sort(key=lambda box: (merits[box][2], box.size), reverse=True)
        for box in framed[:_SMOOTHED_BOXES]:
            if screen := _flat_centres(rgb, box) or _unsmoothed(rgb, box):
                return screen
    most = max((merits[screen.box] for screen in sharp), default=None)
    best = [screen for screen in sharp if merits[screen.box] == most]
    return best[0] if len({screen.rgb.tobytes() for screen in best}) == 1 else None


def _boxes(rgb: Pixels, colors: NDArray[np.int32]) -> dict[Box, float]:
    """Those worth trying, with how many of their sides can be seen. Bars are taken to be equal."""
    light, (height, width) = rgb.sum(axis=2, dtype=np.int16), colors.shape
    (lefts, rights), (tops, bottoms) = _long_edges(light), _long_edges(light.T)
    across = {(a, b) for a, b in product(lefts, rights) if b - a >= WIDTH}
    down = {(a, b) for a, b in product(tops, bottoms) if b - a >= HEIGHT}
    boxes = {Box(0, 0, width, height): 4.0}  # this one may be stretched
    widths = {b - a for a, b in across} | {round((b - a) * WIDTH / HEIGHT) for a, b in down}
    for wide in widths | set(range(WIDTH, width + 1, WIDTH)):
        for high in {wide * HEIGHT // WIDTH, -(-wide * HEIGHT // WIDTH)}:
            columns, rows = _spans(lefts, rights, wide, width), _spans(tops, bottoms, high, height)
            for (left, sides), (top, ends) in product(columns.items(), rows.items()):
                box, seen = Box(left, top, left + wide, top + high), sides + ends
                if box.whole_scale or min(sides, ends) > 1:
                    needs_frame = seen < 4 or wide < 2 * WIDTH
                    if seen >= 3 and (not needs_frame or _is_framed(colors, box)):
                        boxes.setdefault(box, seen)
    return boxes


def _long_edges(light: NDArray[np.int16]) -> tuple[list[int], list[int]]:
    """The columns at which a screen may begin, and those at which it may end."""
    lengths = np.count_nonzero(abs(np.diff(light)) >= _CONTRAST, axis=0)
    edges = [0, *(np.flatnonzero(lengths >= max(len(light) // 8, 48)) + 1).tolist(), light.shape[1]]
    return edges[:_SIDES], edges[-_SIDES:]


def _spans(starts: list[int], ends: list[int], length: int, room: int) -> dict[int, float]:
    """By where each begins: its ends that are edges, or for one in the middle nearly both."""
    spans = {(room - length) // 2: 1.5} if length <= room else {}
    for start in {*starts, *(end - length for end in ends)}:
        if 0 <= start <= room - length:
            spans[start] = max((start in starts) + (start + length in ends), spans.get(start, 0))
    return spans


def _is_framed(colors: NDArray[np.int32], box: Box) -> bool:
    """Whether the line just outside each side is of one colour."""
    rows, columns = colors[:, box.left : box.right], colors[box.top : box.bottom].T
    lines = rows[: box.top][-1:], rows[box.bottom :][:1]
    lines += columns[: box.left][-1:], columns[box.right :][:1]  # type: ignore[assignment]
    return all((line == line[:, :1]).all() for line in lines)


def _sharp(rgb: Pixels, colors: NDArray[np.int32], box: Box) -> Screen | None:
    """The screen, if each of its pixels was only repeated."""
    evidence, starts = float(_PROOF * box.whole_scale), []
    for area, count in ((box.of(colors).T, HEIGHT), (box.of(colors), WIDTH)):
        for lines in (area[::16], area):  # a few rule out most boxes
            edges = np.flatnonzero((lines[:, 1:] != lines[:, :-1]).any(axis=0)) + 1
            grids = [grid for grid in _grids(area.shape[1], count) if np.isin(edges, grid).all()]
            if not grids:
                return None
        evidence += len(edges) * np.log(area.shape[1] / count)
        starts.append(grids[0])
    return Screen(box.of(rgb)[np.ix_(*starts)], box) if evidence >= _PROOF else None


@lru_cache(maxsize=256)
def _grids(length: int, count: int) -> list[NDArray[np.intp]]:
    """Where each of `count` pixels begins, as scalers round it."""
    cells = [(2 * np.arange(length) + half) * count // (2 * length) for half in (1, 0)]
    cells.append(_resized(np.arange(count, dtype=np.uint8)[None], (length, 1), "nearest")[0])
    return [np.searchsorted(each, np.arange(count)) for each in cells]


def _flat_centres(rgb: Pixels, box: Box) -> Screen | None:
    """For a filter that touches only the rim of each pixel, such as an LCD's grid."""
    if box.size[0] < 3 * WIDTH or box.size[1] < 3 * HEIGHT:
        return None
    sizes = zip(box.size, (WIDTH, HEIGHT), strict=True)
    x, y = (
        ((np.arange(count) + 0.5) * length / count - 0.5).astype(int) for length, count in sizes
    )
    for back in (0, 1):
        corners = [box.of(rgb)[np.ix_(y + a - back, x + b - back)] for a, b in np.ndindex(2, 2)]
        if all(np.array_equal(corner, corners[0]) for corner in corners):
            return Screen(corners[0], box, "a filter at the rim of each pixel")
    return None


def _unsmoothed(rgb: Pixels, box: Box) -> Screen | None:
    """Solves for the screen that a usual kernel would enlarge to this, and checks that it does."""
    large, (width, height) = box.of(rgb).astype(np.float32), box.size
    for kernel in ("bilinear", "bicubic", "lanczos", "hamming"):
        down, across = _inverse(kernel, HEIGHT, height), _inverse(kernel, WIDTH, width)
        guess, rest, before = np.zeros((HEIGHT, WIDTH, 3)), large, np.inf
        # A kernel that overshoots is clipped, which takes several rounds to undo.
        while (error := np.square(rest).mean()) < 0.7 * before:
            guess = (guess + across @ np.tensordot(down, rest, 1)).clip(0, 255)
            rest, before = large - _resized(guess.round().astype(np.uint8), box.size, kernel), error
        if error < 1:
            screen, sure = _snapped(guess.round().astype(np.uint8))
            if abs(large - _resized(screen, box.size, kernel)).max() <= (_ROUNDING if sure else 0):
                return Screen(screen, box, f"{kernel} smoothing")
    return None


def _inverse(kernel: str, count: int, length: int) -> NDArray[np.float32]:
    """The matrix that takes a line of `length` back to `count` pixels, by least squares."""
    weights = _resized(np.eye(count, dtype=np.float32), (count, length), kernel)
    return np.linalg.solve(weights.T @ weights, weights.T).astype(np.float32)


def _snapped(rgb: Pixels) -> tuple[Pixels, bool]:
    """Each colour as the commonest within rounding of it, and whether that is beyond doubt."""
    _, firsts, indices, counts = np.unique(packed(rgb).ravel(), True, True, True)
    colors, owners = rgb.reshape(-1, 3)[firsts].astype(np.int16), np.full(len(firsts), -1)
    for at in np.argsort(-counts, kind="stable"):
        if owners[at] < 0:
            owners[(owners < 0) & (abs(colors - colors[at]).max(axis=1) <= 2 * _ROUNDING)] = at
    colors, sure = colors[owners], bool((np.bincount(owners, counts)[owners] >= 3).all())
    levels = max(EXPANSIONS, key=lambda levels: counts @ np.isin(colors, levels).sum(axis=1))
    nearest = levels[abs(colors[..., None] - levels).argmin(axis=2)]
    if abs(nearest - colors).max() <= _ROUNDING and np.mean((nearest == colors)[indices]) > 0.9:
        colors, sure = nearest, True
    return colors[indices].reshape(rgb.shape).astype(np.uint8), sure


def _resized(values: NDArray[Any], size: tuple[int, int], kernel: str) -> NDArray[Any]:
    from PIL import Image  # too slow for every start

    return np.asarray(Image.fromarray(values).resize(size, Image.Resampling[kernel.upper()]))
