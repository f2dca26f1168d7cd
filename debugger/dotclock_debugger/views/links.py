"""Ways from one view to the dot, the code or the memory behind what it shows."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

from PySide6.QtGui import QDesktopServices

from dotclock import Moment, Position
from dotclock.analysis.hazards import Mark
from dotclock.analysis.pixel import Section
from dotclock.formats.symbols import Symbols
from dotclock.inspection import NOT_RECORDED, Writer
from dotclock.session import go_to_match
from dotclock.wording import Sentence, Span
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.prose import Paragraph, Words
from dotclock_debugger.workflow.origins import Question

_INKS = {"object": "objects"}  # the other tones are named as their inks


def place_text(symbols: Symbols, bank: int, address: int) -> str:
    return symbols.describe(bank, address) or address_text(bank, address)


def writer_text(moment: Moment, writer: Writer | None) -> str:
    if writer is None:
        return NOT_RECORDED
    if writer.pc is None or writer.bank is None:
        return "your edit"
    return place_text(moment.symbols, writer.bank, writer.pc)


def written_by(moment: Moment, address: int, count: int, bank: int) -> str:
    """A clause that names the last write to any of these bytes, or nothing if none is known."""
    writers = filter(None, moment.memory.writers(address, count, bank))
    last = max(writers, key=lambda writer: writer.position, default=None)
    return f", written by {writer_text(moment, last)}" if last else ""


def address_text(bank: int, address: int) -> str:
    return f"{bank:02X}:{address:04X}" if bank > 0 else f"${address:04X}"


def visit(view: View, when: int | Position) -> None:
    """Move the cursor to a clock or a position. Code follows it, so show that if there is room."""
    view.playback.pause()
    say = view.context.notices.say
    view.controller.do(lambda gb: gb.seek(when), key="cursor", failed=lambda error: say(str(error)))
    view.code_wanted.emit()


def blame(view: View, mark: Mark) -> None:
    """Once the cursor is at this hazard, Code shows the instruction that causes it."""
    view.selector.blame(mark)
    view.context.effects.choose(None)


def linked(view: View, text: str, follow: Callable[[Span], object] | None = None) -> list[Words]:
    """The library's sentence in its colours, with links to moments, bytes, source and origins."""
    words, context, last = [], view.context, list[Words]()
    for span in Sentence(text).spans:
        link: Callable[[], object] | None = None
        if span.moment is not None or span.pixel is not None:
            link = partial(follow or partial(_visit_span, view), span)
        if span.data:
            link = partial(context.edits.bytes_wanted.emit, *span.data)
        if span.url:
            link = partial(QDesktopServices.openUrl, span.url)
        words.append(Words(span.text, _INKS.get(span.tone, span.tone), link))
        if span.address and (line := context.source_code.at(*span.address)):
            words += Words(" in "), Words(str(line), link=partial(context.source_code.open, line))
        if span.byte:
            ask = partial(context.origins.asked.emit, Question(*span.byte))
            last = [Words(" "), Words("Where\u00a0from?", link=ask)]
    return words + last


def story_paragraphs(view: View, story: Iterable[Section]) -> Iterator[Paragraph]:
    for section in story:
        yield Paragraph(linked(view, section.title), heading=True)
        for line in section.lines:
            ink = "dim" if line.depth else "text"
            yield Paragraph(linked(view, line.text), ink, depth=line.depth)


def _visit_span(view: View, span: Span) -> None:
    if span.moment is not None:
        visit(view, span.moment if isinstance(span.moment, int) else Position(*span.moment))


def run_to(view: View, what: str, *, backwards: bool, **trigger: Any) -> None:
    """Go to the nearest dot that a breakpoint would stop on. With none, the cursor stays."""
    controller = view.controller

    def report(found: bool) -> None:
        if not found:
            where = "earlier in the history" if backwards else "in the next minute"
            view.context.notices.say(f"There is no {what} {where}.")

    controller.playback.pause()
    controller.do(
        lambda gb: go_to_match(
            view.jobs.session, trigger, backwards, controller.jobs.check_cancelled
        ),
        report,
    )
