"""Views, layouts, themes and help."""

from PySide6.QtWidgets import QMessageBox

from dotclock_debugger.commands.command import Command, Window, always
from dotclock_debugger.docks.layouts import PRESETS
from dotclock_debugger.options import version
from dotclock_debugger.theme import CHOICES, theme
from dotclock_debugger.views.table import VIEWS, ViewEntry
from dotclock_debugger.widgets.text import show_message


def _view(entry: ViewEntry) -> Command:
    def toggle(window: Window) -> None:
        dock = window.docks[entry.id]
        if dock.seen:
            dock.close()
        else:
            window.docks.show(entry.id)
            dock.setFocus()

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


def _deselect(window: Window) -> None:
    window.selector.clear()
    window.effects.choose(None)


def _about(window: Window) -> None:
    text = (
        f"dotclock {version()}\n\nA Game Boy and Game Boy Color emulator with a dot-by-dot "
        f"debugger for its PPU. MIT licence.\n\nSettings are kept in {window.settings.path}"
    )
    show_message(window.dialogs.parent, text, kind=QMessageBox.Icon.Information)


COMMANDS = (
    *map(_view, VIEWS),
    *(_preset(number, name) for number, name in enumerate(PRESETS, 1)),
    *map(_theme, CHOICES),
    Command(
        "full-screen",
        "View:selection",
        "Full Screen",
        lambda window: window.toggle_full_screen(),
        "Alt+Return",
        "Let the Screen fill the display. Esc brings the window back.",
    ),
    Command(
        "deselect",
        "View:selection",
        "Clear the Selection",
        _deselect,
        "Esc",
        "Stop lighting up the chosen pixel, object, map cell, tile or effect.",
    ),
    Command(
        "manual",
        "Help",
        "Manual",
        lambda window: window.show_manual(),
        "F1",
        "Read about the view that has the focus, or search the whole manual.",
        enabled=always,
    ),
    Command(
        "keys",
        "Help",
        "Keys…",
        lambda window: window.list_commands(to_rebind=True),
        "Ctrl+K",
        "See and change the keys of the commands and of the Game Boy's buttons.",
        "keyboard",
        enabled=always,
    ),
    Command(
        "commands",
        "Help",
        "Find a Command…",
        lambda window: window.list_commands(to_rebind=False),
        "Ctrl+Shift+P",
        "Search all the menus.",
        "search",
        enabled=always,
    ),
    Command("about", "Help:about", "About dotclock", _about, enabled=always),
)
