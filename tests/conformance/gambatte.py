"""How Gambatte's hardware tests tell their results: as the digits in their names, or pictures."""

import re

import numpy as np
from numpy.typing import NDArray

from dotclock import GameBoy

_DIGIT_ONE = 0x8012  # a byte of the font, which a test loads only when it has its result
_CGB_COLORS = np.array([[13, 0, 3], [2, 12, 2], [1, 4, 11]])  # in its pictures, times two


def prints_its_name(gb: GameBoy, name: str, frames: int) -> str | None:
    """Why the digits on the screen are not those that the name gives for this model, or None."""
    unit = "dmg08" if gb.model == "dmg" else "cgb04c"
    (wanted,) = re.findall(rf"{unit}_(?:cgb04c_)?out([0-9A-F]+)", name)
    logo = gb.peek(_DIGIT_ONE)
    gb.run(frames=frames)
    if gb.peek(_DIGIT_ONE, 0) == logo:
        return "gives no result"
    printed = "".join(f"{gb.peek(0x9800 + cell, 0):X}" for cell in range(len(wanted)))
    return None if printed == wanted else f"prints {printed}"


def screen(gb: GameBoy) -> NDArray[np.integer]:
    """In the colours of Gambatte's pictures."""
    return gb.screen if gb.model == "dmg" else (gb.screen >> 3) @ _CGB_COLORS >> 1
