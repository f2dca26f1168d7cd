"""The shape of a row in the table of commands."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from PySide6.QtCore import QSize

from dotclock_debugger.docks.area import Docks
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.frame_effects import FrameEffects
from dotclock_debugger.engine.preferences import Preferences
from dotclock_debugger.engine.selection import Selector
from dotclock_debugger.settings import Settings
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.exporting.writing import Writing
from dotclock_debugger.workflow.game import Game
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.rebuilds import Rebuilds
from dotclock_debugger.workflow.restarts import Restarts


class Guide(Protocol):
    """The guided tour."""

    def can(self, what: str) -> bool: ...
    def start(self) -> None: ...
    def next(self) -> None: ...
    def back(self) -> None: ...
    def do(self) -> None: ...
    def again(self) -> None: ...
    def leave(self) -> None: ...


class Window(Protocol):
    """What a command may act on."""

    settings: Settings
    preferences: Preferences
    controller: Controller
    selector: Selector
    effects: FrameEffects
    game: Game
    restarts: Restarts
    rebuilds: Rebuilds
    notices: Notices
    dialogs: Dialogs
    writing: Writing
    docks: Docks

    @property
    def tour(self) -> Guide: ...
    def apply_preset(self, name: str) -> None: ...
    def room_for_docks(self) -> QSize: ...
    def toggle_full_screen(self) -> None: ...
    def describe_gamepads(self) -> str: ...
    def list_commands(self, *, to_rebind: bool) -> None: ...
    def show_manual(self) -> None: ...
    def close(self) -> bool: ...


def has_game(window: Window) -> bool:
    return window.controller.sample is not None


def always(window: Window) -> bool:
    return True


@dataclass(frozen=True)
class Command:
    """One menu item, with its key, its toolbar icon and its entry in the command list."""

    id: str
    place: str  # a section of a menu, one of `table.PLACES`
    text: str
    run: Callable[[Window], object]
    key: str = ""
    tip: str = ""
    icon: str = ""
    repeats: bool = False  # while its key is held
    enabled: Callable[[Window], bool] = has_game
    checked: Callable[[Window], bool] | None = None


@dataclass(frozen=True)
class HeldKey:
    """Something that lasts as long as its key is down, such as a button of the Game Boy."""

    id: str
    text: str
    key: str
    hold: Callable[[Window, bool], object]  # called with True, later with False
