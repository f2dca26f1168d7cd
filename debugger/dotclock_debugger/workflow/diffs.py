"""Another emulator's screenshot, CPU log or waveform, compared with the open game."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from dotclock import GameBoy
from dotclock.analysis.diff import DIFF_SUFFIXES, Diff, PictureDiff, read_pairs
from dotclock.session import Session
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import BUTTONS, PAST, Query, Task
from dotclock_debugger.engine.selection import Selection, Selector, pick_pixel
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.game import Game


class Visit(NamedTuple):
    found: Diff
    picked: Selection
    session: Session | None  # the copy that is on the difference, until the game has followed it


class Diffs(QObject):
    view_wanted = Signal()

    def __init__(
        self, controller: Controller, selector: Selector, game: Game, dialogs: Dialogs
    ) -> None:
        super().__init__(controller)
        self._dialogs = dialogs
        self._controller, self._selector, self._game = controller, selector, game
        self.path: Path | None = None
        self.pairs = ""  # of signals, as the user typed them: ours=theirs, with spaces between
        self.query = Query[Visit](controller, PAST)

    def choose(self) -> None:
        kinds = f"Screenshots, logs and waveforms ({' '.join(f'*{end}' for end in DIFF_SUFFIXES)})"
        self._dialogs.choose_file("Your Emulator's File", [kinds], self.compare)

    def compare(self, path: Path, pairs: str | None = None) -> None:
        """The cursor goes to the first difference. The same file keeps its pairs."""
        if pairs is not None or path != self.path:
            self.pairs = pairs or ""
        self._controller.playback.pause()
        self.path = path
        self.query.clear()
        self.query.ask(partial(_compare, path, self.pairs), self._visit, also=BUTTONS)
        self.view_wanted.emit()

    def _visit(self, visit: Visit) -> None:
        controller, twin, before = self._controller, visit.session, self._controller.sample
        assert twin is not None and before is not None
        branches = twin.tree.future != before.future

        def follow(gb: GameBoy) -> None:
            controller.jobs.session.follow(twin, controller.jobs.check_cancelled)

        def show(_: object) -> None:
            self.query.put(visit._replace(session=None))  # a new branch has made it stale
            self._selector.select(visit.picked)
            self.view_wanted.emit()  # or the Pixel view would cover the causes
            if branches:
                self._game.history.tell_of_branch("The game starts again, to follow the log.")

        controller.playback.pause()
        controller.do(self._game.saves.around(follow) if branches else follow, show)


def _compare(path: Path, pairs: str, task: Task) -> Visit:
    signals, picked = read_pairs(pairs.replace(",", " ").split()), Selection()
    found = task.gb.diff(path, seek=True, signals=signals, progress=task.progress)
    if isinstance(found, PictureDiff) and found.pixel is not None:
        picked = pick_pixel(task.gb.trace(found.frame), found.pixel.x, found.pixel.y)
    return Visit(found, picked, task.session)
