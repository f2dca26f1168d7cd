"""What a comparison of two models found. `lockstep` does the running."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.hardware.ppu.timing import MODE_3_DOT
from dotclock.inspection import Position, Rgb
from dotclock.wording import Sentence, Span, counted, plain


class PixelDifference(NamedTuple):
    """Each pair is in the order of the models."""

    frames: tuple[int, int]
    x: int
    y: int
    layers: tuple[str, str]
    color_indices: tuple[int, int]
    total: int  # of the pixels that differ in this frame


class LineDifference(NamedTuple):
    frames: tuple[int, int]
    line: int
    mode3: tuple[int, int]
    penalties: tuple[dict[str, int], dict[str, int]]


@dataclass(frozen=True, eq=False)
class Comparison:
    models: tuple[str, str]
    frames: int  # pairs that were compared; it stops once both kinds of difference are found
    pixel: PixelDifference | None  # the first, by colour index and layer
    line: LineDifference | None  # the first, by mode 3's length
    left_behind: int | None  # the first model's frame from which on the second has no match
    picture_frames: tuple[int, int] | None  # of `pixel`, or else the last pair
    pictures: tuple[Rgb, Rgb]
    differing: NDArray[np.bool_]  # [144, 160], between the pictures

    @property
    def same(self) -> bool:
        return self.pixel is None and self.line is None and self.left_behind is None

    def __str__(self) -> str:
        lines = [f"{' and '.join(self.models)}: {counted(self.frames, 'frame')} compared."]
        for sentence, sides in tell_differences(self):
            lines += [sentence, *(f"  {model:5}  {text}" for model, text in sides)]
        return "\n".join(lines)

    def to_dict(self) -> dict[str, Any]:
        names = ("models", "frames", "same", "pixel", "line", "left_behind", "picture_frames")
        return {name: plain(getattr(self, name)) for name in names}


def tell_differences(found: Comparison) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each sentence, with what each model has to do with it."""

    def sides(frames: tuple[int, int], texts: Iterable[str]) -> list[tuple[str, str]]:
        rows = zip(found.models, frames, texts, strict=True)
        return [(model, f"frame {frame}: {text}") for model, frame, text in rows]

    if pixel := found.pixel:
        text = f"First pixel that differs: ({pixel.x}, {pixel.y}), of {pixel.total:,}"
        colors = map("{}, colour {}".format, pixel.layers, pixel.color_indices)
        place = pixel.frames[0], pixel.x, pixel.y
        yield Sentence(Span(text, pixel=place)), sides(pixel.frames, colors)
    elif found.frames:
        yield "Every pixel has the same layer and colour index.", []
    if line := found.line:
        text = f"First line length that differs: line {line.line}"
        lengths = map(_length, line.mode3, line.penalties)
        start = Position(line.frames[0], line.line, MODE_3_DOT)
        yield Sentence(Span(text, start)), sides(line.frames, lengths)
    elif found.frames:
        yield "Every line has the same length.", []
    if found.left_behind is not None:
        first, second = found.models
        yield f"{second} never gets to the screen of {first}'s frame {found.left_behind}.", []
    elif not found.frames:
        yield "No frame was shown on both. Run for longer.", []


def _length(mode3: int, penalties: dict[str, int]) -> str:
    causes = ", ".join(f"{cause} {dots}" for cause, dots in penalties.items() if dots)
    return f"mode 3 takes {mode3} dots" + (f" ({causes})" if causes else "")
