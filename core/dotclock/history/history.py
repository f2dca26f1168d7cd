"""The history as scripts see it."""

from dotclock.arguments import whole_number
from dotclock.history.edits import Edit
from dotclock.history.run import Bookmark
from dotclock.history.tree import Branch, Tree
from dotclock.inspection import Rgb, finished_picture, picture_rgb


class History:
    """The last ten minutes or more, any older dot that has a bookmark, and the runs set aside."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._run = tree, tree.run

    @property
    def start(self) -> int:
        """The clock from which every dot is quick to reach."""
        return self._run.start

    @property
    def end(self) -> int:
        """The furthest clock that has been reached. Up to there, running replays the edits."""
        return self._run.end

    @property
    def edits(self) -> tuple[Edit, ...]:
        return self._run.edits

    @property
    def size(self) -> int:
        """Bytes held in keyframes, those of the branches too."""
        return self._run.size + self._tree.branch_size

    @property
    def branches(self) -> tuple[Branch, ...]:
        """The oldest first."""
        return self._tree.branches

    @property
    def bookmarks(self) -> tuple[Bookmark, ...]:
        return self._run.bookmarks

    def add_bookmark(self, clock: int, name: str) -> Bookmark:
        return self._run.add_bookmark(clock, name)

    def remove_bookmark(self, bookmark: Bookmark) -> None:
        self._run.remove_bookmark(bookmark)

    def thumbnail(self, clock: int) -> Rgb:
        """The screen at the last keyframe before `clock`, which takes no replay."""
        clock = max(whole_number("clock", clock), self._run.oldest.clock)
        console = self._run.emulator(self._run.regular_keyframe(clock)).console
        return picture_rgb(console, finished_picture(console))
