"""Rebinding the keys of commands and of the Game Boy's buttons."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QKeySequenceEdit,
    QLineEdit,
    QTreeWidgetItem,
    QWidget,
)

from dotclock_debugger.commands.actions import Actions, menu_title
from dotclock_debugger.commands.command import Command, HeldKey
from dotclock_debugger.commands.command_list import key_table, matches
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.text import PlainLabel, describe, show_message

_Button = QDialogButtonBox.StandardButton


class KeysDialog(Dialog):
    def __init__(self, parent: QWidget, actions: Actions) -> None:
        super().__init__(parent, "Keys")
        self.resize(720, 540)
        self._actions = actions
        self._rows: list[Command | HeldKey] = [*actions.held_keys, *actions.commands]
        self._before = {row.id: actions.key(row) for row in self._rows}
        self.search = QLineEdit(placeholderText="Find a command, a button or a key")
        describe(self.search, "Search", "Lists the rows that have every word.")
        self.table = key_table("Keys")
        self._items = [
            QTreeWidgetItem(self.table, [row.text, self._where(row)]) for row in self._rows
        ]
        self.editor = QKeySequenceEdit()
        self.editor.setMaximumSequenceLength(1)
        self.editor.setClearButtonEnabled(True)
        self.note = PlainLabel("Click a row, then press its new key. Esc cancels.", dim=True)
        buttons = QDialogButtonBox(_Button.RestoreDefaults | _Button.Ok | _Button.Cancel)
        self.form.addRow(self.search)
        self.form.addRow(self.table)
        self.add_field("&Key", self.editor, "Press the new key for the chosen row.")
        self.form.addRow(self.note)
        self.form.addRow(buttons)

        self.search.textChanged.connect(self._filter)
        self.table.currentItemChanged.connect(self._show_keys)
        self.table.itemClicked.connect(lambda: self.editor.setFocus())
        self.editor.keySequenceChanged.connect(self._rebind)
        self.editor.installEventFilter(self)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self._cancel)
        buttons.button(_Button.RestoreDefaults).clicked.connect(lambda: actions.restore_keys())
        actions.rebound.connect(self._show_keys)
        self.table.setCurrentItem(self._items[0])

    def accept(self) -> None:
        if problem := self._actions.store_keys():
            show_message(self.parentWidget() or self, problem)
        super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.editor.setFocus()
        elif event.key() == Qt.Key.Key_Escape:
            self._cancel()
        else:
            super().keyPressEvent(event)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The editor would take Esc for the new key."""
        escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if escape and event.type() == QEvent.Type.KeyPress:
            self._cancel()
            return True
        return False

    def _cancel(self) -> None:
        self._actions.restore_keys(self._before)
        self.reject()

    @staticmethod
    def _where(row: Command | HeldKey) -> str:
        return "(held)" if isinstance(row, HeldKey) else menu_title(row.place)

    def _current(self) -> Command | HeldKey:
        return self._rows[self.table.currentIndex().row()]

    def _filter(self, query: str) -> None:
        for item in self._items:
            item.setHidden(not matches(query, " ".join(map(item.text, range(3)))))

    def _show_keys(self) -> None:
        for item, row in zip(self._items, self._rows, strict=True):
            item.setText(2, self._actions.key_text(row))
        self.editor.blockSignals(True)
        self.editor.setKeySequence(self._actions.key(self._current()))
        self.editor.blockSignals(False)

    def _rebind(self, key: QKeySequence) -> None:
        row = self._current()
        if isinstance(row, HeldKey) and not key.isEmpty():
            key = QKeySequence(key[0].key())  # type: ignore[index]  # held keys ignore modifiers
        if QKeySequence(key.toString()) != key:  # such as a dead key
            self.note.setText("That key has no name to store it by. Choose another.")
            self._show_keys()
            return
        loser = self._actions.rebind(row, key)
        self.note.setText(f"“{loser.text}” had that key, and now has none." if loser else "")
