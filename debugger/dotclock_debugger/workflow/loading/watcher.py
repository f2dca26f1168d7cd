"""Notices a new build of the ROM or its symbols, once the tools have finished writing it."""

import os
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

Stamps = dict[Path, tuple[int, int] | None]  # time and size; None for a file that is not there

_POLL_MS = 250  # polling also sees files on network shares and in containers
_QUIET_POLLS = 2  # long enough for a header fixer to follow the linker
_QUIET_POLLS_IF_ODD = 8  # the file is no whole number of banks long, so it may be half written
_BANK = 0x4000


def stamp(paths: Iterable[Path]) -> Stamps:
    stamps: Stamps = {}
    for path in paths:
        try:
            status = os.stat(path)
            stamps[path] = status.st_mtime_ns, status.st_size
        except (OSError, ValueError):
            stamps[path] = None
    return stamps


class Watcher(QObject):
    rebuilt = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.loaded: Stamps = {}
        self._seen: Stamps = {}
        self._quiet = 0
        self.timer = QTimer(self, interval=_POLL_MS)
        self.timer.timeout.connect(self.poll)

    def watch(self, stamps: Stamps) -> None:
        """`stamps` are from before the files were read. The ROM's comes first."""
        self.loaded = self._seen = stamps
        if stamps:
            self.timer.start()
        else:
            self.timer.stop()

    def watch_too(self, stamps: Stamps) -> None:
        self.loaded = self.loaded | stamps

    def poll(self) -> None:
        now = stamp(self.loaded)
        self._quiet = self._quiet + 1 if now == self._seen else 0
        self._seen = now
        rom = next(iter(now.values()))
        if now == self.loaded or rom is None or rom[1] == 0:
            return
        if self._quiet >= (_QUIET_POLLS_IF_ODD if rom[1] % _BANK else _QUIET_POLLS):
            self.loaded = now
            self.rebuilt.emit()
