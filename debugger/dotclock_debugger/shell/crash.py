"""An unexpected error is logged and shown, and the window lives on."""

import logging
import sys
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from platformdirs import user_log_path
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from dotclock_debugger.widgets.text import show_message

_LOG_BYTES = 500_000


class CrashReporter(QObject):
    """Takes the place of `sys.excepthook`, which Qt's slots and the worker both call."""

    crashed = Signal(str, str)  # summary, traceback

    def __init__(self, window: QWidget, log: Path | None = None) -> None:
        super().__init__(window)
        self._window = window
        self._log = log or user_log_path("dotclock", appauthor=False) / "errors.log"
        self._seen: set[str] = set()
        # Queued, since an error can come from another thread or from the middle of a paint.
        self.crashed.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def __call__(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        place = "".join(traceback.format_tb(trace))
        if place in self._seen:  # an error in a view would come again with every frame
            return
        self._seen.add(place)
        details = "".join(traceback.format_exception(kind, error, trace))
        if sys.stderr:
            sys.stderr.write(details)
        self.crashed.emit(f"{kind.__name__}: {error}\n\n{self._write(details)}", details)

    def _write(self, details: str) -> str:
        try:
            self._log.parent.mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(self._log, "a", _LOG_BYTES, 1, encoding="utf-8")
        except OSError as error:
            return f"It could not be logged in {self._log}: {error.strerror}."
        handler.setFormatter(logging.Formatter("%(asctime)s\n%(message)s"))
        handler.handle(logging.makeLogRecord({"msg": details}))
        handler.close()
        return f"It is logged in {self._log}."

    def _show(self, summary: str, details: str) -> None:
        text = f"dotclock met an error of its own. You can go on working.\n\n{summary}"
        show_message(self._window, text, details=details, kind=QMessageBox.Icon.Critical)
