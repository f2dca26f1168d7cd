"""File > the commands that take tiles to a paint program and back, and keep a changed ROM."""

from functools import partial
from typing import TYPE_CHECKING, cast

from dotclock_debugger.commands.command import Command, Window

if TYPE_CHECKING:
    from dotclock_debugger.views.answers.what_if.view import WhatIfView


def _export_tiles(window: Window) -> None:
    window.controller.playback.pause()  # so that they are the same when they come back
    write = partial(window.writing.start, lambda task, path: task.gb.export_tiles(path))
    window.dialogs.choose_new_file("Tiles", ["Indexed PNG (*.png)"], "-tiles", write)


def _import_tiles(window: Window) -> None:
    view = cast("WhatIfView", window.docks.show("whatif"))
    window.dialogs.choose_file("Tiles", ["Pictures (*.png *.bmp *.gif)"], view.import_tiles)


def _is_changed(window: Window) -> bool:
    sample = window.controller.sample
    return sample is not None and bool(sample.rom.edits or sample.rom.patches)


COMMANDS = (
    Command(
        "export-indexed-tiles",
        "File:hack",
        "Export Tiles to Paint…",
        _export_tiles,
        tip="Every tile, as an indexed PNG for a paint program.",
    ),
    Command(
        "import-tiles",
        "File:hack",
        "Import Painted Tiles…",
        _import_tiles,
        tip="What if shows those that differ, and can keep them in the ROM.",
    ),
    Command(
        "save-patch",
        "File:hack",
        "Save a Patch…",
        lambda window: window.game.rom_edits.save_patch(),
        tip="Your edits and the patches that are applied, as one BPS or IPS for the ROM's file.",
        enabled=_is_changed,
    ),
    Command(
        "save-rom",
        "File:hack",
        "Save a New ROM…",
        lambda window: window.game.rom_edits.save_rom(),
        tip="With your edits and the patches, and with its checksums mended.",
        enabled=_is_changed,
    ),
)
