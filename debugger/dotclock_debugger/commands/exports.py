"""File > Export."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from dotclock_debugger.commands.command import Command, Window
from dotclock_debugger.views.table import VIEWS, ViewEntry

if TYPE_CHECKING:
    from dotclock_debugger.workflow.exporting.exports import Exports

_PICTURES = {
    "screen": "The last finished frame, 160 \u00d7 144, in raw colours.",
    "tiles": "Every tile, sixteen across, with its colour indices as greys.",
    "maps": "Both tile maps, side by side.",
}


def exports_of(window: Window) -> "Exports":
    from dotclock_debugger.workflow.exporting.exports import (
        Exports,  # only now, since it is slow to load
    )

    return Exports(window.controller, window.notices, window.dialogs, window.writing)


def _animate(window: Window) -> None:
    from dotclock_debugger.workflow.exporting.animation import AnimationDialog

    window.controller.playback.pause()
    seen = {id: dock for id, dock in window.docks.items() if dock.seen}
    AnimationDialog(window.controller, window.notices, window.dialogs, window.writing, seen).open()


def _run(export: Callable[["Exports"], object], window: Window) -> None:
    export(exports_of(window))


def _picture(name: str) -> tuple[Command, Command]:
    screen, tip = name == "screen", _PICTURES[name]
    save = partial(_run, lambda exports: exports.save_picture(name))
    copy = partial(_run, lambda exports: exports.copy_picture(name))
    title = name.title()
    return (
        Command(f"export-{name}", "File/Export", f"{title} as PNG…", save, "F12" * screen, tip),
        Command(f"copy-{name}", "File/Copy a Picture", title, copy, "Shift+F12" * screen, tip),
    )


def _view(entry: ViewEntry) -> tuple[Command, Command]:
    def seen(window: Window) -> bool:
        return window.docks[entry.id].seen and window.controller.sample is not None

    def save(window: Window) -> None:
        exports_of(window).save_view(entry.id, window.docks[entry.id])

    def copy(window: Window) -> None:
        exports_of(window).copy_view(window.docks[entry.id])

    text = f"{entry.title} View"
    return (
        Command(
            f"export-view-{entry.id}", "File/Export/A View as PNG", f"{text}…", save, enabled=seen
        ),
        Command(f"copy-view-{entry.id}", "File/Copy a Picture:views", text, copy, enabled=seen),
    )


def _data(id: str, text: str, export: Callable[["Exports"], object], tip: str) -> Command:
    return Command(f"export-{id}", "File/Export:data", text, partial(_run, export), tip=tip)


COMMANDS = (
    *(command for name in _PICTURES for command in _picture(name)),
    *(command for entry in VIEWS for command in _view(entry)),
    Command(
        "export-animation",
        "File/Export",
        "Animation…",
        _animate,
        tip="Frames, lines or dots from the cursor on, of the picture or of any view.",
    ),
    _data("2bpp", "Tiles as .2bpp…", lambda it: it.save_2bpp(), "Every tile, as in VRAM."),
    _data("names", "Names as .sym…", lambda it: it.save_names(), "Yours, and the linker's."),
    _data("events", "Events…", lambda it: it.save_events(), "This frame's, as CSV or JSON."),
    _data("lines", "Line Lengths…", lambda it: it.save_lines(), "This frame's, as CSV or JSON."),
    _data("signals", "Signals…", lambda it: it.save_signals(), "This frame's dots, as VCD or CSV."),
)
