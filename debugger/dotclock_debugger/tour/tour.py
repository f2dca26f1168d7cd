"""Runs the tour: borrows the window, sets up each step, and notices when its task is done."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMainWindow, QToolBar

from dotclock import DotclockError
from dotclock_debugger.commands.actions import Actions, menu_title
from dotclock_debugger.commands.command import Window
from dotclock_debugger.docks.layouts import arrange
from dotclock_debugger.docks.snapshot import LayoutSnapshot
from dotclock_debugger.theme import theme
from dotclock_debugger.tour.layout import step_layout
from dotclock_debugger.tour.lesson import Repair, Step, Task
from dotclock_debugger.tour.lessons import LESSONS
from dotclock_debugger.tour.lights import Lights
from dotclock_debugger.tour.markup import rich_text
from dotclock_debugger.tour.panel import Panel
from dotclock_debugger.tour.scenes import FRAME, HANDLER_LINES, Scene, open_scene
from dotclock_debugger.views.view import Context
from dotclock_debugger.workflow.loan import Loan

if TYPE_CHECKING:
    from dotclock_debugger.views.timelines.line.view import LineTimelineView

_PLACES = [(number, index) for number, it in enumerate(LESSONS) for index in range(len(it.steps))]
_COVER = Step("", "", "frame / pipeline / line", (64, 172))  # behind the list of lessons
# Options of views that the lessons rely on. The user's own come back with the layout.
_OPTIONS = (
    "registers/chip/ppu",
    "hazards/kinds-of-hazard/vram-write-lost",
    *(f"screen/layers/{layer}" for layer in ("background", "window", "objects")),
)
_ASTRAY = "The game has left this step's frame, or has been changed. {tour-again} brings it back."
_OFFER = "New here? Short lessons show how the Game Boy draws. They are in Help > Guided Tour."
_ROOMY = QSize(1800, 900)


class Tour(QObject):
    def __init__(
        self, area: QMainWindow, window: Window, commands: Actions, context: Context
    ) -> None:
        super().__init__(area)
        self._area, self._window, self._commands, self._context = area, window, commands, context
        self.place: tuple[int, int] | None = None  # the lesson and its step; none at the list
        self.done = False
        self._layout: LayoutSnapshot | None = None  # the user's, while the tour is on
        self._undo_options: list[QAction] = []
        self._views = ""
        self._past: object = None  # of the step's scene, once that is on show
        self._verdict = ""  # on a repair
        self._requests = 0  # tells the last scene that was asked for from earlier ones
        self.lights = Lights(area, window.docks)
        # A toolbar, since that stands beside all the docks and no layout moves it.
        self._bar = QToolBar("Guided tour", area, movable=False)
        self._bar.setObjectName("tourBar")
        self._bar.hide()
        controller = window.controller
        for signal in (
            controller.sample_changed,
            controller.playback.running_changed,
            context.selector.changed,
            context.effects.changed,
        ):
            signal.connect(self._look)
        theme().changed.connect(self._tell)
        commands.rebound.connect(self._tell)
        self._loan = Loan(controller, window.game, window.notices)
        self._loan.ended.connect(self._close)

    @cached_property
    def panel(self) -> Panel:
        """Made when it is first wanted, for a quicker start."""
        rich = partial(rich_text, key_text=self._key)
        panel = Panel(LESSONS, lambda name: self._commands[f"tour-{name}"], rich)
        panel.chosen.connect(lambda number: self.go((number, 0)))
        panel.contents_wanted.connect(self.start)
        panel.built.connect(self._build)
        self._bar.addWidget(panel)
        return panel

    @property
    def step(self) -> Step:
        return _COVER if self.place is None else LESSONS[self.place[0]].steps[self.place[1]]

    @property
    def width(self) -> int:
        """That it takes from the docks."""
        return self._bar.sizeHint().width() if self._layout else 0

    def can(self, what: str) -> bool:
        if self._layout is None:
            return False
        if what == "do":
            return self.step.task is not None and not self.done
        return what in ("next", "leave") or self.place is not None

    def offer(self) -> None:
        """Once. It yields to any other note."""
        window, toast = self._window, self._window.notices.toast
        if not window.settings.get("tour/offered", False) and toast.isHidden():
            window.settings.set("tour/offered", True)
            toast.say(_OFFER, "Take the Tour", self.start, stays=True)

    def start(self) -> None:
        if self._layout is None:
            self._layout, self._views = LayoutSnapshot.take(self._area, self._window.docks), ""
            self.panel.fit((self._area.size() - _ROOMY).isValid())
            self._area.addToolBar(Qt.ToolBarArea.LeftToolBarArea, self._bar)
            self._bar.show()
        self.go(None)

    def next(self) -> None:
        if self.place is None:
            unfinished = (n for n, it in enumerate(LESSONS) if it.id not in self._finished)
            self.go((next(unfinished, 0), 0))
            return
        lesson = LESSONS[self.place[0]]
        if self.step is lesson.steps[-1]:
            self._window.settings.set("tour/finished", " ".join({*self._finished, lesson.id}))
        self._move(1)

    def back(self) -> None:
        self._move(-1)

    def again(self) -> None:
        self._views = ""
        self.go(self.place)

    def do(self) -> None:
        task = self.step.task
        if isinstance(task, Repair):
            self.panel.editor.setPlainText(task.solution)
            self._build(task.solution)
        elif task is not None and self._is_on_stage:
            task.do(self._context)
        elif task is not None:
            self._stage(self.step.scene, lambda: task.do(self._context))

    def leave(self, resume: bool = True) -> None:
        self._loan.end(resume)

    def go(self, place: tuple[int, int] | None) -> None:
        self.place, self.done, self._verdict = place, False, ""
        self.panel.editor.setPlainText(HANDLER_LINES)
        self.panel.scroller.verticalScrollBar().setValue(0)
        self._stage(self.step.scene)
        self._tell()

    def _move(self, by: int) -> None:
        if self.place is not None:
            number = _PLACES.index(self.place) + by
            self.go(_PLACES[number] if 0 <= number < len(_PLACES) else None)

    @property
    def _finished(self) -> list[str]:
        return self._window.settings.get("tour/finished", "").split()

    @property
    def _is_on_stage(self) -> bool:
        """Whether the views show the frame that the step's text is true of."""
        controller = self._window.controller
        sample = controller.sample
        return (
            sample is not None
            and not controller.playback.running
            and (sample.past, sample.trace.frame) == self._past
        )

    def _stage(self, scene: Scene, then: Callable[[], object] = lambda: None) -> None:
        self._requests += 1
        self._past, request = None, self._requests

        def opened() -> None:
            sample = self._window.controller.sample
            if request == self._requests and sample is not None:
                self._past = sample.past, FRAME
                self._set_up_views()
                then()
                self._look()

        def failed(error: DotclockError) -> None:
            if not isinstance(self.step.task, Repair):
                self.leave()
                self._window.dialogs.report(f"The tour cannot start.\n\n{error}")
            elif request == self._requests:
                self._verdict = f"That does not build or run: {error}"
                self._look()

        self._loan.show(partial(open_scene, scene, *self.step.at), opened, failed)

    def _build(self, text: str) -> None:
        task = self.step.task

        def judge() -> None:
            assert isinstance(task, Repair)
            self._verdict = task.fault(self._context)
            self.done = not self._verdict

        self.done, self._verdict = False, ""
        self._stage(self.step.scene._replace(handler=text), judge)

    def _set_up_views(self) -> None:
        step, docks = self.step, self._window.docks
        ids = ["screen", *step.views.replace("/", " ").split()]
        if step.views != self._views or not all(docks[id].seen for id in ids):
            self._views = step.views
            room = self._window.room_for_docks()
            arrange(self._area, docks, step_layout(step, room), room)
        for id in ids:
            docks[id].build()
        for option in (self._commands[id] for id in _OPTIONS if id.partition("/")[0] in ids):
            if not option.isChecked():
                group = option.actionGroup()
                self._undo_options.append(group.checkedAction() if group else option)
                option.trigger()
        self._show_dots(step.dots)
        (self.panel.editor if isinstance(step.task, Repair) else self.panel.next).setFocus()

    def _show_dots(self, dots: range) -> None:
        if view := cast("LineTimelineView | None", self._window.docks["line"].view):
            view.chart.show_dots(dots.start, len(dots))

    def _tell(self) -> None:
        if self._layout is None:
            return
        if self.place is None:
            self.panel.show_contents(self._finished)
        else:
            self.panel.show_step(*self.place, self.step)
        self._look()

    def _look(self) -> None:
        if self._layout is None:
            return
        step, task, on_stage = self.step, self.step.task, self._is_on_stage
        hint = self._verdict
        if isinstance(task, Task) and not self.done and self._past is not None:
            self.done = on_stage and task.is_done(self._context)
            if not on_stage:
                hint = _ASTRAY
            elif task.hint and not self.done:
                hint = task.hint(self._context)
        self.lights.light(((self.done and step.then_lights) or step.lights) if on_stage else ())
        self.panel.show_state(self.done, hint, self.can("do"))
        for name in ("back", "do", "again"):
            self._commands[f"tour-{name}"].setEnabled(self.can(name))

    def _key(self, id: str) -> str:
        """A command that the user has left without a key is named by its menu."""
        command = next(it for it in self._commands.commands if it.id == id)
        return self._commands.key_text(command) or f"{menu_title(command.place)} > {command.text}"

    def _close(self) -> None:
        layout, self._layout = self._layout, None
        if layout is None:
            return
        self._requests += 1
        self.lights.light(())
        self._show_dots(_COVER.dots)
        while self._undo_options:
            self._undo_options.pop().trigger()
        self._area.removeToolBar(self._bar)
        layout.restore(self._area, self._window.docks)
        self._commands.refresh()
