"""Text whose parts say what they stand for, so that no reader has to parse it."""

from typing import NamedTuple, Self


class Span(NamedTuple):
    text: str
    moment: int | tuple[int, int, int] | None = None  # a clock or a `Position` to go to
    pixel: tuple[int, int, int] | None = None  # its frame, x and y
    address: tuple[int, int] | None = None  # with its bank first
    tone: str = ""  # a severity, or the name of a layer
    byte: tuple[int, int | None, int] | None = None  # a clock, bank and address to follow back
    data: tuple[int, int, int] | None = None  # the bank, address and count of bytes to look at
    url: str = ""  # of a page to open


class Sentence(str):
    """It is its own plain text, and `spans` is the same in parts."""

    spans: tuple[Span, ...]

    def __new__(cls, *parts: str | Span) -> Self:
        spans = tuple(span for part in parts for span in _spans(part) if span.text)
        sentence = super().__new__(cls, "".join(span.text for span in spans))
        sentence.spans = spans
        return sentence

    def toned(self, tone: str) -> Self:
        return type(self)(*(span._replace(tone=tone) for span in self.spans))


def _spans(part: str | Span) -> tuple[Span, ...]:
    if isinstance(part, Sentence):
        return part.spans
    return (Span(part) if isinstance(part, str) else part,)
