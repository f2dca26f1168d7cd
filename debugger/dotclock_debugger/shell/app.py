"""Starts the window."""

import signal
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QLoggingCategory
from PySide6.QtWidgets import QApplication

from dotclock import DotclockError
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.shell.crash import CrashReporter
from dotclock_debugger.shell.ctrl_c import CtrlC
from dotclock_debugger.shell.garbage import shorten_collections
from dotclock_debugger.shell.window import MainWindow


def run_window(options: WindowOptions) -> int:
    application = QApplication.instance() or QApplication(["dotclock"])
    QLoggingCategory.setFilterRules("qt.multimedia.*=false")  # it lists each backend that it tries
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
    CtrlC(window, signal.SIGINT, signal.SIGTERM)
    shorten_collections(window.controller)
    window.show()
    application.processEvents()  # paint once, before loading the emulator competes for the CPU
    start(window, options)
    return application.exec()


def start(window: MainWindow, options: WindowOptions) -> None:
    def opened() -> None:
        if not window.game.from_state:  # a state is opened to look at its very dot
            window.controller.playback.run()

    def failed(error: DotclockError) -> None:
        window.loading.say("No game is open", "File > Open opens a ROM or the demo cartridge.")
        window.dialogs.report(str(error))

    window.game.start(opened, failed)
