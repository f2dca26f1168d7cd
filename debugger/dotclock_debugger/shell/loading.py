"""The card that stands over the empty docks until the first picture."""

import time

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QVBoxLayout, QWidget

from dotclock_debugger.theme import font
from dotclock_debugger.widgets.text import PlainLabel

_USUAL_SECONDS = 40


class LoadingCard(QFrame):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setObjectName("loading")
        self.setFixedWidth(440)
        self._window = window
        self._started = time.monotonic()
        self._timer = QTimer(self, interval=250)
        self._timer.timeout.connect(self._tick)
        self.title = PlainLabel("Starting…")
        self.title.setFont(font(16, bold=True))
        self._note = PlainLabel(dim=True, wrap=True)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedHeight(8)
        self._elapsed = PlainLabel(dim=True)
        self._elapsed.setAlignment(Qt.AlignmentFlag.AlignRight)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(24, 20, 24, 20)
        layout.setSpacing(10)
        for widget in (self.title, self._note, self._bar, self._elapsed):
            layout.addWidget(widget)
        self.say("Starting…")
        window.installEventFilter(self)

    def say(self, title: str, note: str = "", *, busy: bool = False) -> None:
        self.title.setText(title)
        self._note.setText(note)
        self._note.setVisible(bool(note))
        self._bar.setVisible(busy)
        self._elapsed.setVisible(busy)
        if busy:
            self._timer.start()
            self._tick()
        else:
            self._timer.stop()
        self._place()

    def show_compiling(self) -> None:
        note = "This happens once. Later starts take a second or two."
        self.say("Compiling the emulator for this computer", note, busy=True)

    def finish(self) -> None:
        self._timer.stop()
        self._window.removeEventFilter(self)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._place()
        return False

    def _tick(self) -> None:
        # The compiler reports no progress, so the bar nears its end without reaching it.
        seconds = time.monotonic() - self._started
        self._bar.setValue(int(100 * (1 - 0.15 ** (seconds / _USUAL_SECONDS))))
        self._elapsed.setText(f"{seconds:.0f} s; it usually takes under a minute")

    def _place(self) -> None:
        self.adjustSize()
        self.move(self._window.rect().center() - self.rect().center())
        self.raise_()
