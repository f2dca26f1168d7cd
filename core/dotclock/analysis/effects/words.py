"""The small phrases that an effect's description is made of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dotclock.wording import listed

_GAP = 12  # that does not part two stretches


class Name(NamedTuple):
    kind: str
    title: str
    facts: str


def span_text(noun: str, first: int, last: int) -> str:
    return f"{noun} {first}" if first == last else f"{noun}s {first}-{last}"


def runs_text(noun: str, numbers: Sequence[int]) -> str:
    """As "lines 0-7 and 90-99". They are in order, and need not fill those stretches."""
    runs = np.split(np.array(numbers), np.flatnonzero(np.diff(numbers) > _GAP) + 1)
    if not 1 < len(runs) <= 3:
        return span_text(noun, numbers[0], numbers[-1])
    return f"{noun}s " + listed([f"{it[0]}-{it[-1]}" if len(it) > 1 else it[0] for it in runs])
