"""Every command and held key. Menus, toolbar, key bindings and the command list come from here."""

from dotclock_debugger.commands import files, machine, transport, window

COMMANDS = (
    *files.COMMANDS,
    *transport.COMMANDS,
    *machine.COMMANDS,
    *window.COMMANDS,
)

HELD_KEYS = (*transport.HELD_KEYS,)

# The menus from top to bottom, as "Menu/Submenu:section". A line parts the sections.
PLACES = (
    "File:open",
    "File:quit",
    "Run",
    "Run:forward",
    "Run:back",
    "Run:go",
    "Run:sample",
    "Run/Speed",
    "Run/Speed:change",
    "Machine/Model",
    "Machine:sound",
    "Machine/Volume",
    "View/Layout",
    "View/Theme",
    "View:views",
    "View:selection",
    "Help",
    "Help:about",
)

# Commands by id, in groups.
TOOLBAR = (
    ("open", "reset"),
    ("frame-back", "line-back", "dot-back", "run", "dot-forward", "line-forward", "frame-forward"),
    ("mode-back", "mode-forward", "go-to"),
)
