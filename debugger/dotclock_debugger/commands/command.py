"""The shape of a row in the table of commands."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow


def has_game(window: "MainWindow") -> bool:
    return window.controller.sample is not None


def always(window: "MainWindow") -> bool:
    return True


@dataclass(frozen=True)
class Command:
    """One menu item, with its key, its toolbar icon and its entry in the command list."""

    id: str
    place: str  # a section of a menu, one of `table.PLACES`
    text: str
    run: Callable[["MainWindow"], object]
    key: str = ""
    tip: str = ""
    icon: str = ""
    repeats: bool = False  # while its key is held
    enabled: Callable[["MainWindow"], bool] = has_game
    checked: Callable[["MainWindow"], bool] | None = None


@dataclass(frozen=True)
class HeldKey:
    """Something that lasts as long as its key is down, such as a button of the Game Boy."""

    id: str
    text: str
    key: str
    hold: Callable[["MainWindow", bool], object]  # called with True, later with False
