"""Another emulator's screenshot or CPU log, compared with the open game."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from dotclock import DotclockError, GameBoy
from dotclock.analysis.diff import LogDiff, PictureDiff, visit_log, visit_picture
from dotclock.formats import PICTURE_SUFFIXES, CpuLog, is_picture, load_screenshot
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.selection import Selection, Selector, pick_pixel
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.game import Game

DIFF_SUFFIXES = (*PICTURE_SUFFIXES, ".log", ".txt")


class Diffs(QObject):
    started = Signal()
    changed = Signal()

    def __init__(
        self, controller: Controller, selector: Selector, game: Game, dialogs: Dialogs
    ) -> None:
        super().__init__(controller)
        self._dialogs = dialogs
        self._controller, self._selector, self._game = controller, selector, game
        self.path: Path | None = None
        self.found: PictureDiff | LogDiff | None = None
        self.problem = ""
        self.waiting = 0  # comparisons that have yet to end
        self._past: object = None  # that `found` is true of
        controller.sample_changed.connect(self._drop_if_stale)

    def choose(self) -> None:
        kinds = f"Screenshots and CPU logs ({' '.join(f'*{it}' for it in DIFF_SUFFIXES)})"
        self._dialogs.choose_file("Your Emulator's File", [kinds], self.compare)

    def compare(self, path: Path) -> None:
        """The cursor goes to the first difference."""
        controller, jobs = self._controller, self._controller.jobs
        results: list[tuple[PictureDiff | LogDiff, Selection, bool]] = []

        def visit(gb: GameBoy) -> None:
            found: PictureDiff | LogDiff
            session, picked, future = jobs.session, Selection(), jobs.session.tree.future
            if is_picture(path):
                found = visit_picture(session, load_screenshot(path), jobs.check_cancelled)
                if found.pixel is not None:
                    picked = pick_pixel(gb.trace(found.frame), found.pixel.x, found.pixel.y)
            else:
                found = visit_log(session, CpuLog(path), jobs.check_cancelled)
            results.append((found, picked, session.tree.future != future))

        def show(_: object) -> None:
            self.found, picked, branched = results[0]
            self.path, self.problem, self._past = path, "", self._present()
            self._selector.select(picked)
            if branched:
                self._game.history.tell_of_branch("The game starts again, to follow the log.")

        def fail(error: DotclockError) -> None:
            self.found, self.problem = None, str(error)

        def end(_: None) -> None:
            self.waiting -= 1
            self.changed.emit()

        controller.playback.pause()
        self.path, self.found, self.problem = path, None, ""
        self.waiting += 1
        self.started.emit()
        self.changed.emit()
        controller.do(self._game.saves.around(visit), show, failed=fail)
        jobs.after(end)

    def _present(self) -> object:
        sample = self._controller.sample
        return sample and sample.past

    def _drop_if_stale(self) -> None:
        if self.found is not None and self._past != self._present():
            self.found = None
            self.changed.emit()
