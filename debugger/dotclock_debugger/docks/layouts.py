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


# The Screen's dock at two and three times the picture's size.
_WIDE_2, _HIGH_2, _WIDE_3, _HIGH_3 = 330, 336, 492, 480
_REST = 0.99  # the only share among parts of fixed size
_VRAM = "tiles maps oam palettes"
_INSPECT = "registers pixel effects code memory breakpoints hazards"
_INSPECT_FEW = "registers pixel effects code hazards"
_TIMING = across(("frame", 0.7), ("mode3", 0.3))


def _with_history(body: Split) -> Split:
    return down((body, _REST), ("history", 54))


def _learning(high: int, middle: str, right: str) -> Split:
    top = across(("screen", _WIDE_2), (middle, 0.51), (right, 0.49))
    return down((top, high), ("pipeline", 0.45), ("line", 0.55))


def _vram(maps_high: int, tiles_wide: int, tiles_high: int) -> Split:
    left = down(("screen", _HIGH_2), ("palettes", _REST))
    middle = down(("maps", maps_high), ("oam", _REST))
    right = down(("tiles", tiles_high), ("registers pixel", _REST))
    return _with_history(across((left, _WIDE_2), (middle, _REST), (right, tiles_wide)))


def _raster(wide: int, high: int, right: Split) -> Split:
    left = down(("screen", high), ("chart palettes registers", _REST))
    middle = down(("effects hazards events", 0.56), ("frame", 0.44))
    return _with_history(across((left, wide), (middle, 0.55), (right, 0.45)))


def _code(wide: int, high: int) -> Split:
    left = down(("screen", high), ("cpu registers pixel", _REST))
    right = down(("memory", 0.6), ("breakpoints log events", 0.4))
    return _with_history(across((left, wide), ("code", 0.5), (right, 0.5)))


def _fixing(wide: int, high: int, vram_wide: int) -> Split:
    left = down(("screen", high), ("hazards pixel code", _REST))
    top = across(("whatif compare", _REST), (f"{_VRAM} registers", vram_wide))
    return _with_history(across((left, wide), (down((top, 0.66), ("line", 0.34)), _REST)))


_DEFAULT_LARGE = across(
    (
        down(
            (across(("screen", _WIDE_3), ("frame", 0.72), ("mode3", 0.28)), _HIGH_3),
            ("pipeline", 0.45),
            ("line", 0.55),
        ),
        _REST,
    ),
    (down((_VRAM, 532), (_INSPECT, _REST)), 530),
)
_DEFAULT_SMALL = across(
    (down(("screen", _HIGH_2), (_INSPECT_FEW, _REST)), _WIDE_2),
    (
        down(
            (across(("frame", 0.73), ("mode3", 0.27), (_VRAM, 404)), 0.42),
            ("pipeline", 0.27),
            ("line", 0.31),
        ),
        _REST,
    ),
)

PRESETS = {
    "default": Preset(
        "Reset to the Default",
        "The Screen, the pipeline, both timelines and VRAM together.",
        _with_history(_DEFAULT_LARGE),
        _with_history(_DEFAULT_SMALL),
    ),
    "pipeline": Preset(
        "Learn the Pipeline",
        "A large pipeline and line timeline, beside the tiles and objects that they fetch.",
        _learning(400, "tiles maps", "oam registers"),
        _learning(_HIGH_2, "oam tiles maps", "registers"),
    ),
    "vram": Preset(
        "VRAM",
        "Tiles, maps, objects and palettes all at once.",
        _vram(630, 526, 510),
        _vram(372, 420, 320),
    ),
    "raster": Preset(
        "Raster Effects",
        "The frame's effects, with the timelines, the maps and the code that they light up.",
        _raster(
            _WIDE_3,
            _HIGH_3,
            down(("maps", 0.42), ("code breakpoints pixel", 0.31), ("line pipeline mode3", 0.27)),
        ),
        _raster(_WIDE_2, _HIGH_2, down(("maps", 0.56), ("code line pipeline mode3 pixel", 0.44))),
    ),
    "code": Preset(
        "Code and Memory",
        "The program, its memory and its breakpoints.",
        _code(_WIDE_3, _HIGH_3),
        _code(_WIDE_2, _HIGH_2),
    ),
    "fixing": Preset(
        "Try a Fix",
        "The hazards, and a large what-if beside the things that it can change.",
        _fixing(_WIDE_2 + 70, _HIGH_2, 530),
        _fixing(_WIDE_2, _HIGH_2, 350),
    ),
}


def arrange(
    window: QMainWindow, docks: Mapping[str, QDockWidget], preset: Preset, room: QSize
) -> None:
    """Lay the docks out as `preset` says within `room`, and close the others."""
    large = room.width() >= 1700 and room.height() >= 880
    plan = preset.large if large else preset.small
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
