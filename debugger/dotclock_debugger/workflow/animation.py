"""Exports a stretch of frames, lines or dots as an animation, of the screen or of any view."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QProgressDialog,
    QSpinBox,
    QWidget,
)

from dotclock.exports.contents import screens
from dotclock.exports.pictures import FRAME_RATE, MAX_ANIMATION_PIXELS, write_animation
from dotclock.inspection.position import DOTS_PER_FRAME, DOTS_PER_LINE, HEIGHT, WIDTH
from dotclock_debugger.shell.window import MainWindow
from dotclock_debugger.widgets.pixels import Picture
from dotclock_debugger.widgets.text import PlainLabel, describe
from dotclock_debugger.workflow.dialogs import choose_new_file
from dotclock_debugger.workflow.exports import grab

_KINDS = ["Animated PNG (*.png)", "GIF (*.gif)", "WebP (*.webp)"]
_STEPS = {"A frame": DOTS_PER_FRAME, "A line": DOTS_PER_LINE, "A dot": 1}
_RATES = {DOTS_PER_FRAME: 60, DOTS_PER_LINE: 20, 1: 10}


class AnimationDialog(QDialog):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self.setWindowTitle("Export an Animation")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.subject = QComboBox()
        self.subject.addItem("The game's picture", "")
        for id, dock in window.docks.items():
            if dock.seen:
                self.subject.addItem(f"The {dock.entry.title} view", id)
        self.step = QComboBox()
        for text, dots in _STEPS.items():
            self.step.addItem(text, dots)
        self.count = QSpinBox(minimum=1, maximum=1000, value=120)
        self.rate = QSpinBox(minimum=1, maximum=100, value=60, suffix=" pictures a second")
        self.scale = QSpinBox(minimum=1, maximum=8, value=2, suffix=" \u00d7")
        describe(self.subject, "Of", "The bare picture, or any view that is in sight.")
        describe(self.step, "Each step is", "How far the cursor moves between pictures.")
        describe(self.count, "Pictures", "Larger pictures allow fewer.")
        describe(self.rate, "Rate", "60 with steps of a frame is the Game Boy's own speed.")
        describe(self.scale, "Scale", "How many pixels wide each of the game's is.")
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        form = QFormLayout(self)
        form.addRow(
            PlainLabel("It starts at the cursor, and plays any recorded buttons.", dim=True)
        )
        form.addRow("&Of", self.subject)
        form.addRow("&Each step is", self.step)
        form.addRow("&Pictures", self.count)
        form.addRow("&Rate", self.rate)
        form.addRow("&Scale", self.scale)
        form.addRow(buttons)
        self.step.currentIndexChanged.connect(
            lambda: self.rate.setValue(_RATES[self.step.currentData()])
        )
        self.subject.currentIndexChanged.connect(self._limit)
        self.scale.valueChanged.connect(self._limit)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(self._export)
        self._limit()

    def _limit(self) -> None:
        pixels = WIDTH * HEIGHT * self.scale.value() ** 2
        if id := self.subject.currentData():
            dock = self._window.docks[id]
            pixels = int(dock.width() * dock.height() * dock.devicePixelRatioF() ** 2)
        self.scale.setEnabled(not id)
        self.count.setMaximum(MAX_ANIMATION_PIXELS // pixels)

    def _export(self) -> None:
        window, id = self._window, self.subject.currentData()
        controller = window.controller
        count, dots, scale = self.count.value(), self.step.currentData(), self.scale.value()
        rate = FRAME_RATE if self.rate.value() == round(FRAME_RATE) else self.rate.value()

        def chosen(path: Path) -> None:
            if id:
                _Filming(window, window.docks[id], path, count, dots, rate)
                return
            controller.ask(
                lambda gb: write_animation(
                    path, screens(gb, count, dots, controller.check_cancelled), rate, scale
                ),
                lambda _: window.status.say(f"Saved {path}"),
            )

        choose_new_file(window, "Export", _KINDS, f"-{id or 'animation'}", chosen)


class _Filming(QProgressDialog):
    """Steps the cursor and takes a picture of a view each time. The cursor then goes back."""

    def __init__(
        self, window: MainWindow, view: QWidget, path: Path, count: int, dots: int, rate: float
    ) -> None:
        super().__init__("Filming the view…", "Cancel", 0, count, window)
        assert window.controller.sample is not None
        self._window, self._view, self._path = window, view, path
        self._dots, self._rate = dots, rate
        self._start = window.controller.sample.moment.clock
        self._pictures: list[Picture] = []
        self.setWindowTitle("Export an Animation")
        self.setAutoReset(False)
        self.open()
        self._take(None)

    def _take(self, _: object) -> None:
        window, pictures, path, rate = self._window, self._pictures, self._path, self._rate
        controller, start, dots = window.controller, self._start, self._dots
        pictures.append(grab(self._view))
        self.setValue(len(pictures))
        complete = len(pictures) == self.maximum()
        if not complete and not self.wasCanceled() and pictures[-1].shape == pictures[0].shape:
            # A view that asks the emulator for more has its answer before the picture is taken.
            controller.do(lambda gb: gb.step(dots), lambda _: controller.ask(id, self._take))
            return
        controller.seek(start)
        self.deleteLater()
        if complete:
            controller.ask(
                lambda gb: write_animation(path, pictures, rate),
                lambda _: window.status.say(f"Saved {path}"),
            )
        else:
            window.status.say("The animation is not saved: it was cancelled, or the view resized.")
