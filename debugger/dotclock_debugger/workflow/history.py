"""Rewinding, bookmarks, and telling the user when a new future begins."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from dotclock.inspection.position import DOTS_PER_SECOND
from dotclock_debugger.workflow.dialogs import ask_text

if TYPE_CHECKING:
    from dotclock import GameBoy
    from dotclock.history.history import Bookmark
    from dotclock_debugger.engine.controller import Sample
    from dotclock_debugger.shell.window import MainWindow

_REWIND_SPEED = -2.0


def time_text(clock: int) -> str:

    minutes, hundredths = divmod(clock * 100 // DOTS_PER_SECOND, 6000)
    return f"{minutes}:{hundredths / 100:05.2f}"


class TimeTravel(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._controller = window.controller
        self._was_running = False
        self._last: Sample | None = None
        self._switching = False
        window.controller.sample_changed.connect(self._notice_new_future)

    def rewind(self, down: bool) -> None:
        controller = self._controller
        if down:
            self._was_running = controller.running
            controller.player.speed = _REWIND_SPEED
            controller.run()
            return
        if not self._was_running:
            controller.pause()
        controller.player.speed = self._window.preferences.speed

    def rewind_key(self) -> str:
        commands = self._window.commands
        return next(commands.key_text(key) for key in commands.held_keys if key.id == "rewind")

    def go_to_present(self) -> None:
        controller = self._controller
        controller.move(lambda gb: gb.seek(gb.history.end))

    def switch_future(self) -> None:
        self._switching = True
        self._controller.pause()
        self._controller.do(lambda gb: gb.restore_future())

    def add_bookmark(self) -> None:
        self._controller.do(
            lambda gb: gb.add_bookmark(),
            lambda mark: self._window.game.notices.toast.say(
                f"Bookmarked {mark.name}.", "Name It…", partial(self.rename_bookmark, mark)
            ),
        )

    def remove_bookmark(self, bookmark: Bookmark) -> None:
        self._controller.do(lambda gb: gb.history.remove_bookmark(bookmark))

    def rename_bookmark(self, bookmark: Bookmark) -> None:
        def rename(name: str, gb: GameBoy) -> None:
            gb.history.remove_bookmark(bookmark)
            gb.history.add_bookmark(bookmark.clock, name.strip() or bookmark.name)

        ask_text(
            self._window,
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
            self._window.status.say(f"There is no {'later' if way > 0 else 'earlier'} bookmark.")

    def _notice_new_future(self) -> None:
        last, sample = self._last, self._controller.sample
        self._last = sample
        if last is None or sample is None or last.future == sample.future:
            return
        switched, self._switching = self._switching, False
        self._window.commands.refresh()
        if sample.branch is not None:
            what = "The other future is back, from" if switched else "A new future starts at"
            self._window.game.notices.toast.say(
                f"{what} {time_text(sample.branch)}. "
                f"The one that ran until {time_text(last.history.stop - 1)} is set aside.",
                "Bring It Back",
                self.switch_future,
            )
