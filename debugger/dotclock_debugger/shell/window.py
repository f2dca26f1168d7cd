"""The main window: it holds the docks, the commands and the controller, and joins them up."""

from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QByteArray, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDropEvent, QGuiApplication, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QTabWidget

from dotclock import Stop
from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.commands.command_list import CommandList
from dotclock_debugger.commands.exports import exports_of
from dotclock_debugger.commands.keys_dialog import KeysDialog
from dotclock_debugger.commands.table import COMMANDS, HELD_KEYS, MENU_FILLERS, PLACES
from dotclock_debugger.commands.view_options import add_commands
from dotclock_debugger.docks.area import Docks
from dotclock_debugger.docks.layouts import PRESETS, arrange
from dotclock_debugger.docks.snapshot import LayoutSnapshot
from dotclock_debugger.docks.turns import Turns
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.frame_effects import FrameEffects
from dotclock_debugger.engine.frame_hazards import FrameHazards
from dotclock_debugger.engine.frame_profile import FrameProfile
from dotclock_debugger.engine.preferences import Preferences
from dotclock_debugger.engine.selection import Selector
from dotclock_debugger.icons import icon, recolor_icons
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.drops import Drops
from dotclock_debugger.shell.full_screen import FullScreen
from dotclock_debugger.shell.gamepad.gamepads import Gamepads
from dotclock_debugger.shell.loading import LoadingCard
from dotclock_debugger.shell.status import StatusBar
from dotclock_debugger.shell.toolbar import Toolbar
from dotclock_debugger.theme import theme
from dotclock_debugger.tour.tour import Tour
from dotclock_debugger.views.table import ViewEntry
from dotclock_debugger.views.view import Context, View
from dotclock_debugger.widgets.shared_range import SharedRange
from dotclock_debugger.widgets.toast import Toast
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.diffs import Diffs
from dotclock_debugger.workflow.exporting.writing import Writing
from dotclock_debugger.workflow.game import Game
from dotclock_debugger.workflow.naming import Naming
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.origins import Origins
from dotclock_debugger.workflow.rebuilds import Rebuilds
from dotclock_debugger.workflow.restarts import Restarts

if TYPE_CHECKING:
    from dotclock_debugger.views.answers.hazards import HazardsView
    from dotclock_debugger.views.answers.origin import OriginView
    from dotclock_debugger.views.answers.profile import ProfileView
    from dotclock_debugger.views.answers.what_if.view import WhatIfView
    from dotclock_debugger.views.program.memory import MemoryView
    from dotclock_debugger.views.program.watch import WatchView

FULL_SIZE = QSize(1920, 1080)
_LAYOUT_KEYS = "window/docks", "window/placeless"
_Docking = QMainWindow.DockOption


class MainWindow(QMainWindow):
    def __init__(self, options: WindowOptions, settings: Settings) -> None:
        super().__init__()
        self.setWindowTitle("dotclock")
        self.setDockOptions(_Docking.AllowNestedDocks | _Docking.AllowTabbedDocks)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.settings = settings
        controller = self.controller = Controller(self)
        self.selector, self.hazard_marks = Selector(controller), FrameHazards(controller)
        self.effects, self.profile = FrameEffects(controller), FrameProfile(controller)
        self.origins = Origins(self)
        self.preferences = Preferences(settings, controller.playback)
        self.setWindowIcon(icon("dotclock"))
        self.notices, self.dialogs = Notices(Toast(self)), Dialogs(self, settings)
        game = Game(controller, self.notices, self.dialogs, self.preferences, settings, options)
        self.game = game
        self.restarts = Restarts(game, controller, self.notices, self.dialogs, settings)
        self.rebuilds = Rebuilds(game, controller, self.notices, self.dialogs, settings)
        self.writing = Writing(controller, self.notices, self.dialogs)
        self.diffs = Diffs(controller, self.selector, game, self.dialogs)
        self.commands = Actions(self, self, COMMANDS, HELD_KEYS, PLACES)
        context = Context(
            controller,
            self.selector,
            self.hazard_marks,
            self.effects,
            self.profile,
            settings,
            self.commands,
            self.notices,
            game.breakpoints,
            game.edits,
            game.history,
            self.origins,
            game.source_code,
            Naming(controller, self.dialogs, self.notices),
            self.diffs,
            lambda: exports_of(self),
            SharedRange(self),
        )
        self.docks = Docks(self, context)
        self._turns = Turns(controller.playback, self.docks.values())
        self.status = StatusBar(controller)
        self.setStatusBar(self.status)
        for connect in MENU_FILLERS:
            connect(self, self.commands)
        self._toolbar = Toolbar(self.commands, controller, self.preferences)
        self.addToolBar(self._toolbar)
        self.loading = LoadingCard(self)
        self.full_screen = FullScreen(self, self.docks, self.commands)
        self.gamepads = Gamepads(self, self.commands)
        self.tour = Tour(self, self, self.commands, context)
        self._drops = Drops(game, self.restarts, self.rebuilds, self.diffs)
        self.setAcceptDrops(True)
        self._join_up()
        self.commands.refresh()
        self._follows_size = False
        self._restore_layout()
        self.setFocus()

    def _join_up(self) -> None:
        controller, edits = self.controller, self.game.edits
        controller.sample_changed.connect(self._show_sample)
        controller.game_changed.connect(self._show_game)
        controller.compiling.connect(self.loading.show_compiling)
        controller.stopped.connect(self._explain_stop)
        controller.jobs.failed.connect(self.dialogs.report)
        controller.playback.running_changed.connect(self.commands.refresh)
        controller.playback.running_changed.connect(self._follow_running)
        controller.playback.audio.unavailable.connect(self.status.say)
        self.selector.changed.connect(self._show_selection)
        self.hazard_marks.changed.connect(self.docks.refresh)
        self.effects.changed.connect(self._show_effects)
        self.effects.hazard_wanted.connect(self._show_hazards)
        self.profile.changed.connect(self._show_profile)
        self.profile.missed.connect(self._profile_missed)
        self.game.source_code.read.connect(self.docks.refresh)
        self.origins.asked.connect(lambda it: cast("OriginView", self.docks.show("origin")).ask(it))
        self.game.breakpoints.watched.connect(
            lambda it: cast("WatchView", self.docks.show("watch")).choose(it)
        )
        self.diffs.view_wanted.connect(lambda: self.docks.show("diff"))
        self.writing.started.connect(self.status.show_waiting)
        self.notices.said.connect(self.status.say)
        self.notices.log_wanted.connect(lambda: self.docks.show("log"))
        self.game.changed.connect(self.commands.refresh)
        edits.requested.connect(lambda kind, number: self._what_if().edit(kind, number))
        edits.write_dragged.connect(lambda event, dot: self._what_if().move_write(event, dot))
        self.status.show_waiting(edits.rom, "Replaying on the new ROM")
        edits.rom.changed.connect(self._show_title)
        self.game.states.changed.connect(self._show_title)
        edits.bytes_wanted.connect(self._show_bytes)
        for dock in self.docks.values():
            dock.built.connect(self._adopt_view)
        theme().changed.connect(self._restyle)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self.commands.release_keys)

    def _adopt_view(self, entry: ViewEntry, view: View) -> None:
        add_commands(self.commands, entry, view)
        view.code_wanted.connect(lambda: self.docks.show_beside("code", entry.id))

    def _what_if(self) -> "WhatIfView":
        self.controller.playback.pause()
        return cast("WhatIfView", self.docks.show("whatif"))

    def _show_bytes(self, bank: int, address: int, count: int) -> None:
        cast("MemoryView", self.docks.show("memory")).show_bytes(bank, address, count)

    def list_commands(self, *, to_rebind: bool) -> None:
        self.docks.build_all()
        (KeysDialog if to_rebind else CommandList)(self, self.commands).open()

    def show_manual(self) -> None:
        from dotclock_debugger.manual.pages import anchor  # only now, for a quicker start
        from dotclock_debugger.manual.window import ManualWindow

        dock, manual = self.docks.focused(), self.findChild(ManualWindow) or ManualWindow(self)
        manual.open(f"views.md#{anchor(dock.entry.title)}" if dock else None)

    def toggle_full_screen(self) -> None:
        self.full_screen.toggle()

    def describe_gamepads(self) -> str:
        return self.gamepads.describe()

    def apply_preset(self, name: str) -> None:
        arrange(self, self.docks, PRESETS[name], self.room_for_docks())

    def room_for_docks(self) -> QSize:
        bars = (self.menuBar(), self._toolbar, self.status)
        return self.size() - QSize(self.tour.width, sum(bar.sizeHint().height() for bar in bars))

    def createPopupMenu(self) -> QMenu:
        menu = QMenu(self)
        self.commands.refresh()
        menu.addActions(self.commands.menus["View"].actions())
        return menu

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a first start, the size is known only once the window manager has had its say."""
        if self._follows_size and self.controller.sample is None:
            self.apply_preset("default")

    def dragEnterEvent(self, event: QDropEvent) -> None:
        self._drops.take(event)

    def dropEvent(self, event: QDropEvent) -> None:
        self._drops.take(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.commands.handle_key(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        self.commands.handle_key(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        """It stays open until exports, ROM edits and the save are on disk, or are given up."""
        if not self.writing.finish(self.close):
            event.ignore()
            return
        self.tour.leave(resume=False)
        if not self.game.finish(self.close):
            event.ignore()
            return
        self.full_screen.close()
        self.gamepads.close()
        self.settings.set("window/geometry", self.saveGeometry().toHex().toStdString())
        for key, text in zip(_LAYOUT_KEYS, LayoutSnapshot.take(self, self.docks), strict=True):
            self.settings.set(key, text)
        self.controller.close()
        self.game.recovery.close()
        self.settings.save()
        for dock in self.docks.values():
            if dock.isFloating():
                dock.hide()

    def _restore_layout(self) -> None:
        geometry = QByteArray.fromHex(
            self.settings.get("window/geometry", "").encode(errors="replace")
        )
        if not self.restoreGeometry(geometry):
            room = self.screen().availableSize()
            self.resize(FULL_SIZE.boundedTo(room))
            if not (room - FULL_SIZE * 1.1).isValid():
                self.setWindowState(Qt.WindowState.WindowMaximized)
        for dock in self.docks.values():
            dock.hide()  # one that is newer than the stored layout has no place in it
        stored = LayoutSnapshot(*(self.settings.get(key, "") for key in _LAYOUT_KEYS))
        self._follows_size = not stored.restore(self, self.docks)
        if self._follows_size:
            self.apply_preset("default")

    def _show_sample(self) -> None:
        if not self.loading.isHidden():  # the first picture need not wait for the other views
            self.loading.finish()
            self.docks["screen"].refresh()
            self.repaint()
        if self.controller.playback.frame is None:
            self._turns.dismiss()
            self.docks.refresh()
        else:
            self._turns.line_up()

    def _show_game(self) -> None:
        assert self.controller.sample is not None
        self.selector.clear()
        self.docks.refresh()
        self.setFocus()
        for id, dock in self.docks.items():
            if self.settings.has_group(f"keys/{id}"):  # or the keys of its options would be dead
                dock.build()
        self._show_title()
        self.commands.refresh()

    def _show_title(self) -> None:
        assert self.controller.sample is not None
        rom = self.controller.sample.rom
        names = [rom.name if rom.path else "Demo cartridge", *(patch.name for patch in rom.patches)]
        unsaved = "*" if self.game.rom_edits.are_unsaved(rom) else ""
        self.setWindowTitle(f"{' + '.join(names)}{unsaved} - dotclock")

    def _follow_running(self) -> None:
        """The keys go to the game, and not to whichever field was used last."""
        if self.controller.playback.running:
            self.setFocus()

    def _explain_stop(self, stop: Stop) -> None:
        assert self.controller.sample is not None
        fault = self.controller.sample.moment.cpu.fault
        self.status.say_until_moved(f"{stop}. {fault}" if fault else str(stop))
        if stop.reason in ("crash", "illegal opcode"):
            self._show_hazards()

    def _show_hazards(self, kind: str = "") -> None:
        cast("HazardsView", self.docks.show("hazards")).show_frame(kind)
        self.docks.show_beside("code", "hazards")

    def _show_selection(self) -> None:
        """Picking a pixel brings the Pixel view to the front, unless the user has closed it."""
        self.docks.refresh()
        if self.selector.selection.kind == "pixel" and not self.docks["pixel"].isHidden():
            self.docks.show("pixel")

    def _show_effects(self) -> None:
        if self.controller.playback.running:  # nothing is lit then, and the views take turns
            self.docks["effects"].refresh()
        else:
            self.docks.refresh()

    def _profile_missed(self, vblank: int) -> None:
        cast("ProfileView", self.docks.show("profile")).show_missed(vblank)

    def _show_profile(self) -> None:
        for id in ("profile", "frame"):
            self.docks[id].refresh()

    def _restyle(self) -> None:
        recolor_icons(self)
        self.docks.refresh()
