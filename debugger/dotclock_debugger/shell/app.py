"""Starts the window."""

import ctypes
import os
import signal
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QLoggingCategory
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from dotclock import DotclockError
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.crash import CrashReporter
from dotclock_debugger.shell.ctrl_c import CtrlC
from dotclock_debugger.shell.garbage import shorten_collections
from dotclock_debugger.shell.window import MainWindow


def provide_offscreen_fonts() -> None:
    """Offscreen on Windows, Qt finds no fonts, and of a folder's it would take the first."""
    if sys.platform == "win32":
        os.environ.setdefault("QT_QPA_FONTDIR", os.path.expandvars(r"%WINDIR%\Fonts"))
        QFont.insertSubstitutions("Sans Serif", ["Segoe UI", "DejaVu Sans"])
        QFont.insertSubstitutions("monospace", ["Consolas", "DejaVu Sans Mono"])


def _allow_for_wine() -> None:
    """Under Wine 8, Qt aborts as it asks for the colours, and DirectWrite gives it no fonts."""
    if sys.platform == "win32" and hasattr(ctypes.WinDLL("ntdll"), "wine_get_version"):
        QApplication.setDesktopSettingsAware(False)
        os.environ.setdefault("QT_QPA_PLATFORM", "windows:fontengine=gdi")


def run_window(options: WindowOptions) -> int:
    provide_offscreen_fonts()
    _allow_for_wine()
    application = QApplication.instance() or QApplication(["dotclock"])
    application.setApplicationName("dotclock")
    if options.capture is not None:
        from dotclock_debugger.shell.capture import capture  # it loads the whole library

        QLoggingCategory.setFilterRules("default.warning=false")  # on what it skips offscreen
        # Fresh settings give the same picture for everyone, and leave the user's own alone.
        with TemporaryDirectory() as folder:
            capture(MainWindow(options, Settings(Path(folder, "settings.ini"))), options)
        return 0
    window = MainWindow(options, Settings())
    sys.excepthook = CrashReporter(window)
    CtrlC(window, signal.SIGINT, signal.SIGTERM).signalled.connect(window.game.recovery.note_signal)
    shorten_collections(window.controller)
    window.show()
    application.processEvents()  # paint once, before loading the emulator competes for the CPU
    start(window, options)
    window.gamepads.watch()
    return application.exec()


def start(window: MainWindow, options: WindowOptions) -> None:
    def opened() -> None:
        if not window.game.from_state:  # a state is opened to look at its very dot
            window.controller.playback.run()
        window.tour.offer()

    def failed(error: DotclockError) -> None:
        window.loading.say("No game is open", "File > Open opens a ROM or the demo cartridge.")
        window.dialogs.report(str(error))

    window.game.start(opened, failed)
