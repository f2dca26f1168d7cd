"""Profile: the routines that use up the frame, and how much of VBlank is left."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QSpinBox

from dotclock import Position, Profile
from dotclock.analysis.profile import Routine
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.wording import counted
from dotclock_debugger.engine.frame_profile import OTHER_INK
from dotclock_debugger.engine.query import BUTTONS, LABELS, PAST, Query, State, Task
from dotclock_debugger.views.links import visit
from dotclock_debugger.views.view import Changed, Context, Throttle, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.rows import Column, Rows, number_column
from dotclock_debugger.widgets.text import PlainLabel, describe

_CHOSEN = "Chosen frames"
_SCOPES = {  # by the frames from the cursor
    "This frame": 0,
    "The next second": 60,
    "The next 10 seconds": 600,
    "The last second": -60,
    "The last 10 seconds": -600,
    _CHOSEN: 0,
}


class ProfileView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.profile: Profile | None = None
        self._about = ""
        self.query = Query[tuple[Profile, str]](self.controller, PAST, LABELS, BUTTONS)
        self._throttle, self._changed = Throttle(self.playback), Changed()
        self.scope = QComboBox(placeholderText="A missed VBlank")
        for text, frames in _SCOPES.items():
            self.scope.addItem(text, frames)
        describe(self.scope, "What to profile", "Choosing a stretch of time runs it.")
        self.scope.activated.connect(self._run)
        self.first, self.last = QSpinBox(prefix="From "), QSpinBox(prefix="to ")
        for box, name in ((self.first, "The first frame"), (self.last, "The last frame")):
            describe(box, name, "Of the history.")
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._profile_chosen)
        self._ends = bar(gap := PlainLabel(), self.first, self.last, stretch=gap)
        self._ends.hide()
        self.summary = PlainLabel(dim=True, wrap=True)
        figures: list[Column[Routine]] = [
            Column(
                "Share",
                "Its own dots, as a part of all.",
                lambda it: f"{100 * it.dots / (self.profile.dots if self.profile else 1):.1f} %",
                7,
                lambda it: it.dots,
                mono=True,
                right=True,
            ),
            number_column(
                "Own", "The dots of its own instructions.", lambda it: it.dots, 8, room=430
            ),
            number_column(
                "Total", "With the routines that it calls.", lambda it: it.total, 8, room=300
            ),
            number_column("Calls", "How often it is entered.", lambda it: it.calls, 5, room=360),
            number_column(
                "Worst", "Its highest total in a frame.", lambda it: it.worst_total, 5, room=480
            ),
        ]
        self.rows = Rows[Routine](
            "Routines",
            [
                Column(
                    "Routine",
                    "Its colour is the frame timeline's. Double-click to go to its worst frame.",
                    lambda it: it.label,
                    swatch=lambda it: context.profile.inks.get(it.label, OTHER_INK),
                    label=True,
                ),
                *(replace(column, largest_first=True) for column in figures),
            ],
            "Profiling…",
            tip=lambda it: (
                f"{it.label}\n{counted(it.dots, 'dot')} of its own and {it.total:,} in all, "
                f"in {counted(it.calls, 'call')}\n"
                f"At worst {it.worst_total:,} dots, in frame {it.worst_frame}"
            ),
            identity=lambda it: it.label,
        )
        self.rows.opened.connect(self._visit)
        self.give_keys_to_the_game(self.rows)
        self.column.addWidget(bar(self.summary, self.scope, stretch=self.summary))
        self.column.addWidget(self._ends)
        self.waiting = self.add_waiting(self.query, "Profiling")
        self.column.addWidget(self.rows, 1)

    def refresh(self) -> None:
        query, frame = self.query, self.context.profile
        found = query.result
        if query.state in (State.IDLE, State.CANCELLED):
            self.scope.setCurrentIndex(0)
            self._ends.hide()
            if self._throttle.allows():
                frame.of(self.sample.trace)
            if frame.result is not None:
                found = frame.result.profile, f"frame {frame.result.frame}"
        profile, self._about = found or (None, "" if query.problem else "profiling…")
        if self._changed(profile, self._about):
            self.profile = profile
            self.summary.setText(profile.summary if profile else "")
            self.rows.empty = query.problem or "Profiling…"
            self.rows.set_items(profile.routines if profile else ())

    def caption(self) -> str:
        return self._about

    def show_missed(self, vblank: int) -> None:
        """The work that was late began at the VBlank before."""
        self.scope.setCurrentIndex(-1)
        self._ends.hide()
        self._ask(partial(_profile_missed, vblank))

    def _run(self) -> None:
        self._ends.setVisible(chosen := self.scope.currentText() == _CHOSEN)
        if chosen:
            frame = self.sample.moment.position.frame
            for box, value in ((self.first, max(frame - 59, 0)), (self.last, frame)):
                with QSignalBlocker(box):
                    box.setRange(0, 10**7)
                    box.setValue(value)
            self._profile_chosen()
        elif frames := self.scope.currentData():
            self._ask(partial(_profile_from_cursor, frames))
        else:
            self.query.clear()
            self.outdated.emit()

    def _profile_chosen(self) -> None:
        first, last = sorted((self.first.value(), self.last.value()))
        self._ask(partial(_profile, last + 1 - first, first))

    def _ask(self, work: Callable[[Task], tuple[Profile, str]]) -> None:
        self.playback.pause()
        self.query.clear()
        self.query.ask(work)

    def _visit(self, routine: Routine) -> None:
        shares = self.context.profile.result
        if shares and shares.profile is self.profile:
            first = (
                shares.owners.tolist().index(self.profile.routines.index(routine))
                if routine.dots
                else 0
            )
            visit(self, shares.start + first)
        else:
            visit(self, Position(routine.worst_frame, 0, 0))


def _profile(frames: int, first: int | None, task: Task) -> tuple[Profile, str]:
    start = task.gb.position.frame if first is None else first
    about = f"{counted(frames, 'frame')} from frame {start}"
    return task.gb.profile(frames, first=first, progress=task.progress), about


def _profile_from_cursor(frames: int, task: Task) -> tuple[Profile, str]:
    """A negative count ends at the cursor, and is cut short where the history starts."""
    if frames < 0:
        frames = min(-frames, (task.gb.clock - task.gb.history.start) // DOTS_PER_FRAME)
        task.gb.step(frames=-frames)
    return _profile(max(frames, 1), None, task)


def _profile_missed(vblank: int, task: Task) -> tuple[Profile, str]:
    gb = task.gb
    gb.seek(vblank)
    about = f"the work that missed the VBlank of frame {gb.position.frame}"
    gb.step(dots=-DOTS_PER_FRAME - 1)  # so that the VBlank before is whole
    return gb.profile(1), about
