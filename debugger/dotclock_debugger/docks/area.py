"""All the docks of a window: showing one, refreshing them, and their tabs."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow, QTabBar

from dotclock_debugger.docks.dock import Dock
from dotclock_debugger.docks.layouts import leave_separator
from dotclock_debugger.views.table import VIEWS
from dotclock_debugger.views.view import Context, View

_WATCHED = "watchedForClicks"


def _room(dock: Dock) -> int:
    """For a view that joins it as a tab. The Screen is the last to be covered."""
    return dock.width() * dock.height() if dock.seen and dock.entry.id != "screen" else 0


class Docks(dict[str, Dock]):
    """By the id of their view."""

    def __init__(self, area: QMainWindow, context: Context) -> None:
        super().__init__({entry.id: Dock(area, entry, context) for entry in VIEWS})
        self._area = area
        self.misplaced: set[str] = set()  # closed, in a place that is left from an earlier layout
        tidying = QTimer(area, singleShot=True, interval=0)
        tidying.timeout.connect(self._tidy_tabs)
        for id, dock in self.items():
            dock.dockLocationChanged.connect(lambda _, id=id: self.misplaced.discard(id))
            for signal in (dock.visibilityChanged, dock.dockLocationChanged, dock.topLevelChanged):
                signal.connect(lambda: tidying.start())

    def show(self, id: str) -> View | None:
        """Open a view and bring it to the front. It is None until a game is open."""
        dock = self[id]
        if not self.has_place(dock):
            leave_separator(self._area)
            hosts = [self[dock.entry.beside], *sorted(self.values(), key=_room)[::-1]]
            host = next((d for d in hosts if not d.isHidden() and not d.isFloating()), None)
            self._area.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
            if host:
                self._area.tabifyDockWidget(host, dock)
        dock.show()
        dock.raise_()
        dock.set_seen(True)
        return dock.view

    def show_beside(self, id: str, asking: str) -> None:
        """Like `show`, unless the view would hide the one that asks for it."""
        if self[asking] not in self._area.tabifiedDockWidgets(self[id]):
            self.show(id)
            if self[asking] in self._area.tabifiedDockWidgets(self[id]):
                self[asking].raise_()

    def focused(self) -> Dock | None:
        focus = QApplication.focusWidget()
        while focus is not None and not isinstance(focus, Dock):
            focus = focus.parentWidget()
        return focus if focus is not None and focus.seen else None

    def has_place(self, dock: Dock) -> bool:
        nowhere = Qt.DockWidgetArea.NoDockWidgetArea
        placed = dock.isFloating() or self._area.dockWidgetArea(dock) != nowhere
        return placed and dock.entry.id not in self.misplaced

    def build_all(self) -> None:
        """For what lists every command: a view's own exist only once it does."""
        for dock in self.values():
            dock.build()

    def refresh(self) -> None:
        for dock in self.values():
            dock.refresh()

    def _tidy_tabs(self) -> None:
        """A tab names its dock, so the title bar under it need not."""
        for dock in self.values():
            tabbed = any(not other.isHidden() for other in self._area.tabifiedDockWidgets(dock))
            dock.title_bar.name.setVisible(dock.isFloating() or not tabbed)
        direct = Qt.FindChildOption.FindDirectChildrenOnly
        for bar in self._area.findChildren(QTabBar, options=direct):
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setExpanding(False)
            if not bar.property(_WATCHED):
                bar.setProperty(_WATCHED, True)
                bar.tabBarClicked.connect(partial(self._focus_tab, bar))

    def _focus_tab(self, bar: QTabBar, index: int) -> None:
        """Only on a click: a view that another brings to the front must not take its keys."""
        for dock in self.values():
            if dock.windowTitle() == bar.tabText(index):
                dock.setFocus()
