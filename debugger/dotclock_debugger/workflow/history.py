"""Rewinding, bookmarks and branches, and telling the user when a run is set aside."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu

from dotclock import Branch, GameBoy
from dotclock.history import Bookmark
from dotclock.inspection import time_text
from dotclock.saving import replay_branch
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.preferences import Preferences
from dotclock_debugger.engine.sample import Sample
from dotclock_debugger.widgets.text import menu_text
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.saves import Saves

_REWIND_SPEED = -2.0


class History(QObject):
    changed = Signal()
    noise_wanted = Signal(int, int)  # the buttons again with this seed, up to this frame

    def __init__(
        self,
        controller: Controller,
        notices: Notices,
        dialogs: Dialogs,
        preferences: Preferences,
        saves: Saves,
    ) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._preferences, self._saves = preferences, saves
        self._was_running = False
        self._last: Sample | None = None
        self._switching = False
        self._controller.sample_changed.connect(self._notice_changes)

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

    def switch_to(
        self,
        branch: Branch,
        then: Callable[[Branch], object] | None = None,
        at: Bookmark | None = None,
    ) -> None:
        """To where its cursor was, or to its bookmark `at`. `then` gets the run that was left."""
        progress = self._controller.jobs.check_cancelled

        def switch(gb: GameBoy) -> tuple[str, ...]:
            warnings = gb.switch_to(branch, progress=progress)
            if at is not None and at in gb.history.bookmarks:
                gb.seek(at.clock, progress=progress)
            return warnings

        def switched(warnings: tuple[str, ...]) -> None:
            self._notices.say(f"Back on the branch \u201c{branch.name}\u201d.")
            self._notices.warn(warnings)
            if then and (left := self._newest):
                then(left)

        self._switching = True
        self._controller.playback.pause()
        self._controller.do(self._saves.around(switch), switched)

    def list_branches(self, menu: QMenu) -> None:
        """The newest first. Choosing one returns to it."""
        sample = self._controller.sample
        menu.clear()
        for branch in reversed(sample.branches if sample else ()):
            menu.addAction(menu_text(str(branch)), partial(self.switch_to, branch, None))
        if menu.isEmpty():
            menu.addAction("No run has been set aside").setEnabled(False)

    def tell_of_branch(
        self, why: str, offer_replay: Callable[[Branch], object] | None = None
    ) -> None:
        """Call when a run has been set aside for one that starts anew."""
        if (branch := self._newest) is None:
            return
        text = f"{why} The run up to {time_text(branch.end)} is kept as a branch of the history."
        if offer_replay:
            self._notices.toast.say(text, "Replay Its Buttons", partial(offer_replay, branch))
        else:
            self._notices.toast.say(text, "Bring It Back", partial(self.switch_to, branch))

    def replay(self, branch: Branch) -> None:
        """Play its buttons on the model that runs now, to where its cursor was."""
        jobs = self._controller.jobs

        def replay(gb: GameBoy) -> tuple[str, ...]:
            problem = replay_branch(jobs.session, branch, jobs.check_cancelled)
            return (problem,) if problem else ()

        self._controller.playback.pause()
        self._controller.do(self._saves.around(replay), self._notices.warn)

    @property
    def _newest(self) -> Branch | None:
        sample = self._controller.sample
        return sample.branches[-1] if sample and sample.branches else None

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

    def _notice_changes(self) -> None:
        last, sample = self._last, self._controller.sample
        self._last = sample
        if last is None or sample is None or last.rom is not sample.rom:  # not the same game
            return
        if last.future != sample.future:
            self._tell_of_future(last, sample)
        for branch in (it for it in sample.dropped if it not in last.dropped):
            text = f"There is no room for the branch \u201c{branch}\u201d, so it is dropped."
            if branch.bookmarks:
                self._notices.warn([text])
            else:
                self._notices.say(text)
            self.changed.emit()

    def _tell_of_future(self, last: Sample, sample: Sample) -> None:
        switched, self._switching = self._switching, False
        self.changed.emit()
        if sample.parted_at is not None:
            what = "The other future is back, from" if switched else "A new future starts at"
            self._notices.toast.say(
                f"{what} {time_text(sample.parted_at)}. "
                f"The one that ran until {time_text(last.history.stop - 1)} is set aside.",
                "Bring It Back",
                self.switch_future,
            )
