"""History: where the cursor is in the last ten minutes."""

from dotclock.inspection import DOTS_PER_FRAME, time_text
from dotclock_debugger.views.timelines.history.filmstrip import Filmstrip
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.tools import CommandButton

_TOOLS = ("other-future", "bookmark", "present")


class HistoryView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.strip = Filmstrip(self)
        self._changed = Changed()
        self.tools += [CommandButton(context.commands[id]) for id in _TOOLS]
        self.column.addWidget(self.strip)

    def refresh(self) -> None:
        self.context.commands["other-future"].setEnabled(self.sample.branch is not None)
        sample, strip = self.sample, self.strip
        frames = sample.history.start // DOTS_PER_FRAME, sample.history.stop // DOTS_PER_FRAME
        marks = round(strip.x_of(sample.moment.clock)), sample.bookmarks, sample.branch
        if self._changed(frames, marks, sample.future, sample.edits):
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
            return f"{time_text(clock)}, the present.{names}" + f"   Hold {key} to rewind." * bool(
                key
            )
        return (
            f"{time_text(clock)} of {time_text(end)}.{names}   In the past: running replays the "
            "recorded buttons, and a new button or an edit starts a new future."
        )
