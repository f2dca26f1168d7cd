"""The same program and buttons on two models, and where they first differ."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QPushButton

from dotclock.errors import DotclockError
from dotclock.wording.plain import counted
from dotclock_debugger.commands.machine import MODELS
from dotclock_debugger.engine.selection import pick_pixel
from dotclock_debugger.views.answers.picture_pair import PicturePair
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose
from dotclock_debugger.widgets.text import PlainLabel, describe

if TYPE_CHECKING:
    from dotclock import GameBoy
    from dotclock.analysis.compare.comparison import Comparison, LineDifference, PixelDifference
    from dotclock_debugger.engine.selection import Selection
    from dotclock_debugger.shell.window import MainWindow

_LOW = 460
_INVITATION = (
    "Compare plays your buttons on another model, from power-on to the cursor, and finds the first "
    "pixel and the first line length that differ. Pixels are compared by layer and colour index, "
    "so palettes alone do not count."
)


class CompareView(View):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.comparison: Comparison | None = None
        self._note = Paragraph(_INVITATION, "dim")
        self._game_changed, self._shown_changed = Changed(), Changed()
        self.own = PlainLabel(dim=True)
        self.model = QComboBox()
        describe(self.model, "The other model", "It gets the same program and buttons.")
        self.button = QPushButton("Compare")
        describe(self.button, "Compare", "Replay from power-on to the cursor on both. F5 cancels.")
        self.button.clicked.connect(self._compare)
        self.highlight = self.add_menu("eye", "Show", "How the two pictures are drawn.").option(
            "compare/highlight", "Pick Out the Pixels That Differ", True
        )
        self.pictures = PicturePair("The frame on both models", flips=True)
        self.result = Prose("What differs")
        self.column.addWidget(bar(self.own, self.model, self.button, stretch=self.model))
        self._body = QBoxLayout(QBoxLayout.Direction.TopToBottom)
        self._body.addWidget(self.pictures, 3)
        self._body.addWidget(self.result, 1)
        self.column.addLayout(self._body, 1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a low dock the words go beside the pictures, which need all of its height."""
        beside = self.height() < _LOW and self.width() > 1.5 * self.height()
        ways = QBoxLayout.Direction
        self._body.setDirection(ways.LeftToRight if beside else ways.TopToBottom)
        self._body.setStretch(1, 2 if beside else 1)

    def refresh(self) -> None:
        own = self.sample.moment.model
        if self._game_changed(self.sample.future, self.sample.edits, own):
            self.comparison, self._note = None, Paragraph(_INVITATION, "dim")
            self.own.setText(f"{own.upper()} against")
            chosen = self.model.currentData()
            self.model.clear()
            for model, (title, _) in MODELS.items():
                if model not in (None, own):
                    self.model.addItem(title, model)
            self.model.setCurrentIndex(max(self.model.findData(chosen), 0))
        comparison = self.comparison
        if not self._shown_changed(comparison, self._note, self.highlight.isChecked()):
            return
        self.pictures.setVisible(comparison is not None and comparison.picture_frames is not None)
        if comparison is None:
            self.result.tell([self._note])
            return
        if (frames := comparison.picture_frames) is not None:
            first, second = (
                f"{m.upper()}, frame {n}" for m, n in zip(comparison.models, frames, strict=True)
            )
            pixel = comparison.pixel
            self.pictures.marked = None if pixel is None else (pixel.x, pixel.y)
            differing = comparison.differing if self.highlight.isChecked() else None
            self.pictures.show_pair(comparison.pictures, (first, second), differing)
        self.result.tell(self._tell(comparison))

    def caption(self) -> str:
        return f"{counted(self.comparison.frames, 'frame')} compared" if self.comparison else ""

    def _compare(self) -> None:
        controller, model = self.controller, self.model.currentData()
        waiting = Paragraph("Comparing… F5 cancels.", "dim")

        def failed(error: DotclockError) -> None:
            self._show(None, Paragraph(str(error), "warning"))

        def over(_: None) -> None:
            self.button.setEnabled(True)
            if self.comparison is None and self._note is waiting:
                self._show(None, Paragraph(_INVITATION, "dim"))

        controller.pause()
        self.button.setEnabled(False)
        self._show(None, waiting)
        controller.ask(
            lambda gb: gb.compare(model, controller.check_cancelled),
            lambda comparison: self._show(comparison, waiting),
            failed=failed,
        )
        controller.ask(lambda gb: None, over)

    def _show(self, comparison: Comparison | None, note: Paragraph) -> None:
        self.comparison, self._note = comparison, note
        self.shell.docks["compare"].refresh()

    def _tell(self, comparison: Comparison) -> list[Paragraph]:
        """The library's own words, with a link on each of the two differences."""
        paragraphs = []
        for text in str(comparison).splitlines()[1:]:
            link = None
            if text.startswith("First pixel") and comparison.pixel:
                link = partial(self._visit_pixel, comparison.pixel)
            elif text.startswith("First line") and comparison.line:
                link = partial(self._visit_line, comparison.line)
            depth = int(text.startswith(" "))
            paragraphs.append(Paragraph(" ".join(text.split()), depth=depth, link=link))
        return paragraphs

    def _visit_pixel(self, pixel: PixelDifference) -> None:
        def go(gb: GameBoy) -> Selection:
            trace = gb.trace(pixel.frames[0])
            gb.go_to(pixel.y, int(trace.pixels["dot"][pixel.y, pixel.x]), trace.frame)
            return pick_pixel(trace, pixel.x, pixel.y)

        self.controller.pause()
        self.controller.do(go, self.controller.select)

    def _visit_line(self, line: LineDifference) -> None:
        self.controller.move(lambda gb: gb.go_to(line.line, 80, line.frames[0]))
