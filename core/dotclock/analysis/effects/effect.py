"""One raster effect, as scripts and the window get it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.analysis.experiment import Redraw
from dotclock.hardware.bus import OAM
from dotclock.inspection import Rgb, name_place
from dotclock.wording import Sentence, plain

KINDS = ("split", "wave", "stretch", "gradient", "mid-line", "objects", "stream", "window", "other")


class Instruction(NamedTuple):
    bank: int
    pc: int
    label: str | None

    def __str__(self) -> str:
        return self.label or name_place(self.bank, self.pc)


@dataclass(frozen=True, eq=False)
class Effect:
    frame: int
    kind: str  # one of KINDS
    title: str
    targets: tuple[str, ...]  # registers by name, "VRAM" or "OAM"
    lines: tuple[int, ...]  # those whose pixels it changes
    trigger: str
    writers: tuple[Instruction, ...]  # the busiest first
    bookkeeping: tuple[str, ...]  # registers that are written only to serve it
    cost: float  # the share of the frame that the CPU spends on it
    slack: int | None  # the dots that its tightest write has to spare
    text: Sentence
    clocks: tuple[int, ...] = field(repr=False)  # of its writes, and of the bookkeeping
    picture: Rgb = field(repr=False)  # the frame with it
    without: Rgb = field(repr=False)
    changed: NDArray[np.bool_] = field(repr=False)
    _redraw: Redraw = field(repr=False)
    _writes: NDArray[np.intp] = field(repr=False)  # rows of the redraw's

    def __str__(self) -> str:
        return str(self.text)

    def without_also(self, others: Sequence["Effect"]) -> Rgb:
        """The frame without this effect and some others of the same list."""
        return draw_without(self._redraw, np.concatenate([it._writes for it in (self, *others)]))  # noqa: SLF001

    def to_dict(self) -> dict[str, Any]:
        left_out = ("clocks", "picture", "without", "changed")
        told = {name: value for name, value in plain(self).items() if name not in left_out}
        return {**told, "pixels": int(self.changed.sum())}


def draw_without(redraw: Redraw, writes: NDArray[np.intp]) -> Rgb:
    """An OAM DMA that is left out does not keep the PPU from OAM either."""
    with_dma = not (redraw.cues["address"][writes] == OAM).any()
    return redraw.rgb(redraw.draw(np.delete(redraw.cues, writes), dma=with_dma))
