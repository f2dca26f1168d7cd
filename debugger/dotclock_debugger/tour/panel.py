"""The tour's column beside the docks: the list of lessons, or one step."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from textwrap import dedent

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from dotclock_debugger.theme import font
from dotclock_debugger.tour.lesson import Lesson, Repair, Step
from dotclock_debugger.widgets.text import PlainLabel, describe
from dotclock_debugger.widgets.tools import ToolButton

_WELCOME = """
    These lessons show how the Game Boy's picture chip, the **PPU**, draws. Each takes a few
    minutes, and most end with what your own emulator has to do.

    They use the demo cartridge, mostly on the original Game Boy, the DMG. Your game and your layout
    come back when you leave.
"""


class Panel(QFrame):
    chosen = Signal(int)  # a lesson
    contents_wanted = Signal()
    built = Signal(str)  # the editor's text

    def __init__(
        self,
        lessons: Sequence[Lesson],
        action: Callable[[str], QAction],
        rich: Callable[[str], str],
    ) -> None:
        super().__init__()
        self._lessons, self._rich = lessons, rich
        self.setObjectName("tour")
        self.setAccessibleName("Guided tour")
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Expanding)
        self.where, self.title = PlainLabel(dim=True, wrap=True), PlainLabel(wrap=True)
        self.title.setContentsMargins(0, 6, 0, 2)
        self.title.setFont(font(18, bold=True))
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress through the lesson")
        self.progress.setFixedHeight(4)
        self.text, self.task, self.hint, self.result = (_label() for _ in range(4))
        self.hint.setProperty("dim", True)
        self.state = PlainLabel()
        self.state.setObjectName("tourState")
        self.code = PlainLabel()
        self.code.setObjectName("tourCode")
        self.code.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.editor = QPlainTextEdit(tabChangesFocus=True)
        self.editor.setFont(font(13, mono=True))
        self.editor.setFixedHeight(62)
        describe(self.editor, "The handler's lines", "They take the place of those in aurora.asm.")
        self.build = _button("Build and Run", "Assemble the demo, and run it to the same frame.")
        self.build.clicked.connect(lambda: self.built.emit(self.editor.toPlainText()))
        self.card = QFrame()
        self.card.setObjectName("tourTask")
        _stack(
            self.card, 10, self.state, self.task, self.editor, self.build, self.hint, self.result
        )
        self.choices = [_button(it.title, "Start this lesson.") for it in lessons]
        for number, button in enumerate(self.choices):
            button.setObjectName("tourLesson")
            button.clicked.connect(partial(self._choose, number))

        page = QWidget()
        _stack(page, 0, self.title, self.text, self.code, self.card, *self.choices).addStretch(1)
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setAccessibleName("The lesson's text")
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setWidget(page)
        for widget in (page, self.scroller.viewport()):
            widget.setAutoFillBackground(False)
        self.scroller.verticalScrollBar().rangeChanged.connect(self._follow_result)

        self.contents = ToolButton(
            "layout", "All Lessons", "See the list, and choose another.", self.contents_wanted.emit
        )
        self.again = ToolButton(
            "reset", "Start the Step Again", "With its views and its dot.", action("again").trigger
        )
        leave = ToolButton(
            "close", "Leave the Tour", "Your game comes back.", action("leave").trigger
        )
        self.back, self.next = (
            _button_for("Back", action("back")),
            _button_for("Next", action("next")),
        )
        self.do = _button_for("Do It for Me", action("do"))
        self.next.setObjectName("tourNext")
        head = _row(self.where, self.contents, self.again, leave, stretch=self.where)
        foot = _row(self.back, self.do, self.next, stretch=self.do)
        _stack(self, 12, head, self.progress, self.scroller, foot)

    def fit(self, roomy: bool) -> None:
        self.setFixedWidth(440 if roomy else 356)
        self.code.setFont(font(13 if roomy else 11, mono=True))
        for widget in (self.text, self.task, self.hint, self.result, *self.choices):
            widget.setFont(font(15 if roomy else 14))

    def show_contents(self, finished: Collection[str]) -> None:
        self.where.setText("Guided tour")
        self.title.setText("Learn the PPU, dot by dot")
        self.text.setText(self._rich(_WELCOME))
        for number, (lesson, button) in enumerate(zip(self._lessons, self.choices, strict=True), 1):
            button.setText(f"{number}.  {lesson.title}" + "  \u2713" * (lesson.id in finished))
        self.next.setText("Start")
        self._show_only(*self.choices)

    def show_step(self, number: int, index: int, step: Step) -> None:
        lesson, task = self._lessons[number], step.task
        self.where.setText(f"{number + 1}. {lesson.title}")
        self.progress.setRange(0, len(lesson.steps))
        self.progress.setValue(index + 1)
        self.title.setText(step.title)
        self.text.setText(self._rich(step.text))
        self.code.setText(dedent(step.code).strip())
        self.task.setText(self._rich(task.text if task else ""))
        self.result.setText(self._rich(step.result))
        goes_on = index + 1 < len(lesson.steps)
        last = "Finish" if lesson is self._lessons[-1] else "Next Lesson"
        self.next.setText("Next" if goes_on else last)
        self._show_only(
            *(self.progress, self.contents, self.again, self.back, self.do),
            *[self.code] * bool(step.code),
            *[self.card] * bool(task),
            *[self.editor, self.build] * isinstance(task, Repair),
        )

    def show_state(self, done: bool, hint: str, waiting: bool) -> None:
        self.state.setText("\u2713 Done" if done else "Your turn")
        self.hint.setText(self._rich(hint))
        self.hint.setVisible(bool(hint))
        self.task.setVisible(not done)
        self.result.setVisible(done)
        if self.do.hasFocus() and not waiting:
            self.next.setFocus()
        self.do.setEnabled(waiting)
        for widget in (self.card, self.state, self.next):
            if widget.property("waiting") != waiting:
                widget.setProperty("waiting", waiting)
                widget.style().polish(widget)

    def _show_only(self, *shown: QWidget) -> None:
        header = self.progress, self.contents, self.again
        page = self.code, self.card, self.editor, self.build, *self.choices
        for widget in (*header, *page, self.back, self.do):
            widget.setVisible(widget in shown)

    def _choose(self, number: int, checked: bool = False) -> None:
        self.chosen.emit(number)

    def _follow_result(self, top: int, bottom: int) -> None:
        """In a low window, what the user has just earned would be out of sight."""
        if self.result.isVisible():
            self.scroller.verticalScrollBar().setValue(bottom)


def _label() -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _button(text: str, tip: str) -> QPushButton:
    button = QPushButton(text, autoDefault=True)  # Return presses it, and is not the game's Start
    describe(button, text, tip)
    return button


def _button_for(text: str, action: QAction) -> QPushButton:
    button = _button(text, "")
    button.setToolTip(action.toolTip())
    action.changed.connect(lambda: button.setToolTip(action.toolTip()))  # it names the key
    button.clicked.connect(action.trigger)
    return button


def _stack(holder: QWidget, margin: int, *widgets: QWidget) -> QVBoxLayout:
    column = QVBoxLayout(holder)
    column.setContentsMargins(margin, margin * 2 // 3, margin, margin * 2 // 3)
    column.setSpacing(6)
    for widget in widgets:
        column.addWidget(widget)
    return column


def _row(*widgets: QWidget, stretch: QWidget) -> QWidget:
    row = QHBoxLayout(holder := QWidget())
    row.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        row.addWidget(widget, int(widget is stretch))
    return holder
