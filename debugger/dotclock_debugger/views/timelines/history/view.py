"""History: where the cursor is in the last ten minutes."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QToolButton

from dotclock.inspection import DOTS_PER_FRAME, time_text
from dotclock.wording import counted
from dotclock_debugger.views.timelines.history.filmstrip import Filmstrip
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.text import describe
from dotclock_debugger.widgets.tools import CommandButton, ToolButton

_TOOLS = ("other-future", "bookmark", "present")
_BRANCHES_TIP = (
    "The runs that a reset, a loaded state, another model or a new future has set aside. "
    "Choose one to return to it."
)


class HistoryView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.strip = Filmstrip(self)
        self._changed = Changed()
        self.branches = QToolButton()
        self.branches.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.branches.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.branches.setMenu(menu := QMenu(self))
        menu.aboutToShow.connect(partial(context.history.list_branches, menu))
        describe(self.branches, "Branches", _BRANCHES_TIP)
        tip = "Around the cursor. Ctrl and the mouse wheel zoom too."
        self.tools += [
            self.branches,
            ToolButton("zoom", "Zoom In", tip, partial(self.strip.zoom, 4)),
            ToolButton(
                "fit", "Show the Whole History", "Undoes the zoom.", partial(self.strip.zoom, 0)
            ),
        ]
        self.tools += [CommandButton(context.commands[id]) for id in _TOOLS]
        self.column.addWidget(self.strip, 1)
        self.column.addStretch()

    def refresh(self) -> None:
        self.context.commands["other-future"].setEnabled(self.sample.parted_at is not None)
        sample, strip = self.sample, self.strip
        self.branches.setText(counted(len(sample.branches), "branch", "es") + " \u25be")
        frames = strip.span.start // DOTS_PER_FRAME, strip.span.stop // DOTS_PER_FRAME
        marks = round(strip.x_of(sample.moment.clock)), sample.bookmarks, sample.parted_at
        strip.missed.look(sample)
        if self._changed(frames, marks, sample.past):
            strip.fetch_thumbnails()
            strip.update()

    def caption(self) -> str:
        sample = self.sample
        clock, end = sample.moment.clock, sample.history.stop - 1
        names = "".join(
            f"  \u201c{mark.name}\u201d" for mark in sample.bookmarks if mark.clock == clock
        )
        if clock == end:
            key = self.context.commands.held_key_text("rewind")
            return f"{time_text(clock)}, the present.{names}" + f" Hold {key} to rewind." * bool(
                key
            )
        return (
            f"{time_text(clock)} of {time_text(end)}.{names} In the past: running replays the "
            "recorded buttons, and a new button or an edit starts a new future."
        )
