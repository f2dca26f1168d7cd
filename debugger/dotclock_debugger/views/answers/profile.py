"""Profile: the routines that use up the frame, and how much of VBlank is left."""

from PySide6.QtWidgets import QComboBox

from dotclock import Position, Profile
from dotclock.analysis.profile import Routine
from dotclock.wording import counted
from dotclock_debugger.engine.frame_profile import OTHER_INK
from dotclock_debugger.engine.query import BUTTONS, LABELS, PAST, Query, State, Task
from dotclock_debugger.views.links import visit
from dotclock_debugger.views.view import Changed, Context, Throttle, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.rows import Column, Rows, number_column
from dotclock_debugger.widgets.text import PlainLabel, describe

_SCOPES = {0: "This frame", 60: "The next second", 600: "The next 10 seconds"}  # by frames


class ProfileView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.profile: Profile | None = None
        self._about = ""
        self.query = Query[tuple[Profile, str]](self.controller, PAST, LABELS, BUTTONS)
        self._throttle, self._changed = Throttle(self.playback), Changed()
        self.scope = QComboBox()
        for frames, text in _SCOPES.items():
            self.scope.addItem(text, frames)
        describe(self.scope, "What to profile", "Choosing a stretch of time runs it.")
        self.scope.activated.connect(self._run)
        self.summary = PlainLabel(dim=True, wrap=True)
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
                Column(
                    "Share",
                    "Its own dots, as a part of all.",
                    lambda it: (
                        f"{100 * it.dots / (self.profile.dots if self.profile else 1):.1f} %"
                    ),
                    6,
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
                number_column(
                    "Calls", "How often it is entered.", lambda it: it.calls, 5, room=360
                ),
                number_column(
                    "Worst", "Its highest total in a frame.", lambda it: it.worst_total, 5, room=480
                ),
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
        self.waiting = self.add_waiting(self.query, "Profiling")
        self.column.addWidget(self.rows, 1)

    def refresh(self) -> None:
        query, frame = self.query, self.context.profile
        found = query.result
        if query.state in (State.IDLE, State.CANCELLED):
            self.scope.setCurrentIndex(0)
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

    def _run(self) -> None:
        frames = self.scope.currentData()

        def profile(task: Task) -> tuple[Profile, str]:
            about = f"{counted(frames, 'frame')} from frame {task.gb.position.frame}"
            return task.gb.profile(frames, progress=task.progress), about

        self.query.clear()
        if frames:
            self.playback.pause()
            self.query.ask(profile)
        self.outdated.emit()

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
