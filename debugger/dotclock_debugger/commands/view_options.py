"""Makes commands of the tools in a view's title bar, once the view is built."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.commands.command import Command, Window
from dotclock_debugger.views.table import VIEWS, ViewEntry
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.tools import MenuButton, ToolButton

MENU = "View/Options"


def connect_menus(window: Window, actions: Actions) -> None:
    actions.menus[MENU].aboutToShow.connect(partial(_list_views, window, actions))


def _list_views(window: Window, actions: Actions) -> None:
    """In the order of the View menu, whichever was built first."""
    window.docks.build_all()
    menus = actions.menus
    for entry in VIEWS:
        if menu := menus.get(f"{MENU}/{entry.title}"):
            menus[MENU].addAction(menu.menuAction())


def add_commands(actions: Actions, entry: ViewEntry, view: View) -> None:
    """Their ids start with the view's, as in "screen/layers/window"."""
    place = f"{MENU}/{entry.title}"
    for tool in view.tools:
        if isinstance(tool, MenuButton):
            menu = tool.menu()
            actions.menu(place).addMenu(menu).setMenuRole(QAction.MenuRole.NoRole)
            for option in _options(menu):
                command = Command(
                    _id(entry.id, menu.title(), option.text()),
                    f"{place}/{menu.title()}",
                    option.text(),
                    lambda window: window.docks.show(entry.id),
                    tip=option.statusTip() or tool.accessibleDescription(),
                )
                actions.add(command, option)
        elif isinstance(tool, ToolButton):
            command = Command(
                _id(entry.id, tool.accessibleName()),
                place,
                tool.accessibleName(),
                partial(_click, entry, tool),
                tip=tool.accessibleDescription(),
                enabled=partial(_is_enabled, tool),
            )
            actions.menu(place).addAction(actions.add(command))


def _options(menu: QMenu) -> Iterator[QAction]:
    return (action for action in menu.actions() if not action.isSeparator())


def _id(*parts: str) -> str:
    return "/".join("-".join(part.lower().split()) for part in parts)


def _is_enabled(tool: ToolButton, window: Window) -> bool:
    return tool.isEnabled()


def _click(entry: ViewEntry, tool: ToolButton, window: Window) -> None:
    window.docks.show(entry.id)
    tool.click()
