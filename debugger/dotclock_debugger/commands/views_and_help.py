"""Views, layouts, themes and help."""

from __future__ import annotations

from functools import partial
from importlib import metadata
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMessageBox

from dotclock_debugger.commands.command import Command, always
from dotclock_debugger.commands.command_list import CommandList
from dotclock_debugger.commands.keys_dialog import KeysDialog
from dotclock_debugger.docks.layouts import PRESETS
from dotclock_debugger.engine.selection import Selection
from dotclock_debugger.theme import CHOICES, theme
from dotclock_debugger.views.table import VIEWS, ViewEntry
from dotclock_debugger.widgets.text import show_message

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow


def _view(entry: ViewEntry) -> Command:
    def toggle(window: MainWindow) -> None:
        dock = window.docks[entry.id]
        if dock.seen:
            dock.close()
        else:
            window.show_view(entry.id)

    return Command(
        f"view-{entry.id}",
        "View:views",
        entry.title,
        toggle,
        entry.key,
        entry.tip,
        enabled=always,
        checked=lambda window: window.docks[entry.id].seen,
    )


def _preset(number: int, name: str) -> Command:
    return Command(
        f"layout-{name}",
        "View/Layout",
        PRESETS[name].title,
        lambda window: window.apply_preset(name),
        f"Ctrl+Alt+{number}",
        PRESETS[name].tip,
        enabled=always,
    )


def _theme(choice: str) -> Command:
    return Command(
        f"theme-{choice}",
        "View/Theme",
        CHOICES[choice],
        lambda window: window.preferences.set_theme(choice),
        enabled=always,
        checked=lambda window: theme().choice == choice,
    )


def _list_commands(dialog: type[KeysDialog | CommandList], window: MainWindow) -> None:
    window.build_views()
    dialog(window, window.commands).open()


def _about(window: MainWindow) -> None:
    try:
        version = metadata.version("dotclock")
    except metadata.PackageNotFoundError:
        version = "(not installed)"
    text = (
        f"dotclock {version}\n\nA Game Boy and Game Boy Color emulator with a dot-by-dot debugger "
        f"for its PPU. MIT licence.\n\nSettings are kept in {window.settings.path}"
    )
    show_message(window, text, kind=QMessageBox.Icon.Information)


COMMANDS = (
    *map(_view, VIEWS),
    *(_preset(number, name) for number, name in enumerate(PRESETS, 1)),
    *map(_theme, CHOICES),
    Command(
        "deselect",
        "View:selection",
        "Clear the Selection",
        lambda window: window.controller.select(Selection()),
        "Esc",
        "Stop lighting up the chosen pixel, object, map cell or tile.",
    ),
    Command(
        "keys",
        "Help",
        "Keys…",
        partial(_list_commands, KeysDialog),
        "Ctrl+K",
        "See and change the keys of the commands and of the Game Boy's buttons.",
        "keyboard",
        enabled=always,
    ),
    Command(
        "commands",
        "Help",
        "Find a Command…",
        partial(_list_commands, CommandList),
        "Ctrl+Shift+P",
        "Search all the menus.",
        "search",
        enabled=always,
    ),
    Command("about", "Help:about", "About dotclock", _about, enabled=always),
)
