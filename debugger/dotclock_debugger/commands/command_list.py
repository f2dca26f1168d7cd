"""The searchable list of every command."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from dotclock_debugger.commands.actions import Actions, menu_path, menu_title
from dotclock_debugger.commands.command import Command
from dotclock_debugger.theme import color
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.text import PlainLabel, describe

_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


def matches(query: str, text: str) -> bool:
    return all(word in text.casefold() for word in query.casefold().split())


def key_table(name: str) -> QTreeWidget:
    """An empty list with columns for a command, its menu and its key."""
    table = QTreeWidget()
    table.setAccessibleName(name)
    table.setHeaderLabels(["Command", "Menu", "Key"])
    table.setRootIsDecorated(False)
    table.setUniformRowHeights(True)
    table.header().setStretchLastSection(False)
    table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    return table


class CommandList(Dialog):
    def __init__(self, parent: QWidget, actions: Actions) -> None:
        super().__init__(parent, "Commands")
        self.resize(720, 420)
        self._actions = actions
        self._shown: list[Command] = []
        self.search = QLineEdit(placeholderText="Type to find a command")
        describe(self.search, "Search", "Lists the commands that have every word. Enter runs one.")
        self.table = key_table("Commands")
        self.table.setHeaderHidden(True)
        self._tip = PlainLabel(dim=True, wrap=True)
        for widget in (self.search, self.table, self._tip):
            self.form.addRow(widget)
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self._run)
        self.table.itemActivated.connect(self._run)
        self.table.currentItemChanged.connect(self._explain)
        actions.refresh()
        self._fill("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _LIST_KEYS:
            self.table.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _fill(self, query: str) -> None:
        found = [
            command
            for command in self._actions.commands
            if self._actions[command.id].isEnabled()
            and matches(query, f"{menu_path(command.place)} {command.text} {command.tip}")
        ]
        self.table.clear()
        self._shown = sorted(found, key=lambda command: not matches(query, command.text))
        for command in self._shown:
            menu = menu_title(command.place)
            item = QTreeWidgetItem([command.text, menu, self._actions.key_text(command)])
            item.setForeground(1, color("dim"))
            self.table.addTopLevelItem(item)
        self.table.setCurrentIndex(self.table.model().index(0, 0))
        self._explain()

    def _current(self) -> Command | None:
        row = self.table.currentIndex().row()
        return self._shown[row] if 0 <= row < len(self._shown) else None

    def _explain(self) -> None:
        command = self._current()
        self._tip.setText(command.tip if command else "No command matches.")

    def _run(self) -> None:
        if command := self._current():
            self.accept()
            self._actions[command.id].trigger()
