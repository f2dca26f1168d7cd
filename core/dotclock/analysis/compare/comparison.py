"""What a comparison of two models found. `lockstep` does the running."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.inspection.colors import Rgb
from dotclock.wording.plain import counted, plain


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
        if pixel := self.pixel:
            lines.append(f"First pixel that differs: ({pixel.x}, {pixel.y}), of {pixel.total:,}")
            texts = zip(pixel.layers, pixel.color_indices, strict=True)
            lines += self._sides(pixel.frames, [f"{a}, colour {b}" for a, b in texts])
        elif self.frames:
            lines.append("Every pixel has the same layer and colour index.")
        if line := self.line:
            lines.append(f"First line length that differs: line {line.line}")
            lines += self._sides(line.frames, list(map(_length, line.mode3, line.penalties)))
        elif self.frames:
            lines.append("Every line has the same length.")
        if self.left_behind is not None:
            first, second = self.models
            lines.append(
                f"{second} never gets to the screen of {first}'s frame {self.left_behind}."
            )
        elif not self.frames:
            lines.append("No frame was shown on both. Run for longer.")
        return "\n".join(lines)

    def _sides(self, frames: tuple[int, int], texts: list[str]) -> list[str]:
        sides = zip(self.models, frames, texts, strict=True)
        return [f"  {model:5}  frame {frame}: {text}" for model, frame, text in sides]

    def to_dict(self) -> dict[str, Any]:
        names = ("models", "frames", "same", "pixel", "line", "left_behind", "picture_frames")
        return {name: plain(getattr(self, name)) for name in names}


def _length(mode3: int, penalties: dict[str, int]) -> str:
    causes = ", ".join(f"{cause} {dots}" for cause, dots in penalties.items() if dots)
    return f"mode 3 takes {mode3} dots" + (f" ({causes})" if causes else "")
