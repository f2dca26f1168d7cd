"""The small buttons in a dock's title bar, and the remembered options behind them."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QMenu, QToolButton

from dotclock_debugger.icons import set_icon
from dotclock_debugger.settings import Settings
from dotclock_debugger.widgets.text import describe, menu_text


class ToolButton(QToolButton):
    def __init__(
        self, icon: str, name: str, tip: str, click: Callable[[], object] | None = None
    ) -> None:
        super().__init__()
        set_icon(self, icon)
        describe(self, name, tip)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        if click:
            self.clicked.connect(lambda: click())


class CommandButton(QToolButton):
    """A second way to a command of the menus."""

    def __init__(self, action: QAction) -> None:
        super().__init__()
        self.setDefaultAction(action)
        self.setAccessibleName(action.text())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)


class Option(QAction):
    """A tick in a menu, remembered unless its key is empty."""

    def __init__(self, menu: QMenu, settings: Settings, key: str, text: str, default: bool) -> None:
        super().__init__(text, menu)
        self.setCheckable(True)
        self.setChecked(settings.get(key, default) if key else default)
        if key:
            self.toggled.connect(lambda checked: settings.set(key, checked))
        menu.addAction(self)


class Choice(QActionGroup):
    """One of several menu items, remembered. `value` is its key; the first is the default."""

    def __init__(self, menu: QMenu, settings: Settings, key: str, items: Mapping[str, str]) -> None:
        super().__init__(menu)
        self._settings = settings
        self._key = key
        stored = settings.get(key, "")
        self.value = stored if stored in items else next(iter(items))
        self.items = {value: self.addAction(text) for value, text in items.items()}
        for value, action in self.items.items():
            action.setData(value)
            action.setCheckable(True)
            action.setChecked(value == self.value)
        menu.addActions(self.actions())
        self.triggered.connect(self._remember)

    def _remember(self, action: QAction) -> None:
        self.value = action.data()
        self._settings.set(self._key, self.value)


class MenuButton(ToolButton):
    """A button whose menu holds options. `changed` follows a change to any of them."""

    changed = Signal()

    def __init__(self, settings: Settings, icon: str, name: str, tip: str) -> None:
        super().__init__(icon, name, tip)
        self._settings = settings
        self._menu = QMenu(name, self)
        self._menu.setToolTipsVisible(True)
        self.setMenu(self._menu)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def option(self, key: str, text: str, default: bool = False, tip: str = "") -> Option:
        option = Option(self._menu, self._settings, key, text, default)
        option.setStatusTip(tip)
        option.toggled.connect(self.changed)
        return option

    def choice(self, key: str, items: Mapping[str, str]) -> Choice:
        self._menu.addSeparator()
        choice = Choice(self._menu, self._settings, key, items)
        choice.triggered.connect(self.changed)
        self._menu.addSeparator()
        return choice


class LinkButton(QToolButton):
    """A file and line that a click opens. It is hidden while it leads nowhere."""

    def __init__(self) -> None:
        super().__init__()
        self._follow: Callable[[], object] | None = None
        self.setObjectName("link")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        describe(self, "Line of source", "Opens it in your editor.")
        self.clicked.connect(lambda: self._follow and self._follow())
        self.hide()

    def lead_to(self, text: str, follow: Callable[[], object] | None) -> None:
        self._follow = follow
        self.setText(menu_text(text))
        self.setVisible(follow is not None)
