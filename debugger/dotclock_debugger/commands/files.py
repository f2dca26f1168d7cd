"""The File menu."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from dotclock_debugger.commands.command import Command, always

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow


def _open(window: MainWindow) -> None:
    dialog = QFileDialog(window, "Open a ROM")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.fileSelected.connect(lambda name: window.game.open(Path(name)))
    dialog.open()


COMMANDS = (
    Command("open", "File:open", "Open…", _open, "Ctrl+O", "Open a ROM.", "open", enabled=always),
    Command(
        "open-demo",
        "File:open",
        "Open the Demo Cartridge",
        lambda window: window.game.open(None),
        tip="A small program of raster effects, made to be stepped through.",
        enabled=always,
    ),
    Command("quit", "File:quit", "Quit", lambda window: window.close(), "Ctrl+Q", enabled=always),
)
