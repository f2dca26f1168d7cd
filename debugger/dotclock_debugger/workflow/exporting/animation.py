"""Exports a stretch of frames, lines or dots as an animation, of the screen or of any view."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QProgressDialog, QSpinBox, QWidget

from dotclock.exports import FRAME_RATE, MAX_ANIMATION_PIXELS, screens, write_animation
from dotclock.inspection import DOTS_PER_FRAME, DOTS_PER_LINE, HEIGHT, WIDTH
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.pixels import Picture
from dotclock_debugger.widgets.text import PlainLabel
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.exporting.exports import grab
from dotclock_debugger.workflow.notices import Notices

_KINDS = ["Animated PNG (*.png)", "GIF (*.gif)", "WebP (*.webp)"]
_STEPS = {"A frame": DOTS_PER_FRAME, "A line": DOTS_PER_LINE, "A dot": 1}
_RATES = {DOTS_PER_FRAME: 60, DOTS_PER_LINE: 20, 1: 10}


class AnimationDialog(Dialog):
    def __init__(
        self,
        controller: Controller,
        notices: Notices,
        dialogs: Dialogs,
        views: Mapping[str, QWidget],
    ) -> None:
        """`views` are those in sight, by id."""
        super().__init__(dialogs.parent, "Export an Animation")
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._views = views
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
        controller, notices, id = self._controller, self._notices, self.subject.currentData()
        view, jobs, parent = self._views.get(id), controller.jobs, self._dialogs.parent
        count, dots, scale = self.count.value(), self.step.currentData(), self.scale.value()
        rate = FRAME_RATE if self.rate.value() == round(FRAME_RATE) else self.rate.value()

        def chosen(path: Path) -> None:
            if view is not None:
                _Filming(parent, controller, notices, view, path, count, dots, rate)
                return
            controller.jobs.ask(
                lambda gb: write_animation(
                    path, screens(jobs.session, count, dots, jobs.check_cancelled), rate, scale
                ),
                lambda _: notices.say(f"Saved {path}"),
            )

        self._dialogs.choose_new_file("Export", _KINDS, f"-{id or 'animation'}", chosen)


class _Filming(QProgressDialog):
    """Steps the cursor and takes a picture of a view each time. The cursor then goes back."""

    def __init__(
        self,
        parent: QWidget,
        controller: Controller,
        notices: Notices,
        view: QWidget,
        path: Path,
        count: int,
        dots: int,
        rate: float,
    ) -> None:
        super().__init__("Filming the view…", "Cancel", 0, count, parent)
        assert controller.sample is not None
        self._controller, self._notices, self._view, self._path = controller, notices, view, path
        self._dots, self._rate = dots, rate
        self._start = controller.sample.moment.clock
        self._pictures: list[Picture] = []
        self.setWindowTitle("Export an Animation")
        self.setAutoReset(False)
        self.open()
        self._take(None)

    def _take(self, _: object) -> None:
        notices, pictures, path, rate = self._notices, self._pictures, self._path, self._rate
        controller, start, dots = self._controller, self._start, self._dots
        pictures.append(grab(self._view))
        self.setValue(len(pictures))
        complete = len(pictures) == self.maximum()
        if not complete and not self.wasCanceled() and pictures[-1].shape == pictures[0].shape:
            # A view that asks the emulator for more has its answer before the picture is taken.
            controller.do(lambda gb: gb.step(dots), lambda _: controller.jobs.ask(id, self._take))
            return
        controller.seek(start)
        self.deleteLater()
        if complete:
            controller.jobs.ask(
                lambda gb: write_animation(path, pictures, rate),
                lambda _: notices.say(f"Saved {path}"),
            )
        else:
            notices.say("The animation is not saved: it was cancelled, or the view resized.")
