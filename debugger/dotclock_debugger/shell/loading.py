"""The card that stands over the empty docks until the first picture."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QFrame, QProgressBar, QVBoxLayout, QWidget

from dotclock_debugger.theme import font
from dotclock_debugger.widgets.text import PlainLabel


class LoadingCard(QFrame):
    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self.setObjectName("loading")
        self.setFixedWidth(460)
        self._window = window
        self.title = PlainLabel("Starting…")
        self.title.setFont(font(16, bold=True))
        self._note = PlainLabel(dim=True, wrap=True)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedHeight(8)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(24, 20, 24, 20)
        layout.setSpacing(10)
        for widget in (self.title, self._note, self.bar):
            layout.addWidget(widget)
        self.say("Starting…")
        window.installEventFilter(self)

    def say(self, title: str, note: str = "", progress: float | None = None) -> None:
        self.title.setText(title)
        self._note.setText(note)
        self._note.setVisible(bool(note))
        self.bar.setVisible(progress is not None)
        self.bar.setMaximum(100 if progress else 0)  # Qt shows a bar with no range as busy
        self.bar.setValue(round(100 * (progress or 0)))
        self._place()

    def show_compiling(self, progress: float) -> None:
        note = "This happens once. Later starts take a second or two."
        self.say("Compiling the emulator for this computer", note, progress)

    def finish(self) -> None:
        self._window.removeEventFilter(self)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._place()
        return False

    def _place(self) -> None:
        self.adjustSize()
        self.move(self._window.rect().center() - self.rect().center())
        self.raise_()
