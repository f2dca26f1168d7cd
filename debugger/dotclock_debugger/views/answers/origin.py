"""Origin: where a byte came from, step by step back to the ROM."""

from collections.abc import Iterator
from functools import partial

from dotclock import Origin
from dotclock.analysis.origin import OriginSource, Step
from dotclock.wording import counted
from dotclock_debugger.engine.query import PAST, Query, State
from dotclock_debugger.views.links import linked
from dotclock_debugger.views.program.address_field import address_field
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose, Words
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
        # The answer, and each index that was opened from it.
        self.query = Query[tuple[Origin, ...]](self.controller, PAST)
        self._source = 0  # whose steps are shown
        self._trail_changed, self._changed = Changed(), Changed()
        self.address = address_field(self, "Follow a label or address", self._follow)
        self.story = Prose("The steps back to the byte's origin")
        self.give_keys_to_the_game(self.story)
        self.column.addWidget(bar(self.address, stretch=self.address))
        self.waiting = self.add_waiting(self.query, "Following it back")
        self.column.addWidget(self.story, 1)

    @property
    def trail(self) -> tuple[Origin, ...]:
        return self.query.result or ()

    def refresh(self) -> None:
        query, trail = self.query, self.trail
        if self._trail_changed(query.answered):
            self._source = 0
        sources = trail and self.context.source_code.sources
        if not self._changed(query.answered, self._source, query.state, sources):
            return
        notes = {State.RUNNING: "Searching…", State.CANCELLED: "The search was cancelled."}
        note = query.problem or notes.get(query.state)
        paragraphs = [Paragraph(note, "dim")] if note else []
        if trail:
            paragraphs += self._paragraphs(trail[-1])
        self.story.tell(paragraphs or _INVITATION)

    def caption(self) -> str:
        return (
            counted(len(self.trail[-1].sources[self._source].steps), "step") if self.trail else ""
        )

    def ask(self, question: Question) -> None:
        self.playback.pause()
        self.query.clear()
        self.query.ask(lambda task: (question.answer(task.gb, task.progress),))

    def _follow(self, bank: int | None, address: int) -> None:
        self.ask(Question(self.sample.moment.clock, bank, address))

    def _open_index(self, step: Step) -> None:
        trail = self.trail
        self.query.ask(lambda task: (*trail, *filter(None, [step.index()])))

    def _paragraphs(self, origin: Origin) -> Iterator[Paragraph]:
        if len(self.trail) > 1:
            yield Paragraph([Words(f"Back to {self.trail[-2].subject}", link=self._go_back)])
        yield Paragraph(f"{origin.subject}:" if origin.verdict else origin.subject, heading=True)
        if origin.verdict:
            yield Paragraph([*linked(self, origin.verdict), Words(" One of them, step by step:")])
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
            steps = Words("steps\u00a0\u25b8", link=partial(self._choose, number))
            yield Paragraph([*linked(self, it.text), Words("  "), steps], depth=1)
        if len(others) > _OTHERS_LISTED:
            yield Paragraph(f"and {len(others) - _OTHERS_LISTED:,} more", "dim", depth=1)

    def _step_words(self, step: Step) -> Iterator[Words]:
        yield Words(f"{step.target} \u2190 ")
        yield from linked(self, step.text)
        yield Words(f", {step.position}", "dim")
        if step.has_index:
            yield Words("  ")
            yield Words("index\u00a0\u25b8", link=partial(self._open_index, step))

    def _source_words(self, source: OriginSource) -> Iterator[Words]:
        yield from linked(self, source.text)
        in_code = source.in_code and source.bank is not None and source.address is not None
        if in_code and (line := self.context.source_code.at(source.bank or 0, source.address or 0)):
            yield Words(", ")
            yield Words(str(line), link=partial(self.context.source_code.open, line))

    def _choose(self, number: int) -> None:
        self._source = number
        self.outdated.emit()

    def _go_back(self) -> None:
        self.query.put(self.trail[:-1])
