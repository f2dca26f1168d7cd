"""Makes commands of the tools in a view's title bar, once the view is built."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from dotclock_debugger.commands.command import Command
from dotclock_debugger.views.table import VIEWS, ViewEntry
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.tools import MenuButton, ToolButton

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

MENU = "View/Options"


def connect_menus(window: MainWindow) -> None:
    window.commands.menus[MENU].aboutToShow.connect(partial(_list_views, window))


def _list_views(window: MainWindow) -> None:
    """In the order of the View menu, whichever was built first."""
    window.build_views()
    menus = window.commands.menus
    for entry in VIEWS:
        if menu := menus.get(f"{MENU}/{entry.title}"):
            menus[MENU].addAction(menu.menuAction())


def add_commands(window: MainWindow, entry: ViewEntry, view: View) -> None:
    """Their ids start with the view's, as in "screen/layers/window"."""
    place = f"{MENU}/{entry.title}"
    for tool in view.tools:
        if isinstance(tool, MenuButton):
            menu = tool.menu()
            window.commands.menu(place).addMenu(menu)
            for option in _options(menu):
                command = Command(
                    _id(entry.id, menu.title(), option.text()),
                    f"{place}/{menu.title()}",
                    option.text(),
                    lambda window: window.show_view(entry.id),
                    tip=option.statusTip() or tool.accessibleDescription(),
                )
                window.commands.add(command, option)
        elif isinstance(tool, ToolButton):
            command = Command(
                _id(entry.id, tool.accessibleName()),
                place,
                tool.accessibleName(),
                partial(_click, entry, tool),
                tip=tool.accessibleDescription(),
                enabled=partial(_is_enabled, tool),
            )
            window.commands.menu(place).addAction(window.commands.add(command))


def _options(menu: QMenu) -> Iterator[QAction]:
    return (action for action in menu.actions() if not action.isSeparator())


def _id(*parts: str) -> str:
    return "/".join("-".join(part.lower().split()) for part in parts)


def _is_enabled(tool: ToolButton, window: MainWindow) -> bool:
    return tool.isEnabled()


def _click(entry: ViewEntry, tool: ToolButton, window: MainWindow) -> None:
    window.show_view(entry.id)
    tool.click()
