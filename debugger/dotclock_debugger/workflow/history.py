"""Rewinding, bookmarks, and telling the user when a new future begins."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from dotclock import GameBoy
from dotclock.history import Bookmark
from dotclock.inspection import time_text
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.preferences import Preferences
from dotclock_debugger.engine.sample import Sample
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.notices import Notices

_REWIND_SPEED = -2.0


class History(QObject):
    changed = Signal()

    def __init__(
        self, controller: Controller, notices: Notices, dialogs: Dialogs, preferences: Preferences
    ) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._preferences = preferences
        self._was_running = False
        self._last: Sample | None = None
        self._switching = False
        self._controller.sample_changed.connect(self._notice_new_future)

    def rewind(self, down: bool) -> None:
        controller = self._controller
        if down:
            self._was_running = controller.playback.running
            controller.playback.speed = _REWIND_SPEED
            controller.playback.run()
            return
        if not self._was_running:
            controller.playback.pause()
        controller.playback.speed = self._preferences.speed

    def go_to_present(self) -> None:
        controller = self._controller
        controller.move(lambda gb: gb.seek(gb.history.end))

    def switch_future(self) -> None:
        self._switching = True
        self._controller.playback.pause()
        self._controller.do(lambda gb: gb.restore_future())

    def add_bookmark(self) -> None:
        self._controller.do(
            lambda gb: gb.add_bookmark(),
            lambda mark: self._notices.toast.say(
                f"Bookmarked {mark.name}.", "Name It…", partial(self.rename_bookmark, mark)
            ),
        )

    def remove_bookmark(self, bookmark: Bookmark) -> None:
        self._controller.do(lambda gb: gb.history.remove_bookmark(bookmark))

    def rename_bookmark(self, bookmark: Bookmark) -> None:
        def rename(name: str, gb: GameBoy) -> None:
            gb.history.remove_bookmark(bookmark)
            gb.history.add_bookmark(bookmark.clock, name.strip() or bookmark.name)

        self._dialogs.ask_text(
            "Name the Bookmark",
            f"The bookmark at {time_text(bookmark.clock)} is called:",
            lambda name: self._controller.do(partial(rename, name)),
            text=bookmark.name,
        )

    def go_to_bookmark(self, way: int) -> None:
        """The next one if `way` is 1, the previous one if it is -1."""
        sample = self._controller.sample
        assert sample is not None
        now = sample.moment.clock
        ahead = [mark for mark in sample.bookmarks[::way] if (mark.clock - now) * way > 0]
        if ahead:
            self._controller.seek(ahead[0].clock)
        else:
            self._notices.say(f"There is no {'later' if way > 0 else 'earlier'} bookmark.")

    def _notice_new_future(self) -> None:
        last, sample = self._last, self._controller.sample
        self._last = sample
        if last is None or sample is None or last.future == sample.future:
            return
        switched, self._switching = self._switching, False
        self.changed.emit()
        if sample.branch is not None:
            what = "The other future is back, from" if switched else "A new future starts at"
            self._notices.toast.say(
                f"{what} {time_text(sample.branch)}. "
                f"The one that ran until {time_text(last.history.stop - 1)} is set aside.",
                "Bring It Back",
                self.switch_future,
            )
