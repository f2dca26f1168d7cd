"""The progress of a long query, with its Cancel."""

from typing import Protocol

from PySide6.QtCore import QTimer, SignalInstance
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from dotclock_debugger.engine.query import State
from dotclock_debugger.widgets.text import PlainLabel, describe

_LOOK_MS = 200  # a query that is over sooner is never shown


class Work(Protocol):
    """A query, or a job that tells of itself as one does."""

    state: State

    @property
    def progress(self) -> float: ...
    @property
    def changed(self) -> SignalInstance: ...
    @property
    def destroyed(self) -> SignalInstance: ...
    def cancel(self) -> None: ...


class Waiting(QWidget):
    """It is hidden unless the query has been running for a moment."""

    def __init__(self, query: Work, doing: str) -> None:
        super().__init__()
        self._query = query
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName(f"{doing}: how far it has come")
        self.cancel = QPushButton("Cancel")
        describe(self.cancel, "Cancel", "End this work. The game and the other views go on.")
        self.cancel.clicked.connect(query.cancel)
        row = self._row = QHBoxLayout(self)
        row.setContentsMargins(6, 2, 6, 3)
        row.addWidget(PlainLabel(f"{doing}…", dim=True))
        row.addWidget(self.bar, 1)
        row.addWidget(self.cancel)
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self._look)
        query.changed.connect(self._follow)
        self.hide()

    def fit_height(self, height: int) -> None:
        self._row.setContentsMargins(0, 0, 0, 0)
        self.cancel.setStyleSheet("padding: 0 12px")
        self.setFixedHeight(height)

    def _follow(self) -> None:
        if self._query.state is State.RUNNING:
            self._timer.start()
        else:
            self._look()

    def _look(self) -> None:
        running, done = self._query.state is State.RUNNING, self._query.progress
        self.bar.setMaximum(100 if 0 < done < 1 else 0)  # with no measure, the bar only moves
        self.bar.setValue(round(100 * done))
        self.setVisible(running)
        if not running:
            self._timer.stop()
