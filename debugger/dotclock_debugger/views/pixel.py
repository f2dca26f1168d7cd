"""Why the selected pixel looks as it does."""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING

from dotclock.errors import DotclockError
from dotclock_debugger.views.language import LAYERS
from dotclock_debugger.views.links import visit
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.fields import KeysPlayWhileRunning
from dotclock_debugger.widgets.prose import Paragraph, Prose

if TYPE_CHECKING:
    from dotclock.debug.explanation import Explanation
    from dotclock.debug.story import StoryLine
    from dotclock_debugger.shell.window import MainWindow

_INVITATION = (
    Paragraph("Why does this pixel look like that?", heading=True),
    Paragraph(
        "Click a pixel on the Screen. Its story appears here: the map cell, tile and palette that "
        "it came from, the objects that competed for it, and the instruction that wrote each.",
        "dim",
    ),
)
_MOMENT = re.compile(r"(frame \d+, )?(line \d+, )?dot \d+")
_INKS = {"Background": LAYERS[0].ink, "Window": LAYERS[1].ink, "Object": LAYERS[2].ink}


class PixelView(View):
    """The story stays on the frame that was clicked, while its links take the cursor elsewhere."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self.explanation: Explanation | None = None
        self._changed = Changed()
        self.story = Prose("The pixel's story")
        KeysPlayWhileRunning(window, self.story)
        self.column.addWidget(self.story, 1)

    def refresh(self) -> None:
        sample, selection = self.sample, self.controller.selection
        pixel, frame = selection.pixel, selection.frame
        if not self._changed(pixel, frame, sample.future, sample.edits, id(sample.moment.symbols)):
            return
        if pixel is None:
            self._tell(None, *_INVITATION)
        else:
            x, y = pixel
            self.controller.ask(
                lambda gb: gb.explain(x, y, frame), self._show, key=self, failed=self._fail
            )

    def caption(self) -> str:
        selection = self.controller.selection
        if selection.pixel is None:
            return ""
        return f"x {selection.pixel[0]}  y {selection.pixel[1]}  of frame {selection.frame}"

    def _show(self, explanation: Explanation) -> None:
        if (explanation.x, explanation.y) != self.controller.selection.pixel:
            return
        paragraphs = []
        for section in explanation.story:
            ink = _INKS.get(section.title.split()[0], "text")
            paragraphs.append(Paragraph(section.title, ink, heading=True))
            paragraphs += map(self._paragraph, section.lines)
        self._tell(explanation, *paragraphs)

    def _paragraph(self, line: StoryLine) -> Paragraph:
        link = None if line.clock is None else partial(visit, self, line.clock)
        moments = [found[0] for found in _MOMENT.finditer(line.text)]
        ink = "dim" if line.depth else "text"
        return Paragraph(line.text, ink, False, line.depth, link, moments[-1] if moments else "")

    def _fail(self, error: DotclockError) -> None:
        self._tell(None, Paragraph(str(error), "dim"))

    def _tell(self, explanation: Explanation | None, *paragraphs: Paragraph) -> None:
        self.explanation = explanation
        self.story.tell(paragraphs)
