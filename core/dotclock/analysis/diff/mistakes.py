"""The mistakes that emulators usually make. Of those that give one picture, the first is named.

One of drawing bends steps of the `Sketch`. One of the machine changes a console as its run begins.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from dotclock.analysis.diff.drawing_mistakes import RARER_BENDS, USUAL_BENDS, Table
from dotclock.analysis.diff.footage import Change
from dotclock.analysis.diff.pan_docs import cause
from dotclock.analysis.diff.result import Cause
from dotclock.analysis.diff.sketch import Bends
from dotclock.hardware.io import OBP0, OCPD
from dotclock.hardware.machine import Console
from dotclock.hardware.meddling import Pardon
from dotclock.hardware.record import view
from dotclock.hardware.unset import noisy_memories


@dataclass(frozen=True, eq=False)
class Mistake:
    cause: Cause
    bends: Bends = field(default_factory=dict)
    change: Change | None = None


def _listed(table: Table) -> Iterator[Mistake]:
    for kind, variants in table.items():
        for text, ways in variants.items():
            for bends in ways if isinstance(ways, list) else [ways]:
                yield Mistake(cause(kind, text), bends)


def _waive(pardons: list[Pardon], console: Console) -> None:
    console.meddling.waived |= sum(1 << pardon for pardon in pardons)


def _fill(value: int, palettes: bool, console: Console) -> None:
    """A cartridge's RAM that is not all one value may be a save, which stays."""
    for memory in noisy_memories(console) if console.clock == 0 else ():
        saved = memory.address == 0xA000 and np.ptp(memory.copies[0]) > 0
        if not saved and (palettes or memory.address not in (OBP0, OCPD)):
            for cells in memory.copies:
                cells[:] = value & memory.bits


def _clear_vram(console: Console) -> None:
    if console.clock == 0:
        view(console.ppu.vram)[:] = 0


_WAIVED: dict[str, tuple[str, *tuple[Pardon, ...]]] = {
    "vram-lock": ("VRAM is never locked", Pardon.VRAM_LOCK, Pardon.VRAM_DMA),
    "oam-lock": ("OAM is never locked", Pardon.OAM_LOCK),
    "palette-lock": ("The palettes are never locked", Pardon.PALETTE_LOCK),
    "instant-dma": ("OAM DMA takes no time", Pardon.OAM_DMA_TIME),
    "instant-hblank-dma": ("HBlank DMA copies all at once", Pardon.HBLANK_WAIT, Pardon.VRAM_DMA),
    "oam-bug": ("The OAM corruption bug is missing", Pardon.OAM_BUG),
}
_FILLED = {
    "RAM starts as $00": (0, False),
    "RAM starts as $FF": (0xFF, False),
    "RAM and the objects' palettes start as $00": (0, True),
    "RAM and the objects' palettes start as $FF": (0xFF, True),
}

USUAL, RARER = tuple(_listed(USUAL_BENDS)), tuple(_listed(RARER_BENDS))
WHOLE_LINE = tuple(mistake for mistake in RARER if mistake.cause.kind == "whole-line")
WAIVERS = tuple(
    Mistake(cause(kind, text), change=partial(_waive, pardons))
    for kind, (text, *pardons) in _WAIVED.items()
)
RAM_FILLS = tuple(
    Mistake(cause("power-on-memory", text), change=partial(_fill, *how))
    for text, how in _FILLED.items()
)
NO_LOGO = Mistake(
    cause("power-on-memory", "VRAM starts empty, without the boot ROM's logo"), change=_clear_vram
)
MISTAKES = (*USUAL, *WAIVERS, *RAM_FILLS, NO_LOGO, *RARER)
UNSCALED = Mistake(cause("unscaled-color", "Channels of five bits are used as if they had eight"))
