"""The same program and buttons on two models, and where they first differ."""

from functools import partial

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QPushButton

from dotclock import Comparison, GameBoy, Position
from dotclock.analysis.compare import tell_differences
from dotclock.wording import Span, counted
from dotclock_debugger.engine.query import PAST, Query, State
from dotclock_debugger.engine.selection import Selection, pick_pixel
from dotclock_debugger.views.answers.picture_pair import PicturePair
from dotclock_debugger.views.language import MODEL_NAMES
from dotclock_debugger.views.links import linked
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose
from dotclock_debugger.widgets.text import PlainLabel, describe

_LOW = 460
_INVITATION = (
    "Compare plays your buttons on another model, from power-on to the cursor, and finds the first "
    "pixel and the first line length that differ. Pixels are compared by layer and colour index, "
    "so palettes alone do not count."
)


class CompareView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.query = Query[Comparison](self.controller, PAST)
        self._model_changed, self._shown_changed = Changed(), Changed()
        self.own = PlainLabel(dim=True)
        self.model = QComboBox()
        describe(self.model, "The other model", "It gets the same program and buttons.")
        self.button = QPushButton("Compare")
        describe(self.button, "Compare", "Replay from power-on to the cursor on both.")
        self.button.clicked.connect(self._compare)
        self.highlight = self.add_menu("eye", "Show", "How the two pictures are drawn.").option(
            "compare/highlight", "Pick Out the Pixels That Differ", True
        )
        self.pictures = PicturePair("The frame on both models", flips=True)
        self.result = Prose("What differs")
        self.column.addWidget(bar(self.own, self.model, self.button, stretch=self.model))
        self.waiting = self.add_waiting(self.query, "Comparing")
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
        if self._model_changed(own):
            self.own.setText(f"{own.upper()} against")
            chosen = self.model.currentData()
            self.model.clear()
            for model, (title, _) in MODEL_NAMES.items():
                if model not in (None, own):
                    self.model.addItem(title, model)
            self.model.setCurrentIndex(max(self.model.findData(chosen), 0))
        query, comparison = self.query, self.query.result
        if not self._shown_changed(comparison, query.state, self.highlight.isChecked()):
            return
        self.button.setEnabled(query.state is not State.RUNNING)
        self.pictures.setVisible(comparison is not None and comparison.picture_frames is not None)
        if comparison is None:
            self.result.tell(
                [Paragraph(query.problem or _INVITATION, "warning" if query.problem else "dim")]
            )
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
        comparison = self.query.result
        return f"{counted(comparison.frames, 'frame')} compared" if comparison else ""

    def _compare(self) -> None:
        model = self.model.currentData()
        self.playback.pause()
        self.query.clear()
        self.query.ask(lambda task: task.gb.compare(model, task.progress))

    def _tell(self, comparison: Comparison) -> list[Paragraph]:
        paragraphs = []
        for sentence, sides in tell_differences(comparison):
            paragraphs.append(Paragraph(linked(self, sentence, self._visit)))
            paragraphs += (Paragraph(f"{model} {text}", depth=1) for model, text in sides)
        return paragraphs

    def _visit(self, span: Span) -> None:
        def to_pixel(frame: int, x: int, y: int, gb: GameBoy) -> Selection:
            trace = gb.trace(frame)
            gb.go_to(y, int(trace.pixels["dot"][y, x]), frame)
            return pick_pixel(trace, x, y)

        if span.pixel is not None:
            self.playback.pause()
            self.controller.do(partial(to_pixel, *span.pixel), self.selector.select)
        elif isinstance(moment := span.moment, Position):
            self.controller.move(lambda gb: gb.seek(moment))
