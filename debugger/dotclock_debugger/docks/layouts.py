"""The ready-made arrangements of the docks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QCoreApplication, QEvent, QPointF, QSize, Qt
from PySide6.QtGui import QHoverEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow

_ACROSS, _DOWN = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
SEPARATOR = 4  # as in the style sheet


@dataclass(frozen=True)
class Split:
    """Parts side by side or one above the other.

    A part is another split, or the ids of tabbed views with the front one first. Its size is in
    pixels if whole, and otherwise a share of what the others leave.
    """

    direction: Qt.Orientation
    parts: tuple[tuple["Split | str", float], ...]


def across(*parts: tuple[Split | str, float]) -> Split:
    return Split(_ACROSS, parts)


def down(*parts: tuple[Split | str, float]) -> Split:
    return Split(_DOWN, parts)


@dataclass(frozen=True)
class Preset:
    title: str
    tip: str
    large: Split
    small: Split  # for a window too small for the Screen at three times its size
    tiny: Split  # for one with room for only two views beside the Screen

    def plan(self, room: QSize) -> Split:
        if (room - _LARGE).isValid():
            return self.large
        return self.small if (room - _SMALL).isValid() else self.tiny


_LARGE, _SMALL = QSize(1700, 880), QSize(1180, 540)  # the least room for each
# The Screen's dock at two and three times the picture's size.
_WIDE_2, _HIGH_2, _WIDE_3, _HIGH_3 = 330, 336, 492, 480
_ONE_MAP = 272  # wide enough for a map, and for the tiles at twice their size
_PIPELINE, _LINE = 160, 186  # the least heights at which they are easy to read
_REST = 0.99  # the only share among parts of fixed size
_VRAM = "tiles maps oam palettes"
_TIMING = across(("frame", _REST), ("mode3", 240))


def _with_history(body: Split | str) -> Split:
    return down((body, _REST), ("history", 54))


def _columns(
    under_screen: str, middle: Split | str, right: Split | str, wide: int = _ONE_MAP
) -> Split:
    """On a low display the history is short, so that the outer columns have the whole height."""
    left = down(("screen", _HIGH_2), (under_screen, _REST))
    return across((left, _WIDE_2), (_with_history(middle), _REST), (right, wide))


def _beside_screen(rest: Split | str) -> Split:
    return across((_with_history("screen"), _WIDE_2), (rest, _REST))


def _default() -> Preset:
    top = across(("screen", _WIDE_3), ("frame", 0.72), ("mode3", 0.28))
    left = down((top, _HIGH_3), ("pipeline", 0.42), ("line", 0.58))
    right = down((_VRAM, 532), ("registers pixel effects code memory breakpoints hazards", _REST))
    middle = down((_TIMING, _REST), ("pipeline", _PIPELINE), ("line", _LINE))
    tabs = "line frame tiles maps oam registers pixel effects hazards"
    return Preset(
        "Reset to the Default",
        "The Screen, the pipeline, both timelines and VRAM together.",
        _with_history(across((left, _REST), (right, 530))),
        _columns("registers pixel effects code hazards", middle, _VRAM),
        _beside_screen(down(("pipeline", _PIPELINE), (tabs, _REST))),
    )


def _learning() -> Preset:
    top = across(("screen", _WIDE_2), ("tiles maps", 0.51), ("oam registers", 0.49))
    left = down(("screen", _HIGH_2), ("oam registers", _REST))
    right = down(("pipeline", 0.37), (across(("line", _REST), ("tiles", _ONE_MAP)), 0.63))
    return Preset(
        "Learn the Pipeline",
        "A large pipeline and line timeline, beside the tiles and objects that they fetch.",
        down((top, 400), ("pipeline", 0.45), ("line", 0.55)),
        across((left, _WIDE_2), (right, _REST)),
        _beside_screen(down(("pipeline", _PIPELINE), ("line oam tiles maps registers", _REST))),
    )


def _vram() -> Preset:
    left = down(("screen", _HIGH_2), ("palettes", _REST))
    middle = down(("maps", 630), ("oam", _REST))
    right = down(("tiles", 510), ("registers pixel", _REST))
    return Preset(
        "VRAM",
        "Tiles, maps, objects and palettes all at once.",
        _with_history(across((left, _WIDE_2), (middle, _REST), (right, 526))),
        _columns("palettes registers pixel", across(("tiles", _REST), ("oam", 224)), "maps"),
        _beside_screen(f"{_VRAM} registers pixel"),
    )


def _raster() -> Preset:
    left = down(("screen", _HIGH_3), ("chart palettes registers", _REST))
    middle = down(("effects hazards events", 0.56), ("frame", 0.44))
    right = down(("maps", 0.42), ("code breakpoints pixel", 0.31), ("line pipeline mode3", 0.27))
    lists = across(("effects hazards events", 0.52), ("code pixel", 0.48))
    return Preset(
        "Raster Effects",
        "The frame's effects, with the timelines, the maps and the code that they light up.",
        _with_history(across((left, _WIDE_3), (middle, 0.55), (right, 0.45))),
        _columns(
            "chart palettes registers",
            down((lists, 0.55), ("frame line pipeline mode3", 0.45)),
            "maps",
        ),
        _beside_screen(down(("effects events", 0.45), ("frame line chart maps", 0.55))),
    )


def _code() -> Preset:
    inspect = "cpu registers pixel"
    left = down(("screen", _HIGH_3), (inspect, _REST))
    right = down(("memory", 0.45), ("watch breakpoints hazards profile log events", 0.55))
    return Preset(
        "Code and Memory",
        "The program, its memory and its breakpoints.",
        _with_history(across((left, _WIDE_3), ("code", 0.5), (right, 0.5))),
        _columns(inspect, "code", right, 500),
        _beside_screen("code memory watch cpu registers pixel breakpoints log events"),
    )


def _fixing() -> Preset:
    left = down(("screen", _HIGH_2), ("hazards pixel code", _REST))
    top = across(("whatif compare", _REST), (f"{_VRAM} registers", 530))
    return Preset(
        "Try a Fix",
        "The hazards, and a large what-if beside the things that it can change.",
        _with_history(across((left, 400), (down((top, 0.66), ("line", 0.34)), _REST))),
        _columns(
            "registers oam palettes",
            down(("whatif compare", _REST), ("line", _LINE)),
            "hazards pixel code tiles maps",
            _WIDE_2,
        ),
        _beside_screen(f"hazards whatif line pixel code {_VRAM} registers"),
    )


PRESETS = {
    "default": _default(),
    "pipeline": _learning(),
    "vram": _vram(),
    "raster": _raster(),
    "code": _code(),
    "fixing": _fixing(),
}


def arrange(
    window: QMainWindow, docks: Mapping[str, QDockWidget], preset: Preset, room: QSize
) -> None:
    """Lay the docks out as `preset` says within `room`, and close the others."""
    plan = preset.plan(room)
    leave_separator(window)
    for dock in docks.values():
        dock.setFloating(False)
        dock.hide()  # first, or a saved layout has it open in its old place
        window.removeDockWidget(dock)
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, docks[_first(plan)])
    _split(window, docks, plan)
    groups = [([docks[id] for id in ids.split()], size) for ids, size in _sizes(plan, room)]
    for (front, *behind), _ in groups:
        front.show()
        for dock in behind:
            window.tabifyDockWidget(front, dock)
            dock.show()
        front.raise_()
    fronts = [tabs[0] for tabs, _ in groups]
    window.resizeDocks(fronts, [size.width() for _, size in groups], _ACROSS)
    window.resizeDocks(fronts, [size.height() for _, size in groups], _DOWN)


def leave_separator(window: QMainWindow) -> None:
    """Call before moving docks. Qt remembers the one under the pointer, and crashes if it goes."""
    nowhere = QPointF()
    QCoreApplication.sendEvent(
        window, QHoverEvent(QEvent.Type.HoverLeave, nowhere, nowhere, nowhere)
    )


def _first(part: Split | str) -> str:
    return part.split()[0] if isinstance(part, str) else _first(part.parts[0][0])


def _split(window: QMainWindow, docks: Mapping[str, QDockWidget], plan: Split | str) -> None:
    if isinstance(plan, str):
        return
    firsts = [docks[_first(part)] for part, _ in plan.parts]
    for before, after in pairwise(firsts):
        window.splitDockWidget(before, after, plan.direction)
    for part, _ in plan.parts:
        _split(window, docks, part)


def _sizes(plan: Split | str, room: QSize) -> Iterator[tuple[str, QSize]]:
    if isinstance(plan, str):
        yield plan, room
        return
    sideways = plan.direction == _ACROSS
    sizes = [size for _, size in plan.parts]
    left = (room.width() if sideways else room.height()) - SEPARATOR * (len(sizes) - 1)
    left -= sum(int(size) for size in sizes)
    shares = sum(size for size in sizes if size < 1)
    for part, size in plan.parts:
        length = int(size) or max(int(left * size / shares), 1)
        inner = QSize(length, room.height()) if sideways else QSize(room.width(), length)
        yield from _sizes(part, inner)
