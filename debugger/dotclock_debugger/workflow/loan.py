"""Lends the window to other runs of the demo, while the user's game waits untouched."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from dotclock.session import Session
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.jobs import Failed
from dotclock_debugger.workflow.game import Game, Held
from dotclock_debugger.workflow.loading.opening import Source
from dotclock_debugger.workflow.notices import Notices


class Loan(QObject):
    ended = Signal()

    def __init__(self, controller: Controller, game: Game, notices: Notices) -> None:
        super().__init__(game)
        self._controller, self._game, self._notices = controller, game, notices
        self._own: Held | None = None  # the user's, while the loan lasts
        self._was_running = False
        game.opening.connect(self.end)  # so that a file opens as it would have without the loan

    def show(self, make: Callable[[], Session], then: Callable[[], object], failed: Failed) -> None:
        game, playback, autosave = self._game, self._controller.playback, None
        if self._own is None:
            self._own, self._was_running = game.held, playback.running
            autosave = self._own.autosave
            game.hold(Held(None, Source()))
            game.breakpoints.are_stored = False

        def build() -> Session:
            if autosave is not None:
                autosave.save(closing=True)
            return make()

        def shown() -> None:
            if self._own is not None and (session := self._controller.jobs.opened) is not None:
                game.hold(Held(session, Source(model=session.model), session.model))
                self._notices.toast.hide()
                then()

        playback.pause()
        self._controller.replace(build, shown, failed)

    def end(self, resume: bool = False) -> None:
        """With `resume`, a game that was running runs on."""
        own, self._own = self._own, None
        if own is None:
            return
        game, playback = self._game, self._controller.playback
        playback.pause()
        game.hold(own)
        game.breakpoints.are_stored = True
        self.ended.emit()

        def back() -> None:
            self._notices.toast.hide()
            if resume and self._was_running:
                playback.run()

        if (session := own.session) is not None:
            self._controller.replace(lambda: session, back, lambda error: None)
        elif resume:
            game.open(None)
