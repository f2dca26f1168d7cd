"""Where a byte came from, as scripts and the window get it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dotclock.inspection import Position
from dotclock.wording import Sentence, Span, counted, plain

Ranges = tuple[tuple[int, int], ...]

_SOURCES_TOLD = 6


@dataclass(frozen=True)
class Step:
    """A value is stored, with the loads, moves and arithmetic that led up to that."""

    clock: int
    position: Position
    target: str  # where it is stored
    bank: int | None  # of the instruction that stores it. None, like `pc`, for a DMA.
    pc: int | None
    author: Sentence
    operations: tuple[str, ...]  # other than moves, in the order of time
    times: int  # that the value went through it, as in a loop
    _index: Callable[[], "Origin"] | None = field(repr=False, compare=False)

    @property
    def has_index(self) -> bool:
        """Whether it loads the value through a pointer, as from a table."""
        return self._index is not None

    def index(self) -> "Origin | None":
        """Where that pointer came from."""
        return self._index() if self._index else None

    @property
    def text(self) -> Sentence:
        notes = [*self.operations, *[f"{self.times:,} times"] * (self.times > 1)]
        author = (span._replace(moment=self.clock) for span in self.author.spans)
        return Sentence(*author, f" ({', '.join(notes)})" if notes else "")


@dataclass(frozen=True)
class OriginSource:
    kind: str  # "rom", "io", "power-on", "edit" or "unknown"
    bank: int | None
    address: int | None  # None for one of the CPU's registers, or for palette RAM
    offset: int | None  # in the ROM's file
    in_code: bool  # it is a constant in an instruction, and not data
    text: Sentence
    steps: tuple[Step, ...] = field(repr=False)  # that lead to it, newest first
    in_opcode: bool = False  # such a constant has no byte of its own, as in `xor a`
    in_table: bool = False  # it is behind a table that only decodes the other sources

    def __str__(self) -> str:
        return str(self.text)


@dataclass(frozen=True)
class Origin:
    subject: str
    sources: tuple[OriginSource, ...]  # data before constants, and otherwise the nearest first
    ranges: Ranges  # of the ROM's file that hold its data, both ends included
    how: str  # "copied", "decoded", "constant", or "" if not all of it is from the ROM
    tables: Ranges  # the same for the entries that it is decoded with
    loose: bool  # the ranges hold far more than it can have been made from
    verdict: Sentence  # all that in words, for several bytes
    _with_indices: Callable[[], "Origin"] = field(repr=False, compare=False)

    @property
    def summary(self) -> str:
        return f"{self.subject}: {self.verdict}" if self.verdict else ""

    @property
    def steps(self) -> tuple[Step, ...]:
        """Those that lead to the first source."""
        return self.sources[0].steps

    def with_indices(self) -> "Origin":
        """The same, with every pointer on the way followed as well."""
        return self._with_indices()

    @property
    def chain(self) -> Sentence:
        parts: list[str | Span] = [
            self.steps[0].target if self.summary and self.steps else self.subject
        ]
        for number, step in enumerate(self.steps):
            parts += [*[" <- ", step.target] * (number > 0), " <- ", step.text]
        return Sentence(*parts, " <- ", self.sources[0].text)

    def __str__(self) -> str:
        others = [it for it in self.sources[1:] if not (self.summary and it.kind == "rom")]
        lines = [*filter(None, [self.summary]), self.chain]
        for source in others[:_SOURCES_TOLD]:
            lines.append(f"  and {source}" if source.kind == "unknown" else f"  and from {source}")
        more = len(others) - _SOURCES_TOLD
        return "\n".join(lines + [f"  and from {counted(more, 'other place')}"] * (more > 0))

    def to_dict(self) -> dict[str, Any]:
        sources = [{k: v for k, v in plain(it).items() if k != "steps"} for it in self.sources]
        return {
            **plain(self),
            "summary": self.summary,
            "sources": sources,
            "steps": plain(self.steps),
        }
