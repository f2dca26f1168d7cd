"""The main window: it holds the docks, the commands and the controller, and joins them up."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QTabBar, QTabWidget

from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.commands.table import COMMANDS, HELD_KEYS, MENU_FILLERS, PLACES
from dotclock_debugger.docks.dock import Dock
from dotclock_debugger.docks.layouts import PRESETS, arrange
from dotclock_debugger.docks.turns import Turns
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.frame_hazards import FrameHazards
from dotclock_debugger.engine.preferences import Preferences
from dotclock_debugger.icons import icon, recolor_icons
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.loading import LoadingCard
from dotclock_debugger.shell.status import StatusBar
from dotclock_debugger.shell.toolbar import Toolbar
from dotclock_debugger.theme import theme
from dotclock_debugger.views.table import VIEWS
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.text import show_message
from dotclock_debugger.workflow.game import Game

if TYPE_CHECKING:
    from dotclock import Stop

FULL_SIZE = QSize(1920, 1080)
_Docking = QMainWindow.DockOption


class MainWindow(QMainWindow):
    closing = Signal()  # the last chance to hand the controller a job

    def __init__(self, options: WindowOptions, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self.controller: Controller = Controller()
        controller = self.controller
        controller.setParent(self)
        self.preferences: Preferences = Preferences(settings, controller)
        self.hazard_marks = FrameHazards(controller)
        self.setWindowTitle("dotclock")
        self.setWindowIcon(icon("dotclock"))
        self.setDockOptions(_Docking.AllowNestedDocks | _Docking.AllowTabbedDocks)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self._tidying = QTimer(self, singleShot=True, interval=0)
        self._tidying.timeout.connect(self._tidy_tabs)
        self.docks = {entry.id: Dock(self, entry) for entry in VIEWS}
        self._turns = Turns(controller, self.docks.values())
        self.status = StatusBar(controller)
        self.setStatusBar(self.status)
        self.game: Game = Game(self, options)
        self.commands: Actions = Actions(self, COMMANDS, HELD_KEYS, PLACES)
        for connect in MENU_FILLERS:
            connect(self)
        self._toolbar = Toolbar(self)
        self.addToolBar(self._toolbar)
        self.loading = LoadingCard(self)

        controller.sample_changed.connect(self._show_sample)
        controller.selection_changed.connect(self.refresh_views)
        controller.selection_changed.connect(self._show_story)
        controller.running_changed.connect(self.commands.refresh)
        controller.game_changed.connect(self._show_game)
        self.hazard_marks.found.connect(self.refresh_views)
        controller.compiling.connect(self.loading.show_compiling)
        controller.stopped.connect(self._explain_stop)
        controller.failed.connect(self.report)
        controller.audio.unavailable.connect(self.status.say)
        theme().changed.connect(self._restyle)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self.commands.release_keys)
        self._follows_size = False
        self._restore_layout()
        self.setFocus()

    def report(self, text: str) -> None:
        """Show a problem in a dialog."""
        show_message(self, text)

    def show_view(self, id: str) -> View | None:
        """Open a view and bring it to the front. It is None until a game is open."""
        dock = self.docks[id]
        if not self._has_place(dock):
            hosts = [self.docks[dock.entry.beside], *reversed(self.docks.values())]
            host = next((d for d in hosts if not d.isHidden() and not d.isFloating()), None)
            self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
            if host:
                self.tabifyDockWidget(host, dock)
        dock.show()
        dock.raise_()
        dock.set_seen(True)
        return dock.view

    def _has_place(self, dock: Dock) -> bool:
        return dock.isFloating() or self.dockWidgetArea(dock) != Qt.DockWidgetArea.NoDockWidgetArea

    def build_views(self) -> None:
        """For what lists every command: a view's own exist only once it does."""
        for dock in self.docks.values():
            dock.build()

    def refresh_views(self) -> None:
        for dock in self.docks.values():
            dock.refresh()

    def apply_preset(self, name: str) -> None:
        bars = (self.menuBar(), self._toolbar, self.status)
        room = self.size() - QSize(0, sum(bar.sizeHint().height() for bar in bars))
        arrange(self, self.docks, PRESETS[name], room)

    def tidy_tabs_soon(self) -> None:
        self._tidying.start()

    def _tidy_tabs(self) -> None:
        """A tab names its dock, so the title bar under it need not."""
        for dock in self.docks.values():
            tabbed = any(not other.isHidden() for other in self.tabifiedDockWidgets(dock))
            dock.title_bar.name.setVisible(dock.isFloating() or not tabbed)
        for bar in self.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            bar.setElideMode(Qt.TextElideMode.ElideNone)
            bar.setExpanding(False)

    def createPopupMenu(self) -> QMenu:
        menu = QMenu(self)
        self.commands.refresh()
        menu.addActions(self.commands.menus["View"].actions())
        return menu

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a first start, the size is known only once the window manager has had its say."""
        if self._follows_size and self.controller.sample is None:
            self.apply_preset("default")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.commands.handle_key(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self.commands.handle_key(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.settings.set("window/geometry", self.saveGeometry().toHex().toStdString())
        self.settings.set("window/docks", self.saveState().toHex().toStdString())
        placeless = (id for id, dock in self.docks.items() if not self._has_place(dock))
        self.settings.set("window/placeless", " ".join(placeless))
        self.closing.emit()
        self.controller.close()
        self.settings.save()
        for dock in self.docks.values():
            if dock.isFloating():
                dock.hide()

    def _restore_layout(self) -> None:
        def stored(key: str) -> QByteArray:
            return QByteArray.fromHex(self.settings.get(key, "").encode())

        if not self.restoreGeometry(stored("window/geometry")):
            room = self.screen().availableSize()
            self.resize(FULL_SIZE.boundedTo(room))
            if not (room - FULL_SIZE * 1.1).isValid():
                self.setWindowState(Qt.WindowState.WindowMaximized)
        self.apply_preset("default")
        self._follows_size = not self.restoreState(stored("window/docks"))
        if not self._follows_size:
            # Qt gives each of these the place that it had in some earlier layout.
            for id in self.docks.keys() & self.settings.get("window/placeless", "").split():
                self.removeDockWidget(self.docks[id])

    def _show_sample(self) -> None:
        if not self.loading.isHidden():  # the first picture need not wait for the other views
            self.loading.finish()
            self.docks["screen"].refresh()
            self.repaint()
        if self.controller.frame is None or abs(self.controller.player.speed) < 1:
            self._turns.dismiss()
            self.refresh_views()
        else:
            self._turns.line_up()

    def _show_game(self) -> None:
        assert self.controller.sample is not None
        self.refresh_views()
        for id, dock in self.docks.items():
            if self.settings.has_group(f"keys/{id}"):  # or the keys of its options would be dead
                dock.build()
        rom = self.controller.sample.rom
        self.setWindowTitle(f"{rom.name if rom.path else 'Demo cartridge'} - dotclock")
        self.commands.refresh()

    def _explain_stop(self, stop: "Stop") -> None:
        assert self.controller.sample is not None
        fault = self.controller.sample.moment.cpu.fault
        self.status.say_until_moved(f"{stop}. {fault}" if fault else str(stop))

    def _show_story(self) -> None:
        """Picking a pixel brings the Pixel view to the front, unless the user has closed it."""
        if self.controller.selection.kind == "pixel" and not self.docks["pixel"].isHidden():
            self.show_view("pixel")

    def _restyle(self) -> None:
        recolor_icons(self)
        self.refresh_views()
