"""Shares the line timeline's height among its lanes."""

from itertools import groupby
from typing import NamedTuple

from PySide6.QtCore import QRectF

from dotclock_debugger.views.timelines.line.lanes import GROUPS, Lane

LEAST_ROW = 13  # so that two names do not touch
_ACTIVE = 0.5  # the least level. A STAT source that is not enabled is lower.


class Row(NamedTuple):
    """One lane, or a group of them as thin strips under one name."""

    name: str
    area: QRectF
    lanes: list[tuple[Lane, QRectF]]

    def value(self, dot: int) -> str:
        found = [(lane.name, it) for lane, _ in self.lanes if (it := lane.look_at(dot))]
        if len(self.lanes) == 1 or self.name == "Buses":  # an address says which bus it is on
            return found[0][1].text if found else ""
        words = (GROUPS[self.name][name] for name, it in found if it.level >= _ACTIVE)
        return " ".join(filter(None, words))


def fewest_rows(lanes: list[Lane]) -> int:
    return len(_grouped(lanes, 0))


def lay_out(lanes: list[Lane], field: QRectF) -> list[Row]:
    groups = _grouped(lanes, field.height())
    weights = [sum(lane.weight for lane in members) ** 0.7 for _, members in groups]
    unit = max(field.height() - LEAST_ROW * len(groups), 0) / sum(weights)
    rows, y = [], field.top()
    for (name, members), weight in zip(groups, weights, strict=True):
        top, y = round(y), y + LEAST_ROW + weight * unit
        area = QRectF(field.left(), top, field.width(), round(y) - top - 1)
        pitch = (area.height() + 1) // len(members)
        strips = [
            (lane, QRectF(area.left(), top + number * pitch, area.width(), pitch - 1))
            for number, lane in enumerate(members)
        ]
        rows.append(Row(name, area, strips))
    return rows


def _grouped(lanes: list[Lane], height: float) -> list[tuple[str, list[Lane]]]:
    names = {lane.name: lane.name for lane in lanes}

    def rows() -> list[tuple[str, list[Lane]]]:
        return [(name, list(run)) for name, run in groupby(lanes, lambda lane: names[lane.name])]

    for group, members in GROUPS.items():
        present = members.keys() & names
        if len(rows()) * LEAST_ROW > height and len(present) > 1:
            names |= dict.fromkeys(present, group)
    return rows()
