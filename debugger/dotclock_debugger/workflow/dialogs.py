"""Questions for the user. Each opens a dialog and returns at once."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLabel, QWidget

if TYPE_CHECKING:
    from dotclock_debugger.shell.window import MainWindow

Chosen = Callable[[Path], object]


def choose_file(window: MainWindow, title: str, kinds: Sequence[str], chosen: Chosen) -> None:
    dialog = _file_dialog(window, title, [*kinds, "All files (*)"], chosen)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def choose_new_file(
    window: MainWindow, title: str, kinds: Sequence[str], tag: str, chosen: Chosen
) -> None:
    """`kinds` are such as "CSV (*.csv)". The name that it offers is the ROM's, then `tag`."""
    dialog = _file_dialog(window, title, kinds, chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def use(kind: str) -> None:
        dialog.setDefaultSuffix(re.findall(r"\*\.(\w+)", kind)[0])

    use(kinds[0])
    dialog.filterSelected.connect(use)
    dialog.selectFile(f"{window.game.stem}{tag}.{dialog.defaultSuffix()}")
    dialog.open()


def _file_dialog(
    window: MainWindow, title: str, kinds: Sequence[str], chosen: Chosen
) -> QFileDialog:
    key = f"folders/{title}"
    beside = window.game.path.parent if window.game.path else ""
    dialog = QFileDialog(window, title, window.settings.get(key, str(beside)))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters(kinds)

    def accept(name: str) -> None:
        window.settings.set(key, str(Path(name).parent))
        chosen(Path(name))

    dialog.fileSelected.connect(accept)
    return dialog


def ask_text(
    parent: QWidget,
    title: str,
    question: str,
    answered: Callable[[str], object],
    *,
    text: str = "",
    choices: Sequence[str] = (),
) -> None:
    dialog = QInputDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(title)
    dialog.setLabelText(question)
    for label in dialog.findChildren(QLabel):
        label.setTextFormat(Qt.TextFormat.PlainText)
    if choices:
        dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
        dialog.setComboBoxItems(choices)
    else:
        dialog.setTextValue(text)
    dialog.textValueSelected.connect(answered)
    dialog.open()
