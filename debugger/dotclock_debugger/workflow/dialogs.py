"""Questions for the user. Each opens a dialog and returns at once."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QLabel, QMessageBox, QWidget

from dotclock_debugger.settings import Settings
from dotclock_debugger.widgets.text import show_message

Chosen = Callable[[Path], object]


class Dialogs:
    def __init__(self, parent: QWidget, settings: Settings) -> None:
        self.parent, self._settings = parent, settings
        self.folder: Path | None = None  # of the open ROM
        self.stem = "demo"  # its name, to name new files by

    def report(self, text: str) -> QMessageBox:
        """Show a problem."""
        return show_message(self.parent, text)

    def choose_file(self, title: str, kinds: Sequence[str], chosen: Chosen) -> None:
        dialog = self._file_dialog(title, [*kinds, "All files (*)"], chosen)
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.open()

    def choose_folder(self, title: str, chosen: Chosen) -> None:
        dialog = self._file_dialog(title, [], chosen)
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.open()

    def choose_new_file(self, title: str, kinds: Sequence[str], tag: str, chosen: Chosen) -> None:
        """`kinds` are such as "CSV (*.csv)". The name that it offers is the ROM's, then `tag`."""
        dialog = self._file_dialog(title, kinds, chosen)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

        def use(kind: str) -> None:
            dialog.setDefaultSuffix(re.findall(r"\*\.(\w+)", kind)[0])

        use(kinds[0])
        dialog.filterSelected.connect(use)
        dialog.selectFile(f"{self.stem}{tag}.{dialog.defaultSuffix()}")
        dialog.open()

    def _file_dialog(self, title: str, kinds: Sequence[str], chosen: Chosen) -> QFileDialog:
        key = f"folders/{title}"
        beside = self.folder or ""
        dialog = QFileDialog(self.parent, title, self._settings.get(key, str(beside)))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setNameFilters(kinds)

        def accept(name: str) -> None:
            self._settings.set(key, str(Path(name).parent))
            chosen(Path(name))

        dialog.fileSelected.connect(accept)
        return dialog

    def ask_text(
        self,
        title: str,
        question: str,
        answered: Callable[[str], object],
        *,
        text: str = "",
        choices: Sequence[str] = (),
    ) -> None:
        dialog = QInputDialog(self.parent)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(title)
        dialog.setLabelText(question)
        for label in dialog.findChildren(QLabel):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        if choices:
            dialog.setOption(QInputDialog.InputDialogOption.UseListViewForComboBoxItems)
            dialog.setComboBoxItems(choices)
        if text:
            dialog.setTextValue(text)
        dialog.textValueSelected.connect(answered)
        dialog.open()
