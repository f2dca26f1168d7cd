"""Lets gamepads do what the held keys do. SDL must be asked, so this asks as seldom as it can."""

import sys
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication

from dotclock_debugger.commands.actions import Actions
from dotclock_debugger.commands.command import Window
from dotclock_debugger.engine.query import Query
from dotclock_debugger.options import is_download

if TYPE_CHECKING:
    from dotclock_debugger.shell.gamepad.sdl import Sdl

_PLAYING_MS, _PAUSED_MS, _LOOKING_MS = 8, 30, 1000
_LOADING_ERRORS = (ImportError, OSError, RuntimeError)
_BUTTONS = (
    "The D-pad or the left stick steers. The right face button is A, and the bottom one is B. "
    "The top one runs or pauses. The left shoulder button rewinds, and the right one "
    "fast-forwards. The right stick tilts an MBC7 cartridge."
)


class Gamepads(QObject):
    def __init__(self, window: Window, commands: Actions) -> None:
        super().__init__(commands)
        self._window, self._commands = window, commands
        self._sdl: Sdl | None = None
        self._problem = ""
        self._held: set[str] = set()
        self.timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self.poll)

    def watch(self) -> None:
        """Importing SDL takes a fifth of a second, so it waits until a game is under way."""
        controller = self._window.controller

        def load(_: object) -> bool:
            with suppress(*_LOADING_ERRORS):  # `_start` meets it again, and keeps the reason
                import_module("dotclock_debugger.shell.gamepad.sdl")
            return True

        later = QTimer(self, singleShot=True, interval=_LOOKING_MS)
        later.timeout.connect(lambda: Query[bool](controller).ask(load, lambda _: self._start()))
        controller.game_changed.connect(later.start, Qt.ConnectionType.SingleShotConnection)

    def describe(self) -> str:
        self._start()
        if self._sdl is None:
            return self._problem
        found = [f"Found: {name}" for name in self._sdl.names.values()]
        found += [
            f"SDL does not know the buttons of {name}. SDL_GAMECONTROLLERCONFIG can name them."
            for name in self._sdl.unknown()
        ]
        none = "No gamepad is found. You can plug one in at any time."
        return "\n".join(found or [none]) + f"\n\n{_BUTTONS}"

    def poll(self) -> None:
        if self._sdl is None:
            return
        before, held = dict(self._sdl.names), self._sdl.poll()
        names, say = self._sdl.names, self._window.notices.say
        for id in before.keys() - names:
            say(f"The gamepad is unplugged: {before[id]}")
        for id in names.keys() - before:
            say(f"A gamepad is plugged in: {names[id]}")
        # A pad has no focus, and may be steering another program. A dialog holds it off too.
        listening = QGuiApplication.focusWindow() and not QGuiApplication.modalWindow()
        self._hold(held if listening and self._window.game.is_open else set())
        running = self._window.controller.playback.running
        if not listening or not (names or running):
            self.timer.stop()
            return
        interval = _LOOKING_MS if not names else _PLAYING_MS if running else _PAUSED_MS
        if not self.timer.isActive() or self.timer.interval() != interval:
            self.timer.start(interval)

    def close(self) -> None:
        self.timer.stop()
        if self._sdl is not None:
            self._sdl.close()
            self._sdl = None

    def _start(self) -> None:
        if self._sdl is None:
            try:
                self._sdl = import_module("dotclock_debugger.shell.gamepad.sdl").Sdl()
            except _LOADING_ERRORS as error:
                self._problem = _explain(error)
                return
            self._window.controller.playback.running_changed.connect(self.poll)
            application = QGuiApplication.instance()
            assert isinstance(application, QGuiApplication)
            application.focusWindowChanged.connect(self.poll)
        self.poll()

    def _hold(self, held: set[str]) -> None:
        # What follows may run or pause the game, and so poll again.
        before, self._held = self._held, held
        for key in self._commands.held_keys:
            if (key.id in held) != (key.id in before):
                key.hold(self._window, key.id in held)
        if "run" in held - before:
            self._commands["run"].trigger()


def _explain(error: Exception) -> str:
    if is_download():
        return "This download has no gamepad support. dotclock has it when it is run with Python."
    problem = (
        "Gamepads need SDL, which is not installed."
        if isinstance(error, ModuleNotFoundError)
        else f"Gamepads need SDL, which does not start: {error}"
    )
    return f'{problem}\n\nThis installs it:\n"{sys.executable}" -m pip install PySDL2 pysdl2-dll'
