"""The arrangement of the few views that a step needs."""

from dotclock_debugger.docks.layouts import Preset, Split, across, down

_SCREENS = (492, 480), (330, 336)  # the dock in a large window, and in a small one
_SHARES = {"mode3": 0.2, "pipeline": 0.4}  # of what they share with others, which have the usual
_USUAL_SHARE = 0.5


def step_layout(views: str) -> Preset:
    """From a step's `views`."""
    beside, *below = (row.split() for row in views.split("/"))

    def plan(wide: int, high: int) -> Split:
        top = across(("screen", wide), *map(_share, beside))
        rows = ((across(*map(_share, row)) if row[1:] else row[0], _share(row[0])[1]) for row in below)
        return down((top, high), *rows)

    return Preset("", "", *(plan(*size) for size in _SCREENS))


def _share(view: str) -> tuple[str, float]:
    return view, _SHARES.get(view, _USUAL_SHARE)
