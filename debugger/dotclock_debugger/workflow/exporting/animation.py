"""Exports a stretch of frames, lines or dots as an animation, of the screen or of any view."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QComboBox, QProgressDialog, QSpinBox, QWidget

from dotclock.exports import FRAME_RATE, MAX_ANIMATION_PIXELS, screens, write_animation
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, HEIGHT, WIDTH
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import Query, Task
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.pixels import Picture
from dotclock_debugger.widgets.text import PlainLabel
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.exporting.exports import grab
from dotclock_debugger.workflow.exporting.writing import Writing
from dotclock_debugger.workflow.notices import Notices

_KINDS = ["Animated PNG (*.png)", "GIF (*.gif)", "WebP (*.webp)"]
_STEPS = {"A frame": DOTS_PER_FRAME, "A line": DOTS_PER_LINE, "A dot": 1}
_LOOK_MS = 2
_RATES = {DOTS_PER_FRAME: 60, DOTS_PER_LINE: 20, 1: 10}


class AnimationDialog(Dialog):
    def __init__(
        self,
        controller: Controller,
        notices: Notices,
        dialogs: Dialogs,
        writing: Writing,
        views: Mapping[str, QWidget],
    ) -> None:
        """`views` are those in sight, by id."""
        super().__init__(dialogs.parent, "Export an Animation")
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._writing, self._views = writing, views
        self.subject = QComboBox()
        self.subject.addItem("The game's picture", "")
        for id, view in views.items():
            self.subject.addItem(f"The {view.windowTitle()} view", id)
        self.step = QComboBox()
        for text, dots in _STEPS.items():
            self.step.addItem(text, dots)
        self.count = QSpinBox(minimum=1, maximum=1000, value=120)
        self.rate = QSpinBox(minimum=1, maximum=100, value=60, suffix=" pictures a second")
        self.scale = QSpinBox(minimum=1, maximum=8, value=2, suffix=" \u00d7")
        note = "It starts at the cursor, and plays any recorded buttons."
        self.form.addRow(PlainLabel(note, dim=True))
        self.add_field("&Of", self.subject, "The bare picture, or any view that is in sight.")
        self.add_field("&Each step is", self.step, "How far the cursor moves between pictures.")
        self.add_field("&Pictures", self.count, "Larger pictures allow fewer.")
        self.add_field("&Rate", self.rate, "60 with steps of a frame is the Game Boy's own speed.")
        self.add_field("&Scale", self.scale, "How many pixels wide each of the game's is.")
        self.add_buttons(self._export)
        self.step.currentIndexChanged.connect(
            lambda: self.rate.setValue(_RATES[self.step.currentData()])
        )
        self.subject.currentIndexChanged.connect(self._limit)
        self.scale.valueChanged.connect(self._limit)
        self._limit()

    def _limit(self) -> None:
        pixels = WIDTH * HEIGHT * self.scale.value() ** 2
        if id := self.subject.currentData():
            dock = self._views[id]
            pixels = int(dock.width() * dock.height() * dock.devicePixelRatioF() ** 2)
        self.scale.setEnabled(not id)
        self.count.setMaximum(MAX_ANIMATION_PIXELS // pixels)

    def _export(self) -> None:
        id = self.subject.currentData()
        count, dots, scale = self.count.value(), self.step.currentData(), self.scale.value()
        rate = FRAME_RATE if self.rate.value() == round(FRAME_RATE) else self.rate.value()

        def write_screens(task: Task, path: Path) -> None:
            pictures = screens(task.session, count, dots, task.progress)
            write_animation(path, pictures, rate, scale, lambda: task.progress(1))

        def write_film(path: Path, pictures: list[Picture] | None) -> None:
            if pictures is None:
                self._notices.say(
                    "The animation is not saved: it was cancelled, or the view resized."
                )
                return
            self._writing.start(
                lambda task, _: write_animation(path, pictures, rate, 1, lambda: task.progress(1)),
                path,
            )

        def chosen(path: Path) -> None:
            if view := self._views.get(id):
                _Filming(
                    self._dialogs.parent,
                    self._controller,
                    view,
                    count,
                    dots,
                    partial(write_film, path),
                )
            else:
                self._writing.start(write_screens, path)

        self._dialogs.choose_new_file("Export", _KINDS, f"-{id or 'animation'}", chosen)


class _Filming(QProgressDialog):
    """Steps the cursor and takes a picture of a view each time. The cursor then goes back."""

    def __init__(
        self,
        parent: QWidget,
        controller: Controller,
        view: QWidget,
        count: int,
        dots: int,
        then: Callable[[list[Picture] | None], object],
    ) -> None:
        super().__init__("Filming the view…", "Cancel", 0, count, parent)
        assert controller.sample is not None
        self._controller, self._view, self._dots, self._then = controller, view, dots, then
        self._start = controller.sample.moment.clock
        self._pictures: list[Picture] = []
        self.setWindowTitle("Export an Animation")
        self.setAutoReset(False)
        self.open()
        self._take()

    def _take(self) -> None:
        controller, pictures, dots = self._controller, self._pictures, self._dots
        if any(query.catching_up for query in controller.findChildren(Query)):
            QTimer.singleShot(_LOOK_MS, self, self._take)  # its answer belongs in the picture
            return
        pictures.append(grab(self._view))
        self.setValue(len(pictures))
        complete = len(pictures) == self.maximum()
        if not complete and not self.wasCanceled() and pictures[-1].shape == pictures[0].shape:
            controller.do(lambda gb: gb.step(dots), lambda _: self._take())
            return
        controller.seek(self._start)
        self.deleteLater()
        self._then(pictures if complete else None)
