"""Finds a variable that has no name, by how it differs from one moment to the next."""

import copy
import operator
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dotclock.arguments import ArgumentError, one_of, whole_number
from dotclock.inspection import Moment

COMPARISONS = {
    "equal": operator.eq,
    "changed": operator.ne,
    "greater": operator.gt,
    "less": operator.lt,
}
_SEARCHED = ("WRAM0", "WRAMX", "HRAM", "SRAM")
_LISTED = 20


class Candidate(NamedTuple):
    bank: int
    address: int
    before: int  # at the moment that it was last compared with
    value: int


class MemorySearch:
    """Starts with every byte of RAM, or with `size` 2 every word. It never changes."""

    def __init__(self, moment: Moment, size: int = 1) -> None:
        self.size, self.clock = whole_number("size", size, 1, 2), moment.clock
        self._rows = _read(moment, self.size)

    def narrow(self, moment: Moment, comparison: str, value: int | None = None) -> Self:
        """Those that are "equal", "changed", "greater" or "less" at another moment.

        They are held against `value`, or without one against what each was at the last moment.
        """
        compare = COMPARISONS[one_of("comparison", comparison, COMPARISONS)]
        now, limit = _read(moment, self.size), 1 << 8 * self.size
        now = now[np.isin(now["place"], self._rows["place"])]
        if len(now) != len(self._rows):
            raise ArgumentError("The search began on a console that has other memory.")
        now["before"] = self._rows["value"]
        if value is not None:
            value = whole_number("value", value, -limit // 2, limit - 1) % limit
        narrowed = copy.copy(self)
        kept = now[compare(now["value"], now["before"] if value is None else value)]
        vars(narrowed).update(clock=moment.clock, _rows=kept)
        return narrowed

    def __len__(self) -> int:
        return len(self._rows)

    def candidates(self, most: int | None = None) -> list[Candidate]:
        rows = self._rows[:most].tolist()
        return [Candidate(place >> 16, place & 0xFFFF, *values) for place, *values in rows]

    def __str__(self) -> str:
        rows = self.candidates(_LISTED)
        lines = [f"{bank:02X}:${at:04X}  {before} -> {now}" for bank, at, before, now in rows]
        return "\n".join([f"Candidates: {len(self):,}", *lines])

    def to_dict(self) -> dict[str, Any]:
        candidates = [candidate._asdict() for candidate in self.candidates()]
        return {"size": self.size, "clock": self.clock, "candidates": candidates}


def _read(moment: Moment, size: int) -> NDArray[np.void]:
    regions, parts = {region.name: region for region in moment.memory.regions}, []
    for name, start, length, banks in (regions[name] for name in _SEARCHED if name in regions):
        for bank in banks:
            data = moment.memory.read(start, length - (name == "HRAM"), bank)  # its last is IE
            if name == "WRAM0":  # a word may lie across the border
                data += moment.memory.read(start + length, size - 1, 1)
            values = np.frombuffer(data, np.uint8).astype(int)
            values = values if size == 1 else values[:-1] | values[1:] << 8
            places = (bank << 16) + start + np.arange(len(values))
            fields = [(name, np.int64) for name in ("place", "before", "value")]
            parts.append(np.rec.fromarrays([places, values, values], fields))
    return np.concatenate(parts)
