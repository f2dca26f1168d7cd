"""Ctrl+C in the terminal, or a request to end, closes the window as its own button does."""

import signal
import socket

from PySide6.QtCore import QSocketNotifier, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget


class CtrlC(QSocketNotifier):
    """Python sees a signal only while it runs, so the signal wakes Qt through a socket."""

    signalled = Signal(int)

    def __init__(self, window: QWidget, *numbers: int) -> None:
        reader, writer = socket.socketpair()
        super().__init__(reader.fileno(), QSocketNotifier.Type.Read, window)
        self._sockets = reader, writer
        writer.setblocking(False)
        signal.set_wakeup_fd(writer.fileno())
        self.activated.connect(lambda: reader.recv(16))
        for number in numbers:
            signal.signal(number, self._end)

    def _end(self, number: int, _: object) -> None:
        self.signalled.emit(number)
        QTimer.singleShot(0, QApplication.closeAllWindows)
