"""Writes the battery's save soon after it changes, and lets no failure to do so go unseen."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMessageBox

from dotclock import DotclockError, GameBoy
from dotclock.saving import Autosave
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.notices import Notices

_DELAY_MS = 1000
_CLOSING_SECONDS = 10


class Saves(QObject):
    moved = Signal(Path)  # the game now saves there

    def __init__(self, controller: Controller, notices: Notices, dialogs: Dialogs) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self.autosave: Autosave | None = None  # its methods are for the worker
        self._told = False  # of the failure that goes on
        self._path: Path | None = None  # where the user knows the game to save
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save)
        self._controller.sample_changed.connect(self._save_soon)
        # An unexpected error pauses the game too.
        self._controller.playback.running_changed.connect(self.save)

    def follow(self, autosave: Autosave | None) -> None:
        self._tell_of_move()  # by the last save of the game before
        self.autosave = autosave if autosave and autosave.path else None
        self._told, self._path = False, autosave.path if autosave else None

    def save(self) -> None:
        if (autosave := self.autosave) is not None:
            self._controller.jobs.ask(
                lambda gb: autosave.save(), self._saved, failed=partial(self._failed, autosave)
            )

    def around(
        self, jump: Callable[[GameBoy], tuple[str, ...] | None]
    ) -> Callable[[GameBoy], tuple[str, ...]]:
        """`jump` replaces the history. Progress is saved before it, or it does not happen."""

        def guarded(gb: GameBoy) -> tuple[str, ...]:
            autosave = self.autosave
            if autosave is not None and not self._told:
                autosave.save()
            warnings = jump(gb)
            # Where the two runs share a past, what came after it is progress, as in a new future.
            if autosave is not None and self._controller.jobs.session.tree.parted_at is None:
                autosave.jumped()
            return warnings or ()

        return guarded

    def save_as(self, autosave: Autosave, then: Callable[[], object] | None = None) -> None:
        def write(path: Path) -> None:
            self._controller.jobs.ask(
                lambda gb: autosave.save_as(path),
                lambda _: saved(path),
                failed=lambda error: self.offer_elsewhere(autosave, error, then),
            )

        def saved(path: Path) -> None:
            self._told, self._path = False, path
            self.moved.emit(path)
            self._notices.say(f"The game now saves to {path}")
            if then:
                then()

        self._dialogs.choose_new_file("Save the Battery As", ["Save (*.sav)"], "", write)

    def offer_elsewhere(
        self, autosave: Autosave, error: DotclockError, then: Callable[[], object] | None = None
    ) -> None:
        """`then` is what waits for the save: it follows one elsewhere, or the user's giving up."""
        box = self._dialogs.report(f"The game's progress is not saved.\n\n{error}")
        buttons = QMessageBox.StandardButton
        box.setStandardButtons(buttons.Cancel | buttons.Discard if then else buttons.Cancel)
        elsewhere = box.addButton("Save Elsewhere…", QMessageBox.ButtonRole.AcceptRole)
        box.setDefaultButton(elsewhere)
        elsewhere.clicked.connect(lambda: self.save_as(autosave, then))
        if then:
            box.button(buttons.Discard).clicked.connect(lambda: self._give_up(then))

    def _give_up(self, then: Callable[[], object]) -> None:
        self.autosave = None
        then()

    def _save_soon(self) -> None:
        if self.autosave is not None and not self._timer.isActive():
            self._timer.start()

    def _saved(self, written: bool) -> None:
        self._told &= not written
        if self._tell_of_move():
            self.moved.emit(self._path)

    def _tell_of_move(self) -> bool:
        """Whether the saving has had to leave its file to another program."""
        old, new = self._path, self.autosave.path if self.autosave else None
        if old is None or new is None or new == old:
            return False
        self._path = new
        self._dialogs.report(
            f"Another program or window has changed {old.name}, so that file is left as it is.\n\n"
            f"This game now saves to {new}. File > Battery Save plays with it another time."
        )
        return True

    def _failed(self, autosave: Autosave, error: DotclockError) -> None:
        if not self._told:
            self._told = True
            self._controller.playback.pause()
            self.offer_elsewhere(autosave, error)

    def finish(self, try_again: Callable[[], object]) -> bool:
        """Write the last save. If that fails, the user chooses what comes before `try_again`."""
        if (autosave := self.autosave) is None:
            return True
        outcome: Future[DotclockError | None] = Future()

        def last_save(gb: GameBoy) -> None:
            try:
                autosave.save(closing=True)
            except DotclockError as error:
                outcome.set_result(error)
            else:
                outcome.set_result(None)

        self._told = True
        self._controller.playback.pause()
        self._controller.jobs.ask(last_save)
        try:
            error = outcome.result(_CLOSING_SECONDS)
        except TimeoutError:
            error = DotclockError(f"{autosave.path}: the disk does not answer")
        if error is None and self._tell_of_move():
            return False  # the user has yet to read where the save went
        if error is None:
            self.autosave = None
        else:
            self.offer_elsewhere(autosave, error, try_again)
        return error is None
