"""What is known of several bytes together, in words."""

from collections.abc import Callable, Iterator

from dotclock.analysis.origin.origin import Origin, OriginSource, Ranges
from dotclock.wording import Sentence, Span, counted

_RANGES_TOLD = 4
_HOW = {"copied": "copied as it is", "decoded": "decoded", "": "partly"}
_LOOSE = " The range is loose: it has every byte that may play a part, far more than these need."


def verdict(origin: Origin, in_rom: Callable[[int, int], Sentence]) -> Sentence:
    """It goes on from the subject and a colon."""
    if not origin.ranges:
        if unknown := next((it for it in origin.sources if it.kind == "unknown"), None):
            return Sentence(unknown.text, ".")
        return Sentence("constants in the code." if origin.how else "no data from the ROM.")
    places = {source.offset: source for source in reversed(origin.sources)}
    parts = [_HOW[origin.how], " from file offsets ", *_offsets(origin.ranges, places)]
    parts += ", starting at ", in_rom(*_place(places[origin.ranges[0][0]]))
    if origin.tables:
        parts += ", with the table at ", *_offsets(origin.tables, places)
    return Sentence(*parts, ".", _LOOSE if origin.loose else "")


def _offsets(ranges: Ranges, places: dict[int | None, OriginSource]) -> Iterator[str | Span]:
    for number, (first, last) in enumerate(ranges[:_RANGES_TOLD]):
        text = f"${first:X}-${last:X}" if first < last else f"${first:X}"
        yield ", " if number else ""
        yield Span(text, data=(*_place(places[first]), last + 1 - first))
    if len(ranges) > _RANGES_TOLD:
        yield f" and {counted(len(ranges) - _RANGES_TOLD, 'other range')}"


def _place(source: OriginSource) -> tuple[int, int]:
    assert source.bank is not None and source.address is not None
    return source.bank, source.address
