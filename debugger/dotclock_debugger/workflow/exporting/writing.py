"""The exports that are being written. The game goes on meanwhile, and closing loses none."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox

from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import Query, State, Task
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.notices import Notices

Write = Callable[[Task, Path], object]


class Writing(QObject):
    started = Signal(object, str)  # its query, and what to call it

    def __init__(self, controller: Controller, notices: Notices, dialogs: Dialogs) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self.queries: dict[Query[object], Path] = {}
        self._closing: tuple[QMessageBox, Callable[[], object]] | None = None

    def start(self, write: Write, path: Path) -> None:
        query = Query[object](self._controller)  # it is of the game as it was, so never stale
        self.queries[query] = path
        query.changed.connect(partial(self._follow, query))
        self.started.emit(query, f"Saving {path.name}")
        query.ask(lambda task: write(task, path))

    def finish(self, close: Callable[[], object]) -> bool:
        """False while there are any. `close` then follows, unless the user thinks better of it."""
        if self.queries and self._closing is None:
            names = ", ".join(path.name for path in self.queries.values())
            box = self._dialogs.report(f"The window closes once this is saved: {names}")
            buttons = QMessageBox.StandardButton
            box.setIcon(QMessageBox.Icon.Information)
            box.setStandardButtons(buttons.Cancel)
            give_up = box.addButton("Close Without It", QMessageBox.ButtonRole.DestructiveRole)
            box.finished.connect(lambda: self._answered(box.clickedButton() is give_up))
            self._closing = box, close
        return not self.queries

    def _answered(self, give_up: bool) -> None:
        closing, self._closing = self._closing, None
        if closing and give_up:
            for query in list(self.queries):
                query.cancel()
            closing[1]()

    def _follow(self, query: Query[object]) -> None:
        if query.state is not State.RUNNING and (path := self.queries.pop(query, None)):
            self._tell(query, path)
        if query not in self.queries and not query.working:
            query.deleteLater()

    def _tell(self, query: Query[object], path: Path) -> None:
        failed = query.state is State.FAILED
        if self._closing and (failed or not self.queries):
            box, close = self._closing
            box.reject()
            if not failed:
                close()
        if failed:
            self._dialogs.report(query.problem)
        else:
            self._notices.say(
                f"Saved {path}" if query.state is State.DONE else f"{path.name} is not saved."
            )
