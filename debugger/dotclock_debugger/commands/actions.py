"""Turns the table of commands into menus and keys, and keeps the user's own bindings."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from dotclock_debugger.commands.command import Command, HeldKey, Window
from dotclock_debugger.commands.mac_keys import default_key
from dotclock_debugger.icons import set_icon
from dotclock_debugger.widgets.text import tooltip

# macOS moves an item with a role into the application's menu. Left alone, Qt guesses each role from
# the item's text, and takes "Options" for Preferences.
_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}
_MNEMONICS = {"History": "Hi&story"}  # Alt+H is Help's


def menu_path(place: str) -> str:
    """ "Run/Speed:slow" is the section "slow" of the menu "Run/Speed"."""
    return place.partition(":")[0]


def menu_title(place: str) -> str:
    return menu_path(place).replace("/", " > ")


class Actions(QObject):
    """`actions["run"]` is the QAction of a command, `actions.menus["Run/Speed"]` a menu."""

    rebound = Signal()

    def __init__(
        self,
        owner: QMainWindow,
        window: Window,
        commands: Sequence[Command],
        held_keys: Sequence[HeldKey],
        places: Sequence[str],
    ) -> None:
        super().__init__(owner)
        self._owner, self._window = owner, window
        self.commands = sorted(commands, key=lambda command: places.index(command.place))
        self.held_keys = held_keys
        self.menus: dict[str, QMenu] = {}
        self._actions: dict[str, QAction] = {}
        for command in commands:
            self._connect(command, self._create(command))
        self._held_by_key: dict[QKeySequence, HeldKey] = {}
        self._own_keys: dict[str, QKeySequence] = {}  # those that the user chose, by id
        self._down: dict[int, HeldKey] = {}
        self._fill_menus(places)
        self._apply_keys()

    def __getitem__(self, command: str) -> QAction:
        return self._actions[command]

    def add(self, command: Command, action: QAction | None = None) -> QAction:
        """Add a command that is in no table. The caller puts its action into a menu."""
        action = action or self._create(command)
        self.commands.append(command)
        self._connect(command, action)
        if self._stored_key(command) is None:
            self._apply_key(command)
        else:
            self._apply_keys()
        return action

    def refresh(self) -> None:
        """Ask each command again whether it is enabled and ticked."""
        for command in self.commands:
            self[command.id].setEnabled(command.enabled(self._window))
            if command.checked:
                self[command.id].setChecked(command.checked(self._window))

    def key(self, row: Command | HeldKey) -> QKeySequence:
        """The user's own, or else the default, unless the user has given that to another row."""
        default = QKeySequence(default_key(row.key))
        is_taken = default in self._own_keys.values()
        return self._own_keys.get(row.id, QKeySequence() if is_taken else default)

    def key_text(self, row: Command | HeldKey) -> str:
        return self.key(row).toString(QKeySequence.SequenceFormat.NativeText)

    def held_key_text(self, id: str) -> str:
        return next(self.key_text(key) for key in self.held_keys if key.id == id)

    def rebind(self, row: Command | HeldKey, key: QKeySequence) -> Command | HeldKey | None:
        """Bind `key` to `row`, and return the row that loses it, if any."""
        rows: list[Command | HeldKey] = [*self.commands, *self.held_keys]
        loser = next((r for r in rows if r is not row and self.key(r) == key), None)
        if key.isEmpty():
            loser = None
        if loser:
            self._window.settings.set(f"keys/{loser.id}", "")
        self._window.settings.set(f"keys/{row.id}", key.toString())
        self._apply_keys()
        return loser

    def store_keys(self) -> str | None:
        """The result is why they will not be remembered."""
        return self._window.settings.save()

    def restore_keys(self, keys: Mapping[str, QKeySequence] | None = None) -> None:
        """To those given by id, or else to the defaults."""
        self._window.settings.remove("keys")
        rows: list[Command | HeldKey] = [*self.commands, *self.held_keys]
        for row in rows:
            if keys is not None and keys[row.id] != QKeySequence(default_key(row.key)):
                self._window.settings.set(f"keys/{row.id}", keys[row.id].toString())
        self._apply_keys()

    def handle_key(self, event: QKeyEvent) -> None:
        """Take a key that no widget wanted, from the window or from a floating dock."""
        if event.type() == QKeyEvent.Type.KeyRelease:
            if not event.isAutoRepeat() and (held := self._down.pop(event.key(), None)):
                held.hold(self._window, False)
            return
        held = self._held_by_key.get(QKeySequence(event.key()))
        if held is None:
            event.ignore()
        elif event.key() not in self._down:
            self._down[event.key()] = held
            held.hold(self._window, True)

    def release_keys(self) -> None:
        """Let go of everything, for when the release of a key would go to another window."""
        while self._down:
            self._down.popitem()[1].hold(self._window, False)

    def _stored_key(self, row: Command | HeldKey) -> QKeySequence | None:
        unset = "\0"
        text = self._window.settings.get(f"keys/{row.id}", unset)
        return None if text == unset else QKeySequence(text)

    def _create(self, command: Command) -> QAction:
        action = QAction(command.text, self._owner)
        action.setCheckable(command.checked is not None)
        if command.icon:
            set_icon(action, command.icon)
        return action

    def _connect(self, command: Command, action: QAction) -> None:
        self._actions[command.id] = action
        action.setObjectName(command.id)
        action.setMenuRole(_ROLES.get(command.id, QAction.MenuRole.NoRole))
        action.setStatusTip(command.tip)
        action.setAutoRepeat(command.repeats)
        action.setShortcutContext(Qt.ShortcutContext.ApplicationShortcut)
        action.triggered.connect(partial(self._run, command))
        self._owner.addAction(action)

    def _run(self, command: Command, checked: bool = False) -> None:
        command.run(self._window)
        if command.checked:
            self.refresh()

    def _fill_menus(self, places: Sequence[str]) -> None:
        for place in places:
            menu = self.menu(menu_path(place))
            menu.addSeparator()  # Qt hides one that is first, last or doubled
            menu.addActions([self[c.id] for c in self.commands if c.place == place])

    def menu(self, path: str) -> QMenu:
        """It is made if it is not there."""
        if path not in self.menus:
            parent, _, title = path.rpartition("/")
            menu = self.menus[path] = QMenu(
                title if parent else _MNEMONICS.get(title, f"&{title}"), self._owner
            )
            menu.menuAction().setMenuRole(QAction.MenuRole.NoRole)
            menu.aboutToShow.connect(self.refresh)
            if not parent:
                self._owner.menuBar().addMenu(menu)
            else:
                outer = self.menu(parent)
                if outer.actions() and not outer.actions()[-1].menu():
                    outer.addSeparator()
                outer.addMenu(menu)
        return self.menus[path]

    def _apply_key(self, command: Command) -> None:
        action, key = self[command.id], self.key_text(command)
        action.setShortcut(self.key(command))
        action.setToolTip(tooltip(command.tip, command.text + (f"  ({key})" if key else "")))

    def _apply_keys(self) -> None:
        rows: list[Command | HeldKey] = [*self.commands, *self.held_keys]
        stored = {row.id: self._stored_key(row) for row in rows}
        self._own_keys = {id: key for id, key in stored.items() if key is not None}
        for command in self.commands:
            self._apply_key(command)
        self._held_by_key = {self.key(held): held for held in self.held_keys}
        self.rebound.emit()
