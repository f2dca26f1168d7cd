"""Origin: where a byte came from, step by step back to the ROM."""

from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtWidgets import QProgressBar, QPushButton

from dotclock import DotclockError, GameBoy, Origin
from dotclock.analysis.origin import OriginSource, Step
from dotclock.wording import counted
from dotclock_debugger.views.links import linked
from dotclock_debugger.views.program.address_field import address_field
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose, Words
from dotclock_debugger.widgets.text import describe
from dotclock_debugger.workflow.origins import Question

_INVITATION = (
    Paragraph("Where did this byte come from?", heading=True),
    Paragraph(
        "Right-click a tile, a map cell, an object, a colour, a register or a byte of Memory, and "
        "choose Where From? Its value is followed back through registers, RAM and DMA to the ROM.",
        "dim",
    ),
)
_OTHERS_LISTED = 12


class OriginView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.trail: list[Origin] = []  # the answer, and each index that was opened from it
        self._source = 0  # whose steps are shown
        self._asking: object = None  # stands for the search under way
        self._about = ""
        self._past_changed, self._looks_changed = Changed(), Changed()
        self.address = address_field(self, "Follow a label or address", self._follow)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setAccessibleName("How far the search has come")
        self.cancel = QPushButton("Cancel")
        describe(self.cancel, "Cancel", "End the search.")
        self.cancel.clicked.connect(self.jobs.cancel)
        self._waiting = bar(self.progress, self.cancel, stretch=self.progress)
        self._waiting.hide()
        self.story = Prose("The steps back to the byte's origin")
        self.give_keys_to_the_game(self.story)
        self.column.addWidget(bar(self.address, stretch=self.address))
        self.column.addWidget(self._waiting)
        self.column.addWidget(self.story, 1)

    def refresh(self) -> None:
        if self._past_changed(self.sample.future) and self._asking is None:
            self.trail, self._about = [], ""
            self._tell()
        if self._looks_changed(self.context.source_code.sources) and self.trail:
            self._tell()

    def caption(self) -> str:
        return self._about

    def ask(self, question: Question) -> None:
        self.refresh()
        self.trail = []
        self._search(question.answer)

    def _follow(self, bank: int | None, address: int) -> None:
        self.ask(Question(self.sample.moment.clock, bank, address))

    def _search(self, find: Callable[[GameBoy, Callable[[float], None]], Origin | None]) -> None:
        asking = self._asking = object()

        def progress(done: float) -> None:
            self.jobs.check_cancelled()
            self.jobs.post(partial(self._show_progress, asking, done))

        def end(origin: Origin | None = None, problem: str = "The search was cancelled.") -> None:
            if self._asking is asking:
                self._asking, self._source = None, 0
                self._waiting.hide()
                self.trail += filter(None, [origin])
                self._tell("" if origin else problem)

        def failed(error: DotclockError) -> None:
            end(None, str(error))

        self.playback.pause()
        self.story.tell([Paragraph("Following it back…", "dim")])
        self.jobs.ask(lambda gb: find(gb, progress), end, failed=failed)
        self.jobs.after(end)  # a search that is cancelled gives no answer

    def _show_progress(self, asking: object, done: float) -> None:
        if self._asking is asking and self.jobs.searching:
            self.progress.setValue(round(100 * done))
            self._waiting.show()

    def _tell(self, problem: str = "") -> None:
        paragraphs = [Paragraph(problem, "dim")] * bool(problem)
        paragraphs += (
            self._paragraphs(self.trail[-1]) if self.trail else _INVITATION * (not problem)
        )
        self.story.tell(paragraphs)
        steps = self.trail[-1].sources[self._source].steps if self.trail else None
        self._about = "" if steps is None else counted(len(steps), "step")
        self.outdated.emit()

    def _paragraphs(self, origin: Origin) -> Iterator[Paragraph]:
        if len(self.trail) > 1:
            yield Paragraph([Words(f"Back to {self.trail[-2].subject}", link=self._go_back)])
        yield Paragraph(origin.subject, heading=True)
        if origin.summary:
            told = origin.summary.removeprefix(f"{origin.subject}: ")
            yield Paragraph(f"{told[0].upper()}{told[1:]} One of them, step by step:")
        source = origin.sources[self._source]
        for step in source.steps:
            yield Paragraph(list(self._step_words(step)), depth=1)
        ink = "warning" if source.kind == "unknown" else "text"
        yield Paragraph([Words("\u2190 "), *self._source_words(source)], ink, heading=True)
        others = [
            (number, it)
            for number, it in enumerate(origin.sources)
            if it is not source and not (origin.summary and it.kind == "rom")
        ]
        if others:
            yield Paragraph("It also depends on", "dim", heading=True)
        for number, it in others[:_OTHERS_LISTED]:
            yield Paragraph([Words(it.text, link=partial(self._choose, number))], depth=1)
        if len(others) > _OTHERS_LISTED:
            yield Paragraph(f"and {len(others) - _OTHERS_LISTED:,} more", "dim", depth=1)

    def _step_words(self, step: Step) -> Iterator[Words]:
        yield Words(f"{step.target} \u2190 ")
        yield from linked(self, step.text)
        yield Words(f", {step.position}", "dim")
        if step.has_index:
            yield Words("  ")
            yield Words("index\u00a0\u25b8", link=partial(self._search, lambda *_: step.index()))

    def _source_words(self, source: OriginSource) -> Iterator[Words]:
        yield Words(source.text)
        in_code = source.in_code and source.bank is not None and source.address is not None
        if in_code and (line := self.context.source_code.at(source.bank or 0, source.address or 0)):
            yield Words(", ")
            yield Words(str(line), link=partial(self.context.source_code.open, line))

    def _choose(self, number: int) -> None:
        self._source = number
        self._tell()

    def _go_back(self) -> None:
        self.trail.pop()
        self._choose(0)
