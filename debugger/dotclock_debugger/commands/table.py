"""Every command and held key. Menus, toolbar, key bindings and the command list come from here."""

from dotclock_debugger.commands import (
    debugging,
    exports,
    files,
    hacking,
    machine,
    running,
    touring,
    view_options,
    views_and_help,
)

COMMANDS = (
    *files.COMMANDS,
    *hacking.COMMANDS,
    *exports.COMMANDS,
    *running.COMMANDS,
    *debugging.COMMANDS,
    *machine.COMMANDS,
    *touring.COMMANDS,
    *views_and_help.COMMANDS,
)

HELD_KEYS = (*running.HELD_KEYS, *debugging.HELD_KEYS)

# Each has some menus list what there is as they open.
MENU_FILLERS = (files.connect_menus, debugging.connect_menus, view_options.connect_menus)

# The menus from top to bottom, as "Menu/Submenu:section". A line parts the sections.
PLACES = (
    "File:open",
    "File/Open Recent",
    "File:build",
    "File:hack",
    "File:slots",
    "File/Slot",
    "File:states",
    "File/Other Emulators",
    "File/Battery Save",
    "File/Export",
    "File/Export:data",
    "File/Export/A View as PNG",
    "File/Copy a Picture",
    "File/Copy a Picture:views",
    "File:quit",
    "Run",
    "Run:forward",
    "Run:back",
    "Run:go",
    "Run:sample",
    "Run/Speed",
    "Run/Speed:change",
    "Debug",
    "Debug:lines",
    "Debug:breakpoints",
    "History",
    "History:edits",
    "History:bookmarks",
    "History/Bookmarks",
    "History/Branches",
    "Machine/Model",
    "Machine/Boot ROM",
    "Machine:power",
    "Machine:sound",
    "Machine/Volume",
    "View/Layout",
    "View/Theme",
    view_options.MENU,
    "View:views",
    "View:selection",
    "Help:tour",
    "Help/In the Tour",
    "Help",
    "Help:about",
)

# Commands by id, in groups.
TOOLBAR = (
    ("open", "reset"),
    ("frame-back", "line-back", "dot-back", "run", "dot-forward", "line-forward", "frame-forward"),
    ("mode-back", "mode-forward", "go-to"),
)
