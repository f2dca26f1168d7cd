"""Where the user's own emulator first goes wrong."""

from collections.abc import Iterator

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLabel, QLineEdit

from dotclock.analysis.diff import PictureDiff, WaveDiff
from dotclock_debugger.engine.query import State
from dotclock_debugger.views.answers.picture_pair import PicturePair
from dotclock_debugger.views.links import story_paragraphs
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose, Words
from dotclock_debugger.widgets.text import describe

_INVITATION = (
    "Drop your emulator's screenshot on the window, or its CPU log, or a waveform as VCD, CSV or "
    "JSONL. The cursor goes to the first pixel, instruction or dot that differs."
)
_PAIRS_TIP = (
    "Your names for dotclock's signals, with spaces between the pairs. Enter compares again."
)
_WAVES = {".vcd", ".csv", ".jsonl"}


class DiffView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._diffs, self._changed = context.diffs, Changed()
        self.waiting = self.add_waiting(self._diffs.query, "Comparing")
        self.highlight = self.add_menu("eye", "Show", "How the two pictures are drawn.").option(
            "diff/highlight", "Pick Out Where Yours Differs", True
        )
        self.pictures = PicturePair("Your screenshot and the nearest frame", flips=True)
        self.result = Prose("Where yours first differs")
        self.give_keys_to_the_game(self.result)
        self._body = QBoxLayout(QBoxLayout.Direction.TopToBottom)
        self._body.addWidget(self.pictures, 1)
        self._body.addWidget(self.result, 1)
        self.pairs = QLineEdit(placeholderText="ppu.mode=tb.ppu.state")
        describe(self.pairs, "Signals", _PAIRS_TIP)
        self.pairs.returnPressed.connect(self._compare_again)
        self._pairs_bar = bar(QLabel("Signals"), self.pairs, stretch=self.pairs)
        self.column.addWidget(self._pairs_bar)
        self.column.addLayout(self._body, 1)

    def _compare_again(self) -> None:
        if self._diffs.path is not None:
            self._diffs.compare(self._diffs.path, self.pairs.text())

    def resizeEvent(self, event: QResizeEvent) -> None:
        ways, wide = QBoxLayout.Direction, self.width() > 1.5 * self.height()
        self._body.setDirection(ways.LeftToRight if wide else ways.TopToBottom)

    def refresh(self) -> None:
        query, highlight = self._diffs.query, self.highlight.isChecked()
        found = query.result and query.result.found
        if not self._changed(found, query.state, query.answered, highlight):
            return
        path = self._diffs.path
        is_wave = path is not None and not _WAVES.isdisjoint(map(str.lower, path.suffixes))
        self._pairs_bar.setVisible(is_wave or isinstance(found, WaveDiff))
        self.pairs.setText(self._diffs.pairs)
        self.pictures.setVisible(isinstance(found, PictureDiff))
        if isinstance(found, PictureDiff):
            self.pictures.marked = (found.pixel.x, found.pixel.y) if found.pixel else None
            titles = "Theirs", f"dotclock, frame {found.frame}"
            self.pictures.show_pair(found.pictures, titles, found.differing if highlight else None)
        self.result.tell(list(self._paragraphs()))

    def caption(self) -> str:
        return self._diffs.path.name if self._diffs.path and self._diffs.query.result else ""

    def _paragraphs(self) -> Iterator[Paragraph]:
        query = self._diffs.query
        if query.state is State.RUNNING:
            return
        if query.problem:
            yield Paragraph(query.problem, "warning")
        elif query.result is None:
            yield Paragraph(_INVITATION, "dim")
        else:
            yield from story_paragraphs(self, query.result.found.story)
        yield Paragraph([Words("Choose a file…", link=self._diffs.choose)])
