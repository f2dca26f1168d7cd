"""The arrangement of the few views that a step needs."""

from PySide6.QtCore import QSize

from dotclock_debugger.docks.layouts import Preset, Split, across, down
from dotclock_debugger.tour.lesson import Step

# The Screen's dock at three times, twice and once the picture's size, after the room that it takes.
_SCREENS = (QSize(1300, 900), 492, 480), (QSize(820, 560), 330, 336), (QSize(0, 0), 220, 192)
_SHARES = {"mode3": 0.25, "pipeline": 0.42}
_USUAL_SHARE = 0.5
_LEAST_PIPELINE = 150


def step_layout(step: Step, room: QSize) -> Preset:
    beside, *below = (row.split() for row in step.views.split("/"))
    _, wide, high = screen = next(it for it in _SCREENS if (room - it[0]).isValid())
    if not below:  # the Screen has the whole height
        wide = next(it[1] for it in _SCREENS if 1.6 * it[1] <= room.width() or it is _SCREENS[-1])
    elif screen is _SCREENS[-1]:  # there is room for one view in each place, so the rest are tabs
        beside, below = [_tabs(beside, step)], [[_tabs([it for row in below for it in row], step)]]
    plan = across(("screen", wide), *map(_shared, beside))
    if below:
        rows = [(_row(row), _shared(row[0])[1]) for row in below]
        if below[1:] and screen is _SCREENS[1]:  # the line timeline's last lanes matter least
            rows = [(it, _LEAST_PIPELINE if it == "pipeline" else share) for it, share in rows]
        plan = down((plan, high), *rows)
    return Preset("", "", plan, plan, plan)


def _row(views: list[str]) -> Split | str:
    return across(*map(_shared, views)) if views[1:] else views[0]


def _shared(view: str) -> tuple[str, float]:
    return view, _SHARES.get(view, _USUAL_SHARE)


def _tabs(views: list[str], step: Step) -> str:
    """With one that is lit in front."""
    lit = {part.view for part in step.lights}
    return " ".join(sorted(views, key=lambda view: view not in lit))
